"""The FMU's ``binaries`` folder."""

from __future__ import annotations

import struct
from collections.abc import Mapping
from pathlib import Path

import fmpy

from fmus.compiler import Compiler
from fmus.platforms import THIS_MACHINE

FMI_HEADERS = Path(fmpy.__file__).parent / "c-code"

_SUFFIXES = {"linux": ".so", "windows": ".dll", "darwin": ".dylib"}
# For other processors, FMI 2 takes the tuples of FMI 3. FMPy does not, and this machine's binary is for FMPy.
_FMI2_FOLDERS = {
    THIS_MACHINE: fmpy.platform,
    "x86_64-linux": "linux64",
    "x86_64-windows": "win64",
    "x86_64-darwin": "darwin64",
}
_UNIVERSAL_MAGIC = 0xCAFEBABE
_PAGE_BITS = 14


def write_binaries(
    folder: Path, identifier: str, fmi: int, compilers: Mapping[str, Compiler], units: Mapping[str, str]
) -> None:
    libraries = {}
    for platform, compiler in compilers.items():
        platform_tuple = fmpy.platform_tuple if platform == THIS_MACHINE else platform
        place = folder / "binaries" / (_FMI2_FOLDERS.get(platform, platform) if fmi == 2 else platform_tuple)
        place.mkdir(parents=True)
        libraries[platform] = place / (identifier + _SUFFIXES[platform_tuple.partition("-")[2]])
        compiler.link_library(folder / "sources", units, FMI_HEADERS, libraries[platform])
    if fmi == 2 and "aarch64-darwin" in libraries:
        # Many importers look in darwin64 on Apple silicon too.
        intel, arm = libraries["x86_64-darwin"], libraries["aarch64-darwin"]
        intel.write_bytes(_universal([intel.read_bytes(), arm.read_bytes()]))


def _universal(libraries: list[bytes]) -> bytes:
    """Mach-O libraries in one file, as Apple's ``lipo`` joins them: a page that lists them, then each on new pages."""
    page = 1 << _PAGE_BITS
    header, body = struct.pack(">II", _UNIVERSAL_MAGIC, len(libraries)), b""
    for library in libraries:
        body += bytes(-len(body) % page)
        processor = struct.unpack_from("<II", library, 4)
        header += struct.pack(">5I", *processor, page + len(body), len(library), _PAGE_BITS)
        body += library
    return header.ljust(page, b"\0") + body

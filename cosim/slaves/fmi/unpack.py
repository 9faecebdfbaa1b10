"""Unpacks an FMU, writing nothing outside its folder and nothing of unbounded size."""

from __future__ import annotations

import hashlib
import lzma
import shutil
import zipfile
import zlib
from pathlib import Path, PureWindowsPath

from cosim.errors import InputError

MAX_BYTES = 2 * 2**30
MAX_FILES = 100_000

# An encrypted member raises RuntimeError, and a name that is not the UTF-8 it claims raises ValueError.
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, NotImplementedError, RuntimeError, ValueError)


def unpack(archive: Path, folder: Path) -> str:
    """Returns the archive's SHA-256. Every member is checked before the first is written."""
    try:
        with archive.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
            with zipfile.ZipFile(file) as reader:
                _check(archive, reader.infolist())
                for member in reader.infolist():
                    _extract(reader, member, folder)
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"{archive}: is truncated, damaged or no FMU ({error}); copy or export it again") from None
    except OSError as error:
        raise InputError(f"{archive}: cannot be unpacked: {error.strerror or error}") from None
    return digest


def _check(archive: Path, members: list[zipfile.ZipInfo]) -> None:
    for member in members:
        # Read as Windows would, which takes both slashes and drops a name's trailing spaces.
        path = PureWindowsPath(member.filename)
        if path.anchor or any(part.rstrip(" ") == ".." or PureWindowsPath(part).drive for part in path.parts):
            raise InputError(f"{archive}: holds the path {member.filename!r}, which leaves the FMU's folder")
    if len(members) > MAX_FILES:
        raise InputError(f"{archive}: holds {len(members):,} files; the limit is {MAX_FILES:,}")
    # zipfile reads no member past its declared size, so the declarations can be trusted.
    if (size := sum(member.file_size for member in members)) > MAX_BYTES:
        raise InputError(f"{archive}: unpacks to {size:,} bytes; the limit is {MAX_BYTES / 2**30:g} GiB")


def _extract(reader: zipfile.ZipFile, member: zipfile.ZipInfo, folder: Path) -> None:
    """A symbolic link becomes a plain file."""
    if member.filename.endswith(("/", "\\")):
        return
    target = folder.joinpath(*PureWindowsPath(member.filename).parts)
    target.parent.mkdir(parents=True, exist_ok=True)
    with reader.open(member) as source, target.open("wb") as sink:
        shutil.copyfileobj(source, sink)
    if member.external_attr >> 16 & 0o100:
        target.chmod(0o700)  # Some FMUs start a program from their resources.

"""A user's file as text, whichever way it was saved."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from cosim.errors import InputError

# UTF-32's marks begin with UTF-16's, so they come first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def read_bytes(path: Path, most_megabytes: int) -> bytes:
    try:
        if path.is_dir():
            raise IsADirectoryError(0, "it is a folder")
        with path.open("rb") as file:
            data = file.read(most_megabytes * 10**6 + 1) if path.stat().st_size <= most_megabytes * 10**6 else None
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except ValueError:
        raise InputError(f"{str(path)!r} is no usable path") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if data is None or len(data) > most_megabytes * 10**6:
        raise InputError(f"{path}: is larger than the limit of {most_megabytes} MB")
    return data


def decode(data: bytes, path: Path) -> str:
    """UTF-8, UTF-16 or UTF-32, else Windows-1252. Every line ends in a line feed."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"{path}: is not whole {encoding.upper()} text; save it again as UTF-8") from None
        text = _legacy(data)
    if text.count("\0") > len(text) / 10 or re.search("[\x01-\x08]", text[:1000]):
        raise InputError(f"{path}: is not a text file")
    if not text or text.isspace():
        raise InputError(f"{path}: is empty")
    # One step at a time, so that a large file is never held more than twice.
    text = text.replace("\0", "")
    text = text.lstrip("\ufeff")
    text = text.rstrip("\x1a")
    text = text.replace("\r\n", "\n")
    return re.sub("\r+\n?", "\n", text) if "\r" in text else text


def _legacy(data: bytes) -> str:
    """Windows-1252, or UTF-8 into which a few of its letters have strayed."""
    mixed = data.decode(errors="surrogateescape")
    stray, whole = (sum(1 for _ in re.finditer(letters, mixed)) for letters in ("[\udc80-\udcff]", "[\x80-\ud7ff]"))
    if whole < stray:
        return data.decode("cp1252", errors="replace")
    return re.sub("[\udc80-\udcff]", lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), mixed)


def _unmarked_utf16(data: bytes) -> str | None:
    """Every other byte of mostly Latin text is zero."""
    even, odd = data[:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None

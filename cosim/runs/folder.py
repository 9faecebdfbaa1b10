"""Writing files without losing any."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from cosim.errors import InputError

RESULTS = Path("results")


def check_free(folder: Path, names: Iterable[str]) -> None:
    """Refuse a folder in which any of these files would be overwritten."""
    with _writing(folder):
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder}: is a file, not a folder")
        for name in names:
            if (folder / name).exists():
                raise InputError(f"{folder / name}: exists already; choose another place, or pass --overwrite")


def file_stem(name: str) -> str:
    """Any text as a harmless file name."""
    return re.sub(r"[^\w.-]+", "-", name).strip(".-")[:60] or "result"


def new_folder(name: str) -> Path:
    """Make ``results/NAME``, or ``results/NAME-2`` and so on if that is taken."""
    stem = file_stem(name)
    with _writing(RESULTS):
        RESULTS.mkdir(exist_ok=True)
        for number in count(1):
            folder = RESULTS / (stem if number == 1 else f"{stem}-{number}")
            with suppress(FileExistsError):
                folder.mkdir()
                break
    return folder


def write_all(folder: Path, writers: Mapping[str, Callable[[Path], object]]) -> None:
    """Write each file beside its place, then move them all in, so that a failure leaves the old ones whole."""
    drafts = {name: folder / f".{os.getpid()}.{name}" for name in writers}
    with _writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            for name, write in writers.items():
                write(drafts[name])
            for name, draft in drafts.items():
                draft.replace(folder / name)
        finally:
            for draft in drafts.values():
                draft.unlink(missing_ok=True)


def write_file(path: Path, write: Callable[[Path], object], overwrite: bool) -> None:
    if not overwrite:
        check_free(path.parent, [path.name])
    write_all(path.parent, {path.name: write})


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror or error}") from None

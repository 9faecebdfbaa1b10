"""Temporary folders that go even if their process is killed: whoever starts next removes them."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_PREFIX = "dart-cosim-"
_LOCK = "owner.lock"
"""Held by the folder's process. The system lets go of it however that ends."""


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """An empty folder with a name of its own. It lies beside the lock, in an outer folder of the same name."""
    from filelock import FileLock  # slow to import

    remove_abandoned()
    outer = Path(tempfile.mkdtemp(prefix=_PREFIX)).resolve()
    folder = outer / outer.name
    try:
        with FileLock(outer / _LOCK, thread_local=False):
            folder.mkdir()  # only now, so that it is never seen without its lock
            yield folder
    finally:
        remove_scratch(folder)


def remove_scratch(folder: Path) -> None:
    """Takes what ``scratch_folder`` gave."""
    shutil.rmtree(folder.parent, ignore_errors=True)


def remove_abandoned() -> None:
    """Only this user's folders, and only those that ``scratch_folder`` made."""
    with suppress(OSError):
        outers = list(Path(tempfile.gettempdir()).glob(f"{_PREFIX}*"))
        for outer in filter(_is_abandoned, outers):
            remove_scratch(outer / outer.name)


def _is_abandoned(outer: Path) -> bool:
    with suppress(OSError):  # which includes the Timeout of a lock that is held
        is_mine = os.name == "nt" or outer.lstat().st_uid == os.getuid()
        if is_mine and (outer / outer.name).is_dir() and (outer / _LOCK).is_file():
            from filelock import FileLock

            with FileLock(outer / _LOCK, timeout=0):
                return True
    return False

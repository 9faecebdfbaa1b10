"""loky needs two resource-tracker processes, which would stay for as long as the caller's own does."""

from __future__ import annotations

import gc
import multiprocessing
import os
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing import resource_tracker as standard
from typing import Any

from loky.backend import resource_tracker as lokys
from loky.backend.synchronize import SemLock

_STOP_S = 5.0

_lock = threading.Lock()
_users = 0
_ours: list[Any] = []


@contextmanager
def resource_trackers() -> Iterator[None]:
    """Ends those that were started here, when the last pool closes. Neither library has a public way to."""
    global _users
    with _lock:
        _users += 1
        for module in (lokys, standard) if os.name == "posix" else ():
            tracker: Any = vars(module).get("_resource_tracker")
            # If a release drops these private names, its tracker ends with this process instead.
            if hasattr(tracker, "_stop") and getattr(tracker, "_fd", 0) is None:
                tracker.ensure_running()
                _ours.append(tracker)
    try:
        yield
    except BaseException as error:
        traceback.clear_frames(error.__traceback__)  # they may hold an executor
        raise
    finally:
        with _lock:
            _users -= 1
            if not _users and _ours and not _semaphores_remain():
                while _ours:
                    # A tracker waits for every process that uses it, and the caller may have started one meanwhile.
                    stopping = threading.Thread(target=_ours.pop()._stop, daemon=True)
                    stopping.start()
                    stopping.join(_STOP_S)


def _semaphores_remain() -> bool:
    """A tracker that ends would take them for leaked. It is then left to end with this process."""
    multiprocessing.active_children()  # forgets the workers that died, each of which holds one
    gc.collect()
    return any(issubclass(type(thing), SemLock) for thing in gc.get_objects())

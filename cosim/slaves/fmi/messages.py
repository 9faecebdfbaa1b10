"""Keeps what an FMU logs, to give as the reason for a failure."""

from __future__ import annotations

import ctypes
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from itertools import count
from typing import Any
from weakref import WeakValueDictionary

_WARNING, _ERROR = 1, 3
_STANDARD_OUTPUT = 1
_muting = threading.Lock()
_numbers = count(1)
_by_instance: WeakValueDictionary[bytes, Messages] = WeakValueDictionary()


class Messages:
    """The last message of the worst status."""

    def __init__(self) -> None:
        self.instance_name = f"cosim{next(_numbers)}"
        _by_instance[self.instance_name.encode()] = self
        self.clear()

    def clear(self) -> None:
        self._status, self.reason = _WARNING, "it logged no reason"

    @property
    def has_error(self) -> bool:
        return self._status >= _ERROR

    def keep(self, _environment: Any, status: int, _category: bytes | None, message: bytes | None) -> None:
        """Has the form of FMI 3's callback."""
        if status >= self._status and message:
            self._status, self.reason = status, " ".join(message.decode(errors="replace").split())


@contextmanager
def muted_output() -> Iterator[None]:
    """OpenModelica's FMUs print their solver's settings past the logger, which would spoil ``--json``."""
    if sys.__stdout__ is None:  # A program without a console.
        yield
        return
    flush = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush
    with _muting, open(os.dup(_STANDARD_OUTPUT), "wb") as original, open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        flush(None)
        os.dup2(nowhere.fileno(), _STANDARD_OUTPUT)
        try:
            yield
        finally:
            flush(None)
            os.dup2(original.fileno(), _STANDARD_OUTPUT)


def fmi2_callbacks() -> Any:
    """FMI 2 logs in printf's form, which only FMPy's native proxy can fill in."""
    from fmpy import calloc, fmi2, free

    callbacks = fmi2.fmi2CallbackFunctions(
        logger=_fmi2_logger(),
        allocateMemory=fmi2.fmi2CallbackAllocateMemoryTYPE(calloc),
        freeMemory=fmi2.fmi2CallbackFreeMemoryTYPE(free),
    )
    with suppress(OSError):  # FMPy has no proxy for some processors.
        from fmpy.logging import addLoggerProxy

        addLoggerProxy(ctypes.byref(callbacks))
    return callbacks


@cache
def _fmi2_logger() -> Any:
    """The proxy has one target for the whole process, so messages of instances that are not ours go on to FMPy."""
    from fmpy import fmi1, fmi2

    def route(environment: Any, instance: bytes, status: int, category: bytes, message: bytes) -> None:
        if messages := _by_instance.get(instance):
            messages.keep(environment, status, category, message)
        else:
            fmi1.printLogMessage(environment, instance, status, category, message)

    return fmi2.fmi2CallbackLoggerTYPE(route)

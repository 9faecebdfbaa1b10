"""The two ways in which a request can fail. Each message is one line."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


class InputError(ValueError):
    """A file, key or argument is wrong, or a needed tool is missing. The command line exits with 2."""


class SimulationError(RuntimeError):
    """A valid run could not be finished. The command line exits with 1."""

    make_trace: Callable[[], pd.DataFrame] | None = None

    @cached_property
    def trace(self) -> pd.DataFrame | None:
        """The samples up to the failure, if there were any. Made when asked for: a sweep never needs pandas for it."""
        return self.make_trace() if self.make_trace else None

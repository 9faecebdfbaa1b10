"""The logs that a command line names, and the takeoff times that it gives for them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path

from cosim.errors import InputError
from cosim.studies.logs.log import Log
from cosim.studies.logs.logged import read_logged
from cosim.studies.logs.results import is_binary_trace, read_result, read_trace


def read_log(path: Path) -> Log:
    if path.is_dir():
        return read_result(path)
    return read_trace(path) if is_binary_trace(path) else read_logged(path)


def given_takeoffs(logs: Sequence[Log], options: Sequence[str]) -> list[float | None]:
    """For each log, from ``FILE=SECONDS``; or from ``SECONDS``, where only one log is no result."""
    times: list[float | None] = [None] * len(logs)
    for option in options:
        name, _, text = option.rpartition("=")
        meant = [i for i, log in enumerate(logs) if (Path(log.name) == Path(name) if name else not log.scenario)]
        try:
            time = float(text)
        except ValueError:
            time = math.nan
        if math.isnan(time) or not meant or (len(meant) > 1 and not name):
            raise InputError(f"--takeoff {option!r}: write FILE=SECONDS, such as {logs[-1].name}=6.5")
        for index in meant:
            first, last = logs[index].span
            if not first <= time < last:
                raise InputError(f"--takeoff {option!r}: {logs[index].name} runs from {first:.2f} to {last:.2f} s")
            times[index] = time
    return times

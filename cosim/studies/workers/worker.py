"""What happens inside a worker process."""

from __future__ import annotations

import importlib
import logging
import os
import signal
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from cosim.errors import InputError, SimulationError
from cosim.master.scoring.score import Summary
from cosim.runs.rig import Rig, open_rig
from cosim.scratch import remove_scratch
from cosim.studies.design.schedule import Task
from cosim.studies.workers.kit import Kit, differences, identify
from cosim.studies.workers.laws import importable

_kit: Kit
_resources = ExitStack()


class Done(NamedTuple):
    run: int
    result: Summary | str
    """The summary, or why the run failed."""


def begin(kit: Kit, wait_for_parent: Callable[[], object], scratch: str) -> None:
    global _kit
    _kit = kit
    # Ctrl-C reaches the whole process group; the parent decides what follows.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    logging.getLogger("cosim").setLevel(logging.ERROR)  # the parent gave each note when it checked the study

    def follow_parent() -> None:
        with suppress(EOFError, OSError):
            wait_for_parent()
        remove_scratch(Path(scratch))
        os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()


def warm_up(task: Task) -> None:
    """Load everything, so that the time for it counts against no run."""
    rig = _rig()
    with suppress(InputError):  # the run itself will say so
        rig.check(task.jump())


def carry_out(task: Task) -> Done:
    rig = _rig()
    try:
        return Done(task.run, rig.run(task.jump()).summary)
    except (InputError, SimulationError) as error:
        if getattr(error, "stops_sweep", False):
            raise SimulationError(str(error)) from None
        reason = str(error)
    except (Exception, SystemExit) as error:
        reason = f"{type(error).__name__}: {error}"
    for law in _kit.laws:
        # A row reads the same whichever machine ran it.
        reason = reason.replace(f"{law.folder}{os.sep}", "")
    return Done(task.run, " ".join(reason.split()))


def end() -> None:
    _resources.close()


@cache
def _rig() -> Rig:
    try:
        _resources.enter_context(importable(_kit.laws))
        for law in _kit.laws:
            importlib.import_module(law.module)
        rig = _resources.enter_context(open_rig(_kit.choice))
        changed = differences(_kit.identity, identify(rig, _kit.choice, _kit.laws))
    except Exception as error:
        raise SimulationError(f"a worker could not start: {error}") from None
    if changed:
        raise SimulationError(f"a worker does not have what the sweep began with; this differs: {changed}")
    return rig

"""Many runs at once, on vector lanes. Each gives the summary that ``Rig.run`` would."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, islice
from typing import Any, TypeVar

from cosim.errors import InputError
from cosim.inputs.scenario.control import BUILT_IN_LAWS
from cosim.inputs.scenario.jump import Jump
from cosim.master.lanes import Car, Flown
from cosim.master.scoring.referee import OVER, Referee
from cosim.master.scoring.score import Summary
from cosim.master.trace import columns_in_units
from cosim.runs.rig import Rig, RigChoice
from cosim.slaves.controllers.compiled import Untraceable
from cosim.slaves.controllers.in_process import PydartSource
from cosim.slaves.controllers.pilots import Lanes, Seated
from cosim.slaves.controllers.sensors import error_blocks
from cosim.slaves.plants.fmu.energy_guard import is_stable
from fmus.lanes.model import LaneModel
from pydart import Command, Controller, Measurement

Controllers = Callable[[Jump], Controller]
_Run = tuple[Jump, Controller, Seated]
_Key = TypeVar("_Key")

_GROUP = 16
"""Each stage takes this many runs in a row, while its code is in the processor's caches."""


class _Flight:
    """The referee and the controller, as one pilot."""

    def __init__(self, referee: Referee, controller: Controller) -> None:
        self.referee, self.controller = referee, controller

    def step(self, state: Any, truth: Measurement, seen: Measurement) -> tuple[Any, tuple[int, Command]]:
        watching, controlling = state or (None, None)
        controlling, command = self.controller.step(controlling, seen)
        watching, verdict = self.referee.step(watching, truth)
        return (watching, controlling), (verdict, command)


class LaneRig:
    """Stands in for a rig of our own plant and pydart. Without a compiler, it raises ``fmus.ExportError``."""

    def __init__(self, rig: Rig, choice: RigChoice, model: LaneModel, controllers: Controllers | None = None) -> None:
        """``controllers`` makes each jump's controller, in place of the one that its scenario describes."""
        self._rig, self._lanes = rig, Lanes(model)
        self._controllers = controllers or PydartSource(choice.built, self._lanes).controller
        self._untraceable: dict[tuple[str, ...], str] = {}

    def check(self, jump: Jump) -> None:
        """Raises InputError, with the reason, if the lanes cannot take this jump."""
        self._lanes.plant(self._rig.as_flown(jump))
        if jump.scenario.controller.law not in BUILT_IN_LAWS:
            self._seat(jump)

    def warm_up(self, jump: Jump) -> None:
        """Traces and compiles its controller."""
        with suppress(Exception, SystemExit):
            self._seat(jump)

    def run_all(self, jumps: Iterable[tuple[_Key, Jump]]) -> Iterator[tuple[_Key, Summary]]:
        """In any order. One that the lanes cannot take, or that goes wrong in any way, is left out."""
        seated = chain.from_iterable(map(self._seat_all, _in_groups(jumps)))
        for group in _in_groups(self._lanes.fly(partial(next, seated, None))):
            yield from [(key, summary) for (key, run), flown in group if (summary := self._summary(run, flown))]

    def _seat_all(self, jumps: list[tuple[_Key, Jump]]) -> list[tuple[tuple[_Key, _Run], Car]]:
        cars = []
        for key, jump in jumps:
            with suppress(Exception, SystemExit):  # a user's law may raise anything
                controller, seated = self._seat(jump)
                cars.append(((key, (jump, controller, seated)), seated.car))
        return cars

    def _summary(self, run: _Run, flown: Flown | None) -> Summary | None:
        jump, controller, seated = run
        if flown and flown.verdict == OVER:
            with suppress(Exception):  # made alone, it will raise the same, and that becomes its row
                if is_stable(jump, flown.outputs):
                    columns = columns_in_units(flown.outputs, jump.setup.step)
                    return self._rig.summary(jump, columns, controller.gate_report(seated.state()[1]))
        return None

    def _seat(self, jump: Jump) -> tuple[Controller, Seated]:
        plant, setup = self._lanes.plant(self._rig.as_flown(jump)), jump.setup
        controller = self._controllers(jump)
        pilot, errors, table = _Flight(Referee(jump), controller), error_blocks(jump.scenario), jump.scenario.controller
        kind = table.law, *(repr(value) for value in table.options.values() if not isinstance(value, int | float))
        if kind in self._untraceable:
            raise InputError(self._untraceable[kind])
        try:
            return controller, self._lanes.seat(plant, pilot, setup.step, latency=setup.latency, errors=errors)
        except Untraceable as error:
            self._untraceable[kind] = str(error)  # finding that out takes longer than the run
            raise


def _in_groups(items: Iterable[_Key]) -> Iterator[list[_Key]]:
    rest = iter(items)
    return iter(lambda: list(islice(rest, _GROUP)), [])

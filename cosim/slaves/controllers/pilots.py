"""Puts jumps on vector lanes: our plant, under any pure Python step that the tracer can turn into C."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np

from cosim.errors import InputError
from cosim.inputs.scenario.jump import Jump
from cosim.master.lanes import Array, Car, CompiledPilot, Kernel
from cosim.master.signals import OUTPUTS, Outputs, measure
from cosim.slaves.controllers.compiled import Program, trace
from cosim.slaves.controllers.sensors import NOISY_SIGNALS, sensed
from cosim.slaves.plants.fmu.parameters import TRACK_ROWS, plant_parameters
from fmus.lanes.model import Instance, LaneModel
from fmus.lanes.native import load_library
from pydart import Command, Measurement

_MOST_PROGRAMS = 100


class Pilot(Protocol):
    def step(self, state: Any, truth: Measurement, seen: Measurement) -> tuple[Any, tuple[int, Command]]:
        """The next state; a verdict, which is 0 while the run goes on; and the command. The state is None at first."""


class _OnSamples:
    def __init__(self, pilot: Pilot) -> None:
        self.pilot = pilot

    def step(self, state: Any, sample: tuple[float, Outputs, tuple[float, ...]]) -> tuple[Any, tuple[int, Command]]:
        time, outputs, errors = sample
        truth = measure(time, outputs)
        return self.pilot.step(state, truth, sensed(truth, errors))


class Seated(NamedTuple):
    car: Car
    state: Callable[[], Any]
    """Gives the pilot's, as Python would have it."""


class Lanes:
    """Compiles what it needs, unless that is in the cache. So its methods may raise ``fmus.ExportError``."""

    def __init__(self, model: LaneModel) -> None:
        self._kernel = Kernel(model, NOISY_SIGNALS)
        self.fly = self._kernel.fly
        self._programs: list[tuple[Program, Any]] = []

    def plant(self, jump: Jump) -> Instance:
        """At the start of the jump. Raises InputError if lanes cannot take it."""
        if len(jump.track.segments) > TRACK_ROWS:
            raise InputError(f"track.profile has more than {TRACK_ROWS} segments")
        if jump.scenario.plant.parameters or not (instance := self._kernel.instance(plant_parameters(jump))):
            raise InputError("the plant refuses its parameters")
        return instance

    def seat(
        self,
        plant: Instance,
        pilot: Pilot,
        step: float,
        *,
        latency: float = 0.0,
        errors: Iterator[Array] | None = None,
        first_tick: int = 0,
    ) -> Seated:
        """Raises InputError if the pilot cannot be traced."""
        program, function, parameters = self._compiled(_OnSamples(pilot))
        state = np.zeros(max(1, program.state_size))
        compiled = CompiledPilot(ctypes.cast(function, ctypes.c_void_p).value or 0, parameters, state)
        car = Car(plant=plant, pilot=compiled, step=step, latency=latency, errors=errors, first_tick=first_tick)
        return Seated(car, lambda: program.state(state.tolist()))

    def _compiled(self, subject: _OnSamples) -> tuple[Program, Any, Array]:
        """A pilot is traced only if it differs from all before in more than its numbers."""
        for program, function in self._programs:
            if (parameters := program.parameters(subject)) is not None:
                return program, function, parameters
        if len(self._programs) >= _MOST_PROGRAMS:
            raise InputError("the controller's code changes from run to run")
        program = trace(subject, (0.0, (0.0,) * len(OUTPUTS), (0.0,) * NOISY_SIGNALS), (0, Command()))
        declaration = f"EXPORTED void {program.name}(const double *, double *, const double *, double *);"
        self._programs.insert(0, (program, load_library(f"{declaration}\n{program.source}")[program.name]))
        return self._compiled(subject)

"""The two ways to drive the model through a logged jump: with the log's commands, or with the controller."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from cosim.inputs.scenario.jump import Jump, prepare, vehicle_data
from cosim.inputs.scenario.vehicle import VehicleTable
from cosim.master.loop import Controller, simulate
from cosim.master.signals import INPUTS
from cosim.master.trace import Columns, Trace
from cosim.runs.rig import Rig
from cosim.studies.logs.log import Array, Log, Series
from pydart import Command, GateReport, Measurement

TORQUES = tuple(signal.column for signal in INPUTS[:4])


@dataclass
class _Playback:
    commands: list[Command]
    step_length: float
    phase: int = 0

    def step(self, measurement: Measurement) -> Command:
        return self.commands[min(round(measurement.time / self.step_length), len(self.commands) - 1)]

    def gate_report(self) -> GateReport:
        return GateReport("off")


class _Late:
    """A controller whose commands come one tick later from some time on."""

    def __init__(self, controller: Controller, since: float) -> None:
        self._controller, self._since, self._last = controller, since, Command()
        self.phase = controller.phase

    def step(self, measurement: Measurement) -> Command:
        before, self._last = self._last, self._controller.step(measurement)
        return before if measurement.time >= self._since else self._last

    def gate_report(self) -> GateReport:
        return self._controller.gate_report()


def logged_commands(log: Log, start: float, end: float, step: float) -> list[Command]:
    """The mean of each held command over each tick. One that the log lacks is 0."""
    edges = start + step * np.arange(np.ceil((end - start) / step) + 2)
    columns = [
        _held_means(log.recorded[signal.column], edges) / signal.scale
        if signal.column in log.recorded
        else np.zeros(len(edges) - 1)
        for signal in INPUTS
    ]
    return [Command(tuple(row[:4]), tuple(row[4:8]), row[8]) for row in np.transpose(columns).tolist()]


def _held_means(series: Series, edges: Array) -> Array:
    time = np.r_[series.time, max(edges[-1], series.time[-1]) + 1]
    integral = np.r_[0, np.cumsum(series.values * np.diff(time))]
    return np.asarray(np.diff(np.interp(edges, time, integral)) / np.diff(edges))


def with_car(jump: Jump, vehicle: VehicleTable) -> Jump:
    """Only the plant changes: the controller that flew the log did not know the figures that are being tried."""
    start = prepare(jump.scenario.model_copy(update={"vehicle": vehicle})).start
    truth = jump.truth.model_copy(update={"vehicle": vehicle})
    return replace(jump, truth=truth, vehicle=vehicle_data(vehicle), start=start)


def drive(rig: Rig, jump: Jump, duration: float, commands: list[Command] | None, late_since: float | None) -> Columns:
    """The plant's outputs, under these commands or else under the jump's controller."""
    trace = Trace(jump.setup.step)
    controller: Controller = _Playback(commands, trace.step) if commands else rig.controller.start(jump)
    if late_since is not None:
        controller = _Late(controller, late_since)
    latency = 0.0 if commands else jump.setup.latency
    simulate(rig.plant.start(jump), controller, trace, lambda measurement: measurement.time >= duration, latency)
    return trace.outputs()

"""Puts the scenario's noise and bias between the plant and any controller."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from cosim.inputs.scenario.schema import Scenario
from cosim.inputs.scenario.uncertainty import SENSOR_STREAM
from cosim.master.loop import Controller
from pydart import Command, GateReport, Measurement

# The sensor of each noisy signal, in the order of a measurement; clearance comes last. Contact and steer are exact.
_SENSORS = (*["position"] * 3, *["velocity"] * 3, *["attitude"] * 3, *["rate"] * 3, *["wheel_speed"] * 4, "position")
NOISY_SIGNALS = len(_SENSORS)
_BLOCK = 256


def with_sensors(controller: Controller, scenario: Scenario) -> Controller:
    return _Sensed(controller, scenario) if any(vars(scenario.sensors).values()) else controller


def error_blocks(scenario: Scenario) -> Iterator[NDArray[np.float64]]:
    """Rows of what is added to each noisy signal, one for each tick. No rows if all is exact."""
    if not any((sensors := scenario.sensors.si()).values()):
        return
    random = np.random.default_rng([scenario.simulation.seed, SENSOR_STREAM])
    bias = random.uniform(-1, 1, len(_SENSORS)) * [sensors[f"{name}_bias"] for name in _SENSORS]
    noise = np.array([sensors[f"{name}_noise"] for name in _SENSORS])
    while True:
        yield (bias + random.standard_normal((_BLOCK, len(_SENSORS))) * noise)[::-1]


def sensed(truth: Measurement, errors: Sequence[float]) -> Measurement:
    true = (*truth[1:13], *truth.wheel_speeds, truth.clearance)
    seen = [value + error for value, error in zip(true, errors, strict=True)]
    return Measurement._make((truth.time, *seen[:12], tuple(seen[12:16]), truth.steer, seen[16], *truth[16:]))


class Sensors:
    def __init__(self, scenario: Scenario) -> None:
        self._errors = chain.from_iterable(block.tolist() for block in error_blocks(scenario))

    def read(self, truth: Measurement) -> Measurement:
        """Call it once for each tick."""
        return sensed(truth, errors) if (errors := next(self._errors, None)) else truth


class _Sensed:
    def __init__(self, controller: Controller, scenario: Scenario) -> None:
        self._controller, self._sensors, self.phase = controller, Sensors(scenario), controller.phase

    def step(self, measurement: Measurement) -> Command:
        command = self._controller.step(self._sensors.read(measurement))
        self.phase = self._controller.phase
        return command

    def gate_report(self) -> GateReport:
        return self._controller.gate_report()

"""Puts the scenario's noise and bias between the plant and any controller."""

from __future__ import annotations

import numpy as np

from cosim.inputs.scenario.schema import Scenario
from cosim.inputs.scenario.uncertainty import SENSOR_STREAM
from cosim.master.loop import Controller
from pydart import Command, GateReport, Measurement

# The sensor of each noisy signal, in the order of a measurement; clearance comes last. Contact and steer are exact.
_SENSORS = (*["position"] * 3, *["velocity"] * 3, *["attitude"] * 3, *["rate"] * 3, *["wheel_speed"] * 4, "position")
_BLOCK = 256


def with_sensors(controller: Controller, scenario: Scenario) -> Controller:
    return _Sensed(controller, scenario) if any(vars(scenario.sensors).values()) else controller


class _Sensed:
    def __init__(self, controller: Controller, scenario: Scenario) -> None:
        sensors = scenario.sensors.si()
        self._controller, self.phase = controller, controller.phase
        self._random = np.random.default_rng([scenario.simulation.seed, SENSOR_STREAM])
        self._bias = self._random.uniform(-1, 1, len(_SENSORS)) * [sensors[f"{name}_bias"] for name in _SENSORS]
        self._noise = [sensors[f"{name}_noise"] for name in _SENSORS]
        self._errors: list[list[float]] = []

    def step(self, measurement: Measurement) -> Command:
        if not self._errors:
            self._errors = (self._bias + self._random.normal(size=(_BLOCK, len(_SENSORS))) * self._noise).tolist()
        true = (*measurement[1:13], *measurement.wheel_speeds, measurement.clearance)
        seen = [value + error for value, error in zip(true, self._errors.pop(), strict=True)]
        command = self._controller.step(
            Measurement._make(
                (measurement.time, *seen[:12], tuple(seen[12:16]), measurement.steer, seen[16], *measurement[16:])
            )
        )
        self.phase = self._controller.phase
        return command

    def gate_report(self) -> GateReport:
        return self._controller.gate_report()

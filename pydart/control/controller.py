"""Algorithm 1's frame: the phases, and who commands in each."""

from __future__ import annotations

from enum import IntEnum
from typing import Any, NamedTuple, Protocol

from pydart.control.gate import Gate, GateReport, NoGate, too_late
from pydart.control.setup import Setup
from pydart.control.signals import COAST, Command, Measurement

TAKEOFF_SAMPLES = 3
"""Samples without contact that confirm a takeoff."""

# The takeoff guards of a car with a 2.6 m wheelbase, in wheelbases.
LIP_ZONE = 3.0 / 2.6
_HEIGHT_GUARD = 0.75 / 2.6


class Phase(IntEnum):
    RUN_UP = 0
    FLIGHT = 1
    LANDING = 2
    """From the first contact until three wheels are down."""
    ROLL_OUT = 3


_RUN_UP, _FLIGHT, _LANDING, _ROLL_OUT = Phase


class Law(Protocol):
    """An airborne law, made as ``Law(setup)``.

    ``step`` is called on each sample from takeoff until three wheels are down again; after the first contact
    only its steering is used. The state is None at first, then whatever the last call returned.
    """

    def step(self, state: Any, measurement: Measurement) -> tuple[Any, Command]: ...


class ControllerState(NamedTuple):
    phase: Phase = _RUN_UP
    samples_aloft: int = 0
    """Counted during the run-up only."""
    gate: Any = None
    law: Any = None


class Controller:
    """Run-up by the gate, flight by the law. ``step`` is a pure function of state and measurement."""

    def __init__(self, setup: Setup, law: Law, gate: Gate | None = None) -> None:
        track, car = setup.track, setup.vehicle
        self._law, self._gate, self._track = law, gate or NoGate(setup), track
        self._lip_zone_x = track.lip_x - LIP_ZONE * car.wheelbase
        self._least_height = track.lip_height + car.com_height - _HEIGHT_GUARD * car.wheelbase
        self._clear_x = track.lip_x + car.wheelbase

    def step(self, state: ControllerState | None, measurement: Measurement) -> tuple[ControllerState, Command]:
        phase, aloft, gate_state, law_state = state = state or ControllerState()
        touching = measurement.wheels_down or measurement.body_down
        if phase is _RUN_UP:
            aloft = 0 if touching else aloft + 1
            if aloft < TAKEOFF_SAMPLES or not self._is_at_lip(measurement):
                gate_state, command = self._gate.step(gate_state, measurement)
                return ControllerState(phase, aloft, gate_state), command
            phase = _FLIGHT
        elif phase is _ROLL_OUT:
            return state, COAST
        elif touching and not self._is_graze(measurement):
            phase = _ROLL_OUT if measurement.wheels_down >= 3 else _LANDING

        law_state, command = self._law.step(law_state, measurement)
        if phase is not _FLIGHT:
            _, _, steer = command
            command = Command(steer=steer) if phase is _LANDING else COAST
        return ControllerState(phase, aloft, gate_state, law_state), command

    def gate_report(self, state: ControllerState | None) -> GateReport:
        report = self._gate.report(state.gate if state else None)
        # A fast car leaves a curved lip before its front axle has reached the edge.
        return too_late(report) if state and state.phase is not _RUN_UP and report.decision == "no-go" else report

    def _is_graze(self, measurement: Measurement) -> bool:
        """A wheel that touches again while the car is still leaving the lip does not end the flight."""
        return measurement.x < self._clear_x and measurement.vz >= 0 and measurement.vx > 0

    def _is_at_lip(self, measurement: Measurement) -> bool:
        """Rejects a hop on the ramp's face."""
        _, height = self._track.across_and_above(measurement.y, measurement.z)
        return measurement.x >= self._track.lip_x or (
            measurement.x >= self._lip_zone_x and height >= self._least_height
        )

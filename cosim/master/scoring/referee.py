"""Ends a run once nothing more can change its outcome."""

from __future__ import annotations

import math

from cosim.errors import InputError
from cosim.inputs.scenario.jump import Jump
from cosim.master.scoring.flight import TUMBLE_PITCH, TUMBLE_ROLL, is_the_jump
from pydart import Measurement
from pydart.control.controller import TAKEOFF_SAMPLES

STARTS_IN_GROUND = "the car starts on or in the ground; raise launch.height_m"

_STANDSTILL_SPEED, _STANDSTILL_TIME = 0.02, 1.5


class Referee:
    def __init__(self, jump: Jump, ends_at_tumble: bool = True) -> None:
        """A plant that has no roof and no flanks would sink through the ground after a tumble."""
        self._jump, self._ends_at_tumble = jump, ends_at_tumble
        self._end_time = jump.scenario.simulation.max_time_s
        self._far_end = jump.track.landing_zone[1]
        self._near_end = jump.track.start_x - jump.vehicle.wheelbase
        self._half_step = jump.setup.step / 2
        self._aloft = 0
        self._last_aloft = Measurement()
        self._landed = False
        self._last_advance = 0.0

    def is_over(self, measurement: Measurement) -> bool:
        time = measurement.time
        if self._landed:
            return time + self._half_step >= self._end_time or (self._ends_at_tumble and _is_overturned(measurement))
        if measurement.wheels_down or measurement.body_down:
            if self._aloft or time == 0:
                self._on_contact(time)
            if self._landed:
                return self.is_over(measurement)
            if measurement.vx > _STANDSTILL_SPEED:
                self._last_advance = time
            return time + self._half_step >= self._end_time or self._is_stranded(measurement)
        self._aloft += 1
        self._last_aloft = measurement
        if time + self._half_step >= self._end_time:
            source = self._jump.scenario.source
            raise InputError(f"{source}: the car is still in the air at simulation.max_time_s = {time:g}; raise it")
        return False

    def _on_contact(self, time: float) -> None:
        jump = self._jump
        if jump.start.in_air and self._aloft < TAKEOFF_SAMPLES and time <= TAKEOFF_SAMPLES * jump.setup.step:
            raise InputError(f"{jump.scenario.source}: {STARTS_IN_GROUND}")
        if is_the_jump(jump, self._aloft, self._last_aloft.x, self._last_aloft.vz):
            self._landed = True
            self._end_time = min(self._end_time, time + jump.scenario.simulation.roll_out_s)
        self._aloft = 0

    def _is_stranded(self, measurement: Measurement) -> bool:
        """On the ground with no jump to come: stopped, rolling back, off either end, or overturned."""
        return (
            measurement.time - self._last_advance > _STANDSTILL_TIME
            or not self._near_end < measurement.x < self._far_end
            or _is_overturned(measurement)
        )


def _is_overturned(measurement: Measurement) -> bool:
    return math.fabs(measurement.roll) > TUMBLE_ROLL or math.fabs(measurement.pitch) > TUMBLE_PITCH

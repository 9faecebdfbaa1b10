"""The full-state gate: picks a plan, and checks on the way that the car can still meet it."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pydart.constants import GRAVITY
from pydart.control.driver import Driver
from pydart.control.forecast import Forecast
from pydart.control.gate import GateReport, refusal
from pydart.control.no_go import NoGo, NoGoAction
from pydart.control.setup import Setup
from pydart.control.signals import Command, Measurement
from pydart.planning.choice import Candidates, FullStateSettings
from pydart.planning.predictor import Predictor
from pydart.planning.run_up import RunUp

_CHECK_TIME = 0.25
"""Long enough for the change of speed to stand out from a sensor's noise."""
_FIRM_PULL = 0.15 * GRAVITY
"""A push below this says too little about what the car can do."""
_MOVING = 0.1
_ADAPTATION = 0.3
_SPEED_ALLOWANCE = 1.05
"""The estimate of the speed within reach is crude, so it must fall short by this much to change the plan."""
_BRAKE_DELAY = 0.15
_STATIONS = 32


class _State(NamedTuple):
    forecast: Forecast | None
    reason: str | None = None
    """Set once the answer is no."""
    stopping: Any = None
    committed: bool = False
    """Past the last point at which the car could stop."""
    pull_share: float = 1.0
    """The acceleration that the drive has given, over that which it should."""
    checked: Measurement | None = None
    push: float = 0.0
    """The speed that the commands since the last check should have added, gravity aside."""


class FullStateGate:
    """Takes the plan whose takeoff lies deepest in the eroded reachable set, or refuses the jump."""

    def __init__(
        self, setup: Setup, predictor: Predictor, settings: FullStateSettings | None = None, no_go: NoGoAction = "auto"
    ) -> None:
        settings, car, track = settings or FullStateSettings(), setup.vehicle, setup.track
        self._setup, self._driver, self._run_up = setup, Driver(setup), RunUp(setup, settings.wheel_speed_guard)
        self._candidates, self._no_go = (
            Candidates(setup, predictor, settings),
            NoGo(setup, no_go, settings.stop_distance),
        )
        best = self._candidates.best()
        self._first = _State(best, None if best and best.margin >= 0 else self._candidates.refusal())
        self._moved_mass = car.mass + 4 * car.spin_inertia / car.wheel_radius**2
        self._brink_x = track.lip_x - car.front_reach
        self._gravity = GRAVITY * math.cos(track.bank)

    def step(self, state: _State | None, measurement: Measurement) -> tuple[_State, Command]:
        state = state or self._first
        due = not state.checked or measurement.time - state.checked.time > _CHECK_TIME - 1e-9
        if not (state.reason or state.committed):
            state = self._checked(state, measurement) if due else state
            if not state.reason and self._stopping_margin(measurement) < 0:
                state = state._replace(committed=True)
        if state.reason or not state.forecast:
            stopping, command = self._no_go.step(state.stopping, measurement)
            return state._replace(stopping=stopping), command
        command = self._run_up.command(state.forecast.plan, measurement)
        force = (sum(command.torque) - sum(command.brake)) / self._setup.vehicle.wheel_radius
        return state._replace(push=state.push + force / self._moved_mass * self._setup.step), command

    def report(self, state: _State | None) -> GateReport:
        state = state or self._first
        if state.reason or not state.forecast:
            return refusal(GateReport("no-go", state.reason, forecast=state.forecast), self._no_go, state.stopping)
        return GateReport("go", speed=state.forecast.plan.speed, forecast=state.forecast)

    def _checked(self, state: _State, now: Measurement) -> _State:
        """Learns how well the car pulls, and plans again if the lip speed is no longer within reach."""
        assert state.forecast is not None
        share, before, takeoff = state.pull_share, state.checked, state.forecast.takeoff
        # Until the car has first moved, a latency would look like no pull at all.
        if before and before.vx > _MOVING and state.push > _FIRM_PULL * (elapsed := now.time - before.time):
            lost_to_slope = self._gravity * math.sin((now.pitch + before.pitch) / 2) * elapsed
            gained = math.hypot(now.vx, now.vz) - math.hypot(before.vx, before.vz)
            gained += lost_to_slope * self._setup.vehicle.mass / self._moved_mass
            share += _ADAPTATION * (min(1.0, max(0.0, gained / state.push)) - share)
        state = state._replace(pull_share=share, checked=now, push=0.0)
        places, slowest, fastest = self._speeds_ahead(now, share)

        def within_reach(x: ArrayLike, speed: ArrayLike) -> NDArray[np.bool_]:
            x = np.asarray(x, dtype=float)
            least, most = (
                np.interp(x, places, slowest) / _SPEED_ALLOWANCE,
                np.interp(x, places, fastest) * _SPEED_ALLOWANCE,
            )
            return np.asarray((x > now.x) & np.less_equal(least, speed) & np.greater_equal(most, speed))

        if takeoff.cruise_end_x <= now.x or within_reach(takeoff.cruise_end_x, takeoff.cruise_end_speed):
            return state
        best = self._candidates.best(within_reach)
        if best and best.margin >= 0:
            return state._replace(forecast=best)
        reason = (
            f"{self._setup.track.lip_x - now.x:.0f} m before the lip, the car could reach it at {slowest[-1]:.1f} to "
        )
        return state._replace(reason=reason + f"{fastest[-1]:.1f} m/s only, and no such plan lands well")

    def _speeds_ahead(self, now: Measurement, pull_share: float) -> NDArray[np.float64]:
        """Places from here to the lip, and the least and greatest horizontal speed at each, by work and energy."""
        car, track = self._setup.vehicle, self._setup.track
        run, slowest = max(self._brink_x - now.x, 0.0) / _STATIONS, now.vx**2 + now.vz**2
        fastest, rows = slowest, [(now.x, now.vx, now.vx)]
        for station in range(1, _STATIONS + 1):
            middle = now.x + (station - 0.5) * run
            slope, curvature = track.slope(middle), track.segment_at(middle).curvature
            cosine, climbing = math.cos(slope), self._gravity * math.sin(slope)
            motors = 4 * car.full_torque(math.sqrt(fastest) / car.wheel_radius) / (car.wheel_radius * car.mass)
            pull = pull_share * min(
                self._driver.drive_grip * max(self._gravity * cosine + fastest * curvature, 0), motors
            )
            braking = self._driver.grip * max(self._gravity * cosine + slowest * curvature, 0)
            fastest = max(0.0, fastest + 2 * run / cosine * (pull - climbing))
            slowest = max(0.0, slowest - 2 * run / cosine * (braking + climbing))
            rows.append((middle + run / 2, cosine * math.sqrt(slowest), cosine * math.sqrt(fastest)))
        return np.transpose(rows)

    def _stopping_margin(self, now: Measurement) -> float:
        """What is left of the way to the lip after braking from now on, with the climb counted as braking."""
        track, speed = self._setup.track, math.hypot(now.vx, now.vz)
        climb = track.height(self._brink_x) - track.height(now.x)
        needed = (speed**2 / (2 * self._gravity) - climb) / self._no_go.firm_grip
        return self._brink_x - now.x - _BRAKE_DELAY * speed - needed

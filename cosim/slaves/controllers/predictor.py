"""The full-state gate's predictor: the nominal car, driven over the lip in an FMU instance of its own."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cosim.inputs.scenario.jump import Jump, prepare
from cosim.inputs.scenario.schema import Scenario
from cosim.inputs.scenario.truth import error_bounds
from cosim.master.loop import Plant
from cosim.master.scoring.flight import is_the_jump
from cosim.master.signals import measure
from cosim.slaves.plants.fmu.built_in import build_plant, start_instance
from fmus import BuiltFmu
from pydart import Command, Measurement
from pydart.assembly import full_state_settings
from pydart.control.axles import axles_of
from pydart.control.controller import LIP_ZONE, TAKEOFF_SAMPLES
from pydart.control.forecast import RunUpPlan, Takeoff
from pydart.control.signals import euler_pitch_rate
from pydart.laws.actuators import Actuators
from pydart.laws.optimal.spin import SpinCurve
from pydart.planning.predictor import Spread, plan_grid
from pydart.planning.run_up import RunUp
from pydart.planning.table import tabulate
from pydart.terrain.attitude import attitude_on
from pydart.terrain.touchdown import ContactSurface

_UNIFORM_SIGMA = 1 / math.sqrt(3)
_FILTERED_NOISE = 0.3
"""What the law's filter leaves of a sensor's noise."""
_STALL_SPEED, _STALL_TIME = 0.2, 3.0
_LAST_CHANCE = 5
"""A car that is still on the ground this many wheelbases past the lip has not jumped."""


def takeoff_table(jump: Jump) -> dict[str, Any] | None:
    """The predictor's answers for a controller FMU, if its gate needs them."""
    scenario = jump.scenario
    if scenario.gate.mode != "full-state":
        return None
    settings = full_state_settings(scenario.controller.si(), scenario.gate.si())
    return tabulate(jump.setup, predictor_for(scenario, build_plant()), settings)


def predictor_for(scenario: Scenario, built: BuiltFmu) -> FmuPredictor:
    """Runs that differ only in seed, request, law or latency share one predictor, and so its answers."""
    launch = scenario.launch.model_copy(update={"speed_mps": 0.0, "jitter_sigma": 0.0})
    tables = (scenario.vehicle, scenario.track, launch, scenario.sensors, scenario.uncertainty)
    simulation = scenario.simulation
    key = (
        *(table.model_dump_json() for table in tables),
        *(scenario.controller.wheel_speed_guard_radps, simulation.step_s, simulation.solver_step_s, built.sha256),
    )
    shelf = _shelf(key)
    if not shelf:
        shelf.append(FmuPredictor(scenario.model_copy(update={"launch": launch}), built))
    return shelf[0]


@lru_cache(maxsize=64)
def _shelf(key: tuple[object, ...]) -> list[FmuPredictor]:
    return []


class FmuPredictor:
    """It knows the scenario as written and the bounds of its errors, never the errors drawn."""

    def __init__(self, scenario: Scenario, built: BuiltFmu) -> None:
        self._scenario, self._built = scenario, built
        self._nominal = prepare(scenario, {})
        self._guard = scenario.controller.wheel_speed_guard_radps
        self._run_up = RunUp(self._nominal.setup, self._guard)
        self._takeoffs: dict[RunUpPlan, Takeoff | None] = {}
        self._spreads: dict[RunUpPlan, Spread] = {}

    def predict(self, plan: RunUpPlan) -> Takeoff | None:
        if plan not in self._takeoffs:
            # The other manoeuvres at this speed share the run-up, and will be asked for next.
            others = (other._replace(speed=plan.speed) for other in plan_grid(self._nominal.setup)[0])
            self._takeoffs |= self._drive(self._nominal, {plan, *others})
        return self._takeoffs[plan]

    def spread(self, plan: RunUpPlan) -> Spread:
        """Each error alone at its bound gives a sensitivity; independent errors add as squares."""
        if plan not in self._spreads:
            self._spreads[plan] = self._spread(plan)
        return self._spreads[plan]

    def _spread(self, plan: RunUpPlan) -> Spread:
        nominal = self.predict(plan)
        if nominal is None:
            return Spread()
        sensors, car = self._scenario.sensors.si(), self._nominal.vehicle
        per_wheel_speed = 2 * sum(axle.momentum_inertia for axle in axles_of(car)) / car.pitch_inertia
        timing = abs(nominal.pitch_rate) / max(nominal.vx, _STALL_SPEED)
        pitch_errors = (
            sensors["attitude_bias"],
            sensors["position_bias"] * timing,
            self._scenario.uncertainty.si()["landing_slope"],
        )
        budget = per_wheel_speed * sensors["wheel_speed_bias"] / 2
        at_bounds: list[ArrayLike] = [
            *((error, 0.0, 0.0, 0.0) for error in pitch_errors),
            (0.0, budget, budget, sensors["velocity_bias"]),
        ]
        surface = ContactSurface(self._nominal.track, car.com_height + car.droop_travel, car.wheelbase, car.front_reach)
        flight_time, _ = surface.touchdown(nominal.x, nominal.z, nominal.vx, nominal.vz)
        expected = self._figures(self._nominal, nominal, flight_time)
        for error, bound in error_bounds(self._scenario).items():
            jump = prepare(self._scenario, {error: bound})
            takeoff = self._drive(jump, {plan})[plan] or nominal
            at_bounds.append(np.subtract(self._figures(jump, takeoff, flight_time), expected))
        noise = _FILTERED_NOISE * np.array([sensors["attitude_noise"], 0, 0, sensors["velocity_noise"]])
        return Spread(*np.hypot(_UNIFORM_SIGMA * np.linalg.norm(np.array(at_bounds), axis=0), noise).tolist())

    def _figures(self, jump: Jump, takeoff: Takeoff, flight_time: float) -> Spread:
        """The four quantities whose spread the gate needs."""
        car, limits = jump.vehicle, Actuators(jump.vehicle, self._guard)
        highest = lowest = takeoff.pitch_rate
        for axle, speed in zip(axles_of(car), (takeoff.front_wheel_speed, takeoff.rear_wheel_speed), strict=True):
            curve, per_speed = SpinCurve(car, axle), 2 * axle.momentum_inertia / car.pitch_inertia
            highest += per_speed * (curve.reached(speed, limits.forward_guard, flight_time) - speed)
            lowest += per_speed * (curve.reached(speed, -limits.reverse_guard, flight_time) - speed)
        return Spread(takeoff.pitch, highest, lowest, takeoff.vx)

    def _drive(self, jump: Jump, plans: set[RunUpPlan]) -> dict[RunUpPlan, Takeoff | None]:
        """Plans of one speed: one run-up, from which each branches off where its manoeuvre begins."""
        plant = start_instance(self._built, jump, "predictor")
        step, end = jump.setup.step, jump.scenario.simulation.max_time_s
        takeoffs: dict[RunUpPlan, Takeoff | None] = dict.fromkeys(plans)
        waiting = sorted(plans, key=lambda plan: plan.wind_up)
        for tick in range(round(end / step)):
            now = measure(tick * step, plant.read())
            while waiting and not self._run_up.is_cruising(waiting[-1], now):
                with plant.excursion():
                    plan = waiting.pop()
                    takeoffs[plan] = self._leave(plant, jump, plan, tick, now)
            if not waiting or (now.time > _STALL_TIME and now.vx < _STALL_SPEED):
                break
            plant.step(self._run_up.command(waiting[0], now), now.time, step)
        return takeoffs

    def _leave(self, plant: Plant, jump: Jump, plan: RunUpPlan, tick: int, cruise: Measurement) -> Takeoff | None:
        """Goes on until the car is clear of the lip, since a wheel may touch once more."""
        step, lip_x, wheelbase = jump.setup.step, jump.track.lip_x, jump.vehicle.wheelbase
        aloft, takeoff, now = 0, None, cruise
        while now.x < lip_x + _LAST_CHANCE * wheelbase and now.vx > _STALL_SPEED:
            plant.step(Command() if takeoff else self._run_up.command(plan, now), now.time, step)
            tick += 1
            last, now = now, measure(tick * step, plant.read())
            if now.wheels_down or now.body_down:
                if is_the_jump(jump, aloft, last.x, last.vz):
                    return None
                aloft = 0
                continue
            aloft += 1
            if aloft == TAKEOFF_SAMPLES and now.x >= lip_x - LIP_ZONE * wheelbase:
                takeoff = _takeoff(jump, now, cruise)
            if aloft >= TAKEOFF_SAMPLES and now.x >= lip_x + wheelbase:
                return takeoff
        return None


def _takeoff(jump: Jump, now: Measurement, cruise: Measurement) -> Takeoff:
    track, (fl, fr, rl, rr) = jump.track, now.wheel_speeds
    pitch, roll = attitude_on(track, now.roll, now.pitch, now.yaw)
    return Takeoff(
        *(now.x, *track.across_and_above(now.y, now.z)),
        *(now.vx, *track.across_and_above(now.vy, now.vz)),
        *(roll, pitch, now.yaw, now.roll_rate, euler_pitch_rate(now._replace(roll=roll)), now.yaw_rate),
        *((fl + fr) / 2, (rl + rr) / 2, cruise.x, cruise.vx),
    )

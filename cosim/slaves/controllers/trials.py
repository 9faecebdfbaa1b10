"""Drives run-up plans up to their takeoff. Plans of one speed share a run-up, from which each branches off."""

from __future__ import annotations

from collections import deque
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple

from cosim.errors import InputError
from cosim.inputs.scenario.jump import Jump
from cosim.master.loop import Plant
from cosim.master.scoring.flight import is_the_jump
from cosim.master.signals import measure
from cosim.slaves.plants.fmu.built_in import start_instance
from fmus import BuiltFmu
from pydart import Command, Measurement
from pydart.control.controller import LIP_ZONE, TAKEOFF_SAMPLES
from pydart.control.forecast import RunUpPlan, Takeoff
from pydart.control.signals import COAST, euler_pitch_rate
from pydart.planning.run_up import RunUp
from pydart.terrain.attitude import attitude_on

if TYPE_CHECKING:
    from cosim.master.lanes import Car
    from cosim.slaves.controllers.pilots import Lanes, Pilot, Seated
    from fmus.lanes.model import Instance

Trial = tuple[Jump, set[RunUpPlan]]
Takeoffs = dict[RunUpPlan, Takeoff | None]

STALL_SPEED, _STALL_TIME = 0.2, 3.0
_LAST_CHANCE = 5
"""A car that is still on the ground this many wheelbases past the lip has not jumped."""
_HOP_HEIGHT = 0.2
"""In wheelbases. A car that stays lower than this is followed to its touchdown."""
_GOES_ON, _REACHED, _GAVE_UP = range(3)


def drive_all(trials: list[Trial], run_up: RunUp, built: BuiltFmu, lanes: Lanes | None) -> list[Takeoffs]:
    if lanes:
        with suppress(InputError):  # the FMU can do more, and says better what it cannot
            return _drive_on_lanes(trials, run_up, lanes)
    return [_drive(jump, plans, run_up, built) for jump, plans in trials]


class _Cruise:
    """Holds the plan's speed until its manoeuvre begins."""

    def __init__(self, jump: Jump, run_up: RunUp, plan: RunUpPlan) -> None:
        self._run_up, self._plan, step = run_up, plan, jump.setup.step
        self._end = (round(jump.scenario.simulation.max_time_s / step) - 0.5) * step

    def step(self, state: None, now: Measurement, _: Measurement) -> tuple[None, tuple[int, Command]]:
        if now.time < self._end and not self._run_up.is_cruising(self._plan, now):
            return None, (_REACHED, COAST)
        stalled = now.time >= self._end or (now.time > _STALL_TIME and now.vx < STALL_SPEED)
        return None, (_GAVE_UP if stalled else _GOES_ON, self._run_up.command(self._plan, now))


class _Leaving(NamedTuple):
    aloft: int
    last: Measurement
    takeoff: Measurement | None


class _Leave:
    """Drives the manoeuvre, and goes on until the car is well clear of the ground, or has landed."""

    def __init__(self, jump: Jump, run_up: RunUp, plan: RunUpPlan) -> None:
        self._jump, self._run_up, self._plan = jump, run_up, plan
        self._lip_x, self._wheelbase = jump.track.lip_x, jump.vehicle.wheelbase

    def step(self, state: _Leaving | None, now: Measurement, _: Measurement) -> tuple[_Leaving, tuple[int, Command]]:
        aloft, last, takeoff = state or _Leaving(0, now, None)
        verdict, touching = _GOES_ON, now.wheels_down or now.body_down
        has_landed = touching and is_the_jump(self._jump, aloft, last.x, last.vz)
        aloft = aloft + 1 if state and not touching else 0
        if aloft == TAKEOFF_SAMPLES and now.x >= self._lip_x - LIP_ZONE * self._wheelbase:
            takeoff = now
        is_far = now.x >= self._lip_x + _LAST_CHANCE * self._wheelbase
        is_clear = aloft >= TAKEOFF_SAMPLES and now.x >= self._lip_x + self._wheelbase
        if has_landed or (is_clear and (is_far or now.clearance > _HOP_HEIGHT * self._wheelbase)):
            verdict = _REACHED
        elif is_far or now.vx <= STALL_SPEED:
            verdict = _GAVE_UP
        return _Leaving(aloft, now, takeoff), (verdict, COAST if takeoff else self._run_up.command(self._plan, now))


def _in_turn(plans: set[RunUpPlan]) -> list[RunUpPlan]:
    """In the order in which they branch off."""
    return sorted(plans, key=lambda plan: -plan.wind_up)


def _drive(jump: Jump, plans: set[RunUpPlan], run_up: RunUp, built: BuiltFmu) -> Takeoffs:
    plant, tick = start_instance(built, jump, "predictor"), 0
    takeoffs: Takeoffs = dict.fromkeys(plans)
    for plan in _in_turn(plans):
        verdict, _, tick, cruise = _follow(plant, _Cruise(jump, run_up, plan), tick, jump.setup.step)
        if verdict == _GAVE_UP:
            break
        with plant.excursion():
            verdict, state, *_ = _follow(plant, _Leave(jump, run_up, plan), tick, jump.setup.step)
        takeoffs[plan] = _takeoff(jump, state, cruise) if verdict == _REACHED else None
    return takeoffs


def _follow(plant: Plant, pilot: Pilot, tick: int, step: float) -> tuple[int, Any, int, Measurement]:
    """Until the pilot's verdict. Gives that, and its state, the tick and the measurement."""
    state = None
    while True:
        now = measure(tick * step, plant.read())
        state, (verdict, command) = pilot.step(state, now, now)
        if verdict:
            return verdict, state, tick, now
        plant.step(command, now.time, step)
        tick += 1


class _Leg(NamedTuple):
    trial: int
    plans: list[RunUpPlan]
    """The one that it drives, and those that branch off later."""
    seated: Seated
    cruise: Measurement | None
    """The end of the cruise, if that is over."""


def _drive_on_lanes(trials: list[Trial], run_up: RunUp, lanes: Lanes) -> list[Takeoffs]:
    results: list[Takeoffs] = [dict.fromkeys(plans) for _, plans in trials]
    waiting: deque[tuple[_Leg, Car]] = deque()

    def queue(trial: int, plans: list[RunUpPlan], plant: Instance, tick: int, cruise: Measurement | None) -> None:
        jump = trials[trial][0]
        pilot = (_Leave if cruise else _Cruise)(jump, run_up, plans[0])
        seated = lanes.seat(plant, pilot, jump.setup.step, first_tick=tick)
        waiting.append((_Leg(trial, plans, seated, cruise), seated.car))

    plants = {id(jump): jump for jump, _ in trials}
    starts = {key: lanes.plant(jump) for key, jump in plants.items()}
    for trial, (jump, plans) in enumerate(trials):
        queue(trial, _in_turn(plans), starts[id(jump)], 0, None)
    for leg, flown in lanes.fly(lambda: waiting.popleft() if waiting else None):
        jump, (plan, *later) = trials[leg.trial][0], leg.plans
        if not flown:
            raise InputError("the plant diverges")
        if flown.verdict == _REACHED and leg.cruise:
            results[leg.trial][plan] = _takeoff(jump, leg.seated.state(), leg.cruise)
        elif flown.verdict == _REACHED:
            tick = leg.seated.car.first_tick + len(flown.outputs) - 1
            if later:
                queue(leg.trial, later, flown.plant, tick, None)
            cruise = measure(tick * jump.setup.step, tuple(flown.outputs[-1].tolist()))
            queue(leg.trial, [plan], flown.plant, tick, cruise)
    return results


def _takeoff(jump: Jump, leaving: _Leaving, cruise: Measurement) -> Takeoff | None:
    if not (now := leaving.takeoff):
        return None
    track, (fl, fr, rl, rr) = jump.track, now.wheel_speeds
    pitch, roll = attitude_on(track, now.roll, now.pitch, now.yaw)
    return Takeoff(
        *(now.x, *track.across_and_above(now.y, now.z)),
        *(now.vx, *track.across_and_above(now.vy, now.vz)),
        *(roll, pitch, now.yaw, now.roll_rate, euler_pitch_rate(now._replace(roll=roll)), now.yaw_rate),
        *((fl + fr) / 2, (rl + rr) / 2, cruise.x, cruise.vx),
        hop_time=0.0 if leaving.aloft else leaving.last.time - now.time,
    )

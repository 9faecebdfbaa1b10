"""Manoeuvres in free fall. Each starts from a reset and uses no feedback, so one wrong sign spoils no other."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy.spatial.transform import Rotation

from cosim.slaves.plants.beamng.car import Car
from cosim.slaves.plants.beamng.machine import PREFIX
from cosim.slaves.plants.beamng.mod import WHEEL_NAMES
from cosim.slaves.plants.beamng.refusals import TICK
from cosim.slaves.plants.beamng.self_check.finding import Finding, is_near
from pydart import Command, Vehicle
from pydart.constants import GRAVITY

Drop = Callable[[Rotation], Car]
"""Resets the car high in the air."""

LEVEL = Rotation.identity()
_TICKS = 30
_TIME = _TICKS * TICK
_AXES = ("roll", "pitch", "yaw")
_WHEEL_ACCELERATION = 100.0


def _flip(name: str) -> str:
    return f"add {name} to {PREFIX}FLIP, or take it out if it is there"


def pose(drop: Drop, _: Vehicle) -> Iterator[Finding]:
    roll, pitch, yaw = asked = 20, 10, 30
    found = np.degrees(drop(Rotation.from_euler("ZYX", (yaw, -pitch, roll), degrees=True)).sample.attitude)
    text = ", ".join(f"{axis} {angle:z.1f}° for {goal}°" for axis, angle, goal in zip(_AXES, found, asked, strict=True))
    yield Finding("pose", bool(np.abs(found - asked).max() < 2), text)


def gravity(drop: Drop, _: Vehicle) -> Iterator[Finding]:
    car = drop(LEVEL)
    before = car.sample
    fall = (before.velocity[2] - car.hold(Command(), _TICKS).velocity[2]) / _TIME
    yield Finding(
        "gravity", is_near(fall, GRAVITY, 0.02), f"{fall:z.2f} m/s²", "set the level's gravity to the Earth's"
    )


def translation(drop: Drop, _: Vehicle) -> Iterator[Finding]:
    push = 5.0
    for axis, direction in zip("xyz", np.eye(3), strict=True):
        car = drop(LEVEL)
        before = car.sample
        after = car.hold(Command(), _TICKS, (push * direction + (0, 0, GRAVITY), np.zeros(3)))
        speed = float((after.velocity - before.velocity) @ direction)
        way = float((after.position - before.position - before.velocity * _TIME) @ direction)
        passed = is_near(speed, push * _TIME, 0.2) and is_near(way, speed * _TIME / 2, 0.2)
        yield Finding(f"{axis} axis", passed, f"a push gave {speed:+.2f} m/s and {way:+.2f} m")


def moving(drop: Drop, _: Vehicle) -> Iterator[Finding]:
    car = drop(LEVEL)
    before = car.hold(Command(), _TICKS)
    goal = before.position + np.array([10, 20, 30])
    car.move_to(goal)
    after = car.tick(Command())
    miss, kept = (
        math.dist(after.position, goal + after.velocity * TICK),
        after.velocity[2] / min(before.velocity[2], -1),
    )
    yield Finding(
        "moving", miss < 0.05 and is_near(kept, 1, 0.1), f"missed by {miss:.3f} m, kept {kept:.0%} of its speed"
    )


def rotation(drop: Drop, _: Vehicle) -> Iterator[Finding]:
    push = 2.0
    for i, direction in enumerate(np.diag([1.0, -1.0, 1.0])):
        after = drop(LEVEL).hold(Command(), _TICKS, (np.zeros(3), push * direction))
        rate, angle = after.rates[i], after.attitude[i]
        passed = is_near(rate, push * _TIME, 0.25) and is_near(angle, rate * _TIME / 2, 0.25)
        text = f"a push gave {math.degrees(rate):+.1f} °/s and {math.degrees(angle):+.1f}°"
        finding = Finding(f"{_AXES[i]} axis", passed, text)
        yield finding._replace(advice=_flip("spin")) if rate < 0 else finding


def wheels(drop: Drop, data: Vehicle) -> Iterator[Finding]:
    for i, name in enumerate(WHEEL_NAMES):
        car, torque = drop(LEVEL), _WHEEL_ACCELERATION * data.momentum_inertia * np.eye(4)[i]
        speeds = car.hold(Command(tuple(torque)), _TICKS).wheel_speeds
        forward, others = speeds[i], np.abs(np.delete(speeds, i)).max()
        reverse = car.hold(Command(tuple(-torque)), 2 * _TICKS).wheel_speeds[i]
        braked = car.hold(Command(brake=tuple(4 * torque)), _TICKS).wheel_speeds[i]
        yield Finding(
            f"wheel {name}",
            bool(min(forward, -reverse) > 1 and max(others, abs(braked)) < 0.2 * forward),
            f"driven {forward:+z.1f}, reversed {reverse:+z.1f}, braked {braked:+z.1f}, others {others:.1f} rad/s",
            f"in BeamNG's powertrain app, dartMotor{name} alone must drive wheel {name}; turn other mods off",
        )


def reaction(drop: Drop, data: Vehicle) -> Iterator[Finding]:
    """What DART flies by: torque spins the wheels up, and the body turns against their momentum."""
    torque = _WHEEL_ACCELERATION * data.spin_inertia
    after = drop(LEVEL).hold(Command((torque, torque, torque, torque)), _TICKS)
    speeds = max(after.wheel_speeds.sum(), 1.0)
    for name, inertia, told in (
        ("wheel inertia", 4 * torque * _TIME / speeds, data.spin_inertia),
        ("pitch reaction", after.rates[1] * data.pitch_inertia / speeds, data.momentum_inertia),
    ):
        text = f"as of {inertia:z.2f} kg·m² a wheel; the controller is told {told:.2f}"
        yield Finding(name, is_near(inertia, told, 0.25), text)


def torque_cut(drop: Drop, data: Vehicle) -> Iterator[Finding]:
    car, torque = drop(LEVEL), -data.full_torque(0) / 4
    before = car.hold(Command((torque, torque, torque, torque)), 3).wheel_speeds.mean()
    after = car.hold(Command(), 5).wheel_speeds.mean()
    text = f"reversed to {before:+z.1f} rad/s, and {after:+z.1f} after the cut"
    # A tick's delay would add up to a half. A filter on the throttle gives less than this speed, then takes some away.
    due = 2 * TICK * torque / data.spin_inertia
    yield Finding("torque cut", bool(after / due > 1 and 0.9 < after / min(before, -1e-9) < 1.6), text)


def steering(drop: Drop, data: Vehicle) -> Iterator[Finding]:
    asked = data.max_steer_angle / 2
    angle = drop(LEVEL).hold(Command(steer=asked), 2 * _TICKS).steer
    yield Finding(
        "steering",
        is_near(angle, asked, 0.25),
        f"{math.degrees(angle):+.1f}° for {math.degrees(asked):+.1f}°",
        _flip("steering") if angle < 0 else "turn off the steering assists in BeamNG's options",
    )


MANOEUVRES = (pose, gravity, translation, moving, rotation, wheels, reaction, torque_cut, steering)

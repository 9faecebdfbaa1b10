"""Bringing the car to a jump's first state.

BeamNG can set a pose but no speed. So the car is reset high above the track, pushed and spun up to its motion
there, and then moved to its place.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from cosim.inputs.scenario.jump import Jump
from cosim.master.signals import measure
from cosim.slaves.plants.beamng.car import Car
from cosim.slaves.plants.beamng.errors import MissedStartError
from cosim.slaves.plants.beamng.link import Link
from cosim.slaves.plants.beamng.mesh import Array, Ribbon, track_axes
from cosim.slaves.plants.beamng.mod import Mod
from cosim.slaves.plants.beamng.plant import outputs
from cosim.slaves.plants.beamng.refusals import TICK
from pydart import Command
from pydart.constants import GRAVITY
from pydart.control.driver import Driver

_SPIN_UP_TICKS, _SETTLING_TICKS = 150, 150
_HEADROOM, _DROP = 300.0, 0.01
# The loops' bandwidths in rad/s, low enough for a command to come one tick late.
_BODY_BANDWIDTH, _WHEEL_BANDWIDTH = 20.0, 30.0
_HARDEST_PUSH = 200.0


@dataclass(frozen=True)
class _Motion:
    """Steady motion in world axes, with the pose that it has at time 0."""

    position: Array
    velocity: Array
    orientation: Rotation
    spin: Array
    wheel_speed: float

    def orientation_at(self, time: float) -> Rotation:
        return Rotation.from_rotvec(self.spin * time) * self.orientation


def start_car(link: Link, mod: Mod, jump: Jump, ribbon: Ribbon) -> Car:
    in_air = jump.start.in_air
    goal = _air_motion(jump) if in_air else _ground_motion(jump, jump.start.x)
    aloft = np.array([goal.position[0], 0, ribbon.rows[..., 2].max() + _HEADROOM])
    car = Car(link, mod, jump.truth.vehicle, ribbon.origin, aloft, goal.orientation_at(-_SPIN_UP_TICKS * TICK))
    for ticks_left in range(_SPIN_UP_TICKS, 1, -1):
        _follow(car, jump, goal, -ticks_left * TICK)
    car.move_to((goal.position if in_air else _touching_down(car, jump)) - goal.velocity * TICK)
    _follow(car, jump, goal, -TICK)
    if not in_air:
        driver = Driver(replace(jump.setup, track=jump.track))
        for _ in range(_SETTLING_TICKS):
            car.tick(driver.hold_speed(measure(0.0, outputs(jump, car.sample, None)), goal.velocity[0]))
    _verify(car, goal, in_air)
    return car


def _air_motion(jump: Jump) -> _Motion:
    start = jump.start
    orientation = Rotation.from_euler("ZYX", (start.yaw, -start.pitch, start.roll))
    return _Motion(
        np.array([start.x, start.y, start.z]),
        np.array([start.speed, 0, start.climb_rate]),
        orientation,
        orientation.apply([start.roll_rate, -start.pitch_rate, start.yaw_rate]),
        start.wheel_speed,
    )


def _ground_motion(jump: Jump, x: float) -> _Motion:
    track, speed = jump.track, jump.start.speed
    axes = track_axes(track)
    orientation = Rotation.from_matrix(axes) * Rotation.from_euler("y", -track.slope(x))
    position = axes @ (x, 0, track.height(x)) + orientation.apply([0, 0, jump.vehicle.com_height])
    return _Motion(
        position, orientation.apply([speed, 0, 0]), orientation, np.zeros(3), speed / jump.vehicle.wheel_radius
    )


def _touching_down(car: Car, jump: Jump) -> Array:
    """Where the hanging tyres nearly touch, as far before the start as the car rolls while it settles."""
    sample, start = car.sample, jump.start
    there = _ground_motion(jump, start.x - start.speed * math.cos(jump.track.slope(start.x)) * _SETTLING_TICKS * TICK)
    reach = ((sample.position - sample.hubs) @ sample.orientation[:, 2] + sample.wheel_radii).max()
    return np.asarray(there.position + there.orientation.apply([0, 0, reach + _DROP - jump.vehicle.com_height]))


def _follow(car: Car, jump: Jump, goal: _Motion, time: float) -> None:
    sample, damping = car.sample, 2 * _BODY_BANDWIDTH
    turn = (goal.orientation_at(time) * Rotation.from_matrix(sample.orientation).inv()).as_rotvec()
    linear = damping * (goal.velocity - sample.velocity) + (0, 0, GRAVITY)
    angular = damping * (goal.spin - sample.spin) + _BODY_BANDWIDTH**2 * turn
    torques = _WHEEL_BANDWIDTH * jump.vehicle.momentum_inertia * (goal.wheel_speed - sample.wheel_speeds)
    limits = -_HARDEST_PUSH, _HARDEST_PUSH
    car.tick(Command(tuple(torques.tolist())), (np.clip(linear, *limits), np.clip(angular, *limits)))


def _verify(car: Car, goal: _Motion, in_air: bool) -> None:
    """A start that was missed must not pass for the one that was asked for."""
    sample, speed = car.sample, math.hypot(*goal.velocity)
    turn = (goal.orientation * Rotation.from_matrix(sample.orientation).inv()).magnitude()
    # On the ground, the height and attitude at which BeamNG's car stands are its own.
    misses = [
        ("position", math.dist(sample.position, goal.position), 0.05 if in_air else 0.3 + 0.02 * speed, "m"),
        ("velocity", math.dist(sample.velocity, goal.velocity), 0.1 if in_air else 0.2 + 0.02 * speed, "m/s"),
        ("attitude", math.degrees(turn), 0.5 if in_air else 3, "°"),
    ]
    if in_air:
        misses += [
            ("body rate", math.degrees(math.dist(sample.spin, goal.spin)), 2, "°/s"),
            ("wheel speed", np.abs(sample.wheel_speeds - goal.wheel_speed).max(), 3, "rad/s"),
        ]
    if missed := [f"{name} by {miss:.3g} {unit}" for name, miss, allowed, unit in misses if miss > allowed]:
        raise MissedStartError(
            f"BeamNG's car missed its start: {', '.join(missed)}; `dart-cosim beamng check` may tell why"
        )

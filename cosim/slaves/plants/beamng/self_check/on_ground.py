"""Manoeuvres on a banked track, where the ground shows what a wheel's and the steering's signs truly are."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from cosim.inputs.scenario.jump import Jump
from cosim.slaves.plants.beamng.car import Car
from cosim.slaves.plants.beamng.self_check.finding import Finding, is_near
from pydart import Command
from pydart.constants import GRAVITY

_ACCELERATION = 2.0


def standing(car: Car, jump: Jump) -> Iterator[Finding]:
    sample, data, preset = car.sample, jump.vehicle, jump.truth.vehicle
    _, height = jump.track.across_and_above(*sample.position[1:])
    roll, bank = math.degrees(sample.attitude[0]), math.degrees(jump.track.bank)
    yield Finding(
        "track",
        is_near(height, data.com_height, 0.4) and is_near(roll, bank, 0.25),
        f"centre of mass {height:.2f} m above it, roll {roll:+.1f}° on a bank of {bank:g}°",
    )
    share = sample.wheel_loads.sum() / (sample.mass * GRAVITY * math.cos(jump.track.bank))
    yield Finding(
        "contacts",
        bool(sample.wheel_loads.all()) and is_near(share, 1, 0.2),
        f"{np.count_nonzero(sample.wheel_loads)} tyres carry {share:.0%} of the weight",
    )
    along, across, _ = ((sample.hubs - sample.position) @ sample.orientation).T
    yield Finding(
        "wheel order",
        bool((np.sign([along, across]) == [(1, 1, -1, -1), (1, -1, 1, -1)]).all()),
        ", ".join(
            f"{'front' if x > 0 else 'rear'} {'left' if y > 0 else 'right'}" for x, y in zip(along, across, strict=True)
        ),
    )
    figures = (
        ("mass", sample.mass, data.mass, "kg"),
        ("wheelbase", along[0] - along[2], data.wheelbase, "m"),
        ("track", across[0] - across[1], preset.wheel_track_m, "m"),
        ("wheel radius", sample.wheel_radii.mean(), data.wheel_radius, "m"),
    )
    yield Finding(
        "car",
        all(is_near(found, told, 0.15) for _, found, told, _ in figures),
        ", ".join(f"{name} {found:.4g} {unit} ({found / told - 1:+z.0%})" for name, found, told, unit in figures),
        "the controller is told the dart preset, which this car is not; turn off other mods of the SBR",
    )


def driving(car: Car, jump: Jump) -> Iterator[Finding]:
    data = jump.vehicle
    torque = _ACCELERATION * data.mass * data.wheel_radius / 4
    straight = car.hold(Command((torque, torque, torque, torque)), 150)
    speed, rims = straight.velocity[0], straight.wheel_speeds * straight.wheel_radii
    yield Finding(
        "rolling",
        speed > 0.1 and all(is_near(rim, speed, 0.2) for rim in rims),
        f"car {speed:+.2f} m/s, tyres {', '.join(f'{rim:+.2f}' for rim in rims)}",
    )
    turn = car.hold(Command(steer=data.max_steer_angle / 4), 100).attitude[2] - straight.attitude[2]
    yield Finding("turning", turn > 0.02 * abs(speed), f"steering left gave {math.degrees(turn):+.1f}° of yaw")


MANOEUVRES = (standing, driving)

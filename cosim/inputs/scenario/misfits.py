"""Figures that are each valid, but that no one car has together: most often a preset's, left beside another mass."""

from __future__ import annotations

import logging
import math
from collections.abc import Iterator
from typing import NamedTuple

from cosim.inputs.scenario.jump import Jump
from cosim.inputs.scenario.lengths import greatest_clearance
from cosim.inputs.scenario.sizing import SIZED, critical_damping, sprung_mass
from pydart.constants import GRAVITY


class _Ratio(NamedTuple):
    key: str
    meaning: str
    """With ``{}`` for the value."""
    value: float
    least: float
    most: float


def warn_of_misfits(jump: Jump, where: str | None = None) -> bool:
    """Logs them as one warning, and says whether there were any."""
    if found := misfits(jump):
        lines = "".join(f"\n  {line}" for line in found)
        place = "".join(c if c.isprintable() else " " for c in where or jump.scenario.source)
        logging.getLogger("cosim").warning("warning: %s: some figures do not fit together:%s", place, lines)
    return bool(found)


def misfits(jump: Jump) -> list[str]:
    """A line for each, and for what to do. The ranges are wide: they hold model cars, road cars and trucks."""
    scenario = jump.scenario
    lines = [
        f"vehicle.{key} {meaning.format(f'{value:.3g}')}; cars have {least:g} to {most:g}"
        for key, meaning, value, least, most in _ratios(jump)
        if not least <= value <= most
    ]
    if lines and scenario.vehicle.preset != SIZED:
        lines.append(f'Give your car\'s own, or set vehicle.preset = "{SIZED}" to derive those that you leave out')
    height, car = scenario.controller.land_match_height_m, scenario.vehicle
    if scenario.controller.law == "dart" and scenario.launch.mode == "approach" and scenario.track.ramp != "none":
        clearance = greatest_clearance(scenario, jump.setup.track)
        if height and clearance > car.wheel_radius_m and height > car.com_height_m + clearance:
            lines.append(
                f"controller.land_match_height_m = {height:g} is above the whole flight, so DART does not control "
                'pitch on the way down; set it to "auto"'
            )
    return lines


def _ratios(jump: Jump) -> Iterator[_Ratio]:
    car, told = jump.scenario.vehicle.figures(), jump.setup.vehicle
    mass, radius, unsprung = car["mass"], car["wheel_radius"], car["unsprung_mass"]
    corner = mass * GRAVITY / 4
    yield _Ratio("mass_kg", "is {} kg for each m³ of the wheelbase cubed", mass / car["wheelbase"] ** 3, 12, 400)
    for axis, side, least, most in (
        ("roll", "wheel_track", 0.22, 0.6),
        ("pitch", "wheelbase", 0.35, 0.75),
        ("yaw", "wheelbase", 0.36, 0.8),
    ):
        gyration = math.sqrt(car[f"{axis}_inertia"] / mass) / car[side]
        meaning = f"gives a radius of gyration of {{}} times the {side.replace('_', ' ')}"
        yield _Ratio(f"{axis}_inertia_kgm2", meaning, gyration, least, most)
    yield _Ratio("com_height_m", "is {} wheel radii", car["com_height"] / radius, 0.9, 4)
    yield _Ratio("unsprung_mass_kg", "is {} % of the mass", 100 * unsprung / mass, 1.2, 10)
    share = told.momentum_inertia / (unsprung * radius**2)
    yield _Ratio("wheel_inertia_kgm2", "is, with the rotor, {} of unsprung mass × radius²", share, 0.05, 3)
    for axle, load in (("front", car["front_load_share"]), ("rear", 1 - car["front_load_share"])):
        sprung, rate = sprung_mass(mass, load, unsprung), car[f"{axle}_spring_rate"]
        sag = sprung * GRAVITY / rate / (car["bump_travel"] + car["droop_travel"])
        yield _Ratio(f"{axle}_spring_rate_npm", "lets the car's weight take up {} % of the travel", 100 * sag, 3, 100)
        damping = car[f"{axle}_damping"] / critical_damping(rate, sprung)
        yield _Ratio(f"{axle}_damping_nspm", "is {} of critical damping", damping, 0.1, 2)
    for part, least, most in (("stop", 0.2, 10), ("tyre", 0.5, 12), ("skid", 0.2, 10)):
        squeeze = 100 * corner / car[f"{part}_stiffness"] / radius
        meaning = "yields by {} % of the wheel's radius under a quarter of the weight"
        yield _Ratio(f"{part}_stiffness_npm", meaning, squeeze, least, most)
    if car["max_brake_torque"]:
        yield _Ratio("max_brake_torque_nm", "can brake at {} g", car["max_brake_torque"] / radius / corner, 0.6, 10)

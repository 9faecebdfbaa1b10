"""Runs that end in each outcome, on each kind of track and car."""

import re
from functools import cache
from pathlib import Path

import cosim
from cosim.inputs.scenario.loader import load_scenario
from tests.cosim.slaves.foreign_fmus import HERE, brick_files, write_zip

BRICK_MAP = HERE / "brick.toml"

MARKUP = "=1+1 </script></title><img src=x onerror=alert(1)> <!-- \"q\" 'a' &amp; ]]> {{ 7*7 }} $\\oops{$ é"
CONTROLS = "\x00\x07\x1b\x85\ufffe"
HOSTILE = {"name": f"{MARKUP}{CONTROLS}name", "description": f"{MARKUP}{CONTROLS}\ndescription"}

# Powers of the length scale for a unit, at equal density and gravity.
_POWERS = {"m": 1, "m2": 2, "kg": 3, "kgm2": 5, "npm": 2, "nspm": 2.5, "nm": 4, "s": 0.5, "mps": 0.5, "rpm": -0.5}


def _scaled(table, prefix, scale):
    return {
        f"{prefix}.{key}": value * scale ** _POWERS[unit]
        for key, value in table
        if (unit := key.rpartition("_")[2]) in _POWERS and isinstance(value, float)
    }


def _one_to_five():
    car = load_scenario("steep-lip").vehicle
    curve = [[rpm * 5**0.5, torque / 5**4] for rpm, torque in car.motor.curve]
    jump = {"track.scale": 0.2, "track.rise_m": 0.6, "track.run_up_m": 10, "launch.speed_mps": 6}
    keys = _scaled(car, "vehicle", 0.2) | _scaled(car.motor, "vehicle.motor", 0.2)
    return keys | jump | {"vehicle.motor.curve": curve, "controller.land_match_height_m": 0.2}


CASES = {
    "no-go": ("no-go", {}, "no-go"),
    "face": ("no-go", {"gate.mode": "off", "track.gap_m": 30, "launch.speed_mps": 15}, "crash"),
    "tumble": ("air-impulse", {"launch.roll_deg": 170, "launch.roll_rate_dps": 60}, "crash"),
    "no-takeoff": ("kicker", {"launch.speed_mps": 0}, "no-takeoff"),
    "air": ("air-impulse", {}, "on-target"),
    "free-fall": ("free-fall", {}, "clean"),
    "banked": ("banked", {}, "safe"),
    "surveyed": (Path(__file__).parents[1] / "inputs/samples/scenario.toml", {}, "safe"),
    "one-to-five": ("steep-lip", _one_to_five(), "safe"),
}


@cache
def result_of(case, law=None):
    scenario, overrides, _ = CASES[case]
    return cosim.run(scenario, overrides | ({"controller.law": law} if law else {}))


def brick_fmu(library, folder):
    """A foreign plant that gives no torque, acceleration or energy."""
    return write_zip(folder / "brick.fmu", brick_files(library, 2))


def assert_is_text(found, key):
    """Each control character may have become a space, and nothing else may have changed."""
    assert " ".join(re.sub(f"[{CONTROLS}]", " ", found).split()) == f"{MARKUP} {key}"

"""A scenario as it truly is in one run, with the errors of ``[uncertainty]`` drawn."""

from __future__ import annotations

import numpy as np

from cosim.inputs.scenario.schema import Scenario
from cosim.inputs.scenario.uncertainty import UNCERTAINTY_STREAM

ERRORS = ("mass", "roll", "pitch", "yaw", "spin", "torque", "ramp", "landing", "bank")


def with_drawn_errors(scenario: Scenario) -> Scenario:
    """The scenario as it truly is in this run."""
    if not any(vars(scenario.uncertainty).values()):
        return scenario
    draws = np.random.default_rng([scenario.simulation.seed, UNCERTAINTY_STREAM]).uniform(-1, 1, len(ERRORS))
    return with_errors(scenario, dict(zip(ERRORS, draws.tolist(), strict=True)))


def with_errors(scenario: Scenario, errors: dict[str, float]) -> Scenario:
    """Each of ``ERRORS`` that is given goes from -1 to 1 of its bound."""
    bounds, car, track = scenario.uncertainty, scenario.vehicle, scenario.track

    def scaled(value: float, error: str, share: float) -> float:
        return value * (1 + share * errors.get(error, 0.0))

    motor = {
        "rotor_inertia_kgm2": scaled(car.motor.rotor_inertia_kgm2, "spin", bounds.inertia_share),
        "torque_scale": scaled(car.motor.torque_scale, "torque", bounds.torque_share),
    }
    vehicle = {
        "mass_kg": scaled(car.mass_kg, "mass", bounds.mass_share),
        "roll_inertia_kgm2": scaled(car.roll_inertia_kgm2, "roll", bounds.inertia_share),
        "pitch_inertia_kgm2": scaled(car.pitch_inertia_kgm2, "pitch", bounds.inertia_share),
        "yaw_inertia_kgm2": scaled(car.yaw_inertia_kgm2, "yaw", bounds.inertia_share),
        "wheel_inertia_kgm2": scaled(car.wheel_inertia_kgm2, "spin", bounds.inertia_share),
        "motor": car.motor.model_copy(update=motor),
    }
    angles = {
        "angle_deg": max(1.0, track.angle_deg + bounds.ramp_angle_deg * errors.get("ramp", 0.0)),
        "landing_slope_deg": track.landing_slope_deg + bounds.landing_slope_deg * errors.get("landing", 0.0),
        "bank_deg": track.bank_deg + bounds.bank_deg * errors.get("bank", 0.0),
    }
    return scenario.model_copy(
        update={"vehicle": car.model_copy(update=vehicle), "track": track.model_copy(update=angles)}
    )

"""The car that BeamNG really flies, which is what the controller must be told."""

from __future__ import annotations

from cosim.inputs.scenario.schema import Scenario

WHEEL = {"wheel_inertia_kgm2": 0.89}
"""As DART's authors measured it. The ``dart`` preset shares it out between a wheel and a geared rotor."""
MOTOR = {"rotor_inertia_kgm2": 0.0, "torque_lag_s": 0.001}
"""BeamNG's clutchless motor adds no inertia to its wheel, and ours follows its throttle within two physics steps."""


def as_flown(scenario: Scenario) -> Scenario:
    car = scenario.vehicle
    flown = car.model_copy(update=WHEEL | {"motor": car.motor.model_copy(update=MOTOR)})
    return scenario.model_copy(update={"vehicle": flown})

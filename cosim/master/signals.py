"""The plant's signals, listed once: their order, their FMU names and their columns in a trace."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from pydart import Measurement

WHEELS = ("fl", "fr", "rl", "rr")
_DEGREES = 180 / math.pi


class Signal(NamedTuple):
    variable: str
    """Its name in the FMU, where it is SI."""
    column: str
    """Its name in a trace."""
    unit: str
    """Of the column."""
    scale: float = 1.0
    """From SI to the column's unit."""


def _array(variable: str, column: str, unit: str, parts: Sequence[str]) -> list[Signal]:
    return [Signal(f"{variable}[{i}]", column.format(part), unit) for i, part in enumerate(parts, start=1)]


_AXES = ("roll", "pitch", "yaw")

OUTPUTS = (
    *_array("position", "{}_m", "m", "xyz"),
    *_array("velocity", "v{}_mps", "m/s", "xyz"),
    *(Signal(axis, f"{axis}_deg", "deg", _DEGREES) for axis in _AXES),
    *(Signal(f"{axis}Rate", f"{axis}_rate_dps", "deg/s", _DEGREES) for axis in _AXES),
    *_array("wheelSpeed", "wheel_speed_{}_radps", "rad/s", WHEELS),
    Signal("steerAngle", "steer_deg", "deg", _DEGREES),
    Signal("clearance", "clearance_m", "m"),
    *_array("wheelLoad", "wheel_load_{}_n", "N", WHEELS),
    Signal("bodyLoad", "body_load_n", "N"),
    *_array("wheelTorque", "wheel_torque_{}_nm", "N.m", WHEELS),
    *_array("acceleration", "a{}_mps2", "m/s2", "xyz"),
    *_array("angularMomentum", "angular_momentum_{}_nms", "N.m.s", "xyz"),
    Signal("electricalEnergy", "electrical_energy_j", "J"),
    Signal("electricalPower", "electrical_power_w", "W"),
    *_array("travel", "travel_{}_m", "m", WHEELS),
)

INPUTS = (
    *_array("torqueCommand", "torque_command_{}_nm", "N.m", WHEELS),
    *_array("brakeCommand", "brake_command_{}_nm", "N.m", WHEELS),
    Signal("steerCommand", "steer_command_deg", "deg", _DEGREES),
)

COMMANDS, PLANT_OUTPUTS = (
    {signal.variable: signal.unit.replace("deg", "rad") for signal in signals} for signals in (INPUTS, OUTPUTS)
)
"""As an FMU has them: by name, with their SI units."""
MEASURED = dict(list(PLANT_OUTPUTS.items())[: list(PLANT_OUTPUTS).index("bodyLoad") + 1])
"""The outputs from which a ``Measurement`` is made. Control and scoring need these and no others."""

Outputs = tuple[float, ...]
"""One sample of ``OUTPUTS``, in SI."""


def measure(time: float, outputs: Outputs) -> Measurement:
    """What a controller may see of the outputs."""
    wheels_down = (outputs[18] > 0) + (outputs[19] > 0) + (outputs[20] > 0) + (outputs[21] > 0)
    return Measurement._make((time, *outputs[:12], outputs[12:16], *outputs[16:18], wheels_down, outputs[22] > 0))

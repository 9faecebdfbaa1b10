"""The four-motor part, as a BeamNG mod."""

from __future__ import annotations

import hashlib
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from cosim.inputs.scenario.jump import vehicle_data
from cosim.inputs.scenario.vehicle import VehicleTable
from cosim.master.signals import WHEELS
from fmus.archive import zipped
from fmus.templating import render

MODEL = "sbr"
WHEEL_NAMES = tuple(wheel.upper() for wheel in WHEELS)
STOCK_PARTS = {
    "sbr_fueltank": "sbr_battery_40",
    "sbr_radiator": "",
    "sbr_differential_F": "",
    "sbr_differential_R": "",
    "sbr_coilover_F": "sbr_coilover_F_S2_E",
    "sbr_coilover_R": "sbr_coilover_R_S2_E",
    "sbr_swaybar_R": "sbr_swaybar_R_S2",
    "wheel_R_5": "hirochi_wheel_06a_19x11_R",
    "tire_R_19x11": "tire_R_295_25_19_sport",
}
"""By slot, where the paper's car differs from the petrol SBR. An empty name empties the slot."""

_RPM = math.pi / 30
_CURVE_STEPS = 80
"""BeamNG draws a spline through the points. So many keep it on our straight lines."""
_OVERSPEED = 1.25
"""BeamNG's motor has no torque past its curve, not even to slow down, so the curve runs on past the limit."""


@dataclass(frozen=True)
class Mod:
    name: str
    """Of the part. It ends in a hash of the part, so a car that has this name has this motor."""
    files: dict[str, str]

    @property
    def config(self) -> str:
        return _path(self.name, "pc")

    def write(self, path: Path) -> None:
        path.write_bytes(zipped({name: text.encode() for name, text in self.files.items()}))


def make_mod(vehicle: VehicleTable) -> Mod:
    figures: dict[str, Any] = {"model": MODEL, "wheels": WHEEL_NAMES, "motor": vehicle.motor, "curve": _curve(vehicle)}
    name = (
        "dart_cosim_" + hashlib.sha256(render("part.jbeam", __package__, name="", **figures).encode()).hexdigest()[:12]
    )
    return Mod(
        name,
        {
            _path(name, "jbeam"): render("part.jbeam", __package__, name=name, **figures),
            _path(name, "pc"): render(
                "config.pc", __package__, model=MODEL, parts={f"{MODEL}_engine": name} | STOCK_PARTS
            ),
        },
    )


def _path(name: str, suffix: str) -> str:
    return f"vehicles/{MODEL}/{name}.{suffix}"


def _curve(vehicle: VehicleTable) -> list[tuple[int, float]]:
    """Whole rpm and N·m at the motor shaft."""
    data, ratio = vehicle_data(vehicle), vehicle.motor.gear_ratio
    top = _OVERSPEED * max(data.max_wheel_speed, data.max_reverse_wheel_speed) * ratio / _RPM
    corners = [rpm for rpm, *_ in vehicle.motor.curve if rpm < top]
    speeds = sorted({round(rpm) for rpm in (*np.linspace(0, top + 1, _CURVE_STEPS + 1).tolist(), *corners)})
    return [(rpm, data.full_torque(rpm * _RPM / ratio) / ratio) for rpm in speeds]

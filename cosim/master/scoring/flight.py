"""Which stretch without contact is the jump. The controller's own phase has no say in it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from cosim.inputs.scenario.jump import Jump
from cosim.master.signals import WHEELS
from cosim.master.trace import Columns
from pydart.control.controller import LIP_ZONE, TAKEOFF_SAMPLES

TUMBLE_ROLL, TUMBLE_PITCH = math.radians(80), math.radians(85)


class Flight(NamedTuple):
    takeoff: int
    """The third sample without contact."""
    touchdown: int
    """The first sample with contact again."""


def is_the_jump(jump: Jump, samples_aloft: int, x: float, climb_rate: float) -> bool:
    """Whether a stretch without contact, whose last sample is given, was the jump.

    A hop before the lip is not, nor one that ends with the car still climbing off the lip.
    """
    lip_x, wheelbase = jump.track.lip_x, jump.vehicle.wheelbase
    if samples_aloft < TAKEOFF_SAMPLES or x < lip_x - LIP_ZONE * wheelbase:
        return False
    return x >= lip_x + wheelbase or climb_rate < 0


def in_contact(columns: Columns) -> np.typing.NDArray[np.bool_]:
    loads = [columns["body_load_n"], *(columns[f"wheel_load_{wheel}_n"] for wheel in WHEELS)]
    return np.asarray(np.fmax.reduce(loads) > 0)


def find_flight(jump: Jump, columns: Columns) -> Flight | None:
    changes = np.diff(in_contact(columns).astype(int), prepend=1)
    for first, touchdown in zip(np.flatnonzero(changes < 0), np.flatnonzero(changes > 0), strict=False):
        if is_the_jump(jump, int(touchdown - first), columns["x_m"][touchdown - 1], columns["vz_mps"][touchdown - 1]):
            return Flight(int(first) + TAKEOFF_SAMPLES - 1, int(touchdown))
    return None

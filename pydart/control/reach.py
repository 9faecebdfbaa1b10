"""The speeds that the car can still have on its way to the lip."""

from __future__ import annotations

import math

from pydart.constants import GRAVITY
from pydart.control.driver import Driver
from pydart.control.setup import Setup

_STATIONS = 32


class Reach:
    """By work and energy, within the grip, the motors and the battery. Without drag, it errs on the fast side."""

    def __init__(self, setup: Setup) -> None:
        self._track, self._driver = setup.track, Driver(setup)
        self._brink_x = setup.track.lip_x - setup.vehicle.front_reach
        self._gravity = GRAVITY * math.cos(setup.track.bank)

    def speeds_ahead(self, x: float, vx: float, vz: float, pull_share: float) -> tuple[tuple[float, ...], ...]:
        """Places from here to the lip, and the least and greatest horizontal speed at each."""
        run, squares = max(self._brink_x - x, 0.0) / _STATIONS, (vx**2 + vz**2,) * 2
        rows: tuple[tuple[float, ...], ...] = ((x, vx, vx),)
        for station in range(_STATIONS):
            squares, row = self._across(x + (station + 0.5) * run, run, pull_share, *squares)
            rows += (row,)
        return tuple(zip(*rows, strict=True))

    def _across(
        self, middle: float, run: float, pull_share: float, slowest: float, fastest: float
    ) -> tuple[tuple[float, float], tuple[float, float, float]]:
        """Carries the squares of the least and greatest speed over one stretch."""
        track, driver = self._track, self._driver
        slope, curvature = track.slope(middle), track.segment_at(middle).curvature
        cosine, climbing = math.cos(slope), self._gravity * math.sin(slope)
        grip = driver.drive_grip * max(self._gravity * cosine + fastest * curvature, 0)
        pull = pull_share * min(grip, driver.full_pull(math.sqrt(fastest)))
        braking = driver.grip * max(self._gravity * cosine + slowest * curvature, 0)
        fastest = max(0.0, fastest + 2 * run / cosine * (pull - climbing))
        slowest = max(0.0, slowest - 2 * run / cosine * (braking + climbing))
        return (slowest, fastest), (middle + run / 2, cosine * math.sqrt(slowest), cosine * math.sqrt(fastest))

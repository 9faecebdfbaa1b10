"""The shape of every schedule: slew to a level as fast as possible, hold it, and slew to an end just in time."""

from __future__ import annotations

import math
from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from pydart.control.setup import Vehicle
from pydart.terrain.touchdown import Floats

_CURVE_POINTS = 48
_SOLVER_ROUNDS = 7


class Profile(NamedTuple):
    """Levels are in seconds of slewing, so each leg has a slope of one."""

    start: float
    hold: float
    end: float
    duration: float

    def level(self, time: float) -> float:
        start, hold, end, duration = self
        left = max(duration - time, 0.0)
        return max(start - time, end - left, min(start + time, end + left, hold))


def profile(start: float, hold: float, least_end: float, most_end: float, duration: float) -> Profile:
    """The nearest profile that fits into the duration and ends within the band, or as near to it as time allows."""
    end = max(start - duration, min(start + duration, max(least_end, min(most_end, hold))))
    middle = (start + end) / 2
    return Profile(start, max(middle - duration / 2, min(middle + duration / 2, hold)), end, duration)


class SpinCurve:
    """Wheel speed against the time that full torque takes to reach it, which straightens the motor's curve."""

    def __init__(self, vehicle: Vehicle) -> None:
        speeds = np.linspace(-vehicle.max_reverse_wheel_speed, vehicle.max_wheel_speed, _CURVE_POINTS)
        middles = (speeds[1:] + speeds[:-1]) / 2
        torques = np.array([vehicle.full_torque(speed) for speed in middles.tolist()])
        times = vehicle.spin_inertia * np.diff(speeds) / np.maximum(torques, 1e-6 * vehicle.spin_inertia)
        self._speeds: list[float] = speeds.tolist()
        self._levels: list[float] = [0.0, *np.cumsum(times).tolist()]
        self._angles: list[float] = [0.0, *np.cumsum(times * middles).tolist()]
        self._slopes: list[float] = (np.diff(speeds) / times).tolist()

    def level(self, speed: float) -> float:
        i = bisect_right(self._speeds, speed, 1, _CURVE_POINTS - 1) - 1
        return self._levels[i] + (speed - self._speeds[i]) / self._slopes[i]

    def speed(self, level: float) -> float:
        return self._speed_and_angle(level)[0]

    def turn(self, along: Profile) -> float:
        """The angle through which a wheel turns along a profile. The body's attitude follows from it."""
        start, hold, end, duration = along
        speed, at_hold = self._speed_and_angle(hold)
        first = (at_hold - self._speed_and_angle(start)[1]) * math.copysign(1, hold - start)
        last = (self._speed_and_angle(end)[1] - at_hold) * math.copysign(1, end - hold)
        return first + last + speed * (duration - abs(hold - start) - abs(end - hold))

    def extra_turn(self, speed: Floats, limit: float, duration: Floats) -> Floats:
        """What going straight to a limit adds to the turn of a wheel left alone: an edge of the reachable set."""
        start = np.interp(speed, self._speeds, self._levels)
        end = np.clip(np.interp(limit, self._speeds, self._levels), start - duration, start + duration)
        swept = (np.interp(end, self._levels, self._angles) - np.interp(start, self._levels, self._angles)) * np.sign(
            end - start
        )
        return np.asarray(
            swept + np.interp(end, self._levels, self._speeds) * (duration - np.abs(end - start)) - speed * duration
        )

    def _speed_and_angle(self, level: float) -> tuple[float, float]:
        i = bisect_right(self._levels, level, 1, _CURVE_POINTS - 1) - 1
        beyond, first = level - self._levels[i], self._speeds[i]
        speed = first + beyond * self._slopes[i]
        return speed, self._angles[i] + beyond * (first + speed) / 2


class AxleRange(NamedTuple):
    """All that one axle can do in the time left, ending within a band of levels."""

    curve: SpinCurve
    band: tuple[float, float]
    lowest: Profile
    highest: Profile
    least: float
    """The turn along the lowest profile."""
    most: float

    def turning(self, angle: float) -> Profile:
        """The profile that turns the wheels through this angle, by regula falsi on its level."""
        curve, band, lowest, highest, least, most = self
        if not least < angle < most:
            return highest if angle >= most else lowest
        low, high, below, above = lowest.hold, highest.hold, least - angle, most - angle
        for _ in range(_SOLVER_ROUNDS):
            tried = profile(lowest.start, (low * above - high * below) / (above - below), *band, lowest.duration)
            miss = curve.turn(tried) - angle
            if miss > 0:
                high, above = tried.hold, miss
            else:
                low, below = tried.hold, miss
        return tried


def axle_range(
    curve: SpinCurve, start: float, limits: tuple[float, float], band: tuple[float, float], duration: float
) -> AxleRange:
    lowest, highest = profile(start, limits[0], *band, duration), profile(start, limits[1], *band, duration)
    return AxleRange(curve, band, lowest, highest, curve.turn(lowest), curve.turn(highest))


def mean_sine_and_cosine(steering: Profile, rate: float, duration: float) -> tuple[float, float]:
    """Of the steer angle over the time left, which may outlast the profile."""
    start, hold, end, _ = steering
    first, last = abs(hold - start), abs(end - hold)
    held, after = steering.duration - first - last, duration - steering.duration
    a, b, c, d = rate * (start + hold) / 2, rate * hold, rate * (hold + end) / 2, rate * end
    return (
        (first * math.sin(a) + held * math.sin(b) + last * math.sin(c) + after * math.sin(d)) / duration,
        (first * math.cos(a) + held * math.cos(b) + last * math.cos(c) + after * math.cos(d)) / duration,
    )

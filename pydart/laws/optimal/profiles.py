"""The shape of every schedule: slew to a level as fast as possible, hold it, and slew to an end just in time."""

from __future__ import annotations

import math
from typing import NamedTuple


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

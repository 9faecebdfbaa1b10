"""The searched keys' ranges, as a unit cube in which the optimisers move."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cosim.studies.optimization.schema import Range

Floats = NDArray[np.float64]
Candidate = tuple[float, ...]
"""A value for each searched key."""

_WIDE = 20
"""A range whose ends differ by this factor is searched on a logarithmic scale."""


@dataclass(frozen=True)
class Box:
    ranges: Mapping[str, Range]

    def candidate(self, place: Iterable[float]) -> Candidate:
        """Rounded to the key's step, or to as many digits as tell its range apart. Outside the cube is on its face."""
        return tuple(map(_value, self.ranges.values(), np.clip(list(place), 0, 1).tolist()))

    def place(self, candidate: Candidate) -> Floats:
        return np.array(list(map(_share, self.ranges.values(), candidate)))

    def keys(self, candidate: Candidate) -> dict[str, float]:
        return dict(zip(self.ranges, candidate, strict=True))

    def at_ends(self, candidate: Candidate) -> list[str]:
        ends = zip(*(self.candidate([end] * len(candidate)) for end in (0, 1)), strict=True)
        return [key for key, value, pair in zip(self.ranges, candidate, ends, strict=True) if value in pair]


def is_logarithmic(span: Range) -> bool:
    return 0 < span.start * _WIDE <= span.to


def _value(span: Range, share: float) -> float:
    low, width = span.start, span.to - span.start
    value = low * (span.to / low) ** share if is_logarithmic(span) else low + width * share
    if span.step:
        value = low + span.step * min(round((value - low) / span.step), math.floor(width / span.step + 1e-9))
        # Whole numbers stay whole, for a parameter of a user's law or FMU that takes no other.
        return round(value) if low.is_integer() and span.step.is_integer() else float(f"{value:.12g}")
    if share in (0, 1):
        return span.to if share else low
    digits = 4 + max(0, math.ceil(math.log10(max(abs(low), abs(span.to)) / width)))
    return min(max(float(f"{value:.{digits}g}"), low), span.to)


def _share(span: Range, value: float) -> float:
    if is_logarithmic(span):
        return math.log(value / span.start) / math.log(span.to / span.start)
    return (value - span.start) / (span.to - span.start)

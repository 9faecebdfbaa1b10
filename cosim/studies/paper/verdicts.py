"""The rules that turn the paper's figures and ours into a verdict. Claims of one kind share one tolerance."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import permutations
from typing import Literal, NamedTuple

Verdict = Literal["agrees", "same trend", "differs"]
VERDICTS: tuple[Verdict, ...] = ("agrees", "same trend", "differs")

SIGNIFICANCE = 0.05
TREND_SHARE = 0.25
"""Of a gap between two of the paper's figures, the least that ours must show."""


class Span(NamedTuple):
    """A figure of the paper. A single value has equal ends."""

    low: float
    high: float


class Kind(NamedTuple):
    """A sort of figure, and how near counts as agreement: the larger of an amount and a share of the paper's."""

    name: str
    unit: str
    digits: int
    amount: float
    share: float

    def tolerance(self, figure: float) -> float:
        return max(self.amount, self.share * abs(figure))

    def is_near(self, ours: float, paper: Span) -> bool:
        return paper.low - self.tolerance(paper.low) <= ours <= paper.high + self.tolerance(paper.high)


ANGLE = Kind("angle", "°", 1, 2.0, 0.1)
RATE = Kind("angular rate", "°/s", 1, 1.0, 0.15)
TIME = Kind("time", "s", 2, 0.0, 0.1)
SPEED = Kind("speed", "m/s", 1, 0.0, 0.1)
SPIN = Kind("wheel speed", "rad/s", 0, 0.0, 0.1)
DISTANCE = Kind("distance", "m", 2, 0.0, 0.1)
LOAD = Kind("load", "g", 1, 0.0, 0.1)
SHARE = Kind("share", "%", 0, 10.0, 0.0)
KINDS = (ANGLE, RATE, TIME, SPEED, SPIN, DISTANCE, LOAD, SHARE)


def judge_figures(kind: Kind, paper: Sequence[Span], ours: Sequence[float]) -> Verdict:
    """Agrees if every figure is near. Else the same trend, if ours keep each clear gap between the paper's.

    A figure that our runs did not give is NaN, and the claim then differs.
    """
    pairs = list(zip(paper, ours, strict=True))
    if any(map(math.isnan, ours)):
        return "differs"
    if all(kind.is_near(value, span) for span, value in pairs):
        return "agrees"
    kept = [
        our_upper - our_lower >= TREND_SHARE * gap
        for (lower, our_lower), (upper, our_upper) in permutations(pairs, 2)
        if (gap := upper.low - lower.high) > kind.tolerance(lower.high)
    ]
    return "same trend" if kept and all(kept) else "differs"


def judge_tests(paper: Sequence[Span], ours: Sequence[float], same_way: Sequence[bool]) -> Verdict:
    """The worst verdict of some p-values. ``same_way`` says if our difference has the sign of the paper's."""

    def judge(span: Span, p: float, same: bool) -> Verdict:
        if math.isnan(p):
            return "differs"
        if span.low >= SIGNIFICANCE:
            return "agrees" if p >= SIGNIFICANCE else "differs"
        return "differs" if not same else "agrees" if p < SIGNIFICANCE else "same trend"

    return max((judge(*test) for test in zip(paper, ours, same_way, strict=True)), key=VERDICTS.index)

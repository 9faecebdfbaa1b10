"""What makes one candidate better than another: first its requirements, then its objective."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import stats

from cosim.master.scoring.score import CLEAN_PITCH_DEG, SAFE_PITCH_DEG
from cosim.studies.optimization.box import Floats
from cosim.studies.statistics import CONFIDENCE

Figures = Mapping[str, Floats]
"""One candidate's runs by column. A verdict is 1 or 0; what a run lacks is NaN, as is all of a failed run."""

PITCH_ERROR = "landing.pitch_error_deg"
_PITCH_LIMITS = {"clean": CLEAN_PITCH_DEG, "safe": SAFE_PITCH_DEG}
_FAR = 1e3


class Standing(NamedTuple):
    """The lesser is the better."""

    shortfall: float
    """0 if every requirement is met."""
    cost: float


@dataclass(frozen=True)
class Requirement:
    column: str
    share: float
    low: float = -math.inf
    high: float = math.inf
    verdict: bool | None = None
    """What a verdict must be. None for a figure, which must lie from ``low`` to ``high``."""

    @property
    def scale(self) -> float:
        """What its margins are measured in: half its window, or the size of its one limit."""
        ends = [end for end in (self.low, self.high) if math.isfinite(end)]
        return ((ends[1] - ends[0]) / 2 if len(ends) == 2 else abs(ends[0])) or 1.0

    def widened(self, by: float) -> Requirement:
        """With each limit moved outwards by this share of the scale."""
        return replace(self, low=self.low - by * self.scale, high=self.high + by * self.scale)

    def margins(self, figures: Figures) -> Floats:
        """How far inside its limits each run is. Negative for a run that does not meet it."""
        values = figures[self.column]
        if self.verdict is None:
            margins = np.minimum(values - self.low, self.high - values) / self.scale
        elif self.verdict and (limit := _PITCH_LIMITS.get(self.column)):
            # The pitch error tells the search which of two unclean landings is the nearer miss.
            inside = 1 - np.abs(figures[PITCH_ERROR]) / limit
            margins = np.where(values == 1, np.fmax(inside, 0), np.minimum(inside, 0) - 1)
        else:
            margins = 1 - 2 * np.abs(values - self.verdict)
        return np.nan_to_num(margins, nan=-_FAR)

    def needed(self, runs: int, surely: bool = False) -> int:
        """How many runs must meet it: its share, or so many that a lower true share is ruled out, one-sided."""
        least = max(1, math.ceil(self.share * runs - 1e-9))
        return min(runs, max(least, int(stats.binom.ppf(CONFIDENCE, runs, self.share)) + 1)) if surely else least

    def room(self, figures: Figures, surely: bool = False) -> float:
        """The margin of the last run that is needed. The requirement is met if this is not negative."""
        margins = self.margins(figures)
        return float(np.sort(margins)[-self.needed(len(margins), surely)])

    def shortfall(self, figures: Figures, surely: bool = False) -> float:
        """The share of the runs that is lacking, plus up to 1 for how far they miss."""
        margins, miss = self.margins(figures), max(0.0, -self.room(figures, surely))
        lacking = self.needed(len(margins), surely) - int((margins >= 0).sum())
        return max(0, lacking) / len(margins) + miss / (1 + miss)

    def __str__(self) -> str:
        if self.verdict is not None:
            return self.column if self.verdict else f"no {self.column}"
        if math.isinf(self.low) or math.isinf(self.high):
            return f"{self.column} at " + (f"most {self.high:g}" if math.isinf(self.low) else f"least {self.low:g}")
        return f"{self.column} from {self.low:g} to {self.high:g}"


@dataclass(frozen=True)
class Objective:
    column: str
    maximize: bool = False
    is_key: bool = True
    by_magnitude: bool = False
    quantile: float = 0.5

    @property
    def sign(self) -> int:
        return -1 if self.maximize else 1

    def value(self, figures: Figures) -> float:
        """Runs that lack the figure count as the worst, so this is NaN if the quantile falls among them."""
        values = np.abs(figures[self.column]) if self.by_magnitude else figures[self.column]
        ordered = self.sign * np.sort(self.sign * values)
        place = (1 - self.quantile if self.maximize else self.quantile) * (len(values) - 1)
        below, above = ordered[math.floor(place + 1e-9)], ordered[math.ceil(place - 1e-9)]
        return float(below + (above - below) * (place % 1))

    def __str__(self) -> str:
        name = f"abs({self.column})" if self.by_magnitude else self.column
        return name if self.is_key or self.quantile == 0.5 else f"{name} at its {self.quantile:g} quantile"


@dataclass(frozen=True)
class Goal:
    objective: Objective
    requirements: tuple[Requirement, ...]

    @property
    def columns(self) -> list[str]:
        """All that judging a candidate reads."""
        return list(dict.fromkeys([self.objective.column, PITCH_ERROR, *(need.column for need in self.requirements)]))

    def standing(self, figures: Figures, surely: bool = False) -> Standing:
        shortfall = sum(need.shortfall(figures, surely) for need in self.requirements)
        cost = self.objective.sign * self.objective.value(figures)
        return Standing(shortfall + 1, math.inf) if math.isnan(cost) else Standing(shortfall, cost)

    def unmet(self, figures: Figures, surely: bool = False) -> set[Requirement]:
        return {need for need in self.requirements if need.room(figures, surely) < 0}

    def changing(self, old: Requirement, new: Requirement | None) -> Goal:
        """With one requirement replaced, or dropped."""
        changed = (new if need == old else need for need in self.requirements)
        return replace(self, requirements=tuple(filter(None, changed)))

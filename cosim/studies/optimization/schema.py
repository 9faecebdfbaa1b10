"""The keys of a problem file."""

from __future__ import annotations

import math
from typing import Annotated, Any, Self

from pydantic import AllowInfNan, Field, model_validator

from cosim.inputs.scenario.fields import Table, choice, number

FORMAT = 1


class Range(Table):
    """The values that a searched key may take, both ends included."""

    start: float = Field(alias="from")
    to: float
    step: float | None = None

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if not 0 < self.to - self.start < math.inf:
            raise ValueError("from must be below to")
        if self.step is not None and not 1e-9 < self.step / (self.to - self.start) <= 1 + 1e-9:
            raise ValueError("step must be above 0, and fit between from and to")
        return self


class Limits(Table):
    """What one result must be, and in what share of the runs."""

    within: Annotated[list[Annotated[float, AllowInfNan()]], Field(min_length=2, max_length=2)] | None = None
    at_least: float | None = None
    at_most: float | None = None
    is_: bool | None = Field(None, alias="is")
    share: float = 1.0

    @model_validator(mode="after")
    def _can_be_met(self) -> Self:
        if not 0 < self.share <= 1:
            raise ValueError(f"share must be above 0 and at most 1, such as 0.95, not {self.share:g}")
        if sum((bool(self.within), self.is_ is not None, (self.at_least, self.at_most) != (None, None))) > 1:
            raise ValueError("takes only one of within, is, and at_least or at_most")
        if ends := self.ends():
            if not ends[0] <= ends[1]:
                raise ValueError("must have its low end below its high end")
            if not any(map(math.isfinite, ends)):
                raise ValueError("within must have an end that is finite")
        return self

    def ends(self) -> tuple[float, float] | None:
        """None for a verdict, which has no limits."""
        if self.within:
            return self.within[0], self.within[1]
        if (self.at_least, self.at_most) == (None, None):
            return None
        return -math.inf if self.at_least is None else self.at_least, math.inf if self.at_most is None else self.at_most


class ProblemFile(Table):
    format: int = number("Version of the file format", FORMAT, FORMAT, FORMAT)
    name: str = Field("problem", max_length=200, description="Names the results; by default the file's name")
    description: str = Field("", max_length=10_000, description="Free text, shown in the report")
    scenario: str = choice("A built-in scenario, or a scenario file", "steep-lip")
    minimize: str | None = choice("A searched key, a figure, or abs(figure)", None)
    maximize: str | None = choice("The same, to be made greatest", None)
    quantile: float = number("Which quantile of a figure over the repeats is the objective", 0, 1, 0.5)
    repeats: int = number("Runs of each candidate, with the same draws for all", 1, 100_000, 30)
    check_repeats: int = number("Runs on fresh seeds with which the answer is checked", 1, 100_000, 200)
    max_candidates: int | None = number("Of a search of several keys; by default 500 for each key", 20, 100_000, None)
    seed: int = number("Seed of the draws, and of each repeat's simulation.seed", 0, 2**63 - 1, 0)
    timeout_s: float | None = number("A run that takes longer by the clock has failed", 0.1, 1e6, None)
    search: dict[str, Any] = Field({}, description="Scenario keys, each with its range")
    require: dict[str, Any] = Field({}, description="Results, each with its limits")
    set: dict[str, Any] = Field({}, description="Scenario keys with one value")
    random: dict[str, Any] = Field({}, description="Scenario keys drawn for each repeat")

"""Reads ``scenarios/paper/claims``: for each study of the same name, what the paper reports and what to chart."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, model_validator

from cosim.errors import InputError
from cosim.inputs.scenario.files import built_in, did_you_mean, read_toml
from cosim.studies.paper.runs import Label
from cosim.studies.paper.verdicts import Span


class _Data(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid", frozen=True)


class Claim(_Data):
    """One measure in one cell or in a series of cells. No run reads it."""

    measure: str
    where: dict[str, Label] = {}
    """What all its cells share. The law ``baseline`` is whichever of TOBB and RW-PD gives the lower figure."""
    over: dict[str, list[Label]] = {}
    """The series: the lists are walked together."""
    paper: list[float | list[float]]
    """A value or a range for each cell, or one for them all. A range may end in ``inf``."""
    against: dict[str, Label] = {}
    """What to change in each cell to get the one that it is compared with."""
    compare: Literal["minus", "cut", "test"] | None = None
    """Its figure less that cell's; by how many per cent it is lower; or the p-value that it is higher."""
    probe: str = ""
    """If given, this tests a suspected cause, and counts in no tally."""
    id: str = ""
    """For a chart, or for the manual to quote."""

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if len(self.paper) not in (1, len(self.cells)) or bool(self.against) != bool(self.compare):
            raise ValueError("needs a figure for each cell, and both or neither of against and compare")
        return self

    @property
    def steps(self) -> list[dict[str, Label]]:
        return [dict(zip(self.over, labels, strict=True)) for labels in zip(*self.over.values(), strict=True)] or [{}]

    @property
    def cells(self) -> list[dict[str, Label]]:
        return [self.where | step for step in self.steps]

    @property
    def spans(self) -> list[Span]:
        spans = [Span(*figure) if isinstance(figure, list) else Span(figure, figure) for figure in self.paper]
        return spans * (len(self.cells) // len(spans))


class Panel(_Data):
    """The paper's figures and ours for the claim ``y``, or the measure ``y`` of our runs."""

    y: str
    x: str = ""
    """A claim, a measure, or an axis of the study. Without it, the claim's cells."""
    by: str = ""
    """The axis of the study that gives each series."""
    where: dict[str, Label] = {}


class Chart(_Data):
    name: str
    title: str
    panels: list[Panel] = []
    median_run: dict[str, Label] = {}
    """The cell whose median run is drawn."""
    tracks: list[str] = []
    """The scenarios whose tracks are drawn."""
    in_manual: bool = False


class Experiment(_Data):
    format: Literal[1]
    name: str
    order: int
    description: str
    matrix: list[str] = []
    """The rows of the paper's design matrix that it covers."""
    causes: str = ""
    """Why figures differ, as far as is known."""
    claims: list[Claim]
    charts: list[Chart] = []


def load_experiments(only: Sequence[str] = ()) -> list[Experiment]:
    """Those named, or all, in the paper's order."""
    files = built_in("paper/claims")
    for name in only:
        if name not in files:
            hint = did_you_mean(name, list(files)) or "; `dart-cosim list` shows the names"
            raise InputError(f"--only {name}: no such experiment{hint}")
    experiments = [Experiment(name=name, **read_toml(path)) for name, path in files.items() if name in (only or files)]
    return sorted(experiments, key=lambda experiment: experiment.order)

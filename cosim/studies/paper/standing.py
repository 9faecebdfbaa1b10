"""How the ``optimal`` law, which is not the paper's, stands against the paper's laws in each cell."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

from cosim.studies.paper.measures import MEASURES
from cosim.studies.paper.runs import Cell, Runs

OWN_LAW = "optimal"
MARGIN_DEG = 0.5


class Standing(NamedTuple):
    experiment: str
    cell: Cell
    error_deg: float
    """Its median pitch error; NaN if it never landed."""
    best_law: str
    best_error_deg: float

    @property
    def holds(self) -> bool:
        return self.error_deg <= self.best_error_deg + MARGIN_DEG


def standings(experiment: str, runs: Runs) -> Iterator[Standing]:
    """One for each cell in which it flies beside another law that landed."""
    axes = {axis.name: axis.labels for axis in runs.schedule.study.axes}
    laws = axes.pop("law", [])
    if OWN_LAW not in laws:
        return
    for labels in itertools.product(*axes.values()):
        cell = dict(zip(axes, labels, strict=True))
        errors = {law: MEASURES["pitch-error"].of(runs, runs.rows(cell | {"law": law})) for law in laws}
        own = errors.pop(OWN_LAW)
        if landed := {law: error for law, error in errors.items() if not math.isnan(error)}:
            best = min(landed, key=landed.__getitem__)
            yield Standing(experiment, cell, own, best, landed[best])

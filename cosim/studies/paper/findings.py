"""Our figures for each claim, and the verdict."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from cosim.studies import statistics
from cosim.studies.paper.experiments import Claim
from cosim.studies.paper.measures import MEASURES, Measure
from cosim.studies.paper.runs import Cell, Runs
from cosim.studies.paper.verdicts import SHARE, Kind, Verdict, judge_figures, judge_tests

BASELINES = ("tobb", "rwpd")
INTERFACES = {"equal": "", "published": "-published"}
"""What each adds to a baseline's name on a study's ``law`` axis."""


@dataclass(frozen=True)
class Finding:
    claim: Claim
    interface: str | None
    """None if no baseline takes part."""
    kind: Kind | None
    """None for p-values."""
    ours: list[float]
    """NaN where no run gave the figure, or where identical repeats allow no test."""
    verdict: Verdict
    same_way: list[bool] | None = None
    """For p-values: whether each difference has the sign that the claim expects."""


def examine(claim: Claim, runs: Runs) -> list[Finding]:
    """A claim about a baseline is judged once under each interface."""
    laws = {cell.get("law") for cell in (*claim.cells, claim.against)}
    if laws.isdisjoint({*BASELINES, "baseline"}):
        return [_finding(claim, runs, None)]
    return [_finding(claim, runs, interface) for interface in INTERFACES]


def _finding(claim: Claim, runs: Runs, interface: str | None) -> Finding:
    measure, suffix = MEASURES[claim.measure], INTERFACES[interface or "equal"]
    pairs = [(cell, cell | claim.against) for cell in claim.cells]
    if claim.compare == "test":
        tests = [_test(measure, runs, *(_under(suffix, cell)[0] for cell in pair)) for pair in pairs]
        ours, same_way = [p for p, _ in tests], [higher for _, higher in tests]
        return Finding(claim, interface, None, ours, judge_tests(claim.spans, ours, same_way), same_way)

    def figure(cell: Cell) -> float:
        figures = (measure.of(runs, runs.rows(each)) for each in _under(suffix, cell))
        return min((value for value in figures if not math.isnan(value)), default=math.nan)

    kind = measure.kind
    if claim.compare == "minus":
        ours = [figure(cell) - figure(other) for cell, other in pairs]
    elif claim.compare == "cut":
        kind, ours = SHARE, [100 * (1 - figure(cell) / figure(other)) for cell, other in pairs]
    else:
        ours = [figure(cell) for cell in claim.cells]
    return Finding(claim, interface, kind, ours, judge_figures(kind, claim.spans, ours))


def _under(suffix: str, cell: Cell) -> list[Cell]:
    """The study's cells that a claim's cell stands for under one interface."""
    law = cell.get("law")
    baselines = [name for name in BASELINES if law in (name, "baseline")]
    return [{**cell, "law": name + suffix} for name in baselines] or [cell]


def _test(measure: Measure, runs: Runs, cell: Cell, other: Cell) -> tuple[float, bool]:
    """Wilcoxon's p-value over the paired repeats, and whether the first cell's figures are the higher."""
    first, second = (measure.values(runs, runs.rows(each)).reset_index(drop=True) for each in (cell, other))
    p = statistics.wilcoxon(first, second)
    changes = (first - second).dropna()
    return math.nan if p is None else p, bool((changes.abs().rank() * np.sign(changes)).sum() > 0)

"""The counterparts of the paper's figures."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cosim.inputs.scenario.jump import prepare
from cosim.inputs.scenario.loader import load_scenario
from cosim.reports.jump_figure import jump_figure
from cosim.reports.paper.wording import cell_words, claim_words, label_words
from cosim.reports.style import GREY, GROUND, ORANGE, SERIES, new_figure, tidy
from cosim.studies.paper.experiments import Chart, Panel
from cosim.studies.paper.findings import Finding
from cosim.studies.paper.measures import MEASURES, Measure
from cosim.studies.paper.reproduction import Reproduced
from cosim.studies.paper.runs import Runs

_TRACK_COLUMNS = 4
_MARKERS = "osD^vP"


def draw(chart: Chart, part: Reproduced) -> Figure | None:
    """None if the run to be drawn never landed."""
    if chart.median_run:
        result = part.runs.median_run(part.runs.rows(chart.median_run))
        return jump_figure(result.jump, result.trace, result.summary) if result else None
    if chart.tracks:
        return _tracks(chart)
    figure = new_figure(5.6 * len(chart.panels), 4, chart.title)
    for axes, panel in zip(figure.subplots(1, len(chart.panels), squeeze=False)[0], chart.panels, strict=True):
        if claimed := _findings(part, panel.y):
            _claim(axes, claimed, _findings(part, panel.x))
        else:
            _measure(axes, panel, part.runs)
    return figure


def _findings(part: Reproduced, claim_id: str) -> list[Finding]:
    return [finding for finding in part.findings if claim_id and finding.claim.id == claim_id]


def _claim(axes: Axes, findings: list[Finding], across: list[Finding]) -> None:
    """The paper's figures, a range as a bar, beside ours under each interface."""
    claim = findings[0].claim
    low, high = np.array(claim.spans).T
    if across:
        paper_x, our_x = np.mean(across[0].claim.spans, axis=1), np.array(across[0].ours)
        axes.set_xlabel(claim_words(across[0].claim))
    else:
        paper_x = our_x = np.arange(len(low))
        axes.set_xticks(our_x, [cell_words(step) for step in claim.steps], fontsize=8.5)
    axes.errorbar(paper_x, (low + high) / 2, (high - low) / 2, fmt="x", color=GREY, capsize=4, label="paper")
    for finding, colour, marker in zip(findings, SERIES, _MARKERS, strict=False):
        label = f"ours, {finding.interface} interface" if finding.interface else "ours"
        axes.plot(our_x, finding.ours, marker, color=colour, label=label)
    tidy(axes, claim_words(claim).replace(" less ", "\nless "))


def _measure(axes: Axes, panel: Panel, runs: Runs) -> None:
    """A dot for each run against another measure; against an axis, medians with their quartiles."""
    y = MEASURES[panel.y]
    for group, colour, marker in zip(runs.column(panel.by).unique().tolist(), SERIES, _MARKERS, strict=False):
        rows, label = runs.rows(panel.where | {panel.by: group}), label_words(panel.by, group)
        values = y.values(runs, rows)
        if panel.x in MEASURES:
            axes.plot(MEASURES[panel.x].values(runs, rows), values, marker, color=colour, label=label, markersize=4)
            continue
        cells = values.groupby(rows[panel.x], sort=False)
        low, middle, high = (cells.quantile(share) for share in (0.25, 0.5, 0.75))
        spread = (middle - low, high - middle)
        axes.errorbar(middle.index, middle, spread, marker=marker, color=colour, label=label, capsize=3, markersize=4)
    x_label = _axis_label(MEASURES[panel.x]) if panel.x in MEASURES else panel.x
    axes.set_xlabel(f"{x_label}\n{cell_words(panel.where)}" if panel.where else x_label)
    axes.set_ylim(bottom=0)
    tidy(axes, _axis_label(y), legend_columns=3)


def _axis_label(measure: Measure) -> str:
    return f"{measure.label} ({measure.kind.unit})"


def _tracks(chart: Chart) -> Figure:
    rows = -(-len(chart.tracks) // _TRACK_COLUMNS)
    figure = new_figure(10, 0.7 + 0.95 * rows, chart.title)
    grid = figure.subplots(rows, _TRACK_COLUMNS, sharex=True, sharey=True)
    for axes, name in zip(grid.flat, chart.tracks, strict=False):
        track = prepare(load_scenario(name)).track
        x, z = track.outline(track.lip_x - 60, track.lip_x + 45, 0.25)
        axes.fill_between(x - track.lip_x, z, -1, facecolor=GROUND, edgecolor=GREY, linewidth=0.8)
        axes.plot(0, track.lip_height, "o", color=ORANGE, markersize=4)
        axes.set_title(name, fontsize=9, loc="left")
        axes.set_aspect("equal")
        axes.spines[["top", "right"]].set_visible(False)
    figure.supxlabel("metres from the lip", fontsize=10)
    return figure

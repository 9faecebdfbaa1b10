"""Chooses the charts that suit a study's keys, and draws each as an image for the page."""

from __future__ import annotations

import base64
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib
import pandas as pd
from matplotlib.figure import Figure as Canvas

from cosim.reports.study import plots
from cosim.reports.study.figures import Figure, label_text
from cosim.reports.style import SERIES
from cosim.studies.design.study import Axis, Study
from cosim.studies.statistics import are_identical

_MOST_PANELS, _PANEL_COLUMNS, _MOST_RANDOM_KEYS = 6, 3, 6
_STYLE: Any = {"text.parse_math": False, "font.size": 9, "svg.hashsalt": "", "axes.formatter.useoffset": False}


class Chart(NamedTuple):
    title: str
    image: str
    """As a data URI."""
    wide: bool


class Section(NamedTuple):
    title: str
    note: str
    charts: list[Chart]


def chart_sections(study: Study, table: pd.DataFrame, figures: list[Figure]) -> list[Section]:
    with chart_style():
        return [section for section in _sections(study, table, figures) if section.charts]


@contextmanager
def chart_style() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def image_of(canvas: Canvas) -> str:
    svg = io.BytesIO()
    if layout := canvas.get_layout_engine():
        # Left to savefig, it would draw the whole figure once more.
        layout.execute(canvas)
        canvas.set_layout_engine(None)
    canvas.savefig(svg, format="svg", dpi=160, metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()


def _sections(study: Study, table: pd.DataFrame, figures: list[Figure]) -> Iterator[Section]:
    # Numbers before categories, and the longer first.
    axes = sorted((a for a in study.axes if len(a.labels) > 1), key=lambda a: (not a.is_numeric, -len(a.labels)))
    if len(axes) >= 2 and (len(axes[1].labels) > len(SERIES) or (axes[1].is_numeric and len(axes[1].labels) > 2)):
        yield _grid_section("Maps", plots.heat_map, axes[0], axes[1], axes[2:], study, table, figures)
    series = _first_within(_categories_first(axes[1:]), len(SERIES))
    if axes and (series or len(axes) == 1):
        rest = [axis for axis in axes[1:] if axis is not series]
        title = "Curves" if axes[0].is_numeric else "Cases"
        yield _grid_section(title, plots.curves, axes[0], series, rest, study, table, figures)
    if len(axes) > 2:
        charts = [
            _chart(figure, [(None, table)], plots.curves, axis, None, True) for figure in figures[:1] for axis in axes
        ]
        yield Section("Each key by itself", "Medians over all values of the other keys.", charts)
    numeric = [figure for figure in figures if not figure.is_rate]
    colour = _first_within(_categories_first(axes), len(SERIES))
    keys = list(study.random)[:_MOST_RANDOM_KEYS]
    charts = [_chart(figure, [(None, table)], plots.scatter, key, colour) for figure in numeric[:2] for key in keys]
    more = f" The first {len(keys)} keys are shown." if len(keys) < len(study.random) else ""
    yield Section("Random keys", f"A dot is a run; at most {plots.MOST_DOTS:,} are drawn.{more}", charts)
    if not axes:
        spread = [figure for figure in numeric if not are_identical(figure.values(table).dropna())]
        yield Section("Distributions", "", [_chart(figure, [(None, table)], plots.histogram) for figure in spread])


def _grid_section(
    title: str,
    plot: Any,
    x: Axis,
    second: Axis | None,
    rest: list[Axis],
    study: Study,
    table: pd.DataFrame,
    figures: list[Figure],
) -> Section:
    panels: list[tuple[str | None, pd.DataFrame]] = [(None, table)]
    if panel := _first_within(_categories_first(rest), _MOST_PANELS):
        panels = [(f"{panel.name} = {label_text(label)}", table[table[panel.name] == label]) for label in panel.labels]
    pooled = [axis.name for axis in rest if axis is not panel]
    if pooled:
        note = f"Medians and rates over all values of {', '.join(pooled)}."
    elif study.file.repeats == 1:
        note = "Each point is one run."
    else:
        note = f"Medians and rates of {study.file.repeats:,} repeats"
        note += ", with 95 % confidence intervals where they have one." if plot is plots.curves else "."
    option = [part for _, part in panels] if plot is plots.heat_map else bool(pooled)
    return Section(title, note, [_chart(figure, panels, plot, x, second, option) for figure in figures])


def _categories_first(axes: list[Axis]) -> list[Axis]:
    """A median over laws or cases means less than one over a range of numbers."""
    return sorted(axes, key=lambda axis: axis.is_numeric)


def _first_within(axes: list[Axis], most: int) -> Axis | None:
    return next((axis for axis in axes if len(axis.labels) <= most), None)


def _chart(figure: Figure, panels: list[tuple[str | None, pd.DataFrame]], plot: Any, *arguments: Any) -> Chart:
    columns = 2 if len(panels) == 4 else min(len(panels), _PANEL_COLUMNS)
    rows = -(-len(panels) // columns)
    canvas = Canvas(figsize=(5.4 if columns == 1 else 11, 3.6 * rows), layout="constrained")
    first = None
    for number, (title, part) in enumerate(panels, start=1):
        axes = canvas.add_subplot(rows, columns, number, sharey=first)
        first = first or axes
        plot(axes, figure, part, *arguments)
        if title:
            axes.set_title(plots.short(title, 48), fontsize=9)
    plots.add_key(canvas, figure)
    return Chart(figure.label, image_of(canvas), columns > 1)

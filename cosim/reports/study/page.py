"""One HTML file that needs no network and runs no script."""

from __future__ import annotations

import math
import shlex
from pathlib import Path
from typing import Any

import pandas as pd

from cosim.reports.pages import page_environment, without_controls
from cosim.reports.study import tables
from cosim.reports.study.charts import chart_sections
from cosim.reports.study.figures import shown_figures
from cosim.studies.design.study import Study
from cosim.studies.storage.table import FAILED

_OUTCOMES = ("clean", "safe", "on-target", "missed", "crash", "no-takeoff", "no-go", FAILED)
_MOST_FAILURES = 50


def study_page(study: Study, table: pd.DataFrame, identity: dict[str, Any], folder: Path) -> str:
    figures, counts = shown_figures(study, table), table["outcome"].value_counts()
    medians = [figure for figure in figures if not figure.is_rate]
    compared = tables.comparisons(study, table) if medians and medians[0].column == study.file.figures[0] else None
    environment = page_environment(__package__)
    environment.filters |= {"p_value": _p_value, "count": "{:,}".format}
    environment.tests["nan"] = math.isnan
    page = environment.get_template("report.html.jinja").render(
        study=study,
        identity=identity,
        replay=f"dart-cosim replay {shlex.quote(str(folder))}",
        outcomes={outcome: counts[outcome] for outcome in _OUTCOMES if outcome in counts},
        sections=chart_sections(study, table, figures),
        medians=medians,
        cells=list(tables.cells(study, table, medians)),
        ranking=tables.ranking(study, table, figures),
        compared=compared,
        failures=table.loc[table["outcome"] == FAILED, ["run", "reason"]].head(_MOST_FAILURES).to_numpy().tolist(),
    )
    return without_controls(page)


def _p_value(p: float | None) -> str:
    return "no test" if p is None else f"{p:.2g}" if p else "< 1e-300"

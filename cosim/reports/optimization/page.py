"""One HTML file that needs no network and runs no script."""

from __future__ import annotations

import shlex
from pathlib import Path
from typing import Any

from cosim.reports.optimization import text
from cosim.reports.optimization.charts import chart_sections
from cosim.reports.pages import page_environment, without_controls
from cosim.reports.text import price
from cosim.studies.optimization.answer import fresh_runs
from cosim.studies.optimization.optimizer import Solved
from cosim.studies.optimization.problem import Problem


def optimum_page(problem: Problem, solved: Solved, identity: dict[str, Any], folder: Path) -> str:
    template = page_environment(__package__).get_template("optimum.html.jinja")
    page = template.render(
        problem=problem,
        answer=solved.answer,
        text=text,
        price=price(fresh_runs(solved.answer, solved.table)),
        identity=identity,
        replay=f"dart-cosim replay {shlex.quote(str(folder))}",
        sections=chart_sections(problem, solved.answer, solved.table),
        failures=solved.table.dropna(subset="reason")[["run", "reason"]].to_numpy().tolist(),
    )
    return without_controls(page)

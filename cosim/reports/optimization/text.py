"""An answer in words, for the terminal and the page."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd

from cosim.reports.text import price
from cosim.studies.optimization.answer import Answer, fresh_runs
from cosim.studies.optimization.problem import Problem


def verdict(problem: Problem, answer: Answer) -> str:
    objective = problem.goal.objective
    if answer["feasible"]:
        return f"the {'greatest' if objective.maximize else 'least'} {objective} is {number(answer['objective'])}"
    if answer["search"]["best"]:
        return "nothing is feasible: the search's answer did not hold on fresh seeds"
    return "nothing is feasible within these ranges"


def rows(problem: Problem, answer: Answer, table: pd.DataFrame) -> list[tuple[str, str]]:
    """A label and a line for the design, each requirement, its price, each trade-off and each caution."""
    label = "best" if answer["feasible"] else "closest"
    lines = [(label, f"{key} = {value:.10g}") for key, value in answer[label].items()]
    for need in answer["requirements"].values():
        state = "unmet" if not need["met"] else "binds" if need["binds"] else "met"
        lines.append((state, need["condition"] + (f": {_share(need, answer)}" if problem.disturbed else "")))
    lines += price(fresh_runs(answer, table))
    if answer["trade_offs"] and problem.disturbed:
        lines.append(("search", f"on its own {len(problem.search_repeats)} draws: {_outcome(answer['search'])}"))
    lines += [("what if", f"{change(trade, answer)}: {_outcome(trade)}") for trade in answer["trade_offs"]]
    return lines + [("note", text) for text in cautions(problem, answer)]


def change(trade: Mapping[str, Any], answer: Answer) -> str:
    """How a trade-off's requirement differs from the problem's."""
    written = answer["requirements"][trade["requirement"]]
    if trade["changed_to"] is None:
        return f"{written['condition']} is not required"
    same_share = trade["share"] == written["required_share"]
    return str(trade["changed_to"]) + ("" if same_share else f" in {percent(trade['share'])} of the runs")


def cautions(problem: Problem, answer: Answer) -> list[str]:
    notes = [f"{key} is at an end of its range; a wider one may do better" for key in answer["at_range_end"]]
    if not answer["search"]["settled"]:
        notes.append(f"the search was still gaining; max_candidates above {problem.most_candidates} may do better")
    if not problem.disturbed:
        notes.append("nothing is drawn, so each candidate is one run, and the answer has no margin for errors")
    if (attempts := answer["check"]["attempts"]) > 1:
        notes.append(f"this was check {attempts}: after each that failed, the design was made safer")
    return notes


def number(value: float) -> str:
    return f"{value:z.0f}" if 1e5 <= abs(value) < 1e10 else f"{value:z.5g}"


def percent(share: float) -> str:
    return f"{100 * share:.4g} %"


def interval(need: Mapping[str, Any]) -> str:
    return "{:.1f} to {:.1f} %".format(*(100 * end for end in need["interval"])) if need["interval"] else "none"


def _share(need: Mapping[str, Any], answer: Answer) -> str:
    runs = answer["check"]["runs"]
    return f"{round(need['share'] * runs)} of {runs} fresh runs (95 % interval: {interval(need)})"


def _outcome(found: Mapping[str, Any]) -> str:
    return "nothing found" if found["objective"] is None else number(found["objective"])

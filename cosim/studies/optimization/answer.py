"""From a problem to its answer: search, step back to a margin that can be shown, and check on fresh seeds."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cosim.studies import statistics
from cosim.studies.optimization.box import Candidate
from cosim.studies.optimization.flights import Flights
from cosim.studies.optimization.goal import Figures, Requirement
from cosim.studies.optimization.problem import MOST_CHECKS, Problem
from cosim.studies.optimization.search import Search, step_back

FORMAT = 1

Answer = dict[str, Any]
"""What ``optimum.json`` holds."""

_LIMIT_MOVED, _SHARE_LOWERED = 0.2, 0.2
_USUAL_STEPS_BACK = 5


def find_answer(problem: Problem, flights: Flights) -> Answer:
    return _Solver(problem, flights).answer()


def fresh_runs(answer: Answer, table: pd.DataFrame) -> pd.DataFrame:
    """The rows of the answer's check."""
    first = answer["check"]["first_run"]
    return table[table["run"].between(first, first + answer["check"]["runs"] - 1)]


class _Solver:
    def __init__(self, problem: Problem, flights: Flights) -> None:
        self._problem, self._flights, self._goal, self._box = problem, flights, problem.goal, problem.box
        self._search = Search(
            self._box,
            lambda some: flights.fly(some, problem.search_repeats),
            problem.most_candidates,
            problem.file.seed,
        )
        self._binding: set[Requirement] = set()

    def answer(self) -> Answer:
        goal, search = self._goal, self._search
        with self._flights.stage("search", search.expected_candidates * len(self._problem.search_repeats)):
            search.solve(goal)
            self._flights.stop_if_all_failed()
            self._binding = search.binding(goal)
            changes = [
                (need, new) for need in goal.requirements if need in self._binding for new in self._changes(need)
            ]
            for change in changes:
                search.solve_roughly(goal.changing(*change))
        searched = search.best(goal)
        found = not search.standing(goal, searched).shortfall
        best, repeats, checks = self._checked(searched, found)
        figures = self._fly(best, repeats)
        feasible = found and not goal.standing(figures).shortfall
        runs = self._flights.runs(best, repeats)
        return {
            "format": FORMAT,
            "name": self._problem.file.name,
            "feasible": feasible,
            "best": self._box.keys(best) if feasible else None,
            "objective": goal.objective.value(figures) if feasible else None,
            "requirements": {need.column: self._standing_of(need, figures) for need in goal.requirements},
            "closest": None if feasible else self._box.keys(best),
            "at_range_end": self._box.at_ends(best),
            "check": {"first_run": runs.start, "runs": len(runs), "attempts": checks},
            "search": self._best_with(None, None) | {"candidates": len(search.flown), "settled": search.settled},
            "trade_offs": [
                {"requirement": need.column, "changed_to": new and str(new), "share": new and new.share}
                | self._best_with(need, new)
                for need, new in changes
            ],
        }

    def _changes(self, need: Requirement) -> Iterator[Requirement | None]:
        """Tighter, looser, and in fewer runs. A verdict has no limit to move, so it is dropped."""
        if need.verdict is None:
            yield from (need.widened(by) for by in (-_LIMIT_MOVED, _LIMIT_MOVED) if need.low < need.high or by > 0)
        if len(self._problem.search_repeats) > 1 and need.share > 1.5 * _SHARE_LOWERED:
            yield replace(need, share=round(need.share - _SHARE_LOWERED, 9))
        if need.verdict is not None:
            yield None

    def _checked(self, best: Candidate, found: bool) -> tuple[Candidate, range, int]:
        """The answer, the repeats of its last check, and the number of checks.

        The search ends on the very edge of what its few draws allow, where fresh ones would fail as often as not.
        """
        problem, goal = self._problem, self._goal
        if not problem.disturbed:
            return best, problem.search_repeats, 0
        size = problem.file.check_repeats
        for checks in range(1, MOST_CHECKS + 1):
            check, sure = problem.later_repeats(checks), False
            if found and goal.requirements:
                with self._flights.stage("margin", _USUAL_STEPS_BACK * checks * size):
                    best, sure = self._with_margin(best, range(problem.later_repeats(0).start, check.start))
            with self._flights.stage("check", size):
                # Another try must be with a safer design, never for better luck.
                if not goal.standing(self._fly(best, check)).shortfall or not sure:
                    break
        return best, check, checks

    def _with_margin(self, best: Candidate, repeats: range) -> tuple[Candidate, bool]:
        def shortfall(candidate: Candidate) -> float:
            return self._goal.standing(self._fly(candidate, repeats), surely=True).shortfall

        self._binding |= self._goal.unmet(self._fly(best, repeats), surely=True)
        best = step_back(self._box, best, self._search.safest(self._goal), shortfall)
        return best, not shortfall(best)

    def _fly(self, candidate: Candidate, repeats: range) -> Figures:
        return self._flights.fly([candidate], repeats)[0]

    def _standing_of(self, need: Requirement, figures: Figures) -> dict[str, Any]:
        passed = need.margins(figures) >= 0
        # The draws differ, so each run is an observation of its own.
        share = statistics.rate(passed, np.arange(len(passed)))
        return {
            "condition": str(need),
            "required_share": need.share,
            "share": share.value,
            "interval": None if math.isnan(share.low) else [share.low, share.high],
            "met": need.room(figures) >= 0,
            "binds": need in self._binding,
        }

    def _best_with(self, old: Requirement | None, new: Requirement | None) -> dict[str, Any]:
        """On the search's own draws."""
        goal = self._goal.changing(old, new) if old else self._goal
        shortfall, cost = self._search.standing(goal, best := self._search.best(goal))
        if shortfall:
            return {"best": None, "objective": None}
        return {"best": self._box.keys(best), "objective": goal.objective.sign * cost}

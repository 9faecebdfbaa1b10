"""Reads a problem: its ranges, its goal, and the study that supplies its scenario and draws."""

from __future__ import annotations

import logging
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cosim.errors import InputError
from cosim.inputs.scenario.files import Tree, check_format, did_you_mean, find, read_toml
from cosim.inputs.scenario.loader import checked
from cosim.studies.design.schedule import Schedule
from cosim.studies.design.study import Study, StudyLike, dotted, plain, study_of, with_full_paths
from cosim.studies.optimization.box import Box
from cosim.studies.optimization.goal import PITCH_ERROR, Goal, Objective, Requirement
from cosim.studies.optimization.schema import FORMAT, Limits, ProblemFile, Range
from cosim.studies.storage.table import FLAGS, is_figure

MOST_CHECKS = 3
_MOST_KEYS, _CANDIDATES_A_KEY = 10, 500
_SETTINGS = ("scenario", "quantile", "repeats", "check_repeats", "max_candidates", "seed", "timeout_s")
"""The problem's own keys that an override can set."""
_VERDICTS = (*FLAGS, "landing.bottomed", "landing.body_strike")


@dataclass(frozen=True)
class Problem:
    file: ProblemFile
    """As written, with the overrides worked in and all keys dotted."""
    box: Box
    goal: Goal
    corners: Study
    """The corners of the box, with as many repeats as the search and its checks can need."""
    disturbed: bool
    """Whether anything is drawn. If not, a candidate is one run, and there are no fresh seeds."""

    @property
    def most_candidates(self) -> int:
        return self.file.max_candidates or _CANDIDATES_A_KEY * len(self.box.ranges)

    @property
    def search_repeats(self) -> range:
        return range(self.file.repeats if self.disturbed else 1)

    def later_repeats(self, block: int) -> range:
        """Block 0 sets the answer's margin, and each further one is a check."""
        start = self.file.repeats + block * self.file.check_repeats
        return range(start, start + self.file.check_repeats)

    def check_columns(self, columns: list[str]) -> None:
        """``columns`` are the results that a run has."""
        source, objective = self.corners.source, self.goal.objective
        figures = [name for name in columns if is_figure(name) and name not in _VERDICTS]
        if not objective.is_key and objective.column not in figures:
            hint = did_you_mean(objective.column, [*self.box.ranges, *figures])
            verb = "maximize" if objective.maximize else "minimize"
            raise InputError(f"{source}: {verb}: {objective.column} is no key of [search] and no numeric result{hint}")
        for need in self.goal.requirements:
            where = f"{source}: require.{need.column}"
            if need.column not in (*figures, *_VERDICTS):
                hint = did_you_mean(need.column, [*figures, *_VERDICTS]) or f"; {PITCH_ERROR} and clean are"
                raise InputError(f"{where} is no numeric result and no verdict{hint}")
            if need.verdict is not None and need.column in figures:
                raise InputError(f"{where} is a number, so it needs within = [low, high], at_least or at_most")
        if objective.column in (PITCH_ERROR, "landing.roll_deg") and not (objective.by_magnitude or objective.maximize):
            note = '%s: %s has a sign, so its least is its most negative; for its size, write "abs(%s)"'
            logging.getLogger("cosim").warning(note, source, objective.column, objective.column)


def load_problem(problem: StudyLike, overrides: Mapping[str, Any] | None = None) -> Problem:
    """A built-in name, a TOML file, or its tables as a mapping. An override pins a key, even a searched one."""
    if isinstance(problem, Mapping):
        source, folder, tree = "problem", Path.cwd(), plain(problem)
    else:
        path = find(problem if isinstance(problem, str) else Path(problem), "problems", "problem")
        source, folder, tree = str(problem), path.resolve().parent, {"name": path.stem, **read_toml(path)}
    check_format(tree, source, FORMAT)
    if sweeping := sorted(tree.keys() & {"vary", "cases"}):
        raise InputError(f"{source}: [{sweeping[0]}] belongs to a study; a problem has [search], [random] and [set]")
    pinned = with_full_paths(dotted(plain(overrides or {})), Path.cwd())
    file = checked(ProblemFile, tree | {key: pinned.pop(key) for key in _SETTINGS if key in pinned}, source)

    def unpinned(table: Tree) -> Tree:
        return {key: value for key, value in _innermost(table).items() if key not in pinned}

    tables = {
        "set": dotted(file.set) | pinned,
        "search": unpinned(file.search),
        "random": unpinned(file.random),
        "require": _innermost(file.require),
    }
    file = file.model_copy(update=tables)
    box = _box(file, source)
    goal = Goal(_objective(file, source), tuple(_requirement(*item, source) for item in file.require.items()))
    if goal.objective.is_key and not goal.requirements:
        raise InputError(f"{source}: has no [require], so the best {goal.objective.column} is the end of its range")

    def corners(repeats: int) -> Study:
        ends = zip(*(box.candidate([end] * len(box.ranges)) for end in (0, 1)), strict=True)
        shared = file.model_dump(include={"name", "description", "scenario", "seed", "timeout_s", "set", "random"})
        return study_of(
            shared | {"vary": dict(zip(box.ranges, map(list, ends), strict=True)), "repeats": repeats}, source, folder
        )

    disturbed = _is_disturbed(corners(1))
    return Problem(
        file, box, goal, corners(file.repeats + (1 + MOST_CHECKS) * file.check_repeats if disturbed else 1), disturbed
    )


def _innermost(table: Tree) -> Tree:
    """Each innermost table under its dotted key."""
    flat: Tree = {}
    for key, value in table.items():
        if isinstance(value, dict) and any(isinstance(inner, dict) for inner in value.values()):
            flat |= {f"{key}.{rest}": inner for rest, inner in _innermost(value).items()}
        else:
            flat[key] = value
    return flat


def _box(file: ProblemFile, source: str) -> Box:
    if not 1 <= len(file.search) <= _MOST_KEYS:
        example = '"track.angle_deg" = { from = 10, to = 30 }'
        raise InputError(f"{source}: [search] needs 1 to {_MOST_KEYS} keys that are not pinned, such as {example}")
    for key, written in file.search.items():
        if other := next((table for table in ("set", "random") if key in getattr(file, table)), None):
            raise InputError(f"{source}: {key} is in both [{other}] and [search]; keep one")
        if key == "simulation.seed":
            raise InputError(f"{source}: search.{key}: a seed is luck, and cannot be designed")
        if not isinstance(written, dict):
            raise InputError(f"{source}: search.{key}: write {{ from = low, to = high }}")
    return Box({key: checked(Range, written, f"{source}: search.{key}") for key, written in file.search.items()})


def _objective(file: ProblemFile, source: str) -> Objective:
    if (name := file.minimize or file.maximize) is None or (file.minimize and file.maximize):
        raise InputError(f"{source}: needs one of minimize and maximize, with a searched key or a result")
    magnitude = re.fullmatch(r"abs\( *(.+?) *\)", name)
    column = magnitude[1] if magnitude else name
    return Objective(column, bool(file.maximize), column in file.search, bool(magnitude), file.quantile)


def _requirement(column: str, written: Any, source: str) -> Requirement:
    if not isinstance(written, dict):
        example = "{ within = [-5, 5], share = 0.95 }, or for a verdict { is = true, share = 0.95 }"
        raise InputError(f"{source}: require.{column}: write a table, such as {example}")
    limits = checked(Limits, written, f"{source}: require.{column}")
    if ends := limits.ends():
        return Requirement(column, limits.share, *ends)
    return Requirement(column, limits.share, verdict=limits.is_ is not False)


def _is_disturbed(corners: Study) -> bool:
    """The last corner has the greatest of any searched noise."""
    schedule = Schedule(corners)
    try:
        scenario = schedule.task(corners.runs - 1).jump().scenario
    except InputError:
        return False  # the check of all corners will say which, and why
    noises = (scenario.launch.jitter_sigma, *vars(scenario.sensors).values(), *vars(scenario.uncertainty).values())
    return bool(corners.random) or any(noises)

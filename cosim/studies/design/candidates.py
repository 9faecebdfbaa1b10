"""The runs of an optimisation, whose cells are not known beforehand."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from cosim.inputs.scenario.files import Tree
from cosim.studies.design.schedule import Schedule
from cosim.studies.design.study import Axis


class CandidateSchedule(Schedule):
    """A schedule with one axis, which grows as the search goes. Only some repeats of each candidate are run."""

    def __init__(self, corners: Schedule, candidates: Iterable[Tree] = ()) -> None:
        self.candidates: list[Tree] = []
        self._axis = Axis("candidate", [], self.candidates, named=True)
        super().__init__(replace(corners.study, axes=(self._axis,)), corners.bases)
        for keys in candidates:
            self.add(keys)

    def add(self, keys: Tree) -> int:
        """Gives the candidate's number."""
        self._axis.labels.append(number := len(self.candidates))
        self.candidates.append(keys)
        return number

    def inputs(self, run: int) -> dict[str, Any]:
        inputs = super().inputs(run)
        number: int = inputs["candidate"]
        return {"run": run, "candidate": number} | self.candidates[number] | inputs

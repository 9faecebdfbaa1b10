"""A finished study of the paper's matrix, from which claims pick their cells."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from cosim.runs.record import Record
from cosim.studies.design.schedule import Schedule
from cosim.studies.paper.certified import certified
from cosim.studies.replay import Replay

Label = str | float | bool
Cell = Mapping[str, Label]

PITCH_ERROR = "landing.pitch_error_deg"


@dataclass
class Runs:
    schedule: Schedule
    table: pd.DataFrame
    folder: Path
    _replayed: dict[int, Record] = field(default_factory=dict)

    def column(self, key: str) -> pd.Series:
        """One of the table's, or ``certified``, or the band of the total ``attitude error``."""
        if key == "attitude error":
            total = np.hypot(self.table[PITCH_ERROR], self.table["landing.roll_deg"])
            return pd.cut(total, [0, 5, 15, math.inf], right=False, labels=["under 5°", "5 to 15°", "over 15°"])
        return self._certified if key == "certified" else self.table[key]

    @cached_property
    def _certified(self) -> pd.Series:
        return certified(self.schedule, self.table)

    def rows(self, cell: Cell) -> pd.DataFrame:
        chosen = pd.Series(True, self.table.index)
        for key, label in cell.items():
            chosen &= self.column(key) == label
        return self.table[chosen]

    def median_run(self, rows: pd.DataFrame) -> Record | None:
        """The run with the median pitch error, simulated again for its trace. None if no run landed."""
        errors = rows[PITCH_ERROR].abs().dropna().sort_values(kind="stable")
        if errors.empty:
            return None
        run = int(rows["run"][errors.index[len(errors) // 2]])
        if run not in self._replayed:
            self._replayed[run] = Replay(self.folder, run).run()
        return self._replayed[run]

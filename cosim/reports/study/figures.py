"""The results that a report shows, and how each is named and estimated."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import pandas as pd

from cosim.studies import statistics
from cosim.studies.design.study import Study
from cosim.studies.storage.table import FAILED, FLAGS

_UNITS = {"deg": "°", "dps": "°/s", "mps": "m/s", "radps": "rad/s", "m": "m", "s": "s", "g": "g", "kj": "kJ"}
_UNITS |= {"kw": "kW"}
_BY_MAGNITUDE = ("landing.pitch_error_deg", "landing.roll_deg")
_NEGLIGIBLE = 1e-3


@dataclass(frozen=True)
class Figure:
    """A numeric column, summed up by its median; or a verdict, summed up by its rate in per cent."""

    column: str

    @property
    def is_rate(self) -> bool:
        return self.column in FLAGS

    @property
    def label(self) -> str:
        if self.is_rate:
            return f"{self.column.replace('_', '-').capitalize()} landings (%)"
        name, _, unit = self.column.rpartition("_")
        if unit not in _UNITS:
            return self.column.replace(".", " ").replace("_", " ").capitalize()
        words = name.replace(".", " ").replace("_", " ").capitalize()
        return (f"|{words}|" if self.column in _BY_MAGNITUDE else words) + f" ({_UNITS[unit]})"

    def values(self, rows: pd.DataFrame) -> pd.Series:
        values = rows[self.column].astype(float)
        return values * 100 if self.is_rate else values.abs() if self.column in _BY_MAGNITUDE else values

    def middle(self, rows: pd.DataFrame) -> float:
        values = self.values(rows).dropna()
        return float(values.mean() if self.is_rate else values.median())

    def estimate(self, cell: pd.DataFrame) -> statistics.Estimate:
        """From the repeats of one cell."""
        if not self.is_rate:
            return statistics.median(self.values(cell))
        return statistics.Estimate(*(100 * share for share in statistics.rate(cell[self.column], motion(cell))))


def shown_figures(study: Study, table: pd.DataFrame) -> list[Figure]:
    """The study's first figure, and those of its others and of the landing rates that vary."""
    first, *others = map(Figure, (*study.file.figures, "safe", "clean"))
    finished = table[table["outcome"] != FAILED]
    varying = [f for f in others if f.values(finished).max() - f.values(finished).min() > _NEGLIGIBLE]
    return [first] * bool(first.values(table).count()) + varying


def motion(cell: pd.DataFrame) -> pd.DataFrame:
    """What the car did in each repeat that finished, by which to tell whether the repeats differ."""
    columns = [name for name in cell if name.startswith(("takeoff.", "flight.", "landing.", "simulated_s"))]
    return cell.loc[cell["outcome"] != FAILED, columns]


def label_text(label: Any) -> str:
    return (
        label if isinstance(label, str) else str(label).lower() if label is True or label is False else f"{label:.10g}"
    )

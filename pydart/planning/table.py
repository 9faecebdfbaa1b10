"""A predictor's answers as plain data, for a host that has no model of the car."""

from __future__ import annotations

import hashlib
from dataclasses import astuple
from itertools import chain
from typing import Any

from pydart.control.forecast import RunUpPlan, Takeoff
from pydart.control.setup import Setup
from pydart.planning.choice import FullStateSettings, search
from pydart.planning.predictor import Predictor, Spread, hop_grid, plan_grid


def tabulate(setup: Setup, predictor: Predictor, settings: FullStateSettings) -> dict[str, Any]:
    """All that the gate will ask, fit for JSON. The spread is that of the plan which it would choose."""
    grid, spread = plan_grid(setup), search(setup, predictor, settings).spread
    return {
        "fingerprint": _fingerprint(setup, settings),
        "takeoffs": [(plan, predictor.predict(plan)) for plan in chain(*grid, *hop_grid(grid, predictor))],
        "spread": spread,
    }


class TakeoffTable:
    """The predictor that ``tabulate`` wrote down. It holds for that car and track alone."""

    def __init__(self, table: dict[str, Any] | None, setup: Setup, settings: FullStateSettings) -> None:
        if not table or table["fingerprint"] != _fingerprint(setup, settings):
            raise ValueError("the full-state gate has no table of takeoffs for this car and track; export it again")
        self._takeoffs = {
            RunUpPlan(*plan): Takeoff(*takeoff) if takeoff else None for plan, takeoff in table["takeoffs"]
        }
        self._spread = Spread(*table["spread"])

    def predict(self, plan: RunUpPlan) -> Takeoff | None:
        if plan not in self._takeoffs:
            fastest = max(self._takeoffs).speed
            raise ValueError(f"the table of takeoffs ends at {fastest:.1f} m/s; export it again with a higher request")
        return self._takeoffs[plan]

    def spread(self, plan: RunUpPlan) -> Spread:
        return self._spread


def _fingerprint(setup: Setup, settings: FullStateSettings) -> str:
    def text(value: Any) -> str:
        return " ".join(map(text, value)) if isinstance(value, tuple) else f"{value or 0:.7g}"

    figures = astuple(setup.vehicle), astuple(setup.track), setup.step, settings.wheel_speed_guard
    return hashlib.sha256(text(figures).encode()).hexdigest()[:16]

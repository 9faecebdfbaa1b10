"""The differences between two logs that are aligned at takeoff."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from cosim.errors import InputError
from cosim.studies.logs.log import CONTACT, Log, Series, is_mirrored
from cosim.studies.logs.takeoff import Flight

_STATE = ("ground_speed_mps", "speed_mps", "pitch_deg", "roll_deg", "pitch_rate_dps")
_TURNS = ("roll_deg", "yaw_deg")


@dataclass(frozen=True)
class Comparison:
    logs: tuple[Log, Log]
    flights: tuple[Flight, Flight]
    pairs: dict[str, tuple[Series, Series]]
    """The common signals, on the time since takeoff."""

    def figures(self) -> dict[str, Any]:
        """Each difference is the second log's figure minus the first's."""
        durations = [flight.touchdown and flight.touchdown - flight.takeoff for flight in self.flights]
        aloft = [flight.last_aloft - flight.takeoff for flight in self.flights if flight.last_aloft is not None]
        differences = {name: _difference(name, *pair) for name, pair in self.pairs.items()}
        return {
            "inputs": [describe(log, flight) for log, flight in zip(self.logs, self.flights, strict=True)],
            "takeoff": self._states([flight.takeoff for flight in self.flights]),
            "flight": _side_by_side({"time_s": durations}),
            "landing": self._states([flight.last_aloft for flight in self.flights]),
            "signals": {
                name: {"flight": _spread(series.between(0, min(aloft, default=np.inf))), "whole": _spread(series)}
                for name, series in differences.items()
            },
            "warnings": [
                f"{name} has opposite signs in the two; check the log's axes"
                for name, series in differences.items()
                if is_mirrored(*(one.at(series.time) for one in self.pairs[name]))
            ],
        }

    def _states(self, times: list[float | None]) -> dict[str, Any]:
        return _side_by_side(
            {
                name: [
                    None if time is None else float(log.signals[name].at(time))
                    for log, time in zip(self.logs, times, strict=True)
                ]
                for name in _STATE
                if all(name in log.signals for log in self.logs)
            }
        )


def compare(logs: tuple[Log, Log], flights: tuple[Flight, Flight]) -> Comparison:
    first, second = logs
    pairs = {}
    for name in first.signals:
        if name != CONTACT and name in second.signals and (name in first.recorded or name in second.recorded):
            one, other = (
                Series(log.signals[name].time - flight.takeoff, log.signals[name].values)
                for log, flight in zip(logs, flights, strict=True)
            )
            if len(_difference(name, one, other).time):
                pairs[name] = one, other
    if not pairs:
        raise InputError(
            f"{first.name} and {second.name} have no signal in common around takeoff; "
            f"{second.name} has {', '.join(list(second.recorded)[:6])}"
        )
    return Comparison(logs, flights, pairs)


def describe(log: Log, flight: Flight) -> dict[str, Any]:
    return {
        "name": log.name,
        "takeoff_s": flight.takeoff,
        "touchdown_s": flight.touchdown,
        "takeoff_from": flight.source,
        "notes": log.notes,
    }


def _difference(name: str, first: Series, second: Series) -> Series:
    """At the sparser one's samples, so that only the denser one is interpolated."""
    time = max(first, second, key=lambda series: series.interval).time
    values = second.at(time) - first.at(time)
    shared = np.isfinite(values)
    return Series(time[shared], (values[shared] + 180) % 360 - 180 if name in _TURNS else values[shared])


def _spread(difference: Series) -> dict[str, float] | None:
    if not len(difference.time):
        return None
    worst = np.abs(difference.values).argmax()
    return {
        "mean": float(difference.values.mean()),
        "rms": float(np.sqrt(np.mean(difference.values**2))),
        "greatest": float(difference.values[worst]),
        "greatest_at_s": float(difference.time[worst]),
    }


def _side_by_side(figures: dict[str, list[float | None]]) -> dict[str, Any]:
    table = {}
    for name, values in figures.items():
        first, second = (None if value is None or np.isnan(value) else value for value in values)
        if name in _TURNS:
            first, second = (value and (value + 180) % 360 - 180 for value in (first, second))
        difference = None if first is None or second is None else second - first
        table[name] = {"first": first, "second": second, "difference": difference}
    return table

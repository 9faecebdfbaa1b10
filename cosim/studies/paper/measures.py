"""The figures that a claim can be about, by name."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from cosim.inputs.scenario.jump import prepare
from cosim.master.scoring.score import CLEAN_PITCH_DEG
from cosim.master.signals import WHEELS
from cosim.runs.record import Record
from cosim.studies.paper.certified import certified
from cosim.studies.paper.runs import PITCH_ERROR, Runs
from cosim.studies.paper.verdicts import ANGLE, DISTANCE, LOAD, RATE, SHARE, SPEED, SPIN, TIME, Kind

_SPUN_UP = 0.98
"""The share of its top speed at which a wheel counts as saturated."""
_AUTHORS_WHEELS_DOWN = 3


class Measure(NamedTuple):
    label: str
    kind: Kind
    values: Callable[[Runs, pd.DataFrame], pd.Series]
    """One for each of the rows; or one in all, if it is read from the median run's trace."""
    summary: str = "median"

    def of(self, runs: Runs, rows: pd.DataFrame) -> float:
        values = self.values(runs, rows).dropna()
        return float(values.agg(self.summary)) if len(values) else math.nan


def _column(label: str, kind: Kind, name: str, summary: str = "median") -> Measure:
    return Measure(label, kind, lambda _, rows: rows[name], summary)


def _magnitude(label: str, kind: Kind, name: str) -> Measure:
    return Measure(label, kind, lambda _, rows: rows[name].abs())


def _share(label: str, holds: Callable[[pd.DataFrame], pd.Series]) -> Measure:
    return Measure(label, SHARE, lambda _, rows: 100.0 * holds(rows), "mean")


def _certified(label: str, own_torque: bool) -> Measure:
    return Measure(
        label, SHARE, lambda runs, rows: 100.0 * certified(runs.schedule, rows, own_torque=own_torque), "mean"
    )


def _traced(label: str, kind: Kind, read: Callable[[Record], float]) -> Measure:
    def values(runs: Runs, rows: pd.DataFrame) -> pd.Series:
        return pd.Series([read(result) if (result := runs.median_run(rows)) else math.nan])

    return Measure(label, kind, values)


def _error_from_target(runs: Runs, rows: pd.DataFrame) -> pd.Series:
    targets = rows["run"].map(lambda run: math.degrees(runs.schedule.task(run).jump().setup.target_pitch))
    return (rows["landing.pitch_deg"] - targets).abs()


def _spun_up(result: Record) -> pd.Series:
    speed = result.trace["wheel_speed_fl_radps"]
    return result.trace[speed >= _SPUN_UP * speed.max()].iloc[0]


def _from_touchdown(result: Record) -> pd.DataFrame:
    """From the last sample before contact, with the count of wheels on the ground."""
    trace, distance = result.trace, result.summary["landing"]["distance_m"]
    last = (trace["x_m"] - prepare(result.jump.scenario).track.lip_x - distance).abs().idxmin()
    return trace.assign(wheels_down=sum(trace[f"wheel_load_{wheel}_n"] > 0 for wheel in WHEELS)).loc[last:]


def _error_after_impact(result: Record) -> float:
    """As the authors' scripts read it on raised ground: with three wheels down, against the constant target."""
    down = _from_touchdown(result).query(f"wheels_down >= {_AUTHORS_WHEELS_DOWN}")
    target = math.degrees(prepare(result.jump.scenario).setup.target_pitch)
    return abs(float(down["pitch_deg"].iloc[0]) - target) if len(down) else math.nan


def _yaw_until_down(result: Record) -> float:
    """As the authors' scripts count it: from the launch until three wheels are down, through any lesser contact."""
    down = _from_touchdown(result).query(f"wheels_down >= {_AUTHORS_WHEELS_DOWN}")
    return float(result.trace["yaw_deg"].loc[: down.index[0] if len(down) else None].abs().max())


MEASURES = {
    "pitch-error": _magnitude("pitch error", ANGLE, PITCH_ERROR),
    "worst-overshoot": _column("most nose-down pitch error", ANGLE, PITCH_ERROR, "min"),
    "error-from-target": Measure("pitch error from the constant target", ANGLE, _error_from_target),
    "roll": _magnitude("landing roll", ANGLE, "landing.roll_deg"),
    "peak-roll": _column("peak roll in flight", ANGLE, "flight.max_roll_deg"),
    "yaw": _column("yaw drift", ANGLE, "flight.yaw_drift_deg"),
    "takeoff-pitch": _column("takeoff pitch", ANGLE, "takeoff.pitch_deg"),
    "takeoff-rate": _column("takeoff pitch rate", RATE, "takeoff.pitch_rate_dps"),
    "takeoff-speed": _column("takeoff speed", SPEED, "takeoff.speed_mps"),
    "airtime": _column("airtime", TIME, "flight.time_s"),
    "landing-rate": _column("pitch rate at touchdown", RATE, "landing.pitch_rate_dps"),
    "touchdown-speed": _column("touchdown speed", SPEED, "landing.speed_mps"),
    "peak-load": _column("peak deceleration", LOAD, "landing.peak_g"),
    "stop-distance": _column("stop before the lip", DISTANCE, "gate.stop_distance_m"),
    "least-speed": _column("least speed that clears the gap", SPEED, "gate.v_min_mps"),
    "on-target": _share("on-target landings", lambda rows: rows["on_target"]),
    "safe": _share("safe landings", lambda rows: rows["safe"]),
    "clean": _share("clean landings", lambda rows: rows["on_target"] & (rows[PITCH_ERROR].abs() <= CLEAN_PITCH_DEG)),
    "certified": _certified("takeoffs certified with the paper's a_θ", own_torque=False),
    "assured": _certified("takeoffs certified with the car's least torque", own_torque=True),
    "overshot": _share("landings over 5° nose-down", lambda rows: rows[PITCH_ERROR] < -CLEAN_PITCH_DEG),
    "tumbled": _share("tumbles", lambda rows: rows["crash"] == "tumble"),
    "no-go": _share("no-go decisions", lambda rows: rows["outcome"] == "no-go"),
    "spin-up-time": _traced("time to saturate the wheels", TIME, lambda result: float(_spun_up(result)["time_s"])),
    "top-spin": _traced("top wheel speed", SPIN, lambda result: float(result.trace["wheel_speed_fl_radps"].max())),
    "roll-rate": _traced("roll rate at saturation", RATE, lambda result: abs(float(_spun_up(result)["roll_rate_dps"]))),
    "world-roll": _traced(
        "landing roll from the horizontal, median run",
        ANGLE,
        lambda result: abs(float(_from_touchdown(result)["roll_deg"].iloc[0])),
    ),
    "yaw-until-down": _traced("yaw until three wheels are down", ANGLE, _yaw_until_down),
    "error-after-impact": _traced("pitch error with three wheels down, median run", ANGLE, _error_after_impact),
}

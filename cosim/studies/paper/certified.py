"""Which runs Theorem 3 certifies, from their measured takeoffs and flight times."""

from __future__ import annotations

import math
from dataclasses import replace

import pandas as pd

from cosim.studies.certification.problem import Question, pose
from cosim.studies.design.schedule import Schedule
from pydart.theory import certify_pitch

_PAPER_ACCELERATION = math.radians(135)
"""The paper's a_θ: four wheels of 1200 N·m, with none of it spent on spinning up a rotor."""


def certified(schedule: Schedule, rows: pd.DataFrame, *, own_torque: bool = False) -> pd.Series:
    """For the exact terminal pair, with the car's budgets, and the paper's a_θ or the least that the car has."""

    def holds(row: dict[str, float]) -> bool:
        if math.isnan(row["flight.time_s"]):
            return False
        jump = schedule.task(int(row["run"])).jump()
        asked = dict.fromkeys(Question.model_fields, 0.0) | {
            "flight_time_s": row["flight.time_s"],
            "target_deg": math.degrees(jump.setup.target_pitch),
            **{key: row[f"takeoff.{key}"] for key in ("pitch_deg", "pitch_rate_dps", "wheel_speed_radps")},
        }
        problem = pose(Question(**asked), jump.scenario.vehicle)
        authority = problem.assured if own_torque else replace(problem.assured, acceleration=_PAPER_ACCELERATION)
        return bool(certify_pitch(problem.pitch, problem.rate, authority, problem.target))

    return pd.Series(map(holds, rows.to_dict("records")), rows.index, dtype=bool)

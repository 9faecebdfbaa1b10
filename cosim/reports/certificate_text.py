"""A verdict in words."""

from __future__ import annotations

from cosim.studies.certification.problem import Question
from cosim.studies.certification.verdict import Verdict


def headline(verdict: Verdict) -> str:
    if verdict["certified"]:
        return "certified" + ("" if verdict["safe"] else ", but not for every state within the uncertainty")
    if verdict["impossible"]:
        return f"provably impossible: {_why_impossible(verdict)}"
    one_bound = verdict["acceleration_dps2"] == verdict["peak_acceleration_dps2"]
    prospect = "some other control can land it" if one_bound else "a landing is not ruled out"
    return f"not certified: the {verdict['failing']} condition fails, but {prospect}"


def details(question: Question, verdict: Verdict) -> list[tuple[str, str]]:
    accelerations = dict.fromkeys(f"{verdict[key]:.0f}" for key in ("acceleration_dps2", "peak_acceleration_dps2"))
    rows = [
        ("car", f"{verdict['vehicle']}, wheels at {verdict['wheel_speed_radps']:z.1f} rad/s"),
        (
            "authority",
            f"{verdict['budget_up_dps']:.1f} °/s nose-up, {verdict['budget_down_dps']:.1f} °/s nose-down, "
            f"at {' to '.join(accelerations)} °/s²",
        ),
    ]
    if undriven := verdict["undriven_budget_dps"]:
        rows.append(
            ("undriven wheels", f"{undriven:.1f} °/s of that is from braking them, which the margins leave out")
        )
    for (key, margin), unit in zip(verdict["margins"].items(), (" °/s", " °/s", " s", "°"), strict=True):
        if margin is not None:
            condition = key.rpartition("_")[0]
            fails = margin < 0 and not verdict["certified"]
            rows.append((condition, f"margin {margin:+z.2f}{unit}{', fails' * fails}"))
    for name, ends in verdict["pitch_range_deg"].items():
        pitches = f"takeoff pitch {ends[0]:z.1f}° to {ends[1]:z.1f}°" if ends else "no takeoff pitch"
        rows.append((f"{name} set", f"{pitches} at {question.pitch_rate_dps:zg} °/s"))
    if safest := verdict["safest"]:
        rows.append(("safest takeoff", "{pitch_deg:z.1f}° at {pitch_rate_dps:z.1f} °/s".format(**safest)))
    return rows


def _why_impossible(verdict: Verdict) -> str:
    if verdict["failing"] in ("rate_up", "rate_down"):
        direction, short = verdict["failing"].removeprefix("rate_"), -verdict["margins"][f"{verdict['failing']}_dps"]
        if (direction == "down") == (verdict["wheel_speed_radps"] > 0):
            short -= verdict["undriven_budget_dps"]
        if short > 0:
            return f"the nose-{direction} budget is {short:.3g} °/s short, whatever the torque"
    if verdict["pitch_range_deg"]["exact"] is None:
        return "the flight is too short for the motors to reach the target rate"
    return "the motors cannot reach both the target pitch and the target rate"

"""Certified, not certified or provably impossible, and by how much."""

from __future__ import annotations

import math
from typing import Any

import pydart
from cosim.studies.certification.problem import Problem

Verdict = dict[str, Any]


def judge(problem: Problem) -> Verdict:
    """In degrees. Every key is always there; what does not exist is None."""
    pitch, rate, assured, target = problem.pitch, problem.rate, problem.assured, problem.target
    certificate = pydart.certify_pitch(pitch, rate, assured, target)
    exact = pydart.reachable_pitch_interval(rate, problem.utmost, target)
    safe = pydart.safe_pitch_interval(rate, assured, target, problem.uncertainty)
    undriven = problem.utmost.budget_up + problem.utmost.budget_down - (assured.budget_up + assured.budget_down)
    impossible = not (certificate.certified or exact.contains(pitch))
    return {
        "verdict": "certified" if certificate.certified else "impossible" if impossible else "not-certified",
        "certified": certificate.certified,
        "impossible": impossible,
        "safe": safe.contains(pitch),
        "failing": certificate.failing or None,
        "wheel_speed_radps": problem.wheel_speed,
        "budget_up_dps": math.degrees(problem.utmost.budget_up),
        "budget_down_dps": math.degrees(problem.utmost.budget_down),
        "undriven_budget_dps": math.degrees(undriven),
        "acceleration_dps2": math.degrees(assured.acceleration),
        "peak_acceleration_dps2": math.degrees(problem.utmost.acceleration),
        "margins": {
            "rate_up_dps": math.degrees(certificate.rate_up_margin),
            "rate_down_dps": math.degrees(certificate.rate_down_margin),
            "time_s": certificate.time_margin,
            # With the rate out of reach there is no pitch interval to be inside or outside of.
            "displacement_deg": math.degrees(certificate.displacement_margin)
            if certificate.failing in ("", "displacement")
            else None,
        },
        "pitch_range_deg": {
            "exact": _ends(*exact),
            "certified": _ends(*pydart.certified_pitch_interval(rate, assured, target)),
            "safe": _ends(*safe),
        },
        "safest": _safest(problem),
    }


def _ends(low: float, high: float) -> list[float] | None:
    return None if math.isnan(low) else [math.degrees(low), math.degrees(high)]


def _safest(problem: Problem) -> dict[str, float] | None:
    """Depth is counted in radii, so it needs both; and an empty safe set has no safest point."""
    radii = problem.uncertainty
    if not (radii.pitch_radius and radii.rate_radius):
        return None
    pitch, rate, depth = pydart.safest_takeoff(problem.assured, problem.target, radii)
    return {"pitch_deg": math.degrees(pitch), "pitch_rate_dps": math.degrees(rate)} if depth >= 0 else None

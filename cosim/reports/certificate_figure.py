"""``certificate.png``: the exact, certified and safe sets of takeoff states, with the one in question."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Ellipse

import pydart
from cosim.reports.certificate_text import headline
from cosim.reports.style import BLUE, GREY, GROUND, RED, SKY, new_figure, tidy
from cosim.studies.certification.problem import Problem, Question
from cosim.studies.certification.verdict import Verdict


def certificate_figure(question: Question, problem: Problem, verdict: Verdict) -> Figure:
    setting = (
        f"{verdict['vehicle']}, wheels at {problem.wheel_speed:z.0f} rad/s; to land at "
        f"{_within(question.target_deg, question.pitch_tolerance_deg)}° and "
        f"{_within(question.target_rate_dps, question.rate_tolerance_dps)} °/s after {question.flight_time_s:g} s"
    )
    figure = new_figure(10, 6.5, f"{headline(verdict)}\n{setting}")
    axes = figure.add_subplot()
    assured, utmost = (
        pydart.takeoff_outlines(authority, problem.target, problem.uncertainty)
        for authority in (problem.assured, problem.utmost)
    )
    for loops, label, face, edge in (
        (utmost.exact, "exact set (impossible outside)", GROUND, GREY),
        (assured.certified, "certified set", SKY, BLUE),
        (assured.safe, "safe (eroded) set", BLUE, BLUE),
    ):
        for loop in loops:
            axes.fill(*np.degrees(loop).T, facecolor=face, edgecolor=edge, linewidth=0.8)
        axes.fill([], [], facecolor=face, edgecolor=edge, label=label if loops else f"{label}: empty")
    if safest := verdict["safest"]:
        axes.plot(*safest.values(), "*", color="white", markeredgecolor="black", markersize=12, label="safest takeoff")
    state = question.pitch_deg, question.pitch_rate_dps
    axes.add_patch(Ellipse(state, 2 * question.pitch_radius_deg, 2 * question.rate_radius_dps, fill=False, color=RED))
    axes.plot(*state, "o", color=RED, markeredgecolor="white", label="this takeoff, with its uncertainty")
    axes.set_xlabel("takeoff pitch (°, nose-up positive)")
    tidy(axes, "takeoff pitch rate (°/s)")
    return figure


def _within(value: float, tolerance: float) -> str:
    return f"{value:zg} ± {tolerance:g}" if tolerance else f"{value:zg}"

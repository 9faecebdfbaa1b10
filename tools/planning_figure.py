"""Runs the study `laws-and-gates`, prints the table of docs/planning.md, and draws docs/img/laws-and-gates.png."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

import cosim
from cosim.inputs.scenario.jump import prepare
from cosim.master.scoring.flight import find_flight
from cosim.master.scoring.score import CLEAN_PITCH_DEG
from cosim.master.trace import columns_of
from cosim.reports.jump_figure import side_view
from cosim.reports.pages import figure_text
from cosim.reports.style import BLUE, GREEN, GREY, ORANGE, new_figure, tidy

_IMAGE = Path(__file__).parents[1] / "docs/img/laws-and-gates.png"
_SHOWN = (
    ("dart", "off", "DART, no gate", BLUE),
    ("dart", "speed", "DART and its speed gate", ORANGE),
    ("optimal", "full-state", "Optimal law and full-state gate", GREEN),
)
_COSTS = {
    "Pitch error (°)": "landing.pitch_error_deg",
    "Touchdown (m/s)": "landing.speed_mps",
    "Wheel slip (m/s)": "landing.wheel_slip_mps",
    "Fall (m)": "landing.fall_height_m",
    "Mean load (g)": "landing.mean_g",
    "Energy (kJ)": "landing.energy_kj",
}


def print_table(runs: pd.DataFrame) -> None:
    print("| Gate | Law | On target | Safe | Clean |", *(f"{name} |" for name in _COSTS))
    print("|---" * (5 + len(_COSTS)) + "|")
    for (gate, law), cell in runs.groupby(["gate", "controller.law"], sort=False):
        counts = (f"{cell[name].sum()} |" for name in ("on_target", "safe", "clean"))
        print(f"| {gate} | {law} |", *counts, *(f"{cell[name].median():z.1f} |" for name in _COSTS.values()))
    ours = runs[(runs["controller.law"] == "optimal") & (runs.gate == "full-state")]
    worst = ours[["landing.pitch_error_deg", "landing.speed_mps"]].abs().max()
    print("\nAt worst under ours: {:.1f}° and {:.2f} m/s".format(*worst))


def draw(runs: pd.DataFrame) -> None:
    figure = new_figure(12, 6.2, "The paper's steep lip, at a request of 22 m/s")
    grid = figure.add_gridspec(len(_SHOWN), 2, width_ratios=(2.1, 1))
    cloud = figure.add_subplot(grid[:, 1])
    for row, (law, gate, label, colour) in enumerate(_SHOWN):
        result = cosim.run("steep-lip-planned", {"controller.law": law, "gate.mode": gate, "simulation.roll_out_s": 0})
        axes, jump, landing = figure.add_subplot(grid[row, 0]), prepare(result.scenario), result.summary["landing"]
        flight = find_flight(jump, columns_of(result.trace))
        side_view(axes, jump, result.trace, flight, span=(8, 80))
        axes.legend([], frameon=False)
        is_last = row == len(_SHOWN) - 1
        axes.set(ylim=(-1.5, 13), xlabel="x (m)" * is_last)
        axes.tick_params(labelbottom=is_last)
        pitch = figure_text(landing["pitch_error_deg"], 0)
        outcome = f"{result.summary['outcome']}, {pitch}° at {landing['speed_mps']:.1f} m/s"
        outcome += f", as from a fall of {landing['fall_height_m']:.1f} m"
        axes.set_title(f"{label}: {outcome}", loc="left", color=colour, fontsize=11)
        cell = runs[(runs["controller.law"] == law) & (runs.gate == gate)]
        cloud.scatter(cell["landing.speed_mps"], cell["landing.pitch_error_deg"], s=7, color=colour, alpha=0.6)
    cloud.axhspan(-CLEAN_PITCH_DEG, CLEAN_PITCH_DEG, color=GREY, alpha=0.15, linewidth=0)
    cloud.text(0.03, CLEAN_PITCH_DEG - 1, "clean", transform=cloud.get_yaxis_transform(), va="top", color=GREY)
    cloud.set(xlabel="touchdown speed (m/s)")
    cloud.set_title(f"{len(cell)} disturbed runs each", loc="left", fontsize=11)
    tidy(cloud, "pitch error at touchdown (°)")
    figure.savefig(_IMAGE, dpi=90)


if __name__ == "__main__":
    table = cosim.sweep("laws-and-gates")
    print_table(table)
    draw(table)

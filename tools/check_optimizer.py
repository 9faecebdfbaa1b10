"""Checks ``optimize`` on real jumps against brute force, and the manual's designs on seeds that no search saw.

``python -m tools.check_optimizer [PART]...`` with the parts bisection, grid, motor, truck and truck-mujoco.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import partial
from tempfile import TemporaryDirectory
from typing import Any

import cosim

PITCH, FALL = "landing.pitch_error_deg", "landing.fall_height_m"
_SEED = 18_052
"""No search and no other study has it."""

_OPTIMAL: dict[str, Any] = {"controller.law": "optimal", "simulation.roll_out_s": 0}
_ONE_KEY = (
    ("vehicle.motor.max_wheel_speed_rpm", 1500.0, 4000.0, _OPTIMAL),
    ("vehicle.motor.size", 0.5, 4.5, _OPTIMAL),
    ("vehicle.battery.max_power_kw", 100.0, 1000.0, _OPTIMAL | {"vehicle.motor.size": 3}),
)
_THREE_KEYS: dict[str, dict[str, float]] = {
    "vehicle.motor.size": {"from": 0.5, "to": 3},
    "vehicle.motor.max_wheel_speed_rpm": {"from": 2000, "to": 4000},
    "vehicle.motor.gear_ratio": {"from": 4, "to": 10},
}


def bisection() -> None:
    """The least value of one key that lands the steep lip within 5°."""
    for key, low, high, fixed in _ONE_KEY:
        search, require = {key: {"from": low, "to": high}}, {PITCH: {"within": [-5, 5]}}
        problem = {"set": fixed, "minimize": key, "search": search, "require": require}
        found = cosim.optimize(problem, progress=False).objective or float("nan")
        while high - low > 1e-5 * high:
            error = cosim.run("steep-lip", fixed | {key: (low + high) / 2}).summary["landing"]["pitch_error_deg"]
            low, high = (low, (low + high) / 2) if error is not None and abs(error) <= 5 else ((low + high) / 2, high)
        print(
            f"{key}: {found:g} against a bisection's {high:g}, {abs(found / high - 1):.2%} apart (target: within 2 %)"
        )


def grid() -> None:
    """The motor that lands the steep lip within 5° on the least peak power."""
    power = "drivetrain.peak_power_kw"
    problem = {"set": _OPTIMAL, "minimize": power, "search": _THREE_KEYS, "require": {PITCH: {"within": [-5, 5]}}}
    optimum = cosim.optimize(problem, progress=False)
    print(f"optimize: {optimum.objective} kW in {len(optimum.table):,} runs, with {optimum.best}", flush=True)
    axes = {key: span | {"count": 20} for key, span in _THREE_KEYS.items()}
    table = cosim.sweep({"set": _OPTIMAL, "vary": axes}, progress=False)
    print(f"the grid: {table[table[PITCH].abs() <= 5][power].min()} kW in {len(table):,} runs")


def motor() -> None:
    with TemporaryDirectory() as folder:
        best = cosim.optimize("smallest-motor", out=folder, progress=False).best
        runs = _fresh(f"{folder}/best.toml")
    print(f"{best}: {(runs[PITCH].abs() <= 5).sum()} of {len(runs)} within 5° (target: at least 190)")


def truck(backend: str) -> None:
    runs = _fresh("truck-disturbed", backend)
    unwound = runs["gate.wind_up_s"].fillna(0) == 0
    good = runs["clean"] & (runs[FALL] < 1.5) & (runs["landing.body_strike"] == 0) & unwound
    print(f"truck in {backend}: {good.sum()} of {len(runs)} as required (target: at least 190)")
    figures = runs[[PITCH, FALL, "landing.mean_g", "landing.bottomed", "drivetrain.peak_power_kw"]]
    print(figures.describe().round(2).to_string())


def _fresh(scenario: str, backend: str = "fmu") -> Any:
    return cosim.sweep({"scenario": scenario, "repeats": 200, "seed": _SEED}, backend=backend, progress=False)


PARTS: dict[str, Callable[[], None]] = {
    "bisection": bisection,
    "grid": grid,
    "motor": motor,
    "truck": partial(truck, "fmu"),
    "truck-mujoco": partial(truck, "mujoco"),
}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()

"""Fits the unpublished chassis figures of the `dart` preset, once, for all scenarios.

python -m tools.calibrate_chassis           # fit, and print the figures
python -m tools.calibrate_chassis --check   # compare the preset as it stands with the measurements

The preset takes all fitted figures but the skids': docs/validation.md says why.
"""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

import cosim
from cosim.inputs.scenario.loader import load_scenario
from tools.measurements import FITTED_TAKEOFFS, HELD_OUT_TAKEOFFS, PITCH_BENCH_DPS, ROLL_BENCH_DPS, Takeoff

Keys = dict[str, Any]
Figures = dict[str, float]
Ranges = dict[str, tuple[float, float, float]]
"""The least, the first guess and the most."""

BENCH_RANGES: Ranges = {"wheel_inertia_kgm2": (0.3, 0.6, 1.4)}
# The guess lies in the best valley that trials found. From the middle of the ranges the search ends in a worse one.
TAKEOFF_RANGES: Ranges = {
    "front_load_share": (0.35, 0.43, 0.6),  # From a rear engine to a front one.
    "front_ride_hz": (0.8, 1.15, 4),  # From a soft saloon to a racing car.
    "rear_ride_hz": (0.8, 3.3, 4),
    "bump_travel_m": (0.05, 0.145, 0.2),
    "skid_stiffness_npm": (1e4, 2e4, 1e6),  # From a plastic apron to a floor pan.
}

TOLERANCES = (2.5, 0.15, 0.10)
"""Pitch in degrees; pitch rate and flight time as shares."""

# Assumed, so that each damper follows its spring.
_DAMPING_RATIO, _SKID_DAMPING_TIME = 0.5, 0.1
_BENCH_STEER_DEG = 30


def takeoff(case: Takeoff, keys: Keys) -> tuple[float, float, float]:
    """Our pitch, pitch rate and flight time."""
    track = {"track.angle_deg": case.angle_deg, "track.rise_m": case.rise_m, "launch.speed_mps": case.speed_mps}
    summary = cosim.run("steep-lip", track | {"simulation.roll_out_s": 0} | keys).summary
    return summary["takeoff"]["pitch_deg"], summary["takeoff"]["pitch_rate_dps"], summary["flight"]["time_s"]


def benches(keys: Keys) -> list[float]:
    """Our bench figures. The roll rate is read as the wheels reach their limit, before the car tumbles."""
    drive = keys | {"controller.torque_fraction": 1}
    runs = [cosim.run("free-fall", drive | {"launch.wheel_speed_radps": speed}) for speed in PITCH_BENCH_DPS]
    trace = cosim.run("free-fall", drive | {"controller.steer_deg": _BENCH_STEER_DEG}).trace
    roll_rate = trace.roll_rate_dps[trace.time_s <= 0.7].max() / math.sin(math.radians(_BENCH_STEER_DEG))
    return [*(run.summary["landing"]["pitch_rate_dps"] for run in runs), roll_rate]


def fit() -> Keys:
    def bench_errors(figures: Figures) -> NDArray[np.float64]:
        return np.asarray(np.divide(benches(_vehicle_keys(figures))[:-1], list(PITCH_BENCH_DPS.values())) - 1)

    wheel = _fit(bench_errors, BENCH_RANGES, norm=2)

    def takeoff_errors(figures: Figures) -> NDArray[np.float64]:
        keys = _vehicle_keys(wheel | figures)
        return np.concatenate([_takeoff_errors(case, keys) for case in FITTED_TAKEOFFS])

    chassis = _fit(takeoff_errors, TAKEOFF_RANGES, norm=math.inf)
    return {key: float(f"{value:.3g}") for key, value in _vehicle_keys(wheel | chassis).items()}


def _takeoff_errors(case: Takeoff, keys: Keys) -> NDArray[np.float64]:
    """In tolerances."""
    assert case.pitch_deg and case.flight_time_s
    pitch, rate, time = takeoff(case, keys)
    errors = pitch - case.pitch_deg, rate / case.pitch_rate_dps - 1, time / case.flight_time_s - 1
    return np.divide(errors, TOLERANCES)


def _vehicle_keys(figures: Figures) -> Keys:
    """Ride frequencies become springs and dampers, whose physical range depends on the load."""
    car, figures = load_scenario({}).vehicle, dict(figures)
    if front := figures.get("front_load_share"):
        for axle, share in (("front", front), ("rear", 1 - front)):
            sprung, omega = share * car.mass_kg / 2 - car.unsprung_mass_kg, math.tau * figures.pop(f"{axle}_ride_hz")
            figures[f"{axle}_spring_rate_npm"] = sprung * omega**2
            figures[f"{axle}_damping_nspm"] = 2 * _DAMPING_RATIO * sprung * omega
        figures["skid_damping_nspm"] = _SKID_DAMPING_TIME * figures["skid_stiffness_npm"]
    return {f"vehicle.{name}": value for name, value in figures.items()}


def _fit(errors: Callable[[Figures], NDArray[np.float64]], ranges: Ranges, norm: float) -> Figures:
    """Searches the logarithms, and prints each figure with its standard error."""
    least, first, most = np.log(list(ranges.values())).T

    def figures_at(place: NDArray[np.float64]) -> Figures:
        return dict(zip(ranges, np.exp(least + place * (most - least)).tolist(), strict=True))

    # A takeoff is read on a sample, so the errors have steps. The simplex method needs no slopes.
    start = (first - least) / (most - least)
    best = minimize(
        lambda place: np.linalg.norm(errors(figures_at(place)), norm),
        start,
        method="Nelder-Mead",
        bounds=[(0, 1)] * len(ranges),
        options={"initial_simplex": [start, *(start - 0.06 * np.eye(len(ranges)))], "maxfev": 90, "xatol": 1e-3},
    ).x
    left, steps = errors(figures_at(best)), 0.04 * np.eye(len(ranges))
    slopes = np.array([errors(figures_at(best + step)) - errors(figures_at(best - step)) for step in steps]) / 0.08
    variances = np.diag(np.linalg.inv(slopes @ slopes.T)) * (left @ left) / (len(left) - len(ranges))
    for (name, value), spread in zip(figures_at(best).items(), np.sqrt(variances) * (most - least), strict=True):
        print(f"# {name}: {value:.3g}, to within a factor of {math.exp(spread):.2f}")
    return figures_at(best)


def comparison(keys: Keys) -> str:
    """Measured, ours and the error, as the tables of docs/validation.md."""
    lines = ["| Takeoff | Pitch (°) | Pitch rate (°/s) | Flight time (s) |", "|---|---|---|---|"]
    for case in FITTED_TAKEOFFS + HELD_OUT_TAKEOFFS:
        pitch, rate, time = takeoff(case, keys)
        cells = (
            f"{case.angle_deg}°, {case.rise_m} m, {case.speed_mps} m/s{', held out' * (case in HELD_OUT_TAKEOFFS)}",
            f"{case.pitch_deg} / {pitch:.1f} / {pitch - case.pitch_deg:+.1f}" if case.pitch_deg else f"– / {pitch:.1f}",
            _relative(case.pitch_rate_dps, rate, 1),
            _relative(case.flight_time_s, time, 2),
        )
        lines.append(f"| {' | '.join(cells)} |")
    *pitch_rates, roll_rate = benches(keys)
    lines += ["", "| Bench | Rate (°/s) |", "|---|---|"]
    for (speed, measured), ours in zip(PITCH_BENCH_DPS.items(), pitch_rates, strict=True):
        lines.append(f"| Pitch rate, wheels from {speed} rad/s | {_relative(measured, ours, 1)} |")
    lines.append(f"| Roll rate over sin δ | {_relative(ROLL_BENCH_DPS, roll_rate, 1)} |")
    return "\n".join(lines)


def _relative(measured: float | None, ours: float, digits: int) -> str:
    if measured is None:
        return f"– / {ours:.{digits}f}"
    return f"{measured} / {ours:.{digits}f} / {100 * (ours / measured - 1):+z.0f} %"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--check", action="store_true", help="do not fit")
    keys = {} if parser.parse_args().check else fit()
    print(*(f"{key} = {value:g}" for key, value in keys.items()), comparison(keys), sep="\n")


if __name__ == "__main__":
    main()

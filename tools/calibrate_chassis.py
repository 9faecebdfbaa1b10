"""Fits the unpublished chassis figures of the `dart` preset, once, for all scenarios.

python -m tools.calibrate_chassis           # fit, and print the figures
python -m tools.calibrate_chassis --check   # compare the preset as it stands with the measurements
"""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

import cosim
from cosim.inputs.scenario.loader import load_scenario
from tools.measurements import FITTED_TAKEOFFS, HELD_OUT_TAKEOFFS, PITCH_BENCH_DPS, ROLL_BENCH_DPS, Takeoff

Keys = dict[str, Any]
Figures = dict[str, float]
Ranges = dict[str, tuple[float, float]]

# What is physical for a low 1.4 t sports coupé on low-profile tyres.
BENCH_RANGES: Ranges = {"wheel_inertia_kgm2": (0.3, 1.4), "roll_inertia_kgm2": (400, 850)}
TAKEOFF_RANGES: Ranges = {
    "front_load_share": (0.40, 0.60),
    "com_height_m": (0.35, 0.55),
    "front_ride_hz": (1.2, 2.6),
    "rear_ride_hz": (1.2, 2.6),
    "front_damping_ratio": (0.2, 0.7),
    "rear_damping_ratio": (0.2, 0.7),
    "rebound_ratio": (1, 3),
    "bump_travel_m": (0.05, 0.12),
    "droop_travel_m": (0.05, 0.14),
    "tyre_stiffness_npm": (200e3, 420e3),
}

TOLERANCES = (2.0, 0.15, 0.10)
"""Pitch in degrees; pitch rate and flight time as shares."""

# Five takeoffs cannot fix ten figures, so each is drawn weakly to the middle of its range.
_PRIOR_WEIGHT = 0.25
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
        measured = np.array([*PITCH_BENCH_DPS.values(), ROLL_BENCH_DPS])
        return np.asarray(100 * (np.array(benches(_vehicle_keys(figures))) / measured - 1))

    inertias = _least_squares(bench_errors, BENCH_RANGES)

    def takeoff_errors(figures: Figures) -> NDArray[np.float64]:
        keys = _vehicle_keys(inertias | figures)
        return np.concatenate([_takeoff_errors(case, keys) for case in FITTED_TAKEOFFS])

    # The second round weighs the worst error most.
    chassis = _least_squares(lambda figures: takeoff_errors(figures) ** 2, TAKEOFF_RANGES)
    chassis = _least_squares(lambda figures: takeoff_errors(figures) ** 6, TAKEOFF_RANGES, chassis)
    print(*(f"# {name}: {value:.3g}" for name, value in chassis.items()), sep="\n")
    return {key: float(f"{value:.3g}") for key, value in _vehicle_keys(inertias | chassis).items()}


def _takeoff_errors(case: Takeoff, keys: Keys) -> NDArray[np.float64]:
    """In tolerances. The mean of four run-ups that meet the lip at different points of a tick has no steps."""
    run_ups = [{"track.run_up_m": 5 + quarter * case.speed_mps / 400} for quarter in range(4)]
    rolling = keys | {"launch.start_speed_mps": case.speed_mps}
    pitch, rate, time = np.mean([takeoff(case, rolling | run_up) for run_up in run_ups], axis=0)
    errors = pitch - case.pitch_deg, rate / case.pitch_rate_dps - 1, time / case.flight_time_s - 1
    return np.divide(errors, TOLERANCES)


def _vehicle_keys(figures: Figures) -> Keys:
    """Ride frequencies and damping ratios become springs and dampers, whose physical range depends on the load."""
    car, figures = load_scenario({}).vehicle, dict(figures)
    if front := figures.get("front_load_share"):
        for axle, share in (("front", front), ("rear", 1 - front)):
            sprung, omega = share * car.mass_kg / 2 - car.unsprung_mass_kg, math.tau * figures.pop(f"{axle}_ride_hz")
            figures[f"{axle}_spring_rate_npm"] = sprung * omega**2
            figures[f"{axle}_damping_nspm"] = 2 * figures.pop(f"{axle}_damping_ratio") * sprung * omega
    return {f"vehicle.{name}": value for name, value in figures.items()}


def _least_squares(
    errors: Callable[[Figures], NDArray[np.float64]], ranges: Ranges, start: Figures | None = None
) -> Figures:
    least, most = np.array(list(ranges.values())).T

    # Places run from 1 to 2, so that the relative difference step is wide enough to bridge the sampling.
    def figures_at(place: NDArray[np.float64]) -> Figures:
        return dict(zip(ranges, (least + (place - 1) * (most - least)).tolist(), strict=True))

    def residuals(place: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.concatenate([errors(figures_at(place)), 2 * _PRIOR_WEIGHT * (place - 1.5)])

    first = 1 + (list(start.values()) - least) / (most - least) if start else np.full(len(ranges), 1.5)
    return figures_at(least_squares(residuals, first, bounds=(1, 2), diff_step=0.08, max_nfev=15).x)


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

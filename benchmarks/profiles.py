"""What ten times the surveyed points cost: in loading, in preparing a run, and in each step."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks._timing import best_seconds
from cosim.inputs.scenario.imported.profile import profile_table, read_survey
from cosim.inputs.scenario.jump import prepare
from cosim.inputs.scenario.loader import load_scenario
from cosim.inputs.scenario.schema import Scenario
from cosim.runs.rig import Rig, RigChoice, open_rig
from pydart.terrain.track import heights

# Points and their spacing in m. Beyond the landing the ground undulates, so a longer survey has more segments.
SURVEYS = {"denser": ((10_000, 0.02), (100_000, 0.002)), "longer": ((10_000, 0.05), (100_000, 0.05))}


def write_survey(path: Path, count: int, spacing: float) -> None:
    """The steep lip with 3 mm of noise."""
    x = -55 + spacing * np.arange(count)
    z = heights(prepare(load_scenario("steep-lip")).track.segments, x) + np.where(
        x > 80, 0.3 * np.sin((x - 80) / 6) ** 2, 0
    )
    noise = np.random.default_rng(0).normal(0, 0.003, count)
    np.savetxt(path, np.column_stack([x, z + noise]), fmt="%.4f", delimiter=",", header="x_m,z_m", comments="")


def least_times(actions: list[Callable[[], object]], rounds: int) -> list[float]:
    return list(best_seconds({str(i): action for i, action in enumerate(actions)}, rounds).values())


def load(path: Path, scenario: Scenario) -> None:
    profile_table(read_survey(path), scenario.track.profile_tolerance_m)


def prepare_one_run(scenario: Scenario) -> None:
    prepare(load_scenario(scenario, {"launch.speed_mps": 14}))


def compare(name: str, paths: list[Path], rig: Rig) -> None:
    scenarios = [load_scenario("steep-lip", {"track.profile": path}) for path in paths]
    jumps = [prepare(scenario) for scenario in scenarios]
    results = [rig.run(jump) for jump in jumps]
    built_in = rig.run(prepare(load_scenario("steep-lip"))).summary["landing"]["pitch_deg"]
    loads = least_times([partial(load, *pair) for pair in zip(paths, scenarios, strict=True)], 7)
    setups = least_times([partial(prepare_one_run, scenario) for scenario in scenarios], 50)
    steps = np.divide(least_times([partial(rig.run, jump) for jump in jumps], 30), [len(r.trace) for r in results])
    for i, path in enumerate(paths):
        print(
            f"{path.stem:>14} {len(jumps[i].track.segments):5} segments: load {loads[i]:5.2f} s, "
            f"prepare {setups[i] * 1e3:.2f} ms, step {steps[i] * 1e6:.1f} µs, "
            f"lands {results[i].summary['landing']['pitch_deg'] - built_in:+.2f}° from the built-in track"
        )
    costs = {"load": loads, "prepare": setups, "step": list(steps)}
    ratios = (f"{what} ×{cost[1] / cost[0]:.2f}" for what, cost in costs.items())
    print(f"Ten times {name}: {', '.join(ratios)}")


def main() -> None:
    with TemporaryDirectory() as folder, open_rig(RigChoice()) as rig:
        for name, sizes in SURVEYS.items():
            paths = [Path(folder, f"{name}-{count}.csv") for count, _ in sizes]
            for path, size in zip(paths, sizes, strict=True):
                write_survey(path, *size)
            compare(name, paths, rig)


if __name__ == "__main__":
    main()

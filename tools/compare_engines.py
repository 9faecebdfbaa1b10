"""Flies the built-in jumps in the Modelica FMU and in MuJoCo, and prints the tables of docs/validation.md.

python -m tools.compare_engines          # each jump that runs up to the lip, in both engines
python -m tools.compare_engines --gate   # the full-state gate, planned on the FMU and flown in MuJoCo
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from typing import NamedTuple

import cosim
from cosim.inputs.scenario.files import built_in
from cosim.inputs.scenario.loader import load_scenario
from cosim.master.scoring.score import Summary


class Figure(NamedTuple):
    title: str
    part: str
    key: str
    bound: float
    """On MuJoCo's figure less the FMU's; for the load, in per cent of the FMU's."""


FIGURES = (
    Figure("Takeoff pitch (°)", "takeoff", "pitch_deg", 0.5),
    Figure("Takeoff rate (°/s)", "takeoff", "pitch_rate_dps", 1.5),
    Figure("Touchdown pitch (°)", "landing", "pitch_deg", 1.5),
    Figure("Mean load (g)", "landing", "mean_g", 15),
)


def differences(ours: Summary, theirs: Summary) -> Iterator[float]:
    for _, part, key, _ in FIGURES:
        yield (theirs[part][key] - ours[part][key]) * (100 / ours[part][key] if key == "mean_g" else 1)


def jumps() -> Iterator[str]:
    yield f"| Jump | {' | '.join(figure.title for figure in FIGURES)} |\n|---|{'---|' * len(FIGURES)}"
    for name in built_in("jumps"):
        if load_scenario(name).launch.mode == "air":
            continue
        ours, theirs = (cosim.run(name, backend=backend).summary for backend in ("fmu", "mujoco"))
        if None in (ours["landing"]["mean_g"], theirs["landing"]["mean_g"]):
            yield f"| `{name}` | {ours['outcome']} / {theirs['outcome']} |{' |' * (len(FIGURES) - 1)}"
            continue
        cells = []
        for (_, part, key, bound), difference in zip(FIGURES, differences(ours, theirs), strict=True):
            text = f"{ours[part][key]:z.1f} / {theirs[part][key]:z.1f}".replace("-", "−")
            cells.append(text if abs(difference) <= bound else f"**{text}**")
        yield f"| `{name}` | {' | '.join(cells)} |"


def gate(repeats: int) -> Iterator[str]:
    table = cosim.sweep("second-engine", {"repeats": repeats}, backend="mujoco", workers=1)
    yield "| Touchdown limit (m/s) | Go | Clean | Worst pitch error (°) | Fastest touchdown (m/s) |"
    yield "|---" * 5 + "|"
    for limit, runs in table.groupby("gate.max_touchdown_speed_mps"):
        gone = runs[runs["gate.decision"] == "go"]
        worst = f"{gone['landing.pitch_error_deg'].abs().max():.1f} | {gone['landing.speed_mps'].max():.1f}"
        yield f"| {limit:g} | {len(gone)} of {len(runs)} | {gone['clean'].sum()} | {worst.replace('nan', '–')} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--gate", nargs="?", type=int, const=60, metavar="RUNS", help="runs for each limit")
    repeats = parser.parse_args().gate
    for line in gate(repeats) if repeats else jumps():
        print(line, flush=True)


if __name__ == "__main__":
    main()

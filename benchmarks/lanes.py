"""What vector lanes gain: the same sweeps by this code and by another version, as whole commands on one core.

``python -m benchmarks.lanes [BASE [SCALE [STUDY…]]]``. BASE is a checkout's folder or a git revision; without one, it
is this code with ``--engine scalar``. SCALE, such as 0.1, shrinks every count.
"""

from __future__ import annotations

import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from benchmarks._sweeping import RANDOM_JUMPS, timed_sweep
from fmus.lanes.native import VARIABLE, instruction_set

ROOT = Path(__file__).parents[1]
_PARTS = ("cosim", "fmus", "pydart", "modelica", "scenarios")

STUDIES: dict[str, dict[str, Any]] = {
    "straight": RANDOM_JUMPS | {"repeats": 10_000},
    "banked": RANDOM_JUMPS | {"repeats": 3000, "set": {"track.bank_deg": 2}},
    "disturbed": {"scenario": "steep-lip-disturbed", "repeats": 2000},
    "disturbed-random": RANDOM_JUMPS | {"scenario": "steep-lip-disturbed", "repeats": 200},
}


def copy_of(base: str, folder: Path) -> None:
    if Path(base).is_dir():
        for part in _PARTS:
            shutil.copytree(Path(base, part), folder / part)
    else:
        subprocess.run(["git", "archive", "--output", folder / "base.zip", base, *_PARTS], cwd=ROOT, check=True)
        shutil.unpack_archive(folder / "base.zip", folder)


def main(base: str = "", scale: str = "1", *names: str) -> None:
    with suppress(AttributeError):  # macOS cannot pin a process
        psutil.Process().cpu_affinity(psutil.Process().cpu_affinity()[:1])
    sets = [instruction_set(), *(["avx2"] if instruction_set() == "avx512" else [])]
    with tempfile.TemporaryDirectory() as folder:
        sides: dict[str, dict[str, Any]] = {"scalar": {"options": ["--engine=scalar"]}}
        if base:
            copy_of(base, Path(folder))
            sides = {base: {"environment": {"PYTHONPATH": folder}}}
        sides |= {name: {"options": ["--engine=lanes"], "environment": {VARIABLE: name}} for name in sets}
        for name in names or STUDIES:
            runs, times = max(4, round(STUDIES[name]["repeats"] * float(scale))), []
            for side, how in sides.items():
                timed_sweep(STUDIES[name] | {"repeats": 4}, **how)  # fills the cache
                times.append(timed := timed_sweep(STUDIES[name] | {"repeats": runs}, **how))
                print(
                    f"{name}, {timed.runs:,} of {runs:,} runs, {side}: {timed.seconds:.1f} s,",
                    f"{times[0].seconds / timed.seconds:.1f}×; by CPU time {timed.cpu_seconds:.1f} s,",
                    f"{times[0].cpu_seconds / timed.cpu_seconds:.1f}×",
                    flush=True,
                )


if __name__ == "__main__":
    main(*sys.argv[1:])

"""The time of each ready problem, as a whole command on two workers."""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
import time

import cosim
from cosim.inputs.scenario.files import built_in


def main(names: list[str]) -> None:
    cosim.run("steep-lip")  # fills the FMU cache
    for name in names or built_in("problems"):
        with tempfile.TemporaryDirectory() as folder:
            command = [sys.executable, "-m", "cosim", "optimize", name, "--workers", "2", "--out", folder, "--json"]
            start = time.perf_counter()
            done = subprocess.run(command, capture_output=True, text=True)
            seconds = time.perf_counter() - start
        if done.returncode:
            sys.exit(done.stderr)
        answer = json.loads(done.stdout)
        print(
            f"{name}: {seconds:.0f} s (target: at most 120) for {answer['runs']:,} runs; {answer['best']}", flush=True
        )


if __name__ == "__main__":
    main(sys.argv[1:])

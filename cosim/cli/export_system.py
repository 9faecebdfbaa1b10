"""``dart-cosim export controller`` and ``export system``"""

from __future__ import annotations

import math
import sys
from pathlib import Path
from typing import Annotated

import typer

from cosim.cli.options import Assignments, Overwrite, ScenarioName, resolve
from cosim.inputs.scenario.jump import prepare
from cosim.runs.folder import write_file

app = typer.Typer()


@app.command()
def controller(
    out: Annotated[Path, typer.Option(metavar="FILE", help="The .fmu to write.")],
    scenario: ScenarioName = "steep-lip",
    assignments: Assignments = None,
    overwrite: Overwrite = False,
) -> None:
    """Write the controller and gate as an FMU whose defaults are the scenario's gains, car and track."""
    from cosim.export.controller import controller_fmu

    _write(out, controller_fmu(prepare(resolve(scenario, assignments))), overwrite)


@app.command()
def system(
    out: Annotated[Path, typer.Option(metavar="FILE", help="The .ssp to write.")],
    scenario: ScenarioName = "steep-lip",
    assignments: Assignments = None,
    overwrite: Overwrite = False,
) -> None:
    """Write both FMUs, their connections and the scenario's parameters as an SSP 1.0 archive."""
    from cosim.export.system import system_archive

    jump = prepare(resolve(scenario, assignments))
    _write(out, system_archive(jump), overwrite)
    if not math.isclose(jump.setup.latency, jump.setup.step):
        print(
            "note: an SSP has no latency of its own, and most masters pass commands on one step late; "
            f"export and compare with --set controller.latency_ms={1000 * jump.setup.step:g}",
            file=sys.stderr,
        )
    if any(vars(jump.scenario.sensors).values()):
        print("note: the SSP leaves out the noise and bias of [sensors]", file=sys.stderr)


def _write(out: Path, archive: bytes, overwrite: bool) -> None:
    write_file(out, lambda draft: draft.write_bytes(archive), overwrite)
    print(f"Wrote {out}")

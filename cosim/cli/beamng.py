"""``dart-cosim beamng``"""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from cosim.cli.options import Assignments, Overwrite, ScenarioName, resolve
from cosim.errors import SimulationError
from cosim.runs.folder import write_file

app = typer.Typer(help="Prepare and check BeamNG.tech as the plant.")


@app.command()
def mod(
    scenario: ScenarioName = "steep-lip",
    assignments: Assignments = None,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Where to write; best the simulator's mods folder.")
    ] = Path(),
    overwrite: Overwrite = False,
) -> None:
    """Write the scenario's four motors as a BeamNG mod."""
    from cosim.slaves.plants.beamng.mod import make_mod
    from cosim.slaves.plants.beamng.refusals import check_vehicle

    resolved = resolve(scenario, assignments)
    check_vehicle(resolved)
    made = make_mod(resolved.vehicle)
    path = out / f"{made.name}.zip"
    write_file(path, made.write, overwrite)
    print(f"Wrote {path}. BeamNG.tech loads it at its start, from the folder mods of its user folder.")


@app.command()
def check(scenario: ScenarioName = "steep-lip", assignments: Assignments = None) -> None:
    """Try the simulator's version, step length and signs by short manoeuvres, with the scenario's motors."""
    from cosim.slaves.plants.beamng.self_check.sequence import self_check

    failed = []
    for finding in self_check(resolve(scenario, assignments)):
        print(f"{'ok' if finding.passed else 'FAILED':<6}  {finding.name:<14}  {finding.measured}", flush=True)
        if not finding.passed:
            failed.append(finding.name)
            print(f"{'':<6}  {'what to do':<14}  {finding.advice}")
    if failed:
        raise SimulationError(f"the self-check failed: {', '.join(failed)}")
    print("Every check passed.")

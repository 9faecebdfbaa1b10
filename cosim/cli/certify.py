"""``dart-cosim certify``"""

from __future__ import annotations

import re
from pathlib import Path
from typing import Annotated

import typer
from pydantic import ValidationError

from cosim.cli.options import Json, OutFolder, Overwrite, deliver, print_rows
from cosim.errors import InputError
from cosim.inputs.scenario.loader import load_scenario, parse_assignment
from cosim.inputs.scenario.problems import describe
from cosim.inputs.scenario.vehicle import VehicleTable
from cosim.reports.certificate_text import details, headline
from cosim.runs.folder import check_free
from cosim.runs.record import FORMAT, package_version, to_json
from cosim.studies.certification.problem import Question, pose
from cosim.studies.certification.verdict import judge

app = typer.Typer()

_FILES = ("certificate.png", "certificate.json")


@app.command()
def certify(
    context: typer.Context,
    pitch_deg: Annotated[float, typer.Option(help="Takeoff pitch, positive nose up.")],
    pitch_rate_dps: Annotated[float, typer.Option(help="Takeoff pitch rate.")],
    flight_time_s: Annotated[float, typer.Option(help="Time from takeoff to touchdown.")],
    speed_mps: Annotated[float | None, typer.Option(help="Takeoff speed, at which the wheels roll.")] = None,
    wheel_speed_radps: Annotated[float | None, typer.Option(help="Their spin, if known; replaces --speed-mps.")] = None,
    target_deg: Annotated[float, typer.Option(help="Pitch to land at.")] = 0.0,
    target_rate_dps: Annotated[float, typer.Option(help="Pitch rate to land with.")] = 0.0,
    pitch_tolerance_deg: Annotated[float, typer.Option(help="Landing pitch error that is allowed.")] = 0.0,
    rate_tolerance_dps: Annotated[float, typer.Option(help="Landing rate error that is allowed.")] = 0.0,
    pitch_radius_deg: Annotated[float, typer.Option(help="Takeoff pitch uncertainty; erodes the safe set.")] = 1.0,
    rate_radius_dps: Annotated[float, typer.Option(help="Takeoff rate uncertainty; erodes the safe set.")] = 2.0,
    assignments: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="KEY=VALUE", help="Set a vehicle key; vehicle.preset=dart-nominal is the paper's."
        ),
    ] = None,
    out: OutFolder = None,
    as_json: Json = False,
    overwrite: Overwrite = False,
) -> None:
    """Tell whether a takeoff is certified to land at the target, not certified, or provably impossible."""
    question, vehicle = _question(context), _vehicle(assignments or [])
    problem = pose(question, vehicle)
    if out:
        check_free(out, () if overwrite else _FILES)
    verdict = judge(problem) | {
        "vehicle": vehicle.preset + (" (changed)" if vehicle != _vehicle([f"vehicle.preset={vehicle.preset}"]) else ""),
        "given": {name: context.params[name] for name in Question.model_fields} | {"set": assignments or []},
        "format": FORMAT,
        "version": package_version(),
    }
    if as_json:
        print(to_json(verdict))
    else:
        print(headline(verdict))
        print_rows(details(question, verdict))

    def plot(path: Path) -> None:
        from cosim.reports.certificate_figure import certificate_figure

        certificate_figure(question, problem, verdict).savefig(path, format="png")

    writers = (plot, lambda path: path.write_text(to_json(verdict) + "\n", encoding="utf-8"))
    deliver("certify", dict(zip(_FILES, writers, strict=True)), out, as_json)


def _question(context: typer.Context) -> Question:
    try:
        return Question.model_validate({name: context.params[name] for name in Question.model_fields})
    except ValidationError as error:
        causes = describe(error, Question)
        raise InputError(re.sub(r"\w+_\w+", lambda name: "--" + name[0].replace("_", "-"), causes)) from None


def _vehicle(assignments: list[str]) -> VehicleTable:
    keys = dict(map(parse_assignment, assignments))
    try:
        vehicle = load_scenario({}, keys).vehicle
    except InputError as error:
        raise InputError(f"--set: {str(error).removeprefix('scenario: ')}") from None
    if ignored := [key for key in keys if key.partition(".")[0] != "vehicle"]:
        raise InputError(f"--set: {ignored[0]} has no effect on a certificate, which reads only the vehicle keys")
    return vehicle

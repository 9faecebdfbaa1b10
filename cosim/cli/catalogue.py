"""``dart-cosim list`` and ``dart-cosim show``"""

from __future__ import annotations

from cosim.cli.options import Assignments, ScenarioName, print_rows, resolve
from cosim.inputs.scenario.files import built_in, read_toml
from cosim.inputs.scenario.jump import prepare

_KINDS = {
    "jumps": "Scenarios",
    "vehicles": "Vehicles (vehicle.preset)",
    "studies": "Studies (dart-cosim sweep)",
    "problems": "Problems (dart-cosim optimize)",
    "paper/claims": "The paper's experiments (dart-cosim paper --only NAME, or dart-cosim sweep paper/NAME)",
}


def list_built_ins() -> None:
    """List what is built in."""
    for kind, title in _KINDS.items():
        print(title)
        print_rows([(name, read_toml(path)["description"]) for name, path in built_in(kind).items()])


def show(scenario: ScenarioName, assignments: Assignments = None) -> None:
    """Print a scenario as TOML, with every key resolved."""
    jump = prepare(resolve(scenario, assignments))
    print(jump.scenario.to_toml(), end="")

"""pydart's controller and gate as an FMI 2.0 co-simulation FMU, on PythonFMU's binaries."""

from __future__ import annotations

import hashlib
import json
import re
import uuid
from dataclasses import asdict
from importlib.metadata import distribution
from pathlib import Path

import pydart
from cosim.errors import InputError
from cosim.export.templating import unit_definitions, xml
from cosim.inputs.scenario.control import BUILT_IN_LAWS
from cosim.inputs.scenario.jump import Jump
from cosim.slaves.controllers.variables import AUTO, SIGNALS, Parameters, Variable
from fmus.archive import zipped

IDENTIFIER = "DartController"
FORMAT = 1

_PREDICTOR = Variable("predictor", "", description="The full-state gate's table as JSON; empty: the one exported")


def controller_fmu(jump: Jump) -> bytes:
    """The archive, with the jump's gains, car and track as the defaults."""
    scenario = jump.scenario
    if scenario.controller.law not in BUILT_IN_LAWS:
        raise InputError(
            f"{scenario.source}: controller.law = {scenario.controller.law!r} cannot be exported; "
            f"the FMU holds only {', '.join(BUILT_IN_LAWS)}"
        )
    parameters = Parameters(jump)
    variables = [*SIGNALS, *parameters.variables, _PREDICTOR]
    contents = {"format": FORMAT, "auto": AUTO, "variables": list(map(asdict, variables)), "recipe": parameters.recipe}
    resources = _code() | {
        "controller.json": json.dumps(contents).encode(),
        "predictor.json": parameters.predictor.encode(),
    }
    description = xml(
        "modelDescription.xml",
        identifier=IDENTIFIER,
        guid=uuid.UUID(_digest(resources)[:32]),
        scenario=scenario.name,
        step=jump.setup.step,
        auto=AUTO,
        units=unit_definitions(variable.unit for variable in variables),
        variables=variables,
    )
    files = {f"resources/{name}": content for name, content in resources.items()}
    return zipped(files | _python_fmu() | {"modelDescription.xml": description})


def _code() -> dict[str, bytes]:
    """The slave and pydart, named by their hash, so that they never stand in for other versions in a Python host."""
    root = Path(pydart.__file__).parent
    sources = {f"pydart/{path.relative_to(root).as_posix()}": _text(path) for path in root.rglob("*.py")}
    sources["pydart_slave.py"] = _text(Path(__file__).with_name("slave.py"))
    package = f"pydart_{_digest(sources)[:12]}"
    files = {"slavemodule.txt": f"{package}_slave".encode()}
    for name, code in sources.items():
        code = re.sub(rb"(?m)^( *)from pydart\b", rb"\1from " + package.encode(), code)
        code = re.sub(rb"(?m)^( *)import pydart$", rb"\1import " + package.encode() + b" as pydart", code)
        files[name.replace("pydart", package, 1)] = code
    return files


def _python_fmu() -> dict[str, bytes]:
    """PythonFMU's own modules, its licence, and its binary for each platform."""
    installed, files = distribution("pythonfmu"), {}
    root = Path(str(installed.locate_file("pythonfmu")))
    for path in root.glob("*.py"):
        files[f"resources/pythonfmu/{path.name}"] = _text(path)
    for path in root.glob("resources/binaries/*/*"):
        files[f"binaries/{path.parent.name}/{IDENTIFIER}{path.suffix}"] = path.read_bytes()
    for file in installed.files or ():
        if file.name == "LICENSE":
            files["documentation/licenses/PythonFMU.txt"] = file.read_binary()
    return files


def _text(path: Path) -> bytes:
    return path.read_bytes().replace(b"\r\n", b"\n")


def _digest(files: dict[str, bytes]) -> str:
    return hashlib.sha256(repr(sorted(files.items())).encode()).hexdigest()

"""Exports the examples of four packages of the Modelica Standard Library, and holds each against Rumoca's simulator.

    python -m tools.msl_census [--keep FOLDER] [NAME ...]

The library is found through MODELICAPATH. Rumoca reads it as it stands, so the check shares none of our passes. The
signals are those that the library names for comparison. It fails if an FMU is wrong, or if under 80 % of the examples
without `when` or discrete variables export.
"""

from __future__ import annotations

import argparse
import re
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import fmpy
import numpy as np
import rumoca
from fmpy.fmi1 import FMICallException

import fmus
from fmus.frontend.flatten import flatten, own_sources_only
from fmus.frontend.plain.instances import Element, Instance, top_scope
from fmus.frontend.plain.syntax import Class
from fmus.frontend.plain.tokens import Token
from fmus.library import STANDARD_LIBRARY, find_libraries, missing_library

PACKAGES = ("Mechanics.Rotational", "Mechanics.Translational", "Thermal.HeatTransfer", "Blocks")
NEEDED = (
    *(one.replace(".", "/") for one in PACKAGES),
    "Electrical/Analog",
    "Electrical/Machines",
    "Math",
    "Utilities",
    "Units",
    "Constants",
    "Icons",
)
ORACLE_SETTINGS = (("auto", 1e-9), ("rk-like", 1e-8))
"""Its solver and tolerance, tried in turn."""
SAMPLES = 499
"""A prime, so that few samples fall on an instant at which a signal jumps."""
TOLERANCE = 1e-3
"""Of a signal's greatest magnitude."""
CLOSED_FORMS = {
    "Modelica.Thermal.HeatTransfer.Examples.GenerationOfFMUs": ("directCapacity.heatCapacitor.T", 293.15, 1000),
    "Modelica.Mechanics.Rotational.Examples.GenerationOfFMUs": ("directInertia.inertia.w", 0, 10),
}
"""Two joined stores of 3.3 in all, fed by a sine of 2 Hz: the signal, its start, and the amplitude.

Rumoca gives the two joined heat capacities different temperatures, and does not compile the inertias.
"""


def examples(package: Element) -> Iterator[Element]:
    for element in package.contents.elements.values():
        if isinstance(declared := element.declaration, Class) and declared.kind == "package":
            yield from examples(element)
        elif isinstance(declared, Class) and any(base.name.text == "Example" for base in element.contents.classes):
            yield element


def has_events(instance: Instance) -> bool:
    """Whether it or a component has a ``when`` or a discrete variable."""
    for element in instance.components:
        declared, scope = element.declarations[0]
        if not declared.prefixes & {"parameter", "constant"}:
            part = Instance(element.name)
            part.become(declared.type, scope, element.layers)
            if "discrete" in declared.prefixes or part.primitive not in (None, "Real") or has_events(part):
                return True
    return any(token.text == "when" for section, _ in instance.sections for token in section)


def stop_time(example: Element) -> float:
    name = example.declaration.name
    text = "\n".join(name.file.read_text(encoding="utf-8").split("\n")[name.line - 1 :])
    stated = re.search(r"StopTime\s*=\s*([\d.eE+-]+)", text.partition(f"end {name.text};")[0])
    return float(stated[1]) if stated else 1.0


def trimmed(libraries: dict[str, Path], folder: Path) -> rumoca.Session:
    """Rumoca reads all that it is given for each model, so it gets a copy of only these packages."""
    library = libraries["Modelica"]
    for file in library.rglob("*.mo"):
        name = file.relative_to(library).as_posix()
        if name.startswith(NEEDED) or name in (
            "package.mo",
            *(f"{one.partition('/')[0]}/package.mo" for one in NEEDED),
        ):
            (folder / "Modelica" / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, folder / "Modelica" / name)
    with own_sources_only():
        return rumoca.Session(roots=[str(path) for path in (libraries | {"Modelica": folder / "Modelica"}).values()])


def simulated(name: str, stop: float, session: rumoca.Session, kept: Path) -> dict[str, np.ndarray]:
    """Rumoca's result; empty if it has none."""
    for solver, tolerance in () if kept.exists() else ORACLE_SETTINGS:
        try:
            with own_sources_only():  # Rumoca loads the libraries that this text names
                model = session.loads(f"// {' '.join(STANDARD_LIBRARY)}\nmodel Entry end Entry;", model=name)
            config = rumoca.SimConfig(solver=solver, rtol=tolerance, atol=tolerance / 100, max_wall_seconds=30)
            result = model.simulate(stop, dt=stop / SAMPLES, config=config)
            np.savez(kept, time=result.time, **{signal: result[signal] for signal in result.names})
            break
        except rumoca.RumocaError as error:
            print(f"  Rumoca cannot simulate {name} with {solver}: {str(error)[:200]}")
    return dict(np.load(kept)) if kept.exists() else {}


def verdict(example: Element, libraries: dict[str, Path], session: rumoca.Session, folder: Path) -> tuple[str, str]:
    name, stop = example.full_name, stop_time(example)
    listing = libraries["Modelica"].joinpath("Resources", "Reference", *name.split("."), "comparisonSignals.txt")
    signals = [line for line in listing.read_text().split() if line.lower() != "time" and "der(" not in line]
    try:
        types = flatten(name, [], libraries).tree["variable_type_names"]
        numbers = [
            f"if {one} then 1 else 0" if types.get(one.partition("[")[0]) == "Boolean" else one for one in signals
        ]
        outputs = "".join(f"output Real census{i} = {number}; " for i, number in enumerate(numbers))
        (folder / "Census.mo").write_text(f"model Census extends {name}; {outputs}end Census;")
        built = fmus.build(
            "Census", sources=[folder / "Census.mo"], defaults={"solverStep": min(0.1, max(0.002, stop / 1e4))}
        )
        ours = fmpy.simulate_fmu(built.folder, stop_time=stop * (1 + 1e-9), output_interval=stop / SAMPLES)[
            : SAMPLES + 1
        ]
    except (fmus.ExportError, FMICallException) as error:
        return "refused", str(error)
    theirs = simulated(name, stop, session, folder / f"{name}.npz")
    if name in CLOSED_FORMS:
        signal, start, amplitude = CLOSED_FORMS[name]
        time = theirs.setdefault("time", np.array(ours["time"]))
        theirs[signal] = start + amplitude / (3.3 * 4 * np.pi) * (1 - np.cos(4 * np.pi * time))
    errors = {}
    for i, signal in enumerate(signals):
        if signal in theirs:
            # A sample that falls on a jump may be from either side of it.
            sides = [np.interp(ours["time"] + shift * stop, theirs["time"], theirs[signal]) for shift in (-1e-9, 1e-9)]
            distance = np.min([abs(ours[f"census{i}"] - side) for side in sides], axis=0)
            errors[signal] = float(distance.max() / max(abs(theirs[signal]).max(), 1e-6))
    if not errors:
        return "unchecked", ""
    worst = max(errors, key=errors.__getitem__)
    return "right" if errors[
        worst
    ] <= TOLERANCE else "wrong", f"{len(errors)} signals; {worst} is off by {errors[worst]:.1e}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only the examples whose names hold one of these")
    parser.add_argument("--keep", type=Path, help="a folder in which Rumoca's results are kept for the next time")
    arguments = parser.parse_args()
    if "Modelica" not in (libraries := find_libraries("Modelica", [])):
        sys.exit(missing_library("Modelica"))
    scope = top_scope([], libraries)
    counts: Counter[tuple[bool, str]] = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        session = trimmed(libraries, Path(scratch))
        for package in PACKAGES:
            parts = [Token(part, Path(), 0) for part in f"Modelica.{package}.Examples".split(".")]
            for example in examples(scope.find_class(parts)):
                if any(name in example.full_name for name in arguments.names or [""]):
                    events = has_events(example.contents)
                    outcome, detail = verdict(example, libraries, session, arguments.keep or Path(scratch))
                    counts[events, outcome] += 1
                    print(f"{outcome:9} {'events' * events:6} {example.full_name}  {detail}", flush=True)
    for events, kind in ((False, "without"), (True, "with")):
        print(f"{kind} `when` or discrete variables:", {one: n for (has, one), n in counts.items() if has == events})
    plain = sum(n for (events, _), n in counts.items() if not events)
    return int(any(outcome == "wrong" for _, outcome in counts) or counts[False, "refused"] > 0.2 * plain)


if __name__ == "__main__":
    sys.exit(main())

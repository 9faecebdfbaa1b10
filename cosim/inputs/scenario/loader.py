"""Resolves a scenario: its base, then its own keys, then the overrides, with presets filling the rest."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from cosim.errors import InputError
from cosim.inputs.scenario.files import MAX_DEPTH, Tree, built_in, find, read_toml
from cosim.inputs.scenario.imported.values import with_numbers, with_paths
from cosim.inputs.scenario.presets import presets_of
from cosim.inputs.scenario.problems import describe
from cosim.inputs.scenario.schema import FORMAT, Scenario
from cosim.inputs.scenario.track import SHAPE_KEYS
from cosim.inputs.scenario.trees import merged, nested, table_of, without

ScenarioLike = str | PathLike[str] | Mapping[str, Any] | Scenario


def load_scenario(
    scenario: ScenarioLike, overrides: Mapping[str, Any] | None = None, *, overrides_folder: Path | None = None
) -> Scenario:
    """A built-in name, a file, or its tables as a mapping, with overrides such as ``{"track.rise_m": 3}``.

    A path in a file is relative to that file; one in the overrides, to ``overrides_folder`` or else the working
    folder. The result holds the numbers of all those files, and needs none of them again.
    """
    folder = None
    if isinstance(scenario, Scenario):
        if not overrides:
            return scenario
        source, folder, tree = scenario.source, scenario.folder, _tables(scenario)
    elif isinstance(scenario, Mapping):
        source = "scenario"
        tree = _with_base(nested(scenario), source, None, ())
    else:
        path = find(scenario if isinstance(scenario, str) else Path(scenario), "jumps", "scenario")
        source, folder = str(scenario), path.resolve().parent
        name = path.stem.encode(errors="replace").decode()[:200]
        tree = {"name": name, **_with_base(_read(path), source, path.parent, (path.resolve(),))}
    changes = nested(overrides or {})
    tree = with_numbers(_layered(tree, changes, source, overrides_folder), source)
    try:
        resolved = Scenario.model_validate(merged(presets_of(tree), tree))
    except ValidationError as error:
        raise InputError(f"{source}: {describe(error, Scenario)}") from None
    if resolved.track.profile and (unused := [key for key in SHAPE_KEYS if key in table_of(changes, "track")]):
        raise InputError(f"{source}: track.{unused[0]} has no effect where track.profile gives the shape")
    resolved._source, resolved._folder = source, folder
    return resolved


def parse_assignment(assignment: str) -> tuple[str, Any]:
    """``KEY=VALUE``, where the value is TOML, or else plain text."""
    key, equals, text = assignment.partition("=")
    if not equals or not key.strip():
        raise InputError(f"--set {assignment!r}: write KEY=VALUE, such as launch.speed_mps=12")
    try:
        return key.strip(), tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        pass
    try:
        # TOML has no .5 or NaN, but people type them.
        return key.strip(), float(text)
    except ValueError:
        return key.strip(), text.strip()


def check_format(tree: Tree, source: str, newest: int = FORMAT) -> None:
    version = tree.get("format", newest)
    if type(version) is int and version > newest:
        raise InputError(f"{source}: format {version} is newer than this dart-cosim reads ({newest}); upgrade it")


def _tables(scenario: Scenario) -> Tree:
    """A profile stays the checked object that it is, so that its length costs a study's runs nothing."""
    tree = scenario.model_dump(exclude={"track": {"profile"}})
    tree["track"]["profile"] = scenario.track.profile
    return tree


def _read(path: Path) -> Tree:
    if path.suffix.lower() != ".json":
        return read_toml(path)
    from cosim.inputs.scenario.imported.dart_jump import read_dart_jump

    return read_dart_jump(path)


def _with_base(tree: Tree, source: str, folder: Path | None, seen: tuple[Path, ...]) -> Tree:
    check_format(tree, source)
    below: Tree = {}
    if "base" in tree:
        path = _named_file(tree["base"], "base", "jumps", "scenario", source, folder, seen)
        below = _with_base(_read(path), str(path), path.parent, (*seen, path.resolve()))
    below = {key: value for key, value in below.items() if key not in ("name", "description")}
    return _layered(below, {key: value for key, value in tree.items() if key != "base"}, source, folder)


def _layered(below: Tree, above: Tree, source: str, folder: Path | None) -> Tree:
    """One layer on another. A new preset or gain set replaces what the old one had supplied."""
    above = with_paths(above, folder)
    if "preset" in table_of(above, "vehicle"):
        above = {**above, "vehicle": _expanded_vehicle(above["vehicle"], source, folder, ())}
        below = {**below, "vehicle": without(table_of(below, "vehicle"), presets_of(below)["vehicle"])}
    if "gain_set" in table_of(above, "controller"):
        below = {**below, "controller": without(table_of(below, "controller"), presets_of(below)["controller"])}
    return merged(below, above)


def _expanded_vehicle(vehicle: Tree, source: str, folder: Path | None, seen: tuple[Path, ...]) -> Tree:
    """The table with a vehicle file's figures copied in, so that a result does not depend on that file."""
    preset = vehicle.get("preset", "dart")
    if isinstance(preset, str) and preset in built_in("vehicles"):
        return {"preset": preset, **vehicle}
    path = _named_file(preset, "vehicle.preset", "vehicles", "vehicle", source, folder, seen)
    file = read_toml(path)
    check_format(file, str(path))
    if not table_of(file, "vehicle") or file.keys() - {"format", "description", "vehicle"}:
        raise InputError(f"{path}: a vehicle file holds only format, description and a [vehicle] table")
    below = _expanded_vehicle(with_paths(file, path.parent)["vehicle"], str(path), path.parent, (*seen, path.resolve()))
    return merged(below, {key: value for key, value in vehicle.items() if key != "preset"})


def _named_file(
    name: Any, key: str, kind: str, what: str, source: str, folder: Path | None, seen: tuple[Path, ...]
) -> Path:
    if not isinstance(name, str):
        raise InputError(f"{source}: {key} must be text, not {name!r}")
    try:
        path = find(name, kind, what, folder)
    except InputError as error:
        raise InputError(f"{source}: {key}: {error}") from None
    if path.resolve() in seen:
        raise InputError(f"{source}: {key} = {name!r} leads back to itself")
    if len(seen) > MAX_DEPTH:
        raise InputError(f"{source}: {key} makes a chain of more than the limit of {MAX_DEPTH} files")
    return path

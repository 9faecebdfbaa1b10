"""What a vehicle preset and a gain set supply to the keys that are not given."""

from __future__ import annotations

from functools import cache

from cosim.inputs.scenario.control import ControllerTable
from cosim.inputs.scenario.fields import split_unit
from cosim.inputs.scenario.files import Tree, built_in, read_toml
from cosim.inputs.scenario.trees import merged, table_of, without
from pydart import DartGains


def with_presets(chain: list[Tree]) -> Tree:
    """Each tree on the one before, and the presets under all. A new preset replaces what the old one had supplied."""
    tree: Tree = {}
    for above in chain:
        for table, key in (("vehicle", "preset"), ("controller", "gain_set")):
            if key in table_of(above, table):
                tree = tree | {table: without(table_of(tree, table), _supplied(tree)[table])}
        tree = merged(tree, above)
    return merged(_supplied(tree), tree)


def _supplied(tree: Tree) -> Tree:
    return {
        "vehicle": _vehicle_preset(table_of(tree, "vehicle").get("preset", "dart")),
        "controller": _gains(table_of(tree, "controller").get("gain_set") == "banked"),
    }


@cache
def _vehicle_preset(name: str) -> Tree:
    vehicle: Tree = read_toml(built_in("vehicles")[name])["vehicle"]
    below = _vehicle_preset(vehicle["preset"]) if "preset" in vehicle else {}
    return merged(below, vehicle) | {"preset": name}


@cache
def _gains(banked: bool) -> Tree:
    """pydart's gains under the scenario's keys."""
    gains = vars(DartGains.banked() if banked else DartGains())
    keys = {key: split_unit(key) for key in ControllerTable.model_fields}
    return {
        key: round(gains[name] / factor, 9) if factor else gains[name]
        for key, (name, factor) in keys.items()
        if gains.get(name) is not None
    }

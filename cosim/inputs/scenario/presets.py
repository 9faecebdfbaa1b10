"""What a vehicle preset and a gain set supply to the keys that are not given."""

from __future__ import annotations

from functools import cache

from cosim.inputs.scenario.control import ControllerTable
from cosim.inputs.scenario.fields import AUTO, split_unit
from cosim.inputs.scenario.files import Tree, built_in, read_toml
from cosim.inputs.scenario.lengths import SCALED
from cosim.inputs.scenario.sizing import SIZED, sized
from cosim.inputs.scenario.trees import merged, table_of, without
from pydart import DartGains

_FULL_SIZE = 1.8
"""The least wheelbase, in m, of a car that has the paper's lengths in its controller unless it asks for others."""


def with_presets(chain: list[Tree]) -> Tree:
    """Each tree on the one before, and the presets under all. A new preset replaces what the old one had supplied."""
    tree: Tree = {}
    for above in chain:
        for table, key in (("vehicle", "preset"), ("controller", "gain_set")):
            if key in table_of(above, table):
                tree = tree | {table: without(table_of(tree, table), _supplied(tree)[table])}
        if table_of(above, "vehicle") and table_of(tree, "vehicle").get("preset") == SIZED:
            # Figures that were derived follow a change of those that they were derived from.
            tree = tree | {"vehicle": without(tree["vehicle"], _supplied(tree)["vehicle"]) | {"preset": SIZED}}
        tree = merged(tree, above)
    return merged(_supplied(tree), tree)


def _supplied(tree: Tree) -> Tree:
    given = table_of(tree, "vehicle")
    vehicle = _vehicle_preset(given.get("preset", "dart"))
    supplied = {"vehicle": vehicle, "controller": _gains(table_of(tree, "controller").get("gain_set") == "banked")}
    wheelbase = given.get("wheelbase_m", vehicle["wheelbase_m"])
    if vehicle["preset"] == SIZED:
        supplied["vehicle"] = sized(vehicle, given)
    elif not (isinstance(wheelbase, int | float) and wheelbase < _FULL_SIZE):
        return supplied
    return merged(supplied, {table: dict.fromkeys(keys, AUTO) for table, keys in SCALED.items()})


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

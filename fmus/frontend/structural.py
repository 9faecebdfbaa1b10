"""The parameters that shaped the flat model, and so cannot be set in the FMU."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from fmus.frontend.flatten import FlatModel
from fmus.frontend.symbols import path_of


def structural_parameters(flat: FlatModel) -> set[str]:
    """Those that gave a size, a range, a branch or a conditional component, and all that they are computed from."""
    variables = flat.tree["variables"]
    selections = flat.tree.get("parameter_branch_selections", [])
    queue = [".".join(reference) for selection in selections for reference in selection["references"]]
    queue += [name for name in variables if path_of(name) in flat.plain.switches]
    found: set[str] = set()
    for name in queue:
        if name in variables and name not in found:
            found.add(name)
            queue += _values_read(variables[name]["binding"])
    return found


def _values_read(node: Any) -> Iterator[str]:
    """``size(a, 1)`` does not read the values of ``a``."""
    if isinstance(node, dict) and node.get("function") != "Size":
        if "VarRef" in node:
            yield node["VarRef"]["name"]["name"]
        node = list(node.values())
    if isinstance(node, list):
        for part in node:
            yield from _values_read(part)

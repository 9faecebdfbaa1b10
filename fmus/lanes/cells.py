"""When a table must be read again.

A look-up compares some value of the state, a probe, with a column of constants. Its row stays the same for as long
as the probe stays between the same two of them. So two comparisons stand for the whole search, with the same result.
"""

from __future__ import annotations

import math
from collections import defaultdict
from functools import reduce

import casadi as ca
from casadi import SX

from fmus.ode import Ode


def cell_functions(ode: Ode) -> tuple[ca.Function, ca.Function]:
    """``locate(t, x, u, c) -> (offsets, low, high)`` and ``holds(t, x, u, c, low, high) -> (holds)``.

    ``holds`` is 1 while the offsets are those that came with the bounds. A NaN as the first bound makes it 0.
    """
    arguments = ode.locate.sx_in()
    offsets = ode.locate(*arguments)
    probes, lows, highs = [], [], []
    for probe, thresholds in _probes(offsets, arguments[-1]):
        probes.append(probe)
        lows.append(reduce(ca.fmax, [ca.if_else(probe > one, one, -math.inf) for one in thresholds]))
        highs.append(reduce(ca.fmin, [ca.if_else(probe > one, math.inf, one) for one in thresholds]))
    low, high = SX.sym("low", len(probes)), SX.sym("high", len(probes))
    holds = reduce(ca.logic_and, [ca.logic_and(low[i] < one, one <= high[i]) for i, one in enumerate(probes)])
    names = ["t", "x", "u", "c"]
    return (
        ca.Function("locate", arguments, [offsets, ca.vcat(lows), ca.vcat(highs)], names, ["offsets", "low", "high"]),
        ca.Function("holds", [*arguments, low, high], [holds], [*names, "low", "high"], ["holds"]),
    )


def _probes(offsets: SX, constants: SX) -> list[tuple[SX, list[SX]]]:
    """Each probe with its thresholds, such that the offsets follow from which ``probe > threshold`` hold."""
    fixed = {constant.element_hash() for constant in constants.nz}

    def is_fixed(node: SX) -> bool:
        return all(symbol.element_hash() in fixed for symbol in ca.symvar(node))

    probes: dict[tuple[int, int], SX] = {}
    thresholds: dict[tuple[int, int], list[SX]] = defaultdict(list)
    pending, seen = list(offsets.nz), set[int]()
    while pending:
        node = pending.pop()
        if node.element_hash() in seen:
            continue
        seen.add(node.element_hash())
        operands = [node.dep(i) for i in range(node.n_dep())]
        if node.is_symbolic() and not is_fixed(node):
            return [(SX(-math.inf), [SX(0)])]  # found in another way than by comparing, so no bounds ever hold
        if node.op() not in (ca.OP_LT, ca.OP_LE) or is_fixed(operands[0]) == is_fixed(operands[1]):
            pending += operands
            continue
        threshold, probe = operands if is_fixed(operands[0]) else operands[::-1]
        # probe < threshold and its opposite, threshold <= probe, both follow from -probe > -threshold.
        sign = 1 if (node.op() == ca.OP_LT) == is_fixed(operands[0]) else -1
        probes[probe.element_hash(), sign] = sign * probe
        thresholds[probe.element_hash(), sign].append(sign * threshold)
    return [(probe, thresholds[key]) for key, probe in probes.items()] or [(SX(0), [SX(1)])]

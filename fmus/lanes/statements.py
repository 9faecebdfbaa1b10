"""A CasADi function as C statements on the types of ``vectors.h``."""

from __future__ import annotations

from typing import NamedTuple

import casadi as ca

from fmus.errors import ExportError

# In a pattern, {0} is an operand as a number and {where[0]} the same as a mask.
_NUMBERS = {
    ca.OP_ASSIGN: "{0}",
    ca.OP_ADD: "{0} + {1}",
    ca.OP_SUB: "{0} - {1}",
    ca.OP_MUL: "{0} * {1}",
    ca.OP_DIV: "{0} / {1}",
    ca.OP_NEG: "-{0}",
    ca.OP_SQ: "{0} * {0}",
    ca.OP_TWICE: "{0} + {0}",
    ca.OP_INV: "1 / {0}",
    ca.OP_SQRT: "root({0})",
    ca.OP_FABS: "magnitude({0})",
    ca.OP_FMIN: "smaller({0}, {1})",
    ca.OP_FMAX: "larger({0}, {1})",
    ca.OP_SIN: "sine({0})",
    ca.OP_COS: "cosine({0})",
    ca.OP_SIGN: "chosen((Mask)({0} < 0), ALL(-1.0), chosen((Mask)({0} > 0), ALL(1.0), {0}))",
    ca.OP_IF_ELSE_ZERO: "kept({where[0]}, {1})",
    ca.OP_CONSTPOW: "BY_LANE(pow({0}[i], {1}[i]))",
    **{
        getattr(ca, f"OP_{name.upper()}"): f"BY_LANE({name}({{0}}[i]))"
        for name in ("tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "exp", "log", "floor", "ceil")
    },
    **{
        getattr(ca, f"OP_{name.upper()}"): f"BY_LANE({name}({{0}}[i], {{1}}[i]))"
        for name in ("atan2", "pow", "fmod", "hypot", "copysign")
    },
}
_MASKS = {
    ca.OP_LT: "(Mask)({0} < {1})",
    ca.OP_LE: "(Mask)({0} <= {1})",
    ca.OP_EQ: "(Mask)({0} == {1})",
    ca.OP_NE: "(Mask)({0} != {1})",
    ca.OP_NOT: "~{where[0]}",
    ca.OP_AND: "{where[0]} & {where[1]}",
    ca.OP_OR: "{where[0]} | {where[1]}",
}
_CHOICE = -1
"""CasADi has no such operation: it adds two terms, of which one is zero."""
_PATTERNS = _NUMBERS | _MASKS | {_CHOICE: "chosen({where[0]}, {1}, {2})"}


class _Node(NamedTuple):
    operation: int
    operands: tuple[int, ...] = ()
    """Places of earlier nodes."""
    text: str = ""
    """What an input or a constant reads, or where an output goes."""


def statements(function: ca.Function) -> list[str]:
    """They read and write arrays that have the names of the function's arguments and results."""
    nodes = _graph(function)

    def number(place: int) -> str:
        node = nodes[place]
        return node.text or (f"kept(v{place}, ALL(1.0))" if node.operation in _MASKS else f"v{place}")

    def mask(place: int) -> str:
        return f"v{place}" if nodes[place].operation in _MASKS else f"(Mask)({number(place)} != 0)"

    lines = []
    for place in _needed(nodes):
        operation, operands, text = nodes[place]
        if operation == ca.OP_OUTPUT:
            lines.append(f"{text} = {number(operands[0])};")
        elif operation in _PATTERNS:
            value = _PATTERNS[operation].format(*map(number, operands), where=[*map(mask, operands)])
            lines.append(f"{'Mask' if operation in _MASKS else 'Vector'} v{place} = {value};")
        elif not text:
            name = next(name for name in dir(ca) if name.startswith("OP_") and getattr(ca, name) == operation)
            raise ExportError(f"vector lanes have no operation {name.removeprefix('OP_').lower()}")
    return lines


def _graph(function: ca.Function) -> list[_Node]:
    """CasADi's instructions reuse their registers. Here each value is made once."""
    nodes: list[_Node] = []
    places: dict[_Node, int] = {}
    registers: dict[int, int] = {}
    for k in range(function.n_instructions()):
        operation, reads = function.instruction_id(k), function.instruction_input(k)
        writes = function.instruction_output(k)
        if operation == ca.OP_OUTPUT:
            nodes.append(_Node(operation, (registers[reads[0]],), f"{function.name_out(writes[0])}[{writes[1]}]"))
            continue
        if operation == ca.OP_CONST:
            literal = repr(function.instruction_constant(k)).replace("inf", "INFINITY").replace("nan", "NAN")
            node = _Node(operation, text=f"ALL((double){literal})")
        elif operation == ca.OP_INPUT:
            node = _Node(operation, text=f"{function.name_in(reads[0])}[{reads[1]}]")
        else:
            node = _as_choice(_Node(operation, tuple(registers[read] for read in reads)), nodes)
        registers[writes[0]] = places.setdefault(node, len(nodes))
        if registers[writes[0]] == len(nodes):
            nodes.append(node)
    return nodes


def _as_choice(node: _Node, nodes: list[_Node]) -> _Node:
    terms = [nodes[place] for place in node.operands]
    if node.operation == ca.OP_ADD and all(term.operation == ca.OP_IF_ELSE_ZERO for term in terms):
        for first, second in (terms, terms[::-1]):
            if nodes[second.operands[0]] == _Node(ca.OP_NOT, first.operands[:1]):
                return _Node(_CHOICE, (*first.operands, second.operands[1]))
    return node


def _needed(nodes: list[_Node]) -> list[int]:
    needed = {place for place, node in enumerate(nodes) if node.operation == ca.OP_OUTPUT}
    for place in reversed(range(len(nodes))):
        if place in needed:
            needed.update(nodes[place].operands)
    return sorted(needed)

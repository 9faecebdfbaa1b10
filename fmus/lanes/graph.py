"""Expressions in which equal values are one node, so that what is known of the arguments simplifies the rest.

Each rule keeps a finite result to the bit, but for the sign of a zero. CasADi's own rules do not all promise that.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from typing import NamedTuple

import casadi as ca

CHOICE = -1
"""An operation that CasADi lacks. It adds two terms instead, of which one is zero."""

_ODD, _EVEN = (ca.OP_SIN, ca.OP_TWICE, ca.OP_INV), (ca.OP_COS, ca.OP_SQ, ca.OP_FABS)
_AT_ZERO = {ca.OP_COS: 1.0} | dict.fromkeys((ca.OP_SIN, ca.OP_TWICE, ca.OP_SQ, ca.OP_FABS, ca.OP_SQRT), 0.0)
_FOLDED: dict[int, Callable[..., float]] = {
    ca.OP_ADD: operator.add,
    ca.OP_MUL: operator.mul,
    ca.OP_SQ: lambda x: x * x,
    ca.OP_TWICE: lambda x: x + x,
    ca.OP_FMIN: min,
    ca.OP_FMAX: max,
    ca.OP_EQ: operator.eq,
    ca.OP_NE: operator.ne,
    ca.OP_LT: operator.lt,
    ca.OP_LE: operator.le,
    ca.OP_NOT: operator.not_,
}


class Node(NamedTuple):
    operation: int
    operands: tuple[int, ...] = ()
    """Places of earlier nodes."""
    value: str | float = ""
    """An input's name, or a constant that is not negative."""


class Graph:
    """A value is the place of its node. A minus sign is moved outwards as far as it goes."""

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self.not_negative: set[int] = set()
        self._places: dict[Node, int] = {}
        self.zero, self._one = self.constant(0.0), self.constant(1.0)

    def input(self, name: str) -> int:
        return self._place(Node(ca.OP_INPUT, value=name))

    def inputs(self, array: str, count: int) -> list[int]:
        return [self.input(f"{array}[{i}]") for i in range(count)]

    def constant(self, value: float) -> int:
        place = self._place(Node(ca.OP_CONST, value=abs(value)))
        return self.signed(-1, place) if value < 0 else place

    def split(self, place: int) -> tuple[int, int]:
        """Its sign, and the value without it."""
        node = self.nodes[place]
        return (-1, node.operands[0]) if node.operation == ca.OP_NEG else (1, place)

    def signed(self, sign: int, place: int) -> int:
        own, core = self.split(place)
        return core if sign == own or core == self.zero else self._place(Node(ca.OP_NEG, (core,)))

    def call(self, function: ca.Function, arguments: Sequence[Sequence[int]]) -> list[list[int]]:
        results = [[self.zero] * function.numel_out(i) for i in range(function.n_out())]
        rows = [function.sparsity_out(i).find() for i in range(function.n_out())]
        registers: dict[int, int] = {}
        for k in range(function.n_instructions()):
            operation, reads = function.instruction_id(k), function.instruction_input(k)
            writes = function.instruction_output(k)
            if operation == ca.OP_OUTPUT:
                results[writes[0]][rows[writes[0]][writes[1]]] = registers[reads[0]]
            elif operation == ca.OP_CONST:
                registers[writes[0]] = self.constant(function.instruction_constant(k))
            elif operation == ca.OP_INPUT:
                registers[writes[0]] = arguments[reads[0]][reads[1]]
            else:
                registers[writes[0]] = self._apply(operation, *(registers[read] for read in reads))
        return results

    def _apply(self, operation: int, *operands: int) -> int:
        if operation in (ca.OP_NEG, ca.OP_SUB):
            last = self.signed(-1, operands[-1])
            return self._apply(ca.OP_ADD, operands[0], last) if operation == ca.OP_SUB else last
        signs, cores = zip(*map(self.split, operands), strict=True)
        if operation in _FOLDED and all(self.nodes[core].operation == ca.OP_CONST for core in cores):
            values = (sign * float(self.nodes[core].value) for sign, core in zip(signs, cores, strict=True))
            return self.constant(float(_FOLDED[operation](*values)))
        if operation in _AT_ZERO and cores == (self.zero,):
            return self.constant(_AT_ZERO[operation])
        if operation in _ODD + _EVEN:
            return self.signed(signs[0] if operation in _ODD else 1, self._place(Node(operation, cores)))
        if operation in (ca.OP_MUL, ca.OP_DIV):
            return self.signed(math.prod(signs), self._product(operation, *cores))
        if operation == ca.OP_ADD:
            return self._sum(*sorted(operands, key=lambda place: self.split(place)[1]))
        if operation in (ca.OP_FMIN, ca.OP_FMAX) and self.zero in cores and max(cores) in self.not_negative:
            return max(operands) if (math.prod(signs) > 0) == (operation == ca.OP_FMAX) else self.zero
        if operation == ca.OP_IF_ELSE_ZERO and (self.zero in operands or operands[0] == self._one):
            return self.zero if self.zero in operands else operands[1]
        return self._place(Node(operation, operands))

    def _product(self, operation: int, first: int, second: int) -> int:
        if operation == ca.OP_MUL:
            first, second = sorted((first, second), reverse=True)
        if operation == ca.OP_DIV and self.nodes[second] == Node(ca.OP_CONST, value=2.0):
            return self._apply(ca.OP_MUL, first, self.constant(0.5))
        if first == self.zero or (second == self.zero and operation == ca.OP_MUL):
            return self.zero
        return first if second == self._one else self._place(Node(operation, (first, second)))

    def _sum(self, first: int, second: int) -> int:
        (sign, a), (other_sign, b) = self.split(first), self.split(second)
        if a == self.zero:
            return second
        if a == b and sign != other_sign:
            return self.zero
        terms = self.nodes[first], self.nodes[second]
        if all(term.operation == ca.OP_IF_ELSE_ZERO for term in terms):
            for chosen, other in (terms, terms[::-1]):
                if self.nodes[other.operands[0]] == Node(ca.OP_NOT, chosen.operands[:1]):
                    return self._place(Node(CHOICE, (*chosen.operands, other.operands[1])))
        return self.signed(sign, self._place(Node(ca.OP_ADD if sign == other_sign else ca.OP_SUB, (a, b))))

    def _place(self, node: Node) -> int:
        if node not in self._places:
            self._places[node] = len(self.nodes)
            self.nodes.append(node)
        return self._places[node]

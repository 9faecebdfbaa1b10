"""Indexing by a variable. SX has none, so the runtime gathers the element, at a cost that ignores the size."""

from __future__ import annotations

from dataclasses import dataclass, field

import casadi as ca
from casadi import SX


def select(index: SX, elements: list[SX]) -> SX:
    """``elements[index]``, one-based, as a chain of conditions."""
    chosen = elements[0]
    for position, element in enumerate(elements[1:], start=2):
        chosen = ca.if_else(index >= position, element, chosen)
    return chosen


@dataclass(frozen=True)
class Lookup:
    symbol: SX
    index: SX
    first: int
    """Where its column starts in ``Tables.entries``."""
    length: int


@dataclass
class Tables:
    """All look-ups of a model, and the columns of parameter expressions that they read."""

    gathers: bool = True
    """False makes every look-up a chain of conditions."""
    parameters: set[int] = field(default_factory=set)
    entries: list[SX] = field(default_factory=list)
    lookups: dict[tuple[int, int], Lookup] = field(default_factory=dict)
    _columns: dict[tuple[int, ...], int] = field(default_factory=dict)

    def is_parametric(self, expression: SX) -> bool:
        return all(symbol.element_hash() in self.parameters for symbol in ca.symvar(expression))

    def look_up(self, index: SX, elements: list[SX]) -> SX:
        if not self.gathers or self.is_parametric(index) or not self.is_parametric(ca.vcat(elements)):
            return select(index, elements)
        first = self._columns.setdefault(tuple(e.element_hash() for e in elements), len(self.entries))
        if first == len(self.entries):
            self.entries += elements
        lookup = Lookup(SX.sym("gathered"), index, first, len(elements))
        return self.lookups.setdefault((index.element_hash(), first), lookup).symbol

    def symbols(self) -> SX:
        return SX(ca.vcat([lookup.symbol for lookup in self.lookups.values()]))

    def indices(self) -> SX:
        return SX(ca.vcat([lookup.index for lookup in self.lookups.values()]))

    def columns(self) -> tuple[range, ...]:
        return tuple(range(lookup.first, lookup.first + lookup.length) for lookup in self.lookups.values())

    def offsets(self, indices: SX) -> SX:
        """Where each look-up reads in ``entries``."""
        pairs = zip(self.lookups.values(), indices.nz, strict=True)
        return SX(ca.vcat([ca.fmax(1, ca.fmin(one.length, index)) + (one.first - 1) for one, index in pairs]))

    def as_chains(self, expression: SX) -> SX:
        """The same, while the indices are still in terms of the model's variables, where none can need itself."""
        return SX(self.without_gathering(expression, self.indices()))

    def without_gathering(self, expression: SX, indices: SX) -> SX | None:
        """The expression with chains in place of gathered values; None if a look-up needs its own result."""
        if not ca.depends_on(expression, self.symbols()):
            return expression
        pairs = zip(self.lookups.values(), indices.nz, strict=True)
        chains = SX(ca.vcat([select(i, self.entries[one.first : one.first + one.length]) for one, i in pairs]))
        for _ in range(len(self.lookups) + 1):
            if not ca.depends_on(expression, self.symbols()):
                return expression
            expression = ca.substitute(expression, self.symbols(), chains)
        return None

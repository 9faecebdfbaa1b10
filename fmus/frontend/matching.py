"""Which equation determines which unknown. CasADi matches a whole system; these passes add one equation at a time."""

from __future__ import annotations

from collections.abc import Collection, Iterable

import casadi as ca
from casadi import SX


def symbols_in(expression: SX) -> list[int]:
    """The hash of each of its symbols, which is how variables are known throughout."""
    return [symbol.element_hash() for symbol in ca.symvar(expression)]


class Matching:
    def __init__(self, unknowns: Iterable[int]) -> None:
        self.unknowns = set(unknowns)
        self.reads: list[Collection[int]] = []
        """The symbols of each equation."""
        self.equation_of: dict[int, int] = {}

    def add(self, reads: Collection[int]) -> int:
        self.reads.append(reads)
        return len(self.reads) - 1

    def assign(self, equation: int) -> list[int] | None:
        """Find it an unknown, moving other equations if need be. Failing that, return those that it competes for."""
        free, reached = self.search(equation)
        if free is None:
            return list(reached)
        while free is not None:
            self.equation_of[free], free = reached[free]
        return None

    def search(self, equation: int) -> tuple[int | None, dict[int, tuple[int, int | None]]]:
        """A free unknown; and for each one reached, the equation that would take it, and what that gives up."""
        reached: dict[int, tuple[int, int | None]] = {}
        queue: list[tuple[int, int | None]] = [(equation, None)]
        for step in queue:
            for unknown in self.reads[step[0]]:
                if unknown in self.unknowns and unknown not in reached:
                    reached[unknown] = step
                    if unknown not in self.equation_of:
                        return unknown, reached
                    queue.append((self.equation_of[unknown], unknown))
        return None, reached

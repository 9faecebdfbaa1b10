"""Joins our names to an FMU's variables, and gathers all that does not fit."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from cosim.slaves.fmi.description import Description, Element
from cosim.slaves.fmi.units import si_factor

READABLE = ("output", "local", "calculatedParameter", "parameter")


class Link(NamedTuple):
    """What the user says of one variable: ours = sign × theirs × unit + offset."""

    name: str
    unit: str | float | None = None
    """A unit's name or its size in SI; None takes what the FMU declares."""
    sign: int = 1
    offset: float = 0.0


class Port(NamedTuple):
    element: Element
    factor: float = 1.0
    offset: float = 0.0

    def ours(self, value: float) -> float:
        return value * self.factor + self.offset if self.offset else value * self.factor

    def theirs(self, value: float) -> float:
        return (value - self.offset) / self.factor


class Wiring:
    def __init__(self, description: Description) -> None:
        self._description = description
        self.problems: list[str] = []

    def has(self, name: str, *causalities: str) -> bool:
        element = self._description.find(name)
        return element is not None and element.variable.causality in causalities

    def connect(self, link: Link, si_unit: str | None, *causalities: str) -> Port | None:
        """The port, or None with the reason added to ``problems``."""
        element = self._description.find(link.name)
        if element is None:
            return self._refuse(f"it has no {link.name}{self._description.hint(link.name, *causalities)}")
        if element.variable.causality not in causalities:
            return self._refuse(f"{link.name} has causality {element.variable.causality}, not {causalities[0]}")
        if si_unit and element.variable.type in ("String", "Binary", "Clock"):
            return self._refuse(f"{link.name} is a {element.variable.type}, not a number")
        unit = link.unit or element.declared("unit") or 1.0
        try:
            factor = si_factor(unit, si_unit, self._description) if isinstance(unit, str) else unit
        except ValueError as error:
            return self._refuse(f"{link.name} {error}")
        return Port(element, link.sign * factor, link.offset)

    def refuse_shared(self, ports: Mapping[str, Port]) -> None:
        """Of two values written to one variable, one would be lost."""
        first: dict[str, str] = {}
        for name, port in ports.items():
            if first.setdefault(port.element.name, name) != name:
                self.problems.append(f"{first[port.element.name]} and {name} both set {port.element.name}")

    def _refuse(self, problem: str) -> Port | None:
        self.problems.append(problem)
        return None

"""Elements that are read or written together, in one FMI call for each type."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from cosim.slaves.fmi.description import Element, size


@dataclass
class _Call:
    references: list[int] = field(default_factory=list)
    values: list[Any] = field(default_factory=list)
    slots: list[tuple[int, int]] = field(default_factory=list)
    """For each element, its place in the batch and in ``values``."""


class Batch:
    """FMI 3 moves an array only as a whole, so elements that the batch lacks keep their start or ``given`` values."""

    def __init__(self, elements: Sequence[Element], is_fmi3: bool, given: Sequence[tuple[Element, Any]] = ()) -> None:
        self._count, self._is_fmi3 = len(elements), is_fmi3
        self._calls: dict[str, _Call] = {}
        offsets: dict[str, int] = {}
        for place, (_, variable, position) in enumerate(elements):
            kind = variable.type if variable.type != "Enumeration" else "Int64" if is_fmi3 else "Integer"
            call = self._calls.setdefault(kind, _Call())
            if variable.name not in offsets:
                offsets[variable.name] = len(call.values)
                call.references.append(variable.valueReference)
                call.values += _start_values(variable)
            call.slots.append((place, offsets[variable.name] + position))
        for (_, variable, position), value in given:
            if variable.name in offsets and variable.type in self._calls:
                self._calls[variable.type].values[offsets[variable.name] + position] = _converter(variable.type)(value)

    def read(self, fmu: Any) -> list[Any]:
        result: list[Any] = [None] * self._count
        for kind, call in self._calls.items():
            getter = getattr(fmu, f"get{kind}")
            values = getter(call.references, len(call.values)) if self._is_fmi3 else getter(call.references)
            for place, slot in call.slots:
                result[place] = values[slot]
        return result

    def write(self, fmu: Any, values: Sequence[Any]) -> None:
        for kind, call in self._calls.items():
            convert = _converter(kind)
            for place, slot in call.slots:
                call.values[slot] = convert(values[place])
            getattr(fmu, f"set{kind}")(call.references, call.values)


def _converter(kind: str) -> Callable[[Any], Any]:
    return float if kind.startswith(("Real", "Float")) else {"Boolean": bool, "String": str}.get(kind, round)


def _start_values(variable: Any) -> list[Any]:
    """One start value stands for all elements."""
    if not variable.shape or variable.type == "String":
        return [variable.start or ""] * size(variable)
    words = (variable.start or "0").split()
    convert = _converter(variable.type)
    values = [convert(word in ("true", "1") if variable.type == "Boolean" else float(word)) for word in words]
    return values if len(values) == size(variable) else values[:1] * size(variable)

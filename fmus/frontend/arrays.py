"""Modelica values as nested lists of scalar expressions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from casadi import SX, if_else

Value: TypeAlias = Any
"""A scalar ``SX``, a constant string, or a list of values."""


def shape(value: Value) -> list[int]:
    if not isinstance(value, list):
        return []
    return [len(value), *(shape(value[0]) if value else [])]


def scalars(value: Value) -> list[SX]:
    """All elements, last index fastest."""
    return [scalar for part in value for scalar in scalars(part)] if isinstance(value, list) else [value]


def filled(value: Value, sizes: Sequence[int]) -> Value:
    return [filled(value, sizes[1:]) for _ in range(sizes[0])] if sizes else value


def element_names(name: str, sizes: Sequence[int], index: tuple[int, ...] = ()) -> Value:
    """The array's shape, filled with ``name[i,j]``."""
    if len(index) < len(sizes):
        return [element_names(name, sizes, (*index, i + 1)) for i in range(sizes[len(index)])]
    return f"{name}[{','.join(map(str, index))}]" if index else name


def elementwise(function: Callable[..., SX], *values: Value) -> Value:
    """Apply to each element; a scalar goes with every element of an array."""
    length = next((len(value) for value in values if isinstance(value, list)), None)
    if length is None:
        return function(*values)
    spread = [value if isinstance(value, list) else [value] * length for value in values]
    return [elementwise(function, *parts) for parts in zip(*spread, strict=True)]


def either(condition: SX, then: Value, otherwise: Value) -> Value:
    return then if then is otherwise else elementwise(lambda a, b: if_else(condition, a, b), then, otherwise)


def transpose(matrix: Value) -> Value:
    return [list(column) for column in zip(*matrix, strict=True)]


def product(left: Value, right: Value) -> Value:
    """Modelica's ``*``: scaling, or the scalar or matrix product."""
    if not isinstance(left, list) or not isinstance(right, list):
        return elementwise(lambda a, b: a * b, left, right)
    if len(shape(left)) == 2:
        return [product(row, right) for row in left]
    if len(shape(right)) == 2:
        return [product(left, column) for column in transpose(right)]
    return sum((a * b for a, b in zip(left, right, strict=True)), SX(0))


def concatenate(axis: int, parts: Sequence[Value]) -> Value:
    if axis == 1:
        return [element for part in parts for element in part]
    return [concatenate(axis - 1, rows) for rows in zip(*parts, strict=True)]


def as_matrix(value: Value) -> Value:
    """A scalar or a vector as a column, as ``[a, b; c, d]`` takes them."""
    return value if len(shape(value)) >= 2 else [[element] for element in scalars(value)]


def constant_integer(value: Value) -> int | None:
    return int(float(value)) if isinstance(value, SX) and value.is_constant() else None

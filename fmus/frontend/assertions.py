"""What must hold: of the parameters, or all along a run."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import casadi as ca
from casadi import SX

from fmus.frontend.flatten import Node


@dataclass(frozen=True)
class Assertion:
    condition: SX
    message: str
    node: Node


def by_message(assertions: Iterable[Assertion], wording: Callable[[Assertion], str]) -> tuple[tuple[str, ...], SX]:
    """Each message once, and whether all that share it hold. Those that always hold are left out."""
    conditions: dict[str, SX] = {}
    for assertion in assertions:
        if not assertion.condition.is_one():
            message = wording(assertion)
            conditions[message] = ca.logic_and(conditions.get(message, SX(1)), assertion.condition)
    return tuple(conditions), SX(ca.vcat(list(conditions.values())))

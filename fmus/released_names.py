"""Variables that have moved in the Modelica library keep the names under which users' programs read them."""

from __future__ import annotations

import re
from dataclasses import replace

from fmus.ode import Ode, Variable

_MOTOR = re.compile(r"\bdrivetrain\.motor(\[[1-4]\])(?=\.)")


def with_released_names(ode: Ode) -> Ode:
    """Our motors, and those that extend them, are ``corner[i].motor`` in an FMU of the whole car."""
    if not any(state.name.endswith("drivetrain.motor[4].demand") for state in ode.states):
        return ode

    def renamed(variables: tuple[Variable, ...]) -> tuple[Variable, ...]:
        return tuple(replace(one, name=_MOTOR.sub(r"corner\1.motor", one.name)) for one in variables)

    return replace(ode, parameters=renamed(ode.parameters), states=renamed(ode.states))

"""The defaults that an FMU starts with."""

from __future__ import annotations

import difflib
import math
from collections.abc import Mapping
from dataclasses import replace

from fmus.dependencies import check_parameters
from fmus.errors import ExportError
from fmus.ode import Ode, Variable

SOLVER_STEP = Variable(
    "solverStep",
    "Longest Runge-Kutta sub-step",
    unit="s",
    minimum=1e-6,
    maximum=0.1,
    start=0.002,
    tunable=True,
)
_TYPE_RANGES = {
    "Real": (-math.inf, math.inf),
    "Integer": (-(2**31), 2**31 - 1),
    "Boolean": (0, 1),
    "String": (0, math.inf),
}
_MOST_PARAMETERS_SHOWN = 12


def bounds(variable: Variable) -> tuple[float, float]:
    """The declared range, within that of the variable's type."""
    low, high = _TYPE_RANGES[variable.kind]
    return (
        low if variable.minimum is None else max(low, variable.minimum),
        high if variable.maximum is None else min(high, variable.maximum),
    )


def with_defaults(ode: Ode, defaults: Mapping[str, float]) -> tuple[Ode, Variable]:
    """The model and the solver's step with these defaults, refused unless the FMU would accept them."""
    declared = (*ode.parameters, SOLVER_STEP)
    names = [parameter.name for parameter in declared]
    for name in defaults:
        if name not in names:
            close = difflib.get_close_matches(name, names, n=1)
            hint = f"; did you mean {close[0]}?" if close else ""
            raise ExportError(f"{ode.name} has no parameter {name}{hint}")
    for name, place in ode.unset.items():
        if name not in defaults:
            raise ExportError(f"{place}: the parameter {name} has no value; give it one, as in `{name} = 1`")
    parameters = [replace(p, start=float(defaults.get(p.name, p.start))) for p in declared]
    for parameter in parameters:
        if requirement := _unmet_requirement(parameter):
            raise ExportError(f"{ode.name}: {_setting(parameter)}, but it must be {requirement}")
    ode = replace(ode, parameters=tuple(parameters[:-1]))
    _run_checks(ode)
    return ode, parameters[-1]


def _setting(parameter: Variable) -> str:
    return f"{parameter.name} = {repr(parameter.start).removesuffix('.0')}"


def _unmet_requirement(parameter: Variable) -> str | None:
    low, high = bounds(parameter)
    if not math.isfinite(parameter.start):
        return "finite"
    if parameter.kind != "Real" and not parameter.start.is_integer():
        return "a whole number"
    if not low <= parameter.start <= high:
        return f"from {low:.15g} to {high:.15g}"
    return None


def _run_checks(ode: Ode) -> None:
    _, passed, step_limit = ode.prepare([parameter.start for parameter in ode.parameters])
    for message, verdict, reads in zip(ode.checks, passed.elements(), check_parameters(ode), strict=True):
        if verdict != 1:
            settings = ", ".join(_setting(ode.parameters[i]) for i in reads[:_MOST_PARAMETERS_SHOWN])
            more = ", ..." if len(reads) > _MOST_PARAMETERS_SHOWN else ""
            raise ExportError(f"{ode.name}: {' '.join(message.split())} ({settings}{more})")
    if not float(step_limit) > 0:
        raise ExportError(f"{ode.name}: the defaults give a step limit of {step_limit} s, which is not positive")

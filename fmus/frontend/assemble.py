"""From the equations of a flat model to the functions of an ``Ode``."""

from __future__ import annotations

import math
from dataclasses import replace
from pathlib import Path

import casadi as ca
from casadi import SX

from fmus.frontend.assertions import Assertion, by_message
from fmus.frontend.equations import scalar_equations
from fmus.frontend.flatten import FlatModel, Unsupported
from fmus.frontend.matching import symbols_in
from fmus.frontend.solve import Equation, solve
from fmus.frontend.start import first_state, guess
from fmus.frontend.symbols import Scalar, Symbols, column, is_parameter, path_of
from fmus.ode import Ode

_STEP_LIMIT = "stableStep"
"""A model may state its longest stable solver step in a parameter of this name."""


class ChainsNeeded(Exception):
    """A look-up needs its own result, so the runtime cannot gather it beforehand."""


class InputRateNeeded(Unsupported):
    """Another choice of states may do without."""


def assemble(
    flat: FlatModel, symbols: Symbols, equations: list[Equation], states: list[Scalar], assertions: list[Assertion]
) -> Ode:
    tree, tables, lowering = flat.tree, symbols.tables, symbols.lowering
    for assertion in tree["assert_equations"]:
        lowering.require(assertion, {})
    assertions, lowering.assertions = lowering.assertions + assertions, []
    initial_equations = scalar_equations(symbols, tree["initial_equations"])
    for assertion in tree["initial_assert_equations"]:
        lowering.require(assertion, {})
    of_parameters = [one for one in assertions + lowering.assertions if tables.is_parametric(one.condition)]

    def at_first(expression: SX) -> SX:
        return ca.substitute(tables.as_chains(expression), symbols.is_initial, SX(1))

    def chained(given: list[Equation]) -> list[Equation]:
        residuals = at_first(SX(ca.vcat([one.residual for one in given]))).nz
        return [Equation(residual, one.node) for residual, one in zip(residuals, given, strict=True)]

    known = {one.key for one in states}
    solution = solve(
        equations, [one for key, one in symbols.unknowns.items() if key not in known], lambda one: guess(symbols, one)
    )
    of_variables = [one for one in solution.assertions + assertions if not tables.is_parametric(one.condition)]
    guards, holding = by_message(of_variables, lambda one: _placed(flat, one))
    solution.unknowns.insert(0, symbols.is_initial)
    solution.values.insert(0, SX(0))
    rates = column([symbols.rates[one.key] for one in states])
    derivatives, outputs, holding, indices = solution.of([rates, column(symbols.outputs), holding, tables.indices()])
    offsets = tables.without_gathering(tables.offsets(indices), indices)
    if offsets is None:
        raise ChainsNeeded

    asserted = [
        replace(one, condition=at_first(one.condition))
        for one in lowering.assertions
        if not tables.is_parametric(one.condition)
    ]
    start = first_state(symbols, chained(equations), chained(initial_equations), states, asserted)
    first = start.states
    watched = {one.message for one in solution.assertions}
    for one in (one for one in start.assertions if one.message not in watched):
        if tables.is_parametric(one.condition):
            of_parameters.append(replace(one, message=_placed(flat, one)))
        else:
            first = ca.if_else(one.condition, first, math.nan)
    checks, passed = by_message(of_parameters, lambda one: one.message)

    has_limit = _STEP_LIMIT in tree["variables"] and is_parameter(tree["variables"][_STEP_LIMIT])
    step_limit = symbols.value(_STEP_LIMIT, {}) if has_limit else SX(ca.inf)
    packages = flat.plain.packages
    # The limit speaks for the library that states it, and not for what others have added.
    vouched_for = packages[_STEP_LIMIT] if has_limit else None
    read = set(
        symbols_in(ca.veccat(derivatives, outputs, holding, offsets, first, passed, step_limit, *tables.entries))
    )
    for moved, (rate, node) in symbols.input_rates.items():
        if rate.element_hash() in read:
            raise InputRateNeeded(
                f"the derivative of the input {moved.variable.name}, which this equation needs,",
                node,
                "put a spring or a filter between the input and what it moves",
            )
    parameters = [one for one in symbols.parameters if not math.isnan(one.variable.start) or one.key in read]

    p, x, u = column(parameters), column(states), column(symbols.inputs)
    (derivatives, outputs, offsets, holding), hoisted, hoisted_values = _hoist(
        [derivatives, outputs, offsets, holding], p
    )
    constants = SX(ca.vcat([*tables.entries, *hoisted_values]))
    arguments = [symbols.time, x, u, SX(ca.vcat([SX.sym("table", len(tables.entries)), *hoisted]))]
    acting = set(symbols_in(constants))
    return Ode(
        name=flat.name,
        description=tree["model_description"] or "",
        parameters=tuple(replace(one.variable, tunable=one.key in acting) for one in parameters),
        inputs=tuple(one.variable for one in symbols.inputs),
        states=tuple(one.variable for one in states),
        outputs=tuple(one.variable for one in symbols.outputs),
        checks=checks,
        columns=tables.columns(),
        prepare=_function("prepare", [p], [constants, passed, step_limit]),
        initial=_function("initial", [p] if tables.is_parametric(first) else [p, symbols.time, u], [first]),
        locate=_function("locate", arguments, [offsets]),
        derivatives=_function("derivatives", [*arguments, tables.symbols()], [derivatives]),
        observe=_function("observe", [*arguments, tables.symbols()], [outputs]),
        guards=guards,
        watch=_function("watch", [*arguments, tables.symbols()], [holding]) if guards else None,
        controlled=tuple(
            i for i, one in enumerate(states) if packages.get(path_of(one.declaration["name"])) != vouched_for
        ),
        unset={one.variable.name: flat.locate(one.declaration) for one in parameters if math.isnan(one.variable.start)},
    )


def _placed(flat: FlatModel, assertion: Assertion) -> str:
    """An FMU is the same wherever its sources lay, so it names a file without its folder."""
    place = flat.locate(assertion.node).partition(": in ")
    component = f", in {place[2].partition(' (')[0]}" if place[1] else ""
    return f"{Path(place[0]).name}{component}: {' '.join(assertion.message.split())}"


def _hoist(expressions: list[SX], parameters: SX) -> tuple[list[SX], list[SX], list[SX]]:
    """The expressions with a symbol for each part that depends on parameters alone; the symbols; the parts."""
    if parameters.is_empty():
        return expressions, [], []
    hoisted: tuple[list[SX], list[SX], list[SX]] = ca.extract_parametric(
        ca.cse(expressions), parameters, {"extract_trivial": True}
    )
    return hoisted


def _function(name: str, arguments: list[SX], results: list[SX]) -> ca.Function:
    return ca.Function(name, arguments, ca.cse([ca.densify(ca.vec(result)) for result in results]))

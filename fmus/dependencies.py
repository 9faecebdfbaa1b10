"""Which variables each result reads, from the structure of the expressions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import casadi

    from fmus.layout import Layout
    from fmus.ode import Ode

Reads = Sequence[set[int]]
"""For each element of a vector, the value references that it depends on."""


def check_parameters(ode: Ode) -> list[list[int]]:
    """For each check, the indices of the parameters that it reads."""
    return [sorted(reads) for reads in _through(ode.prepare, [_own(range(len(ode.parameters)))], output=1)]


def while_stepping(ode: Ode, layout: Layout) -> dict[int, set[int]]:
    """What each rate and output reads of time, inputs, states and parameters."""
    return _results(ode, layout, _own(layout.states), _through(ode.prepare, [_own(layout.parameters)]))


def at_initialisation(ode: Ode, layout: Layout) -> dict[int, set[int]]:
    """What each state, rate and output reads of time, inputs and parameters."""
    parameters = [_own(layout.parameters)]
    states = _through(ode.initial, [*parameters, _own(layout.time), _own(layout.inputs)][: ode.initial.n_in()])
    results = _results(ode, layout, states, _through(ode.prepare, parameters))
    return dict(zip(layout.states, states, strict=True)) | results


def _results(ode: Ode, layout: Layout, states: Reads, constants: Reads) -> dict[int, set[int]]:
    arguments = [_own(layout.time), states, _own(layout.inputs), constants]
    # A gathered value depends on what chose its offset, and on every constant in its column.
    offsets = zip(_through(ode.locate, arguments), ode.columns, strict=True)
    arguments.append([offset.union(*(constants[i] for i in column)) for offset, column in offsets])
    results = [*_through(ode.derivatives, arguments), *_through(ode.observe, arguments)]
    return dict(zip([*layout.rates, *layout.outputs], results, strict=True))


def _own(references: range) -> Reads:
    return [{reference} for reference in references]


def _through(function: casadi.Function, arguments: Sequence[Reads], output: int = 0) -> Reads:
    """CasADi's pattern follows the expression graph, so it counts conditions and ``floor`` too."""
    reads: list[set[int]] = [set() for _ in range(function.numel_out(output))]
    for position, argument in enumerate(arguments):
        for row, column in zip(*function.jac_sparsity(output, position).get_triplet(), strict=True):
            reads[row] |= argument[column]
    return reads

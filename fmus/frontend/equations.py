"""The equations of a flat model, as scalar residuals."""

from __future__ import annotations

from casadi import SX

from fmus.frontend.arrays import scalars
from fmus.frontend.flatten import Invalid, Node, variant
from fmus.frontend.solve import Equation
from fmus.frontend.symbols import Symbols, is_parameter


def model_equations(symbols: Symbols, tree: Node) -> list[Equation]:
    """Those of the equation sections, those that stand in declarations, and those that keep parameters still."""
    equations = scalar_equations(symbols, tree["equations"])
    for name, declaration in tree["variables"].items():
        if declaration["binding"] and not is_parameter(declaration):
            left = scalars(symbols.value(name, declaration))
            right = scalars(symbols.lowering.evaluate(declaration["binding"], {}))
            if len(left) != len(right):
                raise Invalid(f"{name} has {len(left)} elements, and is given {len(right)}", declaration)
            equations += [Equation(a - b, declaration) for a, b in zip(left, right, strict=True)]
    equations += [Equation(one.symbol - expression, one.declaration) for one, expression in symbols.expressions]
    return equations + [Equation(symbols.rate(one).symbol, one.declaration) for one in symbols.computed_parameters]


def scalar_equations(symbols: Symbols, nodes: list[Node]) -> list[Equation]:
    return [Equation(residual, node) for node in nodes for residual in _residuals(symbols, node["residual"])]


def _residuals(symbols: Symbols, residual: Node) -> list[SX]:
    kind, node = variant(residual)
    if kind == "Binary" and "Tuple" in node["lhs"]:
        results = symbols.lowering.call(node["rhs"]["FunctionCall"], {})
        return [
            left - right
            for target, result in zip(node["lhs"]["Tuple"]["elements"], results, strict=False)
            if variant(target)[0] != "Empty"
            for left, right in zip(scalars(symbols.lowering.evaluate(target, {})), scalars(result), strict=True)
        ]
    return scalars(symbols.lowering.evaluate(residual, {}))

"""Flat Modelica expressions as scalar CasADi expressions."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import reduce

import casadi as ca
from casadi import SX

from fmus.frontend import operators
from fmus.frontend.arrays import Value, as_matrix, concatenate, constant_integer, either, elementwise, shape
from fmus.frontend.assertions import Assertion
from fmus.frontend.flatten import Invalid, Node, NotConstant, Unsupported, variant
from fmus.frontend.functions import Call, Scope
from fmus.frontend.interpolation import Interpolation
from fmus.frontend.plain import as_written
from fmus.frontend.tables import Tables

_WARNING = 1
"""``AssertionLevel.warning``"""


class Lowering:
    """Evaluates expression trees. ``variable`` and ``derivative`` give the values of the model's own names."""

    def __init__(
        self,
        functions: Node,
        tables: Tables,
        variable: Callable[[str, Node], Value],
        derivative: Callable[[SX, Node], SX],
    ) -> None:
        self._functions = functions
        self._tables = tables
        self._variable = variable
        self._derivative = derivative
        self._reached: list[SX] = []
        self.assertions: list[Assertion] = []

    def evaluate(self, expression: Node, scope: Scope) -> Value:
        try:
            return self._evaluate(*variant(expression), scope)
        except (IndexError, TypeError, ValueError):
            raise Unsupported("this expression, with operands of these sizes or kinds,", expression) from None

    def _evaluate(self, kind: str, node: Node, scope: Scope) -> Value:
        match kind:
            case "Literal":
                literal, value = variant(node["value"])
                return value if literal == "String" else SX(float(value))
            case "VarRef":
                name = node["name"]["name"]
                whole = scope[name] if name in scope else self._variable(name, node)
                return self._subscript(whole, self.indices(node["subscripts"], scope), node)
            case "Index":
                return self._subscript(
                    self.evaluate(node["base"], scope), self.indices(node["subscripts"], scope), node
                )
            case "Binary":
                left, right = self._all([node["lhs"], node["rhs"]], scope)
                return (operators.OF_STRINGS if isinstance(left, str) else operators.BINARY)[node["op"]](left, right)
            case "Unary":
                return operators.UNARY[node["op"]](self.evaluate(node["rhs"], scope))
            case "BuiltinCall":
                return self._builtin(node, scope)
            case "FunctionCall":
                return self.call(node, scope)[0]
            case "If":
                return self._conditional(node["branches"], node["else_branch"], scope)
            case "Array":
                elements = self._all(node["elements"], scope)
                if node["kind"] == "Array":
                    return elements
                return concatenate(1 if node["kind"] == "Vertical" else 2, [as_matrix(e) for e in elements])
            case "StringConversion":
                return "(value)"
            case "Range":
                return self._range(node, scope)
            case "ArrayComprehension":
                return self._comprehension(node["expr"], node["indices"], scope)
        raise Unsupported(f"an expression of kind {kind}", node)

    def call(self, node: Node, scope: Scope) -> list[Value]:
        """All outputs of a function."""
        name = node["name"]["name"]
        function = self._functions.get(name)
        table = Interpolation(self._tables, lambda holds, message: self._note(holds, message, node), node)
        match as_written(name):  # the functions of plain/DartStandIns.mo
            case "derivativeOf":
                return [self._builtin({**node, "function": "Der"}, scope)]
            case "tableValue1D":
                return [table.one_dimension(*self._all(node["args"], scope))]
            case "tableValue2D":
                return [table.two_dimensions(*self._all(node["args"], scope))]
        if function is None or function.get("external") or node.get("is_constructor"):
            raise Unsupported(f"the external function or record {name}", node)
        return Call(self, function).results(self._all(node["args"], scope))

    def require(self, assertion: Node, scope: Scope) -> None:
        """Note an ``assert``. It counts only where the branch that it stands in is taken, and a warning never does."""
        if assertion.get("level") and constant_integer(self.evaluate(assertion["level"], scope)) == _WARNING:
            return
        condition = assertion["condition"]
        self._note(self.evaluate(condition, scope), self._text(assertion["message"], scope), condition)

    @contextmanager
    def only_if(self, condition: SX) -> Iterator[None]:
        self._reached.append(condition)
        yield
        self._reached.pop()

    def _note(self, holds: SX, message: str, node: Node) -> None:
        self.assertions.append(Assertion(reduce(ca.logic_or, map(ca.logic_not, self._reached), holds), message, node))

    def _text(self, message: Node, scope: Scope) -> str:
        """A message's constant parts; a value put into it shows as its place."""
        kind, node = variant(message)
        if kind == "Binary":
            return self._text(node["lhs"], scope) + self._text(node["rhs"], scope)
        return str(self.evaluate(message, scope)) if kind in ("Literal", "VarRef") else "(value)"

    def _all(self, expressions: list[Node], scope: Scope) -> list[Value]:
        return [self.evaluate(expression, scope) for expression in expressions]

    def _builtin(self, node: Node, scope: Scope) -> Value:
        name, arguments = node["function"], self._all(node["args"], scope)
        if name == "Size" and arguments[0] == [] and constant_integer(arguments[-1]) not in (None, 1):
            raise Unsupported(
                "an empty table, or one that is read from a file,", node, "give its data as `table = [...]`"
            )
        if name == "Der":
            return elementwise(lambda state: self._derivative(state, node), *arguments)
        if name == "Initial":
            return self._variable("initial()", node)
        if name not in operators.BUILTIN:
            raise Unsupported(f"{name[0].lower()}{name[1:]}()", node)
        sizes = arguments[operators.SIZES_FROM.get(name, len(arguments)) :]
        if not all(size.is_constant() for size in sizes):
            raise NotConstant("an array whose size is not a constant", node, sizes)
        return operators.BUILTIN[name](*arguments)

    def _conditional(self, branches: list[list[Node]], otherwise: Node, scope: Scope) -> Value:
        if not branches:
            return self.evaluate(otherwise, scope)
        (test, then), *rest = branches
        condition = self.evaluate(test, scope)
        if condition.is_zero():
            return self._conditional(rest, otherwise, scope)
        if condition.is_constant():
            return self.evaluate(then, scope)
        with self.only_if(condition):
            taken = self.evaluate(then, scope)
        with self.only_if(ca.logic_not(condition)):
            other = self._conditional(rest, otherwise, scope)
        if isinstance(taken, list) and isinstance(other, list) and shape(taken) != shape(other):
            raise NotConstant("a choice between arrays of different sizes", test, [condition])
        return "(value)" if isinstance(taken, str) and taken != other else either(condition, taken, other)

    def _range(self, node: Node, scope: Scope) -> Value:
        bounds = [self.evaluate(node[key], scope) if node.get(key) else SX(1) for key in ("start", "step", "end")]
        if not all(bound.is_constant() for bound in bounds):
            raise NotConstant("a range whose ends are not constants", node, bounds)
        start, step, end = map(float, bounds)
        return [SX(start + i * step) for i in range(math.floor((end - start) / step + 1e-9) + 1)]

    def _comprehension(self, body: Node, indices: list[Node], scope: Scope) -> Value:
        if not indices:
            return self.evaluate(body, scope)
        *inner, outer = indices
        values = self.evaluate(outer["range"], scope)
        return [self._comprehension(body, inner, {**scope, outer["name"]: value}) for value in values]

    def indices(self, subscripts: list[Node], scope: Scope) -> list[Value]:
        """Each subscript as a scalar, a vector, or None for ``:``."""
        return [
            None if kind == "Colon" else SX(node["value"]) if kind == "Index" else self.evaluate(node["expr"], scope)
            for kind, node in map(variant, subscripts)
        ]

    def _subscript(self, array: Value, indices: list[Value], node: Node) -> Value:
        if not indices:
            return array
        index, *rest = indices
        if isinstance(index, list):
            return [self._subscript(array, [each, *rest], node) for each in index]
        if (position := constant_integer(index)) is not None:
            if not 1 <= position <= len(array):
                if self._reached:
                    self._note(SX(0), "a subscript is out of range", node)
                    return SX(math.nan)
                raise Invalid(f"the subscript {position} is outside 1:{len(array)}", node)
            return self._subscript(array[position - 1], rest, node)
        rows = [self._subscript(row, rest, node) for row in array]
        if index is None:
            return rows
        return elementwise(lambda *column: self._tables.look_up(index, list(column)), *rows)

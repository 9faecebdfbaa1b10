"""Modelica functions as expressions: calls inlined, loops unrolled, and both sides of a branch kept."""

from __future__ import annotations

from contextlib import AbstractContextManager
from typing import Protocol

import casadi as ca
from casadi import SX

from fmus.frontend.arrays import Value, constant_integer, either, filled
from fmus.frontend.flatten import Node, NotConstant, Unsupported, variant

Scope = dict[str, Value]

_MOST_ROUNDS = 10_000


class Evaluator(Protocol):
    def evaluate(self, expression: Node, scope: Scope) -> Value: ...
    def indices(self, subscripts: list[Node], scope: Scope) -> list[Value]: ...
    def call(self, node: Node, scope: Scope) -> list[Value]: ...
    def require(self, assertion: Node, scope: Scope) -> None: ...
    def only_if(self, condition: SX) -> AbstractContextManager[None]: ...


class Call:
    """In a scope, ``?Return`` and ``?Break`` hold the conditions under which those statements have been passed."""

    def __init__(self, evaluator: Evaluator, function: Node) -> None:
        self._evaluator = evaluator
        self._function = function

    def results(self, arguments: list[Value]) -> list[Value]:
        function = self._function
        scope: Scope = dict(zip((one["name"] for one in function["inputs"]), arguments, strict=False))
        for declared in function["inputs"] + function["outputs"] + function["locals"]:
            if declared["name"] not in scope:
                scope[declared["name"]] = self._default(declared, scope)
        scope |= {"?Return": SX(0), "?Break": SX(0)}
        self._execute(function["body"], scope)
        return [scope[output["name"]] for output in function["outputs"]]

    def _default(self, declared: Node, scope: Scope) -> Value:
        if declared["default"]:
            return self._evaluator.evaluate(declared["default"], scope)
        sizes = [SX(0) if size is None else size for size in self._evaluator.indices(declared["shape_expr"], scope)]
        if not all(size.is_constant() for size in sizes):
            raise NotConstant(f"{declared['name']}, whose size is not a constant,", declared, sizes)
        return filled(SX(0), [int(float(size)) for size in sizes])

    def _execute(self, statements: list[Node], scope: Scope) -> None:
        for statement in statements:
            has_left = _has_left(scope)
            if has_left.is_zero():
                self._statement(statement, scope)
            elif not has_left.is_constant():
                with self._evaluator.only_if(ca.logic_not(has_left)):
                    going_on = scope | {"?Return": SX(0), "?Break": SX(0)}
                    self._statement(statement, going_on)
                scope.update({name: either(has_left, scope[name], going_on[name]) for name in scope})

    def _statement(self, statement: Node, scope: Scope) -> None:
        kind, node = variant(statement)
        match kind:
            case "Assignment":
                self._assign(node["comp"], self._evaluator.evaluate(node["value"], scope), scope)
            case "FunctionCall":
                results = self._evaluator.call({**node, "name": node["comp"]}, scope)
                for target, result in zip(node["outputs"], results, strict=False):
                    if target:
                        self._assign(target, result, scope)
            case "For":
                self._for(node["indices"], node["equations"], scope)
                scope["?Break"] = SX(0)
            case "While":
                self._while(node["block"], scope)
                scope["?Break"] = SX(0)
            case "If":
                self._branch(node["cond_blocks"], node["else_block"] or [], scope)
            case "Assert":
                self._evaluator.require(node, scope)
            case "Return" | "Break":
                scope[f"?{kind}"] = SX(1)
            case _:
                raise Unsupported(f"a {kind.lower()} statement", node)

    def _assign(self, target: Node, value: Value, scope: Scope) -> None:
        if len(target["parts"]) > 1:
            raise Unsupported("a record", target)
        name, subscripts = target["parts"][0]["ident"], target["parts"][0]["subs"]
        scope[name] = _replaced(scope[name], self._evaluator.indices(subscripts, scope), value)

    def _for(self, indices: list[Node], body: list[Node], scope: Scope) -> None:
        if not indices:
            return self._execute(body, scope)
        name = indices[0]["ident"]
        hidden = {name: scope[name]} if name in scope else {}
        for value in self._evaluator.evaluate(indices[0]["range"], scope):
            scope[name] = value
            self._for(indices[1:], body, scope)
        scope.pop(name, None)
        return scope.update(hidden)

    def _while(self, loop: Node, scope: Scope) -> None:
        for _ in range(_MOST_ROUNDS):
            condition = self._evaluator.evaluate(loop["cond"], scope)
            if condition.is_zero() or _has_left(scope).is_one():
                return
            if not condition.is_constant():
                raise NotConstant("a while loop whose count is not a constant", loop, [condition])
            self._execute(loop["stmts"], scope)
        raise Unsupported(f"a while loop of over {_MOST_ROUNDS} rounds", loop)

    def _branch(self, blocks: list[Node], otherwise: list[Node], scope: Scope) -> None:
        if not blocks:
            return self._execute(otherwise, scope)
        condition = self._evaluator.evaluate(blocks[0]["cond"], scope)
        if condition.is_zero():
            return self._branch(blocks[1:], otherwise, scope)
        if condition.is_constant():
            return self._execute(blocks[0]["stmts"], scope)
        taken = dict(scope)
        with self._evaluator.only_if(condition):
            self._execute(blocks[0]["stmts"], taken)
        with self._evaluator.only_if(ca.logic_not(condition)):
            self._branch(blocks[1:], otherwise, scope)
        return scope.update({name: either(condition, taken[name], scope[name]) for name in scope})


def _has_left(scope: Scope) -> SX:
    return ca.logic_or(scope["?Return"], scope["?Break"])


def _replaced(array: Value, indices: list[Value], value: Value) -> Value:
    """A copy of the array with ``array[indices] = value``."""
    if not indices:
        return value
    index, *rest = indices
    if index is None:
        return [_replaced(row, rest, new) for row, new in zip(array, value, strict=True)]
    if isinstance(index, list):
        for each, new in zip(index, value, strict=True):
            array = _replaced(array, [each, *rest], new)
        return array
    if (position := constant_integer(index)) is not None:
        return [*array[: position - 1], _replaced(array[position - 1], rest, value), *array[position:]]
    return [either(ca.eq(index, i), _replaced(row, rest, value), row) for i, row in enumerate(array, start=1)]

"""A record that is bound as a whole, as a modifier for each of its fields."""

from __future__ import annotations

from dataclasses import replace

from fmus.frontend.plain.instances import Element, Instance, Layer, Scope
from fmus.frontend.plain.names import dotted_name_at
from fmus.frontend.plain.syntax import Class, Modifier
from fmus.frontend.plain.tokens import Tokens, split


def by_fields(record: Instance, type_name: Tokens, scope: Scope, layers: list[Layer]) -> tuple[Instance, list[Layer]]:
    """The record made anew, and its layers, none of which has a value. What lies under the binding is overruled."""
    at = next((i for i, layer in enumerate(layers) if layer.modifier.value), None)
    if at is None:
        return record, layers
    bound = layers[at]
    value = bound.modifier.value or []
    name = dotted_name_at(value, 0)
    called = bound.scope.find(name)[0] if name else None
    outside_brackets = split(value)
    if called and isinstance(called.declaration, Class) and called.declaration.kind == "record":
        type_name, scope = name, bound.scope
        parts = _arguments(outside_brackets[-1][1:-1], _fields(called.contents), bound.modifier)
    elif all(piece[0].is_name or piece[0].text in ".[" for piece in outside_brackets):
        at_end = value[-1].reading
        unbound = _made(record.name, type_name, scope, [])
        parts = [Modifier(at_end(one.name), value=[*value, at_end("."), at_end(one.name)]) for one in _fields(unbound)]
    else:
        raise value[0].error("a record can be bound only to another record or to its constructor; modify its fields")
    final = any(layer.modifier.final for layer in layers)
    layers = [*layers[:at], replace(bound, modifier=Modifier(bound.modifier.name, parts, final=final))]
    return _made(record.name, type_name, scope, layers), layers


def _made(name: str, type_name: Tokens, scope: Scope, layers: list[Layer]) -> Instance:
    instance = Instance(name)
    instance.check_targets(layers, instance.become(type_name, scope, layers))
    return instance


def _fields(record: Instance) -> list[Element]:
    """Those that a constructor takes."""
    return [
        one
        for one in record.components
        if not any(layer.modifier.final for layer in one.layers)
        and not ("constant" in one.declaration.prefixes and any(layer.modifier.value for layer in one.layers))
    ]


def _arguments(tokens: Tokens, fields: list[Element], binding: Modifier) -> list[Modifier]:
    arguments: list[Tokens] = [[]] if tokens else []
    for piece in split(tokens):
        if piece[0].text == ",":
            arguments.append([])
        else:
            arguments[-1] += piece
    if len(arguments) > len(fields) or not all(arguments):
        raise binding.name.error(f"the constructor takes at most {len(fields)} arguments, and no empty one")
    return [
        Modifier(given[0], value=given[2:])
        if len(given) > 2 and given[1].text == "="
        else Modifier(given[0].reading(field.name), value=given)
        for given, field in zip(arguments, fields, strict=False)
    ]

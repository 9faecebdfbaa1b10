"""Writes one class for each component of the model, and each winning modifier once."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from fmus.errors import OTHER_ROUTE, ExportError
from fmus.frontend.plain.asserts import conditional_asserts
from fmus.frontend.plain.instances import Element, Instance, Layer, Scope, dotted, layers_for, top_scope
from fmus.frontend.plain.names import dotted_name_at, renamed, varies
from fmus.frontend.plain.placement import Node, Target, modification
from fmus.frontend.plain.records import by_fields
from fmus.frontend.plain.stand_ins import STAND_INS
from fmus.frontend.plain.syntax import Class, Component, Modifier
from fmus.frontend.plain.text import PlainText, joined
from fmus.frontend.plain.tokens import EVALUATE, Token, Tokens, split
from fmus.library import missing_library

_CONSTANTS = "Constants__0"
_PREFIXES = ("inner", "outer", "flow", "stream", "discrete", "parameter", "constant", "input", "output")
_CAUSALITIES = {"input", "output"}
_DEEPEST = 50


@dataclass(frozen=True)
class Start:
    """Where a start value was written."""

    depth: int
    """Of the model that gives it, below the top. A type is the deepest."""
    by_user: bool


@dataclass
class PlainModel:
    name: str = ""
    text: PlainText = field(default_factory=PlainText)
    frozen: set[str] = field(default_factory=set)
    """The components that are final, protected or to be evaluated, named without subscripts."""
    protected: set[str] = field(default_factory=set)
    starts: dict[str, Start] = field(default_factory=dict)
    packages: dict[str, str] = field(default_factory=dict)
    """The top-level class in which each component is declared."""
    switches: set[str] = field(default_factory=set)
    """The components that decide whether others exist."""


def rewrite(model: str, sources: Sequence[Path], libraries: Mapping[str, Path]) -> PlainModel:
    """``sources`` are the user's own, and are preferred for the place of an error."""
    name = [Token(part, Path(), 0) for part in model.split(".")]
    scope = top_scope(sources, libraries)
    if name[0].text not in scope.visible:
        raise ExportError(missing_library(model))
    try:
        return _Writer([STAND_INS, *libraries.values()]).model(scope.find_class(name))
    except RecursionError:
        raise ExportError(f"{model}: a class is defined by itself, directly or through others") from None


class _Writer:
    def __init__(self, libraries: list[Path]) -> None:
        self._made = PlainModel(text=PlainText(libraries))
        self._names: dict[object, str] = {}
        self._constants: Tokens = []

    def model(self, element: Element) -> PlainModel:
        instance = Instance(element.full_name)
        instance.inherit(element, [])
        definition = instance.classes[0]
        if definition.kind not in ("model", "block", "class") or instance.primitive:
            raise definition.name.error(f"{element.full_name} is a {definition.kind}; only a model can be exported")
        self._made.name = self._class(Node("", None, instance, None))
        if self._constants:
            heading, end = map(self._constants[0].reading, (f"package {_CONSTANTS}", f"end {_CONSTANTS};"))
            self._made.text.add([heading, *self._constants, end], None, "")
        return self._made

    def _class(self, node: Node, name: str = "") -> str:
        instance, at = node.instance, node.instance.classes[0].name
        definition = next(one for one in instance.classes if not one.type)
        if any("operator" in one.prefixes for one in instance.classes):
            raise self._error(node, at, f"the operator record {at.text} is not supported; {OTHER_ROUTE}")
        kind = definition.kind if definition.kind in ("connector", "record", "function") else "model"
        body: Tokens = [*instance.classes[0].description]
        for element in instance.components:
            if kind == "function":
                body.append(at.reading("protected" if _is_protected(element) else "public"))
            body += self._component(element, element.name, node, node)
        for heading, helper in node.helpers:
            body += [heading, *modification(helper.placed), heading.reading(";")]
        for section, scope in instance.sections:
            if any(token.text == "equation" for token in section[:2]):
                section = section + conditional_asserts(section, partial(varies, scope=scope))
            body += section if section[0].text == "external" else self._renamed(section, scope, node)[0]
        # Rumoca tells records and connectors apart by name, so those that are alike get one.
        key = node if kind == "model" or name else (kind, *(token.text for token in body))
        if key not in self._names:
            name = self._name(key, at.text, name)
            heading = " ".join(
                [*sorted(definition.prefixes & {"partial"} or definition.prefixes & {"expandable"}), kind, name]
            )
            self._made.text.add([at.reading(heading), *body, at.reading(f"end {name};")], node.site, node.path)
        return self._names[key]

    def _component(self, element: Element, name: str, parent: Node | None, user: Node) -> Tokens:
        """Its declaration. That is written last, when all inside it have placed their values."""
        (declared, scope), original = element.declarations[0], element.original
        assert isinstance(original, Component)
        prefixes = declared.prefixes | original.prefixes
        type_name, layers = declared.type, element.layers
        instance = Instance(name)
        instance.check_targets(layers, instance.become(type_name, scope, layers))
        in_function = bool(parent and parent.in_function)
        if instance.classes and instance.classes[0].kind == "record" and not in_function:
            instance, layers = by_fields(instance, type_name, scope, layers)
        sized, sized_in = next(((one, where) for one, where in element.declarations if one.sizes), (original, scope))
        sizes = [(size, sized_in) for size in sized.sizes] + instance.sizes
        site = user.site if self._made.text.in_library(declared.name) and user.site else declared.name
        is_parameter = bool(prefixes & {"parameter", "constant"} or (parent and parent.is_parameter))
        node = Node(name, parent, instance, site, len(sizes), is_parameter, in_function)
        if len(node.chain) > _DEEPEST and not instance.primitive:
            raise declared.name.error(f"{name} holds a component of its own class")
        if instance.primitive and prefixes & {"inner", "outer"} == {"outer"} and (inner := node.inner(is_outer=True)):
            # Rumoca counts an outer variable as one more unknown, so it gets an equation.
            prefixes -= {"outer", *_CAUSALITIES}
            layers = [Layer(Modifier(declared.name, value=[declared.name], final=True), inner.scope, 1)]
        node.final = bool(parent and parent.final) or any(layer.modifier.final for layer in layers)
        node.protected = bool(parent and parent.protected) or _is_protected(element)
        if node.final or node.protected or EVALUATE in prefixes:
            self._made.frozen.add(node.path)
        if node.protected:
            self._made.protected.add(node.path)
        self._made.packages[node.path] = element.scope.name.partition(".")[0]
        _check_final(layers)
        self._place(node, None, layers)

        causality = {prefix for one in instance.classes for prefix in one.prefixes} & _CAUSALITIES
        if not instance.primitive:
            written = self._shared(node, prefixes) if prefixes & {"inner", "outer"} else self._class(node)
        else:
            for attribute in dict.fromkeys(p.name.text for one in instance.attributes for p in one.modifier.parts):
                self._place(node, attribute, layers_for(attribute, instance.attributes))
            written = self._primitive(node, type_name[0], causality)
        if instance.primitive and any(one.kind == "connector" for one in instance.classes):
            causality = set()
        at = declared.name.reading
        tokens = [at(" ".join([*(p for p in _PREFIXES if p in prefixes | causality), written, name]))]
        if sizes:
            tokens += [at("["), *joined([self._size(size, where, parent or node) for size, where in sizes]), at("]")]
        tokens += modification(node.placed)
        if original.condition:
            condition = self._renamed(original.condition, element.scope, node)[0]
            tokens += [at("if"), *condition]
            names = (dotted(dotted_name_at(condition, i)) for i in range(len(condition)))
            self._made.switches.update(f"{user.path}.{one}".lstrip(".") for one in names if one)
        return [*tokens, *(declared.description or original.description), at(EVALUATE * (EVALUATE in prefixes) + ";")]

    def _shared(self, node: Node, prefixes: set[str]) -> str:
        """The class of an inner component, which its outer ones must name too."""
        if not (inner := node.inner(is_outer="outer" in prefixes)):
            return self._class(node)
        name = self._names.get(("inner", inner)) or self._name(("inner", inner), node.instance.classes[0].name.text)
        return name if "outer" in prefixes else self._class(node, name)

    def _place(self, node: Node, attribute: str | None, layers: list[Layer]) -> None:
        layer = next((one for one in layers if one.modifier.value), None)
        if not layer or not layer.modifier.value:
            return
        value, reads_components = self._renamed(layer.modifier.value, layer.scope, node)
        owner = next((depth for depth, one in enumerate(node.chain) if one.instance is layer.scope.instance), None)
        target = Target(node, attribute, layer.spread)
        if target.needs_helper(layer.modifier.value, layer.scope):
            target = target.through_helper(self._name(object(), "values"), value[0])
            self._made.frozen.add(target.node.path)
        if not target.give(value, owner if reads_components else None):
            raise self._error(node, value[0], "this modifier reads a component that is out of its reach")
        if attribute == "start":
            by_user = owner is not None and not self._made.text.in_library(value[0])
            self._made.starts[node.path] = Start(_DEEPEST if owner is None else owner, by_user)

    def _primitive(self, node: Node, at: Token, causality: set[str]) -> str:
        primitive = node.instance.primitive
        if primitive in ("ExternalObject", "Clock"):
            raise self._error(node, at, f"{node.path}, of type {primitive}, is not supported; {OTHER_ROUTE}")
        name = self._global(primitive, at, node) if isinstance(primitive, Element) else str(primitive)
        if any(one.kind == "connector" for one in node.instance.classes):
            key = ("connector", " ".join([*causality, name]))
        elif node.instance.classes and node.parent and node.parent.instance.classes[0].kind == "connector":
            key = ("type", name)  # Rumoca miscounts the balance of a connector whose arrays are of plain Real
        else:
            return name
        if key not in self._names:
            self._made.text.add([at.reading(f"{key[0]} {self._name(key, name)} = {key[1]};")], None, "")
        return self._names[key]

    def _size(self, size: Tokens, scope: Scope, node: Node) -> Tokens:
        tokens, reads_components = self._renamed(size, scope, node)
        if reads_components and scope.instance is not node.instance:
            raise self._error(node, size[0], "a size that reads a parameter of another model is not supported here")
        return tokens

    def _renamed(self, tokens: Tokens, scope: Scope, node: Node) -> tuple[Tokens, bool]:
        own = scope.instance if any(one.instance is scope.instance for one in node.chain) else None
        return renamed(tokens, scope, own, lambda element, at: self._global(element, at, node))

    def _global(self, element: Element, at: Token, user: Node) -> str:
        """The name of a constant, function, record or enumeration, which is written when it is first met."""
        declared = element.declaration
        if isinstance(declared, Class) and isinstance(element.contents.primitive, Element):
            element, declared = element.contents.primitive, element.contents.primitive.declaration
        key = declared if isinstance(declared, Class) and declared.literals else element
        if key in self._names:
            return self._names[key]
        name = self._name(key, element.name)
        if isinstance(declared, Component):
            if "constant" not in declared.prefixes | element.original.prefixes:
                raise self._error(
                    user,
                    at,
                    f"{element.name} belongs to an enclosing class, and is not a constant; "
                    "pass it in a modifier, or by inner and outer",
                )
            self._names[key] = self._constant(element, name, user)
        elif isinstance(declared, Class) and declared.literals:
            self._made.text.add([at.reading(f"type {name} ="), *declared.literals, at.reading(";")], None, "")
        elif isinstance(element.contents.primitive, str):
            self._names[key] = element.contents.primitive
        else:
            instance = Instance(element.name)
            instance.inherit(element, [])
            if instance.classes[0].kind not in ("function", "record"):
                raise self._error(user, at, f"{element.full_name} is a {instance.classes[0].kind}, and has no value")
            self._class(Node(name, None, instance, user.site, in_function=True), name)
        return self._names[key]

    def _constant(self, element: Element, name: str, user: Node) -> str:
        """A scalar is written out in place, since Rumoca fails to find those of a package from an ``assert``."""
        declaration = self._component(element, name, None, user)
        pieces = [piece[0].text for piece in split(declaration)]
        layer = next((one for one in element.layers if one.modifier.value), None)
        if layer and "[" not in pieces[:2] and "=" in pieces:
            value = self._renamed(layer.modifier.value or [], layer.scope, user)[0]
            return f"({' '.join(token.text for token in value)})"
        self._constants += declaration
        return f"{_CONSTANTS}.{name}"

    def _name(self, key: object, wording: str, given: str = "") -> str:
        self._names[key] = given or f"{re.sub(r'[^A-Za-z0-9_]', '', wording) or 'quoted'}__{len(self._names) + 1}"
        return self._names[key]

    def _error(self, node: Node, at: Token, message: str) -> ExportError:
        return ExportError(f"{self._made.text.place(at, node.site, node.path)}: {message}")


def _is_protected(element: Element) -> bool:
    return element.protected or "protected" in element.original.prefixes


def _check_final(layers: list[Layer]) -> None:
    changed: Modifier | None = None
    for modifier in (layer.modifier for layer in layers):
        if modifier.final and changed:
            raise changed.name.error(f"{changed.name.text} cannot be modified: it is final at {modifier.name.place}")
        if modifier.value and not changed:
            changed = modifier

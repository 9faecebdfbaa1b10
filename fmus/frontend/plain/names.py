"""Gives each name in an expression the name that it has in the plain text."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise

from fmus.frontend.plain.instances import Element, Instance, Scope
from fmus.frontend.plain.syntax import Component
from fmus.frontend.plain.tokens import Token, Tokens
from fmus.library import STANDARD_LIBRARY, missing_library


def renamed(
    tokens: Tokens, scope: Scope, own: Instance | None, name_of: Callable[[Element, Token], str]
) -> tuple[Tokens, bool]:
    """The tokens, and whether they read a component of ``own``. Those keep their names, as do built-in ones."""
    iterators = {token.text for token, after in pairwise(tokens) if after.text == "in" or token.text == "for"}
    result: Tokens = []
    reads_own, depth, at = False, 0, 0
    while at < len(tokens):
        name = dotted_name_at(tokens, at)
        end = at + max(1, 2 * len(name) - 1 - (tokens[at].text == "."))
        written = tokens[at:end]
        depth += (written[0].text == "(") - (written[0].text == ")")
        is_label = depth > 0 and end < len(tokens) and tokens[end].text == "="
        if name and not is_label and name[0].text not in iterators:
            element, rest = scope.find(name)
            if element and element.scope.instance is own and isinstance(element.original, Component):
                reads_own = True
            elif element:
                written = [name[0].reading(".".join([name_of(element, name[0]), *(part.text for part in rest)]))]
            elif name[0].text in STANDARD_LIBRARY:
                raise name[0].error(missing_library(".".join(part.text for part in name)))
            elif name[0].text == ".":
                written = written[1:]
        result += written
        at = end
    return result, reads_own


def varies(tokens: Tokens, scope: Scope) -> bool:
    """Whether an expression may read more than parameters and constants."""
    names = filter(None, (dotted_name_at(tokens, at) for at in range(len(tokens))))
    found = [scope.find(name)[0] for name in names]
    return any(token.text == "time" for token in tokens) or any(
        one and isinstance(one.original, Component) and not one.original.prefixes & {"parameter", "constant"}
        for one in found
    )


def dotted_name_at(tokens: Tokens, at: int) -> Tokens:
    """The parts of the name that starts here. What follows ``a[1].`` is no start."""
    before = tokens[at - 1].text if at else ""
    is_global = tokens[at].text == "." and before not in ("]", ")") and not (at and tokens[at - 1].is_name)
    if not is_global and (not tokens[at].is_name or before == "."):
        return []
    parts = tokens[at : at + 1 + is_global]
    at += len(parts)
    while at + 1 < len(tokens) and tokens[at].text == "." and tokens[at + 1].is_name:
        parts.append(tokens[at + 1])
        at += 2
    return parts

"""Rumoca drops an ``assert`` from an ``if`` whose condition varies, so it is repeated outside with that condition."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from fmus.frontend.plain.tokens import Tokens, split


@dataclass
class _Block:
    heading: Tokens
    """Of a ``for`` or a ``when``. An ``if`` has none."""
    passed: list[Tokens] = field(default_factory=list)
    """The conditions of the branches before this one."""
    condition: Tokens = field(default_factory=list)


def conditional_asserts(section: Tokens, varies: Callable[[Tokens], bool]) -> Tokens:
    """The equations to add to an equation section."""
    pieces = split(section[1 + (section[0].text == "initial") :])
    blocks: list[_Block] = []
    added: Tokens = []

    def until(word: str) -> Tokens:
        end = next((i for i, piece in enumerate(pieces) if piece[0].text == word), len(pieces))
        run = [token for piece in pieces[:end] for token in piece]
        del pieces[: end + 1]
        return run

    while pieces:
        first = pieces.pop(0)[0]
        if first.text in ("for", "when"):
            blocks.append(_Block([first, *until("loop" if first.text == "for" else "then")]))
        elif first.text == "if":
            blocks.append(_Block([], [], until("then")))
        elif first.text in ("elseif", "elsewhen", "else") and blocks:
            blocks[-1].passed.append(blocks[-1].condition)
            blocks[-1].condition = [] if first.text == "else" else until("then")
        elif first.text == "end":
            until(";")
            del blocks[-1:]
        elif (arguments := until(";")) and first.text == "assert":
            conditions = [condition for block in blocks for condition in (*block.passed, block.condition)]
            if any(map(varies, conditions)) and all(
                block.heading[0].text == "for" for block in blocks if block.heading
            ):
                added += _outside(blocks, [first, *arguments])
    return added


def _outside(blocks: list[_Block], call: Tokens) -> Tokens:
    at = call[0].reading
    tokens = [token for block in blocks if block.heading for token in (*block.heading, at("loop"))] + call[:2]
    for block in blocks:
        for condition in block.passed:
            tokens += [at("if"), *condition, at("then true else")]
        if block.condition:
            tokens += [at("if not ("), *block.condition, at(") then true else")]
    return [*tokens, *call[2:], at(";"), *(at("end for;") for block in blocks if block.heading)]

"""Cells as numbers, with a decimal point or a decimal comma, and never a guess between them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from typing import Literal

from cosim.inputs.tables.grids import Cell

Mark = Literal[".", ","]

_SPACES = " \u00a0\u202f\u2009'’"
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_START = re.compile(r"\s*[-+−–]?[.,]?\d")
_GAPS = frozenset(("", "nan", "na", "n/a", "#n/a", "null", "none", "-", "–", "—"))
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other}{_SPACES}]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_BARE = {mark: re.compile(rf"[-+0-9eE {mark}]*") for mark in ".,"}
_TO_PYTHON = {mark: str.maketrans(mark, ".", other + _SPACES) for mark, other in (".,", ",.")}


def starts_like_a_number(cell: Cell) -> bool:
    return isinstance(cell, float) or _START.match(cell) is not None


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or any(form.fullmatch(_plain(cell)) for form in _FORMS.values())


def decimal_mark(cells: Iterable[Cell]) -> Mark | None:
    """The mark of the first cell that can be read in only one way, such as 0,25 or 1,200.5."""
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            point, comma = (form.fullmatch(_plain(cell)) is not None for form in _FORMS.values())
            if point != comma:
                return "." if point else ","
    return None


def bare_numbers(cells: Sequence[Cell], mark: Mark | None) -> list[float] | None:
    """What ``to_number`` gives, many times faster. None unless every cell is a finite number with no grouping."""
    texts = [cell for cell in cells if isinstance(cell, str)]
    if mark is None or len(texts) < len(cells) or not _BARE[mark].fullmatch("".join(texts)):
        return None
    try:
        numbers = list(map(float, texts if mark == "." else (text.replace(",", ".") for text in texts)))
    except ValueError:
        return None
    return numbers if all(map(math.isfinite, numbers)) else None


def to_number(cell: Cell, mark: Mark | None, point_is_decimal: bool) -> float:
    """NaN for a gap. A ValueError says what else is wrong with the cell."""
    if isinstance(cell, float):
        return cell
    text = _plain(cell)
    if mark is None and _EITHER.fullmatch(text) and not (point_is_decimal and "." in text):
        small, large = text.replace(",", ".").rstrip("0").rstrip("."), re.sub("[.,]", "", text)
        raise ValueError(f"{text} could be {small} or {large}; write it without a thousands separator")
    if _FORMS[mark or "."].fullmatch(text):
        if math.isfinite(number := float(text.translate(_TO_PYTHON[mark or "."]))):
            return number
        raise ValueError(f"{text[:40]} is too large")
    if text.casefold() in _GAPS:
        return math.nan
    if mark and any(form.fullmatch(text) for form in _FORMS.values()):
        raise ValueError(f"{text} does not have the decimal {'point' if mark == '.' else 'comma'} of the other numbers")
    raise ValueError(f"{text[:40]!r} is not a number")


def _plain(cell: str) -> str:
    return cell.strip().replace("−", "-").replace("–", "-")

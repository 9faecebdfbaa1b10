"""Finding the header among titles and notes, and the wanted columns and their units in it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from cosim.inputs.tables.grids import BrokenRow, Cell, Grid, Row
from cosim.inputs.tables.numbers import is_number, starts_like_a_number
from cosim.inputs.tables.units import Quantity, squashed, unit_factor, words

MAX_TITLE_ROWS = 200
MAX_COLUMNS = 2000

_LONGEST_HEADING = 200
_BRACKETS = re.compile(r"[(\[{<]([^()\[\]{}<>]*)[)\]}>]")


@dataclass(frozen=True)
class Column:
    """A column to look for. Case, spaces and punctuation in a name do not count."""

    names: tuple[str, ...]
    """What its heading may say, with or without a unit after it. Messages show the first."""
    quantity: Quantity
    unit: str | None = None
    """Its unit if the file gives none. By default that is an error."""
    any_name: bool = False
    """Where no heading has one of the names, take one that is in a unit of this quantity."""

    @cached_property
    def spellings(self) -> frozenset[str]:
        return frozenset(map(squashed, self.names))


class Match(NamedTuple):
    position: int
    heading: str
    unit: str
    """As written; empty if there is none."""
    factor: float | None
    """None if the unit is missing or of no use."""


@dataclass(frozen=True)
class Header:
    grid: Grid
    line: int
    last_line: int
    """Of the row of units, if there is one."""
    headings: list[str]
    matches: dict[Column, list[Match]]
    merit: tuple[int, ...]
    """Higher for a row that is more surely the header."""


def best_header(grid: Grid, columns: Sequence[Column]) -> Header | None:
    """The first of the rows with the most wanted columns that have a number below them."""
    rows: list[Row] = []
    with suppress(BrokenRow):
        rows.extend(row for row in islice(grid.rows(), MAX_TITLE_ROWS + 3) if not is_blank(row.cells))
    return max(_candidates(grid, rows, columns), key=lambda header: header.merit, default=None)


def is_blank(cells: Sequence[Cell]) -> bool:
    """Empty, or a rule of dashes."""
    return not any(isinstance(cell, float) or cell.strip().strip("-=_:+| ") for cell in cells)


def _candidates(grid: Grid, rows: list[Row], columns: Sequence[Column]) -> Iterator[Header]:
    for index, row in enumerate(rows):
        if sum(map(is_number, row.cells)) * 2 >= sum(cell != "" for cell in row.cells):
            continue
        headings, last, below = _texts(row, grid), row, rows[index + 1 : index + 3]
        units: list[str] = []
        if below and not any(starts_like_a_number(cell) and "/" not in str(cell) for cell in below[0].cells):
            last, units, below = below[0], _texts(below[0], grid), below[1:]
            # In plain text a missing unit would move the others to the wrong columns.
            if grid.separator == " " and len(units) != len(headings):
                units = []
        matches = _matches(headings, units + [""] * len(headings), columns)
        if found := [match for column_matches in matches.values() for match in column_matches]:
            named, usable = ({m.position for m in found if m.factor or any_unit} for any_unit in (True, False))
            data = below[0].cells if below else ()
            numbers = sum(position < len(data) and is_number(data[position]) for position in named)
            merit = (numbers, len(named), len(data) == len(headings), len(usable), last is not row)
            yield Header(grid, row.line, last.line, headings, matches, merit)


def _texts(row: Row, grid: Grid) -> list[str]:
    texts = [" ".join(str(cell)[:_LONGEST_HEADING].split()) for cell in row.cells[:MAX_COLUMNS]]
    return texts[1:] if grid.separator == " " and texts[0] in ("#", "%", "//") else texts


def _matches(headings: list[str], units: list[str], columns: Sequence[Column]) -> dict[Column, list[Match]]:
    readings = [list(_readings(heading)) for heading in headings]
    matches = {
        column: [
            match
            for position, heading in enumerate(headings)
            if (match := _match(column, position, heading, readings[position], units[position], named=True))
        ]
        for column in columns
    }
    claimed = {match.position for found in matches.values() for match in found if match.factor}
    for column in columns:
        if column.any_name and not any(match.factor for match in matches[column]):
            matches[column] += [
                match
                for position, heading in enumerate(headings)
                if position not in claimed
                and (match := _match(column, position, heading, readings[position], units[position], named=False))
            ]
    return matches


class _Reading(NamedTuple):
    name: str
    unit: str
    surely_a_unit: bool


def _readings(heading: str) -> Iterator[_Reading]:
    """Each way to part a heading into a name and a unit."""
    for bracket in _BRACKETS.finditer(heading):
        yield _Reading(squashed(heading[: bracket.start()] + " " + heading[bracket.end() :]), bracket[1].strip(), True)
    parts = words(heading)
    # The tail of a unit in brackets is no unit: deg/s does not end in seconds.
    longest = min(5, len(words(_BRACKETS.split(heading)[-1])))
    for count in range(len(parts) - longest, len(parts)):
        yield _Reading("".join(parts[:count]), " ".join(parts[count:]), False)
    yield _Reading("".join(parts), "", True)


def _match(
    column: Column, position: int, heading: str, readings: list[_Reading], unit_below: str, named: bool
) -> Match | None:
    best = None
    factor_below = unit_factor(unit_below, column.quantity) if unit_below else None
    for name, unit, surely_a_unit in readings:
        if named and name not in column.spellings:
            continue
        factor = unit_factor(unit, column.quantity) if unit else factor_below
        if factor and factor_below and factor != factor_below:
            return Match(position, heading, f"{unit} above {unit_below}", None)
        if factor:
            return Match(position, heading, unit or unit_below, factor)
        if named and surely_a_unit and best is None:
            written = unit or (unit_below if squashed(unit_below) else "")
            assumed = unit_factor(column.unit, column.quantity) if column.unit and not written else None
            best = Match(position, heading, written, assumed)
    return best

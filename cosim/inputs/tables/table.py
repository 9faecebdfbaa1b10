"""A file's columns in SI."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cosim.errors import InputError
from cosim.inputs.tables.grids import BrokenRow, Cell, grids
from cosim.inputs.tables.header import MAX_TITLE_ROWS, Column, Header, Match, best_header, is_blank
from cosim.inputs.tables.numbers import bare_numbers, decimal_mark, starts_like_a_number, to_number
from cosim.inputs.tables.units import unit_names

# Not a spreadsheet's #N/A or ####, nor a label such as #12.
_COMMENT = re.compile(r"\s*(//|#(?![A-Z/0]+[!?]?$|\d+$|#+$))")


def read_table(path: Path, columns: Sequence[Column]) -> Table:
    """The table whose header names the most of these columns. Ask it for those that you need.

    Raises InputError, here and in the table's methods, with the file, the line and the cause.
    """
    headers = [header for grid in grids(path) if (header := best_header(grid, columns))]
    if not headers:
        examples = " or ".join(_example(column) for column in columns[:3])
        raise InputError(
            f"{path}: none of the first {MAX_TITLE_ROWS} rows is a header with a column such as {examples}"
        )
    best = max(headers, key=lambda header: header.merit)
    sheets = [repr(header.grid.sheet) for header in headers if header.grid.sheet and header.merit[:2] == best.merit[:2]]
    if len(sheets) > 1:
        raise InputError(
            f"{path}: sheets {' and '.join(sheets[:3])} each hold such a table; hide or delete all but one"
        )
    try:
        return Table(best)
    except BrokenRow as error:
        raise InputError(f"{best.grid.place} {error.args[0]}: {error.args[1]}") from None


class Table:
    """The rows below a header, in the file's order, without empty rows, comments and closing notes."""

    def __init__(self, header: Header) -> None:
        self._header = header
        positions = sorted({match.position for matches in header.matches.values() for match in matches})
        self.lines, rows = _body(header, positions)
        """The line, or the sheet's row, on which each row stands."""
        if not rows:
            raise InputError(f"{self.where()}: there are no numbers below this header")
        self._cells = {position: [row[index] for row in rows] for index, position in enumerate(positions)}
        self._mark = decimal_mark(chain.from_iterable(rows))

    def __contains__(self, column: Column) -> bool:
        """Whether a heading names it, with or without a usable unit."""
        return bool(self._header.matches[column])

    def first(self, columns: Sequence[Column]) -> Column | None:
        """The first of these alternatives that is there with a usable unit, else the first that is there at all."""
        there = [column for column in columns if column in self]
        usable = (column for column in there if any(match.factor for match in self._header.matches[column]))
        return next(chain(usable, there), None)

    def where(self, row: int | None = None) -> str:
        """The file and the line of a row, or of the header, to start a message with."""
        return f"{self._header.grid.place} {self._header.line if row is None else self.lines[row]}"

    def other_headings(self) -> list[str]:
        """Those that name none of the columns."""
        return [text for position, text in enumerate(self._header.headings) if text and position not in self._cells]

    def heading(self, column: Column) -> str:
        return self._match(column).heading

    def values(self, column: Column, *, gaps: bool = False) -> NDArray[np.float64]:
        """The column in SI and radians. An empty cell is an error, or NaN with ``gaps``."""
        match = self._match(column)
        assert match.factor
        values = np.array(bare_numbers(self._cells[match.position], self._mark) or self._cell_by_cell(match))
        if not gaps and np.isnan(values).any():
            where = self.where(int(np.isnan(values).argmax()))
            raise InputError(f"{where}: {match.heading!r} has no value; fill it in, or delete the row")
        with np.errstate(over="ignore"):
            values *= match.factor
        if np.isinf(values).any():
            raise InputError(
                f"{self.where(int(np.isinf(values).argmax()))}: the value of {match.heading!r} is too large"
            )
        return values

    def _cell_by_cell(self, match: Match) -> list[float]:
        numbers: list[float] = []
        point_is_decimal = self._header.grid.separator == ","
        try:
            for cell in self._cells[match.position]:
                numbers.append(to_number(cell, self._mark, point_is_decimal))
        except ValueError as error:
            raise InputError(f"{self.where(len(numbers))}: in {match.heading!r}, {error}") from None
        return numbers

    def _match(self, column: Column) -> Match:
        matches = self._header.matches[column]
        usable = [match for match in matches if match.factor]
        if len(usable) == 1:
            return usable[0]
        if usable:
            both = " and ".join(repr(match.heading) for match in usable[:2])
            cause = f"{both} could each be the {column.names[0]}; keep only one"
        elif not matches:
            headings = ", ".join(repr(heading) for heading in self._header.headings[:12] if heading)
            cause = f"there is no column such as {_example(column)} among {headings}"
        elif matches[0].unit:
            known = ", ".join(unit_names(column.quantity))
            cause = f"the unit of {matches[0].heading!r}, {matches[0].unit}, is not one of {known}"
        else:
            example = f"{matches[0].heading} [{unit_names(column.quantity)[0]}]"
            cause = f"{matches[0].heading!r} has no unit; add it to the heading, as in {example!r}"
        raise InputError(f"{self.where()}: {cause}")


def _example(column: Column) -> str:
    return repr(f"{column.names[0]} [{unit_names(column.quantity)[0]}]")


def _body(header: Header, positions: list[int]) -> tuple[list[int], list[tuple[Cell, ...]]]:
    """The lines of the data, and their cells at these positions."""
    lines: list[int] = []
    rows: list[tuple[Cell, ...]] = []
    widths: list[int] = []
    width, separator = len(header.headings), header.grid.separator
    for line, cells in header.grid.rows():
        if line <= header.last_line or not cells or (isinstance(cells[0], str) and _COMMENT.match(cells[0])):
            continue
        row = [cells[position] if position < len(cells) else "" for position in positions]
        if is_blank(row):
            continue
        lines.append(line)
        # The garbage collector stops visiting a tuple of text, but visits each list again and again.
        rows.append(tuple(row))
        spills = separator == "," and len(cells) > width and any(str(cell).strip() for cell in cells[width:])
        widths.append(-len(cells) if spills else len(cells))
    while rows and not any(map(starts_like_a_number, rows[-1])):
        del lines[-1], rows[-1], widths[-1]
    # Where a separator could be part of a number, or a gap leaves no trace, only the count of cells shows it.
    most = max(width, min(widths, default=0))
    for line, count in zip(lines, widths, strict=True):
        if separator == "," and not 0 < count <= most:
            raise BrokenRow(line, f"there are {abs(count)} cells under {width} headings; is a comma part of a number?")
        if separator == " " and count != width:
            raise BrokenRow(line, f"there are {count} cells under {width} headings; is one missing, or split?")
    return lines, rows

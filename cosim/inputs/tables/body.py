"""The cells below a header, kept about as compactly as in the file."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterator, Sequence
from itertools import islice
from operator import itemgetter

import numpy as np

from cosim.inputs.tables.grids import BrokenRow, Cell
from cosim.inputs.tables.header import Header, is_blank
from cosim.inputs.tables.numbers import starts_like_a_number

# Not a spreadsheet's #N/A or ####, nor a label such as #12.
_COMMENT = re.compile(r"\s*(//|#(?![A-Z/0]+[!?]?$|\d+$|#+$))")
_BLOCK_ROWS = 2000
_JOINT = "\0"
"""No decoded text holds it."""


class Body:
    """The rows in the file's order, without empty rows, comments and closing notes."""

    def __init__(self, header: Header, positions: Sequence[int]) -> None:
        self.lines = array("i")
        """The line, or the sheet's row, on which each row stands."""
        self._widths = array("i")
        # As a string of its own, a cell takes ten times its room in the file.
        self._blocks: dict[int, list[str | tuple[Cell, ...]]] = {position: [] for position in positions}
        rows, count = self._rows(header, positions), 0
        while block := list(islice(rows, _BLOCK_ROWS)):
            for position, cells in zip(positions, zip(*block, strict=True), strict=False):
                self._blocks[position].append(_JOINT.join(cells) if header.grid.separator else cells)
            while block and not any(map(starts_like_a_number, block[-1])):
                block.pop()
            if block:
                count = (len(self._blocks[positions[0]]) - 1) * _BLOCK_ROWS + len(block)
        del self.lines[count:], self._widths[count:]
        self._check_widths(len(header.headings), header.grid.separator)

    def blocks(self, position: int) -> Iterator[Sequence[Cell]]:
        """A column's cells, some thousands at a time."""
        for start, block in zip(range(0, len(self.lines), _BLOCK_ROWS), self._blocks[position], strict=False):
            yield (block.split(_JOINT) if isinstance(block, str) else block)[: len(self.lines) - start]

    def marked_cells(self) -> Iterator[Cell]:
        """At least all those with a point or a comma, from the top down."""
        for start, *blocks in zip(range(0, len(self.lines), _BLOCK_ROWS), *self._blocks.values(), strict=False):
            marked = [
                block.split(_JOINT) if isinstance(block, str) else block
                for block in blocks
                if not isinstance(block, str) or "." in block or "," in block
            ]
            for row in islice(zip(*marked, strict=True), len(self.lines) - start):
                yield from row

    def _rows(self, header: Header, positions: Sequence[int]) -> Iterator[tuple[Cell, ...]]:
        width, by_commas, needed = len(header.headings), header.grid.separator == ",", positions[-1] + 1
        # With one position alone, it would give no tuple.
        pick = itemgetter(*positions, positions[0])
        for line, cells in header.grid.rows():
            if line <= header.last_line or not cells or (isinstance(cells[0], str) and _COMMENT.match(cells[0])):
                continue
            count = len(cells)
            row = pick(cells if count >= needed else [*cells, *[""] * (needed - count)])
            if str(row[0])[-1:].isdigit() or not is_blank(row):
                spills = by_commas and count > width and any(str(cell).strip() for cell in cells[width:])
                self.lines.append(line)
                self._widths.append(-count if spills else count)
                yield row

    def _check_widths(self, width: int, separator: str) -> None:
        """Where a separator could be part of a number, or a gap leaves no trace, only the count of cells shows it."""
        widths = np.array(self._widths)
        if separator == "," and len(widths):
            wrong, hint = (widths < 0) | (widths > max(width, widths.min())), "is a comma part of a number?"
        elif separator == " ":
            wrong, hint = widths != width, "is one missing, or split?"
        else:
            return
        if wrong.any():
            row = int(wrong.argmax())
            raise BrokenRow(self.lines[row], f"there are {abs(widths[row])} cells under {width} headings; {hint}")

"""Fit a page's table to the width of A4."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from kabelab.output.blocks import RichText, TableBlock
from kabelab.output.pdf.text import least_width, width

# In half-width characters of a table's type.
PAGE_WIDTH = 100
PADDING = 3
WIDEST_CELL = 48
HEADING_ROWS = 3  # a crowded table's headings are about as high as this many rows
_NUMERIC = re.compile(r"[-−+≥]?\s?\d[\d./]*(\s?\S{1,8})?(\s◀.*)?|–|")


def are_mostly_numbers(cells: Sequence[str]) -> bool:
    """Whether more than half of the cells are numbers, dashes or empty."""
    numbers = [cell for cell in cells if _NUMERIC.fullmatch(cell)]
    return 2 * len(numbers) > len(cells)


@dataclass(frozen=True)
class PaperTable:
    """A table of plain text. Its widths are counted in half-width characters."""

    headings: list[str]
    rows: list[list[str]]
    marked: int | None = None

    def column(self, at: int) -> list[str]:
        """Return one column's cells."""
        return [row[at] for row in self.rows]

    def least(self, at: int) -> int:
        """Return the least width of a column."""
        return PADDING + max(map(least_width, [self.headings[at], *self.column(at)]))

    def wanted(self, at: int) -> int:
        """Return the width at which a column's cells take one line each, and its heading two."""
        widths = [width(self.headings[at]) // 2, *map(width, self.column(at))]
        return max(self.least(at), PADDING + min(max(widths), WIDEST_CELL))

    @property
    def places(self) -> range:
        """The indices of the columns."""
        return range(len(self.headings))

    @property
    def fits(self) -> bool:
        """Whether the table fits the page, with the rows' names on two lines."""
        names = max(self.least(0), self.wanted(0) * 2 // 3)
        return names + sum(map(self.least, self.places[1:])) <= PAGE_WIDTH

    def widths(self) -> list[float]:
        """Share out the page's width: each column gets its least, and the rest goes to those that want more."""
        least = [self.least(at) for at in self.places]
        lacking = [self.wanted(at) - self.least(at) for at in self.places]
        share = min(max(PAGE_WIDTH - sum(least), 0) / max(sum(lacking), 1), 1)
        return [own + share * more for own, more in zip(least, lacking, strict=True)]

    def is_numeric(self, at: int) -> bool:
        """Whether a column holds numbers. The first never does if there are several rows, since it names them."""
        is_names = at == 0 and len(self.rows) > 1
        return not is_names and are_mostly_numbers(self.column(at))

    def only(self, places: list[int]) -> "PaperTable":
        """Return the table with only these columns."""
        rows = [[row[at] for at in places] for row in self.rows]
        return PaperTable([self.headings[at] for at in places], rows, self.marked)

    def turned(self) -> "PaperTable":
        """Return the table with rows and columns swapped."""
        headings, *rows = (list(cells) for cells in zip(self.headings, *self.rows, strict=True))
        return PaperTable(headings, rows)


def cell_text(cell: str | RichText) -> str:
    """Return a cell's plain text."""
    return cell if isinstance(cell, str) else cell.text


def _in_strips(table: PaperTable) -> list[PaperTable]:
    """Cut a table into the fewest strips that fit, about equal in columns. Each repeats the first column."""
    others = list(table.places)[1:]
    for count in range(1, len(others)):
        size = math.ceil(len(others) / count)
        strips = [table.only([0, *others[start : start + size]]) for start in range(0, len(others), size)]
        if all(strip.fits for strip in strips):
            return strips
    return [table.only([0, at]) for at in others] or [table]


def _height(strips: list[PaperTable]) -> int:
    return sum(HEADING_ROWS + len(strip.rows) for strip in strips)


def fitted(block: TableBlock) -> list[PaperTable]:
    """Fit a table to the page. One too wide is cut into strips, or turned on its side if that takes less room."""
    rows = [[cell_text(cell) for cell in row] for row in block.rows]
    table = PaperTable(list(block.headings), rows, block.marked)
    strips = _in_strips(table)
    if len(strips) == 1 or table.marked is not None:
        return strips
    return min(strips, _in_strips(table.turned()), key=_height)

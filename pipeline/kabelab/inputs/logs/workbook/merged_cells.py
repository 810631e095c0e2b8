"""Fills in a header's merged cells. Only the top left cell holds the text that a person sees over them all."""

from typing import Any

from kabelab.inputs.logs.cells import CellKind, kind_of
from kabelab.inputs.logs.units import is_unit, split_header, unbracketed

Corner = tuple[int, int]  # row and column, from 0
TALLEST = 4  # rows of a header; a taller cell labels readings


def _is_word(cell: Any) -> bool:
    return isinstance(cell, str) and kind_of(cell) is CellKind.TEXT


def _says_unit(cell: Any) -> bool:
    return isinstance(cell, str) and (is_unit(cell) or unbracketed(cell) is not None)


def _is_of_units(row: list[Any]) -> bool:
    filled = [cell for cell in row if cell != ""]
    return sum(map(_says_unit, filled)) > len(filled) / 2


def _is_heading(text: Any, row: list[Any]) -> bool:
    """Whether a merged cell heads columns. A title or a remark stands alone in its row."""
    if not _is_word(text) or any(type(cell) in (int, float) for cell in row):
        return False
    has_unit = _says_unit(text) or split_header(text)[1] is not None
    return has_unit or sum(cell != "" for cell in row) > 1


def _hand_down_unit(text: str, below: list[Any], columns: range) -> None:
    """Give a heading's unit to the names below it: under "Displacement (mm)", H1 and H2 are in mm."""
    unit = split_header(text)[1]
    for at in columns:
        if unit and _is_word(below[at]) and not _says_unit(below[at]) and split_header(below[at])[1] is None:
            below[at] = f"{below[at]} [{unit}]"


def spread_headings(rows: list[list[Any]], merged: list[tuple[Corner, Corner]]) -> None:
    """Writes each merged heading into every cell that it covers."""
    for (top, left), (bottom, right) in sorted(merged):
        if bottom >= len(rows) or left >= len(rows[top]) or bottom - top >= TALLEST:
            continue
        text = rows[top][left]
        if not _is_heading(text, rows[top]):
            continue
        columns = range(left, min(right + 1, len(rows[top])))
        for row in rows[top : bottom + 1]:
            if row is rows[top] or not _is_of_units(row):  # a name that reaches down among the units is not one
                for at in columns:
                    row[at] = text
        if bottom + 1 < len(rows):
            _hand_down_unit(text, rows[bottom + 1], columns)

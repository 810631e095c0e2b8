"""Read a table of tests, from a workbook or a text file, into rows of cells."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from kabelab.editing.importing.headings import heading_score
from kabelab.inputs.typed_cells import with_dittos
from kabelab.inputs.typed_tables import HEADING_WITHIN, Cells, table_bytes, typed_pages
from kabelab_schemas.findings import refuse

_GUARD = re.compile(r"^'(?=\s*[-+=@＝＋－＠]|\d)")  # keeps a spreadsheet from taking text for a formula or a number


@dataclass(frozen=True)
class TablePage:
    """The table on one worksheet, or in a text file."""

    worksheet: str  # empty for a text file
    heading_row: int  # rows count from 1, as in Excel
    headings: list[str]
    rows: dict[int, list[Any]]  # those that hold anything, each as long as `headings`
    delimiter: str | None = None


def _tidy(cell: Any) -> Any:
    """Return a cell without padding, and a whole number without its decimals."""
    if isinstance(cell, float) and cell.is_integer():
        return int(cell)
    if isinstance(cell, str):
        return _GUARD.sub("", re.sub("[\u200b\ufeff]", "", cell).replace("\r\n", "\n").strip())
    return cell


def _page(cells: Cells, worksheet: str = "", delimiter: str | None = None) -> TablePage | None:
    """Find the row of headings, and take the rows below it. A row that repeats the headings is left out."""
    scores = [heading_score([str(_tidy(cell)) for cell in row]) for row in cells[:HEADING_WITHIN]]
    if not any(scores):
        return None
    top = scores.index(max(scores))
    width = max(map(len, cells[top:]))
    headings, *below = ([*map(_tidy, row), *[""] * (width - len(row))] for row in cells[top:])
    rows = {}
    above: list[Any] = []
    for number, row in enumerate(below, top + 2):
        if row.count("") < width and row != headings:
            rows[number] = above = with_dittos(row, above)
    return TablePage(worksheet, top + 1, [" ".join(str(cell).split()) for cell in headings], rows, delimiter)


def read_pages(path: Path) -> tuple[Sequence[TablePage], Sequence[str]]:
    """Return a file's tables of tests, and the names of the worksheets that are hidden or hold something else."""
    typed, stray_rows = typed_pages(table_bytes(path), heading_score)
    if stray_rows:
        raise refuse("table_invalid.far_cell", row=stray_rows[0])
    pages = [page for each in typed if each.is_visible and (page := _page(each.cells, each.worksheet, each.delimiter))]
    read = [page.worksheet for page in pages]
    others = [each.worksheet for each in typed if each.cells and each.worksheet not in read]
    if not pages:
        raise refuse("table_invalid.no_headings")
    if not any(page.rows for page in pages):
        raise refuse("table_invalid.no_rows")
    return pages, others

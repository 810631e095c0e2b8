"""Read a table of tests, from a workbook or a text file, into rows of cells."""

import csv
import io
import re
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from kabelab.editing.importing.headings import heading_score
from kabelab.inputs.logs.text.plain_text import plain_text
from kabelab.inputs.logs.workbook.per_cent import as_shown, per_cent_cells
from kabelab.inputs.logs.workbook.reader import opened, worksheets
from kabelab.inputs.logs.workbook.unsaved_formulas import Address, unsaved_formulas, worksheet_xml
from kabelab_schemas.findings import refuse

MAX_BYTES = 10 * 2**20  # ten thousand tests fit in less
HEADING_WITHIN = 50  # rows from the top
NO_VALUE = "#VALUE!"  # stands for a cell that holds an error, or a formula that was never calculated
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # how they start
_DELIMITERS = ",\t;|"
_ERROR_CELL = re.compile(rb'<(?:\w+:)?c (?=[^>]*\bt="e")[^>]*?\br="([A-Z]+)(\d+)"')
_GUARD = re.compile(r"^'(?=[-+=@\d])")  # the apostrophe that keeps a spreadsheet from taking text for a formula

Cells = list[list[Any]]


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
    rows = {number: row for number, row in enumerate(below, top + 2) if row.count("") < width and row != headings}
    return TablePage(worksheet, top + 1, [" ".join(str(cell).split()) for cell in headings], rows, delimiter)


def _cells_without_value(data: bytes, worksheet: str) -> list[Address]:
    """Find the errors and the formulas with no result. calamine gives both as empty cells."""
    if not data.startswith(b"PK"):
        return []
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        xml = worksheet_xml(archive, worksheet) if "xl/workbook.xml" in archive.namelist() else b""
    errors = [Address(int(line), letters.decode()) for letters, line in _ERROR_CELL.findall(xml)]
    return errors + unsaved_formulas(data, worksheet)


def _as_seen(book: CalamineWorkbook, data: bytes, worksheet: str) -> Cells:
    """Return a worksheet's cells as a person sees them: a merged cell is in each of its rows, and 0.2 may be 20%."""
    sheet = book.get_sheet_by_name(worksheet)
    cells: Cells = sheet.to_python(skip_empty_area=False)
    for line, column in per_cent_cells(data, worksheet):
        row = cells[line - 1] if line <= len(cells) else []
        if column <= len(row) and type(row[column - 1]) in (int, float):
            row[column - 1] = f"{as_shown(row[column - 1]):.15g}%"
    for address in _cells_without_value(data, worksheet):
        cells += [[] for _ in range(address.line - len(cells))]
        row = cells[address.line - 1]
        row += [""] * (address.column - len(row))
        row[address.column - 1] = NO_VALUE
    for (top, left), (bottom, _right) in sheet.merged_cell_ranges or []:
        for row in cells[top + 1 : bottom + 1]:
            if left < min(len(row), len(cells[top])):
                row[left] = cells[top][left]
    return cells


def _workbook_pages(data: bytes) -> tuple[list[TablePage], list[str]]:
    with opened(data) as (book, stray_rows):
        if stray_rows:
            raise refuse("table_invalid.far_cell", row=stray_rows[0])
        visible = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
        cells = {name: _as_seen(book, data, name) for name in worksheets(book)}
    pages = [page for name in cells if name in visible and (page := _page(cells[name], name))]
    read = [page.worksheet for page in pages]
    return pages, [name for name in cells if cells[name] and name not in read]


def _split(text: str, delimiter: str) -> Cells:
    rows: Cells = []
    try:
        for row in csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True):
            rows.append(row)
    except csv.Error:
        raise refuse("table_invalid.quote", row=len(rows) + 1) from None
    return rows


def _text_pages(data: bytes) -> list[TablePage]:
    """Read a text file, split by the delimiter that reveals the most headings."""
    plain = plain_text(data, None)
    text = plain.data.decode(plain.encoding, "replace")
    top = text.splitlines()[:HEADING_WITHIN]

    def score(delimiter: str) -> int:
        return max((heading_score(line.replace('"', "").split(delimiter)) for line in top), default=0)

    delimiter = max(_DELIMITERS, key=score)
    page = _page(_split(text, delimiter), delimiter=delimiter) if score(delimiter) else None
    return [page] if page else []


def read_pages(path: Path) -> tuple[Sequence[TablePage], Sequence[str]]:
    """Return a file's tables of tests, and the names of the worksheets that are hidden or hold something else."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise refuse("too_large.file", limit=f"{MAX_BYTES // 2**20} MB")
        data = path.read_bytes()
    except OSError as error:
        raise refuse("file_unreadable.system", reason=error.strerror) from None
    pages, others = _workbook_pages(data) if data.startswith(_WORKBOOKS) else (_text_pages(data), [])
    if not pages:
        raise refuse("table_invalid.no_headings")
    if not any(page.rows for page in pages):
        raise refuse("table_invalid.no_rows")
    return pages, others

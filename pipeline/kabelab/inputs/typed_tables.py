"""Read a table that a person typed, such as one of tests or of a building's walls, into rows of cells."""

import csv
import io
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook, SheetVisibleEnum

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

Cells = list[list[Any]]


@dataclass(frozen=True)
class TypedPage:
    """The cells of one worksheet, or of a text file, from A1 on."""

    cells: Cells
    worksheet: str = ""
    is_visible: bool = True
    delimiter: str | None = None  # of a text file
    merged: frozenset[tuple[int, int]] = frozenset()  # the row and column, from 0, of each cell that repeats one above


def _cells_without_value(data: bytes, worksheet: str) -> list[Address]:
    """Find the errors and the formulas with no result. calamine gives both as empty cells."""
    if not data.startswith(b"PK"):
        return []
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        xml = worksheet_xml(archive, worksheet) if "xl/workbook.xml" in archive.namelist() else b""
    errors = [Address(int(line), letters.decode()) for letters, line in _ERROR_CELL.findall(xml)]
    return errors + unsaved_formulas(data, worksheet)


def _as_seen(book: CalamineWorkbook, data: bytes, worksheet: str, is_visible: bool) -> TypedPage:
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
    merged = set()
    for (top, left), (bottom, _right) in sheet.merged_cell_ranges or []:
        for line, row in enumerate(cells[top + 1 : bottom + 1], top + 1):
            if left < min(len(row), len(cells[top])):
                row[left] = cells[top][left]
                merged.add((line, left))
    return TypedPage(cells, worksheet, is_visible, merged=frozenset(merged))


def _split(text: str, delimiter: str) -> Cells:
    rows: Cells = []
    try:
        for row in csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True):
            rows.append(row)
    except csv.Error:
        raise refuse("table_invalid.quote", row=len(rows) + 1) from None
    return rows


def _text_page(data: bytes, heading_score: Callable[[list[str]], int]) -> TypedPage:
    """Read a text file, split by the delimiter that reveals the most headings. With none it has no cells."""
    plain = plain_text(data, None)
    text = plain.data.decode(plain.encoding, "replace")
    top = text.splitlines()[:HEADING_WITHIN]

    def score(delimiter: str) -> int:
        return max((heading_score(line.replace('"', "").split(delimiter)) for line in top), default=0)

    delimiter = max(_DELIMITERS, key=score)
    return TypedPage(_split(text, delimiter) if score(delimiter) else [], delimiter=delimiter)


def table_bytes(path: Path) -> bytes:
    """Read a table's file, no further than it takes to know that it is too large."""
    try:
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise refuse("file_unreadable.system", reason=error.strerror or str(error)) from None


def typed_pages(data: bytes, heading_score: Callable[[list[str]], int]) -> tuple[list[TypedPage], list[int]]:
    """Return a file's pages, the hidden ones too, and the rows of any stray cells far outside them.

    `heading_score` says how much a row looks like the table's headings.
    """
    if len(data) > MAX_BYTES:
        raise refuse("too_large.file", limit=f"{MAX_BYTES // 2**20} MB")
    if not data.startswith(_WORKBOOKS):
        return [_text_page(data, heading_score)], []
    with opened(data) as (book, stray_rows):
        visible = {sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible}
        return [_as_seen(book, data, name, name in visible) for name in worksheets(book)], stray_rows

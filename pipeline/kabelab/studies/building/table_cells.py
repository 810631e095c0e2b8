"""Read a workbook or a delimited text file into rows of cells."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass, replace

from python_calamine import SheetVisibleEnum

from kabelab.inputs.logs.cells import Cell, as_text
from kabelab.inputs.logs.text.plain_text import plain_text
from kabelab.inputs.logs.workbook.reader import cells_of, opened, worksheets
from kabelab.studies.building.columns import column_headed
from kabelab_schemas.findings import Finding, finding, naming, refuse

MAX_BYTES = 10 * 2**20  # a hundred thousand walls fit in less
HEADING_WITHIN = 50  # rows from the top
LEAST_HEADINGS = 3  # known ones in a row: fewer may be a title, or a row of a key to the table
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # how they start
_DELIMITERS = ",\t;|"


@dataclass(frozen=True)
class CellGrid:
    """The cells of one worksheet or text file."""

    name: str  # the file's, with the worksheet's where several have walls
    rows: Sequence[Sequence[Cell]]  # from row 1
    delimiter: str | None = None  # of a text file
    notes: tuple[Finding, ...] = ()


def known_headings(row: Sequence[Cell]) -> int:
    """Count the known columns that a row's cells name."""
    columns = [column_headed(as_text(cell))[0] for cell in row]
    return len({column.key for column in columns if column})


def heading_row(rows: Sequence[Sequence[Cell]]) -> int | None:
    """Return the index of the row with the most known headings, or None if no row has enough."""
    counts = [known_headings(row) for row in rows[:HEADING_WITHIN]]
    return counts.index(max(counts)) if max(counts, default=0) >= LEAST_HEADINGS else None


def as_cell(value: object) -> Cell:
    """Return a number as a float, and anything else as text."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return str(value)


def _worksheets(data: bytes, name: str) -> list[CellGrid]:
    """Read each visible worksheet that has the headings. A building may have one for each storey."""
    tables = {}
    with opened(data) as (book, stray_rows):
        visible = {sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible}
        for title in filter(visible.__contains__, worksheets(book)):
            rows = [[as_cell(value) for value in row] for row in cells_of(book, title)]
            if heading_row(rows) is not None:
                tables[title] = rows
    grids = [CellGrid(f"{name} [{title}]" if len(tables) > 1 else name, rows) for title, rows in tables.items()]
    if grids and stray_rows:
        strays = finding("file_layout.stray_cells", count=len(stray_rows), first_row=stray_rows[0])
        grids[0] = replace(grids[0], notes=(strays,))
    return grids


def _split(text: str, delimiter: str) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    try:
        for row in csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True):
            rows.append(list(row))
    except csv.Error:
        raise refuse("file_unreadable.walls_quote", row=len(rows) + 1) from None
    return rows


def _text(data: bytes, name: str) -> list[CellGrid]:
    """Read a text file, split by the delimiter that reveals the most headings."""
    plain = plain_text(data, None)
    text = plain.data.decode(plain.encoding, "replace")
    top = text.splitlines()[:HEADING_WITHIN]

    def headings(delimiter: str) -> int:
        return max((known_headings(line.replace('"', "").split(delimiter)) for line in top), default=0)

    delimiter = max(_DELIMITERS, key=headings)
    rows = _split(text, delimiter)
    return [] if heading_row(rows) is None else [CellGrid(name, rows, delimiter)]


def grids_of(data: bytes, name: str) -> list[CellGrid]:
    """Read every table of walls in a file. The list is empty if the headings are found nowhere."""
    with naming(name):
        if len(data) > MAX_BYTES:
            raise refuse("too_large.file", limit=f"{MAX_BYTES // 2**20} MB")
        return _worksheets(data, name) if data.startswith(_WORKBOOKS) else _text(data, name)

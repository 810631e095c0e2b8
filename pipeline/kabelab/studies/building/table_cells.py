"""Read a workbook or a delimited text file into rows of cells."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from kabelab.inputs.logs.cells import Cell, as_text
from kabelab.inputs.logs.text.plain_text import plain_text
from kabelab.inputs.logs.workbook.reader import cells_of, opened, worksheets
from kabelab.output.words import wording
from kabelab.studies.building.columns import column_headed, needed_keys
from kabelab.studies.building.places import NOWHERE, Place, place_in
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
    place: Place = NOWHERE  # of the rows that give none


class FileCells(NamedTuple):
    """A file's tables of walls, and findings about whatever else it holds."""

    grids: list[CellGrid]
    findings: list[Finding]


def known_headings(row: Sequence[Cell]) -> set[str]:
    """Return the keys of the known columns that a row's cells name."""
    columns = [column_headed(as_text(cell))[0] for cell in row]
    return {column.key for column in columns if column}


def heading_row(rows: Sequence[Sequence[Cell]]) -> int | None:
    """Return the index of the first row with every needed heading, else of that with the most, or None if too few."""
    known = [known_headings(row) for row in rows[:HEADING_WITHIN]]
    for at, keys in enumerate(known):
        if keys.issuperset(needed_keys(keys)):
            return at
    counts = list(map(len, known))
    return counts.index(max(counts)) if max(counts, default=0) >= LEAST_HEADINGS else None


def as_cell(value: object) -> Cell:
    """Return a number as a float, and anything else as text."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return str(value)


def _rows_of(book: CalamineWorkbook, title: str) -> list[list[Cell]]:
    """Return a worksheet's cells. A value that is merged down over several walls, as a storey is, goes to each."""
    rows = [[as_cell(value) for value in row] for row in cells_of(book, title)]
    top = heading_row(rows)
    for (first, left), (last, _) in book.get_sheet_by_name(title).merged_cell_ranges or []:
        if top is not None and top < first < len(rows) and known_headings(rows[top][left : left + 1]) - {"name"}:
            for row in rows[first + 1 : last + 1]:
                row[left] = rows[first][left]
    return rows


def _is_ours(title: str) -> bool:
    """Whether a worksheet is one that the blank table has beside its walls."""
    return title in (*wording()["building_worksheet_help"], *wording()["building_worksheet_lists"])


def _worksheets(data: bytes, name: str) -> FileCells:
    """Read each visible worksheet that has the headings, and name every other that holds anything."""
    tables = {}
    findings = []
    with opened(data) as (book, stray_rows):
        visible = {sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible}
        for title in worksheets(book):
            rows = _rows_of(book, title)
            filled = sum(any(map(as_text, row)) for row in rows)
            if title in visible and heading_row(rows) is not None:
                tables[title] = rows
            elif filled and not _is_ours(title):
                case = "walls_worksheet" if title in visible else "walls_hidden"
                findings.append(finding(f"missing_values.{case}", file=name, name=title, count=filled))
    if stray_rows:
        findings.append(finding("file_layout.stray_cells", file=name, count=len(stray_rows), first_row=stray_rows[0]))
    grids = []
    for title, rows in tables.items():
        if len(tables) == 1:
            grids.append(CellGrid(name, rows, place=place_in(title)))
        else:  # walls of different worksheets are summed only where something says that they share a storey
            place = place_in(title)
            grids.append(CellGrid(f"{name} [{title}]", rows, place=Place(title) if place == NOWHERE else place))
    return FileCells(grids, findings)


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
        return max((len(known_headings(line.replace('"', "").split(delimiter))) for line in top), default=0)

    delimiter = max(_DELIMITERS, key=headings)
    rows = _split(text, delimiter)
    return [] if heading_row(rows) is None else [CellGrid(name, rows, delimiter)]


def file_cells(data: bytes, name: str) -> FileCells:
    """Read every table of walls in a file. There is none if the headings are found nowhere."""
    with naming(name):
        if len(data) > MAX_BYTES:
            raise refuse("too_large.file", limit=f"{MAX_BYTES // 2**20} MB")
        return _worksheets(data, name) if data.startswith(_WORKBOOKS) else FileCells(_text(data, name), [])

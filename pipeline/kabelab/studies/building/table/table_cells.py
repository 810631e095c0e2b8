"""Find the tables of walls in a workbook or a text file."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from kabelab.inputs.logs.cells import Cell, as_text
from kabelab.inputs.typed_tables import HEADING_WITHIN, TypedPage, typed_pages
from kabelab.output.words import wording
from kabelab.studies.building.table.columns import column_headed, needed_keys
from kabelab.studies.building.table.places import NOWHERE, Place, place_in
from kabelab_schemas.findings import Finding, finding, naming

LEAST_HEADINGS = 3  # known ones in a row: fewer may be a title, or a row of a key to the table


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


def _rows_of(page: TypedPage) -> list[list[Cell]]:
    """Return a page's cells. One that is merged down, as a storey is over its walls, makes no further wall or heading."""
    rows = []
    for line, cells in enumerate(page.cells):
        row = [as_cell(value) for value in cells]
        own = ["" if (line, at) in page.merged else cell for at, cell in enumerate(row)]
        is_no_wall = own != row and (not any(map(as_text, own)) or "name" in known_headings(row))
        rows.append(own if is_no_wall else row)
    return rows


def _is_ours(title: str) -> bool:
    """Whether a worksheet is one that the blank table has beside its walls."""
    return title in (*wording()["building_worksheet_help"], *wording()["building_worksheet_lists"])


def _grids(tables: Sequence[tuple[TypedPage, list[list[Cell]]]], name: str) -> list[CellGrid]:
    """Place each table by its worksheet's name. Those of several are summed only where they say that they may be."""
    grids = []
    for page, rows in tables:
        place = place_in(page.worksheet)
        if len(tables) == 1:
            grids.append(CellGrid(name, rows, page.delimiter, place))
        else:
            place = Place(page.worksheet) if place == NOWHERE else place
            grids.append(CellGrid(f"{name} [{page.worksheet}]", rows, place=place))
    return grids


def file_cells(data: bytes, name: str) -> FileCells:
    """Read each visible worksheet that has the headings, or a text file. Name every other that holds anything."""
    with naming(name):
        pages, stray_rows = typed_pages(data, lambda row: len(known_headings(row)))
    tables = []
    findings = []
    for page in pages:
        rows = _rows_of(page)
        filled = sum(any(map(as_text, row)) for row in rows)
        if _is_ours(page.worksheet):
            continue
        if page.is_visible and heading_row(rows) is not None:
            tables.append((page, rows))
        elif filled and page.worksheet:
            case = "walls_worksheet" if page.is_visible else "walls_hidden"
            findings.append(finding(f"missing_values.{case}", file=name, name=page.worksheet, count=filled))
    if stray_rows:
        findings.append(finding("file_layout.stray_cells", file=name, count=len(stray_rows), first_row=stray_rows[0]))
    return FileCells(_grids(tables, name), findings)

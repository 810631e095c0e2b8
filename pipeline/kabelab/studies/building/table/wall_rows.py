"""Tell a table's walls from its headings, subheadings and remarks. The faults of all rows are reported together."""

import math
from collections.abc import Sequence
from dataclasses import replace

from xlsxwriter.utility import xl_col_to_name

from kabelab.inputs.logs import units
from kabelab.inputs.logs.cells import Cell, as_text, number, trimmed
from kabelab.inputs.logs.table.row_layout import is_summary
from kabelab.inputs.typed_cells import with_dittos
from kabelab.studies.building.table.columns import (
    column_headed,
    nearly_headed,
    needed_keys,
)
from kabelab.studies.building.table.listed_wall import ListedWall, WallTable
from kabelab.studies.building.table.places import NOWHERE, Place, place_in
from kabelab.studies.building.table.row_values import FoundColumn, cell_at, wall_in
from kabelab.studies.building.table.table_cells import LEAST_HEADINGS, CellGrid, FileCells, heading_row, known_headings
from kabelab_schemas.findings import Finding, InputError, finding, naming, refuse

MOST_ERRORS = 30  # a column in the wrong unit would otherwise give one for every wall
LEAST_SIZES = 3  # numbers in a row above the headings, which may then be a wall


def _is_under_heading(row: Sequence[Cell], found: Sequence[FoundColumn]) -> bool:
    """Whether a row gives only units or symbols, such as mm or Hw, for the sizes."""
    texts = [as_text(cell_at(row, each.at)) for each in found if each.column.usual]
    filled = [text for text in texts if text]
    return bool(filled) and all(units.is_unit(text) or column_headed(text)[0] for text in filled)


def _is_further_heading(row: Sequence[Cell], found: Sequence[FoundColumn]) -> bool:
    """Whether a row heads another table. Under two rows of headings, the second gives only symbols such as Hw."""
    if any(math.isfinite(number(as_text(cell_at(row, each.at)), "point")) for each in found):
        return False  # nearly every row, and looking headings up is slow
    keys = known_headings(row)
    return len(keys) > LEAST_HEADINGS or keys.issuperset(needed_keys(keys))


def _is_no_wall(row: Sequence[Cell], found: Sequence[FoundColumn]) -> bool:
    """Whether a row is a subheading, a footnote or a total."""
    texts = {each.column.key: as_text(cell_at(row, each.at)) for each in found}
    is_total = is_summary(texts["name"]) and not (texts.get("panel") or texts.get("test"))
    return is_total or not any(text for key, text in texts.items() if key not in ("name", "storey", "direction"))


def _find_columns(cells: Sequence[Cell], row: int) -> list[FoundColumn]:
    found: dict[str, FoundColumn] = {}
    for at, text in enumerate(map(as_text, cells)):
        column, unit = column_headed(text)
        if column is None:
            continue
        shown = f"{xl_col_to_name(at)} ({text})"
        if column.key in found:
            raise refuse("sheet_invalid.walls_two_columns", row=row, first=found[column.key].shown, column=shown)
        found[column.key] = FoundColumn(column, at, shown, unit if column.usual else None)
    headings = ", ".join(filter(None, map(as_text, cells)))
    missing = [key for key in needed_keys(found) if key not in found]
    if missing:
        faults = [finding("sheet_invalid.walls_no_column", row=row, column=key, headings=headings) for key in missing]
        raise InputError(*faults)
    return list(found.values())


def _with_unit_from(row: Sequence[Cell], found: FoundColumn) -> FoundColumn:
    text = as_text(cell_at(row, found.at))
    unit = text if units.is_unit(text) else column_headed(text)[1]
    return replace(found, unit=unit) if unit and found.column.usual else found


def _misplaced(wall: ListedWall, heading: Place) -> list[Finding]:
    """Warn of a wall whose own storey is not that of its worksheet or subheading, as in a worksheet that was copied."""
    if (heading.storey or "").isdecimal() and wall.place.storey != heading.storey:
        return [wall.says("implausible.walls_other_storey", storey=heading.storey)]
    return []


def _subheading(cells: Sequence[Cell]) -> Place:
    """Return the place that a row names, if it says nothing else."""
    return place_in(" ".join(map(as_text, cells)))


def _above_headings(rows: Sequence[Sequence[Cell]], place: Place) -> tuple[Place, list[Finding]]:
    """Return the place that a title gives, or else `place`, and a warning of any row that looks like a wall."""
    doubted = []
    for row, cells in enumerate(rows, 1):
        place = _subheading(cells).within(place)
        if sum(math.isfinite(number(as_text(cell), "point")) for cell in cells) >= LEAST_SIZES:
            doubted.append(row)
    return place, [finding("missing_values.walls_above", row=doubted[0], count=len(doubted))] if doubted else []


def _own_columns(headings: Sequence[Cell], found: Sequence[FoundColumn]) -> dict[int, str]:
    """Map each column of the user's own to its heading. A heading that is used twice gets its column's letter."""
    known = {each.at for each in found}
    own: dict[int, str] = {}
    for at, text in enumerate(map(as_text, headings)):
        if text and at not in known:
            own[at] = f"{text} ({xl_col_to_name(at)})" if text in own.values() else text
    return own


def _read_grid(grid: CellGrid) -> tuple[list[ListedWall], list[Finding]]:
    top = heading_row(grid.rows)
    assert top is not None, "only a grid with headings is read"
    headings = trimmed(list(grid.rows[top]))
    found = _find_columns(headings, top + 1)
    own = _own_columns(headings, found)
    walls = []
    above: Sequence[Cell] = ()
    place, findings = _above_headings(grid.rows[:top], grid.place)
    if own:
        findings.append(finding("file_layout.walls_copied", headings=", ".join(own.values())))
    for heading in own.values():
        if (meant := nearly_headed(heading)) and meant.key not in known_headings(headings):
            findings.append(finding("unused.walls_heading", value=heading, column=meant.key))
    for row, cells in enumerate(grid.rows[top + 1 :], top + 2):
        filled = [text for text in map(as_text, cells) if text]
        if not filled:
            continue
        if _is_further_heading(cells, found):  # its columns may be in another order
            found = _find_columns(cells, row)
            own = _own_columns(cells, found)
            headings = trimmed(list(cells))
        elif _is_under_heading(cells, found):
            found = [_with_unit_from(cells, each) for each in found]
        elif _is_no_wall(cells, found) and _subheading(cells) != NOWHERE:
            place = _subheading(cells).within(place)
        elif _is_no_wall(cells, found):
            findings.append(finding("missing_values.walls_row", row=row, value=filled[0]))
        elif grid.delimiter and len(trimmed(list(cells))) > len(headings):
            findings.append(finding("sheet_invalid.walls_overflow", row=row, delimiter=grid.delimiter))
        else:
            above = filled_in = with_dittos(cells, above)
            try:
                walls.append(wall_in(grid.name, row, filled_in, found, own, place))
                findings += _misplaced(walls[-1], place)
            except InputError as error:
                findings += error.findings
    return walls, [replace(each, file=grid.name) for each in findings]


def read_walls(cells: FileCells, name: str) -> WallTable:
    """Read a file's walls. Raises InputError if the table has faults."""
    if not cells.grids:
        no_heading = finding("sheet_invalid.walls_no_heading", file=name, headings=", ".join(needed_keys(())))
        raise InputError(no_heading, *cells.findings)
    walls = []
    findings = list(cells.findings)
    for grid in cells.grids:
        with naming(grid.name):
            of_grid, remarks = _read_grid(grid)
        walls += of_grid
        findings += remarks
    if errors := [found for found in findings if found.severity == "error"]:
        raise InputError(*errors[:MOST_ERRORS])
    if not walls:
        top = heading_row(cells.grids[0].rows) or 0
        raise InputError(finding("sheet_invalid.walls_none", file=name, row=top + 1), *cells.findings)
    if any(wall.place.direction for wall in walls) and not any(wall.place.storey for wall in walls):
        walls = [replace(wall, words={**wall.words, "storey": "1"}) for wall in walls]
        findings.append(finding("missing_values.walls_one_storey", file=name))
    return WallTable(name, walls, findings)

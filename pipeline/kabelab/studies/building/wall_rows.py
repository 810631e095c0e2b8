"""Turn rows of cells into walls. The faults are reported together, each with its row and column."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from xlsxwriter.utility import xl_col_to_name

from kabelab.inputs.logs import units
from kabelab.inputs.logs.cells import Cell, as_text, number, tidy, trimmed, without_unit
from kabelab.inputs.logs.table.row_layout import is_summary
from kabelab.studies.building.columns import COLUMNS, WallColumn, bare, column_headed
from kabelab.studies.building.table_cells import LEAST_HEADINGS, CellGrid, heading_row, known_headings
from kabelab_schemas.findings import Finding, InputError, finding, naming, refuse
from kabelab_schemas.text.terms import unit_of

MOST_ERRORS = 30  # a column in the wrong unit would otherwise give one for every wall
_DASHES = ("-", "–", "—", "―", "−", "－", "ー")
_STRESS_UNITS = ("mpa", "nmm2")  # as `bare` leaves them


@dataclass(frozen=True, kw_only=True)
class ListedWall:
    """One wall as the table lists it, with its file and row."""

    file: str
    row: int
    name: str
    panel: str
    width_mm: float
    height_mm: float
    thickness_mm: float
    to_end: bool
    curves: str
    sigma_u_mpa: float | None
    copied: Mapping[str, Cell]  # the person's own columns, by heading


@dataclass(frozen=True)
class _FoundColumn:
    """A known column, and where it stands in this table."""

    column: WallColumn
    at: int
    shown: str  # its letter and its heading, as in C (Clear width)
    unit: str | None


def _factor(column: WallColumn, unit: str | None) -> float | None:
    """Return the factor from `unit` to the column's own unit, or None if `unit` is unknown."""
    if unit is None:
        return 1.0
    if unit_of(column.key) == "mm":
        return units.factor(unit, "length")
    return 1.0 if bare(unit) in _STRESS_UNITS else None


def _cell(row: Sequence[Cell], at: int) -> Cell:
    """Return a row's cell. A dash, or a place past the row's end, counts as empty."""
    if at >= len(row) or as_text(row[at]) in _DASHES:
        return ""
    return row[at]


def _is_under_heading(row: Sequence[Cell], found: Sequence[_FoundColumn]) -> bool:
    """Whether a row gives only units or symbols, such as mm or Hw, for the sizes."""
    texts = [as_text(_cell(row, each.at)) for each in found if each.column.usual]
    filled = [text for text in texts if text]
    return bool(filled) and all(units.is_unit(text) or column_headed(text)[0] for text in filled)


def _is_no_wall(row: Sequence[Cell], found: Sequence[_FoundColumn]) -> bool:
    """Whether a row is a subheading, a footnote or a total."""
    texts = {each.column.key: as_text(_cell(row, each.at)) for each in found}
    name = texts.pop("name")
    return not any(texts.values()) or (not texts["panel"] and is_summary(name))


def _find_columns(cells: Sequence[Cell], row: int) -> list[_FoundColumn]:
    found: dict[str, _FoundColumn] = {}
    for at, text in enumerate(map(as_text, cells)):
        column, unit = column_headed(text)
        if column is None:
            continue
        shown = f"{xl_col_to_name(at)} ({text})"
        if column.key in found:
            raise refuse("sheet_invalid.walls_two_columns", row=row, first=found[column.key].shown, column=shown)
        found[column.key] = _FoundColumn(column, at, shown, unit if column.usual else None)
    headings = ", ".join(filter(None, map(as_text, cells)))
    missing = [column for column in COLUMNS if column.required and column.key not in found]
    if missing:
        faults = [
            finding("sheet_invalid.walls_no_column", row=row, column=each.key, headings=headings) for each in missing
        ]
        raise InputError(*faults)
    return list(found.values())


def _with_unit_from(row: Sequence[Cell], found: _FoundColumn) -> _FoundColumn:
    text = as_text(_cell(row, found.at))
    unit = text if units.is_unit(text) else column_headed(text)[1]
    return replace(found, unit=unit) if unit and found.column.usual else found


def _number(found: _FoundColumn, cell: Cell, row: int) -> float:
    """Read a number in the column's unit, with whichever decimal mark gives a size that a wall could have."""
    assert found.column.usual, "only a number's column has a range"
    low, high = found.column.usual
    place = dict(row=row, column=found.shown, value=as_text(cell), unit=unit_of(found.column.key))
    figures, unit = without_unit(tidy(cell)) if isinstance(cell, str) else (cell, None)
    factor = _factor(found.column, unit or found.unit)
    if factor is None:
        raise refuse("unit_unknown.walls", **place | dict(value=unit or found.unit))
    readings = {factor * number(figures, mark) for mark in ("point", "comma")}
    numbers = [each for each in readings if math.isfinite(each)]
    if not numbers:
        raise refuse("sheet_invalid.walls_number", **place)
    for each in numbers:
        if low <= each <= high:
            return each
    raise refuse("sheet_invalid.walls_size", low=low, high=high, **place)


def _choice(found: _FoundColumn, text: str, row: int) -> str:
    choices = found.column.choices
    for value, spellings in choices.items():
        if bare(text) in map(bare, spellings):
            return value
    english = ", ".join(spellings[0] for spellings in choices.values())
    japanese = "、".join(spellings[1] for spellings in choices.values())
    raise refuse(
        "sheet_invalid.walls_choice", row=row, column=found.shown, value=text, choices_en=english, choices_ja=japanese
    )


def _wall(
    file: str, row: int, cells: Sequence[Cell], found: Sequence[_FoundColumn], own: Mapping[int, str]
) -> ListedWall:
    words: dict[str, str] = {}
    numbers: dict[str, float] = {}
    faults = []
    for each in found:
        cell = _cell(cells, each.at)
        key = each.column.key
        try:
            if not as_text(cell):
                if each.column.required:
                    raise refuse("sheet_invalid.walls_empty", row=row, column=each.shown)
            elif each.column.usual:
                numbers[key] = _number(each, cell, row)
            else:
                words[key] = _choice(each, as_text(cell), row) if each.column.choices else as_text(cell)
        except InputError as error:
            faults += error.findings
    if faults:
        raise InputError(*faults)
    return ListedWall(
        file=file,
        row=row,
        name=words["name"],
        panel=words["panel"],
        width_mm=numbers["width_mm"],
        height_mm=numbers["height_mm"],
        thickness_mm=numbers["thickness_mm"],
        to_end=words.get("to_end") == "yes",
        curves=words.get("curves", "standard"),
        sigma_u_mpa=numbers.get("sigma_u_mpa"),
        copied={text: _cell(cells, at) for at, text in own.items()},
    )


def _own_columns(headings: Sequence[Cell], found: Sequence[_FoundColumn]) -> dict[int, str]:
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
    findings = list(grid.notes)
    if own:
        findings.append(finding("file_layout.walls_copied", headings=", ".join(own.values())))
    for row, cells in enumerate(grid.rows[top + 1 :], top + 2):
        filled = [text for text in map(as_text, cells) if text]
        if not filled:
            continue
        if _is_under_heading(cells, found):
            if known_headings(cells) >= LEAST_HEADINGS + 1:  # a further table, whose columns may be in another order
                found = _find_columns(cells, row)
                own = _own_columns(cells, found)
                headings = trimmed(list(cells))
            else:
                found = [_with_unit_from(cells, each) for each in found]
        elif _is_no_wall(cells, found):
            findings.append(finding("missing_values.walls_row", row=row, value=filled[0]))
        elif grid.delimiter and len(trimmed(list(cells))) > len(headings):
            findings.append(finding("sheet_invalid.walls_overflow", row=row, delimiter=grid.delimiter))
        else:
            try:
                walls.append(_wall(grid.name, row, cells, found, own))
            except InputError as error:
                findings += error.findings
    return walls, [replace(each, file=grid.name) for each in findings]


def read_walls(grids: Sequence[CellGrid], name: str) -> tuple[list[ListedWall], list[Finding]]:
    """Return the walls, with any warnings and notes. Raises InputError if the table has faults."""
    if not grids:
        headings = ", ".join(each.key for each in COLUMNS if each.required)
        raise refuse("sheet_invalid.walls_no_heading", file=name, headings=headings)
    walls = []
    findings = []
    for grid in grids:
        with naming(grid.name):
            of_grid, remarks = _read_grid(grid)
        walls += of_grid
        findings += remarks
    if errors := [found for found in findings if found.severity == "error"]:
        raise InputError(*errors[:MOST_ERRORS])
    if not walls:
        raise refuse("sheet_invalid.walls_none", file=name, row=(heading_row(grids[0].rows) or 0) + 1)
    return walls, findings

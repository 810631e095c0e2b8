"""Turn rows of cells into walls. The faults are reported together, each with its row and column."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from xlsxwriter.utility import xl_col_to_name

from kabelab.inputs.logs import units
from kabelab.inputs.logs.cells import Cell, as_text, number, tidy, trimmed, without_unit
from kabelab.inputs.logs.table.row_layout import is_summary
from kabelab.studies.building.columns import (
    WallColumn,
    bare,
    chosen,
    column_headed,
    nearly_headed,
    needed_keys,
    offered,
)
from kabelab.studies.building.places import NOWHERE, Place, direction_named, place_in, storey_named
from kabelab.studies.building.table_cells import LEAST_HEADINGS, CellGrid, FileCells, heading_row, known_headings
from kabelab_schemas.findings import Finding, InputError, finding, naming, refuse
from kabelab_schemas.text.terms import unit_of

MOST_ERRORS = 30  # a column in the wrong unit would otherwise give one for every wall
_DASHES = ("-", "–", "—", "―", "−", "－", "ー")
_DITTOS = ("〃", "同上", "″", "”", "々", "ditto")
LEAST_SIZES = 3  # numbers in a row above the headings, which may then be a wall
_EXCEL_ERROR = re.compile(r"#(?:[A-Z/0]+[!?]|N/A)")
_QUANTITIES = {"mm": "length", "kN": "force"}
_STRESS_UNITS = ("mpa", "nmm2")  # as `bare` leaves them


@dataclass(frozen=True, kw_only=True)
class ListedWall:
    """One wall as the table lists it, with its file and row."""

    file: str
    row: int
    words: Mapping[str, str]  # the filled cells, by their columns' keys
    numbers: Mapping[str, float]
    copied: Mapping[str, Cell]  # the person's own columns, by heading

    @property
    def name(self) -> str:
        return self.words["name"]

    @property
    def place(self) -> Place:
        return Place(self.words.get("storey"), self.words.get("direction"))

    @property
    def title(self) -> str:
        """Its name with its place, as in "X1 (2F X)"."""
        storey, direction = self.place
        place = " ".join(filter(None, [f"{storey}F" if storey and storey.isdecimal() else storey, direction]))
        return f"{self.name} ({place})" if place else self.name

    @property
    def count(self) -> int:
        return int(self.numbers.get("count", 1))

    @property
    def is_small(self) -> bool:
        """Whether it is a hanging or sill wall alone. A test is always of a whole storey's height."""
        return "test" not in self.words and self.words["panel"] != "full"

    def says(self, key: str, /, **values: Any) -> Finding:
        """Make a finding about this wall, which its sentence knows as `estimator`."""
        return self.own(finding(key, **values))

    def own(self, found: Finding) -> Finding:
        """Give a model's finding this wall's file and row, and its title."""
        return replace(found, file=self.file, row=self.row, values=found.values | dict(estimator=self.title))


def of_all(rows: Sequence[ListedWall], findings: Iterable[Finding]) -> list[Finding]:
    """Make findings those of all the walls of a frame. They stand at its first row."""
    titles = ", ".join(row.title for row in rows)
    return [replace(rows[0].own(found), values=found.values | dict(estimator=titles)) for found in findings]


@dataclass(frozen=True)
class WallTable:
    """A building's walls, with the warnings and notes about the table as a whole."""

    name: str  # of its file
    walls: Sequence[ListedWall]
    findings: Sequence[Finding]


@dataclass(frozen=True)
class _FoundColumn:
    """A known column, and where it stands in this table."""

    column: WallColumn
    at: int
    shown: str  # its letter and its heading, as in C (Clear width)
    unit: str | None


def _factor(column: WallColumn, unit: str | None) -> float | None:
    """Return the factor from `unit` to the column's own unit, or None if `unit` is unknown."""
    if unit is None or column.whole:
        return 1.0
    if quantity := _QUANTITIES.get(unit_of(column.key)):
        return units.factor(unit, quantity)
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


def _is_further_heading(row: Sequence[Cell], found: Sequence[_FoundColumn]) -> bool:
    """Whether a row heads another table. Under two rows of headings, the second gives only symbols such as Hw."""
    if any(math.isfinite(number(as_text(_cell(row, each.at)), "point")) for each in found):
        return False  # nearly every row, and looking headings up is slow
    keys = known_headings(row)
    return len(keys) > LEAST_HEADINGS or keys.issuperset(needed_keys(keys))


def _is_no_wall(row: Sequence[Cell], found: Sequence[_FoundColumn]) -> bool:
    """Whether a row is a subheading, a footnote or a total."""
    texts = {each.column.key: as_text(_cell(row, each.at)) for each in found}
    is_total = is_summary(texts["name"]) and not (texts.get("panel") or texts.get("test"))
    return is_total or not any(text for key, text in texts.items() if key not in ("name", "storey", "direction"))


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
    missing = [key for key in needed_keys(found) if key not in found]
    if missing:
        faults = [finding("sheet_invalid.walls_no_column", row=row, column=key, headings=headings) for key in missing]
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
    if not numbers and not found.column.whole:
        raise refuse("sheet_invalid.walls_number", **place)
    for each in numbers:
        if low <= each <= high and (each.is_integer() or not found.column.whole):
            return each
    if found.column.whole:
        raise refuse("sheet_invalid.walls_whole", low=low, high=high, **place)
    raise refuse("sheet_invalid.walls_size", low=low, high=high, **place)


def _choice(found: _FoundColumn, text: str, row: int) -> str:
    if value := chosen(found.column, text):
        return value
    english = ", ".join(offered(found.column, "en").values())
    japanese = "、".join(offered(found.column, "ja").values())
    raise refuse(
        "sheet_invalid.walls_choice", row=row, column=found.shown, value=text, choices_en=english, choices_ja=japanese
    )


def _wall(
    file: str, row: int, cells: Sequence[Cell], found: Sequence[_FoundColumn], own: Mapping[int, str], place: Place
) -> ListedWall:
    """Read one row. `place` is that of its worksheet or subheading, which its own cells overrule."""
    words: dict[str, str] = {}
    numbers: dict[str, float] = {}
    filled = {each.column.key: each for each in found if as_text(_cell(cells, each.at))}
    shown = {each.column.key: each.shown for each in found}
    faults = [
        finding("sheet_invalid.walls_empty", row=row, column=shown.get(key, key))
        for key in needed_keys(filled)
        if key not in filled
    ]
    for key, each in filled.items():
        cell = cells[each.at]
        try:
            if _EXCEL_ERROR.fullmatch(as_text(cell)):
                raise refuse("sheet_invalid.walls_no_value", row=row, column=each.shown)
            if each.column.usual:
                numbers[key] = _number(each, cell, row)
            else:
                words[key] = _choice(each, as_text(cell), row) if each.column.choices else as_text(cell)
        except InputError as error:
            faults += error.findings
    if faults:
        raise InputError(*faults)
    if storey := words.get("storey", place.storey):
        words["storey"] = storey_named(storey)
    if direction := words.get("direction", place.direction):
        words["direction"] = direction_named(direction)
    copied = {text: _cell(cells, at) for at, text in own.items()}
    return ListedWall(file=file, row=row, words=words, numbers=numbers, copied=copied)


def _with_dittos(cells: Sequence[Cell], above: Sequence[Cell]) -> list[Cell]:
    """Return a row with each ditto mark replaced by the cell of the wall above."""
    return [_cell(above, at) if as_text(cell).lower() in _DITTOS else cell for at, cell in enumerate(cells)]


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
            above = filled_in = _with_dittos(cells, above)
            try:
                walls.append(_wall(grid.name, row, filled_in, found, own, place))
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

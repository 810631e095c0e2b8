"""Read one row's cells as a wall: its numbers in our units, and its words in our spelling."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from kabelab.inputs.logs.cells import Cell, as_text, number, tidy, without_unit
from kabelab.inputs.typed_cells import DASHES, is_excel_error, unit_factor
from kabelab.studies.building.table.columns import WallColumn, chosen, needed_keys, offered
from kabelab.studies.building.table.listed_wall import ListedWall
from kabelab.studies.building.table.places import Place, direction_named, storey_named
from kabelab_schemas.findings import InputError, finding, refuse
from kabelab_schemas.text.terms import unit_of


@dataclass(frozen=True)
class FoundColumn:
    """A known column, and where it stands in this table."""

    column: WallColumn
    at: int
    shown: str  # its letter and its heading, as in C (Clear width)
    unit: str | None


def cell_at(row: Sequence[Cell], at: int) -> Cell:
    """Return a row's cell. A dash, or a place past the row's end, counts as empty."""
    if at >= len(row) or as_text(row[at]) in DASHES:
        return ""
    return row[at]


def _number(found: FoundColumn, cell: Cell, row: int) -> float:
    """Read a number in the column's unit, with whichever decimal mark gives a size that a wall could have."""
    assert found.column.usual, "only a number's column has a range"
    low, high = found.column.usual
    place = dict(row=row, column=found.shown, value=as_text(cell), unit=unit_of(found.column.key))
    figures, unit = without_unit(tidy(cell)) if isinstance(cell, str) else (cell, None)
    unit = unit or found.unit
    factor = unit_factor(unit, unit_of(found.column.key)) if unit and not found.column.whole else 1.0
    if factor is None:
        raise refuse("unit_unknown.walls", **place | dict(value=unit))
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


def _choice(found: FoundColumn, text: str, row: int) -> str:
    if value := chosen(found.column, text):
        return value
    english = ", ".join(offered(found.column, "en").values())
    japanese = "、".join(offered(found.column, "ja").values())
    raise refuse(
        "sheet_invalid.walls_choice", row=row, column=found.shown, value=text, choices_en=english, choices_ja=japanese
    )


def wall_in(
    file: str, row: int, cells: Sequence[Cell], found: Sequence[FoundColumn], own: Mapping[int, str], place: Place
) -> ListedWall:
    """Read one row. `place` is that of its worksheet or subheading, which its own cells overrule."""
    words: dict[str, str] = {}
    numbers: dict[str, float] = {}
    filled = {each.column.key: each for each in found if as_text(cell_at(cells, each.at))}
    shown = {each.column.key: each.shown for each in found}
    faults = [
        finding("sheet_invalid.walls_empty", row=row, column=shown.get(key, key))
        for key in needed_keys(filled)
        if key not in filled
    ]
    for key, each in filled.items():
        cell = cells[each.at]
        try:
            if is_excel_error(as_text(cell)):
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
    copied = {text: cell_at(cells, at) for at, text in own.items()}
    return ListedWall(file=file, row=row, words=words, numbers=numbers, copied=copied)

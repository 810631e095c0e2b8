"""A building as the app shows it: a table of walls that is edited cell by cell, and its results."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from kabelab.inputs.logs.cells import Cell, as_text
from kabelab.inputs.typed_tables import MAX_BYTES as MAX_BYTES
from kabelab.output.blocks import Note, PageBlock, PageSection
from kabelab.output.words import Words
from kabelab.studies.building.curves.lab_sources import LabSources as LabSources
from kabelab.studies.building.hand_over import sections
from kabelab.studies.building.hand_over.output_files import file_makers as file_makers
from kabelab.studies.building.hand_over.storey_tables import share_table
from kabelab.studies.building.hand_over.worksheets import blank_table as blank_table
from kabelab.studies.building.hand_over.worksheets import table_workbook
from kabelab.studies.building.house import House, house_of
from kabelab.studies.building.table.columns import BY_KEY, COLUMNS, WITHIN, chosen, offered
from kabelab.studies.building.table.places import DIRECTIONS
from kabelab.studies.building.table.table_cells import CellGrid, FileCells, file_cells
from kabelab.studies.building.table.wall_rows import read_walls
from kabelab.studies.building.wall_springs import SPRING_COLUMNS
from kabelab_schemas.findings import Finding, finding

MOST_SHOWN = 200  # walls in a table of results: a screen with more is slow to draw
FIRST_ROW = 2  # as in a file, whose row 1 has the headings
_FOUND_AGAIN = ("walls_copied", "walls_one_storey", "walls_heading")  # the edited table gives these too
_FIRST_ON_SCREEN = (
    "name", "storey", "direction", "count", "panel", "width_mm", "height_mm", "thickness_mm", "soil", "test",
    "column_width_mm", "storey_height_mm", "frame", "bay",
)  # fmt: skip


class ScreenColumn(NamedTuple):
    """A column of the table on the screen. With `choices` it is chosen from a list."""

    key: str
    heading: str
    about: str
    choices: Sequence[str] | None


def screen_columns(w: Words, lab: LabSources) -> list[ScreenColumn]:
    """List the table's columns, the most used first."""
    lists = {column.key: list(offered(column, w.language).values()) for column in COLUMNS if column.choices}
    lists |= {"direction": list(DIRECTIONS), **lab.choices}
    keys = dict.fromkeys([*_FIRST_ON_SCREEN, *BY_KEY])
    return [ScreenColumn(key, w.heading(key, WITHIN), w(f"building_about_{key}"), lists.get(key)) for key in keys]


def _worded(w: Words, key: str, cell: Cell) -> Cell:
    """Return a cell with a choice in the screen's language."""
    column = BY_KEY[key]
    return offered(column, w.language).get(chosen(column, as_text(cell)) or "", cell)


@dataclass
class EditedTable:
    """A table of walls while a person changes it. It is read by the same rules as a file."""

    file: str
    rows: list[dict[str, Cell]] = field(default_factory=list)  # by the columns' keys
    own: list[Mapping[str, Cell]] = field(default_factory=list)  # each row's cells in the person's own columns
    remarks: Sequence[Finding] = ()  # about the file that it came from, such as of a worksheet that was not read

    @classmethod
    def from_file(cls, data: bytes, name: str) -> "EditedTable":
        """Start from a file's walls. Raises InputError if it has faults."""
        table = read_walls(file_cells(data, name), name)
        rows: list[dict[str, Cell]] = [{**wall.words, **wall.numbers} for wall in table.walls]
        if any(found.case == "walls_one_storey" for found in table.findings):
            rows = [row | dict(storey="") for row in rows]  # that storey was only assumed
        remarks = [found for found in table.findings if found.case not in _FOUND_AGAIN]
        return cls(name, rows, [wall.copied for wall in table.walls], remarks)

    def copy(self, ending: str) -> "EditedTable":
        """Return a table with the same walls, and with `ending` after its name."""
        rows = [dict(row) for row in self.rows]
        return replace(self, file=f"{Path(self.file).stem}{ending}.xlsx", rows=rows, own=list(self.own))

    def add(self, like: Sequence[int]) -> None:
        """Add a copy of each of those rows, or else an empty row."""
        self.rows += [dict(self.rows[at]) for at in like] or [{}]
        self.own += [self.own[at] for at in like] or [{}]

    def fill(self, rows: Sequence[int], key: str, text: str) -> None:
        """Set one column of those rows."""
        for at in rows:
            self.rows[at][key] = text

    def remove(self, rows: Sequence[int]) -> None:
        """Take those rows out."""
        for at in sorted(set(rows), reverse=True):
            del self.rows[at], self.own[at]

    def shown(self, w: Words) -> list[dict[str, str]]:
        """Return each row's cells as text."""
        return [{key: as_text(_worded(w, key, row.get(key, ""))) for key in BY_KEY} for row in self.rows]

    def _cells(self, w: Words) -> tuple[list[str], list[list[Cell]]]:
        """Return the person's own headings, and each row's cells in COLUMNS and then in those."""
        headings = list(dict.fromkeys(heading for own in self.own for heading in own))
        rows = []
        for row, own in zip(self.rows, self.own, strict=True):
            rows.append(
                [_worded(w, key, row.get(key, "")) for key in BY_KEY] + [own.get(each, "") for each in headings]
            )
        return headings, rows

    def workbook(self, w: Words, lab: LabSources) -> bytes:
        """Return the table as a file that can be read again."""
        headings, rows = self._cells(w)
        return table_workbook(w, lab.choices, rows, headings)

    def house(self, w: Words, lab: LabSources) -> House:
        """Compute its springs and storeys. Raises InputError if it has faults."""
        headings, rows = self._cells(w)
        top: list[Cell] = [*(w.heading(key, WITHIN) for key in BY_KEY), *headings]
        return house_of(read_walls(FileCells([CellGrid(self.file, [top, *rows])], list(self.remarks)), self.file), lab)


def tables_as_text(tables: Sequence[EditedTable]) -> str:
    """Write tables for a browser to keep."""
    kept = []
    for table in tables:
        remarks = [(found.key, found.values | dict(file=found.file, row=found.row)) for found in table.remarks]
        kept.append(vars(table) | dict(remarks=remarks))
    return json.dumps(kept)


def tables_from_text(text: str) -> list[EditedTable]:
    """Read what `tables_as_text` wrote. Any other text gives no tables."""
    tables = []
    try:
        for kept in json.loads(text):
            remarks = [finding(key, **values) for key, values in kept.pop("remarks")]
            tables.append(EditedTable(**kept, remarks=remarks))
    except (ValueError, TypeError, KeyError, AttributeError):
        return []
    return tables


def result_sections(w: Words, house: House, pair: tuple[House, House] | None) -> list[PageSection]:
    """Make the sections of one table's results, after those of any comparison."""
    springs = house.springs[:MOST_SHOWN]
    storeys: list[PageBlock] = []
    if house.storeys:
        storeys += sections.storey_blocks(w, house)
        storeys += [share_table(w, storey).block(folded=True) for storey in house.storeys]
        storeys += map(Note, sections.storey_cautions(w))
    walls: list[PageBlock] = [
        *sections.origin_tables(w, house, springs),
        replace(
            sections.spring_table(w, springs, SPRING_COLUMNS, w("building_count", count=len(springs))), folded=True
        ),
        *([Note(w("building_more", count=len(house.springs) - MOST_SHOWN))] if len(house.springs) > MOST_SHOWN else []),
        *map(Note, sections.cautions(w)),
    ]
    notes = sections.remarks_of(w, house.findings, "info")
    return [
        PageSection(w("paper_warnings"), sections.remarks_of(w, house.findings, "warning")),
        PageSection(w("building_comparison"), sections.comparison_blocks(w, *pair) if pair and pair[0].storeys else []),
        PageSection(w("building_storeys"), storeys or notes),
        PageSection(w("building_walls"), walls),
        PageSection(w("remarks"), notes if storeys else []),
    ]

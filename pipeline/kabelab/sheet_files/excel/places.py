"""Where each key of a sheet stands in a filled-in Excel form."""

import re
from dataclasses import dataclass, field
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from kabelab.sheet_files.key_layout import SIEVES
from kabelab_schemas.findings import FormCell
from kabelab_schemas.sheets.fields import half_width

_USUAL_KEYS = ("column", "value")  # the box that stands for a whole channel, or for a named value


@dataclass(frozen=True)
class FormBox:
    """A cell to fill in, with its label."""

    cell: FormCell
    label: str  # as this workbook has it


@dataclass(frozen=True)
class BlockPlace:
    """A block on its worksheet. Item 0 is the line of keys, and slot 0 is the line of the items' names."""

    worksheet: str
    grid: list[list[Any]]
    row: int  # of its marker, from 0
    column: int
    sideways: bool

    def _position(self, item: int, slot: int) -> tuple[int, int]:
        if self.sideways:
            return self.row + slot, self.column + item
        return self.row + item, self.column + slot

    def text(self, item: int, slot: int) -> str:
        """Return what a cell holds, or an empty text outside the worksheet."""
        row, column = self._position(item, slot)
        is_inside = 0 <= row < len(self.grid) and 0 <= column < len(self.grid[row])
        return str(self.grid[row][column]) if is_inside else ""

    def cell(self, item: int, slot: int) -> FormCell:
        """Return the address of an item's slot."""
        return FormCell(self.worksheet, xl_rowcol_to_cell(*self._position(item, slot)))

    @property
    def keys(self) -> list[str]:
        """The block's keys, in the order of its slots."""
        count = len(self.grid) - self.row if self.sideways else len(self.grid[self.row]) - self.column
        return [half_width(self.text(0, slot)).lower() for slot in range(1, count)]

    def box(self, item: int, key: str) -> FormBox | None:
        """The box of a key, or the first of those that make it up, as gauges.height_mm does gauges."""
        for slot, own in enumerate(self.keys, 1):
            if own == key or own.startswith(f"{key}."):
                labels = [self.text(item, -1), self.text(-1, slot) or own]  # a channel's role has a label too
                return FormBox(self.cell(item, slot), ": ".join(filter(None, labels)))
        return None

    def whole(self, item: int) -> FormBox:
        """An item as a whole, at its first box that is no link to a parent."""
        for key in _USUAL_KEYS:
            if key in self.keys:
                label = self.text(item, -1) or self.text(item, 0) or self.worksheet
                return FormBox(self.cell(item, self.keys.index(key) + 1), label)
        links = sum(key.startswith("#") for key in self.keys)
        return FormBox(self.cell(item, links + 1), self.worksheet)


@dataclass(frozen=True)
class ItemPlace:
    """Which item of which block."""

    block: BlockPlace
    number: int


@dataclass
class FormPlaces:
    """Where a form's blocks and items stand, by paths such as `models[1].layers[2]`. The sheet's own is empty."""

    blocks: dict[str, BlockPlace] = field(default_factory=dict)  # by name, even the empty ones
    items: dict[str, ItemPlace] = field(default_factory=dict)  # by path

    def find(self, path: str) -> FormBox | None:
        """Return the box for a key's path, or None if the form has none."""
        path = re.sub(r"^model\b", "models[1]", path)  # both share one block
        if path in SIEVES:
            path += "[1]"
        above = [each for each in self.items if not each or f"{path}.".startswith((f"{each}.", f"{each}["))]
        if not above:
            return None
        nearest = max(above, key=len)
        item = self.items[nearest]
        rest = path.removeprefix(nearest).lstrip(".")
        if position := re.match(r"\[(\d+)\]", rest):  # in a row of numbers
            return item.block.box(item.number, position[1])
        key = re.sub(r"\[\d+\].*", "", rest)
        if not key:
            return item.block.box(item.number, nearest.partition("[")[0]) or item.block.whole(item.number)
        return item.block.box(item.number, key) or self._in_own_block(key)

    def _in_own_block(self, path: str) -> FormBox | None:
        """For what has a block to itself, and was left empty there."""
        name, _, key = path.partition(".")
        block = self.blocks.get(name)
        if block is None:
            return None
        return block.box(1, key) if key else block.whole(1)

"""Change a filled-in Excel form in place. Only boxes whose values change are written, so a person's own work stays."""

from collections import Counter
from collections.abc import Iterator
from itertools import count
from typing import Any

from kabelab.sheet_files.excel.contents import BlockContents, FormEntry, FormSlot, contents_of
from kabelab.sheet_files.excel.edited_workbook import EditedWorkbook
from kabelab.sheet_files.excel.places import BlockPlace
from kabelab.sheet_files.excel.read_form import FilledItem, items_of, places_in
from kabelab.sheet_files.excel.write_form import as_laid_out, tab_and_help
from kabelab.sheet_files.key_layout import FormBlock, blocks_of
from kabelab_schemas.findings import Language
from kabelab_schemas.sheets.fields import keyword
from kabelab_schemas.sheets.merge import paired_rows
from kabelab_schemas.sheets.typed import Typed

_BY_NAME = ("channels", "named")  # forms of block whose lines have names, where the others have numbers
_NEW_MARKER_ROW = 2  # from 0: below a line of help and a line of labels
_Line = tuple[int, FormEntry | None, FormEntry | None]  # a line's number, with its entry before and after


def _values(entry: FormEntry | None) -> Typed:
    """Return an entry's filled boxes, without the links to its parents."""
    cells = entry.cells if entry else {}
    return {key: value for key, value in cells.items() if value not in (None, "") and not key.startswith("#")}


def _links(cells: Typed) -> list[tuple[str, str]]:
    return sorted((key, str(value).zfill(4)) for key, value in cells.items() if key.startswith("#"))


def _by_name(names: list[Any], block: FormBlock) -> dict[tuple[str, int], int]:
    """Return each position by its name and its turn among namesakes, since a role may have several sources."""
    turns: Counter[str] = Counter()
    positions = {}
    for position, name in enumerate(names):
        name = keyword(str(name)) if block.form == "channels" else str(name)
        positions[name, turns[name]] = position
        turns[name] += 1
    return positions


def _keeps_order(pairs: dict[int, int], new: list[FormEntry]) -> bool:
    """Whether the entries would read back in order, if those that are new went below the others."""
    origins = {to: at for at, to in pairs.items()}
    lines = [origins.get(to, len(new) + max(pairs, default=0) + to) for to in range(len(new))]
    return all(
        lines[to - 1] < lines[to] or _links(new[to - 1].cells) != _links(new[to].cells) for to in range(1, len(new))
    )


def _named_lines(
    block: FormBlock, items: list[FilledItem], old: list[FormEntry], new: list[FormEntry], beyond: Iterator[int]
) -> Iterator[_Line]:
    blank = iter([item.place.number for item in items if item.name == "" and not item.cells])
    lines = _by_name([item.name for item in items], block)
    before = _by_name([entry.name for entry in old], block)
    after = _by_name([entry.name for entry in new], block)
    for name in before | after:
        number = items[lines[name]].place.number if name in lines else next(blank, None) or next(beyond)
        yield number, old[before[name]] if name in before else None, new[after[name]] if name in after else None


def _numbered_lines(
    items: list[FilledItem], old: list[FormEntry], new: list[FormEntry], beyond: Iterator[int]
) -> Iterator[_Line]:
    """Give each entry its line. One that stays keeps its own, and so the remarks beside it."""
    filled = [item for item in items if _values(FormEntry("", item.cells))]
    numbers = [item.place.number for item in sorted(filled, key=lambda item: _links(item.cells))]
    spare = iter([item.place.number for item in items if item.place.number > max(numbers, default=0)])
    pairs = paired_rows([_values(entry) for entry in old], [_values(entry) for entry in new])
    if pairs is None or not _keeps_order(pairs, new) or len(old) == len(new) == 1 or len(old) != len(numbers):
        pairs = {at: at for at in range(min(len(numbers), len(new)))}
    for at, number in enumerate(numbers):
        yield number, old[at] if at < len(old) else None, new[pairs[at]] if at in pairs else None
    for to, entry in enumerate(new):
        if to not in pairs.values():
            yield next(spare, None) or next(beyond), None, entry


class _ChangedBlock:
    """One block of the form, while its boxes are written."""

    def __init__(self, book: EditedWorkbook, block: FormBlock, place: BlockPlace, slots: list[FormSlot]) -> None:
        self._book = book
        self._block = block
        self._place = place
        self._slots = {slot.path: slot for slot in slots}
        self._keys = list(place.keys)
        self._items = {item.place.number: item for item in items_of(place)}

    def _slot_of(self, key: str) -> int:
        """Return where a key stands. A form that lacks it, as an earlier release's may, gets it at the end."""
        if key not in self._keys:
            self._keys.append(key)
            self._book.write(self._place.cell(0, len(self._keys)), key)
            if self._place.column if self._place.sideways else self._place.row:
                self._book.write(self._place.cell(-1, len(self._keys)), self._slots[key].heading)
        return self._keys.index(key) + 1

    def _write_line(self, number: int, old: FormEntry | None, new: FormEntry | None, is_parent: bool) -> None:
        item = self._items.get(number)
        present = item.cells if item else {}
        before = _values(old)
        wanted = _values(new) | {key: value for key, value in (new.cells if new else {}).items() if key[0] == "#"}
        for key in present | wanted:
            if key in wanted and wanted[key] == before.get(key, present.get(key)) and key in present:
                self._book.kept_boxes.append(self._place.cell(number, self._slot_of(key)))
            else:
                self._book.write(self._place.cell(number, self._slot_of(key)), wanted.get(key))
        name = item.name if item else ""
        if new and (name == "" or (is_parent and name != new.name)):
            self._book.write(self._place.cell(number, 0), new.name)
        elif new is None and self._block.form == "named":
            self._book.write(self._place.cell(number, 0), None)

    def change(self, old: list[FormEntry], new: list[FormEntry], is_parent: bool) -> None:
        """Write what differs. The lines of a block that `is_parent` are numbered afresh, as others refer to them."""
        place = self._place
        items = list(self._items.values())
        beyond = count(len(place.grid[0]) - place.column if place.sideways else len(place.grid) - place.row)
        if self._block.form in _BY_NAME:
            lines = _named_lines(self._block, items, old, new, beyond)
        else:
            lines = _numbered_lines(items, old, new, beyond)
        for line in lines:
            self._write_line(*line, is_parent)


def _filled(contents: BlockContents) -> list[FormEntry]:
    return [entry for entry in contents.entries if _values(entry)]


def _new_place(book: EditedWorkbook, block: FormBlock, language: Language) -> BlockPlace:
    """Give a block that the form lacks a worksheet of its own."""
    tab, help_text = tab_and_help(block, language)
    marker = f"[[{block.name}]]"
    grid = [[""]] * _NEW_MARKER_ROW + [[marker]]
    place = BlockPlace(book.add_worksheet(tab, help_text), grid, _NEW_MARKER_ROW, 0, sideways=False)
    book.write(place.cell(0, 0), marker)
    return place


def changed_form(content: bytes, old: Typed, new: Typed, language: Language) -> bytes:
    """Return the form that said `old`, changed to say `new`. Both are of one kind. The caller reads it back."""
    old, new = as_laid_out(old), as_laid_out(new)
    places = places_in(content)
    book = EditedWorkbook(content)
    blocks = blocks_of(new["kind"]).values()
    for block in blocks:
        contents = contents_of(block, new, language)
        entries = _filled(contents)
        if block.name not in places.blocks and not entries:
            continue
        place = places.blocks.get(block.name) or _new_place(book, block, language)
        is_parent = any(block.name in other.parents for other in blocks)
        before = _filled(contents_of(block, old, language))
        _ChangedBlock(book, block, place, contents.slots).change(before, entries, is_parent)
    return book.saved()

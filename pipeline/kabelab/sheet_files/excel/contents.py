"""What one block of the Excel form shows: a slot for each key, and an entry for each item with some spare."""

import datetime
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from kabelab.sheet_files.key_help import allowed_words, help_lines, types_needing, types_with
from kabelab.sheet_files.key_layout import SIEVES, FormBlock, FormKey
from kabelab.sheet_files.toml_values import inline
from kabelab_schemas.findings import Language
from kabelab_schemas.sheets.common import Source
from kabelab_schemas.sheets.declare import DRIFT
from kabelab_schemas.sheets.description import describe_all
from kabelab_schemas.sheets.wall.model_section import ModelSection
from kabelab_schemas.text import terms

SPARE_ROWS = 12  # made ready below the filled ones
SPARE_COLUMNS = 2  # the same, in a sideways block
READING_COLUMNS = 4  # enough for a time, a load and two dial gauges
USUAL_UNITS = ("kN", "N", "kgf", "tf", "mm", "m", "μm", "με", "rad", "%", "s")


@dataclass(frozen=True)
class FormSlot:
    """The boxes of one key: a column of them, or a row in a sideways block."""

    path: str
    heading: str
    help: str
    is_text: bool = False
    is_wide: bool = False
    options: tuple[str, ...] = ()  # of its drop-down list
    only_options: bool = True  # Excel refuses anything else
    used_by: tuple[str, ...] = ()  # the types of model that have it
    needed_by: tuple[str, ...] = ()  # those of them that cannot do without it


@dataclass(frozen=True)
class FormEntry:
    """One item of a block."""

    name: Any  # or its number
    cells: dict[str, Any] = field(default_factory=dict)  # by the slot's path
    label: str = ""  # a channel's role has these two
    help: str = ""


@dataclass(frozen=True)
class BlockContents:
    """A block's slots and its entries."""

    slots: list[FormSlot]
    entries: list[FormEntry]


def form_word(name: str, language: Language) -> str:
    """Return one of the form's own words."""
    return terms.label(name, language, "form")


def _is_simple(item: Any) -> bool:
    """Whether it can stand between commas and be read back the same."""
    return not isinstance(item, list | dict) and not re.search(r"[,，、;\n]|^[\[{［｛]", str(item))


def _fits_between_commas(items: list[Any], is_channel: bool) -> bool:
    if is_channel and not all(isinstance(item, str) for item in items):
        return False  # a column's position would come back as a name
    return len(items) > 1 and all(map(_is_simple, items))


def _cell(value: Any, is_list: bool = False, is_channel: bool = False) -> Any:
    if isinstance(value, bool | datetime.date):
        return str(value).lower()
    if isinstance(value, list) and _fits_between_commas(value, is_channel):
        return ", ".join(map(str, value))
    if isinstance(value, list | dict):
        return inline(value)
    return inline([value]) if is_list and not _is_simple(value) else value


def _cells(section: dict[str, Any], keys: tuple[FormKey, ...]) -> dict[str, Any]:
    cells = {}
    for key in keys:
        referent = key.fields[0].refers_to
        is_channel = referent is not None and referent.what == "channel"
        cells[key.path] = _cell(key.value_in(section), key.is_list, is_channel)
    return cells


def _slot(key: FormKey, language: Language) -> FormSlot:
    first = key.fields[0]
    heading = first.heading(language)
    if types_with(key) and key.name not in ModelSection.model_fields:
        heading += f" ({', '.join(types_with(key))})"
    return FormSlot(
        key.path,
        heading,
        "\n".join(help_lines(key, language)),
        is_text=key.is_text,
        is_wide=first.value_type == "text" and first.required and first.refers_to is None and key.name != "id",
        options=tuple(allowed_words(key)),
        only_options=not key.is_list,
        used_by=tuple(types_with(key)),
        needed_by=tuple(types_needing(key)),
    )


def _numbered(block: FormBlock, items: list[dict[str, Any]]) -> list[FormEntry]:
    spare = SPARE_COLUMNS if block.sideways else SPARE_ROWS
    entries = [FormEntry(number, cells) for number, cells in enumerate(items, 1)]
    for _ in range(spare):
        entries.append(FormEntry(len(entries) + 1))
    return entries


def _descend(
    section: dict[str, Any], name: str, parents: tuple[str, ...], links: dict[str, int], counts: Counter[str]
) -> Iterator[tuple[dict[str, int], Any]]:
    """Each item of the lists called `name`, with the numbers of the items above it."""
    for item in section.get(name) or []:
        yield links, item
    if not parents:
        return
    outermost = parents[0]
    for parent in section.get(outermost) or []:
        counts[outermost] += 1
        yield from _descend(parent, name, parents[1:], links | {f"#{outermost}": counts[outermost]}, counts)


def _link_slots(block: FormBlock, language: Language) -> list[FormSlot]:
    help_text = form_word("parent_help", language)
    return [FormSlot(f"#{parent}", form_word(f"#{parent}", language), help_text) for parent in block.parents]


def _one(block: FormBlock, typed: dict[str, Any], language: Language) -> BlockContents:
    section = typed if block.name == "sheet" else typed.get(block.name) or {}
    slots = [_slot(key, language) for key in block.keys]
    return BlockContents(slots, [FormEntry(1, _cells(section, block.keys))])


def _named(block: FormBlock, typed: dict[str, Any], language: Language) -> BlockContents:
    assert block.field
    heading = terms.label("value", language)
    is_text = block.name in ("accept", "decided_on") or block.name.startswith("report.")
    slot = FormSlot("value", heading, block.field.help[language], is_text=is_text, is_wide=True)
    given = FormKey(block.name, ()).value_in(typed) or {}
    entries = [FormEntry(name, {"value": _cell(value)}) for name, value in given.items()]
    entries += [FormEntry("") for _ in range(SPARE_ROWS)]
    return BlockContents([slot], entries)


def _channels(block: FormBlock, typed: dict[str, Any], language: Language) -> BlockContents:
    keys = tuple(FormKey(each.key, (Source,)) for each in describe_all(Source))
    slots = []
    for key in keys:
        slot = _slot(key, language)
        slots.append(replace(slot, options=USUAL_UNITS, only_options=False) if key.name == "unit" else slot)
    entries = []
    for role in block.keys:
        given = role.value_in(typed.get(block.name) or {})
        has_several_sources = isinstance(given, list) and any(isinstance(each, dict) for each in given)
        described = role.fields[0]
        for source in given if has_several_sources else [given]:
            cells = _cells(source if isinstance(source, dict) else {"column": source}, keys)
            entries.append(FormEntry(role.name, cells, described.label[language], described.help[language]))
    return BlockContents(slots, entries)


def _sieves(block: FormBlock, typed: dict[str, Any], language: Language) -> BlockContents:
    slots = [replace(_slot(key, language), is_text=False) for key in block.keys]  # here a cell is one number
    lists = [typed.get(name) or [] for name in SIEVES]
    items = [dict(zip(SIEVES, pair, strict=True)) for pair in zip(*lists, strict=False)]
    return BlockContents(slots, _numbered(block, items))


def _rows(block: FormBlock, typed: dict[str, Any], language: Language) -> BlockContents:
    assert block.field
    columns = block.field.columns
    help_text = block.field.help[language]
    width = len(columns) or READING_COLUMNS
    items = []
    for links, row in _descend(typed, block.name, block.parents, {}, Counter()):
        width = max(width, len(row))
        items.append(links | {str(position): _cell(value) for position, value in enumerate(row, 1)})
    slots = _link_slots(block, language)
    for position, column in enumerate(columns, 1):
        slots.append(FormSlot(str(position), column.heading(language), help_text, is_text=column.refers_to == DRIFT))
    for position in range(len(columns) + 1, width + 1):
        slots.append(FormSlot(str(position), f"{form_word('reading', language)} {position}", help_text))
    return BlockContents(slots, _numbered(block, items))


def _items(block: FormBlock, typed: dict[str, Any], language: Language) -> BlockContents:
    items = []
    for links, item in _descend(typed, block.name, block.parents, {}, Counter()):
        # A bare value, such as a drift in a protocol, stands for the item's first key.
        section = item if isinstance(item, dict) else {block.keys[0].path: item}
        items.append(links | _cells(section, block.keys))
    slots = _link_slots(block, language) + [_slot(key, language) for key in block.keys]
    return BlockContents(slots, _numbered(block, items))


_BY_FORM = {"one": _one, "named": _named, "channels": _channels, "sieves": _sieves, "rows": _rows, "items": _items}


def contents_of(block: FormBlock, typed: dict[str, Any], language: Language) -> BlockContents:
    """Lay out a sheet's values in one block."""
    return _BY_FORM[block.form](block, typed, language)

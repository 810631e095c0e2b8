"""From a filled-in Excel form to what the same sheet would say in TOML."""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from kabelab.inputs.logs.workbook.per_cent import Place, as_shown, per_cent_cells
from kabelab.inputs.logs.workbook.reader import cells_of, opened, worksheets
from kabelab.inputs.logs.workbook.unsaved_formulas import worksheet_xml
from kabelab.kinds import KINDS
from kabelab.sheet_files.excel.places import BlockPlace, FormBox, FormPlaces, ItemPlace
from kabelab.sheet_files.key_layout import SIEVES, FormBlock, FormKey, blocks_of
from kabelab.sheet_files.read_toml import loads
from kabelab.sheet_files.toml_values import without_thousands
from kabelab_schemas.findings import FormCell, InputError, finding, refuse
from kabelab_schemas.sheets.fields import half_width, keyword

_MARKER = re.compile(r"(\[\[?)([a-z_.]+)\]\]?")
# An error, or a formula that was never calculated. Either would be read as an empty cell.
_NO_VALUE = re.compile(rb'<c r="(\w+)"(?:[^>]* t="e"|[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>)')
_IN_PER_CENT = re.compile(r"(?i)_pct$|[%％]")  # a key, or a name that a person gave to a share or a variable
_MOST_XML = 50 * 2**20  # unpacked bytes: far more than any form, and still quick to read
_LEAST_ROW_WIDTH = 2  # a row of numbers is at least a pair, so a cell that was left empty is reported


class FilledItem(NamedTuple):
    """One line of a block."""

    name: Any  # or its number
    cells: dict[str, Any]  # by key, without the empty ones
    place: ItemPlace


class _ReadSection(NamedTuple):
    path: str
    typed: dict[str, Any]


# The sections read so far, by their block and then by their number in it.
_Numbered = dict[str, dict[str, list[_ReadSection]]]


class _PerCent(float):
    """The number in a cell that is formatted as per cent: 0.6, where the cell shows 60%."""


def _as_meant(cell: Any, key: Any) -> Any:
    """Return a cell's value. One that shows 60% is 60 for a key in per cent, and 0.6 for a fraction or a drift."""
    if not isinstance(cell, _PerCent):
        return cell
    return _plain(as_shown(cell) if _IN_PER_CENT.search(str(key)) else float(cell))


def _refuse_at(cell: FormCell, case: str, **values: Any) -> InputError:
    return InputError(replace(finding(f"sheet_invalid.{case}", **values), cell=cell))


def _plain(value: Any) -> Any:
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value.strip("\u200b\ufeff").strip() if isinstance(value, str) else value


def items_of(block: BlockPlace) -> list[FilledItem]:
    """List a block's lines down to the next marker, with the empty ones."""
    rows = [cells[block.column :] for cells in block.grid[block.row :]]
    if block.sideways:
        rows = [list(cells) for cells in zip(*rows, strict=True)]
    keys = block.keys
    is_blend = "blend" in half_width(block.text(0, 0)).lower()  # its names are those of tests, such as "sand 20%"
    items = []
    for number, (name, *cells) in enumerate(rows[1:], 1):
        if _MARKER.fullmatch(str(name)):
            break
        given: dict[str, Any] = {}
        for slot, (key, cell) in enumerate(zip(keys, cells, strict=True), 1):
            if not key or cell == "":
                continue
            if key in given:
                raise _refuse_at(block.cell(0, slot), "repeated", what="key", value=key)
            given[key] = _as_meant(cell, name if key == "value" and not is_blend else key)
        # A column that a person has added under a heading of their own holds remarks.
        is_remarks = block.sideways and name != "" and not str(name).strip().isdecimal()
        if not is_remarks:
            items.append(FilledItem(name, given, ItemPlace(block, number)))
    return items


def _require_small(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MOST_XML:
            raise refuse("too_large.file", limit="1 MB")


def _require_values(data: bytes, worksheet: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        is_xlsx = "xl/workbook.xml" in archive.namelist()
        for cell in _NO_VALUE.finditer(worksheet_xml(archive, worksheet) if is_xlsx else b""):
            if b't="str"' not in cell[0]:  # a formula may give an empty text
                raise _refuse_at(FormCell(worksheet, cell[1].decode()), "cell_error")


def _mark_per_cent(grid: list[list[Any]], places: set[Place]) -> None:
    for line, column in places:
        is_inside = line <= len(grid) and column <= len(grid[0])
        if is_inside and type(grid[line - 1][column - 1]) in (int, float):
            grid[line - 1][column - 1] = _PerCent(grid[line - 1][column - 1])


def _grids(data: bytes) -> dict[str, list[list[Any]]]:
    """The cells of each worksheet that has a block. Any other is a person's own, and may hold anything."""
    grids = {}
    is_zipped = data.startswith(b"PK")
    with opened(data) as (book, _):
        if is_zipped:
            _require_small(data)
        for name in worksheets(book):
            grid = [list(map(_plain, row)) for row in cells_of(book, name)]
            if not any(_markers(grid)):
                continue
            if is_zipped:
                _require_values(data, name)
            _mark_per_cent(grid, per_cent_cells(data, name))
            grids[name] = grid
    return grids


def _markers(grid: list[list[Any]]) -> Iterator[tuple[int, int, re.Match[str]]]:
    for row, cells in enumerate(grid):
        for column, cell in enumerate(cells):
            marker = _MARKER.fullmatch(half_width(str(cell)).lower()) if cell else None
            if marker:
                yield row, column, marker


def _find_blocks(data: bytes, places: FormPlaces) -> dict[str, list[FilledItem]]:
    """The filled items of each block that has any."""
    found: dict[str, list[FilledItem]] = {}
    for worksheet, grid in _grids(data).items():
        for row, column, marker in _markers(grid):
            brackets, name = marker.groups()
            if not any(name in blocks_of(kind) for kind in KINDS):
                continue
            block = BlockPlace(worksheet, grid, row, column, sideways=brackets == "[")
            places.blocks.setdefault(name, block)
            items = items_of(block)
            if name == "channels":  # a role has its row even while it is empty
                places.items |= {f"channels.{keyword(str(item.name))}": item.place for item in reversed(items)}
            filled = [item for item in items if item.cells]
            if not filled:
                continue
            if name in found:
                raise _refuse_at(block.cell(0, 0), "repeated", what="block", value=marker[0])
            found[name] = filled
    return found


def _item_error(item: FilledItem, case: str, **values: Any) -> InputError:
    return _refuse_at(item.place.block.cell(item.place.number, 0), case, **values)


def _value(cell: Any, is_list: bool) -> Any:
    if not (is_list and isinstance(cell, str)):
        return cell
    if cell[0] in "[{［｛":
        try:
            return loads(f"x = {cell}")["x"]
        except InputError:
            return cell
    parts = [part.strip() for part in re.split(r"[,，、;\n]", cell) if part.strip()]
    return parts if len(parts) > 1 else cell


def _section(cells: dict[str, Any], keys: tuple[FormKey, ...]) -> dict[str, Any]:
    lists = {key.path for key in keys if key.is_list}
    section: dict[str, Any] = {}
    for path, cell in cells.items():
        *outer, name = path.split(".")
        inner = section
        for step in outer:
            inner = inner.setdefault(step, {})
            if not isinstance(inner, dict):
                raise refuse("sheet_invalid.repeated", what="key", value=step)
        inner[name] = _value(without_thousands(name, cell) if isinstance(cell, str) else cell, path in lists)
    return section


def _named_values(block: FormBlock, items: list[FilledItem], places: FormPlaces) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for item in items:
        name = str(item.name)
        if not name:
            raise _item_error(item, "form_unnamed")
        if name in values:
            raise _item_error(item, "repeated", what=f"“{item.place.block.worksheet}”", value=name)
        values[name] = item.cells.get("value", "")
        places.items[f"{block.name}.{name}"] = item.place
    return values


def _channels(items: list[FilledItem]) -> dict[str, Any]:
    """A role on several rows has several sources."""
    sources: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for item in items:
        if item.name == "":
            raise _item_error(item, "form_unnamed")
        column = _value(item.cells["column"], is_list=True) if "column" in item.cells else ""
        sources[keyword(str(item.name))].append(item.cells | {"column": column})
    return {role: each[0] if len(each) == 1 else each for role, each in sources.items()}


def _box_of(item: FilledItem, key: str) -> FormBox:
    return item.place.block.box(item.place.number, key) or item.place.block.whole(item.place.number)


def _whole(block: FormBlock, items: list[FilledItem], places: FormPlaces) -> dict[str, Any]:
    """The keys that a block with no parent and no sections of its own gives the sheet."""
    if block.form == "sieves":
        for number, item in enumerate(items, 1):
            places.items |= {f"{key}[{number}]": item.place for key in SIEVES}
        return {key: [item.cells.get(key, "") for item in items] for key in SIEVES}
    if block.form == "channels":
        return {block.name: _channels(items)}
    if len(items) > 1:
        stray = _box_of(items[1], next(iter(items[1].cells)))
        raise _refuse_at(stray.cell, "beside", key=f"“{stray.label}”")
    places.items["" if block.name == "sheet" else block.name] = items[0].place
    section = _section(items[0].cells, block.keys)
    return section if block.name == "sheet" else {block.name: section}


def _parent_of(block: FormBlock, item: FilledItem, numbered: _Numbered, places: FormPlaces) -> _ReadSection:
    """The section that an item belongs to: the innermost that it gives the number of, or else the only one."""
    parent = block.parents[0]
    for name in block.parents:
        if f"#{name}" in item.cells:
            parent = name
    wanted = half_width(str(item.cells.get(f"#{parent}", "")))
    candidates = []
    for number, sections in numbered.get(parent, {}).items():
        if wanted in ("", number):
            candidates += sections
    if len(candidates) != 1:
        link = _box_of(item, f"#{parent}")
        parent_tab = places.blocks[parent].worksheet if parent in places.blocks else parent
        raise _refuse_at(link.cell, "no_parent", number=item.name, parent=parent_tab, label=link.label)
    return candidates[0]


def _add_items(
    block: FormBlock, items: list[FilledItem], typed: dict[str, Any], numbered: _Numbered, places: FormPlaces
) -> None:
    links = [f"#{parent}" for parent in block.parents]
    for item in items:
        owner = _parent_of(block, item, numbered, places) if block.parents else _ReadSection("", typed)
        cells = {key: cell for key, cell in item.cells.items() if key not in links}
        if not cells and block.form != "rows":
            continue
        siblings = owner.typed.setdefault(block.name, [])
        path = f"{owner.path}.{block.name}[{len(siblings) + 1}]".lstrip(".")
        places.items[path] = item.place
        if block.form == "rows":
            width = max(len(cells), _LEAST_ROW_WIDTH)
            siblings.append([cells.get(str(position), "") for position in range(1, width + 1)])
        else:
            section = _section(cells, block.keys)
            siblings.append(section)
            number = half_width(str(item.name))
            numbered.setdefault(block.name, {}).setdefault(number, []).append(_ReadSection(path, section))


def _read(data: bytes, places: FormPlaces) -> dict[str, Any]:
    """What the form says. Where it says so goes to `places`."""
    found = _find_blocks(data, places)
    if "sheet" not in found:
        raise refuse("sheet_invalid.no_form")
    places.items[""] = found["sheet"][0].place
    kind = keyword(found["sheet"][0].cells.get("kind"))
    if kind not in KINDS:
        return {"kind": kind}
    blocks = blocks_of(kind)
    typed: dict[str, Any] = {name: [] for name in found if name not in blocks}  # validation names them as unknown
    filled = [blocks[name] for name in found if name in blocks]
    numbered: _Numbered = {}
    for block in sorted(filled, key=lambda block: len(block.parents)):  # parents before their children
        if block.form in ("items", "rows"):
            _add_items(block, found[block.name], typed, numbered, places)
        elif block.form != "named":
            typed |= _whole(block, found[block.name], places)
    for block in filled:
        if block.form == "named":  # last, since it may lie within a section
            outer, _, name = block.name.rpartition(".")
            section = typed.setdefault(outer, {}) if outer else typed
            section[name] = _named_values(block, found[block.name], places)
    if len(typed.get("models", [])) == 1:
        typed["model"] = typed.pop("models")[0]
    return typed


def read_form(data: bytes) -> dict[str, Any]:
    """Return what a filled-in form says."""
    return _read(data, FormPlaces())


def places_in(data: bytes) -> FormPlaces:
    """Return where each key stands in a filled-in form."""
    places = FormPlaces()
    _read(data, places)
    return places

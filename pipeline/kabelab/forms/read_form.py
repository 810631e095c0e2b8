"""From a filled-in Excel form to what the same sheet would say in TOML."""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from kabelab.forms.blocks import SIEVES, FormBlock, FormKey, blocks_of
from kabelab.forms.typed_toml import loads
from kabelab.kinds import KINDS
from kabelab.read.workbook import cells_of, opened, worksheets
from kabelab_schemas.findings import InputError, refuse
from kabelab_schemas.sheets.fields import half_width, keyword

_MARKER = re.compile(r"(\[\[?)([a-z_]+)\]\]?")
# An error, or a formula that was never calculated. Either would be read as an empty cell.
_NO_VALUE = re.compile(rb'<c r="(\w+)"(?:[^>]* t="e"|[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>(?<!t="str"))')
_MOST_XML = 50 * 2**20  # unpacked bytes: far more than any form, and still quick to read
_LEAST_ROW_WIDTH = 2  # a row of numbers is at least a pair, so a cell that was left empty is reported


class _FilledItem(NamedTuple):
    name: Any  # or its number
    cells: dict[str, Any]  # by key, without the empty ones


# The sections read so far, by their block and then by their number in it.
_Numbered = dict[str, dict[str, list[dict[str, Any]]]]


def _plain(value: Any) -> Any:
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value.strip("\u200b\ufeff").strip() if isinstance(value, str) else value


def _items(rows: list[list[Any]]) -> list[_FilledItem]:
    """From a block whose marker is its top left cell."""
    keys = [half_width(str(key)).lower() for key in rows[0][1:]]
    items = []
    for name, *cells in rows[1:]:
        if _MARKER.fullmatch(str(name)):
            break
        given: dict[str, Any] = {}
        for key, cell in zip(keys, cells, strict=True):
            if not key or cell == "":
                continue
            if key in given:
                raise refuse("sheet_invalid.repeated", what="key", value=key)
            given[key] = cell
        if given:
            items.append(_FilledItem(name, given))
    return items


def _sideways_items(rows: list[list[Any]]) -> list[_FilledItem]:
    """A column that a person has added under a heading of their own holds remarks, and is left out."""
    columns = [list(cells) for cells in zip(*rows, strict=True)]
    return [item for item in _items(columns) if item.name == "" or str(item.name).strip().isdecimal()]


def _require_values(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MOST_XML:
            raise refuse("too_large.file", limit="1 MB")
        for name in archive.namelist():
            if "worksheets/" not in name:
                continue
            cell = _NO_VALUE.search(archive.read(name))
            if cell and b't="str"' not in cell[0]:
                raise refuse("sheet_invalid.cell_error", cell=cell[1].decode())


def _grids(data: bytes) -> list[list[list[Any]]]:
    """The cells of each worksheet."""
    grids = []
    with opened(data) as book:
        if data.startswith(b"PK"):
            _require_values(data)
        for name in worksheets(book):
            grids.append([list(map(_plain, row)) for row in cells_of(book, name)])
    return grids


def _markers(grid: list[list[Any]]) -> Iterator[tuple[int, int, re.Match[str]]]:
    for row, cells in enumerate(grid):
        for column, cell in enumerate(cells):
            marker = _MARKER.fullmatch(half_width(str(cell)).lower())
            if marker:
                yield row, column, marker


def _find_blocks(data: bytes) -> dict[str, list[_FilledItem]]:
    found: dict[str, list[_FilledItem]] = {}
    for grid in _grids(data):
        for row, column, marker in _markers(grid):
            if not any(marker[2] in blocks_of(kind) for kind in KINDS):
                continue
            rows = [cells[column:] for cells in grid[row:]]
            brackets, name = marker.groups()
            items = _items(rows) if brackets == "[[" else _sideways_items(rows)
            if not items:
                continue
            if name in found:
                raise refuse("sheet_invalid.repeated", what="block", value=marker[0])
            found[name] = items
    return found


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
        inner[name] = _value(cell, path in lists)
    return section


def _named_values(block: FormBlock, items: list[_FilledItem]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name, cells in items:
        if name == "" or str(name) in values:
            raise refuse("sheet_invalid.repeated", what=block.name, value=name or '""')
        values[str(name)] = cells.get("value", "")
    return values


def _channels(block: FormBlock, items: list[_FilledItem]) -> dict[str, Any]:
    """A role on several rows has several sources."""
    sources: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for role, cells in items:
        if role == "":
            raise refuse("sheet_invalid.repeated", what=block.name, value='""')
        column = _value(cells["column"], is_list=True) if "column" in cells else ""
        sources[keyword(str(role))].append(cells | {"column": column})
    return {role: each[0] if len(each) == 1 else each for role, each in sources.items()}


def _whole(block: FormBlock, items: list[_FilledItem]) -> dict[str, Any]:
    """The keys that a block with no parent and no sections of its own gives the sheet."""
    if block.form == "sieves":
        return {key: [item.cells.get(key, "") for item in items] for key in SIEVES}
    if block.form == "named":
        return {block.name: _named_values(block, items)}
    if block.form == "channels":
        return {block.name: _channels(block, items)}
    if len(items) > 1:
        raise refuse("sheet_invalid.beside", key=next(iter(items[1].cells)))
    section = _section(items[0].cells, block.keys)
    return section if block.name == "sheet" else {block.name: section}


def _parent_of(block: FormBlock, item: _FilledItem, numbered: _Numbered) -> dict[str, Any]:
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
        raise refuse("sheet_invalid.no_parent", block=block.name, number=item.name, parent=parent)
    return candidates[0]


def _add_items(block: FormBlock, items: list[_FilledItem], typed: dict[str, Any], numbered: _Numbered) -> None:
    links = [f"#{parent}" for parent in block.parents]
    for item in items:
        owner = _parent_of(block, item, numbered) if block.parents else typed
        cells = {key: cell for key, cell in item.cells.items() if key not in links}
        if block.form == "rows":
            width = max(len(cells), _LEAST_ROW_WIDTH)
            row = [cells.get(str(position), "") for position in range(1, width + 1)]
            owner.setdefault(block.name, []).append(row)
        elif cells:
            section = _section(cells, block.keys)
            owner.setdefault(block.name, []).append(section)
            number = half_width(str(item.name))
            numbered.setdefault(block.name, {}).setdefault(number, []).append(section)


def read_form(data: bytes) -> dict[str, Any]:
    found = _find_blocks(data)
    if "sheet" not in found:
        raise refuse("sheet_invalid.no_form")
    kind = keyword(found["sheet"][0].cells.get("kind"))
    if kind not in KINDS:
        return {"kind": kind}
    blocks = blocks_of(kind)
    typed: dict[str, Any] = {name: [] for name in found if name not in blocks}  # validation names them as unknown
    filled = [blocks[name] for name in found if name in blocks]
    numbered: _Numbered = {}
    for block in sorted(filled, key=lambda block: len(block.parents)):  # parents before their children
        if block.form in ("items", "rows"):
            _add_items(block, found[block.name], typed, numbered)
        else:
            typed |= _whole(block, found[block.name])
    if len(typed.get("models", [])) == 1:
        typed["model"] = typed.pop("models")[0]
    return typed

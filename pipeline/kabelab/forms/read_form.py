"""From a filled-in Excel form to what the same sheet would say in TOML."""

import io
import re
import zipfile
from collections import defaultdict
from typing import Any

from kabelab.forms.blocks import SIEVES, Block, Key, blocks_of
from kabelab.forms.typed_toml import loads
from kabelab.read.workbook import cells_of, opened, worksheets
from kabelab_schemas.findings import InputError, refuse
from kabelab_schemas.sheets import SHEETS
from kabelab_schemas.sheets.fields import half_width, keyword

Item = tuple[Any, dict[str, Any]]  # its number or name, and its cells by key
_MARKER = re.compile(r"(\[\[?)([a-z_]+)\]\]?")
# An error, or a formula that was never calculated. Either would be read as an empty cell.
_NO_VALUE = re.compile(rb'<c r="(\w+)"(?:[^>]* t="e"|[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>(?<!t="str"))')
_MOST_XML = 50 * 2**20


def _plain(value: Any) -> Any:
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value.strip("\u200b\ufeff").strip() if isinstance(value, str) else value


def _items(rows: list[list[Any]]) -> list[Item]:
    """From a block whose marker is its top left cell."""
    keys, items = [half_width(str(key)).lower() for key in rows[0][1:]], []
    for name, *cells in rows[1:]:
        if _MARKER.fullmatch(str(name)):
            break
        given = [(key, cell) for key, cell in zip(keys, cells, strict=True) if key and cell != ""]
        if len(item := dict(given)) < len(given):
            raise refuse("sheet_invalid.repeated", what="key", value=next(k for k, _ in given if keys.count(k) > 1))
        items += [(name, item)] if item else []
    return items


def _find_blocks(data: bytes) -> dict[str, list[Item]]:
    found: dict[str, list[Item]] = {}
    with opened(data) as book:
        if data.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                if sum(member.file_size for member in archive.infolist()) > _MOST_XML:
                    raise refuse("too_large.file", limit="1 MB")
                for name in archive.namelist():
                    if (
                        "worksheets/" in name
                        and (cell := _NO_VALUE.search(archive.read(name)))
                        and b't="str"' not in cell[0]
                    ):
                        raise refuse("sheet_invalid.cell_error", cell=cell[1].decode())
        grids = [[[_plain(cell) for cell in row] for row in cells_of(book, name)] for name in worksheets(book)]
    for grid in grids:
        markers = [
            (r, c, m)
            for r, row in enumerate(grid)
            for c, cell in enumerate(row)
            if (m := _MARKER.fullmatch(half_width(str(cell)).lower()))
        ]
        for row, column, marker in markers:
            if not any(marker[2] in blocks_of(kind) for kind in SHEETS):
                continue
            rows = [cells[column:] for cells in grid[row:]]
            items = _items(rows if marker[1] == "[[" else [list(cells) for cells in zip(*rows, strict=True)])
            if marker[1] == "[":  # a column that a person has added under a heading of their own holds remarks
                items = [(name, cells) for name, cells in items if name == "" or str(name).strip().isdecimal()]
            if items and found.setdefault(marker[2], items) is not items:
                raise refuse("sheet_invalid.repeated", what="block", value=marker[0])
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


def _section(cells: dict[str, Any], keys: tuple[Key, ...]) -> dict[str, Any]:
    lists, section = {key.path for key in keys if key.is_list}, dict[str, Any]()
    for path, cell in cells.items():
        *outer, name = path.split(".")
        inner = section
        for step in outer:
            inner = inner.setdefault(step, {})
            if not isinstance(inner, dict):
                raise refuse("sheet_invalid.repeated", what="key", value=step)
        inner[name] = _value(cell, path in lists)
    return section


def _whole(block: Block, items: list[Item]) -> dict[str, Any]:
    """The keys that a block with no parent and no sections of its own gives the sheet."""
    if block.form == "one":
        if len(items) > 1:
            raise refuse("sheet_invalid.beside", key=next(iter(items[1][1])))
        section = _section(items[0][1], block.keys)
        return section if block.name == "sheet" else {block.name: section}
    if block.form == "sieves":
        return {key: [cells.get(key, "") for _, cells in items] for key in SIEVES}
    named: dict[str, list[Any]] = defaultdict(list)
    for name, cells in items:
        if name == "" or (block.form == "named" and str(name) in named):
            raise refuse("sheet_invalid.repeated", what=block.name, value=name or '""')
        if block.form == "named":
            named[str(name)].append(cells.get("value", ""))
        else:
            named[keyword(str(name))].append(
                cells | {"column": _value(cells.get("column", ""), bool(cells.get("column")))}
            )
    return {block.name: {name: each[0] if len(each) == 1 else each for name, each in named.items()}}


def read_form(data: bytes) -> dict[str, Any]:
    found = _find_blocks(data)
    if "sheet" not in found:
        raise refuse("sheet_invalid.no_form")
    kind = keyword(found["sheet"][0][1].get("kind"))
    if kind not in SHEETS:
        return {"kind": kind}
    blocks, typed = blocks_of(kind), dict[str, Any]()
    typed |= {name: [] for name in found if name not in blocks}  # validation names them as unknown
    numbered: dict[tuple[str, str], list[dict[str, Any]]] = defaultdict(list)
    for block in sorted((blocks[name] for name in found if name in blocks), key=lambda block: len(block.parents)):
        if block.form not in ("items", "rows"):
            typed |= _whole(block, found[block.name])
            continue
        for number, cells in found[block.name]:
            owner, links = typed, {parent: cells.pop(f"#{parent}", "") for parent in block.parents}
            if block.parents:
                parent = next((name for name in reversed(block.parents) if links[name] != ""), block.parents[0])
                wanted = half_width(str(links[parent]))
                owners = [
                    s for (name, n), each in numbered.items() for s in each if name == parent and wanted in ("", n)
                ]
                if len(owners) != 1:
                    raise refuse("sheet_invalid.no_parent", block=block.name, number=number, parent=parent)
                owner = owners[0]
            if block.form == "rows":
                owner.setdefault(block.name, []).append(
                    [cells.get(str(at), "") for at in range(1, max(len(cells), 2) + 1)]
                )
            elif cells:
                owner.setdefault(block.name, []).append(section := _section(cells, block.keys))
                numbered[block.name, half_width(str(number))].append(section)
    if len(typed.get("models", [])) == 1:
        typed["model"] = typed.pop("models")[0]
    return typed

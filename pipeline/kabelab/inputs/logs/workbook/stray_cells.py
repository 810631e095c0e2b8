"""Removes stray cells, far from all others in a worksheet: Ctrl+Down and a key press make one in row 1,048,576.

calamine keeps the whole rectangle from the first cell to the last, so they are taken out before it sees the workbook.
"""

import io
import re
import struct
import zipfile
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from kabelab.inputs.logs.log import MAX_BYTES
from kabelab.inputs.logs.workbook.unsaved_formulas import column_number
from kabelab_schemas.findings import refuse

HARMLESS_EMPTY_CELLS = 500_000  # an empty cell within the rectangle costs 40 bytes, so these cost 20 MB
MOST_EMPTY_CELLS = 20_000_000  # and these most of a gigabyte
FAR_ROWS = 10_000  # nobody leaves so many rows empty on purpose
FAR_COLUMNS = 100
MOST_STRAYS = 100  # more cells than this may be a table

_ODS_CONTENT = "content.xml"  # holds all the worksheets of an OpenDocument spreadsheet
_HOLDS_CELLS = re.compile(r"xl/worksheets/[^/]+\.(?:xml|bin)|content\.xml")
_XLSX_LETTERS = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)[^>]*+(?<!/)>')
_XLSX_ROW = re.compile(rb'<(?:\w+:)?row [^>]*?\br="(\d+)')
_XLSX_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*+(?<!/)>.*?(?:</(?:\w+:)?c>|\Z)', re.DOTALL)
_ODS_WORKSHEET = re.compile(rb"(?=<table:table )")
_ODS_ROW_OR_CELL = re.compile(
    rb"<table:table-row\b(?P<row>[^>]*)>"
    rb"|<table:(?:covered-)?table-cell\b(?P<cell>[^>]*+)(?:(?<=/)>|>.*?(?:table-cell>|\Z))",
    re.DOTALL,
)
_ODS_REPEATED = re.compile(rb'-repeated="(\d+)"')
_XLSB_OPENING_BYTES = 200  # only the worksheet's name and colour come before its range
_XLSB_RANGE = re.compile(rb"\x94\x01\x10(.{16})", re.DOTALL)  # the record BrtWsDim


class _FilledCell(NamedTuple):
    row: int  # from 1
    column: int
    start: int  # of its element in the XML
    end: int


class WithoutStrays(NamedTuple):
    """A workbook's bytes without its stray cells, and the rows that those were in."""

    data: bytes
    stray_rows: list[int]  # in any of its worksheets


def _xlsx_cells(xml: bytes) -> Iterator[_FilledCell]:
    for cell in _XLSX_CELL.finditer(xml):
        yield _FilledCell(int(cell[2]), column_number(cell[1].decode()), cell.start(), cell.end())


def _repeats(attributes: bytes) -> int:
    repeated = _ODS_REPEATED.search(attributes)
    return int(repeated[1]) if repeated else 1


def _ods_cells(xml: bytes) -> Iterator[_FilledCell]:
    """List the filled cells of an ods worksheet. A cell that is repeated stands at its last place."""
    row = 0
    column = 0
    for element in _ODS_ROW_OR_CELL.finditer(xml):
        if element["row"] is not None:
            row += _repeats(element["row"])
            column = 0
            continue
        column += _repeats(element["cell"])
        if b"office:value-type" in element["cell"]:
            yield _FilledCell(row, column, element.start(), element.end())


def _is_mostly_empty(rows: int, columns: int, filled: int) -> bool:
    return rows * columns - filled > max(HARMLESS_EMPTY_CELLS, filled)


def _xlsx_may_be_mostly_empty(xml: bytes) -> bool:
    """Whether a worksheet's range may be mostly empty. This quick look spares a usual one the full listing."""
    letters = _XLSX_LETTERS.findall(xml)
    columns = max((column_number(each.decode()) for each in set(letters)), default=0)
    rows = max(map(int, _XLSX_ROW.findall(xml)), default=0)
    return _is_mostly_empty(rows, columns, len(letters))


def _last_in_use(cells_at: Counter[int], far: int) -> int:
    """Return the last row, or column, before a wide gap with only a few cells beyond it."""
    before = 0
    beyond = cells_at.total()
    for position, following in pairwise(sorted(cells_at)):
        before += cells_at[position]
        beyond -= cells_at[position]
        if following - position > far and beyond <= MOST_STRAYS and beyond < before:
            return position
    return max(cells_at)


def _strays_among(cells: list[_FilledCell]) -> list[_FilledCell]:
    rows = Counter(cell.row for cell in cells)
    columns = Counter(cell.column for cell in cells)
    if not cells or not _is_mostly_empty(max(rows), max(columns), len(cells)):
        return []
    last_row = _last_in_use(rows, FAR_ROWS)
    last_column = _last_in_use(columns, FAR_COLUMNS)
    if last_row * last_column - len(cells) > MOST_EMPTY_CELLS:
        raise refuse("too_large.far_cells", last_row=max(rows), last_column=max(columns))
    return [cell for cell in cells if cell.row > last_row or cell.column > last_column]


def _without(xml: bytes, strays: list[_FilledCell]) -> bytes:
    if not strays:
        return xml
    kept = []
    start = 0
    for stray in strays:
        kept.append(xml[start : stray.start])
        start = stray.end
    return b"".join([*kept, xml[start:]])


def _require_small_range(content: bytes) -> None:
    """Refuse an xlsb worksheet, which is never mended, whose range has far more cells than the file has bytes."""
    stated = _XLSB_RANGE.search(content, endpos=_XLSB_OPENING_BYTES)
    if stated is None:
        return
    _, last_row, _, last_column = struct.unpack("<4I", stated[1])
    if (last_row + 1) * (last_column + 1) - len(content) > MOST_EMPTY_CELLS:
        raise refuse("too_large.far_cells", last_row=last_row + 1, last_column=last_column + 1)


def _mended_part(archive: zipfile.ZipFile, name: str) -> tuple[bytes, list[_FilledCell]]:
    """Return one of the files in a workbook without its stray cells, and those cells."""
    content = archive.read(name)
    if name.endswith(".bin"):
        _require_small_range(content)
        return content, []
    if name != _ODS_CONTENT:
        strays = _strays_among(list(_xlsx_cells(content))) if _xlsx_may_be_mostly_empty(content) else []
        return _without(content, strays), strays
    worksheets = []
    all_strays = []
    for worksheet in _ODS_WORKSHEET.split(content):
        strays = _strays_among(list(_ods_cells(worksheet)))
        worksheets.append(_without(worksheet, strays))
        all_strays += strays
    return b"".join(worksheets), all_strays


def without_strays(data: bytes) -> WithoutStrays:
    """Return the workbook without its stray cells. Raises InputError if it is too large to open."""
    if not data.startswith(b"PK"):  # an xls worksheet ends at row 65,536
        return WithoutStrays(data, [])
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise refuse("too_large.workbook")
        mended = {}
        stray_rows = []
        for name in filter(_HOLDS_CELLS.fullmatch, archive.namelist()):
            content, strays = _mended_part(archive, name)
            if strays:
                mended[name] = content
                stray_rows += [stray.row for stray in strays]
        if not mended:
            return WithoutStrays(data, [])
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as rewritten:
            for name in dict.fromkeys(archive.namelist()):
                rewritten.writestr(name, mended.get(name) or archive.read(name))
    return WithoutStrays(copy.getvalue(), stray_rows)

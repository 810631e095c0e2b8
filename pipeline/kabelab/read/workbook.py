"""Excel workbooks (xlsx, xls, xlsb) and OpenDocument spreadsheets."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum

from kabelab.read.cells import Cell
from kabelab.read.grid import Grid
from kabelab.read.layout import find_layout
from kabelab.read.log import MAX_BYTES, Hints, Log, largest
from kabelab.read.table import find_record
from kabelab_schemas.findings import InputError, refuse
from kabelab_schemas.terms import caseless

MAX_CELLS = 10**8  # calamine keeps the whole rectangle, so one stray cell far away would exhaust the memory
_FAR_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{2,3})\d+"[^>]*(?<!/)>')
_ROW = re.compile(rb'<(?:\w+:)?c r="[A-Z]+(\d+)"[^>]*(?<!/)>')


def _check_size(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise refuse("too_large.workbook")
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                columns, rows = 26, 0
                with archive.open(name) as xml:
                    while text := xml.read(1 << 22):
                        for letters in set(_FAR_CELL.findall(text)):
                            columns = max(
                                columns, sum((letter - 64) * 26**at for at, letter in enumerate(letters[::-1]))
                            )
                        rows = max([rows, *map(int, _ROW.findall(text))]) if columns > 26 else rows
                if rows * columns > MAX_CELLS:
                    raise refuse("too_large.workbook")


@contextmanager
def opened(data: bytes) -> Iterator[CalamineWorkbook]:
    try:
        if data.startswith(b"PK"):
            _check_size(data)
        yield CalamineWorkbook.from_filelike(io.BytesIO(data))
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine's Rust is no Exception
        raise refuse("file_unreadable.workbook", reason=str(error)[:80] or type(error).__name__) from None


def worksheets(book: CalamineWorkbook) -> list[str]:
    return [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]


def cells_of(book: CalamineWorkbook, name: str) -> list[list[Any]]:
    """From A1, so that a row's place in the list is its number in Excel."""
    return book.get_sheet_by_name(name).to_python(skip_empty_area=False)


def _cell(value: Any) -> Cell:
    if type(value) in (float, str):
        return value
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return float(value) if type(value) is int else str(value)


def _read_worksheet(rows: list[list[Any]], hints: Hints) -> Log:
    filled = [row for row in rows if any(cell != "" for cell in row)]
    if filled and all(sum(cell != "" for cell in row) == 1 for row in filled):
        from kabelab.read.text import read_bytes  # a text file that Excel opened without splitting it

        lines = ("".join(map(str, row)) for row in rows)
        if isinstance(next(cell for cell in filled[len(filled) // 2] if cell != ""), str):
            return read_bytes("\n".join(lines).encode(), hints)
    wanted = rows[hints.rows[0] - 1 : hints.rows[1]] if hints.rows else filled
    sample = wanted[:60] + wanted[60 :: len(wanted) // 400 + 1]
    layout = find_layout([[_cell(value) for value in row] for row in sample], decimal=hints.decimal)
    if layout is None:
        raise hints.nothing_found()
    grid = Grid(layout, len(rows))
    for line, row in enumerate(rows, 1):
        grid.add_line(line, [_cell(value) for value in row])
    grid.widths[:] = len(layout.kinds)  # cells cannot slip sideways here, so a number beside the table is a remark
    return find_record(grid, hints)


def read_workbook(path: Path, hints: Hints) -> Log:
    logs: dict[str, Log] = {}
    failures: dict[int, InputError] = {}
    with opened(path.read_bytes()) as book:
        names = worksheets(book)
        wanted = [name for name in names if hints.worksheet is None or caseless(name) == caseless(hints.worksheet)]
        if not wanted:
            raise refuse("file_unreadable.no_worksheet", name=hints.worksheet, names=", ".join(names))
        for name in wanted:
            rows = cells_of(book, name)
            try:
                logs[name] = _read_worksheet(rows, hints)
            except InputError as error:
                failures[len(rows) * (error.findings[0].case not in ("no_table", "no_rows"))] = error
    # A long worksheet that cannot be read must not lose to a few numbers on the cover.
    if not logs or max(failures, default=0) > max(len(log.lines) for log in logs.values()):
        raise failures[max(failures)]
    name = largest({name: len(log.lines) for name, log in logs.items()})
    logs[name].layout = dict(worksheet=name)
    return logs[name]

"""Reads Excel workbooks (xlsx, xls, xlsb) and OpenDocument spreadsheets."""

import datetime
import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from kabelab.arrays import Mask
from kabelab.inputs.logs.cells import Cell
from kabelab.inputs.logs.log import SMALL, Hints, Log, LogColumn, largest
from kabelab.inputs.logs.table.find_record import find_record
from kabelab.inputs.logs.table.first_reading import leaps
from kabelab.inputs.logs.table.grid import Grid
from kabelab.inputs.logs.table.row_layout import OPENING_LINES, SAMPLED_LINES, find_layout
from kabelab.inputs.logs.workbook.merged_cells import spread_headings
from kabelab.inputs.logs.workbook.per_cent import per_cent_cells
from kabelab.inputs.logs.workbook.stray_cells import without_strays
from kabelab.inputs.logs.workbook.unsaved_formulas import Address, unsaved_formulas
from kabelab_schemas.findings import InputError, finding, refuse
from kabelab_schemas.text.terms import caseless

CellRows = list[list[Any]]


@contextmanager
def opened(data: bytes) -> Iterator[tuple[CalamineWorkbook, list[int]]]:
    """Open a workbook without its stray cells, and give it with their rows. Any failure becomes an InputError."""
    try:
        mended = without_strays(data)
        yield CalamineWorkbook.from_filelike(io.BytesIO(mended.data)), mended.stray_rows
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine's Rust is no Exception
        raise refuse("file_unreadable.workbook", reason=str(error)[:80] or type(error).__name__) from None


def worksheets(book: CalamineWorkbook) -> list[str]:
    """Return the names of the worksheets, without chart sheets and the like."""
    return [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]


def cells_of(book: CalamineWorkbook, name: str) -> CellRows:
    """Return a worksheet's cells from A1 on, so that the rows keep their order and numbering in Excel."""
    return book.get_sheet_by_name(name).to_python(skip_empty_area=False)


def _as_seen(book: CalamineWorkbook, name: str, unsaved: list[Address]) -> CellRows:
    """Return a worksheet's cells, with merged headings spread out and no stand-in for a formula's result."""
    sheet = book.get_sheet_by_name(name)
    rows: CellRows = sheet.to_python(skip_empty_area=False)
    spread_headings(rows, sheet.merged_cell_ranges or [])
    for cell in unsaved:
        if cell.line <= len(rows) and cell.column <= len(rows[0]):
            rows[cell.line - 1][cell.column - 1] = ""
    return rows


def _cell(value: Any) -> Cell:
    if type(value) in (float, str):
        return value
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return float(value) if type(value) is int else str(value)


def _is_unsplit_text(filled: CellRows) -> bool:
    """Whether this is a text file that Excel opened with each line in one cell."""
    if not filled or any(sum(cell != "" for cell in row) > 1 for row in filled):
        return False
    middle = filled[len(filled) // 2]
    return all(isinstance(cell, str) for cell in middle)


def _is_filled(row: list[Any]) -> bool:
    return row.count("") < len(row)


def _read_cells(rows: CellRows, hints: Hints) -> Log:
    filled = [row for row in rows if _is_filled(row)]
    if _is_unsplit_text(filled):
        from kabelab.inputs.logs.text.reader import read_bytes

        lines = ("".join(map(str, row)) for row in rows)
        return read_bytes("\n".join(lines).encode(), replace(hints, encoding="utf-8"))
    wanted = rows[hints.rows[0] - 1 : hints.rows[1]] if hints.rows else filled
    sample = wanted[:OPENING_LINES] + wanted[OPENING_LINES :: len(wanted) // SAMPLED_LINES + 1]
    layout = find_layout([[_cell(value) for value in row] for row in sample], decimal=hints.decimal)
    if layout is None:
        raise hints.nothing_found()
    grid = Grid(layout, len(rows))
    for line, row in enumerate(rows, 1):
        if _is_filled(row):
            grid.add_line(line, [_cell(value) for value in row])
    grid.widths[:] = len(layout.kinds)  # cells cannot slip sideways here, so a number beside the table is a remark
    return find_record(grid, hints)


def _read_worksheet(rows: CellRows, unsaved: list[Address], hints: Hints) -> Log:
    """Read one worksheet, and report formulas with no result. A few above or below the readings are only sums."""
    if hints.rows:
        unsaved = [cell for cell in unsaved if hints.rows[0] <= cell.line <= hints.rows[1]]
    unsaved_lines = {cell.line for cell in unsaved}
    try:
        log = _read_cells(rows, hints)
    except InputError:
        if len(unsaved_lines) > SMALL:
            raise refuse("file_unreadable.formulas", cell=str(unsaved[0]), count=len(unsaved)) from None
        raise
    lost_lines = unsaved_lines.difference(log.lines.tolist())
    if len(lost_lines) > max(SMALL, len(log.lines)):
        raise refuse("file_unreadable.formulas", cell=str(unsaved[0]), count=len(unsaved))
    amid = [cell for cell in unsaved if log.lines[0] <= cell.line <= log.lines[-1]]
    if sum(line > log.lines[-1] for line in lost_lines) > SMALL:
        amid += [cell for cell in unsaved if cell.line > log.lines[-1]]
    if amid:
        log.findings.append(finding("missing_values.formulas", row=amid[0].line, cell=str(amid[0]), count=len(amid)))
    return log


def _in_per_cent(column: LogColumn, formatted: Mask) -> LogColumn:
    """Return the column with its per cent cells as they are shown. Under a unit such as rad, they are right as stored."""
    if column.unit is None:
        is_per_cent = np.mean(formatted[np.isfinite(column.values)]) > 0.5
        return replace(column, values=100 * column.values, unit="%", per_cent=True) if is_per_cent else column
    return replace(column, values=np.where(formatted, 100 * column.values, column.values), per_cent=True)


def _with_per_cent(log: Log, data: bytes, worksheet: str) -> Log:
    """Return the log with the cells that show 3.9% read as 3.9 %, though they store 0.039."""
    doubtful = {column.position for column in log.channels if column.unit is None or "%" in column.unit}
    lines_of: dict[int, list[int]] = {}
    for line, position in per_cent_cells(data, worksheet) if doubtful else ():
        if position in doubtful:
            lines_of.setdefault(position, []).append(line)
    columns = []
    for column in log.columns:
        formatted = np.isin(log.lines, lines_of.get(column.position, []))
        columns.append(_in_per_cent(column, formatted) if formatted.any() else column)
    return replace(log, columns=columns)


def _candidates(book: CalamineWorkbook, hints: Hints) -> tuple[list[str], list[str]]:
    """Return the worksheets that may hold the record, and those passed over because they are hidden."""
    names = worksheets(book)
    if hints.worksheet is not None:
        named = [name for name in names if caseless(name) == caseless(hints.worksheet)]
        if not named:
            raise refuse("file_unreadable.no_worksheet", name=hints.worksheet, names=", ".join(names))
        return named, []
    visible = {sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible}
    return [name for name in names if name in visible], [name for name in names if name not in visible]


def _continues(earlier: Log, later: Log) -> bool:
    """Whether one worksheet goes on where another ends, as when a logger has filled the first."""
    if len(later.lines) <= SMALL or len(earlier.lines) <= SMALL or len(earlier.channels) != len(later.channels):
        return False
    last_rows = np.array([column.values[::-1] for column in earlier.channels])
    first_row = np.array([column.values[0] for column in later.channels])
    return not leaps(first_row, last_rows).any()


def read_workbook(path: Path, hints: Hints) -> Log:
    """Return the log of the worksheet that holds the record. Raises InputError if there is none, or several."""
    data = path.read_bytes()
    logs: dict[str, Log] = {}
    failure = hints.nothing_found()
    failed_rows = 0
    with opened(data) as (book, stray_rows):
        candidates, hidden = _candidates(book, hints)
        for name in candidates:
            unsaved = unsaved_formulas(data, name)
            rows = _as_seen(book, name, unsaved)
            try:
                logs[name] = _with_per_cent(_read_worksheet(rows, unsaved, hints), data, name)
            except InputError as error:
                length = max(len(rows), unsaved[-1].line if unsaved else 0)
                if error.findings[0].case not in ("no_table", "no_rows") and length > failed_rows:
                    failure = error
                    failed_rows = length
    most_rows = max((len(log.lines) for log in logs.values()), default=0)
    if failed_rows > most_rows:  # a long worksheet that cannot be read must not lose to a few numbers on the cover
        raise failure
    if hidden and most_rows <= SMALL:
        raise refuse("file_unreadable.hidden", names=", ".join(hidden))
    if not logs:
        raise failure
    name = largest({name: len(log.lines) for name, log in logs.items()})
    notes = [finding("file_layout.worksheet", name=name)]
    for earlier, later in pairwise(logs):
        if name in (earlier, later) and _continues(logs[earlier], logs[later]):
            notes.append(finding("missing_values.worksheet", earlier=earlier, later=later, name=name))
    if hidden:
        notes.append(finding("file_layout.hidden", names=", ".join(hidden)))
    if stray_rows:
        notes.append(finding("file_layout.stray_cells", count=len(stray_rows), first_row=stray_rows[0]))
    return replace(logs[name], findings=notes + logs[name].findings, layout=dict(worksheet=name))

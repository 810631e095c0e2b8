"""The record among a file's blocks of numbers: repeated headers are joined, and small tables left out."""

from bisect import bisect_left
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np

from kabelab.arrays import Floats, Ints, runs
from kabelab.read.cells import Kind, as_text, kind_of
from kabelab.read.clock import elapsed_s
from kabelab.read.grid import Grid
from kabelab.read.header import Header, Line, find_header
from kabelab.read.layout import is_summary
from kabelab.read.log import RIVAL, SMALL, Hints, Log, LogColumn
from kabelab_schemas.findings import Finding, finding, refuse

_NO_HEADER = Header({}, {}, {})


@dataclass
class _Table:
    header: Header
    last_column: int
    blocks: list[slice] = field(default_factory=list)

    def rows(self, wanted: slice) -> Ints:
        spans = [(max(block.start, wanted.start), min(block.stop, wanted.stop)) for block in self.blocks]
        return np.concatenate([np.arange(*span, dtype=np.int32) for span in spans])


def _used(grid: Grid, block: slice) -> list[int]:
    """The columns that hold numbers in a block."""
    some = grid.values[:, block][:, :: (block.stop - block.start) // 2000 + 1]
    used = [at for at, column in zip(grid.numeric, some, strict=True) if not np.isnan(column).all()]
    return used or [at for at in grid.numeric if grid.layout.kinds[at] is Kind.NUMBER]


def _tables(grid: Grid) -> list[_Table]:
    lines, other_lines = grid.lines[: grid.count], [line for line, _ in grid.others]
    tables: list[_Table] = []
    recent: list[_Table] = []
    for start, stop in pairwise([0, *(np.flatnonzero(np.diff(lines) > 1) + 1).tolist(), grid.count]):
        block = slice(start, stop)
        above = grid.others[
            bisect_left(other_lines, lines[start - 1] if start else 0) : bisect_left(other_lines, lines[start])
        ]
        used = _used(grid, block)
        settled = any(table.header.names and sum(b.stop - b.start for b in table.blocks) > SMALL for table in tables)
        header = find_header(above, used, 0.7 if settled else 0.5) if above else None
        if header and not header.names and recent:
            header = replace(recent[-1].header, units=header.units)
        if header:
            table = next(
                (
                    each
                    for each in tables
                    if header.continues(each.header) and used[-1] <= max(each.header.width - 1, each.last_column)
                ),
                None,
            )
        else:
            width = int(np.median(grid.widths[block]))
            fitting = (
                each
                for each in reversed(recent)
                if each.last_column == used[-1]
                or each.last_column < width <= max(each.header.width, each.last_column + 1)
            )
            table = next(fitting, None)
        if table is None:
            tables.append(table := _Table(header or _NO_HEADER, used[-1]))
        table.blocks.append(block)
        recent = [each for each in recent if each is not table] + [table]
    return tables


def _is_summary_block(grid: Grid, table: _Table) -> bool:
    """A few last rows, set apart, that leap between the columns' extremes."""
    *body, last = table.blocks
    if not body or last.stop - last.start > SMALL or body[-1].stop - body[0].start < 5 * SMALL:
        return False
    if any(
        is_summary(cells[0]) and len(cells) == 1 and line == grid.lines[last.start] - 1 for line, cells in grid.others
    ):
        return True
    values = np.concatenate([grid.values[:, block] for block in body], axis=1)
    live = np.isfinite(values).any(1)
    values, tail = values[live], grid.values[live][:, last]
    marks = np.stack([np.nanmin(values, 1), np.nanmax(values, 1), np.nanmean(values, 1)])[..., None]
    span = (marks[1] - marks[0]) + 1e-12
    at_marks = (np.abs(np.clip(tail, marks[0], marks[1]) - marks) <= 0.03 * span).any(0).mean(0) > 0.6
    return bool(at_marks.all() and (np.abs(np.diff(np.c_[values[:, -1], tail])) > 0.3 * span).any())


def _damaged(widths: Ints, needed: int, positional: bool) -> Ints:
    """Rows whose cells cannot be given to their columns. A run of short rows is a channel that stopped."""
    bad = widths < 0
    for start, stop in runs((widths >= 0) & (widths < needed)):
        bad[start:stop] = stop - start == 1 or not positional
    return np.flatnonzero(bad)


def _checked(header: Header, grid: Grid, values: Floats, positional: bool, found: list[Finding]) -> Header:
    """A header with too few names might give each of them to its neighbour's readings."""
    kinds = grid.layout.kinds
    filled = [at for at, column in zip(grid.numeric, values, strict=True) if not np.isnan(column).all()]
    if not header.names or (filled[-1] < header.width and (positional or header.width == len(kinds))):
        return header
    if kinds[:2] == (Kind.CLOCK, Kind.CLOCK) and header.width == len(kinds) - 1:  # one name for a date and a time
        parts: list[dict[int, Any]] = [header.names, header.units, header.aliases]
        names, units, aliases = ({at + 1: value for at, value in part.items()} for part in parts)
        return Header(names, units, aliases)
    if not positional and header.width > len(kinds) and kinds[-1] is not Kind.TEXT and filled[-1] < header.width:
        found.append(finding("file_layout.unnamed", row=header.line, names=header.width, columns=len(kinds)))
        return _NO_HEADER
    if filled[-1] < header.width:
        return header
    last = values[grid.numeric.index(filled[-1])]
    if np.isnan(last).mean() > 0.02 or np.nanmax(np.abs(values % 1)) == 0:
        raise refuse("file_unreadable.ragged", row=header.line, names=header.width, columns=filled[-1] + 1)
    found.append(finding("file_layout.unnamed", row=header.line, names=header.width, columns=filled[-1] + 1))
    return _NO_HEADER


def _strays(others: list[Line], lines: Ints, columns: int) -> list[Finding]:
    """Lines amid the record that hold as many numbers as a reading, after a word that is no known mark."""
    strays = [
        (line, as_text(cells[0]))
        for line, cells in others
        if lines[0] < line < lines[-1]
        and not is_summary(cells[0])
        and sum(kind_of(cell) is Kind.NUMBER for cell in cells) >= max(columns - 1, 1)
        and line - 1 in lines
        and line + 1 in lines
    ]
    return (
        [finding("missing_values.lines", row=strays[0][0], count=len(strays), text=strays[0][1][:40])] if strays else []
    )


def find_record(grid: Grid, hints: Hints, positional: bool = True) -> Log:
    """`positional` is false where spaces separate the cells, so that an empty one shifts the rest."""
    all_lines = grid.lines[: grid.count]
    first, last = hints.rows or (0, 2**31 - 2)
    wanted = slice(*np.searchsorted(all_lines, [first, last + 1]).tolist())
    if wanted.stop - wanted.start < 1:
        raise hints.nothing_found()
    tables = sorted(_tables(grid), key=lambda table: (-len(table.rows(wanted)), not table.header.names))
    main, found = tables[0], []
    if _is_summary_block(grid, main):
        tables.append(_Table(main.header, main.last_column, [main.blocks.pop()]))
    rows = main.rows(wanted)
    if not len(rows):
        raise hints.nothing_found()
    for table in tables[1:]:
        if len(left := all_lines[table.rows(wanted)]):
            place = dict(row=int(left[0]), last=int(left[-1]))
            if len(left) > max(SMALL, RIVAL * len(rows)):
                raise refuse("file_unreadable.tables", start=all_lines[rows[0]], end=all_lines[rows[-1]], **place)
            alike = len(left) > SMALL and table.last_column == main.last_column and left[0] > all_lines[rows[0]]
            found.append(finding("missing_values.table" if alike else "file_layout.small_table", **place))  # type: ignore[arg-type]

    pick = slice(rows[0], rows[-1] + 1) if rows[-1] - rows[0] + 1 == len(rows) else rows
    values, lines, widths = grid.values[:, pick], all_lines[pick], grid.widths[pick]
    for column in values:
        column[np.isinf(column)] = np.nan
    if not any(np.isfinite(column).any() for column in values):
        raise refuse("file_unreadable.no_table")
    header = _checked(main.header, grid, values, positional, found)
    needed = min(int(np.median(widths[:: len(widths) // 1000 + 1])), main.last_column + 1)
    damaged = _damaged(widths, needed, positional)
    if len(damaged) > max(0.05 * len(lines), 2):
        raise refuse("file_unreadable.uneven", row=int(lines[damaged[0]]), count=len(damaged))
    values[:, damaged] = np.nan
    end = len(lines)
    if len(damaged) and damaged[-1] == end - 1 and widths[-1] >= 0:
        found.append(finding("truncated.line", row=int(lines[-1])))
        end -= 1
    found += _strays(grid.others, lines, len(_used(grid, main.blocks[0])))

    def column_at(at: int, readings: Floats, unit: str | None) -> LogColumn:
        name = header.names.get(at) or f"column {at + 1}"
        return LogColumn(at + 1, name, unit, readings[:end], header.aliases.get(at, ()))

    columns = [
        column_at(at, v, grid.layout.units[at] or header.units.get(at))
        for at, v in zip(grid.numeric, values, strict=True)
    ]
    seconds = elapsed_s([column.take(rows) for column in grid.clock_columns()]) if grid.layout.clocks else None
    clock = None if seconds is None else column_at(grid.layout.clocks[-1], seconds, "s")
    return Log(columns, lines[:end], clock, found)

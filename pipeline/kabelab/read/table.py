"""The record among a file's blocks of numbers: repeated headers are joined, and small tables left out."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np

from kabelab.arrays import Floats, Ints, runs
from kabelab.read.arrangement import refuse_sideways
from kabelab.read.cells import Kind, as_text, kind_of
from kabelab.read.clock import elapsed_s
from kabelab.read.grid import Grid
from kabelab.read.header import Header, Line, find_header
from kabelab.read.header_fit import NO_HEADER, fitted
from kabelab.read.layout import is_summary
from kabelab.read.log import RIVAL, SMALL, Hints, Log, LogColumn
from kabelab_schemas.findings import Finding, finding, refuse


@dataclass
class _Table:
    header: Header
    last_column: int
    blocks: list[slice] = field(default_factory=list)

    def takes(self, header: Header | None, last_column: int, width: int) -> bool:
        """Whether a block goes on with this table: under the same header, or under none and as wide."""
        widest = max(self.header.width, self.last_column + 1)
        if header:
            return header.continues(self.header) and last_column < widest
        return last_column == self.last_column or self.last_column < width <= widest

    def rows(self, wanted: slice) -> Ints:
        spans = [(max(block.start, wanted.start), min(block.stop, wanted.stop)) for block in self.blocks]
        return np.concatenate([np.arange(*span, dtype=np.int32) for span in spans])


def _used(grid: Grid, block: slice) -> list[int]:
    """The columns that hold numbers in a block."""
    some = grid.values[:, block][:, :: (block.stop - block.start) // 2000 + 1]
    used = [at for at, column in zip(grid.numeric, some, strict=True) if not np.isnan(column).all()]
    return used or [at for at in grid.numeric if grid.layout.kinds[at] is Kind.NUMBER]


def _blocks(grid: Grid) -> Iterator[tuple[slice, list[Line]]]:
    """Each stretch of rows, and the other lines just above it.

    Blank lines part two stretches only where they change width, or near the end: some loggers double-space.
    """
    lines, widths = grid.lines[: grid.count], grid.widths[: grid.count]
    others = np.array([line for line, _ in grid.others], int)
    gaps = np.diff(lines)
    after = np.flatnonzero(gaps > 1) + 1
    texts = np.searchsorted(others, lines[after]) > np.searchsorted(others, lines[after - 1])
    set_apart = (after >= grid.count - SMALL) & (gaps[after - 1] > np.median(gaps[-4 * SMALL :] if len(after) else 0))
    cuts = after[texts | set_apart | (widths[after] != widths[after - 1])].tolist()
    for start, stop in pairwise([0, *cuts, grid.count]):
        first, last = np.searchsorted(others, [lines[start - 1] if start else 0, lines[start]])
        yield slice(start, stop), grid.others[first:last]


def _tables(grid: Grid) -> list[_Table]:
    """The most recently continued comes last."""
    tables: list[_Table] = []
    settled = False  # once a long table has its names, a line needs to look more like a header to be one
    for block, above in _blocks(grid):
        used, width = _used(grid, block), int(np.median(grid.widths[block]))
        header = find_header(above, used, strict=settled) if above else None
        if header and not header.names and tables:
            header = replace(tables[-1].header, units=header.units)
        table = next((each for each in reversed(tables) if each.takes(header, used[-1], width)), None)
        table = table or _Table(header or NO_HEADER, used[-1])
        table.blocks.append(block)
        tables = [*(each for each in tables if each is not table), table]
        settled |= bool(table.header.names) and block.stop - table.blocks[0].start > SMALL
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


def _strays(others: list[Line], lines: Ints, columns: int) -> list[Finding]:
    """Lines amid the record that hold a reading's numbers after a word. A summary's word takes one's place."""
    strays = [
        (line, as_text(cells[0]))
        for line, cells in others
        if lines[0] < line < lines[-1]
        and sum(kind_of(cell) in (Kind.NUMBER, Kind.CLOCK) for cell in cells)
        >= max(columns - (not is_summary(cells[0])), 1)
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
    refuse_sideways(grid.layout.kinds, grid.count, list(main.header.names.values()))
    for table in tables[1:]:
        if len(left := all_lines[table.rows(wanted)]):
            place: dict[str, Any] = dict(row=int(left[0]), last=int(left[-1]))
            if len(left) > max(SMALL, RIVAL * len(rows)):
                raise refuse("file_unreadable.tables", start=all_lines[rows[0]], end=all_lines[rows[-1]], **place)
            alike = len(left) > SMALL and table.last_column == main.last_column and left[0] > all_lines[rows[0]]
            found.append(finding("missing_values.table" if alike else "file_layout.small_table", **place))

    pick = slice(rows[0], rows[-1] + 1) if rows[-1] - rows[0] + 1 == len(rows) else rows
    values, lines, widths = grid.values[:, pick], all_lines[pick], grid.widths[pick]
    for column in values:
        column[np.isinf(column)] = np.nan
    if not any(np.isfinite(column).any() for column in values):
        raise refuse("file_unreadable.no_table")
    header = fitted(main.header, grid, values, positional, found)
    usual = np.median(widths[:: len(widths) // 1000 + 1]) if positional else np.quantile(widths, 0.75)
    needed = min(int(usual), main.last_column + 1)
    damaged = _damaged(widths, needed, positional)
    if len(damaged) > max(0.05 * len(lines), 2):
        raise refuse("file_unreadable.uneven", row=int(lines[damaged[0]]), count=len(damaged))
    values[:, damaged] = np.nan
    end = len(lines)
    if len(damaged) and damaged[-1] == end - 1 and widths[-1] >= 0:
        found.append(finding("truncated.line", row=int(lines[-1])))
        end -= 1
    found += _strays(grid.others, lines, len(_used(grid, main.blocks[0])) + len(grid.layout.clocks))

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

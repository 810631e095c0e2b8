"""Gathers a file's blocks of numbers into tables. Blocks under the same header are one table."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from kabelab.arrays import Ints
from kabelab.inputs.logs.cells import CellKind, kind_of
from kabelab.inputs.logs.log import SMALL
from kabelab.inputs.logs.table.grid import Grid
from kabelab.inputs.logs.table.header import Header, Line, find_header
from kabelab.inputs.logs.table.header_fit import NO_HEADER
from kabelab.inputs.logs.table.row_layout import is_summary

SAMPLED = 2000  # rows of a block, which show the columns that it uses
RECENT = 20  # tables that a block may go on with, so that a file of many headers takes linear time
LONG = 5 * SMALL  # rows: a shorter table has no summary
AT_MARK = 0.03  # of a column's range: so near is its minimum, maximum or mean, as rounded for print
MOST_COLUMNS = 0.6  # a summary may hold something else for the time or the step number
LEAP = 0.3  # of a column's range: no reading follows another by so much


@dataclass
class LogTable:
    """One table of a file: its header, and the blocks of the grid's rows that stand under it."""

    header: Header
    last_column: int
    blocks: list[slice] = field(default_factory=list)

    def takes(self, header: Header | None, last_column: int, width: int) -> bool:
        """Whether a block goes on with this table: under the same header, or under none and as wide."""
        widest = max(self.header.width, self.last_column + 1)
        if header:
            same_names = bool(header.names) and header.names == self.header.names
            return header.continues(self.header) and (same_names or last_column < widest)
        fills_the_names = 0 < self.header.width <= last_column + 1 <= widest
        return last_column == self.last_column or self.last_column < width <= widest or fills_the_names

    def rows(self, wanted: slice) -> Ints:
        """Return the table's rows of the grid that lie within `wanted`."""
        spans = [(max(block.start, wanted.start), min(block.stop, wanted.stop)) for block in self.blocks]
        return np.concatenate([np.arange(*span, dtype=np.int32) for span in spans])


def used_columns(grid: Grid, block: slice) -> list[int]:
    """Return the columns that hold numbers in a block."""
    stride = (block.stop - block.start) // SAMPLED + 1
    columns = zip(grid.numeric, grid.values[:, block], strict=True)
    # A stride may keep step with channels that take turns, so the first rows are all looked at.
    used = [at for at, column in columns if not np.isnan(np.r_[column[:LONG], column[::stride]]).all()]
    return used or [at for at in grid.numeric if grid.layout.kinds[at] is CellKind.NUMBER]


def _blocks(grid: Grid) -> Iterator[tuple[slice, list[Line]]]:
    """Each stretch of rows, and the other lines just above it.

    Blank lines part two stretches only where they change width, or near the end: some loggers double-space.
    """
    lines = grid.lines[: grid.count]
    widths = grid.widths[: grid.count]
    others = np.array([line for line, _ in grid.others], int)
    gaps = np.diff(lines)
    after_gap = np.flatnonzero(gaps > 1) + 1
    after_text = np.searchsorted(others, lines[after_gap]) > np.searchsorted(others, lines[after_gap - 1])
    usual_gap = np.median(gaps[-LONG:]) if len(after_gap) else 0
    set_apart = (after_gap >= grid.count - SMALL) & (gaps[after_gap - 1] > usual_gap)
    other_width = widths[after_gap] != widths[after_gap - 1]
    cuts = after_gap[after_text | set_apart | other_width].tolist()
    for start, stop in pairwise([0, *cuts, grid.count]):
        line_before = lines[start - 1] if start else 0
        first, last = np.searchsorted(others, [line_before, lines[start]])
        yield slice(start, stop), grid.others[first:last]


def _header_of(above: list[Line], used: list[int], settled: bool) -> Header | None:
    if not above:
        return None
    header = find_header(above, used, strict=settled)
    if header and header.names:
        return header
    # The names may cover only the first columns, with a person's sums in many more beside them.
    covered = [at for at in used if at < len(above[-1][1])]
    if settled or len(covered) < 2:
        return header
    return find_header(above, covered, strict=True) or header


def _is_numbered(header: Header) -> bool:
    """Whether all its names but the first are numbers, as where channels have no other name."""
    later_names = list(header.names.values())[1:]
    return bool(later_names) and all(kind_of(name) is CellKind.NUMBER for name in later_names)


def find_tables(grid: Grid) -> list[LogTable]:
    """Return the tables in a grid, in the order in which they end."""
    tables: list[LogTable] = []
    settled = False  # once a long table has its names, a line needs to look more like a header to be one
    for block, above in _blocks(grid):
        used = used_columns(grid, block)
        width = int(np.median(grid.widths[block]))
        header = _header_of(above, used, settled)
        if header and settled and _is_numbered(header) and not _is_numbered(tables[-1].header):
            header = None  # a labelled reading, such as "pause,1,2"
        if header and not header.names and tables:
            header = replace(tables[-1].header, units=header.units)
        for at in reversed(range(len(tables))[-RECENT:]):
            if tables[at].takes(header, used[-1], width):
                table = tables.pop(at)
                break
        else:
            table = LogTable(header or NO_HEADER, used[-1])
        table.blocks.append(block)
        tables.append(table)
        if table.header.names and block.stop - table.blocks[0].start > SMALL:
            settled = True
    return tables


def ends_in_summary(grid: Grid, table: LogTable) -> bool:
    """Whether a table's last block is a few rows, set apart, that leap between the columns' extremes."""
    *body, last = table.blocks
    if not body or last.stop - last.start > SMALL or body[-1].stop - body[0].start < LONG:
        return False
    title = grid.other_line(int(grid.lines[last.start]) - 1)
    if len(title) == 1 and is_summary(title[0]):
        return True
    at_marks = []
    leaps = False
    for column in grid.values:  # one at a time, so that the record is never copied whole
        readings = np.concatenate([column[block] for block in body])
        if np.isfinite(readings).any():
            lowest = np.nanmin(readings)
            highest = np.nanmax(readings)
            marks = np.array([[lowest], [highest], [np.nanmean(readings)]])
            extent = highest - lowest + 1e-12
            distances = np.abs(np.clip(column[last], lowest, highest) - marks)
            at_marks.append((distances <= AT_MARK * extent).any(axis=0))
            steps = np.diff(column[last], prepend=readings[-1])
            leaps |= bool((np.abs(steps) > LEAP * extent).any())
    return leaps and bool((np.mean(at_marks, axis=0) > MOST_COLUMNS).all())

"""Collects a file's lines: the readings in one array, and all other lines beside it."""

from bisect import bisect_left

import numpy as np
import pyarrow as pa

from kabelab.arrays import Floats
from kabelab.inputs.logs.cells import Cell, CellKind, as_text, kind_of, trimmed
from kabelab.inputs.logs.table.header import Line
from kabelab.inputs.logs.table.row_layout import Layout


def _numbers(table: pa.Table, name: str) -> Floats:
    """Return a column, with NaN for its empty cells. `to_numpy` would import pandas, a quarter of `check`'s time."""
    (batch,) = table.select([name]).combine_chunks().to_batches()
    return batch.to_tensor(null_to_nan=True, row_major=False).to_numpy()[:, 0]


class Grid:
    """A file's lines, sorted as they are read. `values` has a row for each numeric column, and `others` the rest."""

    def __init__(self, layout: Layout, capacity: int) -> None:
        self.layout = layout
        self.numeric = layout.numeric
        self.values = np.empty((len(self.numeric), capacity))
        self.lines = np.empty(capacity, np.int32)
        self.widths = np.empty(capacity, np.int16)  # cells in the row; negative where numbers lay beyond the layout
        self.count = 0
        self.others: list[Line] = []
        self.cell_counts: dict[int, int] = {}  # of the other lines, with the empty cells at their end
        self._stages: set[str] = set()
        self._clocks: dict[int, list[pa.Array]] = {at: [] for at in layout.clocks}
        self._loose: dict[int, list[bytes]] = {at: [] for at in layout.clocks}

    def _is_stage(self, line: int, cells: list[Cell]) -> bool:
        """Whether a row's label names a stage of the test, and no summary.

        A summary has one line, so a label that two rows in a row share is a stage's. The first of them then becomes a
        reading too.
        """
        label = self.layout.label(cells)
        if label and label not in self._stages and self.others and self.others[-1][0] == line - 1:
            before = self.others[-1][1]
            if self.layout.label(before) == label and self.layout.readings(before, is_stage=True):
                self._stages.add(label)
                self.add_line(*self.others.pop())
        return label in self._stages

    def add_line(self, line: int, cells: list[Cell]) -> None:
        """Add a line to the readings, or else to the other lines. A blank one is dropped."""
        if not (filled := trimmed(cells)):
            return
        values = self.layout.readings(filled)
        if values is None and self._is_stage(line, filled):
            values = self.layout.readings(filled, is_stage=True)
        if values is None:
            self.others.append((line, filled))
            self.cell_counts[line] = len(cells)
            return
        # A number that follows a word or an empty cell is a note. Directly after the last column, it may be damage.
        surplus = len(filled) > len(values) and kind_of(filled[len(values)]) is CellKind.NUMBER
        self.values[:, self.count] = [values[at] for at in self.numeric]
        self.lines[self.count] = line
        self.widths[self.count] = -1 if surplus else min(len(cells), len(values))
        self.count += 1
        for at, loose in self._loose.items():
            loose.append(as_text(cells[at]).encode("utf-8", "replace") if at < len(cells) else b"")

    def _place_among_others(self, line: int) -> int:
        return bisect_left(self.others, line, key=lambda other: other[0])

    def other_line(self, line: int) -> list[Cell]:
        """Return the cells of a line that is no reading. It has none if it is blank or a reading."""
        at = self._place_among_others(line)
        if at < len(self.others) and self.others[at][0] == line:
            return self.others[at][1]
        return []

    def make_reading(self, line: int, cells: list[Cell]) -> None:
        """Moves one of the other lines to its place among the readings, with these cells."""
        del self.others[self._place_among_others(line)]
        row = int(np.searchsorted(self.lines[: self.count], line))
        self.add_line(line, cells)
        order = np.r_[:row, self.count - 1, row : self.count - 1]
        for column in (*self.values, self.lines, self.widths):
            column[: self.count] = column[order]
        for at, clock in zip(self.layout.clocks, self.clock_columns(), strict=True):
            self._clocks[at] = clock.take(order).chunks

    def add_table(self, first_line: int, table: pa.Table) -> None:
        """Add consecutive lines that are all readings. The table's columns are named by their positions."""
        span = slice(self.count, self.count + table.num_rows)
        for values, at in zip(self.values, self.numeric, strict=True):
            values[span] = _numbers(table, str(at)) if str(at) in table.column_names else np.nan
        self.lines[span] = np.arange(first_line, first_line + table.num_rows)
        self.widths[span] = min(table.num_columns, len(self.layout.kinds))
        self.count = span.stop
        for at in self._clocks:
            self._chunks(at).extend(table[str(at)].chunks)

    def _chunks(self, at: int) -> list[pa.Array]:
        if self._loose[at]:
            self._clocks[at].append(pa.array(self._loose[at], pa.binary()))
            self._loose[at] = []
        return self._clocks[at]

    def clock_columns(self) -> list[pa.ChunkedArray]:
        """Return the text of each column of dates or times."""
        return [pa.chunked_array(self._chunks(at), pa.binary()) for at in self._clocks]

"""A text file's lines, gathered into a grid.

Stretches that are all readings go through pyarrow. One that is not is halved until the odd lines are found.
"""

import re
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from pyarrow import csv

from kabelab.inputs.logs.cells import SUMMARY, Cell, CellKind, trimmed
from kabelab.inputs.logs.delimiter import SPACES, split
from kabelab.inputs.logs.table.grid import Grid
from kabelab.inputs.logs.table.row_layout import Layout
from kabelab.inputs.logs.text.fixed_width import FixedWidth
from kabelab.inputs.logs.text.plain_text import PlainText
from kabelab.inputs.logs.text.spaced_header import header_cells
from kabelab_schemas.findings import refuse

CHUNK = 1 << 20  # smaller ones cost time, and larger ones memory
AHEAD = 3  # chunks that other threads parse while one is stored
FEW = 4096  # bytes that are read line by line
LONGEST_LINE = 1 << 19
BROKEN_CELL = 12  # lines over which a quoted header cell may run
_NEWLINE = ord("\n")
_LIKE_A_CLOCK = r"^[\x00-\x7f]*\d[-/.:]\d[\x00-\x7f]*$"


class _Span(NamedTuple):
    """Whole lines."""

    start: int
    stop: int
    lines: int


def _span(data: bytes, start: int, stop: int) -> _Span:
    lines = int(np.count_nonzero(np.frombuffer(data, np.uint8)[start:stop] == _NEWLINE))
    if data[stop - 1] != _NEWLINE:
        lines += 1
    return _Span(start, stop, lines)


def line_end(data: bytes, at: int, stop: int) -> int:
    """Return where the next line after `at` begins, or `stop`."""
    return data.find(b"\n", at, stop) + 1 or stop


def _spans(data: bytes) -> list[_Span]:
    """A short one for the header, and then chunks."""
    edges = [0, line_end(data, FEW // 2, len(data))]
    while edges[-1] < len(data):
        edges.append(line_end(data, edges[-1] + CHUNK, len(data)))
        if edges[-1] - edges[-2] > CHUNK + LONGEST_LINE:
            raise refuse("file_unreadable.binary")
    return [_span(data, *pair) for pair in pairwise(edges)]


def _arrow_options(layout: Layout, delimiter: str, has_quotes: bool) -> dict[str, Any] | None:
    """How pyarrow is to parse a stretch of readings, or None if it cannot."""
    kinds = layout.kinds[: layout.cell_count]
    marks = {mark for mark, kind in zip(layout.decimals, kinds, strict=False) if kind is CellKind.NUMBER}
    if len(marks) != 1 or any(layout.units) or any(at >= layout.cell_count for at in layout.clocks):
        return None
    types = {str(at): pa.null() for at in range(layout.cell_count)}  # beyond the layout, cells must be empty
    for at, kind in enumerate(kinds):
        types[str(at)] = pa.binary() if kind in (CellKind.CLOCK, CellKind.TEXT) else pa.float64()
    return dict(
        read_options=csv.ReadOptions(column_names=list(types), use_threads=False, block_size=2 * CHUNK),
        parse_options=csv.ParseOptions(
            delimiter="\t" if delimiter == SPACES else delimiter, quote_char='"' if has_quotes else False
        ),
        convert_options=csv.ConvertOptions(
            column_types=types, null_values=[""], decimal_point="," if "comma" in marks else "."
        ),
    )


def _join_broken_cells(lines: list[str], delimiter: str) -> None:
    """Puts a header cell with a line break in it on one line. The lines that it came from are left blank."""
    opens = re.compile(f'(?:^|{re.escape(delimiter)})"[^"]*$')
    for at in range(len(lines)):
        while lines[at].count('"') % 2 and opens.search(lines[at]):
            following = range(at + 1, min(at + BROKEN_CELL, len(lines)))
            closing = next((later for later in following if lines[later]), None)
            if closing is None or '"' not in lines[closing]:
                break
            lines[at] = f"{lines[at]} {lines[closing]}"
            lines[closing] = ""


class Gatherer:
    """Gathers a text's lines into a grid, a stretch at a time."""

    def __init__(self, text: PlainText, delimiter: str, layout: Layout, fixed: FixedWidth | None) -> None:
        self.data = text.data
        self.encoding = text.encoding
        self.delimiter = delimiter
        self.layout = layout
        self.fixed = fixed
        self.spans = _spans(text.data)
        self.grid = Grid(layout, sum(span.lines for span in self.spans))
        self.options = _arrow_options(layout, delimiter, has_quotes=b'"' in text.data)
        self.above = ""  # the last line that was not blank

    def _opens_like_readings(self, table: pa.Table) -> bool:
        """Whether the cells before the first number are clocks and labels, with no summary among them."""
        kinds = self.layout.kinds
        for at, kind in enumerate(kinds[: min(kinds.index(CellKind.NUMBER), table.num_columns)]):
            if kind is CellKind.CLOCK:
                import pyarrow.compute as pc

                if not pc.all(pc.match_substring_regex(table[str(at)], _LIKE_A_CLOCK)).as_py():
                    return False
            elif kind is CellKind.TEXT:
                labels = table[str(at)].unique().to_pylist()
                if any(re.match(SUMMARY, label.decode(self.encoding, "replace")) for label in labels):
                    return False
        return True

    def _as_table(self, span: _Span) -> pa.Table | None:
        """A stretch as a table, if each of its lines is a reading."""
        if self.options is None or span.start == 0:
            return None
        text: bytes | memoryview = memoryview(self.data)[span.start : span.stop]
        if self.delimiter == SPACES:
            text = b"\n".join(b"\t".join(line.split()) for line in bytes(text).split(b"\n"))
        try:
            table = csv.read_csv(pa.BufferReader(pa.py_buffer(text)), **self.options)
        except pa.ArrowInvalid:
            return None
        numbers = [column for column in table.columns if column.type == pa.float64()]
        may_have_empty_rows = all(column.null_count for column in numbers)
        if table.num_rows != span.lines or may_have_empty_rows or not self._opens_like_readings(table):
            return None
        return table

    def _cells(self, text: str, has_line_end: bool) -> list[Cell]:
        if not self.fixed:
            return split(text, self.delimiter)
        cells = self.fixed.split(text)
        return cells if has_line_end else trimmed(cells)  # a last line may have been cut short

    def _by_line(self, span: _Span, first_line: int) -> None:
        stretch = self.data[span.start : span.stop]
        lines = [each.decode(self.encoding, "replace").rstrip("\r") for each in stretch.split(b"\n")]
        if b'"' in stretch:
            _join_broken_cells(lines, self.delimiter)
        for at, text in enumerate(lines):
            line = first_line + at
            self.grid.add_line(line, self._cells(text, has_line_end=at < len(lines) - 1))
            if self.delimiter == SPACES and self.grid.others and self.grid.others[-1][0] == line:
                self.grid.others[-1] = (line, header_cells(text, self.above, self.layout.kinds, self.fixed))
            self.above = text or self.above

    def _gather(self, span: _Span, line: int, table: pa.Table | None) -> None:
        """Gathers a stretch that begins at `line`."""
        middle = line_end(self.data, (span.start + span.stop) // 2, span.stop)
        if table is not None:
            self.grid.add_table(line, table)
        elif self.options is None or span.stop - span.start <= FEW or middle == span.stop:
            self._by_line(span, line)
        else:
            first = _span(self.data, span.start, middle)
            second = _Span(middle, span.stop, span.lines - first.lines)
            self._gather(first, line, self._as_table(first))
            self._gather(second, line + first.lines, self._as_table(second))

    def read(self) -> Grid:
        """Gather the whole text."""
        line = 1
        waiting = deque(self.spans[AHEAD:])
        with ThreadPoolExecutor(AHEAD - 1) as pool:
            parsed = deque(pool.submit(self._as_table, span) for span in self.spans[:AHEAD])
            for span in self.spans:
                if waiting:
                    parsed.append(pool.submit(self._as_table, waiting.popleft()))
                self._gather(span, line, parsed.popleft().result())
                line += span.lines
        return self.grid

"""Delimited text of any layout: CSV, TSV, LVM, TOA5 and whatever else a logger prints.

Stretches that are all readings go through pyarrow. One that is not is halved until the odd lines are found.
"""

import re
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from pyarrow import csv

from kabelab.read.cells import SUMMARY, Cell, Kind, trimmed
from kabelab.read.delimiter import SPACES, find_delimiter, split
from kabelab.read.encoding import is_binary, narrow_encoding, wide_encoding
from kabelab.read.fixed_width import FixedWidth, find_fixed_width
from kabelab.read.grid import Grid
from kabelab.read.layout import Layout, find_layout
from kabelab.read.log import Hints, Log
from kabelab.read.record import find_record
from kabelab.read.spaced import header_cells
from kabelab_schemas.findings import refuse

HEAD = 1 << 19  # bytes by which a file is judged before all of it is read
CHUNK = 1 << 20  # smaller ones cost time, and larger ones memory
AHEAD = 3  # chunks that other threads parse while one is stored
FEW = 4096  # bytes that are read line by line
LONGEST_LINE = 1 << 19


def _normalised(data: bytes) -> tuple[bytes, str]:
    """The bytes in an encoding that keeps ASCII as it is, with no lone CR."""
    wide = wide_encoding(data)
    if wide == "utf-8-sig":
        data = data[3:]
    elif wide:
        data = data.decode(wide, "replace").encode()
    if is_binary(data):
        raise refuse("file_unreadable.binary")
    data = data.rstrip(b"\0\x1a")
    if b"\r" in data and re.search(rb"\r[^\n]", data):
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data, "utf-8" if wide else narrow_encoding(data)


class _Span(NamedTuple):
    """Whole lines."""

    start: int
    stop: int
    lines: int


def _span(data: bytes, start: int, stop: int) -> _Span:
    ends = np.count_nonzero(np.frombuffer(data, np.uint8)[start:stop] == 10)
    return _Span(start, stop, int(ends) + (data[stop - 1] != 10))


def _line_end(data: bytes, at: int, stop: int) -> int:
    return data.find(b"\n", at, stop) + 1 or stop


def _spans(data: bytes) -> list[_Span]:
    """A short one for the header, and then chunks."""
    edges = [0, _line_end(data, FEW // 2, len(data))]
    while edges[-1] < len(data):
        edges.append(_line_end(data, edges[-1] + CHUNK, len(data)))
        if edges[-1] - edges[-2] > CHUNK + LONGEST_LINE:
            raise refuse("file_unreadable.binary")
    return [_span(data, *pair) for pair in pairwise(edges)]


def _sample(data: bytes, hints: Hints) -> list[bytes]:
    """Lines from all through the file, or through the rows asked for."""
    if hints.rows:
        lines = data.split(b"\n", hints.rows[1])[hints.rows[0] - 1 : hints.rows[1]]
        return lines[:: len(lines) // 400 + 1]
    if len(data) < 1 << 15:
        lines = data.split(b"\n")
        return lines[:60] + lines[60 :: len(lines) // 150 + 1]
    lines, end = [], 0
    for start in range(0, len(data), len(data) // 50):
        at = max(start and _line_end(data, start, len(data)), end)
        for _ in range(3 if start else 60):
            end = _line_end(data, at, len(data))
            lines.append(data[at : min(end, at + LONGEST_LINE)])
            at = end
    return lines


class _Reader:
    def __init__(self, data: bytes, encoding: str, delimiter: str, layout: Layout, fixed: FixedWidth | None) -> None:
        self.data = data
        self.encoding = encoding
        self.delimiter = delimiter
        self.fixed = fixed
        self.spans = _spans(data)
        self.above = ""  # the last line that was not blank
        width = layout.cell_count
        self.grid = Grid(layout, sum(span.lines for span in self.spans))
        kinds = [*layout.kinds, *[Kind.BLANK] * width][:width]
        marks = {mark for mark, kind in zip(layout.decimals, kinds, strict=False) if kind is Kind.NUMBER}
        self.fast = len(marks) == 1 and not any(layout.units) and all(at < width for at in layout.clocks)
        self.labels = [
            (str(at), kind)
            for at, kind in enumerate(kinds[: layout.kinds.index(Kind.NUMBER)])
            if kind is not Kind.BLANK
        ]
        types = {
            str(at): pa.binary()
            if kind in (Kind.CLOCK, Kind.TEXT)
            else pa.float64()
            if at < len(layout.kinds)
            else pa.null()
            for at, kind in enumerate(kinds)
        }
        self.options = dict(
            read_options=csv.ReadOptions(column_names=list(types), use_threads=False, block_size=2 * CHUNK),
            parse_options=csv.ParseOptions(
                delimiter="\t" if delimiter == SPACES else delimiter, quote_char='"' if b'"' in data else False
            ),
            convert_options=csv.ConvertOptions(
                column_types=types, null_values=[""], decimal_point="," if "comma" in marks else "."
            ),
        )

    def _as_table(self, span: _Span) -> pa.Table | None:
        """A stretch as a table, if each of its lines is a reading."""
        if not (self.fast and span.start):
            return None
        text: bytes | memoryview = memoryview(self.data)[span.start : span.stop]
        if self.delimiter == SPACES:
            text = b"\n".join(b"\t".join(line.split()) for line in bytes(text).split(b"\n"))
        try:
            table = csv.read_csv(pa.BufferReader(pa.py_buffer(text)), **self.options)
        except pa.ArrowInvalid:
            return None
        numbers = [column for column in table.columns if column.type == pa.float64()]
        if table.num_rows != span.lines or all(column.null_count for column in numbers):
            return None
        for name, kind in self.labels:
            if kind is Kind.CLOCK:
                import pyarrow.compute as pc

                if not pc.all(pc.match_substring_regex(table[name], r"^[\x00-\x7f]*\d[-/.:]\d[\x00-\x7f]*$")).as_py():
                    return None
            elif any(
                re.match(SUMMARY, word.decode(self.encoding, "replace")) for word in table[name].unique().to_pylist()
            ):
                return None
        return table

    def _cells(self, text: str, is_last: bool) -> list[Cell]:
        if not self.fixed:
            return split(text, self.delimiter)
        is_cut_short = is_last and not self.data.endswith(b"\n")
        cells = self.fixed.split(text)
        return trimmed(cells) if is_cut_short else cells

    def _by_line(self, start: int, stop: int, line: int) -> None:
        lines = [each.decode(self.encoding, "replace").rstrip("\r") for each in self.data[start:stop].split(b"\n")]
        last_filled = max((at for at, text in enumerate(lines) if text.strip()), default=0)
        opens = re.compile(f'(?:^|{re.escape(self.delimiter)})"[^"]*$')
        for at, text in enumerate(lines):
            while text.count('"') % 2 and opens.search(text):  # a header cell with a line break in it
                closing = next((k for k in range(at + 1, min(at + 12, len(lines))) if lines[k]), None)
                if closing is None or '"' not in lines[closing]:
                    break
                text, lines[closing] = f"{text} {lines[closing]}", ""
            others = len(self.grid.others)
            is_last = stop == len(self.data) and at == last_filled
            self.grid.add_line(line + at, self._cells(text, is_last))
            if self.delimiter == SPACES and len(self.grid.others) > others:
                self.grid.others[-1] = (line + at, header_cells(text, self.above, self.grid.layout.kinds, self.fixed))
            self.above = text or self.above

    def _gather(self, span: _Span, line: int, table: pa.Table | None) -> int:
        """Gather a stretch that begins at `line`, and return the next line's number."""
        start, stop, count = span
        middle = _line_end(self.data, (start + stop) // 2, stop)
        if table is not None:
            self.grid.add_table(line, table)
        elif not self.fast or stop - start <= FEW or middle == stop:
            self._by_line(start, stop, line)
        else:
            first = _span(self.data, start, middle)
            second = _Span(middle, stop, count - first.lines)
            self._gather(first, line, self._as_table(first))
            self._gather(second, line + first.lines, self._as_table(second))
        return line + count

    def read(self) -> Grid:
        line = 1
        with ThreadPoolExecutor(AHEAD - 1) as pool:
            ahead = deque(pool.submit(self._as_table, span) for span in self.spans[:AHEAD])
            for at, span in enumerate(self.spans, AHEAD):
                ahead.extend(pool.submit(self._as_table, later) for later in self.spans[at : at + 1])
                line = self._gather(span, line, ahead.popleft().result())
        return self.grid


def read_bytes(data: bytes, hints: Hints) -> Log:
    data, encoding = _normalised(data)
    lines = [line.decode(encoding, "replace").rstrip("\r\n") for line in _sample(data, hints)]
    delimiter = find_delimiter(lines, hints.decimal)
    fixed = find_fixed_width(lines) if delimiter == SPACES else None
    sample = [fixed.split(line) if fixed else split(line, delimiter) for line in lines]
    layout = find_layout(sample, delimiter, hints.decimal)
    if layout is None:
        raise hints.nothing_found()
    log = find_record(_Reader(data, encoding, delimiter, layout, fixed).read(), hints)
    log.layout = dict(encoding=encoding, delimiter=delimiter, decimal=layout.decimals[layout.kinds.index(Kind.NUMBER)])
    return log


def read_text(path: Path, hints: Hints) -> Log:
    with path.open("rb") as file:
        if len(head := file.read(HEAD)) == HEAD:  # refuse what is binary or too wide before reading it all
            head, encoding = _normalised(head)
            lines = [line.decode(encoding, "replace") for line in head.rsplit(b"\n", 4)[1:-1] or [head[:LONGEST_LINE]]]
            delimiter = find_delimiter(lines, "point")
            find_layout([split(line, delimiter) for line in lines], delimiter, "point")
    return read_bytes(path.read_bytes(), hints)

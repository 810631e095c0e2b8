"""Delimited text of any layout: CSV, TSV, LVM, TOA5 and whatever else a logger prints."""

from pathlib import Path

from kabelab.inputs.logs.cells import CellKind
from kabelab.inputs.logs.delimiter import SPACES, find_delimiter, split
from kabelab.inputs.logs.log import Hints, Log
from kabelab.inputs.logs.table.find_record import find_record
from kabelab.inputs.logs.table.row_layout import OPENING_LINES, SAMPLED_LINES, find_layout
from kabelab.inputs.logs.text.fixed_width import find_fixed_width
from kabelab.inputs.logs.text.gather import LONGEST_LINE, Gatherer, line_end
from kabelab.inputs.logs.text.plain_text import plain_text

HEAD = 1 << 19  # bytes by which a file is judged before all of it is read
SHORT_FILE = 1 << 15  # bytes, which cost nothing to cut into lines
PLACES = 50  # in a longer file, from which a few lines each are taken
LINES_AT_PLACE = 3


def _sample(data: bytes, hints: Hints) -> list[bytes]:
    """Lines from all through the file, or through the rows asked for."""
    if hints.rows:
        first, last = hints.rows
        lines = data.split(b"\n", min(last, len(data)))[first - 1 : last]
        return lines[:: len(lines) // SAMPLED_LINES + 1]
    if len(data) < SHORT_FILE:
        lines = data.split(b"\n")
        return lines[:OPENING_LINES] + lines[OPENING_LINES :: len(lines) // (PLACES * LINES_AT_PLACE) + 1]
    lines = []
    at = 0
    for place in range(0, len(data), len(data) // PLACES):
        if place:
            at = max(at, line_end(data, place, len(data)))
        for _ in range(LINES_AT_PLACE if place else OPENING_LINES):
            end = line_end(data, at, len(data))
            lines.append(data[at : min(end, at + LONGEST_LINE)])
            at = end
    return lines


def read_bytes(data: bytes, hints: Hints) -> Log:
    """Read a log from a text file's bytes."""
    text = plain_text(data, hints.encoding)
    del data  # where it was converted, the original would double the memory
    lines = [line.decode(text.encoding, "replace").rstrip("\r\n") for line in _sample(text.data, hints)]
    delimiter = find_delimiter(lines, hints.decimal)
    fixed = find_fixed_width(lines) if delimiter == SPACES else None
    sample = [fixed.split(line) if fixed else split(line, delimiter) for line in lines]
    layout = find_layout(sample, delimiter, hints.decimal)
    if layout is None:
        raise hints.nothing_found()
    log = find_record(Gatherer(text, delimiter, layout, fixed).read(), hints)
    decimal = layout.decimals[layout.kinds.index(CellKind.NUMBER)]
    log.layout = dict(encoding=text.file_encoding, delimiter=delimiter, decimal=decimal)
    return log


def _refuse_by_head(head: bytes, hints: Hints) -> None:
    """Refuses a long file that is binary or has too many channels, without reading it all."""
    text = plain_text(head, hints.encoding)
    last_lines = text.data.rsplit(b"\n", LINES_AT_PLACE + 1)[1:-1] or [text.data[:LONGEST_LINE]]
    lines = [line.decode(text.encoding, "replace") for line in last_lines]
    delimiter = find_delimiter(lines, "point")
    find_layout([split(line, delimiter) for line in lines], delimiter, "point")


def read_text(path: Path, hints: Hints) -> Log:
    """Read a log from a text file."""
    with path.open("rb") as file:
        head = file.read(HEAD)
    if len(head) == HEAD:
        _refuse_by_head(head, hints)
    return read_bytes(path.read_bytes(), hints)

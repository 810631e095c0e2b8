"""Columns that spaces line up. There a blank cell leaves no separator, and only its place shows which it is."""

from dataclasses import dataclass
from itertools import groupby
from unicodedata import east_asian_width

import numpy as np

from kabelab.arrays import runs
from kabelab.inputs.logs.cells import Cell, CellKind, kind_of
from kabelab.inputs.logs.delimiter import SPACES, TOKEN, split

LEAST_LINES = 4  # fewer may line up by chance


def printed_width(text: str) -> int:
    """Return a text's width in print, where a Japanese character takes two places."""
    if text.isascii():
        return len(text)
    return sum(2 if east_asian_width(char) in "WF" else 1 for char in text)


def words_in_print(line: str) -> list[tuple[str, range]]:
    """Each word of a line, and where it stands in print."""
    line = line.expandtabs()
    words = []
    read_to = printed_to = 0
    for match in TOKEN.finditer(line):
        start = printed_to + printed_width(line[read_to : match.start()])
        printed_to = start + printed_width(match[0])
        read_to = match.end()
        words.append((match[0].strip('"'), range(start, printed_to)))
    return words


def overlapped(place: range, places: list[range]) -> list[int]:
    """List which of the places overlap this one."""
    return [at for at, other in enumerate(places) if other.start < place.stop and place.start < other.stop]


@dataclass(frozen=True)
class FixedWidth:
    """Where each column stands in a line."""

    places: list[range]  # of the columns, in print

    def by_place(self, line: str) -> list[Cell] | None:
        """A cell for every column, or None if a word stands in no column or in two."""
        cells: list[Cell] = [""] * len(self.places)
        for word, place in words_in_print(line):
            columns = overlapped(place, self.places)
            if len(columns) != 1:
                return None
            at = columns[0]
            if cells[at] and kind_of(cells[at]) is not CellKind.TEXT:  # only a remark has several words
                return None
            cells[at] = f"{cells[at]} {word}".lstrip()
        return cells

    def split(self, line: str) -> list[Cell]:
        """Cut a line into cells, by their places if it has too few words."""
        words = split(line, SPACES)
        if 1 < len(words) < len(self.places):
            return self.by_place(line) or words
        return words


def _is_reading(line: str) -> bool:
    kinds = [kind_of(word) for word in split(line, SPACES)]
    return CellKind.NUMBER in kinds and kinds.count(CellKind.TEXT) < len(kinds) / 2


def find_fixed_width(sample: list[str]) -> FixedWidth | None:
    """The columns, if the longest stretch of readings in the sample keeps to them."""
    filled = [line for line in sample if line.strip()]
    stretches = [list(lines) for is_reading, lines in groupby(filled, _is_reading) if is_reading]
    readings = max(stretches, key=len, default=[])
    is_padded = any("  " in line for line in readings)
    if len(readings) < LEAST_LINES or not is_padded or any("\t" in line for line in readings):
        return None
    inked = np.zeros(max(map(printed_width, readings)), bool)
    for line in readings:
        for _, place in words_in_print(line):
            inked[place.start : place.stop] = True
    columns = FixedWidth([range(start, stop) for start, stop in runs(inked)])
    return columns if all(columns.by_place(line) for line in readings) else None

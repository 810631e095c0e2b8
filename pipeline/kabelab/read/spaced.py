"""Header lines in a file that spaces separate: there a name may hold a space, and a missing unit leaves no cell."""

import re
from unicodedata import east_asian_width

from kabelab.read.cells import Cell, Kind
from kabelab.read.delimiter import SPACES, split
from kabelab.read.units import is_unit, unbracketed


def _words(line: str, width: int) -> list[Cell]:
    line = line.lstrip("#% ")
    words: list[Cell] = []
    for token in map(str, split(line, SPACES)):
        if words and unbracketed(token) is not None and unbracketed(str(words[-1])) is None:
            words[-1] = f"{words[-1]} {token}"
        else:
            words.append(token)
    apart: list[Cell] = list(re.split(r"\s{2,}|\t", line.strip()))
    closed: list[Cell] = list(re.split(r"(?<=[\])])\s+", line.strip()))
    paired: list[Cell] = [f"{a} {b}" for a, b in zip(words[::2], words[1::2], strict=False) if is_unit(str(b))]
    return next((cells for cells in (words, apart, closed, paired) if len(cells) == width), words)


def _places(line: str) -> list[range]:
    """Where each word stands in print."""

    def printed(text: str) -> int:
        return sum(1 + (east_asian_width(char) in "WF") for char in text.expandtabs())

    return [range(printed(line[: word.start()]), printed(line[: word.end()])) for word in re.finditer(r"\S+", line)]


def _under_names(line: str, above: str, width: int) -> list[Cell]:
    """Too few units, each given to the one name that it stands under. If any does not, none is given."""
    names, cells = _places(above), list[Cell]([""] * width)
    if len(names) != width or not re.search(r"^\s|\s\s", line):
        return []
    for unit, place in zip(line.split(), _places(line), strict=True):
        over = [at for at, name in enumerate(names) if name.start < place.stop and place.start < name.stop]
        if len(over) != 1 or cells[over[0]]:
            return []
        cells[over[0]] = unit
    return cells


def header_cells(line: str, above: str, kinds: tuple[Kind, ...]) -> list[Cell]:
    """The cells of a line that is no reading. `above` is the line before it."""
    cells = _words(line, len(kinds))
    width = len(kinds) - (kinds[:2] == (Kind.CLOCK, Kind.CLOCK) and len(above.split()) < len(kinds))
    if len(cells) < width and all(is_unit(str(cell)) or unbracketed(str(cell)) is not None for cell in cells):
        return _under_names(line, above, width) or [line.strip()]
    return cells

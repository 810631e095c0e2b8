"""Header lines in a file that spaces separate: there a name may hold a space, and a missing unit leaves no cell."""

import re

from kabelab.inputs.logs.cells import Cell, CellKind
from kabelab.inputs.logs.delimiter import SPACES, split
from kabelab.inputs.logs.text.fixed_width import FixedWidth, overlapped, words_in_print
from kabelab.inputs.logs.units import is_unit, unbracketed


def _words(line: str, width: int) -> list[Cell]:
    """The line's cells, by the first way of parting it that gives `width` of them."""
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


def _under_names(line: str, above: str, width: int) -> list[Cell]:
    """Too few units, each given to the one name that it stands under. If any does not, none is given."""
    names = [place for _, place in words_in_print(above)]
    if len(names) != width or not re.search(r"^\s|\s\s", line):
        return []
    return FixedWidth(names).by_place(line) or []


def _over_columns(line: str, columns: FixedWidth) -> list[Cell]:
    """Too many names, as where a column is blank throughout: the one name that stands over each column."""
    names = []
    for match in re.finditer(r"\S+(?: \S+)*", line):
        # A mask of the name's own length keeps its place, and makes one word of it.
        masked = line[: match.start()] + match[0].replace(" ", "_")
        names.append((match[0], words_in_print(masked)[-1][1]))
    if len(names) <= len(columns.places):
        return []
    over = [overlapped(column, [place for _, place in names]) for column in columns.places]
    chosen = [found[0] for found in over if len(found) == 1]
    if len(set(chosen)) != len(columns.places):
        return []
    return [names[at][0] for at in chosen]


def header_cells(line: str, above: str, kinds: tuple[CellKind, ...], columns: FixedWidth | None) -> list[Cell]:
    """The cells of a line that is no reading. `above` is the line before it."""
    if columns and (names := _over_columns(line, columns)):
        return names
    cells = _words(line, len(kinds))
    width = len(kinds)
    if kinds[:2] == (CellKind.CLOCK, CellKind.CLOCK) and len(above.split()) < width:
        width -= 1  # the date and the time share a name
    if len(cells) < width and all(is_unit(str(cell)) or unbracketed(str(cell)) is not None for cell in cells):
        return _under_names(line, above, width) or [line.strip()]
    return cells

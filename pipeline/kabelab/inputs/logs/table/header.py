"""Finds the names and units in the lines above a block of readings."""

import re
from dataclasses import dataclass
from itertools import zip_longest

from kabelab.inputs.logs.cells import Cell, CellKind, as_text, kind_of
from kabelab.inputs.logs.table.row_layout import is_summary
from kabelab.inputs.logs.units import factor, is_unit, same_unit, split_header, unbracketed

Line = tuple[int, list[Cell]]
_UNIT_LABEL = re.compile(r"(?i)\W*(?:[vy][_ ]?)?(?:units?|単位|einheit|unité|unidad)(?:_label)?\W*")
REACH, NEAR = 200, 8  # lines above the data
MOST, CLEARLY = 0.5, 0.7  # shares of the columns


@dataclass(frozen=True)
class Header:
    """The names and units of a table's columns, each by its position from 0."""

    names: dict[int, str]
    units: dict[int, str]
    aliases: dict[int, tuple[str, ...]]
    line: int = 0
    width: int = 0  # how many cells the line of names has

    def continues(self, other: "Header") -> bool:
        """Whether each of its names and units is the same in the other header, ignoring case."""
        same_names = all(other.names.get(at, "").casefold() == name.casefold() for at, name in self.names.items())
        return same_names and all(other.units.get(at, "").casefold() == u.casefold() for at, u in self.units.items())


def _unit_share(texts: list[str], used: list[int]) -> float:
    """Return the share of a line's filled cells that are units; over 1 if the line calls itself the units."""
    cells = [texts[at] for at in used if at < len(texts) and texts[at].strip("-")]
    units = [cell for cell in cells if is_unit(cell) or unbracketed(cell) is not None]
    if units and any(_UNIT_LABEL.fullmatch(text) for text in texts[:2]):
        return 1.0 + len(units) / len(used)
    return len(units) / len(cells) if cells and len(units) >= len(used) / 3 else 0.0


def _name_share(cells: list[Cell], used: list[int]) -> float:
    """Return the share of the columns that this line could name. Channel numbers count for less than words."""
    words, numbers = [], set()
    for at in used:
        if at < len(cells):
            kind, text = kind_of(cells[at]), as_text(cells[at])
            if kind is CellKind.TEXT or (kind is CellKind.GAP and re.search(r"\w", text)):
                words.append(text)
            elif kind is CellKind.NUMBER and text.isdigit() and not is_summary(cells[0]):
                numbers.add(text)
    distinct = len(set(words))
    return (distinct + 0.5 * (len(words) - distinct) + 0.55 * len(numbers) * (len(numbers) > 1)) / len(used)


def _is_time_base(texts: list[str]) -> bool:
    """Recorders list each channel's unit of time, as well as its own."""
    return all(factor(text, "time") for text in texts if is_unit(text))


def _unit_row(rows: list[list[str]], units: list[float], names: list[float], last_column: int) -> int | None:
    """Find the line of units: near the data, or anywhere if labelled, or else far above under a full line of names."""
    likely = [
        at
        for at, share in enumerate(units)
        if share > MOST
        and (len(rows[at]) > last_column or at >= len(rows) - 3)
        and (share > 1 or at >= len(rows) - NEAR)
    ]
    far = [
        at
        for at in range(1, len(rows))
        if units[at] > CLEARLY and len(rows[at]) > last_column > 0 and names[at - 1] == 1
    ]
    return max(likely or far, key=lambda at: (units[at] > CLEARLY, not _is_time_base(rows[at]), at), default=None)


def _units(names: list[str], units: list[str]) -> dict[int, str]:
    """Return the units from the names' brackets and the line of units. Where those disagree, the unit is unknown."""
    found = {}
    for at, (name, cell) in enumerate(zip_longest(names, units, fillvalue="")):
        own, below = split_header(name)[1], cell if unbracketed(cell) is None else unbracketed(cell)
        below = below if below and below.strip("-") and not _UNIT_LABEL.fullmatch(below) else None
        if not (own and below and is_unit(own) and is_unit(below) and not same_unit(own, below)):
            found[at] = own if own and (is_unit(own) or not below) else below
    return {at: unit for at, unit in found.items() if unit}


def find_header(above: list[Line], used: list[int], strict: bool = False) -> Header | None:
    """Return the header of the columns `used`. With `strict`, a line must name more of them to count."""
    above = above[-REACH:]
    rows, last = [[as_text(cell) for cell in cells] for _, cells in above], len(above) - 1
    unit_shares, name_shares = (
        [_unit_share(texts, used) for texts in rows],
        [_name_share(cells, used) for _, cells in above],
    )
    unit_row = _unit_row(rows, unit_shares, name_shares, used[-1])
    named = [at for at, share in enumerate(name_shares) if at != unit_row and share > (CLEARLY if strict else MOST)]
    if not (named or strict) and len(rows[last]) > 1 and name_shares[last] == len(rows[last]) / len(used) >= MOST:
        named = [last]  # too few names, which the caller must hear of
    named = [at for at in named if unit_shares[at] < 1] or named  # a second line of units names nothing
    # Names stand just over their units, or else just over their readings.
    name_row = max(
        named, key=lambda at: (name_shares[at] + 0.25 * (at + 1 == unit_row) + 0.2 * (at == last), at), default=None
    )
    if name_row is None:
        if unit_row is None:
            return None
        if unit_shares[unit_row] >= 1:
            return Header({}, _units([], rows[unit_row]), {}, above[unit_row][0])
        name_row, unit_row = unit_row, None  # names, some of which look like units
    if unit_row is not None and unit_row < name_row and unit_shares[unit_row] <= 1:
        unit_row = None  # units above the names are another table's, unless they are labelled

    texts = [text.lstrip("#% ") or text for text in rows[name_row]]
    near = [rows[row] for row in named if abs(row - name_row) <= NEAR]
    return Header(
        {at: split_header(text)[0] for at, text in enumerate(texts) if text},
        _units(texts, [] if unit_row is None else rows[unit_row]),
        {at: (text, *(row[at] for row in near if at < len(row) and row[at])) for at, text in enumerate(texts) if text},
        above[name_row][0],
        len(texts),
    )

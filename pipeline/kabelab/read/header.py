"""Names and units, from the lines above a block of readings."""

import re
from dataclasses import dataclass

from kabelab.read.cells import Cell, Kind, as_text, kind_of
from kabelab.read.layout import is_summary
from kabelab.read.units import is_unit, split_header, unbracketed

Line = tuple[int, list[Cell]]
_UNIT_LABEL = re.compile(r"(?i)\W*(?:y_)?(?:units?|単位|einheit|unité|unidad)(?:_label)?\W*")
_REACH = 200  # lines above the data


@dataclass(frozen=True)
class Header:
    """By column, from 0."""

    names: dict[int, str]
    units: dict[int, str]
    aliases: dict[int, tuple[str, ...]]
    line: int = 0
    width: int = 0  # how many cells the line of names has

    def continues(self, other: "Header") -> bool:
        same_names = all(other.names.get(at, "").casefold() == name.casefold() for at, name in self.names.items())
        return same_names and all(other.units.get(at, "").casefold() == u.casefold() for at, u in self.units.items())


def _texts(cells: list[Cell]) -> list[str]:
    return [as_text(cell) for cell in cells]


def _unit_share(texts: list[str], used: list[int]) -> float:
    cells = [texts[at] for at in used if at < len(texts) and texts[at].strip("-")]
    units = [cell for cell in cells if is_unit(cell) or unbracketed(cell) is not None]
    if units and any(_UNIT_LABEL.fullmatch(text) for text in texts[:2]):
        return 1.0 + len(units) / len(used)
    return len(units) / len(cells) if cells and len(units) >= len(used) / 3 else 0.0


def _name_share(cells: list[Cell], used: list[int]) -> float:
    """The share of the columns that this line could name. Channel numbers count for less than words."""
    words, numbers = [], set()
    for at in used:
        if at < len(cells):
            kind, text = kind_of(cells[at]), as_text(cells[at])
            if kind is Kind.TEXT or (kind is Kind.GAP and re.search(r"\w", text)):
                words.append(text)
            elif kind is Kind.NUMBER and text.isdigit() and not is_summary(cells[0]):
                numbers.add(text)
    distinct = len(set(words))
    return (distinct + 0.5 * (len(words) - distinct) + 0.55 * len(numbers) * (len(numbers) > 1)) / len(used)


def find_header(above: list[Line], used: list[int], least: float = 0.5) -> Header | None:
    """The header of the columns `used`. A line of names must cover over `least` of them."""
    above = above[-_REACH:]
    rows = [_texts(cells) for _, cells in above]
    shares = [_unit_share(texts, used) for texts in rows]
    wide = [len(texts) > used[-1] or at >= len(rows) - 3 for at, texts in enumerate(rows)]
    unit_rows = [
        at for at, share in enumerate(shares) if share > 0.5 and wide[at] and (share > 1 or at >= len(rows) - 8)
    ]
    unit_row = max(unit_rows, key=lambda at: (min(shares[at], 1.0) > 0.7, at), default=None)
    if unit_row is None:  # names and units far above, with the channels' settings between
        unit_row = next((at for at in reversed(range(1, len(rows))) if shares[at] > 0.7 and len(rows[at]) > used[-1] > 0
                         and _name_share(above[at - 1][1], used) == 1), None)  # fmt: skip

    def score(at: int) -> float:
        over_units = unit_row is not None and at == unit_row - 1
        return _name_share(above[at][1], used) + 0.25 * over_units + 0.2 * (at == len(rows) - 1) + 0.001 * at

    named = [at for at in range(len(rows)) if at != unit_row and _name_share(above[at][1], used) > least]
    if (
        not named
        and least <= 0.5
        and len(rows[-1]) > 1
        and _name_share(above[-1][1], used) == len(rows[-1]) / len(used) >= 0.5
    ):
        named = [len(rows) - 1]  # too few names, which the caller must hear of
    name_row = max(named, key=score, default=None)
    if name_row is None and unit_row is not None and shares[unit_row] < 1:
        name_row, unit_row = unit_row, None  # names, some of which look like units
    if name_row is None and unit_row is None:
        return None
    if name_row is not None and unit_row is not None and unit_row < name_row and shares[unit_row] <= 1:
        unit_row = None  # units above the names belong to another table, unless the line says that they are units

    names, aliases = {}, {}
    units: dict[int, str] = {}
    for at, text in enumerate(rows[name_row] if name_row is not None else []):
        if text:
            names[at], unit = split_header(text.lstrip("#% ") or text)
            near = [rows[row] for row in named if abs(row - (name_row or 0)) <= 8 and at < len(rows[row])]
            aliases[at] = tuple(dict.fromkeys([text, *(row[at] for row in near if row[at])]))
            units |= {at: unit} if unit else {}
    if unit_row is not None:
        for at, text in enumerate(rows[unit_row]):
            unit = unbracketed(text) if unbracketed(text) is not None else text
            if unit and unit.strip("-") and not _UNIT_LABEL.fullmatch(unit) and at not in units:
                units[at] = unit
    first = name_row if name_row is not None else unit_row or 0
    return Header(names, units, aliases, above[first][0], len(rows[first]) if names else 0)

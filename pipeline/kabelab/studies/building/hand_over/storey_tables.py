"""The storeys' numbers as tables with a column for each drift, for the screen, the workbook and the PDF alike."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kabelab.arrays import Floats
from kabelab.methods.storey.summing import DRIFTS_RAD
from kabelab.output.blocks import TableBlock
from kabelab.output.words import UNKNOWN, Words
from kabelab.studies.building.house import House
from kabelab.studies.building.storeys import Storey, in_order
from kabelab.studies.building.table.columns import WITHIN
from kabelab.studies.building.table.places import Place
from kabelab_schemas.text.terms import one_in


@dataclass(frozen=True)
class StoreyTable:
    """A table whose rows have a few names, and then a number at each drift. NaN is unknown."""

    caption: str
    named_by: Sequence[str]
    rows: Sequence[tuple[Sequence[str], Floats]]
    is_of_shares: bool = False

    @property
    def headings(self) -> list[str]:
        return [*self.named_by, *map(one_in, DRIFTS_RAD)]

    def _cell(self, number: float) -> str:
        if math.isnan(number):
            return UNKNOWN
        return f"{100 * number:.1f} %" if self.is_of_shares else f"{number:.2f}"

    def block(self, folded: bool = False) -> TableBlock:
        """Return the table as a page shows it."""
        rows = [[*names, *map(self._cell, numbers)] for names, numbers in self.rows]
        return TableBlock(self.headings, rows, self.caption, folded=folded)


def place_title(w: Words, place: Place) -> str:
    """Word a storey and a direction."""
    key = "building_place" if (place.storey or "").isdecimal() else "building_place_named"
    return w(key, storey=place.storey, direction=place.direction)


def _names(place: Place) -> list[str]:
    return [place.storey or "", place.direction or ""]


def _labels(w: Words, *keys: str) -> list[str]:
    return [w.label(key, WITHIN) for key in keys]


def load_tables(w: Words, house: House) -> list[StoreyTable]:
    """Make the table of the mean loads, and that of their 5th percentiles if any is known.

    A storey with only some walls of known error gets their percentile as a floor, and the others' mean beside it.
    """
    storeys = house.storeys
    partly_known = [s for s in storeys if not s.loads.knows_every_error and s.loads.p05_floor_kn.any()]
    any_is_known = any(s.loads.knows_every_error for s in storeys)
    rows = {
        w("building_mean", name=house.name): [(_names(s.place), s.loads.load_kn) for s in storeys],
        w("building_p05"): [(_names(s.place), s.p05_kn) for s in storeys if any_is_known],
        w("building_p05_floor"): [(_names(s.place), s.loads.p05_floor_kn) for s in partly_known],
        w("building_unknown_error"): [(_names(s.place), s.loads.unknown_error_kn) for s in partly_known],
    }
    return [StoreyTable(caption, _labels(w, "storey", "direction"), own) for caption, own in rows.items() if own]


def share_table(w: Words, storey: Storey) -> StoreyTable:
    """Make the table of each wall's share of a storey's load."""
    names = [[wall.name, str(wall.count)] for wall in storey.walls]
    caption = w("building_shares", place=place_title(w, storey.place))
    return StoreyTable(caption, _labels(w, "name", "count"), list(zip(names, storey.loads.shares, strict=True)), True)


class ComparedStorey(NamedTuple):
    """One storey and direction in two tables. Its loads are NaN in a table that has no wall there."""

    place: Place
    load_kn: Floats
    load_p05_kn: Floats
    other_load_kn: Floats
    other_load_p05_kn: Floats

    @property
    def ratio(self) -> Floats:
        """The other table's load over the first's."""
        return self.other_load_kn / np.where(self.load_kn > 0, self.load_kn, np.nan)


def compared_storeys(house: House, other: House) -> list[ComparedStorey]:
    """Set two tables' storeys side by side."""
    absent = np.full(len(DRIFTS_RAD), np.nan)
    first, second = ({s.place: (s.loads.load_kn, s.p05_kn) for s in each.storeys} for each in (house, other))
    return [
        ComparedStorey(place, *first.get(place, (absent, absent)), *second.get(place, (absent, absent)))
        for place in sorted(first | second, key=in_order)
    ]


def comparison_table(w: Words, house: House, other: House) -> StoreyTable:
    """Make the table of both tables' mean loads, and of their ratio."""
    rows: list[tuple[Sequence[str], Floats]] = []
    for each in compared_storeys(house, other):
        rows.append(([*_names(each.place), f"1: {house.name} [kN]"], each.load_kn))
        rows.append(([*_names(each.place), f"2: {other.name} [kN]"], each.other_load_kn))
        rows.append(([*_names(each.place), w("building_ratio")], each.ratio))
    return StoreyTable(w("building_compared_loads"), [*_labels(w, "storey", "direction"), ""], rows)

"""Which hanging and sill walls share columns. Where a table does not say, they get the least that any plan allows."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from kabelab.methods.storey.summing import lower_of
from kabelab.studies.building.curves.sourced_curve import SourcedCurve
from kabelab.studies.building.table.listed_wall import ListedWall, of_all
from kabelab.studies.building.table.places import Place
from kabelab_schemas.findings import InputError, finding
from kabelab_schemas.text.terms import caseless

RIGID = 100  # times a column's section, with which it hardly bends


class ColumnBounds(NamedTuple):
    """The least and the most that a frame may have of its columns, as factors on their section."""

    least: float = 1
    most: float = 1


ITS_OWN = ColumnBounds()


def frames_of(walls: Sequence[ListedWall]) -> list[list[ListedWall]]:
    """Group the small walls that name one frame of one storey and direction. Any other wall stands alone."""
    groups: dict[object, list[ListedWall]] = {}
    for at, wall in enumerate(walls):
        is_framed = wall.is_small and "frame" in wall.words
        groups.setdefault((wall.place, caseless(wall.words["frame"])) if is_framed else at, []).append(wall)
    return list(groups.values())


def bays_of(rows: Sequence[ListedWall]) -> list[int]:
    """Number a frame's bays from 1. A row that gives none stands in the bay after the last."""
    taken: list[tuple[str, int]] = []
    for row in rows:
        bay = int(row.numbers.get("bay", max((bay for _, bay in taken), default=0) + 1))
        if (row.position, bay) in taken:
            raise InputError(row.says("sheet_invalid.walls_bay", bay=bay))
        taken.append((row.position, bay))
    return [bay for _, bay in taken]


def without_frame(walls: Sequence[ListedWall]) -> Counter[tuple[Place, str]]:
    """Count the hanging walls that name no frame, and the sill walls, in each storey and direction."""
    counts: Counter[tuple[Place, str]] = Counter()
    for wall in walls:
        if wall.is_small and "frame" not in wall.words:
            counts[wall.place, wall.position] += wall.count
    return counts


def _columns(rows: Sequence[ListedWall]) -> int:
    """Count the columns that a frame's walls hold."""
    return len({column for bay in bays_of(rows) for column in (bay - 1, bay)})


def column_bounds(rows: Sequence[ListedWall], unframed: Counter[tuple[Place, str]]) -> ColumnBounds:
    """Return how much of its columns a frame may have. It has least where all its like stand in one row."""
    first = rows[0]
    if not (first.is_small and first.count and all(first.place)):
        return ITS_OWN
    is_named = "frame" in first.words
    in_a_row = first.count if is_named else unframed[first.place, first.position]
    counted = in_a_row * _columns(rows)
    counted_twice = in_a_row - 1
    # A column that a hanging and a sill wall both hold is many times as stiff.
    may_be_held_twice = not is_named and unframed[first.place, "hanging"] and unframed[first.place, "sill"]
    return ColumnBounds(1 - counted_twice / counted, RIGID if may_be_held_twice else 1)


def weaker_of(slender: SourcedCurve, stiff: SourcedCurve, bounds: ColumnBounds) -> SourcedCurve:
    """Take the lower load at each drift. Slender columns give it at first, and stiff ones once the soil softens."""
    rows = slender.rows
    return replace(
        slender,
        in_storey=lower_of(slender.in_storey, stiff.in_storey),
        assumed={**slender.assumed, "own_columns": round(bounds.least * _columns(rows), 2)},
        findings=[*slender.findings, *of_all(rows, [finding("missing_values.walls_neighbours")])],
    )

"""Sum a building's walls by storey and direction, and say what may be wrong with each sum."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kabelab.arrays import Floats
from kabelab.methods.storey.summing import DRIFTS_RAD, LikeWalls, StoreySum, reach_rad, storey_sum
from kabelab.studies.building.curves.panel_curves import USUAL
from kabelab.studies.building.curves.sourced_curve import SourcedCurve
from kabelab.studies.building.curves.wall_curves import known_height_mm
from kabelab.studies.building.table.listed_wall import of_all
from kabelab.studies.building.table.places import DIRECTIONS, Place
from kabelab_schemas.findings import Finding, finding
from kabelab_schemas.text.terms import one_in


@dataclass(frozen=True, eq=False)
class Storey:
    """One storey in one direction."""

    place: Place
    walls: Sequence[SourcedCurve]
    loads: StoreySum
    height_mm: float  # which only turns drift into displacement

    @property
    def p05_kn(self) -> Floats:
        """The 5th percentile at each drift. It is NaN unless every wall's error is known."""
        return self.loads.p05_floor_kn if self.loads.knows_every_error else np.full(len(DRIFTS_RAD), np.nan)


def in_order(place: Place) -> tuple[int, str, str]:
    """Return what sorts numbered storeys from the lowest, and named ones after them."""
    storey = place.storey or ""
    return (0, storey.zfill(3), place.direction or "") if storey.isdecimal() else (1, storey, place.direction or "")


def _doubts(sourced: SourcedCurve) -> list[Finding]:
    """Say why a wall is not in its storey's curve, or not in all of it, or counts there on a guess."""
    first = sourced.rows[0]
    if not all(first.place):
        return [finding("missing_values.walls_unplaced")]
    findings = []
    if first.place.direction not in DIRECTIONS:
        findings.append(finding("implausible.walls_direction", value=first.place.direction))
    if first.is_small and {"column_width_mm", "column_depth_mm"} <= sourced.assumed.keys():
        findings.append(finding("missing_values.walls_columns", width=sourced.assumed["column_width_mm"]))
    if reach_rad(sourced.in_storey) < DRIFTS_RAD[-1]:
        findings.append(finding("ended_early.walls", end=one_in(sourced.in_storey.x[-1])))
    if sourced.errors is None:
        findings.append(finding("missing_values.walls_no_error"))
    return findings


def storeys_of(curves: Sequence[SourcedCurve], file: str) -> tuple[list[Storey], list[Finding]]:
    """Return each storey and direction, with findings. A table that gives no direction at all has none."""
    rows = [row for sourced in curves for row in sourced.rows]
    if not any(row.place.direction for row in rows):
        return [], [finding("file_layout.walls_no_storeys", file=file)]
    storeys = []
    findings = [found for sourced in curves for found in of_all(sourced.rows, _doubts(sourced))]
    for place in sorted({row.place for row in rows if all(row.place)}, key=in_order):
        walls = [sourced for sourced in curves if sourced.rows[0].place == place]
        loads = storey_sum([LikeWalls(sourced.in_storey, sourced.count, sourced.errors) for sourced in walls])
        height = known_height_mm(row for row in rows if row.place.storey == place.storey) or USUAL["storey_height_mm"]
        storeys.append(Storey(place, walls, loads, height))
    return storeys, findings

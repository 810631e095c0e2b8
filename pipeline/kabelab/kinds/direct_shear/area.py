"""The area over which a shear box's halves touch, which shrinks as they slide."""

import math

import numpy as np

from kabelab.arrays import Floats
from kabelab.kinds.shared.soil.record_checks import Loading
from kabelab.methods.soil.shear import round_overlap, square_overlap
from kabelab_schemas.findings import Finding, InputError, refuse
from kabelab_schemas.sheets.soil import Disc

MOST_LOST = 0.05  # of the area, at τmax: the stresses are then off by more than the method allows σ to drift


def _overlap(disc: Disc, area_mm2: float, slip_mm: Floats) -> Floats:
    """Return the share of the area that is left. A box of unknown shape counts as square, which loses the least."""
    if disc.diameter_mm:
        return round_overlap(slip_mm, disc.diameter_mm)
    return square_overlap(slip_mm, disc.width_mm or math.sqrt(area_mm2))


def area_left(disc: Disc, area_mm2: float, loading: Loading, is_corrected: bool | None) -> Floats:
    """Return the share of its area that each reading's loads act on: the overlap if that is asked for, else 1."""
    if not is_corrected:
        return np.ones(len(loading.travel_mm))
    if not (disc.diameter_mm or disc.width_mm):
        raise refuse("sheet_invalid.box_shape", specimen=disc.id)
    left = _overlap(disc, area_mm2, loading.travel_mm)
    if left.min() <= 0:
        raise InputError(loading.whole("no_result.box_apart", slip=loading.travel_mm.max()))
    return left


def check_area(disc: Disc, area_mm2: float, loading: Loading, slip_mm: float, asked: bool | None) -> list[Finding]:
    """Warn if much area was lost by `slip_mm`, where τmax was read, and it was neither corrected nor meant to stay."""
    lost = 1 - float(_overlap(disc, area_mm2, np.array([slip_mm]))[0])
    if asked is False or lost <= MOST_LOST:
        return []
    if loading.record.has_stand_in("shear_load"):
        return [loading.whole("out_of_range.area_of_stress", lost=lost)]
    return [] if asked else [loading.whole("out_of_range.area_lost", lost=lost, move=lost / (1 - lost))]

"""Flips any gauge whose sign is reversed. A positive load moves a wall's top to the right and lifts its left column."""

import numpy as np

from kabelab.arrays import Floats, correlation
from kabelab.inputs.records.inspection import Inspection
from kabelab.inputs.records.record import Record
from kabelab.inputs.records.repairs import Flip, Swap

UPLIFTS = {"uplift_left": 1, "uplift_right": -1}  # and which way each goes under a positive load
CLEARLY = 0.5  # a correlation beyond this is no accident
SILL_AGAINST = -0.8  # a sill hardly moves, so more is asked before it is doubted
MOVES_MM = 0.2  # a gauge that moves less has no direction worth judging
MINOR_UPLIFT = 0.1  # of the other uplift gauge's span


def _follows(record: Record, role: str, load: Floats) -> float:
    """Return the correlation of a secondary gauge with the load, or 0 where it is absent or hardly moves."""
    if not record.of(role) or record.signal(role).span < MOVES_MM:
        return 0.0
    values = record.signal(role).x
    early = 2 * len(load) // 3  # a slip in the last push would swamp the rest
    return max(correlation(values[:early], load[:early]), correlation(values, load), key=abs)


def _flipped(inspection: Inspection, key: str, role: str) -> Inspection:
    for gauge in inspection.repaired.of(role):
        inspection = inspection.report(key, gauge, repair=Flip(gauge.number))
    return inspection


def load_and_main(inspection: Inspection) -> Inspection:
    """Flip the load if it runs against the main displacement.

    If the uplifts side with the load, flip the displacement.
    """
    record = inspection.repaired
    load, main = record.load.x, record.main.x
    # About the start, not the mean: past its peak a single push loses load as it gains drift.
    if np.einsum("i,i", load - load[0], main - main[0]) >= 0:
        return inspection
    base_agrees = sum(sign * _follows(record, role, load) for role, sign in UPLIFTS.items()) > CLEARLY
    if not base_agrees:
        return _flipped(inspection, "sign_reversed.flipped", record.load_role)
    inspection = _flipped(inspection, "sign_reversed.flipped", record.main_role)
    if _follows(record, "bottom", load) < -CLEARLY:
        inspection = _flipped(inspection, "sign_reversed.flipped", "bottom")
    return inspection


def _uplifts(inspection: Inspection) -> Inspection:
    record = inspection.repaired
    load = record.load.x
    left, right = (record.signal(role) for role in UPLIFTS)
    larger_span = max(left.span, right.span)
    agreement = {role: sign * _follows(record, role, load) for role, sign in UPLIFTS.items()}
    odd = min(agreement, key=agreement.__getitem__)
    is_alone = agreement[odd] < -CLEARLY and max(agreement.values()) > CLEARLY
    if is_alone and record.signal(odd).span > MINOR_UPLIFT * larger_span:
        return _flipped(inspection, "uplift_reversed.one", odd)
    if larger_span > MOVES_MM and correlation(left.x - right.x, load) < -CLEARLY:
        one, other = (record.of(role)[0] for role in UPLIFTS)
        return inspection.report("uplift_reversed.swapped", one, repair=Swap(*UPLIFTS), other=other.name)
    return inspection


def with_signs(inspection: Inspection) -> Inspection:
    """Check the signs of a wall's load, top, sill and uplift gauges, and repair what the evidence allows."""
    inspection = load_and_main(inspection)
    record = inspection.repaired
    if _follows(record, "bottom", record.load.x) < SILL_AGAINST:
        inspection = inspection.report("implausible.sill", record.of("bottom")[0])
    if all(record.of(role) for role in UPLIFTS):
        return _uplifts(inspection)
    return inspection

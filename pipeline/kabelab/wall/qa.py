"""Reasons to doubt a wall's values."""

from typing import Any

import numpy as np

from kabelab.arrays import Floats
from kabelab.wall.bilinear import Bilinear
from kabelab.wall.cycles import HalfCycle
from kabelab.wall.envelope import Envelope
from kabelab.wall.rating import Rules
from kabelab_schemas.findings import Finding, finding
from kabelab_schemas.terms import one_in

NEARLY = 0.98  # a ram stopped by hand at a target drift falls this far short of it
TARE = 0.01  # of the peak
LEAST_SAMPLES = 5  # a half cycle
# Wide enough for a bare timber frame and for a masonry pier; a unit that is off by 1000 falls outside.
PEAK_KN = (0.1, 2000.0)
PEAK_KN_PER_M = (0.05, 300.0)  # where a length is given, the wall is being rated, and so is of timber
RATED_DRIFT_U_RAD = 1 / 110
FURTHEST_RAD = (0.001, 0.5)
YIELD_DRIFT_RAD = (5e-5, 0.1)
MULTIPLIER = (0.03, 14.0)  # from under half of a bare frame's to twice the highest that is rated
# A hand-drawn envelope cuts corners. It may pass the logged one by these shares of the peak, and of the last drift.
ABOVE_PEAK, ABOVE_CURVE, BEYOND_END = 0.03, 0.1, 0.1


def judge_multiplier(multiplier: float | None) -> list[Finding]:
    if multiplier is None or MULTIPLIER[0] <= multiplier <= MULTIPLIER[1]:
        return []
    return [finding("implausible.multiplier", value=multiplier)]


def judge_redrawn(typed: Envelope, logged: Envelope | None) -> list[Finding]:
    """A typed envelope may bridge a dip or leave something out, but cannot hold what the wall never did."""
    if logged is None:
        return [finding("implausible.envelope_side")]
    found = []
    end, typed_end = logged.drift_rad[-1], typed.drift_rad[-1]
    if typed_end > (1 + BEYOND_END) * end:
        found.append(finding("implausible.envelope_end", typed=one_in(typed_end), logged=one_in(end)))
    so_far = np.maximum.accumulate(logged.load_kn)
    still_to_come = np.maximum.accumulate(logged.load_kn[::-1])[::-1]
    bridged, peak = np.minimum(so_far, still_to_come), so_far[-1]

    drifts = np.union1d(typed.drift_rad, logged.drift_rad[logged.drift_rad <= typed_end])
    drawn = np.interp(drifts, typed.drift_rad, typed.load_kn)
    carried = np.interp(drifts, logged.drift_rad, bridged)
    excess = drawn - np.minimum(carried + ABOVE_CURVE * peak, (1 + ABOVE_PEAK) * peak)
    worst = int(excess.argmax())
    if excess[worst] > 0:
        drift = one_in(drifts[worst])
        found.append(finding("implausible.envelope_load", drift=drift, typed=drawn[worst], logged=carried[worst]))
    return found


def judge_side(
    envelope: Envelope, model: Bilinear, values: dict[str, Any], rules: Rules, planned_end: float | None = None
) -> list[Finding]:
    found, end, peak = [], float(envelope.drift_rad[-1]), values["p_peak_kn"]
    if model.yield_held:
        found.append(finding("yield_irregular.held", share=model.p_y_kn / model.p_max_kn))
    if model.no_root:
        found.append(finding("yield_irregular.no_root"))
    if not model.failed and end < NEARLY * min(rules.drift_limit, planned_end or 1):
        found.append(finding("ended_early.wall", end=one_in(end), limit=one_in(rules.drift_limit)))
    if model.later_drift_u_rad:
        found.append(finding("recovered.load", first=one_in(model.drift_u_rad), later=one_in(model.later_drift_u_rad)))
    if "p_spec_kn" not in values:
        found.append(finding("no_multiplier.short", end=one_in(end), spec=one_in(rules.spec_drift)))
    per_metre = peak / rules.length_mm * 1000 if rules.length_mm else PEAK_KN_PER_M[0]
    if not (PEAK_KN[0] <= peak <= PEAK_KN[1] and PEAK_KN_PER_M[0] <= per_metre <= PEAK_KN_PER_M[1]):
        found.append(finding("implausible.load", peak=peak))
    # An early failure hints at cm read as mm, unless ten times the record's last drift is out of the question.
    could_be_tenfold = 10 * end <= FURTHEST_RAD[1]
    brittle = rules.length_mm and model.failed and model.drift_u_rad < RATED_DRIFT_U_RAD and could_be_tenfold
    if brittle or not (
        FURTHEST_RAD[0] <= end <= FURTHEST_RAD[1] and YIELD_DRIFT_RAD[0] <= model.drift_y_rad <= YIELD_DRIFT_RAD[1]
    ):
        found.append(finding("implausible.drift", end=one_in(end), at_yield=one_in(model.drift_y_rad)))
    return found + judge_multiplier(values.get("multiplier"))


def judge_record(drift: Floats, load: Floats, halves: list[HalfCycle], sign: int, model: Bilinear) -> list[Finding]:
    found, peak = [], float(load.max() if sign > 0 else -load.min())
    # One noisy first reading is no tare: the next few must be off too, on the same side of zero.
    first = load[:5] * np.sign(load[0])
    if first.min() > TARE * peak:
        found.append(finding("start_offset.load", load=load[0], share=abs(load[0]) / peak))
    own = [half for half in halves if half.sign == sign]
    near_yield = next((half for half in own if half.reach_rad >= model.drift_y_rad), None)
    if near_yield and near_yield.stop - near_yield.start < LEAST_SAMPLES:
        found.append(finding("coarse.samples", samples=near_yield.stop - near_yield.start))
    return found

"""Reasons to doubt a wall's values."""

from kabelab.methods.hysteresis.loops import ModelledSide
from kabelab.methods.hysteresis.qa import has_ended_early, judge_model
from kabelab.methods.wall.rating import RatingRules
from kabelab_schemas.findings import Finding, finding
from kabelab_schemas.results.wall import WallSideRow
from kabelab_schemas.text.terms import one_in

# Wide enough for a bare timber frame and for a masonry pier; a unit that is off by 1000 falls outside.
PEAK_KN = (0.1, 2000.0)
PEAK_KN_PER_M = (0.05, 300.0)  # where a length is given, the wall is being rated, and so is of timber
RATED_DRIFT_U_RAD = 1 / 110  # no timber wall fails sooner
FURTHEST_RAD = (0.001, 0.5)
YIELD_DRIFT_RAD = (5e-5, 0.1)
MULTIPLIER = (0.03, 14.0)  # from under half of a bare frame's to twice the highest that is rated


def in_rad(drift: float) -> str:
    """Write a drift as a message gives it, such as "1/120 rad"."""
    return f"{one_in(drift)} rad"


def _within(value: float, usual: tuple[float, float]) -> bool:
    return usual[0] <= value <= usual[1]


def judge_multiplier(multiplier: float | None) -> list[Finding]:
    """Return a warning if the multiplier is implausibly low or high."""
    if multiplier is None or _within(multiplier, MULTIPLIER):
        return []
    return [finding("implausible.multiplier", value=multiplier)]


def _is_usual_load(peak_kn: float, length_mm: float | None) -> bool:
    if length_mm and not _within(peak_kn / length_mm * 1000, PEAK_KN_PER_M):
        return False
    return _within(peak_kn, PEAK_KN)


def _is_usual_drift(side: ModelledSide, is_rated: bool) -> bool:
    """Whether a side's drifts are plausible.

    An early failure hints at cm read as mm, unless ten times the record's last drift is out of the question.
    """
    could_be_tenfold = 10 * side.envelope.end <= FURTHEST_RAD[1]
    is_brittle = side.model.failed and side.model.x_u < RATED_DRIFT_U_RAD
    if is_rated and is_brittle and could_be_tenfold:
        return False
    return _within(side.envelope.end, FURTHEST_RAD) and _within(side.model.x_y, YIELD_DRIFT_RAD)


def judge_side(
    side: ModelledSide, row: WallSideRow, rules: RatingRules, planned_end: float | None = None
) -> list[Finding]:
    """The findings that come from the envelope alone. `planned_end` is the last drift of the sheet's protocol."""
    found = judge_model(side.model, in_rad)
    end = one_in(side.envelope.end)
    if has_ended_early(side, min(rules.drift_limit, planned_end or rules.drift_limit)):
        found.append(finding("ended_early.wall", end=end, limit=one_in(rules.drift_limit)))
    if row.p_spec_kn is None:
        found.append(finding("no_multiplier.short", end=end, spec=one_in(rules.spec_drift)))
    if not _is_usual_load(row.p_peak_kn, rules.length_mm):
        found.append(finding("implausible.load", peak=row.p_peak_kn))
    if not _is_usual_drift(side, is_rated=rules.length_mm is not None):
        found.append(finding("implausible.drift", end=end, at_yield=one_in(side.model.x_y)))
    return found + judge_multiplier(row.multiplier)

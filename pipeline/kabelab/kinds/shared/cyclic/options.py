"""Check a sheet's rating options. One mistyped digit there changes the rating, and no record can reveal it."""

from collections.abc import Callable

from kabelab_schemas.findings import Finding, finding
from kabelab_schemas.sheets.joint import JointSheet
from kabelab_schemas.sheets.wall.sheet import WallSheet
from kabelab_schemas.text.terms import one_in

C0 = (0.2, 0.2)  # the test method knows no other
ALPHA = (0.5, 1.0)  # an allowance that takes more than half is more likely 0.09 for 0.9
DRIFT_LIMIT_RAD = (1 / 30, 1 / 10)  # the method's 1/15, and its neighbours among the usual amplitudes
SPEC_DRIFT_RAD = (1 / 300, 1 / 120)  # up to the larger of the method's two
DISPLACEMENT_LIMIT_MM = (10.0, 100.0)  # within about three times of the method's 30
TYPED_DIGITS = 0.02  # 0.0084 may stand for 1/120


def _unusual(
    name: str, value: float | None, usual: tuple[float, float], show: Callable[[float], str] = "{:g}".format
) -> list[Finding]:
    low, high = usual
    if value is None or low * (1 - TYPED_DIGITS) <= value <= high * (1 + TYPED_DIGITS):
        return []
    shown = " – ".join(dict.fromkeys([show(low), show(high)]))
    return [finding("implausible.option", about=name, name=name, value=show(value), usual=shown)]


def judge_wall_options(sheet: WallSheet) -> list[Finding]:
    """Return a warning for each option that no usual rating has.

    A wall with no length gets no multiplier, and its limit may be raised to take in the whole record.
    """
    limits = DRIFT_LIMIT_RAD if sheet.length_mm else (DRIFT_LIMIT_RAD[0], max(sheet.drift_limit, DRIFT_LIMIT_RAD[1]))
    return [
        *_unusual("c0", sheet.c0, C0),
        *_unusual("alpha", sheet.alpha, ALPHA),
        *_unusual("drift_limit", sheet.drift_limit, limits, one_in),
        *_unusual("spec_drift", sheet.spec_drift, SPEC_DRIFT_RAD, one_in),
    ]


def judge_joint_options(sheet: JointSheet) -> list[Finding]:
    """Return a warning for each option that no usual rating has."""
    limit = _unusual("displacement_limit_mm", sheet.displacement_limit_mm, DISPLACEMENT_LIMIT_MM)
    return _unusual("alpha", sheet.alpha, ALPHA) + limit

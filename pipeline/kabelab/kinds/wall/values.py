"""Compute a wall's values from its sides. Linking does this again once a bare frame is subtracted."""

from dataclasses import replace
from functools import partial

from kabelab.kinds.wall.result import WallResult
from kabelab.methods.hysteresis.bilinear import eeep
from kabelab.methods.hysteresis.loops import ModelledSide, Sides
from kabelab.methods.hysteresis.relogging import Relogged
from kabelab.methods.hysteresis.steadiness import SidesOf, judge_steadiness, measure_steadiness
from kabelab.methods.wall.qa import judge_side
from kabelab.methods.wall.rating import SPEC_DRIFT_RAD, RatingRules
from kabelab.methods.wall.sides import load_rows, side_row, wall_p0
from kabelab_schemas.findings import Finding
from kabelab_schemas.results.wall import DriftBasis
from kabelab_schemas.sheets.wall.sheet import WallSheet


def rules_of(sheet: WallSheet) -> RatingRules:
    """Return the rules that a sheet rates its wall by. The specified drift defaults to that of its `loading`."""
    spec_drift = sheet.spec_drift or SPEC_DRIFT_RAD[sheet.loading or "tie_rod"]
    return RatingRules(sheet.drift_limit, spec_drift, sheet.c0, sheet.alpha, sheet.length_mm)


def with_sides(
    result: WallResult, sides: Sides, sheet: WallSheet, basis: DriftBasis
) -> tuple[WallResult, list[Finding]]:
    """Put each side's values into the result, and return it with the findings on the evaluated side."""
    rules = rules_of(sheet)
    side = sides.evaluated
    rows = {each.name: side_row(each, rules, basis) for each in sides.both}
    planned_end = max((level.drift for level in sheet.protocol), default=None)
    findings = judge_side(side, rows[side.name], rules, planned_end)
    eeep_end = eeep(side.envelope.x, side.envelope.load).end
    result = replace(result, sides=sides.thinned(), side_rows=tuple(rows.values()), loads=tuple(load_rows(sides)))
    return replace(result, eeep_end_rad=eeep_end), findings


def with_steadiness(
    result: WallResult, side: ModelledSide, sheet: WallSheet, relogged: Relogged, sides_of: SidesOf
) -> tuple[WallResult, list[Finding]]:
    """Add the ranges of the evaluated side's values. `sides_of` treats the other logs as the record itself was treated."""
    p0_of = partial(wall_p0, rules_of(sheet))
    steadiness = measure_steadiness(relogged, side, sheet.side, sides_of, p0_of)
    return replace(result, steadiness=steadiness), judge_steadiness(steadiness, "rad")

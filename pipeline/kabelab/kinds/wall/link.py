"""Link a wall to other tests: its bare frame, the soils of its models, and the ratios of its series."""

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from kabelab.estimates.calibrated import calibrated, own_ratio_caution
from kabelab.estimates.calibration import StrengthRatios
from kabelab.estimates.columns import ColumnEstimate
from kabelab.estimates.soils import FindSoil, NamedSoil, SoilDraws
from kabelab.estimates.walls import estimate_wall
from kabelab.kinds.compression.result import CompressionSoil
from kabelab.kinds.direct_shear.result import ShearSoil
from kabelab.kinds.kind import Other, Others, Peers, Reduced
from kabelab.kinds.wall.repair_effects import with_net_effects
from kabelab.kinds.wall.result import GaugeRows, Subtraction, WallResult
from kabelab.kinds.wall.values import rules_of, with_sides, with_steadiness
from kabelab.methods.hysteresis.envelope import Envelope
from kabelab.methods.hysteresis.loops import Sides
from kabelab.methods.soil.scatter import compression_draws, shear_draws
from kabelab.methods.wall.sides import wall_sides
from kabelab_schemas.findings import Finding, InputError, finding, refuse
from kabelab_schemas.results.table import SideName
from kabelab_schemas.results.wall import ColumnShareRow, DeformationRow
from kabelab_schemas.sheets.wall.sheet import WallSheet
from kabelab_schemas.text.terms import one_in

AS_FAR = 0.95  # a frame that was pushed this nearly as far as its wall covers it
_OF_THE_RATING = {
    "yield_irregular",
    "ended_early",
    "recovered",
    "unsteady",
    "coarse.between",
    "no_multiplier",
    "implausible.multiplier",
}


def is_of_the_rating(found: Finding) -> bool:
    """Whether a finding is about the rating, not the envelope.

    Those are judged again after a bare frame is subtracted.
    """
    return found.code in _OF_THE_RATING or found.key in _OF_THE_RATING


def _frame_for(side: SideName, own: Envelope, frame: Sides) -> Envelope:
    """Choose the frame's envelope for one side. A frame is alike both ways, so its longer side replaces a short one."""
    same_side = frame.envelopes.get(side)
    if same_side and same_side.end >= AS_FAR * own.end:
        return same_side
    return max(frame.envelopes.values(), key=lambda envelope: envelope.end)


def _net_sides(sheet: WallSheet, frame: Sides, gross: Mapping[SideName, Envelope], name: SideName | None) -> Sides:
    """Subtract the bare frame from each side. The side to evaluate is chosen before the subtraction."""
    rules = rules_of(sheet)
    net = {side: own.minus(_frame_for(side, own, frame)) for side, own in gross.items()}
    return wall_sides(net, rules, name or wall_sides(gross, rules, None).name)


def _without_frame(
    sheet: WallSheet, name: str, wall: WallResult, of_gross: list[Finding], others: Others
) -> tuple[WallResult, list[Finding]]:
    """Subtract the bare frame, and restate those of the wall's findings that rest on its values."""
    frame = others.find(name, WallResult)
    if frame is None or frame.result.sides is None or frame.result.subtraction:
        raise refuse("test_missing.bare_frame", name=name)
    assert wall.sides and wall.evaluated and frame.result.evaluated, "a sheet with a bare frame has an envelope"
    gross = wall.sides.envelopes
    net_sides = partial(_net_sides, sheet, frame.result.sides)
    try:
        sides = net_sides(gross, wall.sides.name)
    except InputError:
        raise refuse("no_result.bare_frame", name=frame.id) from None
    own = gross[sides.name]
    subtraction = Subtraction(own, _frame_for(sides.name, own, frame.result.sides), wall.sides)
    basis = wall.evaluated.drift_basis
    result, findings = with_sides(
        replace(wall, subtraction=subtraction, relogged=None, repairs=()), sides, sheet, basis
    )
    if wall.relogged:
        result, of_ranges = with_steadiness(result, sides.evaluated, sheet, wall.relogged, net_sides)
        findings += of_ranges
    if subtraction.frame.end < AS_FAR * min(subtraction.gross.end, sheet.drift_limit):
        findings.append(finding("ended_early.bare_frame", name=frame.id, end=one_in(subtraction.frame.end)))
    if subtraction.frame is not frame.result.sides.envelopes.get(sides.name):
        findings.append(finding("other_side.bare_frame", name=frame.id))
    if frame.result.evaluated.drift_basis != basis:
        findings.append(finding("implausible.basis", name=frame.id))
    standing = [found for found in of_gross if not is_of_the_rating(found)]
    standing = with_net_effects(sheet, standing, wall.repairs, lambda each: net_sides(each.envelopes, each.name))
    return result, standing + findings


def _named_soil(test: Other[CompressionSoil | ShearSoil]) -> NamedSoil:
    """Prepare a soil for the models. Its draws are seeded by its name, so they do not depend on the rest of the lab."""
    rng = np.random.default_rng(zlib.crc32(test.name.encode()))
    result = test.result
    soil = result.soil
    curve = None
    if isinstance(result, CompressionSoil):
        draws = compression_draws(rng, soil, [row for row in result.cylinders if not row.exclude])
        curve = (result.curve.x, result.curve.y) if result.curve else None
    else:
        draws = shear_draws(rng, [row for row in result.discs if not row.exclude])
    scatter = SoilDraws(**draws) if draws else None
    return NamedSoil(soil.method, soil.sigma_u_mpa, soil.e50_mpa, soil.phi_deg, soil.c_mpa, curve, scatter)


def _with_column_estimates(gauges: GaugeRows, estimates: Sequence[ColumnEstimate]) -> GaugeRows:
    """Puts each estimate in the row of its measured value, or in a row of its own."""
    if not estimates:
        return gauges
    shares = {(row.stage, row.column): row for row in gauges.shares}
    parts = {(row.stage, row.column, row.part): row for row in gauges.deformations}
    for each in estimates:
        key = (each.stage, each.column)
        share = shares.get(key) or ColumnShareRow(column=each.column, stage=each.stage, drift_rad=each.drift_rad)
        shares[key] = replace(share, share_estimate=each.share)
        for part, estimate_mm in each.deformations_mm.items():
            unmeasured = DeformationRow(column=each.column, stage=each.stage, part=part, drift_rad=each.drift_rad)
            parts[*key, part] = replace(parts.get((*key, part), unmeasured), estimate_mm=estimate_mm)
    from_left = [each.column for each in estimates]

    def order(row: ColumnShareRow | DeformationRow) -> tuple[float, str, int]:
        return row.drift_rad, row.stage, from_left.index(row.column)

    return replace(
        gauges, shares=tuple(sorted(shares.values(), key=order)), deformations=tuple(sorted(parts.values(), key=order))
    )


def soil_finder(others: Others) -> FindSoil:
    """Return a function that finds a soil among the lab's tests by name, preparing each only once."""

    @cache
    def find_soil(name: str) -> NamedSoil | None:
        test: Other[CompressionSoil | ShearSoil] | None = others.find(name, CompressionSoil, ShearSoil)
        return _named_soil(test) if test else None

    return find_soil


def _with_estimates(sheet: WallSheet, wall: WallResult, others: Others) -> WallResult:
    stages = {row.stage: row.drift_rad for row in wall.gauges.shares}
    stages |= {row.stage: row.drift_rad for row in wall.gauges.deformations}
    estimates = estimate_wall(
        sheet,
        soil_finder(others),
        rules=rules_of(sheet),
        evaluated=wall.values,
        sides=wall.side_rows,
        h_prime_mm=wall.h_prime_mm,
        column_stages=stages,
    )
    return replace(wall, estimates=estimates, gauges=_with_column_estimates(wall.gauges, estimates.columns))


def link(sheet: WallSheet, reduced: Reduced[WallResult], others: Others) -> Reduced[WallResult]:
    """Subtract the wall's bare frame and add its models' estimates, where the sheet asks for them."""
    wall = reduced.result
    findings = list(reduced.findings)
    if wall and sheet.bare_frame:
        wall, findings = _without_frame(sheet, sheet.bare_frame, wall, findings, others)
    if wall and sheet.all_models:
        wall = _with_estimates(sheet, wall, others)
        findings += wall.estimates.findings
    return replace(reduced, result=wall, findings=tuple(findings))


def _strength_ratios(walls: Mapping[str, WallResult]) -> StrengthRatios:
    return StrengthRatios({test_id: wall.estimates.ratios for test_id, wall in walls.items()})


def compare(test_id: str, sheet: WallSheet, linked: Reduced[WallResult], peers: Peers) -> Reduced[WallResult]:
    """Calibrate a wall's estimates on a series, and caution with the series' own ratios.

    Only a wall whose sheet names a series looks at one. Otherwise each new test would change every wall's page.
    """
    wall = linked.result
    own_series = None if sheet.series == WallSheet.model_fields["series"].default else sheet.series
    if wall is None or not any(model.calibrate_on or own_series for model in wall.estimates.models):
        return linked
    ratios_in = partial(peers.in_series, summarise=_strength_ratios)
    models = []
    findings = list(linked.findings)
    for plain in wall.estimates.models:
        model, doubts = calibrated(plain, test_id, ratios_in)
        models.append(model)
        findings += doubts
        if caution := own_ratio_caution(plain, plain.calibrate_on or own_series, ratios_in):
            if plain.type == "mud_wall":  # this caution takes the place of the one with the paper's ratio alone
                findings = [found for found in findings if found.key != "estimate_note.overestimates"]
            findings.append(caution)
    wall = replace(wall, estimates=replace(wall.estimates, models=tuple(models)))
    return replace(linked, result=wall, findings=tuple(findings))

"""Reduce one wall, from its log, its typed envelope or its `[measured]` values."""

from dataclasses import replace
from functools import partial
from typing import Any

from numpy.typing import NDArray

from kabelab.arrays import Points
from kabelab.inputs.records.cleaning import Cleaned
from kabelab.inputs.records.named_files import Inputs
from kabelab.inputs.records.record import Record
from kabelab.inputs.records.signs import UPLIFTS
from kabelab.kinds.kind import Reduced
from kabelab.kinds.shared.cyclic.record import (
    Envelopes,
    in_file,
    is_needed,
    record_exhibits,
    refused,
    while_gauged,
    with_typed_envelope,
)
from kabelab.kinds.shared.cyclic.spring import with_spring
from kabelab.kinds.wall.gauges import read_gauges
from kabelab.kinds.wall.record import Drifts, drifts_of, judge_drifts, read_wall
from kabelab.kinds.wall.repair_effects import key_results, repair_sides
from kabelab.kinds.wall.result import WallResult
from kabelab.kinds.wall.sheet_checks import judge_sheet
from kabelab.kinds.wall.values import rules_of, with_sides, with_steadiness
from kabelab.methods.hysteresis.loops import Loops, ModelledSide, Sides
from kabelab.methods.hysteresis.record_checks import judge_record
from kabelab.methods.hysteresis.relogging import relog
from kabelab.methods.hysteresis.same_record import load_spread
from kabelab.methods.wall.protocol import Amplitude, judge_protocol
from kabelab.methods.wall.qa import in_rad, judge_multiplier
from kabelab.methods.wall.rating import governing, rate
from kabelab.methods.wall.sides import LEAST_DRIFT_RAD, wall_loops, wall_sides
from kabelab.methods.wall.typed_results import judge_typed
from kabelab_schemas.findings import Finding, InputError, finding
from kabelab_schemas.results.wall import CRITERIA, DriftBasis, WallRow
from kabelab_schemas.sheets.wall.sheet import WallSheet
from kabelab_schemas.sheets.wall.typed_values import WallValues

BASIS: dict[str | None, DriftBasis] = {"tie_rod": "true", "fixed_base": "apparent"}


def _from_values(sheet: WallSheet, typed: WallValues) -> Reduced[WallResult]:
    rules = rules_of(sheet)
    numbers = {name: value for name, value in typed if isinstance(value, float)}
    known: dict[str, Any] = rate(numbers, rules)
    basis = typed.drift_basis or BASIS.get(sheet.loading)
    row = WallRow(side=typed.side, drift_basis=basis, lower_bound=typed.lower_bound, governs=governing(known), **known)
    findings = judge_typed(numbers, rules) + judge_multiplier(row.multiplier)
    if row.p_a_kn is None and row.multiplier is None:
        unknown = [column for column in CRITERIA.values() if column not in known]
        findings.append(finding("no_multiplier.criteria", unknown=", ".join(unknown)))
    return Reduced(WallResult(typed=row), tuple(findings))


def _sides(sheet: WallSheet, logged: Envelopes) -> tuple[Sides, list[Finding]]:
    rules = rules_of(sheet)
    return with_typed_envelope(
        logged, sheet.envelope, sheet.side, lambda envelopes, name: wall_sides(envelopes, rules, name), in_rad
    )


def _sides_of_record(sheet: WallSheet, record: Record) -> Sides:
    drifts = drifts_of(record, sheet)
    sides, _ = _sides(sheet, wall_loops(drifts.evaluated, drifts.load).envelopes)
    return sides


def _from_envelope(sheet: WallSheet) -> Reduced[WallResult]:
    sides, _ = _sides(sheet, {})
    result, findings = with_sides(WallResult(), sides, sheet, BASIS[sheet.loading])
    return Reduced(result, tuple(findings))


def _logged_curve(sheet: WallSheet, record: Record) -> Points:
    drifts = drifts_of(record, sheet)
    return Points(drifts.evaluated, drifts.load)


def _record_columns(drifts: Drifts, loops: Loops) -> dict[str, NDArray[Any]]:
    columns: dict[str, NDArray[Any]] = {
        "load_kn": loops.load,
        "drift_rad": loops.x,
        "apparent_drift_rad": drifts.apparent,
    }
    for role in ("top", "bottom", *UPLIFTS):
        if role in drifts.channels:
            columns[f"{role}_mm"] = drifts.channels[role]
    columns["cycle"] = loops.cycle_numbers()
    return columns


def _with_ranges(
    sheet: WallSheet, result: WallResult, loops: Loops, side: ModelledSide
) -> tuple[WallResult, list[Finding]]:
    rules = rules_of(sheet)
    relogged = relog(loops, side.name, LEAST_DRIFT_RAD)
    if sheet.bare_frame:
        result = replace(result, relogged=relogged)
    return with_steadiness(result, side, sheet, relogged, lambda envelopes, name: wall_sides(envelopes, rules, name))


def _from_record(sheet: WallSheet, cleaned: Cleaned) -> Reduced[WallResult]:
    files = cleaned.record.files
    drifts = drifts_of(cleaned.record, sheet)
    loops = while_gauged(wall_loops(drifts.evaluated, drifts.load), cleaned)
    sides, of_redrawing = _sides(sheet, loops.envelopes)
    side = sides.evaluated
    result, of_side = with_sides(WallResult(cycles=tuple(loops.cycles)), sides, sheet, drifts.basis)
    if not sheet.envelope:
        result, of_ranges = _with_ranges(sheet, result, loops, side)
        of_side += of_ranges
    if sheet.bare_frame:
        result = replace(result, repairs=repair_sides(cleaned, partial(_sides_of_record, sheet)))
    if sheet.repair and not sheet.envelope:
        cleaned = cleaned.needing(lambda stuck: is_needed(stuck, loops, side))
    plan = [Amplitude(level.drift, level.cycles) for level in sheet.protocol]
    gauged = read_gauges(sheet, drifts, loops, side)

    findings = [*cleaned.all_findings, *judge_drifts(drifts, sheet, files[0]), *of_redrawing]
    findings += in_file(of_side, None if sheet.envelope else files[-1])
    of_record = judge_record(loops, side, in_rad, cleaned.record.load.x)
    findings += in_file(of_record + judge_protocol(loops.halves, plan), files[0])
    findings += gauged.findings
    columns = _record_columns(drifts, loops) | gauged.columns
    exhibits = record_exhibits(cleaned, loops, columns, partial(_logged_curve, sheet))
    spread = tuple(load_spread(loops.load)) if sheet.replicates else ()
    return Reduced(replace(result, gauges=gauged.rows, load_spread=spread), tuple(findings), exhibits)


def _measured(sheet: WallSheet, inputs: Inputs) -> Reduced[WallResult]:
    if sheet.log:
        cleaned = read_wall(sheet, inputs, lambda record: key_results(sheet, _sides_of_record(sheet, record)))
        try:
            return _from_record(sheet, cleaned)
        except InputError as error:
            return refused(cleaned, error)
    if sheet.envelope:
        return _from_envelope(sheet)
    if sheet.measured:
        return _from_values(sheet, sheet.measured)
    return Reduced(WallResult())


def reduce(sheet: WallSheet, inputs: Inputs) -> Reduced[WallResult]:
    """Compute a wall's values and findings, then any fitted spring and the cracks in its photos."""
    try:
        reduced = _measured(sheet, inputs)
    except InputError as error:
        reduced = Reduced(None, tuple(error.findings))
    findings = [*judge_sheet(sheet), *reduced.findings]
    values = reduced.result.values if reduced.result else None
    if sheet.length_mm is None and values and values.multiplier is None:
        findings.append(finding("incomplete.length"))
    reduced = replace(reduced, findings=tuple(findings))
    if sheet.fit_spring:
        reduced = with_spring(reduced, "drift_rad", inputs, sheet.bare_frame)
    if sheet.photos and reduced.result:
        from kabelab.kinds.wall.photos import with_photos  # OpenCV is slow to import

        return with_photos(sheet, inputs, reduced, reduced.result)
    return reduced

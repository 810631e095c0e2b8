"""Reduce one joint, from its log or its typed envelope."""

from dataclasses import replace
from functools import partial
from typing import Any

from numpy.typing import NDArray

from kabelab.arrays import Points
from kabelab.inputs.records.cleaning import Cleaned, clean
from kabelab.inputs.records.effects import KeyResult
from kabelab.inputs.records.named_files import Inputs
from kabelab.inputs.records.read_record import read_record
from kabelab.inputs.records.record import Record
from kabelab.inputs.records.roles import Role
from kabelab.inputs.records.signs import load_and_main
from kabelab.kinds.joint.result import JointResult
from kabelab.kinds.joint.values import (
    in_mm,
    joint_p0,
    joint_row,
    joint_sides,
    judge_cycles,
    judge_side,
    without_consequences,
)
from kabelab.kinds.kind import Reduced
from kabelab.kinds.shared.cyclic.options import judge_joint_options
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
from kabelab.methods.hysteresis.bilinear import eeep
from kabelab.methods.hysteresis.cycles import dead_band, goes_both_ways, one_way_cycles, with_largest_loads
from kabelab.methods.hysteresis.loops import Loops, ModelledSide, Sides, take_apart
from kabelab.methods.hysteresis.record_checks import judge_record
from kabelab.methods.hysteresis.relogging import relog
from kabelab.methods.hysteresis.same_record import load_spread
from kabelab.methods.hysteresis.steadiness import Steadiness, judge_steadiness, measure_steadiness
from kabelab_schemas.findings import Finding, InputError
from kabelab_schemas.sheets.joint import JointSheet

LEAST_DISPLACEMENT_MM = 0.02  # two counts of a usual gauge: it must pass zero by this much to have changed sides
HARMLESS_SHIFT = 0.1  # of δy: as much as a gauge's rounding may do. Unlike a wall's, P0 does not rest on the origin


def _loops(record: Record) -> Loops:
    channels = record.channels()
    return take_apart(channels["displacement"], channels["load"], LEAST_DISPLACEMENT_MM)


def _with_cycles(loops: Loops, cleaned: Cleaned) -> Loops:
    """Give a record the cycles that a joint reports. Unlike a wall, it may be loaded and unloaded one way only."""
    cycles = loops.cycles
    if not goes_both_ways(cycles):
        cycles = one_way_cycles(loops.x, loops.load, dead_band(loops.x, loops.load, LEAST_DISPLACEMENT_MM))
    return while_gauged(replace(loops, cycles=[with_largest_loads(cycle, loops.load) for cycle in cycles]), cleaned)


def _key_results(sheet: JointSheet, record: Record) -> list[KeyResult]:
    sides, _ = _sides(sheet, _loops(record).envelopes)
    row = joint_row(sides.evaluated, sheet.alpha)
    return [
        KeyResult("P0", "kN", row.p0_kn),
        KeyResult("Pmax", "kN", row.p_max_kn),
        KeyResult("Py", "kN", row.p_y_kn),
        KeyResult("δy", "mm", row.disp_y_mm),
        KeyResult("K", "kN/mm", row.k_kn_per_mm),
        KeyResult("Pu", "kN", row.p_u_kn),
        KeyResult("δv", "mm", row.disp_v_mm),
        KeyResult("δu", "mm", row.disp_u_mm),
        KeyResult("μ", "", row.mu),
        KeyResult("Ds", "", row.ds),
    ]


def _sides(sheet: JointSheet, logged: Envelopes) -> tuple[Sides, list[Finding]]:
    return with_typed_envelope(logged, sheet.envelope, sheet.side, partial(joint_sides, sheet), in_mm)


def _result(sheet: JointSheet, sides: Sides) -> JointResult:
    rows = tuple(joint_row(side, sheet.alpha) for side in sides.both)
    envelope = sides.evaluated.envelope
    return JointResult(sides=sides.thinned(), side_rows=rows, eeep_end_mm=eeep(envelope.x, envelope.load).end)


def _logged_curve(record: Record) -> Points:
    channels = record.channels()
    return Points(channels["displacement"], channels["load"])


def _steadiness(sheet: JointSheet, loops: Loops, side: ModelledSide) -> Steadiness | None:
    if sheet.envelope:
        return None
    relogged = relog(loops, side.name, LEAST_DISPLACEMENT_MM)
    return measure_steadiness(relogged, side, sheet.side, partial(joint_sides, sheet), joint_p0)


def _from_record(sheet: JointSheet, cleaned: Cleaned) -> Reduced[JointResult]:
    files = cleaned.record.files
    loops = _loops(cleaned.record)
    sides, of_redrawing = _sides(sheet, loops.envelopes)
    side = sides.evaluated
    if sheet.repair and not sheet.envelope:
        cleaned = cleaned.needing(lambda stuck: is_needed(stuck, loops, side))
    findings = [*cleaned.all_findings, *of_redrawing]
    findings += in_file(judge_side(side, sheet.displacement_limit_mm), None if sheet.envelope else files[-1])
    steadiness = _steadiness(sheet, loops, side)
    findings += in_file(judge_steadiness(steadiness, "mm"), files[-1])
    findings += in_file(judge_record(loops, side, in_mm, cleaned.record.load.x, HARMLESS_SHIFT), files[0])
    loops = _with_cycles(loops, cleaned)
    findings += in_file(judge_cycles(loops.cycles), files[0])
    spread = tuple(load_spread(loops.load)) if sheet.replicates else ()
    columns: dict[str, NDArray[Any]] = {
        "load_kn": loops.load,
        "displacement_mm": loops.x,
        "cycle": loops.cycle_numbers(),
    }
    exhibits = record_exhibits(cleaned, loops, columns, _logged_curve)
    result = replace(_result(sheet, sides), cycles=tuple(loops.cycles), steadiness=steadiness, load_spread=spread)
    return Reduced(result, without_consequences(findings), exhibits)


def _measured(sheet: JointSheet, inputs: Inputs) -> Reduced[JointResult]:
    if not sheet.log:
        sides, _ = _sides(sheet, {})
        return Reduced(_result(sheet, sides), tuple(judge_side(sides.evaluated, sheet.displacement_limit_mm)))
    roles = [Role("load", "force", sheet.channels.load), Role("displacement", "length", sheet.channels.displacement)]
    record = read_record(sheet, roles, sheet.channels.time, inputs)
    cleaned = clean(record, sheet.repair, partial(_key_results, sheet), signs=load_and_main)
    try:
        return _from_record(sheet, cleaned)
    except InputError as error:
        return refused(cleaned, error)


def reduce(sheet: JointSheet, inputs: Inputs) -> Reduced[JointResult]:
    """Compute a joint's values and findings, and fit its spring if the sheet asks for one."""
    reduced = _measured(sheet, inputs)
    reduced = replace(reduced, findings=(*judge_joint_options(sheet), *reduced.findings))
    return with_spring(reduced, "displacement_mm", inputs) if sheet.fit_spring else reduced

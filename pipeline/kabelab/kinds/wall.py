"""A wall test: from its log, its typed envelope or its `[measured]` values."""

from dataclasses import replace
from typing import Any

import numpy as np

from kabelab.arrays import sketch
from kabelab.kinds.reduced import Reduced
from kabelab.kinds.wall_gauges import read_gauges
from kabelab.kinds.wall_record import drifts_of, judge_drifts, read_wall
from kabelab.kinds.wall_sheet import judge_sheet
from kabelab.kinds.wall_values import WallValues, rules_of, wall_values
from kabelab.records.cleaning import Stuck
from kabelab.records.inputs import Inputs
from kabelab.records.signs import UPLIFTS
from kabelab.wall.alike import load_spread
from kabelab.wall.envelope import Envelope, from_points
from kabelab.wall.evaluate import SIGNS, Loops, take_apart
from kabelab.wall.protocol import judge_protocol
from kabelab.wall.qa import judge_multiplier, judge_record, judge_redrawn
from kabelab.wall.rating import rate
from kabelab.wall.typed import judge_typed
from kabelab_schemas.findings import finding
from kabelab_schemas.sheets.wall import WallSheet
from kabelab_schemas.tables import CRITERIA


def _basis(sheet: WallSheet) -> str | None:
    return {"tie_rod": "true", "fixed_base": "apparent"}.get(sheet.loading or "")


def _typed_values(sheet: WallSheet, result: Reduced) -> None:
    typed = sheet.measured.model_dump(exclude_none=True) if sheet.measured else {}
    row = rate({"drift_basis": _basis(sheet)} | typed, rules_of(sheet))
    result.rows["walls"] = [row]
    numbers = {name: value for name, value in typed.items() if isinstance(value, float)}
    result.findings += judge_typed(numbers, rules_of(sheet))
    result.findings += judge_multiplier(row.get("multiplier"))
    if "p_a_kn" not in row and "multiplier" not in row:
        unknown = [column for column in CRITERIA.values() if column not in row]
        result.findings.append(finding("no_multiplier.criteria", unknown=", ".join(unknown)))


def _evaluate(
    sheet: WallSheet, envelopes: dict[str, Envelope], basis: str, file: str | None, result: Reduced
) -> WallValues:
    name: str | None = sheet.side
    if sheet.envelope:
        drift, load = np.array(sheet.envelope).T
        if drift.min() < 0:
            name = name or "negative"
        elif not name:  # magnitudes stand for the side that would have been evaluated
            name = wall_values(sheet, envelopes, basis, None).side.values["side"] if envelopes else "positive"
        redrawn = from_points(drift, load)
        if sheet.log:
            result.findings += judge_redrawn(redrawn, envelopes.get(str(name)))
        envelopes = envelopes | {str(name): redrawn}
    values = wall_values(sheet, envelopes, basis, name)
    result.rows |= values.rows
    result.detail |= values.detail
    result.findings += [replace(found, file=None if sheet.envelope else file) for found in values.findings]
    return values


def _is_needed(stuck: Stuck, loops: Loops, values: dict[str, Any]) -> bool:
    """Whether the load or the main gauge stuck on the evaluated side before δu."""
    sign, start = SIGNS[values["side"]], stuck.level.start
    reached = sign * loops.drift[start]
    if stuck.gauge.role.name == "load":
        return bool(sign * loops.load[start] > 0 and reached <= values["drift_u_rad"])
    return stuck.gauge.role.required and 0 < reached <= 1.05 * values["drift_u_rad"]


def _logged(sheet: WallSheet, inputs: Inputs, result: Reduced) -> None:
    clean = read_wall(sheet, inputs, result.findings)
    result.findings += clean.findings
    result.keep_traces(clean.traces)
    record = clean.record
    drifts = drifts_of(record, sheet)
    result.findings += judge_drifts(drifts, sheet, record.files[0])
    loops = take_apart(drifts.evaluated, drifts.load)
    side = _evaluate(sheet, loops.envelopes, drifts.basis, record.files[-1], result).side
    for stuck in clean.stuck:
        is_error = sheet.repair and not sheet.envelope and _is_needed(stuck, loops, side.values)
        result.findings.append(stuck.needed() if is_error else stuck.finding)
    findings = judge_record(loops.drift, loops.load, loops.halves, SIGNS[side.values["side"]], side.model)
    findings += judge_protocol(loops.halves, [(level.drift, level.cycles) for level in sheet.protocol])
    result.findings += [replace(found, file=record.files[0]) for found in findings]
    result.rows["cycles"] = [vars(cycle) for cycle in loops.cycles]
    time = {} if record.time_s is None else {"time_s": record.time_s}
    result.record = {"line": record.lines, **time, "load_kn": loops.load, "drift_rad": loops.drift}
    result.record["apparent_drift_rad"] = drifts.apparent
    result.record |= {
        f"{role}_mm": drifts.channels[role] for role in ("top", "bottom", *UPLIFTS) if role in drifts.channels
    }
    if clean.unrepaired:
        logged = drifts_of(clean.unrepaired, sheet)
        shown = sketch(logged.evaluated, logged.load, points=8000)
        result.drawings["as_logged"] = [dict(x=logged.evaluated[shown].tolist(), y=logged.load[shown].tolist())]
    read_gauges(sheet, drifts.channels, loops, side.values, result)


def reduce(sheet: WallSheet, inputs: Inputs, result: Reduced) -> None:
    result.findings += judge_sheet(sheet)
    if sheet.log:
        _logged(sheet, inputs, result)
    elif sheet.envelope:
        _evaluate(sheet, {}, _basis(sheet) or "true", None, result)
    elif sheet.measured:
        _typed_values(sheet, result)
    if sheet.log and sheet.replicates:
        result.detail["load_spread"] = load_spread(result.record["load_kn"])
    if sheet.length_mm is None and any(row.get("multiplier") is None for row in result.rows.get("walls", [])):
        result.findings.append(finding("incomplete.length"))
    if sheet.photos:
        from kabelab.kinds.photos import wall_photos  # OpenCV is slow to import

        wall_photos(sheet, inputs, result)

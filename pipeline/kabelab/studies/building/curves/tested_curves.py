"""The curve of a row that names a `test`: a wall's envelope, a set's mean, or an untested wall's model."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kabelab.arrays import Points
from kabelab.estimates.jobs import own_job
from kabelab.estimates.walls import knows_loading
from kabelab.kinds.linked_test import LinkedTest
from kabelab.kinds.wall.result import WallResult
from kabelab.kinds.wall.springs import side_factors
from kabelab.kinds.wall.values import rules_of
from kabelab.methods.storey.errors import CurveErrors, ModelRatios, model_errors
from kabelab.methods.storey.summing import DRIFTS_RAD, loads_at, reach_rad, summed
from kabelab.studies.building.curves.lab_sources import LabSources
from kabelab.studies.building.curves.modelled_curves import modelled
from kabelab.studies.building.curves.sourced_curve import CurveSource, SourcedCurve
from kabelab.studies.building.table.listed_wall import ListedWall
from kabelab_schemas.findings import Finding, InputError
from kabelab_schemas.results.wall import WallRow
from kabelab_schemas.sheets.wall.models import StandardSkeleton
from kabelab_schemas.sheets.wall.sheet import WallSheet
from kabelab_schemas.text.terms import one_in

NEARLY_ALIKE = 0.9  # a side that carried less than this share of the evaluated side is warned of
COLUMN_ROOM_MM = 300  # a wall's length is its clear width and a column, which is no wider than this


def _sheet(linked: LinkedTest) -> WallSheet:
    assert isinstance(linked.test.sheet, WallSheet), "only walls are looked up"
    return linked.test.sheet


def _typed_curve(values: WallRow, sheet: WallSheet) -> Points | None:
    """Join the points that typed results give, and stay under Pu. Up to its peak, an envelope bulges above such lines.

    Their elasto-plastic curve would be unsafe: it may pass a quarter above the load that was measured at 1/120.
    """
    if not (values.drift_v_rad and values.drift_u_rad and values.p_u_kn):
        return None
    end_rad = values.drift_u_rad
    peak_kn = values.p_max_kn or values.p_peak_kn or values.p_u_kn
    spec_rad = rules_of(sheet).spec_drift if knows_loading(sheet) else None
    early = [(values.drift_y_rad, values.p_y_kn), (spec_rad, values.p_spec_kn)]
    rising = {x: load for x, load in early if x and load and x < end_rad} or {values.drift_v_rad: values.p_u_kn}
    peak_rad = min(values.drift_at_p_max_rad or end_rad, end_rad)
    points = {0.0: 0.0, peak_rad: peak_kn, end_rad: peak_kn} | rising
    drift, load = np.array(sorted(points.items())).T
    level_kn = min(values.p_u_kn, peak_kn)
    levels_at = np.interp(level_kn, np.maximum.accumulate(load), drift)
    corners = np.union1d(drift, [levels_at])
    return Points(corners, np.minimum(np.interp(corners, drift, load), level_kn))


def _measured(linked: LinkedTest) -> Points | None:
    """Return the evaluated envelope, or the curve of typed results, if there is either."""
    wall: WallResult = linked.result
    if wall.sides:
        envelope = wall.sides.evaluated.envelope
        return Points(envelope.x, envelope.load)
    return _typed_curve(wall.values, _sheet(linked)) if wall.values else None


def _doubts(row: ListedWall, linked: LinkedTest) -> list[Finding]:
    """Say where a wall of the lab may not stand for the row's."""
    wall: WallResult = linked.result
    sheet = _sheet(linked)
    name = linked.test.id
    findings = []
    width = row.numbers.get("width_mm")
    if width and sheet.length_mm and not 0 <= sheet.length_mm - width <= COLUMN_ROOM_MM:
        findings.append(row.says("implausible.walls_test_length", name=name, width=width, length=sheet.length_mm))
    elif row.numbers.keys() - {"count", "height_mm", "storey_height_mm"}:
        findings.append(row.says("estimate_note.walls_unscaled", name=name))
    if wall.sides and (share := min(side_factors(wall.sides))) < NEARLY_ALIKE:
        findings.append(row.says("implausible.walls_other_side", name=name, share=share))
    if wall.subtraction:
        findings.append(row.says("estimate_note.walls_net", name=name))
    return findings


def _of_model(row: ListedWall, linked: LinkedTest, lab: LabSources) -> SourcedCurve:
    """Take a wall's first model. Where the wall was tested and carried less, scale it down to the measured peak."""
    sheet = _sheet(linked)
    name = linked.test.id
    if not sheet.all_models:
        raise InputError(row.says("sheet_invalid.walls_no_curve", name=name))
    model = sheet.all_models[0]
    if isinstance(model, StandardSkeleton) and model.panel == "small":
        raise InputError(row.says("sheet_invalid.walls_panel_test", name=name))
    job = own_job(model, sheet)
    found = modelled(replace(job, calibrate_on=row.words.get("calibrate_on", job.calibrate_on)), lab)
    if not len(found.estimate.drift_rad):
        raise InputError(row.says("sheet_invalid.walls_no_curve", name=name))
    curve = Points(found.estimate.drift_rad, found.estimate.load_kn)
    errors = found.errors
    findings = [*map(row.own, found.findings), *_doubts(row, linked)]
    if values := linked.values:
        factor = min(1, (values.p_peak_kn or values.p_max_kn or np.inf) / curve.y.max())
        curve = Points(curve.x, factor * curve.y)
        if errors:  # they are of the model's own curve
            errors = CurveErrors(errors.strength / factor, errors.stiffness / factor)
        findings.append(row.says("missing_values.walls_no_envelope", name=name, factor=factor))
    source = CurveSource(found.method, found.validation, name, (name, *linked.uses))
    return SourcedCurve(
        rows=[row],
        source=source,
        in_storey=curve,
        alone=[curve],
        errors=errors,
        assumed=found.assumed,
        findings=findings,
    )


def _of_test(row: ListedWall, linked: LinkedTest, lab: LabSources) -> SourcedCurve:
    name = linked.test.id
    if linked.result is None:
        raise InputError(row.says("sheet_invalid.walls_failed", name=name))
    curve = _measured(linked)
    if curve is None:
        return _of_model(row, linked, lab)
    source = CurveSource("envelope" if linked.result.sides else "typed_results", "measured", name, (name,))
    return SourcedCurve(rows=[row], source=source, in_storey=curve, alone=[curve], findings=_doubts(row, linked))


def _over_mean(loads: Sequence[float]) -> list[float]:
    return [load * len(loads) / sum(loads) for load in loads]


def _of_set(row: ListedWall, members: Sequence[LinkedTest]) -> SourcedCurve:
    """Average a set's curves. Their scatter, in the peak and in the load at the first drift, tells the error."""
    curves = []
    findings = []
    for each in members:
        if each.result is None:
            raise InputError(row.says("sheet_invalid.walls_failed", name=each.test.id))
        if (curve := _measured(each)) is None:
            raise InputError(row.says("sheet_invalid.walls_no_curve", name=each.test.id))
        curves.append(curve)
        findings += _doubts(row, each)
    furthest = max(float(curve.x[-1]) for curve in curves)
    for each, curve in zip(members, curves, strict=True):
        if reach_rad(curve) < min(furthest, DRIFTS_RAD[-1]):
            findings.append(row.says("ended_early.walls_member", name=each.test.id, end=one_in(curve.x[-1])))
    mean = summed(curves, [1 / len(curves)] * len(curves), furthest)
    peaks = [float(curve.y.max()) for curve in curves]
    firsts = [load for curve in curves if (load := loads_at(curve, DRIFTS_RAD)[0]) > 0]
    ratios = ModelRatios(_over_mean(peaks), _over_mean(firsts))
    name = row.words["test"]
    return SourcedCurve(
        rows=[row],
        source=CurveSource("set", "measured", name, tuple(each.test.id for each in members)),
        in_storey=mean,
        alone=[mean],
        errors=model_errors(ratios, f"set {members[0].test.id}"),
        findings=findings,
    )


def tested_curve(row: ListedWall, lab: LabSources) -> SourcedCurve:
    """Return the curve of the wall or the set that a row names. Raises InputError if there is none."""
    name = row.words["test"]
    if tests := lab.named(name, WallResult):
        return _of_test(row, tests[0], lab)
    if members := lab.members_of(name):
        return _of_set(row, members)
    raise InputError(row.says("sheet_invalid.walls_no_test", name=name, nearest=lab.nearest("test", name)))

"""An unconfined compression test: its specimens, and the soil that they give."""

import math
import re

from kabelab.arrays import Floats, cov
from kabelab.kinds.reduced import Reduced
from kabelab.kinds.soil_checks import records, sets, sizes, typed
from kabelab.kinds.specimens import Bench, known, mean, mix_rows, sources, typed_soil
from kabelab.records.cleaning import Figure
from kabelab.records.inputs import Inputs
from kabelab.records.record import Record
from kabelab.records.roles import Role
from kabelab.soil.averaging import FULL_SET, kept_specimens, mean_curve
from kabelab.soil.compression import CompressionResult, evaluate_compression, strain_rate_pct_per_min
from kabelab.soil.strength import cohesion_mpa, friction_angle_deg
from kabelab_schemas.findings import Finding, finding, refuse
from kabelab_schemas.sheets.soil import CompressionSheet, Cylinder
from kabelab_schemas.tables import Row

RATE_PCT_PER_MIN = (0.5, 2.0)  # half and twice the method's rate
SCATTER = 0.2  # the CoV of σu; all but one of Ochi's houses have less
FRICTIONLESS_DEG = 45  # the plane of a soil with φ = 0
FLAT_PLANE_DEG = 40  # flatter than a ductile soil explains
MIDDLE_COAT = re.compile("中塗|middle|nakanuri", re.IGNORECASE)
MIDDLE_COAT_MPA = 0.55  # what a middle coat should reach
FLOW_MM = (125, 145)  # the workable 135 ± 10 mm
TOE_ALLOWANCE = 1.2  # the strain limit counts from the end of the toe, so it needs more travel than its own
# Means that a cylinder may have no part in: the column of their count, and the finding if some are missing.
PARTIAL_MEANS = {
    "e50_mpa": ("n_e50", "few_specimens.e50"),
    "phi_deg": ("n_phi", "few_specimens.angles"),
    "density_g_cm3": ("n_density", "few_specimens.density"),
}
Curves = dict[str, tuple[Floats, Floats]]


def _strength(specimen: Cylinder, area: float, sheet: CompressionSheet, bench: Bench, curves: Curves) -> Row:
    findings = bench.result.findings
    if specimen.peak_load_kn is not None:
        return dict(sigma_u_mpa=abs(specimen.peak_load_kn) * 1000 / area)
    roles = [
        Role(role, quantity, sources(role, specimen.channels, sheet.channels))
        for role, quantity in (("load", "force"), ("displacement", "length"))
    ]

    def evaluated(record: Record) -> CompressionResult:
        channels = record.channels()
        return evaluate_compression(
            channels["load"],
            channels["displacement"],
            area_mm2=area,
            height_mm=specimen.height_mm,
            strain_limit=sheet.strain_limit,
            area_correction=sheet.area_correction,
            origin_correction=sheet.origin_correction,
        )

    def outcome(record: Record) -> list[Figure]:
        test = evaluated(record)
        return [Figure("σu", "MPa", test.sigma_u_mpa), Figure("E50", "MPa", test.e50_mpa)]

    needed_mm = TOE_ALLOWANCE * sheet.strain_limit * specimen.height_mm
    record = bench.record(specimen, roles, outcome, needed_mm, sources("time", specimen.channels, sheet.channels))
    trace = records.Trace.of(specimen.id, record, "load")
    findings += records.check_start(trace, records.CYLINDER_START)
    findings += records.check_one_specimen(trace)
    if not sheet.origin_correction:
        findings += records.check_cylinder_slack(trace)
    try:
        test = evaluated(record)
    except ValueError:
        raise refuse("no_result.specimen", file=record.files[0], specimen=specimen.id) from None
    findings += records.check_cylinder_end(trace, test, sheet.strain_limit)
    rate = None if record.time_s is None else strain_rate_pct_per_min(test, record.time_s)
    if rate is not None and not RATE_PCT_PER_MIN[0] <= round(rate, 2) <= RATE_PCT_PER_MIN[1]:
        findings.append(trace.whole("strain_rate.specimen", rate=rate))
    curves[specimen.id] = test.strain, test.stress_mpa
    bench.keep(specimen, line=record.lines[test.rows], strain=test.strain, stress_mpa=test.stress_mpa)
    return dict(sigma_u_mpa=test.sigma_u_mpa, strain_at_peak=test.strain_at_peak, e50_mpa=test.e50_mpa)


def _plane(specimen: Cylinder, bench: Bench) -> Row:
    angle = specimen.failure_angle_deg
    source = str(specimen.failure or "typed")
    seen: Row = {}
    if specimen.photo:
        from kabelab.kinds.photos import cylinder_angle  # OpenCV is slow to import

        seen = cylinder_angle(specimen, bench.inputs, bench.result)
    if angle is None and not specimen.failure:
        if not seen:
            return {}
        angle = seen["photo_angle_deg"]
        source = "photo"
    if angle is not None and angle < FLAT_PLANE_DEG:
        bench.result.findings.append(finding("out_of_range.flat_plane", specimen=specimen.id, angle=angle))
    elif angle is None or angle < FRICTIONLESS_DEG:
        bench.result.findings.append(finding("ductile.specimen", specimen=specimen.id))
    return seen | dict(failure_angle_deg=angle, phi_deg=friction_angle_deg(angle or 0), angle_source=source)


def _area_mm2(specimen: Cylinder) -> float:
    if specimen.diameter_mm:
        return math.pi * specimen.diameter_mm**2 / 4
    return (specimen.width_mm or 0) * (specimen.depth_mm or 0)


def _specimen(specimen: Cylinder, sheet: CompressionSheet, bench: Bench, curves: Curves) -> Row:
    bench.result.findings += sizes.check_cylinder_shape(specimen)
    area = _area_mm2(specimen)
    row = _plane(specimen, bench)
    if specimen.mass_g:
        row["density_g_cm3"] = specimen.mass_g * 1000 / (area * specimen.height_mm)
    if specimen.log or specimen.readings or specimen.peak_load_kn is not None:
        row |= _strength(specimen, area, sheet, bench, curves)
        if "phi_deg" in row:
            row["c_mpa"] = cohesion_mpa(row["sigma_u_mpa"], row["phi_deg"])
    return row


def _curve_rows(kept: list[Row], curves: Curves) -> list[Row]:
    own_curves = [curves[row["specimen_id"]] for row in kept if row["specimen_id"] in curves]
    if not own_curves:
        return []
    strain, stress = mean_curve(own_curves)
    return [dict(strain=x, stress_mpa=y) for x, y in zip(strain.tolist(), stress.tolist(), strict=True)]


def _constants(counted: list[Row], kept: list[Row], findings: list[Finding]) -> Row:
    """Means over the kept cylinders, how many each rests on, and CoVs over all that are counted."""
    soil: Row = dict(n=len(counted), n_sigma_u=len(kept))
    for name in ("sigma_u_mpa", "e50_mpa", "c_mpa", "phi_deg", "density_g_cm3"):
        soil[name] = mean(kept, name)
    for name, (count_column, key) in PARTIAL_MEANS.items():
        having = len(known(kept, name))
        soil[count_column] = having
        findings += sets.check_count(key, used=len(kept), having=having, given=len(known(counted, name)))
    soil["sigma_u_cov"] = cov(known(counted, "sigma_u_mpa"))
    soil["c_cov"] = cov(known(counted, "c_mpa"))
    soil["phi_cov"] = cov(known(counted, "phi_deg"))
    return soil


def _soil(sheet: CompressionSheet, inputs: Inputs, result: Reduced) -> Row:
    bench = Bench(sheet, inputs, result)
    curves = Curves()
    specimens = sheet.specimens or []
    rows = list(bench.rows(specimens, lambda specimen: _specimen(specimen, sheet, bench, curves)))
    result.findings += sizes.check_fellows(bench.measures, sizes.CYLINDERS)
    if result.failed:
        return {}
    counted = [row for row in rows if not row["exclude"]]
    kept = [counted[at] for at in kept_specimens(known(counted, "sigma_u_mpa"), sheet.trim)]
    kept_ids = {row["specimen_id"] for row in kept}
    result.rows["compression_specimens"] = [row | dict(used=row["specimen_id"] in kept_ids) for row in rows]
    if points := _curve_rows(kept, curves):
        result.rows["soil_curves"] = points
    if len(counted) < FULL_SET:
        result.findings.append(finding("few_specimens.compression", count=len(counted)))
    return _constants(counted, kept, result.findings)


def _check_soil(sheet: CompressionSheet, sigma_u: float | None, sigma_u_cov: float | None) -> list[Finding]:
    found = []
    if sigma_u_cov and sigma_u_cov > SCATTER:
        found.append(finding("scatter.strength", cov=sigma_u_cov))
    if sigma_u and sigma_u < MIDDLE_COAT_MPA and MIDDLE_COAT.search(sheet.coat or ""):
        found.append(finding("out_of_range.middle_coat", sigma_u=sigma_u))
    if sheet.flow_mm and not FLOW_MM[0] <= sheet.flow_mm <= FLOW_MM[1]:
        found.append(finding("out_of_range.flow", flow=sheet.flow_mm))
    return found


def reduce(sheet: CompressionSheet, inputs: Inputs, result: Reduced) -> None:
    result.findings += typed.check_compression_keys(sheet)
    result.findings += typed.check_mix(sheet.mix)
    soil = typed_soil(sheet, result) if sheet.measured else _soil(sheet, inputs, result)
    result.rows |= dict(soils=[soil | dict(method="compression")], mixes=mix_rows(sheet))
    result.findings += _check_soil(sheet, soil.get("sigma_u_mpa"), soil.get("sigma_u_cov"))

"""An unconfined compression test: its specimens, and the soil that they give."""

import math
import re

from kabelab.arrays import Floats, cov
from kabelab.kinds.inputs import Inputs
from kabelab.kinds.reduced import Reduced
from kabelab.kinds.roles import Role
from kabelab.kinds.specimens import Bench, known, mean, mix_rows, sources, typed_soil
from kabelab.soil.averaging import FULL_SET, kept_specimens, mean_curve
from kabelab.soil.compression import evaluate_compression, strain_rate_pct_per_min
from kabelab.soil.strength import cohesion_mpa, friction_angle_deg
from kabelab_schemas.findings import finding, refuse
from kabelab_schemas.sheets.soil import CompressionSheet, Cylinder
from kabelab_schemas.tables import Row

RATE_PCT_PER_MIN = (0.5, 2.0)
SCATTER = 0.2
FLAT_PLANE_DEG = 40
MIDDLE_COAT_MPA = 0.55
FLOW_MM = (125, 145)
Curves = dict[str, tuple[Floats, Floats]]


def _strength(specimen: Cylinder, area: float, sheet: CompressionSheet, bench: Bench, curves: Curves) -> Row:
    findings = bench.result.findings
    if specimen.peak_load_kn is not None:
        return dict(sigma_u_mpa=abs(specimen.peak_load_kn) * 1000 / area)
    roles = [
        Role(role, quantity, sources(role, specimen.channels, sheet.channels))
        for role, quantity in (("load", "force"), ("displacement", "length"))
    ]
    record = bench.record(
        specimen,
        roles,
        sources("time", specimen.channels, sheet.channels),
        1.2 * sheet.strain_limit * specimen.height_mm,
    )
    channels, file = record.channels(), record.files[0]
    try:
        test = evaluate_compression(
            channels["load"], channels["displacement"], area_mm2=area, height_mm=specimen.height_mm,
            strain_limit=sheet.strain_limit, area_correction=sheet.area_correction, origin_correction=sheet.origin_correction,
        )  # fmt: skip
    except ValueError:
        raise refuse("no_result.specimen", file=file, specimen=specimen.id) from None
    if not test.complete:
        findings.append(finding("ended_early.specimen", file=file, specimen=specimen.id))
    rate = None if record.time_s is None else strain_rate_pct_per_min(test, record.time_s)
    if rate is not None and not RATE_PCT_PER_MIN[0] <= round(rate, 2) <= RATE_PCT_PER_MIN[1]:
        findings.append(finding("strain_rate.specimen", file=file, specimen=specimen.id, rate=rate))
    curves[specimen.id] = test.strain, test.stress_mpa
    bench.keep(specimen, line=record.lines[test.rows], strain=test.strain, stress_mpa=test.stress_mpa)
    return dict(sigma_u_mpa=test.sigma_u_mpa, strain_at_peak=test.strain_at_peak, e50_mpa=test.e50_mpa)


def _plane(specimen: Cylinder, bench: Bench) -> Row:
    angle, source = specimen.failure_angle_deg, str(specimen.failure or "typed")
    seen: Row = {}
    if specimen.photo:
        from kabelab.kinds.photos import cylinder_angle  # OpenCV is slow to import

        seen = cylinder_angle(specimen, bench.inputs, bench.result)
    if angle is None and not specimen.failure:
        if not seen:
            return {}
        angle, source = seen["photo_angle_deg"], "photo"
    if angle is not None and angle < FLAT_PLANE_DEG:
        bench.result.findings.append(finding("out_of_range.flat_plane", specimen=specimen.id, angle=angle))
    elif angle is None or angle < 45:
        bench.result.findings.append(finding("ductile.specimen", specimen=specimen.id))
    return seen | dict(failure_angle_deg=angle, phi_deg=friction_angle_deg(angle or 0), angle_source=source)


def _specimen(specimen: Cylinder, sheet: CompressionSheet, bench: Bench, curves: Curves) -> Row:
    diameter = specimen.diameter_mm
    area = math.pi * diameter**2 / 4 if diameter else (specimen.width_mm or 0) * (specimen.depth_mm or 0)
    row = _plane(specimen, bench)
    if specimen.mass_g:
        row["density_g_cm3"] = specimen.mass_g * 1000 / (area * specimen.height_mm)
    if specimen.log or specimen.readings or specimen.peak_load_kn is not None:
        row |= _strength(specimen, area, sheet, bench, curves)
        if "phi_deg" in row:
            row["c_mpa"] = cohesion_mpa(row["sigma_u_mpa"], row["phi_deg"])
    return row


def _soil(sheet: CompressionSheet, inputs: Inputs, result: Reduced) -> Row:
    bench, curves = Bench(sheet, inputs, result), Curves()
    rows = list(bench.rows(sheet.specimens or [], lambda specimen: _specimen(specimen, sheet, bench, curves)))
    if result.failed:
        return {}
    counted = [row for row in rows if not row["exclude"]]
    kept = [counted[at] for at in kept_specimens(known(counted, "sigma_u_mpa"), sheet.trim)]
    result.rows["compression_specimens"] = [row | dict(used=row in kept) for row in rows]
    if drawn := [curves[row["specimen_id"]] for row in kept if row["specimen_id"] in curves]:
        result.rows["soil_curves"] = [
            dict(strain=x, stress_mpa=y) for x, y in zip(*(a.tolist() for a in mean_curve(drawn)), strict=True)
        ]
    if len(counted) < FULL_SET:
        result.findings.append(finding("few_specimens.compression", count=len(counted)))
    soil = {name: mean(kept, name) for name in ("sigma_u_mpa", "e50_mpa", "c_mpa", "phi_deg", "density_g_cm3")}
    scatter = {"sigma_u_cov": "sigma_u_mpa", "c_cov": "c_mpa", "phi_cov": "phi_deg"}
    return soil | {name: cov(known(counted, column)) for name, column in scatter.items()} | dict(n=len(counted))


def reduce(sheet: CompressionSheet, inputs: Inputs, result: Reduced) -> None:
    soil = typed_soil(sheet, result) if sheet.measured else _soil(sheet, inputs, result)
    result.rows |= dict(soils=[soil | dict(method="compression")], mixes=mix_rows(sheet))
    if (soil.get("sigma_u_cov") or 0) > SCATTER:
        result.findings.append(finding("scatter.strength", cov=soil["sigma_u_cov"]))
    if re.search("(?i)中塗|middle|nakanuri", sheet.coat or "") and (soil.get("sigma_u_mpa") or 1) < MIDDLE_COAT_MPA:
        result.findings.append(finding("out_of_range.middle_coat", sigma_u=soil["sigma_u_mpa"]))
    if sheet.flow_mm and not FLOW_MM[0] <= sheet.flow_mm <= FLOW_MM[1]:
        result.findings.append(finding("out_of_range.flow", flow=sheet.flow_mm))

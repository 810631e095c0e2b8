"""One cylinder: its strength, its stiffness and its failure plane."""

import math
from dataclasses import replace

import numpy as np

from kabelab.arrays import Points, sketched
from kabelab.inputs.records.effects import KeyResult
from kabelab.inputs.records.named_files import Inputs
from kabelab.inputs.records.record import Record
from kabelab.inputs.records.roles import Role
from kabelab.kinds.shared.soil import record_checks
from kabelab.kinds.shared.soil.size_checks import check_cylinder_shape
from kabelab.kinds.shared.soil.specimens import Tested, clean_specimen, read_specimen, sources, with_stand_in
from kabelab.methods.soil.compression import CompressionResult, evaluate_compression, strain_rate_pct_per_min
from kabelab.methods.soil.strength import cohesion_mpa, friction_angle_deg
from kabelab.output.exhibits import SPECIMEN_POINTS, Exhibits
from kabelab_schemas.findings import Finding, InputError, finding
from kabelab_schemas.results.soil import CylinderRow
from kabelab_schemas.sheets.soil import CompressionSheet, Cylinder

RATE_PCT_PER_MIN = (0.5, 2.0)  # half and twice the method's rate
FRICTIONLESS_DEG = 45  # the plane of a soil with φ = 0
FLAT_PLANE_DEG = 40  # flatter than a ductile soil explains
TOE_ALLOWANCE = 1.2  # the strain limit counts from the end of the toe, so it needs more travel than its own


def _area_mm2(specimen: Cylinder) -> float:
    if specimen.diameter_mm:
        return math.pi * specimen.diameter_mm**2 / 4
    return (specimen.width_mm or 0) * (specimen.depth_mm or 0)


def _judge_plane(row: CylinderRow) -> list[Finding]:
    angle = row.failure_angle_deg
    if angle is not None and angle < FLAT_PLANE_DEG:
        return [finding("out_of_range.flat_plane", specimen=row.specimen_id, angle=angle)]
    if angle is None or angle < FRICTIONLESS_DEG:
        return [finding("ductile.specimen", specimen=row.specimen_id)]
    return []


def _with_plane(specimen: Cylinder, inputs: Inputs) -> Tested[CylinderRow]:
    """Start a cylinder's row with its failure plane and φ. A typed angle or barrelling wins over the photo, and a line
    that a person drew wins over the one found.
    """
    row = CylinderRow(specimen_id=specimen.id, exclude=specimen.exclude)
    findings = check_cylinder_shape(specimen)
    exhibits = Exhibits()
    drawn_deg = None
    if specimen.photo:
        from kabelab.kinds.compression.photo import plane_in_photo  # OpenCV is slow to import

        shot = plane_in_photo(specimen, specimen.photo, inputs)
        findings += shot.findings
        exhibits = Exhibits(photos=shot.shown)
        if shot.value:
            drawn_deg = shot.value.drawn_deg
            if plane := shot.value.found:
                row = replace(row, photo_angle_deg=plane.angle_deg, photo_angle_sd_deg=plane.sd_deg)
    if specimen.failure:
        row = replace(row, angle_source="barrel")
    elif specimen.failure_angle_deg is not None:
        row = replace(row, angle_source="typed", failure_angle_deg=specimen.failure_angle_deg)
    elif drawn_deg is not None:
        row = replace(row, angle_source="drawn", failure_angle_deg=drawn_deg)
    elif row.photo_angle_deg is not None:
        row = replace(row, angle_source="photo", failure_angle_deg=row.photo_angle_deg)
    if row.angle_source:
        row = replace(row, phi_deg=friction_angle_deg(row.failure_angle_deg or 0))
        findings += _judge_plane(row)
    return Tested(specimen, row, tuple(findings), exhibits)


def _evaluated(record: Record, specimen: Cylinder, sheet: CompressionSheet) -> CompressionResult:
    channels = record.channels()
    return evaluate_compression(
        channels["load"],
        channels["displacement"],
        area_mm2=_area_mm2(specimen),
        height_mm=specimen.height_mm,
        strain_limit=sheet.strain_limit,
        area_correction=sheet.area_correction and not record.has_stand_in("load"),  # the machine has seen to it
        origin_correction=sheet.origin_correction,
    )


def _judge_rate(loading: record_checks.Loading, test: CompressionResult) -> list[Finding]:
    time_s = loading.record.time_s
    rate = None if time_s is None else strain_rate_pct_per_min(test, time_s)
    if rate is None or RATE_PCT_PER_MIN[0] <= round(rate, 2) <= RATE_PCT_PER_MIN[1]:
        return []
    return [loading.whole("strain_rate.specimen", rate=rate)]


def _with_record(
    tested: Tested[CylinderRow], specimen: Cylinder, sheet: CompressionSheet, inputs: Inputs
) -> tuple[Tested[CylinderRow], Points | None]:
    def results(record: Record) -> list[KeyResult]:
        test = _evaluated(record, specimen, sheet)
        return [KeyResult("σu", "MPa", test.sigma_u_mpa), KeyResult("E50", "MPa", test.e50_mpa)]

    named = specimen.channels, sheet.channels
    roles = [
        with_stand_in(Role("load", "force", None), "stress", _area_mm2(specimen) / 1000, *named),
        with_stand_in(Role("displacement", "length", None), "strain", specimen.height_mm, *named),
    ]
    read = read_specimen(specimen, roles, sources("time", *named), inputs)
    needed_mm = TOE_ALLOWANCE * sheet.strain_limit * specimen.height_mm
    cleaned = clean_specimen(specimen, read, sheet.repair, results, needed_mm)
    record = cleaned.record
    loading = record_checks.Loading.of(specimen.id, record, "load")
    findings = [*tested.findings, *cleaned.all_findings]
    findings += record_checks.check_start(loading, record_checks.CYLINDER_START)
    findings += record_checks.check_one_specimen(loading)
    if not sheet.origin_correction:
        findings += record_checks.check_cylinder_slack(loading)
    exhibits = replace(tested.exhibits, traces=tuple(cleaned.traces))
    try:
        test = _evaluated(record, specimen, sheet)
    except ValueError:
        findings.append(loading.whole("no_result.specimen"))
        return Tested(specimen, tested.row, tuple(findings), exhibits, read), None
    findings += record_checks.check_cylinder_end(loading, test, sheet.strain_limit)
    findings += _judge_rate(loading, test)

    columns = dict(
        specimen_id=np.full(len(test.rows), specimen.id),
        line=record.lines[test.rows],
        strain=test.strain,
        stress_mpa=test.stress_mpa,
    )
    drawn = sketched(test.strain, test.stress_mpa, SPECIMEN_POINTS)
    exhibits = replace(exhibits, record=columns, specimen_curves={specimen.id: drawn})
    row = replace(tested.row, sigma_u_mpa=test.sigma_u_mpa, strain_at_peak=test.strain_at_peak, e50_mpa=test.e50_mpa)
    return Tested(specimen, row, tuple(findings), exhibits, read), Points(test.strain, test.stress_mpa)


def reduce_cylinder(
    specimen: Cylinder, sheet: CompressionSheet, inputs: Inputs
) -> tuple[Tested[CylinderRow], Points | None]:
    """Return a cylinder's results, and its stress-strain curve if it has a record. Bad input becomes a finding."""
    tested = _with_plane(specimen, inputs)
    area = _area_mm2(specimen)
    curve = None
    if specimen.log or specimen.readings:
        try:
            tested, curve = _with_record(tested, specimen, sheet, inputs)
        except InputError as error:
            tested = replace(tested, findings=(*tested.findings, *error.findings))
    row = tested.row
    if specimen.peak_load_kn is not None:
        row = replace(row, sigma_u_mpa=abs(specimen.peak_load_kn) * 1000 / area)
    if specimen.mass_g:
        row = replace(row, density_g_cm3=specimen.mass_g * 1000 / (area * specimen.height_mm))
    if row.sigma_u_mpa is not None and row.phi_deg is not None:
        row = replace(row, c_mpa=cohesion_mpa(row.sigma_u_mpa, row.phi_deg))
    return replace(tested, row=row), curve

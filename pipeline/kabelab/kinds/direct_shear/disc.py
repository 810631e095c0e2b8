"""One disc: its area, its normal stress and its shear strength."""

import math
from dataclasses import replace

import numpy as np

from kabelab.arrays import Floats, sketched
from kabelab.inputs.records.effects import KeyResult
from kabelab.inputs.records.named_files import Inputs
from kabelab.inputs.records.record import Record
from kabelab.inputs.records.roles import Role
from kabelab.kinds.direct_shear.area import area_left, check_area
from kabelab.kinds.direct_shear.result import ShearPeak
from kabelab.kinds.shared.soil import record_checks
from kabelab.kinds.shared.soil.record_checks import Loading
from kabelab.kinds.shared.soil.size_checks import check_disc_shape
from kabelab.kinds.shared.soil.specimens import Tested, clean_specimen, read_specimen, sources, with_stand_in
from kabelab.methods.soil.loading import first_pass
from kabelab.methods.soil.shear import secant_stiffness, shear_peak
from kabelab.output.exhibits import SPECIMEN_POINTS, Exhibits
from kabelab_schemas.findings import Finding, InputError, finding
from kabelab_schemas.results.soil import DiscRow
from kabelab_schemas.sheets.soil import Disc, ShearSheet

HIGHEST_MPA = 0.4  # a soil may crush under more
AREA_OFF = 0.1  # more than a photo's own error


def _with_area(disc: Disc, inputs: Inputs) -> Tested[DiscRow]:
    """Start a disc's row with its area and density.

    The stresses use a typed area, else the diameter or the width, else the photo. Density uses the photo first.
    """
    findings = check_disc_shape(disc)
    exhibits = Exhibits()
    seen = None
    if disc.photo:
        from kabelab.kinds.direct_shear.photo import area_in_photo  # OpenCV is slow to import

        shot = area_in_photo(disc, disc.photo, inputs)
        findings += shot.findings
        exhibits = Exhibits(photos=shot.shown)
        seen = shot.value
    row = DiscRow(specimen_id=disc.id, exclude=disc.exclude, photo_area_mm2=seen)
    if disc.area_mm2:
        row = replace(row, area_mm2=disc.area_mm2, area_source="typed")
    elif disc.diameter_mm:
        row = replace(row, area_mm2=math.pi * disc.diameter_mm**2 / 4, area_source="diameter")
    elif disc.width_mm:
        row = replace(row, area_mm2=disc.width_mm**2, area_source="width")
    elif seen:
        row = replace(row, area_mm2=seen, area_source="photo")
    area = row.area_mm2
    if area is None:
        findings.append(finding("sheet_invalid.one_of", key=disc.id, keys="diameter_mm, width_mm, area_mm2"))
    elif seen and abs(seen / area - 1) > AREA_OFF:
        findings.append(finding("out_of_range.area", specimen=disc.id, seen=seen, area=area))
    if area and disc.mass_g and disc.thickness_mm:
        row = replace(row, density_g_cm3=disc.mass_g * 1000 / ((seen or area) * disc.thickness_mm))
    return Tested(disc, row, tuple(findings), exhibits)


def _roles(disc: Disc, area: float, sheet: ShearSheet) -> list[Role]:
    named = disc.channels, sheet.channels
    normal = Role("normal_load", "force", None, required=disc.normal_stress_mpa is None, steady=True)
    return [
        with_stand_in(Role("shear_load", "force", None), "shear_stress", area / 1000, *named),
        Role("displacement", "length", sources("displacement", *named)),
        with_stand_in(normal, "normal_stress", area / 1000, *named),
    ]


def _first_pass(disc: Disc, record: Record) -> Loading:
    """Return the disc's loading, without the later passes of a reversal test."""
    channels = record.channels()
    count = first_pass(channels["shear_load"], channels["displacement"])
    return Loading.of(disc.id, record.only(np.arange(len(record.lines)) < count), "shear_load")


def _shear_stress(loading: Loading, area: float, left: Floats) -> Floats:
    """Return τ [MPa] on the share of the area that is `left`. A stress that the machine logged stays as it is."""
    tau = loading.load_kn * 1000 / area
    return tau if loading.record.has_stand_in("shear_load") else tau / left


def _normal_stress(
    disc: Disc, loading: Loading, area: float, left: Floats, peak_row: int
) -> tuple[Floats, list[Finding]]:
    """Return σ [MPa] likewise, and the doubts about it."""
    normal_kn = loading.record.channels().get("normal_load")
    nominal = np.full(len(left), disc.normal_stress_mpa) if normal_kn is None else np.abs(normal_kn) * 1000 / area
    sigma = nominal if loading.record.has_stand_in("normal_load") else nominal / left
    # A dead load keeps the nominal stress steady, and a servo may keep the corrected one. Either is sound.
    doubts = [
        record_checks.check_normal_stress(loading, each, peak_row, disc.normal_stress_mpa) for each in (nominal, sigma)
    ]
    return sigma, min(doubts, key=len)


def _with_record(
    tested: Tested[DiscRow], disc: Disc, area: float, sheet: ShearSheet, inputs: Inputs
) -> tuple[Tested[DiscRow], ShearPeak | None]:
    limit_mm = sheet.displacement_limit_mm

    def results(record: Record) -> list[KeyResult]:
        loading = _first_pass(disc, record)
        tau = _shear_stress(loading, area, area_left(disc, area, loading, sheet.area_correction))
        _, tau_max = shear_peak(tau, loading.travel_mm, limit_mm)
        return [KeyResult("τmax", "MPa", tau_max)]

    read = read_specimen(disc, _roles(disc, area, sheet), None, inputs)
    cleaned = clean_specimen(disc, read, sheet.repair, results, limit_mm)
    loading = _first_pass(disc, cleaned.record)
    lines = loading.record.lines
    stuck = [each.finding for each in cleaned.stuck if each.level.start < len(lines)]  # a residual load is level
    findings = [*tested.findings, *cleaned.findings, *stuck]
    if len(lines) < len(cleaned.record.lines):
        findings.append(loading.at(len(lines) - 1, "reversal.disc"))
    findings += record_checks.check_start(loading, record_checks.DISC_START)
    findings += record_checks.check_one_specimen(loading)
    findings += record_checks.check_disc_slack(loading, limit_mm)
    exhibits = replace(tested.exhibits, traces=tuple(cleaned.traces))

    slip = loading.travel_mm
    left = area_left(disc, area, loading, sheet.area_correction)
    tau = _shear_stress(loading, area, left)
    peak_row, tau_max = shear_peak(tau, slip, limit_mm)
    if tau_max <= 0 or peak_row == 0:
        findings.append(loading.whole("no_result.specimen"))
        return Tested(disc, tested.row, tuple(findings), exhibits, read), None
    read_at_limit = tau_max > tau[peak_row]
    slip_at_peak = limit_mm if read_at_limit else min(float(slip[peak_row]), limit_mm)
    sigma, of_sigma = _normal_stress(disc, loading, area, left, peak_row)
    findings += of_sigma
    findings += record_checks.check_disc_end(loading, tau, limit_mm)
    findings += check_area(disc, area, loading, slip_at_peak, sheet.area_correction)

    columns = dict(
        specimen_id=np.full(len(tau), disc.id), line=lines, displacement_mm=slip, tau_mpa=tau, sigma_mpa=sigma
    )
    exhibits = replace(exhibits, record=columns, specimen_curves={disc.id: sketched(slip, tau, SPECIMEN_POINTS)})
    row = replace(tested.row, sigma_mpa=float(sigma[peak_row]), tau_max_mpa=tau_max)
    measures = dict(stiffness_mpa_per_mm=secant_stiffness(tau, slip, tau_max))
    peak = ShearPeak(slip_at_peak, tau_max, highest_mpa=float(tau.max()))
    return Tested(disc, row, tuple(findings), exhibits, read, measures), peak


def reduce_disc(disc: Disc, sheet: ShearSheet, inputs: Inputs) -> tuple[Tested[DiscRow], ShearPeak | None]:
    """Return a disc's results, and its curve's peak if it has a record. Bad input becomes a finding."""
    tested = _with_area(disc, inputs)
    area = tested.row.area_mm2
    peak = None
    if area and disc.peak_load_kn is not None:
        tau_max = abs(disc.peak_load_kn) * 1000 / area
        tested = replace(tested, row=replace(tested.row, sigma_mpa=disc.normal_stress_mpa, tau_max_mpa=tau_max))
        if sheet.area_correction:
            tested = replace(tested, findings=(*tested.findings, finding("out_of_range.no_slip", specimen=disc.id)))
    elif area and (disc.log or disc.readings):
        try:
            tested, peak = _with_record(tested, disc, area, sheet, inputs)
        except InputError as error:
            tested = replace(tested, findings=(*tested.findings, *error.findings))
    sigma = tested.row.sigma_mpa
    if sigma and round(sigma, 2) > HIGHEST_MPA:
        too_high = finding("out_of_range.normal_stress", specimen=disc.id, sigma=sigma)
        tested = replace(tested, findings=(*tested.findings, too_high))
    return tested, peak

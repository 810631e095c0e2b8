"""A direct shear test: its discs, and the soil that they give."""

import math

import numpy as np

from kabelab.kinds.plausible import SOIL, implausible
from kabelab.kinds.reduced import Reduced
from kabelab.kinds.soil_checks import records, sets, sizes, typed
from kabelab.kinds.specimens import Bench, known, mean, mix_rows, sources, typed_soil
from kabelab.records.cleaning import Figure
from kabelab.records.inputs import Inputs
from kabelab.records.record import Record
from kabelab.records.roles import Role
from kabelab.soil.shear import fit_coulomb, secant_stiffness, shear_peak
from kabelab.soil.strength import unconfined_strength_mpa
from kabelab_schemas.findings import Finding, finding, refuse
from kabelab_schemas.sheets.soil import Disc, ShearSheet
from kabelab_schemas.tables import Row

LEAST = 4  # discs to a soil, by the method
HIGHEST_MPA = 0.4  # a soil may crush under more
AREA_OFF = 0.1  # more than a photo's own error


def _roles(disc: Disc, sheet: ShearSheet) -> list[Role]:
    return [
        Role("shear_load", "force", sources("shear_load", disc.channels, sheet.channels)),
        Role("displacement", "length", sources("displacement", disc.channels, sheet.channels)),
        Role(
            "normal_load",
            "force",
            sources("normal_load", disc.channels, sheet.channels),
            required=disc.normal_stress_mpa is None,
            steady=True,
        ),
    ]


def _stresses(disc: Disc, area: float, sheet: ShearSheet, bench: Bench) -> Row:
    if disc.peak_load_kn is not None:
        return dict(sigma_mpa=disc.normal_stress_mpa, tau_max_mpa=abs(disc.peak_load_kn) * 1000 / area)
    findings = bench.result.findings
    limit_mm = sheet.displacement_limit_mm

    def outcome(record: Record) -> list[Figure]:
        trace = records.Trace.of(disc.id, record, "shear_load")
        _, tau_max = shear_peak(trace.load_kn * 1000 / area, trace.travel_mm, limit_mm)
        return [Figure("τmax", "MPa", tau_max)]

    record = bench.record(disc, _roles(disc, sheet), outcome, needed_mm=limit_mm)
    trace = records.Trace.of(disc.id, record, "shear_load")
    findings += records.check_start(trace, records.DISC_START)
    findings += records.check_one_specimen(trace)
    findings += records.check_disc_slack(trace, limit_mm)

    slip = trace.travel_mm
    tau = trace.load_kn * 1000 / area
    peak_row, tau_max = shear_peak(tau, slip, limit_mm)
    if tau_max <= 0 or peak_row == 0:
        raise refuse("no_result.specimen", file=record.files[0], specimen=disc.id)
    normal_kn = record.channels().get("normal_load")
    sigma = np.full(len(tau), disc.normal_stress_mpa) if normal_kn is None else np.abs(normal_kn) * 1000 / area
    findings += records.check_normal_stress(trace, sigma, peak_row, disc.normal_stress_mpa)
    findings += records.check_disc_end(trace, tau, limit_mm)

    bench.keep(disc, line=record.lines, displacement_mm=slip, tau_mpa=tau, sigma_mpa=sigma)
    bench.measure(disc, stiffness_mpa_per_mm=secant_stiffness(tau, slip, tau_max))
    read_at_limit = tau_max > tau[peak_row]
    slip_at_peak = limit_mm if read_at_limit else min(float(slip[peak_row]), limit_mm)
    bench.result.detail.setdefault("peaks", {})[disc.id] = [slip_at_peak, tau_max]
    return dict(sigma_mpa=float(sigma[peak_row]), tau_max_mpa=tau_max)


def _area(disc: Disc, photo_area_mm2: float | None) -> tuple[float, str]:
    """The area that the stresses use [mm²], and where it is from."""
    if disc.area_mm2:
        return disc.area_mm2, "typed"
    if disc.diameter_mm:
        return math.pi * disc.diameter_mm**2 / 4, "diameter"
    if photo_area_mm2:
        return photo_area_mm2, "photo"
    raise refuse("sheet_invalid.one_of", key=disc.id, keys="diameter_mm, area_mm2")


def _disc(disc: Disc, sheet: ShearSheet, bench: Bench) -> Row:
    findings = bench.result.findings
    findings += sizes.check_disc_shape(disc)
    seen = None
    if disc.photo:
        from kabelab.kinds.photos import core_area  # OpenCV is slow to import

        seen = core_area(disc, bench.inputs, bench.result)
    area, source = _area(disc, seen)
    row: Row = dict(area_mm2=area, area_source=source, photo_area_mm2=seen)
    if seen and abs(seen / area - 1) > AREA_OFF:
        findings.append(finding("out_of_range.area", specimen=disc.id, seen=seen, area=area))
    if disc.mass_g and disc.thickness_mm:
        row["density_g_cm3"] = disc.mass_g * 1000 / ((seen or area) * disc.thickness_mm)
    if disc.log or disc.readings or disc.peak_load_kn is not None:
        row |= _stresses(disc, area, sheet, bench)
        if round(row["sigma_mpa"], 2) > HIGHEST_MPA:
            findings.append(finding("out_of_range.normal_stress", specimen=disc.id, sigma=row["sigma_mpa"]))
    return row


def _line(counted: list[Row], findings: list[Finding]) -> Row:
    """c and φ with their intervals, and the σu that they give."""
    sigma = np.array(known(counted, "sigma_mpa"))
    tau = np.array(known(counted, "tau_max_mpa"))
    try:
        fit = fit_coulomb(sigma, tau)
    except ValueError:
        findings.append(finding("few_specimens.stresses"))
        return {}
    findings += sets.check_regression([row["specimen_id"] for row in counted], sigma, tau, fit.r2)
    line = vars(fit) | dict(n_phi=len(counted))
    if fit.c_mpa < 0 or fit.phi_deg < 0:
        findings.append(finding("out_of_range.negative", c=fit.c_mpa, phi=fit.phi_deg))
        return line
    findings += implausible(dict(phi_deg=fit.phi_deg), SOIL)
    return line | dict(sigma_u_mpa=unconfined_strength_mpa(fit.c_mpa, fit.phi_deg))


def _soil(sheet: ShearSheet, inputs: Inputs, result: Reduced) -> Row:
    bench = Bench(sheet, inputs, result)
    rows = list(bench.rows(sheet.specimens or [], lambda disc: _disc(disc, sheet, bench)))
    result.rows["shear_specimens"] = rows
    result.findings += sizes.check_fellows(bench.measures, sizes.DISCS)
    if result.failed:
        return {}
    counted = [row for row in rows if not row["exclude"]]
    if len(counted) < LEAST:
        result.findings.append(finding("few_specimens.shear", count=len(counted)))
    weighed = len(known(counted, "density_g_cm3"))
    result.findings += sets.check_count("few_specimens.density", used=len(counted), having=weighed, given=weighed)
    soil = dict(n=len(counted), n_density=weighed, density_g_cm3=mean(counted, "density_g_cm3"))
    return soil | _line(counted, result.findings)


def reduce(sheet: ShearSheet, inputs: Inputs, result: Reduced) -> None:
    result.findings += typed.check_mix(sheet.mix)
    soil = typed_soil(sheet, result) if sheet.measured else _soil(sheet, inputs, result)
    result.rows |= dict(soils=[soil | dict(method="direct_shear")], mixes=mix_rows(sheet))

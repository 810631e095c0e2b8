"""A direct shear test: its discs, and the soil that they give."""

import math

import numpy as np

from kabelab.kinds.inputs import Inputs
from kabelab.kinds.plausible import SOIL, implausible
from kabelab.kinds.reduced import Reduced
from kabelab.kinds.roles import Role
from kabelab.kinds.specimens import Bench, known, mean, mix_rows, sources, typed_soil
from kabelab.soil.compression import compressive
from kabelab.soil.shear import fit_coulomb, shear_peak
from kabelab.soil.strength import unconfined_strength_mpa
from kabelab_schemas.findings import finding, refuse
from kabelab_schemas.sheets.soil import Disc, ShearSheet
from kabelab_schemas.tables import Row

LEAST = 4
HIGHEST_MPA = 0.4  # a soil may crush under more
STEADY = 0.05
AREA_OFF = 0.1


def _stresses(disc: Disc, area: float, sheet: ShearSheet, bench: Bench) -> Row:
    if disc.peak_load_kn is not None:
        return dict(sigma_mpa=disc.normal_stress_mpa, tau_max_mpa=abs(disc.peak_load_kn) * 1000 / area)
    roles = [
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
    record = bench.record(disc, roles, needed_mm=sheet.displacement_limit_mm)
    channels = record.channels()
    about: Row = dict(file=record.files[0], specimen=disc.id)
    shear, slip = compressive(channels["shear_load"], channels["displacement"])
    tau = shear * 1000 / area
    at, tau_max = shear_peak(tau, slip, sheet.displacement_limit_mm)
    if tau_max <= 0 or at == 0:
        raise refuse("no_result.specimen", **about)
    sigma = (
        np.abs(channels["normal_load"]) * 1000 / area
        if "normal_load" in channels
        else np.full(len(tau), disc.normal_stress_mpa)
    )
    shearing = sigma[min(int(np.argmax(tau >= 0.1 * tau_max)), at) : at + 1]
    if (drift := np.abs(np.quantile(shearing, [0.02, 0.98]) - sigma[at]).max()) > max(STEADY * sigma[at], 0.002):
        bench.result.findings.append(finding("out_of_range.normal_drift", drift=drift, sigma=sigma[at], **about))
    if slip.max() < 0.98 * sheet.displacement_limit_mm and tau[at:].min() > 0.95 * tau_max:
        bench.result.findings.append(finding("ended_early.disc", end=slip.max(), **about))
    bench.keep(disc, line=record.lines, displacement_mm=slip, tau_mpa=tau, sigma_mpa=sigma)
    bench.result.detail.setdefault("peaks", {})[disc.id] = [
        min(float(slip[at + (tau_max > tau[at])]), sheet.displacement_limit_mm),
        tau_max,
    ]
    return dict(sigma_mpa=float(sigma[at]), tau_max_mpa=tau_max)


def _disc(disc: Disc, sheet: ShearSheet, bench: Bench) -> Row:
    seen = None
    if disc.photo:
        from kabelab.kinds.photos import core_area  # OpenCV is slow to import

        seen = core_area(disc, bench.inputs, bench.result)
    areas = dict(typed=disc.area_mm2, diameter=disc.diameter_mm and math.pi * disc.diameter_mm**2 / 4, photo=seen)
    source, area = next(((name, area) for name, area in areas.items() if area), (None, None))
    if not area:
        raise refuse("sheet_invalid.one_of", key=disc.id, keys="diameter_mm, area_mm2")
    row: Row = dict(area_mm2=area, area_source=source, photo_area_mm2=seen)
    if seen and abs(seen / area - 1) > AREA_OFF:
        bench.result.findings.append(finding("out_of_range.area", specimen=disc.id, seen=seen, area=area))
    if disc.mass_g and disc.thickness_mm:
        row["density_g_cm3"] = disc.mass_g * 1000 / ((seen or area) * disc.thickness_mm)
    if disc.log or disc.readings or disc.peak_load_kn is not None:
        row |= _stresses(disc, area, sheet, bench)
        if round(row["sigma_mpa"], 2) > HIGHEST_MPA:
            bench.result.findings.append(
                finding("out_of_range.normal_stress", specimen=disc.id, sigma=row["sigma_mpa"])
            )
    return row


def _soil(sheet: ShearSheet, inputs: Inputs, result: Reduced) -> Row:
    bench = Bench(sheet, inputs, result)
    result.rows["shear_specimens"] = rows = list(
        bench.rows(sheet.specimens or [], lambda disc: _disc(disc, sheet, bench))
    )
    counted = [row for row in rows if not row["exclude"]]
    soil = dict(n=len(counted), density_g_cm3=mean(counted, "density_g_cm3"))
    if result.failed:
        return soil
    if len(counted) < LEAST:
        result.findings.append(finding("few_specimens.shear", count=len(counted)))
    try:
        fit = fit_coulomb(known(counted, "sigma_mpa"), known(counted, "tau_max_mpa"))
    except ValueError:
        result.findings.append(finding("few_specimens.stresses"))
        return soil
    if fit.c_mpa < 0 or fit.phi_deg < 0:
        result.findings.append(finding("out_of_range.negative", c=fit.c_mpa, phi=fit.phi_deg))
        return soil | vars(fit)
    soil["sigma_u_mpa"] = unconfined_strength_mpa(fit.c_mpa, fit.phi_deg)
    result.findings += implausible(dict(phi_deg=fit.phi_deg), SOIL)
    return soil | vars(fit)


def reduce(sheet: ShearSheet, inputs: Inputs, result: Reduced) -> None:
    soil = typed_soil(sheet, result) if sheet.measured else _soil(sheet, inputs, result)
    result.rows |= dict(soils=[soil | dict(method="direct_shear")], mixes=mix_rows(sheet))

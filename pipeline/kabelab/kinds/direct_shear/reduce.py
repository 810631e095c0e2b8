"""Reduce a direct shear test: from its discs to the soil's constants."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kabelab.inputs.records.named_files import Inputs
from kabelab.kinds.direct_shear.disc import reduce_disc
from kabelab.kinds.direct_shear.result import ShearPeak, ShearSoil
from kabelab.kinds.kind import Reduced
from kabelab.kinds.shared.plausible import SOIL, implausible
from kabelab.kinds.shared.soil import size_checks
from kabelab.kinds.shared.soil.constants import mix_rows, typed_soil
from kabelab.kinds.shared.soil.set_checks import check_count, check_regression
from kabelab.kinds.shared.soil.specimens import exhibits_of, judge_specimens, known, mean
from kabelab.kinds.shared.soil.typed_checks import check_mix
from kabelab.methods.soil.shear import fit_coulomb
from kabelab.methods.soil.strength import unconfined_strength_mpa
from kabelab_schemas.findings import Finding, finding
from kabelab_schemas.results.soil import DiscRow, SoilRow
from kabelab_schemas.sheets.soil import ShearSheet

LEAST = 4  # discs to a soil, by the method
USUAL_LIMIT_MM = ShearSheet.model_fields["displacement_limit_mm"].default  # it suits a dry wall soil, and no sand
WELL_ABOVE = 1.05  # of τmax: a later peak this high moves φ by about a degree
LEAST_RISING = 2  # discs. The method reads a single slow one at the limit


def _with_line(soil: SoilRow, counted: Sequence[DiscRow]) -> tuple[SoilRow, list[Finding]]:
    """Fit the Coulomb line, and add c and φ with their intervals, and the σu that they give."""
    sigma = np.array(known(counted, lambda row: row.sigma_mpa))
    tau = np.array(known(counted, lambda row: row.tau_max_mpa))
    try:
        fit = fit_coulomb(sigma, tau)
    except ValueError:
        return soil, [finding("few_specimens.stresses")]
    findings = check_regression([row.specimen_id for row in counted], sigma, tau, fit.r2)
    soil = replace(
        soil,
        c_mpa=fit.c_mpa,
        phi_deg=fit.phi_deg,
        r2=fit.r2,
        c_low_mpa=fit.c_low_mpa,
        c_high_mpa=fit.c_high_mpa,
        phi_low_deg=fit.phi_low_deg,
        phi_high_deg=fit.phi_high_deg,
        n_phi=len(counted),
    )
    if fit.c_mpa < 0 or fit.phi_deg < 0:
        return soil, [*findings, finding("out_of_range.negative", c=fit.c_mpa, phi=fit.phi_deg)]
    findings += implausible(dict(phi_deg=fit.phi_deg), SOIL)
    return replace(soil, sigma_u_mpa=unconfined_strength_mpa(fit.c_mpa, fit.phi_deg)), findings


def _judge_limit(sheet: ShearSheet, sheared: Sequence[tuple[DiscRow, ShearPeak | None]]) -> list[Finding]:
    """Warn if the default limit cuts several discs off well before their peaks, and give c and φ from the peaks."""
    rising = [peak for _, peak in sheared if peak and peak.highest_mpa > WELL_ABOVE * peak.tau_mpa]
    if sheet.displacement_limit_mm != USUAL_LIMIT_MM or len(rising) < LEAST_RISING:
        return []
    sigma = [row.sigma_mpa or 0.0 for row, _ in sheared]
    highest = [peak.highest_mpa if peak else row.tau_max_mpa or 0.0 for row, peak in sheared]
    try:
        fit = fit_coulomb(sigma, highest)
    except ValueError:  # there is no line, which has its own warning
        return []
    move = max(peak.highest_mpa / peak.tau_mpa for peak in rising) - 1
    values = dict(count=len(rising), limit=USUAL_LIMIT_MM, c=fit.c_mpa, phi=fit.phi_deg, move=move)
    return [finding("still_rising.discs", **values)]


def _from_discs(sheet: ShearSheet, inputs: Inputs) -> Reduced[ShearSoil]:
    outcomes = [reduce_disc(disc, sheet, inputs) for disc in sheet.specimens or []]
    specimens = [tested for tested, _ in outcomes]
    findings = judge_specimens(specimens, size_checks.DISCS)
    reduced = Reduced[ShearSoil](None, tuple(findings), exhibits_of(specimens))
    if reduced.failed:
        return reduced
    discs = tuple(tested.row for tested in specimens)
    counted = [row for row in discs if not row.exclude]
    if len(counted) < LEAST:
        findings.append(finding("few_specimens.shear", count=len(counted)))
    densities = known(counted, lambda row: row.density_g_cm3)
    findings += check_count("few_specimens.density", used=len(counted), having=len(densities), given=len(densities))
    weighed = SoilRow(method="direct_shear", n=len(counted), n_density=len(densities), density_g_cm3=mean(densities))
    soil, doubts = _with_line(weighed, counted)
    doubts += _judge_limit(sheet, [(tested.row, peak) for tested, peak in outcomes if not tested.row.exclude])
    peaks = tuple(peak for _, peak in outcomes if peak)
    return replace(reduced, result=ShearSoil(soil, mix_rows(sheet), discs, peaks), findings=(*findings, *doubts))


def reduce(sheet: ShearSheet, inputs: Inputs) -> Reduced[ShearSoil]:
    """Compute a soil's constants from its discs, or take those typed in `[measured]`, and check them."""
    if sheet.measured:
        soil, doubts = typed_soil(sheet.measured, "direct_shear")
        reduced = Reduced(ShearSoil(soil, mix_rows(sheet)), tuple(doubts))
    else:
        reduced = _from_discs(sheet, inputs)
    return replace(reduced, findings=(*check_mix(sheet.mix), *reduced.findings))

"""Reduce a compression test: from its cylinders to the soil's constants."""

import re
from collections.abc import Sequence
from dataclasses import replace

from kabelab.arrays import Points, cov
from kabelab.inputs.records.named_files import Inputs
from kabelab.kinds.compression.cylinder import reduce_cylinder
from kabelab.kinds.compression.result import CompressionSoil
from kabelab.kinds.kind import Reduced
from kabelab.kinds.shared.soil import size_checks
from kabelab.kinds.shared.soil.constants import mix_rows, typed_soil
from kabelab.kinds.shared.soil.set_checks import check_count
from kabelab.kinds.shared.soil.specimens import exhibits_of, judge_specimens, known, mean
from kabelab.kinds.shared.soil.typed_checks import check_compression_keys, check_mix
from kabelab.methods.soil.averaging import FULL_SET, kept_specimens, mean_curve
from kabelab_schemas.findings import Finding, finding
from kabelab_schemas.results.soil import CylinderRow, SoilRow
from kabelab_schemas.sheets.soil import CompressionSheet

SCATTER = 0.2  # the CoV of σu; all but one of Ochi's houses have less
MIDDLE_COAT = re.compile("中塗|middle|nakanuri", re.IGNORECASE)
MIDDLE_COAT_MPA = 0.55  # what a middle coat should reach
FLOW_MM = (125, 145)  # the workable 135 ± 10 mm


def _constants(counted: Sequence[CylinderRow], kept: Sequence[CylinderRow]) -> SoilRow:
    """Compute the soil's constants: means and counts over the kept cylinders, and CoVs over all counted ones."""
    stiffnesses = known(kept, lambda row: row.e50_mpa)
    angles = known(kept, lambda row: row.phi_deg)
    densities = known(kept, lambda row: row.density_g_cm3)
    return SoilRow(
        method="compression",
        n=len(counted),
        sigma_u_mpa=mean(known(kept, lambda row: row.sigma_u_mpa)),
        e50_mpa=mean(stiffnesses),
        c_mpa=mean(known(kept, lambda row: row.c_mpa)),
        phi_deg=mean(angles),
        density_g_cm3=mean(densities),
        sigma_u_cov=cov(known(counted, lambda row: row.sigma_u_mpa)),
        c_cov=cov(known(counted, lambda row: row.c_mpa)),
        phi_cov=cov(known(counted, lambda row: row.phi_deg)),
        n_sigma_u=len(kept),
        n_e50=len(stiffnesses),
        n_phi=len(angles),
        n_density=len(densities),
    )


def _judge_counts(soil: SoilRow, counted: Sequence[CylinderRow]) -> list[Finding]:
    found = []
    if len(counted) < FULL_SET:
        found.append(finding("few_specimens.compression", count=len(counted)))
    partial_means = [
        ("few_specimens.e50", soil.n_e50, known(counted, lambda row: row.e50_mpa)),
        ("few_specimens.angles", soil.n_phi, known(counted, lambda row: row.phi_deg)),
        ("few_specimens.density", soil.n_density, known(counted, lambda row: row.density_g_cm3)),
    ]
    for key, having, given in partial_means:
        found += check_count(key, used=soil.n_sigma_u or 0, having=having or 0, given=len(given))
    return found


def _from_cylinders(sheet: CompressionSheet, inputs: Inputs) -> Reduced[CompressionSoil]:
    outcomes = [reduce_cylinder(specimen, sheet, inputs) for specimen in sheet.specimens or []]
    specimens = [tested for tested, _ in outcomes]
    findings = judge_specimens(specimens, size_checks.CYLINDERS)
    reduced = Reduced[CompressionSoil](None, tuple(findings), exhibits_of(specimens))
    if reduced.failed:
        return reduced
    counted = [tested.row for tested in specimens if not tested.row.exclude]
    kept = [counted[at] for at in kept_specimens(known(counted, lambda row: row.sigma_u_mpa), sheet.trim)]
    curves = [(curve.x, curve.y) for tested, curve in outcomes if curve and tested.row in kept]
    soil = _constants(counted, kept)
    cylinders = tuple(replace(tested.row, used=tested.row in kept) for tested in specimens)
    result = CompressionSoil(soil, mix_rows(sheet), cylinders, Points(*mean_curve(curves)) if curves else None)
    return replace(reduced, result=result, findings=(*findings, *_judge_counts(soil, counted)))


def _judge_soil(sheet: CompressionSheet, soil: SoilRow) -> list[Finding]:
    found = []
    if soil.sigma_u_cov and soil.sigma_u_cov > SCATTER:
        found.append(finding("scatter.strength", cov=soil.sigma_u_cov))
    if soil.sigma_u_mpa and soil.sigma_u_mpa < MIDDLE_COAT_MPA and MIDDLE_COAT.search(sheet.coat or ""):
        found.append(finding("out_of_range.middle_coat", sigma_u=soil.sigma_u_mpa))
    if sheet.flow_mm and not FLOW_MM[0] <= sheet.flow_mm <= FLOW_MM[1]:
        found.append(finding("out_of_range.flow", flow=sheet.flow_mm))
    return found


def reduce(sheet: CompressionSheet, inputs: Inputs) -> Reduced[CompressionSoil]:
    """Compute a soil's constants from its cylinders, or take those typed in `[measured]`, and check them."""
    if sheet.measured:
        soil, doubts = typed_soil(sheet.measured, "compression")
        reduced = Reduced(CompressionSoil(soil, mix_rows(sheet)), tuple(doubts))
    else:
        reduced = _from_cylinders(sheet, inputs)
    findings = [*check_compression_keys(sheet), *check_mix(sheet.mix), *reduced.findings]
    if reduced.result:
        findings += _judge_soil(sheet, reduced.result.soil)
    return replace(reduced, findings=tuple(findings))

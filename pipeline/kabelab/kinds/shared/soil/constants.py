"""A soil's constants where they are typed, and its mix."""

from dataclasses import replace

from kabelab.kinds.shared.plausible import SOIL, implausible
from kabelab.kinds.shared.soil.typed_checks import check_cohesion, check_covs
from kabelab.methods.soil.strength import cohesion_mpa, tangent_angle_deg, unconfined_strength_mpa
from kabelab_schemas.findings import Finding
from kabelab_schemas.results.soil import MixRow, SoilMethod, SoilRow
from kabelab_schemas.sheets.soil import SoilSheet, SoilValues


def _completed(soil: SoilRow) -> SoilRow:
    """Fill in whichever of σu, c and φ is missing, from the other two."""
    sigma_u, c, phi = soil.sigma_u_mpa, soil.c_mpa, soil.phi_deg
    if phi is not None and c is None and sigma_u:
        return replace(soil, c_mpa=cohesion_mpa(sigma_u, phi))
    if phi is not None and c and sigma_u is None:
        return replace(soil, sigma_u_mpa=unconfined_strength_mpa(c, phi))
    if phi is None and c and sigma_u:
        return replace(soil, phi_deg=tangent_angle_deg(sigma_u, c))
    return soil


def typed_soil(typed: SoilValues, method: SoilMethod) -> tuple[SoilRow, list[Finding]]:
    """Make a soil's row from typed constants, and check that they are plausible and agree."""
    soil = _completed(SoilRow(method=method, **typed.model_dump()))
    findings = implausible(vars(soil), SOIL) + check_covs(typed)
    if soil.sigma_u_mpa and soil.c_mpa is not None and soil.phi_deg is not None:
        are_means = method == "compression" and typed.n != 1
        findings += check_cohesion(soil.sigma_u_mpa, soil.c_mpa, soil.phi_deg, are_means)
    return soil, findings


def mix_rows(sheet: SoilSheet) -> tuple[MixRow, ...]:
    """Return a soil's mix as rows of a table."""
    return tuple(MixRow(sheet.series, name, amount) for name, amount in sheet.mix.items())

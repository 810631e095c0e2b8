"""Check for typed values that contradict each other, or that mix up a percentage and a fraction.

Excel shows 60% but stores 0.6, so a percentage copied out of it may arrive a hundred times too small.
"""

import re
from collections.abc import Mapping

from kabelab.methods.soil.grading import BOUNDS_MM
from kabelab.methods.soil.strength import cohesion_mpa
from kabelab_schemas.findings import Finding, finding
from kabelab_schemas.sheets.grading import GradingSheet, are_microns
from kabelab_schemas.sheets.soil import CompressionSheet, SoilValues

# How far a typed c may be from the one that σu and φ give.
ROUNDING_MPA = 0.012  # papers print two decimals and whole degrees
ROUNDING_SHARE = 0.02  # the same for a strong soil
MEANS_SHARE = 0.25  # separate means of scattered cylinders need not obey the formula; Ochi's miss it by up to 19 %
LARGEST_COV = 2.5  # five values that are not negative cannot reach it

LEAST_STRAIN_LIMIT = 0.005  # before any soil's peak
MOST_STRAIN_LIMIT = 0.2  # tests stop at 0.15
DRIEST_PCT = 0.7  # the driest cured soil in Ochi's Table 2-5; a wet mix's 30 to 60 % would arrive below it
LEAST_SHARE_PCT = 1  # of sand, clay or water in a mix
LEAST_FIBRE_PCT = 0.1  # fibre is light, and half a percent of it is a real mix
MOST_GRAVEL_PCT = 50  # a soil that is mostly gravel cannot be plastered
FIBRE = re.compile("straw|fib(re|er)|hemp|susa|藁|わら|ワラ|すさ|スサ|繊維", re.IGNORECASE)


def check_cohesion(sigma_u_mpa: float, c_mpa: float, phi_deg: float, are_means: bool) -> list[Finding]:
    """Check c against the value that σu and φ give. `are_means` says that each may be a mean over several cylinders."""
    expected = cohesion_mpa(sigma_u_mpa, phi_deg)
    beyond_rounding = abs(c_mpa - expected) - ROUNDING_MPA
    if beyond_rounding <= ROUNDING_SHARE * expected:
        return []
    key = "implausible.cohesion"
    if are_means and beyond_rounding <= MEANS_SHARE * expected:
        key = "separate_means.cohesion"
    return [finding(key, c=c_mpa, sigma_u=sigma_u_mpa, phi=phi_deg, expected=expected)]


def check_covs(typed: SoilValues) -> list[Finding]:
    """Warn of a CoV typed in per cent, as papers print it. The sheet takes a fraction."""
    found = []
    for name, value in dict(sigma_u_cov=typed.sigma_u_cov, c_cov=typed.c_cov, phi_cov=typed.phi_cov).items():
        if value is not None and value > LARGEST_COV:
            found.append(finding("implausible.cov", name=name, value=value, meant=value / 100))
    return found


def check_mix(mix: Mapping[str, float]) -> list[Finding]:
    """Warn of a `_pct` amount in a mix that is so small that it was probably typed as a fraction."""
    found = []
    for name, amount in mix.items():
        least = LEAST_FIBRE_PCT if FIBRE.search(name) else LEAST_SHARE_PCT
        if name.lower().endswith("_pct") and 0 < amount < least:
            found.append(finding("implausible.mix_percent", name=name, value=amount, meant=100 * amount))
    return found


def check_compression_keys(sheet: CompressionSheet) -> list[Finding]:
    """Check that the strain limit was typed as a fraction, and the water content as a percentage."""
    found = []
    if not LEAST_STRAIN_LIMIT <= sheet.strain_limit <= MOST_STRAIN_LIMIT:
        found.append(finding("implausible.strain_limit", value=sheet.strain_limit, percent=100 * sheet.strain_limit))
    water = sheet.water_content_pct
    if water and water < DRIEST_PCT:
        found.append(finding("implausible.water_content", value=water, meant=100 * water))
    return found


def _check_sieves(sizes: list[float], passing_pct: list[float]) -> list[Finding]:
    found = []
    if are_microns(sizes):
        found.append(finding("implausible.microns", largest=max(sizes)))
    if max(passing_pct) <= 1:
        return [*found, finding("implausible.passing", value=max(passing_pct))]
    coarse = [percent for size, percent in zip(sizes, passing_pct, strict=True) if size >= BOUNDS_MM[-1]]
    gravel_pct = 100 - min(coarse, default=100)
    if gravel_pct > MOST_GRAVEL_PCT and not found:
        found.append(finding("implausible.gravel", gravel=gravel_pct))
    return found


def check_grading(sheet: GradingSheet) -> list[Finding]:
    """Warn of sizes in μm, a curve in which almost nothing passes, or fractions that add up to 1 instead of 100."""
    if sheet.size_mm and sheet.passing_pct:
        return _check_sieves(sheet.size_mm, sheet.passing_pct)
    if sheet.measured and sheet.measured.are_fractions_of_one:
        return [finding("implausible.fractions")]
    return []

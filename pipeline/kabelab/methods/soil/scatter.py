"""Draws random soil constants from the specimens' scatter. The first draw is always the soil's own value.

The method is kabelab's own.
"""

from collections.abc import Sequence

import numpy as np

from kabelab.arrays import Floats
from kabelab.methods.soil.shear import regression
from kabelab_schemas.results.soil import CylinderRow, DiscRow, SoilRow

DRAWS = 2000
STEEPEST_DEG = 60  # no soil has a larger φ
LEAST_COHESION = 0.01  # of the fitted c: a draw keeps some strength
JITTER = 1e-12  # lets a covariance with no scatter in some direction be factored


def _centred(rng: np.random.Generator, covariance: Floats) -> Floats:
    """A row of normal draws for each variable: zero, then draws, then their opposites, so that the mean is zero."""
    count = len(covariance)
    # Cholesky, since an SVD's signs differ between machines, and the tables must not.
    factor = np.linalg.cholesky(covariance + JITTER * np.eye(count))
    normal = rng.standard_normal((DRAWS // 2, count))
    independent = np.vstack([np.zeros(count), normal, -normal])
    return independent.dot(factor.T).T


def compression_draws(rng: np.random.Generator, soil: SoilRow, cylinders: Sequence[CylinderRow]) -> dict[str, Floats]:
    """Draw σu and E50 as log-normal and φ as normal, with the specimens' correlations."""
    constants = {
        "sigma_u_mpa": (soil.sigma_u_mpa, [row.sigma_u_mpa for row in cylinders]),
        "e50_mpa": (soil.e50_mpa, [row.e50_mpa for row in cylinders]),
        "phi_deg": (soil.phi_deg, [row.phi_deg for row in cylinders]),
    }
    means, deviations = {}, {}
    for name, (mean, of_cylinders) in constants.items():
        values = np.array(of_cylinders, float)  # None becomes NaN
        count = np.isfinite(values).sum()
        if mean is None or count < 2:
            continue
        means[name] = mean
        if name != "phi_deg":
            values = np.log(values)
        # Each is scaled by its own count, so that a specimen with no angle takes nothing from the scatter of φ.
        deviations[name] = np.nan_to_num(values - np.nanmean(values)) / np.sqrt(count - 1)
    if not deviations:
        return {}
    scaled = np.array(list(deviations.values()))
    draws = {}
    for name, offsets in zip(deviations, _centred(rng, scaled @ scaled.T), strict=True):
        if name == "phi_deg":
            draws[name] = np.clip(means[name] + offsets, 0, max(STEEPEST_DEG, means[name]))
        else:
            draws[name] = means[name] * np.exp(offsets)
    return draws


def shear_draws(rng: np.random.Generator, discs: Sequence[DiscRow]) -> dict[str, Floats]:
    """Draw σu and φ for one more specimen, from the regression's uncertainty with the residual scatter added to c."""
    sigma = np.array([row.sigma_mpa for row in discs], float)
    tau = np.array([row.tau_max_mpa for row in discs], float)
    if len(sigma) < 3 or np.ptp(sigma) == 0:
        return {}
    line, covariance = regression(sigma, tau)
    fitted_c, fitted_slope = line
    if fitted_c <= 0:
        return {}
    residuals = tau - fitted_c - fitted_slope * sigma
    covariance[0, 0] += np.sum(residuals**2) / (len(sigma) - 2)
    c_offsets, slope_offsets = _centred(rng, covariance)
    c = np.maximum(fitted_c + c_offsets, LEAST_COHESION * fitted_c)
    tan_phi = np.clip(fitted_slope + slope_offsets, 0, np.tan(np.radians(STEEPEST_DEG)))
    sigma_u = 2 * c * (np.hypot(1, tan_phi) + tan_phi)  # 2 c tan(45° + φ / 2)
    return dict(sigma_u_mpa=sigma_u, phi_deg=np.degrees(np.arctan(tan_phi)))

"""Draws of a soil's constants from its specimens' scatter (ours). The first draw is always the soil's own value."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from kabelab.arrays import Floats
from kabelab.soil.shear import regression

DRAWS = 2000
STEEPEST_DEG = 60  # no soil has a larger φ
LEAST_COHESION = 0.01  # of the fitted c: a draw keeps some strength
JITTER = 1e-12  # lets a covariance with no scatter in some direction be factored
Specimens = Sequence[Mapping[str, Any]]


def _centred(rng: np.random.Generator, covariance: Floats) -> Floats:
    """A row of normal draws for each variable: zero, then draws, then their opposites, so that the mean is zero."""
    count = len(covariance)
    # Cholesky, since an SVD's signs differ between machines, and the tables must not.
    factor = np.linalg.cholesky(covariance + JITTER * np.eye(count))
    normal = rng.standard_normal((DRAWS // 2, count))
    independent = np.vstack([np.zeros(count), normal, -normal])
    return independent.dot(factor.T).T


def _column(specimens: Specimens, name: str) -> Floats:
    """NaN where a specimen has no such value."""
    return np.array([specimen.get(name) for specimen in specimens], float)


def compression_draws(rng: np.random.Generator, means: Mapping[str, Any], specimens: Specimens) -> dict[str, Floats]:
    """σu and E50 are log-normal and φ normal, with the specimens' correlations."""
    deviations = {}
    for name in ("sigma_u_mpa", "e50_mpa", "phi_deg"):
        values = _column(specimens, name)
        count = np.isfinite(values).sum()
        if means.get(name) is None or count < 2:
            continue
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


def shear_draws(rng: np.random.Generator, specimens: Specimens) -> dict[str, Floats]:
    """c and tan φ of one more specimen: the regression's uncertainty, with the residual scatter added to c."""
    sigma = _column(specimens, "sigma_mpa")
    tau = _column(specimens, "tau_max_mpa")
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

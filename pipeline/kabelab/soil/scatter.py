"""Draws of a soil's constants from its specimens' scatter (ours). The first draw is always the soil's own value."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from kabelab.arrays import Floats
from kabelab.soil.shear import regression

DRAWS = 2000
STEEPEST_DEG = 60
Specimens = Sequence[Mapping[str, Any]]


def _centred(rng: np.random.Generator, covariance: Floats) -> Floats:
    """Cholesky, since an SVD's signs differ between machines, and the tables must not."""
    factor = np.linalg.cholesky(covariance + 1e-12 * np.eye(len(covariance)))
    normal = rng.standard_normal((DRAWS // 2, len(covariance)))
    return np.vstack([np.zeros(len(covariance)), normal, -normal]).dot(factor.T).T


def compression_draws(rng: np.random.Generator, means: Mapping[str, Any], specimens: Specimens) -> dict[str, Floats]:
    """σu and E50 are log-normal and φ normal, with the specimens' correlations."""
    names = [name for name in ("sigma_u_mpa", "e50_mpa", "phi_deg") if means.get(name) is not None]
    values = np.array([[np.nan if s.get(name) is None else s[name] for s in specimens] for name in names], float)
    enough = np.isfinite(values).sum(1) > 1
    names, values = [name for name, known in zip(names, enough, strict=True) if known], values[enough]
    if not names:
        return {}
    values = np.array([row if name == "phi_deg" else np.log(row) for name, row in zip(names, values, strict=True)])
    # Each is scaled by its own count, so that a specimen with no angle takes nothing from the scatter of φ.
    off = np.nan_to_num(values - np.nanmean(values, 1, keepdims=True)) / np.sqrt(
        np.isfinite(values).sum(1, keepdims=True) - 1
    )
    return {
        name: np.clip(means[name] + draw, 0, max(STEEPEST_DEG, means[name]))
        if name == "phi_deg"
        else means[name] * np.exp(draw)
        for name, draw in zip(names, _centred(rng, off @ off.T), strict=True)
    }


def shear_draws(rng: np.random.Generator, specimens: Specimens) -> dict[str, Floats]:
    """c and tan φ of one more specimen: the regression's uncertainty, with the residual scatter added to c."""
    sigma, tau = (np.array([s[name] for s in specimens], float) for name in ("sigma_mpa", "tau_max_mpa"))
    if len(sigma) < 3 or np.ptp(sigma) == 0:
        return {}
    line, covariance = regression(sigma, tau)
    if line[0] <= 0:
        return {}
    covariance[0, 0] += np.sum((tau - line[0] - line[1] * sigma) ** 2) / (len(sigma) - 2)
    c, tan_phi = line[:, None] + _centred(rng, covariance)
    c, tan_phi = np.maximum(c, 0.01 * line[0]), np.clip(tan_phi, 0, np.tan(np.radians(STEEPEST_DEG)))
    return dict(sigma_u_mpa=2 * c * (np.hypot(1, tan_phi) + tan_phi), phi_deg=np.degrees(np.arctan(tan_phi)))

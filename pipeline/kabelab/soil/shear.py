"""Direct shear (Ochi 2019, ch. 6)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from kabelab.arrays import Floats, paired


@dataclass(frozen=True)
class CoulombFit:
    """The intervals are for 95 %, and need three specimens."""

    c_mpa: float
    phi_deg: float
    r2: float | None = None
    c_low_mpa: float | None = None
    c_high_mpa: float | None = None
    phi_low_deg: float | None = None
    phi_high_deg: float | None = None


def shear_peak(shear: Floats, slip_mm: Floats, limit_mm: float) -> tuple[int, float]:
    """The reading at the largest shear up to the limit, and that shear. Both channels are magnitudes."""
    beyond = np.flatnonzero(slip_mm > limit_mm)
    stop = max(int(beyond[0]), 1) if len(beyond) else len(shear)
    top = int(shear[:stop].argmax())
    if stop < len(shear):  # still rising at the limit, perhaps, and between two readings
        at_limit = float(np.interp(limit_mm, slip_mm[stop - 1 : stop + 1], shear[stop - 1 : stop + 1]))
        if at_limit > shear[top]:
            return stop - 1, at_limit
    return top, float(shear[top])


def regression(sigma: Floats, tau: Floats) -> tuple[Floats, Floats]:
    """c and tan φ by least squares, and their covariance, which is zero with two points."""
    design = np.c_[np.ones_like(sigma), sigma]
    inverse = np.linalg.inv(design.T @ design)
    line = inverse @ design.T @ tau
    return line, inverse * float(np.sum((tau - design @ line) ** 2)) / max(len(sigma) - 2, 1)


def fit_coulomb(sigma_mpa: ArrayLike, tau_max_mpa: ArrayLike) -> CoulombFit:
    """The line τ = c + σ tan φ through each specimen's normal stress and shear strength."""
    sigma, tau = paired(sigma_mpa, tau_max_mpa, least=2)
    if np.ptp(sigma) <= 0.05 * np.abs(sigma).max():
        raise ValueError("the specimens need different normal stresses")
    (c, slope), covariance = regression(sigma, tau)
    fit = dict(c_mpa=float(c), phi_deg=math.degrees(math.atan(slope)))
    if len(sigma) == 2:
        return CoulombFit(**fit)
    from scipy.special import stdtrit

    c_off, slope_off = stdtrit(len(sigma) - 2, 0.975) * np.sqrt(np.diag(covariance))
    phi_low, phi_high = np.degrees(np.arctan([slope - slope_off, slope + slope_off])).tolist()
    r2 = min(float(np.corrcoef(sigma, tau)[0, 1] ** 2), 1.0) if np.ptp(tau) else None
    return CoulombFit(
        **fit,
        r2=r2,
        c_low_mpa=float(c - c_off),
        c_high_mpa=float(c + c_off),
        phi_low_deg=phi_low,
        phi_high_deg=phi_high,
    )

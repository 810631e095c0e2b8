"""Direct shear (Ochi 2019, ch. 6)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from kabelab.arrays import Floats, first_reaching, paired

LEAST_SPREAD = 0.05  # of the largest normal stress: one stress, held by hand, wanders this much
UPPER_QUANTILE = 0.975  # of a two-sided 95 % interval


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
    if stop < len(shear):
        # The shear may still be rising at the limit, which falls between two readings.
        around = slice(stop - 1, stop + 1)
        at_limit = float(np.interp(limit_mm, slip_mm[around], shear[around]))
        if at_limit > shear[top]:
            return stop - 1, at_limit
    return top, float(shear[top])


def secant_stiffness(tau_mpa: Floats, slip_mm: Floats, tau_max_mpa: float) -> float | None:
    """The slope from a quarter to three quarters of τmax [MPa/mm], which slack does not change."""
    lower_mm = first_reaching(slip_mm, tau_mpa, 0.25 * tau_max_mpa)
    upper_mm = first_reaching(slip_mm, tau_mpa, 0.75 * tau_max_mpa)
    if lower_mm is None or upper_mm is None or upper_mm <= lower_mm:
        return None
    return 0.5 * tau_max_mpa / (upper_mm - lower_mm)


def regression(sigma: Floats, tau: Floats) -> tuple[Floats, Floats]:
    """c and tan φ by least squares, and their covariance, which is zero with two points."""
    design = np.column_stack([np.ones_like(sigma), sigma])
    inverse = np.linalg.inv(design.T @ design)
    line = inverse @ design.T @ tau
    squares = float(np.sum((tau - design @ line) ** 2))
    freedom = max(len(sigma) - 2, 1)
    return line, inverse * squares / freedom


def _degrees(slope: float) -> float:
    return math.degrees(math.atan(slope))


def fit_coulomb(sigma_mpa: ArrayLike, tau_max_mpa: ArrayLike) -> CoulombFit:
    """The line τ = c + σ tan φ through the specimens of a direct shear test, by least squares (Ochi 2019, ch. 6).

    Args:
        sigma_mpa: Each specimen's normal stress [MPa], compression positive.
        tau_max_mpa: Each specimen's shear strength [MPa], as a magnitude. A specimen with a NaN is left out.

    Returns:
        c [MPa] and φ [°]. With three specimens or more, also r² and the 95 % intervals of both.

    Raises:
        ValueError: The series differ in length, have under two specimens or hold a negative stress, or the
            normal stresses are all alike.
    """
    sigma, tau = paired(sigma_mpa, tau_max_mpa, least=2)
    if sigma.min() < 0 or tau.min() < 0:
        raise ValueError("sigma_mpa and tau_max_mpa must not be negative")
    if np.ptp(sigma) <= LEAST_SPREAD * sigma.max():
        raise ValueError("the specimens need different normal stresses")
    (c, slope), covariance = regression(sigma, tau)
    if len(sigma) == 2:
        return CoulombFit(float(c), _degrees(slope))
    from scipy.special import stdtrit  # slow to import

    student_t = stdtrit(len(sigma) - 2, UPPER_QUANTILE)
    c_margin, slope_margin = student_t * np.sqrt(np.diag(covariance))
    r2 = None
    if np.ptp(tau) > 0:
        r2 = min(float(np.corrcoef(sigma, tau)[0, 1] ** 2), 1.0)
    return CoulombFit(
        c_mpa=float(c),
        phi_deg=_degrees(slope),
        r2=r2,
        c_low_mpa=float(c - c_margin),
        c_high_mpa=float(c + c_margin),
        phi_low_deg=_degrees(slope - slope_margin),
        phi_high_deg=_degrees(slope + slope_margin),
    )

"""Evaluates direct shear tests: each specimen's strength, and the Coulomb line through them (Ochi 2019, ch. 6)."""

import math
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from kabelab.arrays import Floats, first_reaching, paired
from kabelab.figures.charts import Chart, Series
from kabelab.figures.notebook import html_view, short_repr
from kabelab.figures.sizes import FigureSize
from kabelab_schemas.findings import Language
from kabelab_schemas.text.terms import heading

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LEAST_SPREAD = 0.05  # of the largest normal stress: one stress, held by hand, wanders this much
UPPER_QUANTILE = 0.975  # of a two-sided 95 % interval


@dataclass(frozen=True, repr=False)
class CoulombFit:
    """The line τ = c + σ tan φ. The intervals are for 95 %, and need three specimens.

    `sigma_mpa` and `tau_max_mpa` are the specimens that it was fitted to.
    """

    c_mpa: float
    phi_deg: float
    r2: float | None = None
    c_low_mpa: float | None = None
    c_high_mpa: float | None = None
    phi_low_deg: float | None = None
    phi_high_deg: float | None = None
    sigma_mpa: tuple[float, ...] = field(default=(), compare=False)
    tau_max_mpa: tuple[float, ...] = field(default=(), compare=False)

    def _line(self) -> dict[str, float | None]:
        return dict(c_mpa=self.c_mpa, phi_deg=self.phi_deg, r2=self.r2)

    def __repr__(self) -> str:
        return short_repr("CoulombFit", self._line())

    def _repr_html_(self) -> str:
        c_interval = dict(c_low_mpa=self.c_low_mpa, c_high_mpa=self.c_high_mpa)
        phi_interval = dict(phi_low_deg=self.phi_low_deg, phi_high_deg=self.phi_high_deg)
        return html_view(self._line() | c_interval | phi_interval)

    def plot(self, language: Language = "en", *, size: FigureSize = "page", monochrome: bool = False) -> "Figure":
        """Draw the specimens, and the line from σ = 0 to the last of them."""
        from kabelab.figures.drawing import figure

        sigma = np.array([0, max(self.sigma_mpa, default=1.0)])
        tau = self.c_mpa + sigma * math.tan(math.radians(self.phi_deg))
        series = [
            Series("", self.sigma_mpa, self.tau_max_mpa, "points"),
            Series(f"c {self.c_mpa:.3g} MPa, φ {self.phi_deg:.1f}°", sigma, tau),
        ]
        x_label = heading("sigma_mpa", language)
        y_label = heading("tau_max_mpa", language)
        return figure(Chart("coulomb", "", x_label, y_label, series, from_zero=True), size, monochrome)


def shear_peak(shear: Floats, slip_mm: Floats, limit_mm: float) -> tuple[int, float]:
    """Return the reading at the largest shear up to the limit, and that shear. Both channels are magnitudes."""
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


def square_overlap(slip_mm: Floats, width_mm: float) -> Floats:
    """Return the share of a square box's area over which its halves still touch: 1 − δ / w."""
    return 1 - np.minimum(np.abs(slip_mm) / width_mm, 1)


def round_overlap(slip_mm: Floats, diameter_mm: float) -> Floats:
    """Return the same for a round box, the lens of two circles: 2/π (acos r − r √(1 − r²)), with r = δ / d."""
    r = np.minimum(np.abs(slip_mm) / diameter_mm, 1)
    return 2 / np.pi * (np.arccos(r) - r * np.sqrt(1 - r**2))


def secant_stiffness(tau_mpa: Floats, slip_mm: Floats, tau_max_mpa: float) -> float | None:
    """Return the slope from a quarter to three quarters of τmax [MPa/mm], which slack does not change."""
    lower_mm = first_reaching(slip_mm, tau_mpa, 0.25 * tau_max_mpa)
    upper_mm = first_reaching(slip_mm, tau_mpa, 0.75 * tau_max_mpa)
    if lower_mm is None or upper_mm is None or upper_mm <= lower_mm:
        return None
    return 0.5 * tau_max_mpa / (upper_mm - lower_mm)


def regression(sigma: Floats, tau: Floats) -> tuple[Floats, Floats]:
    """Fit c and tan φ by least squares. Return them with their covariance, which is zero with two points."""
    design = np.column_stack([np.ones_like(sigma), sigma])
    inverse = np.linalg.inv(design.T @ design)
    line = inverse @ design.T @ tau
    squares = float(np.sum((tau - design @ line) ** 2))
    freedom = max(len(sigma) - 2, 1)
    return line, inverse * squares / freedom


def _degrees(slope: float) -> float:
    return math.degrees(math.atan(slope))


def fit_coulomb(sigma_mpa: ArrayLike, tau_max_mpa: ArrayLike) -> CoulombFit:
    """Fit the line τ = c + σ tan φ to the specimens of a direct shear test, by least squares (Ochi 2019, ch. 6).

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
    line = CoulombFit(float(c), _degrees(slope), sigma_mpa=tuple(sigma.tolist()), tau_max_mpa=tuple(tau.tolist()))
    if len(sigma) == 2:
        return line
    from scipy.special import stdtrit  # slow to import

    student_t = stdtrit(len(sigma) - 2, UPPER_QUANTILE)
    c_margin, slope_margin = student_t * np.sqrt(np.diag(covariance))
    r2 = None
    if np.ptp(tau) > 0:
        r2 = min(float(np.corrcoef(sigma, tau)[0, 1] ** 2), 1.0)
    return replace(
        line,
        r2=r2,
        c_low_mpa=float(c - c_margin),
        c_high_mpa=float(c + c_margin),
        phi_low_deg=_degrees(slope - slope_margin),
        phi_high_deg=_degrees(slope + slope_margin),
    )

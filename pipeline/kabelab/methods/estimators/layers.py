"""The coats of a mud wall, and what Ochi's two models compute from them alike. Units are N, mm and MPa.

A coat's constants may be arrays of draws, so the formulas here must keep to numpy.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from kabelab.arrays import Floats
from kabelab.methods.estimators.arguments import require_keys, require_not_negative, require_positive
from kabelab.methods.estimators.estimate import CURVE_END_RAD
from kabelab.methods.wall.rating import RatingRules
from kabelab_schemas.findings import Finding, finding

BLOCK = 0.34  # 0.8 × 0.85 × 0.5: the stress block's width, its height, and the neutral axis at half the length
YIELD_SHARE = 0.64  # Py / Pmax, the mean of earlier tests that Ochi cites
SECOND_SLOPE = 0.38  # the stiffness after yield over K, from the same tests
STRAIN_PER_DRIFT = 0.5  # ours: the thesis pairs a strain of 0.034 with a drift of 1/15
KAPPA = 1.5  # the largest shear stress in a rectangle over the mean
POISSON = 0.2  # Ochi's value for the soil
E50_OVER_SIGMA_U = 200  # ours, where E50 is unknown: the middle half of the papers' 25 soils lie from 150 to 230
_EVEN_DRIFTS = np.linspace(0, CURVE_END_RAD, 201)  # a point every 1/2000 rad, which follows a soil's softening
JUST_PAST = 1 + 1e-6  # a second point beside each corner lets a sudden drop stand upright

Constant = float | Floats  # one value, or draws of it


def _least(value: Constant) -> float:
    """Return the least of some draws, or the one value. np.min alone is slow on a single number."""
    return float(value.min()) if isinstance(value, np.ndarray) else value


@dataclass(frozen=True, eq=False)
class Coat:
    """A layer with its soil's constants. Unless given, `c_mpa` follows from σu and φ, and E50 from σu."""

    thickness_mm: float
    sigma_u_mpa: Constant
    e50_mpa: Constant | None
    phi_deg: Constant
    c_mpa: Constant | None = None
    curve: tuple[Floats, Floats] | None = None  # the soil's mean strain and stress

    def __post_init__(self) -> None:
        require_positive(thickness_mm=self.thickness_mm, sigma_u_mpa=_least(self.sigma_u_mpa))
        require_not_negative(phi_deg=_least(self.phi_deg))
        if self.e50_mpa is not None:
            require_positive(e50_mpa=_least(self.e50_mpa))
        if self.c_mpa is not None:
            require_not_negative(c_mpa=_least(self.c_mpa))
        if _least(90 - self.phi_deg) <= 0:
            raise ValueError(f"phi_deg must be under 90, not {np.max(self.phi_deg)}")

    @cached_property
    def tan_phi(self) -> Constant:
        """The coefficient of friction, tan φ."""
        return np.tan(np.radians(self.phi_deg))

    @property
    def cohesion_mpa(self) -> Constant:
        """The cohesion as given, or else c = σu / 2 × (1 − sin φ) / cos φ (eq. 6-2)."""
        if self.c_mpa is not None:
            return self.c_mpa
        return self.sigma_u_mpa / 2 * (np.hypot(1, self.tan_phi) - self.tan_phi)

    @property
    def modulus_mpa(self) -> Constant:
        """E50 as given, or as assumed from σu."""
        return E50_OVER_SIGMA_U * self.sigma_u_mpa if self.e50_mpa is None else self.e50_mpa

    @property
    def curve_end_rad(self) -> float:
        """The drift up to which its soil's curve tells how it softens: 0 with no curve."""
        return 0.0 if self.curve is None else float(self.curve[0][-1]) / STRAIN_PER_DRIFT

    def residual(self, drift_rad: Floats) -> Floats:
        """The share of its strength that the soil keeps at a drift. It stays level where the curve tells nothing."""
        if self.curve is None:
            return np.ones_like(drift_rad)
        strain, stress = self.curve
        top = stress.argmax()
        return np.interp(STRAIN_PER_DRIFT * drift_rad, strain[top:], stress[top:] / stress[top])


GivenLayers = Iterable[Coat | Mapping[str, Any]]


def _curve(given: Any) -> tuple[Floats, Floats]:
    rule = "a layer's curve must be (strain, stress): two series of one length, with the strain rising"
    try:
        strain, stress = np.asarray(given, float)
    except (TypeError, ValueError):
        raise ValueError(rule) from None
    if strain.ndim != 1 or not np.isfinite([strain, stress]).all() or (np.diff(strain) < 0).any():
        raise ValueError(rule)
    if not (stress > 0).any():
        raise ValueError("a layer's curve must have a stress above 0")
    return strain, stress


def _coat(layer: Mapping[str, Any]) -> Coat:
    require_keys("a layer", layer, ("thickness_mm", "sigma_u_mpa", "phi_deg"), ("e50_mpa", "c_mpa", "curve"))
    require_positive(sigma_u_mpa=layer["sigma_u_mpa"])
    require_not_negative(phi_deg=layer["phi_deg"], c_mpa=layer.get("c_mpa") or 0)
    curve = None if layer.get("curve") is None else _curve(layer["curve"])
    return Coat(
        layer["thickness_mm"], layer["sigma_u_mpa"], layer.get("e50_mpa"), layer["phi_deg"], layer.get("c_mpa"), curve
    )


def as_coats(layers: GivenLayers) -> list[Coat]:
    """Check a model's layers, and return them as coats."""
    if not isinstance(layers, Iterable) or isinstance(layers, Mapping):
        raise ValueError("layers must be a list, with a dict for each layer")
    coats = [layer if isinstance(layer, Coat) else _coat(layer) for layer in layers]
    if not coats:
        raise ValueError("a wall needs at least one layer")
    return coats


def axial_stiffness(coats: Sequence[Coat]) -> Constant:
    """Return the coats' axial stiffness for each mm of length, Σ t E [N/mm]."""
    return sum(coat.thickness_mm * coat.modulus_mpa for coat in coats)


def modulus_notes(coats: Sequence[Coat], estimator: str) -> list[Finding]:
    """Return a note if any coat's E50 is assumed."""
    if all(coat.e50_mpa is not None for coat in coats):
        return []
    return [finding("estimate_note.assumed_e50", estimator=estimator, factor=E50_OVER_SIGMA_U)]


def lacks_softening(coats: Sequence[Coat]) -> bool:
    """Whether any coat's curve is absent, or ends short of the drift up to which a wall is rated."""
    return any(coat.curve_end_rad < RatingRules.drift_limit for coat in coats)


def bearing_n(coat: Coat, base: float, arm: float, member: float) -> Constant:
    """Eq. 4-5: the load Pu1 that the soil's bearing on the sill resists.

    Pu1 = 0.34 t σu b (0.5 bc + 0.8 b) / h, where b is `base`, h is `arm`, and bc is `member`, the tie's width.
    """
    return BLOCK * coat.thickness_mm * coat.sigma_u_mpa * base * (0.5 * member + 0.8 * base) / arm


def strut_shear_n(coat: Coat, base: float, arm: float, sheared: float) -> Constant:
    """Eq. 4-9: the load Pu2 that shear in the soil beside the column resists.

    Pu2 = t (h h0 b c + 0.34 b³ σu tan φ) / (h (h − b tan φ)), where b is `base`, h is `arm` and h0 is `sheared`.
    """
    lever = arm - base * coat.tan_phi
    if _least(lever) <= 0:
        raise ValueError(f"{arm:g} mm is not more than {base:g} mm × tan φ")
    cohesion = arm * sheared * base * coat.cohesion_mpa
    friction = BLOCK * base**3 * coat.tan_phi * coat.sigma_u_mpa
    return coat.thickness_mm * (cohesion + friction) / (arm * lever)


def neutral_axis_mm(soil_n_per_mm: Constant, tie_n: float, base: float) -> Constant:
    """Eq. 4-13: the compressed length x, from ½ x² ΣtE = EA (b − x), in the form that loses no digits."""
    return 2 * base / (1 + np.sqrt(1 + 2 * soil_n_per_mm * base / tie_n))


def rocking_stiffness_n(soil_n_per_mm: Constant, x: Constant, base: float, arm: float) -> Constant:
    """Eq. 4-17: the stiffness of a panel that rocks on its compressed length x: x² ΣtE (b − x/3) / h² [N/rad]."""
    return x**2 * soil_n_per_mm * (base - x / 3) / arm**2


def shear_stiffness_n(soil_n_per_mm: Constant, width: float) -> Constant:
    """Eq. 5-10: a panel's stiffness in shear, Ks = b ΣtE / (2 κ (1 + ν)) [N/rad], without the print's stray h."""
    return width * soil_n_per_mm / (2 * KAPPA * (1 + POISSON))


def corners_rad(strength: float, k: float) -> tuple[float, float]:
    """Return the drifts at yield, γy = 0.64 Pmax / K, and at the peak, γy + 0.36 Pmax / (0.38 K)."""
    at_yield = YIELD_SHARE * strength / k
    at_peak = at_yield + (1 - YIELD_SHARE) * strength / (SECOND_SLOPE * k)
    return at_yield, at_peak


def rising_load(drift_rad: Constant, strength: Constant, k: Constant) -> Floats:
    """Return the load on a curve that rises at K to yield, then at 0.38 K to the strength, and then stays level."""
    elastic = k * drift_rad
    second = YIELD_SHARE * strength + SECOND_SLOPE * (elastic - YIELD_SHARE * strength)
    return np.minimum(np.minimum(elastic, second), strength)


def panel_load(drift_rad: Floats, strengths: Sequence[Constant], residuals: Sequence[Floats], k: float) -> Floats:
    """The curve of a panel whose coats carry `strengths` at its peak, and keep the shares `residuals` of them past it.

    Every formula is linear in σu and c, so past the peak each coat's part shrinks with its own residual stress.
    """
    strength = float(sum(strengths))
    _, at_peak = corners_rad(strength, k)
    softened = sum(part * residual for part, residual in zip(strengths, residuals, strict=True))
    return np.where(drift_rad <= at_peak, rising_load(drift_rad, strength, k), softened)


def curve_drifts(corners: Iterable[float]) -> Floats:
    """Drifts fine enough to draw softening, with each corner and a point just past it."""
    exact = np.array([corner for corner in corners if corner < CURVE_END_RAD])
    return np.unique(np.concatenate([_EVEN_DRIFTS, exact, exact * JUST_PAST]))

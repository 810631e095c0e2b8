"""The coats of a mud wall, and what Ochi's two models compute from them alike. Units are N, mm and MPa.

A layer's constants may be arrays of draws, so the formulas here must keep to numpy.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from kabelab.arrays import Floats
from kabelab.estimators.estimate import CURVE_END_RAD, require_positive

BLOCK = 0.34  # 0.8 × 0.85 × 0.5: the stress block's width, its height, and the neutral axis at half the length
YIELD_SHARE, SECOND_SLOPE = 0.64, 0.38
STRAIN_PER_DRIFT = 0.5  # ours: the thesis pairs a strain of 0.034 with a drift of 1/15


@dataclass(frozen=True)
class Layer:
    """One coat. `c_mpa` follows from σu and φ unless given; `curve` is the soil's mean (strain, stress)."""

    thickness_mm: float
    sigma_u_mpa: Any
    e50_mpa: Any
    phi_deg: Any
    c_mpa: Any = None
    curve: tuple[Floats, Floats] | None = None

    def __post_init__(self) -> None:
        require_positive(thickness_mm=self.thickness_mm, sigma_u_mpa=self.sigma_u_mpa, e50_mpa=self.e50_mpa)
        if not np.all((self.phi_deg >= 0) & (self.phi_deg < 90) & (self.cohesion_mpa >= 0)):
            raise ValueError("phi_deg must be from 0 to under 90, and c_mpa at least 0")

    @property
    def tan_phi(self) -> Any:
        return np.tan(np.radians(self.phi_deg))

    @property
    def cohesion_mpa(self) -> Any:
        """Eq. 6-2."""
        return self.sigma_u_mpa / 2 * (np.hypot(1, self.tan_phi) - self.tan_phi) if self.c_mpa is None else self.c_mpa

    def residual(self, drift_rad: Floats) -> Floats:
        """The share of its strength that the soil keeps at a drift."""
        if self.curve is None:
            return np.ones_like(drift_rad)
        strain, stress = (np.asarray(each, float) for each in self.curve)
        top = stress.argmax()
        return np.interp(STRAIN_PER_DRIFT * drift_rad, strain[top:], stress[top:] / stress[top])


def as_layers(layers: Iterable[Layer | Mapping[str, Any]]) -> list[Layer]:
    made = [layer if isinstance(layer, Layer) else Layer(**layer) for layer in layers]
    if not made:
        raise ValueError("a wall needs at least one layer")
    return made


def axial_stiffness(layers: list[Layer]) -> Any:
    """Σ t E, in N/mm."""
    return sum(layer.thickness_mm * layer.e50_mpa for layer in layers)


def bearing_n(layer: Layer, base: float, arm: float, member: float) -> Any:
    """Eq. 4-5: the load that the soil's bearing on the sill resists. `member` is the tie's width."""
    return BLOCK * layer.thickness_mm * layer.sigma_u_mpa * base * (0.5 * member + 0.8 * base) / arm


def strut_shear_n(layer: Layer, base: float, arm: float, sheared: float) -> Any:
    """Eq. 4-9: the load that shear in the soil beside the column resists, over the length `sheared`."""
    lever = arm - base * layer.tan_phi
    if np.any(lever <= 0):
        raise ValueError(f"{arm:g} mm is not more than {base:g} mm × tan φ")
    friction = BLOCK * base**3 * layer.tan_phi * layer.sigma_u_mpa
    return layer.thickness_mm * (arm * sheared * base * layer.cohesion_mpa + friction) / (arm * lever)


def neutral_axis_mm(soil_n_per_mm: Any, tie_n: float, base: float) -> Any:
    """Eq. 4-13, ½ x² ΣtE = EA (b − x), in the form that does not cancel."""
    return 2 * base / (1 + np.sqrt(1 + 2 * soil_n_per_mm * base / tie_n))


def rocking_stiffness_n(soil_n_per_mm: Any, x: Any, base: float, arm: float) -> Any:
    """Eq. 4-17, in N/rad."""
    return x**2 * soil_n_per_mm * (base - x / 3) / arm**2


def corners_rad(strength: Any, k: Any) -> tuple[Any, Any]:
    """The drifts at yield and at the peak."""
    at_yield = YIELD_SHARE * strength / k
    return at_yield, at_yield + (1 - YIELD_SHARE) * strength / (SECOND_SLOPE * k)


def rising_load(drift_rad: Any, strength: Any, k: Any) -> Any:
    """At K to yield, at 0.38 K to the strength, then level."""
    elastic = k * drift_rad
    second = YIELD_SHARE * strength + SECOND_SLOPE * (elastic - YIELD_SHARE * strength)
    return np.minimum(np.minimum(elastic, second), strength)


def panel_load(drift_rad: Floats, layers: list[Layer], strengths: list[float], k: float) -> Floats:
    """The curve of a panel whose layers carry `strengths` at its peak.

    Every formula is linear in σu and c, so past the peak each layer's part shrinks with its own residual stress.
    """
    softened = sum(strength * layer.residual(drift_rad) for layer, strength in zip(layers, strengths, strict=True))
    return np.where(drift_rad <= corners_rad(sum(strengths), k)[1], rising_load(drift_rad, sum(strengths), k), softened)


def curve_drifts(corners: Iterable[float]) -> Floats:
    """Drifts fine enough to draw softening, with each corner and a point just past it."""
    exact = np.array([corner for corner in corners if corner < CURVE_END_RAD])
    return np.unique(np.r_[np.linspace(0, CURVE_END_RAD, 201), exact, exact * (1 + 1e-6)])

"""The design skeleton curves of mud walls, from the design data sheet (設計用データ)."""

from collections.abc import Sequence

import numpy as np

from kabelab.arrays import Floats
from kabelab.estimators.estimate import Estimate, Step, require_positive
from kabelab.wall.bilinear import elasto_plastic
from kabelab_schemas.findings import Finding, finding
from kabelab_schemas.terms import one_in

# Table 1: N of the drift 1/N, then τ in MPa of 1P and of 2P full walls.
_STANDARD = np.array([
    (1000, 0.008, 0.018), (600, 0.013, 0.027), (500, 0.016, 0.031), (450, 0.017, 0.033), (333.3, 0.024, 0.043),
    (300, 0.026, 0.047), (200, 0.038, 0.066), (150, 0.049, 0.079), (133.3, 0.053, 0.083), (120, 0.057, 0.088),
    (100, 0.064, 0.096), (75, 0.072, 0.098), (66.6, 0.075, 0.100), (60, 0.076, 0.100), (50, 0.078, 0.098),
    (40, 0.079, 0.090), (33.3, 0.079, 0.083), (30, 0.078, 0.079), (25, 0.075, 0.070), (20, 0.072, 0.058),
    (16.6, 0.068, 0.049), (15, 0.064, 0.044),
]).T  # fmt: skip
# The second family (基整促): the means of one 2P full wall, and of 2P hanging walls by clear height.
_SECOND_FULL = np.array([(120, 90, 60, 45, 30, 20, 15), (0.1012, 0.1060, 0.1164, 0.1008, 0.0736, 0.0430, 0.0206)])
_SECOND_SMALL_N = np.array([120, 90, 60, 30, 15])
_SECOND_SMALL = {
    310: (0.031, 0.035, 0.048, 0.075, 0.065),
    465: np.mean([(0.043, 0.050, 0.062, 0.081, 0.076), (0.039, 0.045, 0.050, 0.075, 0.058)], axis=0),
    930: (0.066, 0.076, 0.115, 0.126, 0.103),
}
WIDE_MM = 1240  # the clear width of 1.5P, from which shear governs
NO_RAILS, ASPECT_1P = 0.57, 3.25
THICKNESS_MM, LEAST_MPA, UNEVEN = (53, 90), 0.4, 2.0


def small_wall_tau_mpa(tau_1p: Floats, tau_2p: Floats, width_mm: float, height_mm: float) -> Floats:
    """Eq. 12: the lesser of shear and of crushing, the latter without the rails' part."""
    return np.minimum(tau_2p, NO_RAILS * ASPECT_1P * tau_1p * min(height_mm / width_mm, width_mm / height_mm))


def shear_curve(panel: str, width_mm: float, height_mm: float, curves: str) -> tuple[Floats, Floats]:
    """N of each drift 1/N, and τ in MPa there."""
    if curves == "standard":
        n, tau_1p, tau_2p = _STANDARD
        full = tau_2p if width_mm >= WIDE_MM else tau_1p
        return n, full if panel == "full" else small_wall_tau_mpa(tau_1p, tau_2p, width_mm, height_mm)
    if panel == "full":
        return _SECOND_FULL[0], _SECOND_FULL[1]
    tested = np.array(list(_SECOND_SMALL.values())).T  # ours: linear between the tested heights
    return _SECOND_SMALL_N.astype(float), np.array([np.interp(height_mm, list(_SECOND_SMALL), taus) for taus in tested])


def _range(thickness_mm: float, coats: Floats, weights: Sequence[float] | None) -> list[Finding]:
    found = []
    if not THICKNESS_MM[0] <= thickness_mm <= THICKNESS_MM[1]:
        found.append(finding("out_of_range.thickness", estimator="standard_skeleton", thickness=thickness_mm))
    if len(coats) and (mean := np.average(coats, weights=weights)) < LEAST_MPA:
        found.append(finding("out_of_range.weak_soil", estimator="standard_skeleton", sigma_u=mean))
    if len(coats) and coats.max() >= UNEVEN * coats.min():
        found.append(
            finding("out_of_range.uneven_coats", estimator="standard_skeleton", ratio=coats.max() / coats.min())
        )
    return found


def standard_skeleton(
    *,
    panel: str,
    width_mm: float,
    height_mm: float,
    thickness_mm: float,
    to_end: bool = False,
    curves: str = "standard",
    sigma_u_mpa: float | Sequence[float] = (),
    coats_mm: Sequence[float] | None = None,
) -> Estimate:
    """The panel's curve and its bilinear spring. The coats' strengths and thicknesses only check the range."""
    require_positive(width_mm=width_mm, height_mm=height_mm, thickness_mm=thickness_mm)
    if panel not in ("full", "small") or curves not in ("standard", "kiseisoku"):
        raise ValueError('panel must be "full" or "small", and curves "standard" or "kiseisoku"')
    n, tau = shear_curve(panel, width_mm, height_mm, curves)
    area = thickness_mm * width_mm
    drift, load = np.r_[0, 1 / n], np.r_[0, tau * area / 1000]
    spring = elasto_plastic(drift, load, to_end=to_end)
    findings = _range(thickness_mm, np.atleast_1d(np.asarray(sigma_u_mpa, float)), coats_mm)
    untested_height = panel == "small" and not min(_SECOND_SMALL) <= height_mm <= max(_SECOND_SMALL)
    if curves == "kiseisoku" and (width_mm < WIDE_MM or untested_height):
        findings.append(finding("out_of_range.second_family", estimator="standard_skeleton"))
    quantities = dict(
        p_max=spring.p_max_kn, p_y=spring.p_y_kn, k=spring.k_kn_per_rad, p_u=spring.p_u_kn,
        drift_v=spring.drift_v_rad, drift_u=spring.drift_u_rad,
    )  # fmt: skip
    source = "12" if (panel, curves) == ("small", "standard") else ""
    steps = [
        Step("t L", area, "mm²"),
        *(Step(f"τ({one_in(1 / at)})", value, "MPa", source) for at, value in zip(n, tau, strict=True)),
    ]
    return Estimate(quantities, drift, load, [*steps, Step("∫ P dγ", spring.area_kn_rad, "kN·rad")], findings)

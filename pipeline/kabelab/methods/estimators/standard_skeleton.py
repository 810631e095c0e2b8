"""The design skeleton curves of mud walls, from the design data sheet (設計用データ)."""

import statistics
from collections.abc import Sequence
from functools import cache
from typing import Literal

import numpy as np

from kabelab.arrays import Floats
from kabelab.methods.estimators.arguments import positive_values, require_choice, require_positive
from kabelab.methods.estimators.estimate import BilinearSpring, Estimate, WorkedStep
from kabelab.methods.estimators.estimator import Estimator, keywords_of
from kabelab.methods.estimators.quantities import STIFFNESS, YIELD_LOAD, Quantity, strength
from kabelab.methods.estimators.rater_terms import curve_model
from kabelab.methods.wall.rating import RatingRules
from kabelab_schemas.findings import Finding, finding
from kabelab_schemas.text.terms import one_in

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
NO_RAILS = 0.57  # the share of a 1P wall's strength that does not come from its rails, which a small wall lacks
ASPECT_1P = 3.25  # the height over the width of the 1P walls that gave the curve
# The range that the sheet gives for its curves.
THINNEST_MM = 53
THICKEST_MM = 90
WEAKEST_MPA = 0.4
UNEVEN = 2.0  # the strongest coat over the weakest, from which coats tend to peel apart

QUANTITIES = {
    "p_max": strength("p_max_kn", "p_peak_kn"),  # the curve ends at 1/15, as Pmax does
    "p_y": YIELD_LOAD,
    "k": STIFFNESS,
    "p_u": strength("p_u_kn"),
    "drift_v": Quantity("rad", ("drift_v_rad",)),
    "drift_u": Quantity("rad", ("drift_u_rad",), grows=True),
}

FailureMode = Literal["1P", "2P"]  # a 1P wall fails in bending, and a 2P wall in shear


def falling_tau_mpa(mode: FailureMode, drift_rad: Floats) -> Floats:
    """Return a full wall's τ past its peak, and the peak's τ before that. Ours: the last slope runs on past 1/15."""
    n, tau_1p, tau_2p = _STANDARD
    drifts = 1 / n
    tau = tau_1p if mode == "1P" else tau_2p
    top = tau.argmax()
    last_slope = (tau[-1] - tau[-2]) / (drifts[-1] - drifts[-2])
    beyond_rad = np.maximum(drift_rad - drifts[-1], 0)
    return np.interp(drift_rad, drifts[top:], tau[top:]) + last_slope * beyond_rad


def small_wall_tau_mpa(tau_1p: Floats, tau_2p: Floats, width_mm: float, height_mm: float) -> Floats:
    """Eq. 12: a hanging or sill wall's τ, the lesser of shear and of crushing without the rails' part."""
    short_over_long = min(height_mm / width_mm, width_mm / height_mm)
    crushing = NO_RAILS * ASPECT_1P * tau_1p * short_over_long
    return np.minimum(tau_2p, crushing)


def _standard_curve(panel: str, width_mm: float, height_mm: float) -> tuple[Floats, Floats]:
    """N of each drift 1/N, and τ in MPa there."""
    n, tau_1p, tau_2p = _STANDARD
    if panel == "small":
        return n, small_wall_tau_mpa(tau_1p, tau_2p, width_mm, height_mm)
    if width_mm >= WIDE_MM:
        return n, tau_2p
    return n, tau_1p


def _second_curve(panel: str, height_mm: float) -> tuple[Floats, Floats]:
    """N and τ of the second family. Ours: a small wall is interpolated between the tested heights."""
    if panel == "full":
        return _SECOND_FULL[0], _SECOND_FULL[1]
    heights = list(_SECOND_SMALL)
    by_drift = np.array(list(_SECOND_SMALL.values())).T
    tau = [np.interp(height_mm, heights, tested) for tested in by_drift]
    return _SECOND_SMALL_N.astype(float), np.array(tau)


def _second_family_covers(panel: str, width_mm: float, height_mm: float) -> bool:
    if width_mm < WIDE_MM:
        return False
    return panel == "full" or min(_SECOND_SMALL) <= height_mm <= max(_SECOND_SMALL)


@cache
def _tau_symbol(drift_rad: float) -> str:
    return f"τ({one_in(drift_rad)})"


def _soil_findings(sigma_u_mpa: float | Sequence[float], coats_mm: Sequence[float] | None) -> list[Finding]:
    strengths = positive_values("sigma_u_mpa", sigma_u_mpa)
    thicknesses = None if coats_mm is None else positive_values("coats_mm", coats_mm)
    if not strengths:
        return []
    if thicknesses is not None and len(thicknesses) != len(strengths):
        raise ValueError(f"coats_mm has {len(thicknesses)} values, and sigma_u_mpa has {len(strengths)}")
    findings = []
    mean = statistics.fmean(strengths, thicknesses)
    if mean < WEAKEST_MPA:
        findings.append(finding("out_of_range.weak_soil", estimator="standard_skeleton", sigma_u=mean))
    if max(strengths) >= UNEVEN * min(strengths):
        ratio = max(strengths) / min(strengths)
        findings.append(finding("out_of_range.uneven_coats", estimator="standard_skeleton", ratio=ratio))
    return findings


def standard_skeleton(
    *,
    panel: str = "full",
    width_mm: float,
    height_mm: float,
    thickness_mm: float,
    to_end: bool = False,
    curves: str = "standard",
    sigma_u_mpa: float | Sequence[float] | None = None,
    coats_mm: Sequence[float] | None = None,
) -> Estimate:
    """Return the design curve of a mud panel without its frame, and its bilinear spring (the design data sheet).

    Args:
        panel: "full" for a full wall, or "small" for a hanging or sill wall.
        width_mm: The panel's clear width, in mm.
        height_mm: The panel's clear height, in mm.
        thickness_mm: The panel's whole thickness, with its lath, in mm.
        to_end: Whether the spring runs to the curve's end, instead of to where the load falls to 0.8 Pmax.
        curves: "standard", or "kiseisoku" for the sheet's second family (基整促).
        sigma_u_mpa: The soil's strength, or each coat's, in MPa. It only checks that the curves apply.
        coats_mm: Each coat's thickness in mm, which weights the mean of `sigma_u_mpa`.

    Returns:
        An Estimate of `p_max`, `p_y` and `p_u` in kN, `k` in kN/rad, and `drift_v` and `drift_u` in rad, with its
        curve.

    Raises:
        ValueError: A value is not a number above 0, or a choice is unknown.
    """
    require_positive(width_mm=width_mm, height_mm=height_mm, thickness_mm=thickness_mm)
    require_choice("panel", panel, ("full", "small"))
    require_choice("curves", curves, ("standard", "kiseisoku"))
    findings = []
    if not THINNEST_MM <= thickness_mm <= THICKEST_MM:
        findings.append(finding("out_of_range.thickness", estimator="standard_skeleton", thickness=thickness_mm))
    if sigma_u_mpa is not None:
        findings += _soil_findings(sigma_u_mpa, coats_mm)

    if curves == "standard":
        n, tau = _standard_curve(panel, width_mm, height_mm)
    else:
        n, tau = _second_curve(panel, height_mm)
        if not _second_family_covers(panel, width_mm, height_mm):
            findings.append(finding("out_of_range.second_family", estimator="standard_skeleton"))
    area = thickness_mm * width_mm
    drift = np.concatenate([[0], 1 / n])
    load = np.concatenate([[0], tau * area / 1000])
    bilinear = curve_model(drift, load, RatingRules().drift_limit, to_end)
    quantities = dict(
        p_max=bilinear.p_max,
        p_y=bilinear.p_y,
        k=bilinear.k,
        p_u=bilinear.p_u,
        drift_v=bilinear.x_v,
        drift_u=bilinear.x_u,
    )

    equation = "12" if panel == "small" and curves == "standard" else ""
    steps = [WorkedStep("t L", area, "mm²")]
    for at, stress in zip(drift[1:].tolist(), tau.tolist(), strict=True):
        steps.append(WorkedStep(_tau_symbol(at), stress, "MPa", equation))
    steps.append(WorkedStep("∫ P dγ", bilinear.area, "kN·rad"))
    spring = BilinearSpring(bilinear.x_v, bilinear.x_u, bilinear.p_u)
    return Estimate(quantities, QUANTITIES, drift, load, steps, findings, spring=spring)


ESTIMATOR = Estimator(standard_skeleton, keywords_of(standard_skeleton), QUANTITIES, panel_alone=True)

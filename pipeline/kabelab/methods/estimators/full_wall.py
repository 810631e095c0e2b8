"""How a full mud wall resists in bending (Ochi 2019, ch. 4). The slender and the squat wall both start from here."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kabelab.arrays import Floats, Points, thin
from kabelab.methods.estimators import layers as soil
from kabelab.methods.estimators.arguments import require_positive
from kabelab.methods.estimators.estimate import CURVE_END_RAD, CURVE_TOLERANCE, WorkedStep, unreached_notes
from kabelab.methods.estimators.layers import Coat, Constant
from kabelab.methods.estimators.standard_skeleton import FailureMode, falling_tau_mpa
from kabelab_schemas.findings import Finding, finding

SHEARED_SHARE = 0.2  # h0 / h, from the cracks in Ochi's four walls
SLENDER = 2.0  # a wall with this shear span ratio or less fails in shear


@dataclass(frozen=True)
class WallSizes:
    """A full wall's clear size, with its columns' section and Young's modulus."""

    width_mm: float
    height_mm: float
    column_width_mm: float
    column_depth_mm: float
    column_e_mpa: float

    def __post_init__(self) -> None:
        require_positive(**vars(self))

    @property
    def shear_span_ratio(self) -> float:
        """Height over length, between the members' centres."""
        return (self.height_mm + self.column_width_mm) / (self.width_mm + self.column_width_mm)


@dataclass(frozen=True)
class BendingStrength:
    """A wall's strength in bending, coat by coat. `h0_mm` is the length of soil that shears beside a column."""

    h0_mm: float
    bearing_kn: list[Constant]  # Pu1 of each coat
    shear_kn: list[Constant]  # Pu2 of each coat

    @property
    def coats_kn(self) -> list[Constant]:
        """Each coat's strength, Pu1 + Pu2."""
        return [bearing + shear for bearing, shear in zip(self.bearing_kn, self.shear_kn, strict=True)]

    def steps(self) -> list[WorkedStep]:
        """Return the intermediate values, for checking by hand."""
        steps = [WorkedStep("h0", self.h0_mm, "mm")]
        for number, (bearing, shear) in enumerate(zip(self.bearing_kn, self.shear_kn, strict=True), 1):
            steps.append(WorkedStep(f"Pu1 [{number}]", float(bearing), "kN", "4-5"))
            steps.append(WorkedStep(f"Pu2 [{number}]", float(shear), "kN", "4-9"))
        return steps


def bending_strength(sizes: WallSizes, coats: Sequence[Coat], h0_mm: float | None = None) -> BendingStrength:
    """Compute each coat's Pu1 (eq. 4-5) and Pu2 (eq. 4-9). Unless it is given, h0 = 0.2 h."""
    b = sizes.width_mm
    h = sizes.height_mm
    if h0_mm is None:
        h0_mm = SHEARED_SHARE * h
    bearing = [soil.bearing_n(coat, b, h, sizes.column_width_mm) / 1000 for coat in coats]
    shear = [soil.strut_shear_n(coat, b, h, h0_mm) / 1000 for coat in coats]
    return BendingStrength(h0_mm, bearing, shear)


@dataclass(frozen=True)
class BendingStiffness:
    """A rocking wall's Σ t E, its compressed length x, and its stiffness."""

    axial_n_per_mm: Constant
    x_mm: Constant
    k_kn_per_rad: Constant

    def steps(self, symbol: str) -> list[WorkedStep]:
        """Return the intermediate values, with the stiffness named `symbol`."""
        return [
            WorkedStep("Σ t E", float(self.axial_n_per_mm), "N/mm"),
            WorkedStep("x", float(self.x_mm), "mm", "4-13"),
            WorkedStep(symbol, float(self.k_kn_per_rad), "kN/rad", "4-17"),
        ]


def bending_stiffness(sizes: WallSizes, coats: Sequence[Coat]) -> BendingStiffness:
    """Compute the compressed length (eq. 4-13) and the stiffness (eq. 4-17), with a column as the tie."""
    axial = soil.axial_stiffness(coats)
    column_n = sizes.column_e_mpa * sizes.column_width_mm * sizes.column_depth_mm
    x = soil.neutral_axis_mm(axial, column_n, sizes.width_mm)
    k = soil.rocking_stiffness_n(axial, x, sizes.width_mm, sizes.height_mm) / 1000
    return BendingStiffness(axial, x, k)


def _residual(coat: Coat, drift_rad: Floats, at_peak: float, mode: FailureMode) -> Floats:
    """Return the share of its strength that a coat keeps past the wall's peak.

    Ours: where its soil's curve is absent or has ended, it falls in proportion to the design data sheet's curve.
    """
    start = min(max(at_peak, coat.curve_end_rad), CURVE_END_RAD)
    tau = falling_tau_mpa(mode, np.maximum(drift_rad, start))
    tau_at_start = falling_tau_mpa(mode, np.array(start))
    return coat.residual(drift_rad) * tau / tau_at_start


@dataclass(frozen=True)
class WallCurve:
    """A full wall's estimated load-drift curve."""

    points: Points
    steps: list[WorkedStep]  # the drifts of its corners
    notes: list[Finding]  # what was assumed for it


def wall_curve(
    estimator: str, coats: Sequence[Coat], coats_kn: Sequence[Constant], k: float, mode: FailureMode
) -> WallCurve:
    """Return the curve of a wall whose coats carry `coats_kn` at its peak."""
    strength = float(sum(coats_kn))
    at_yield, at_peak = soil.corners_rad(strength, k)
    drift = soil.curve_drifts([at_yield, at_peak])
    residuals = [_residual(coat, drift, at_peak, mode) for coat in coats]
    load = soil.panel_load(drift, coats_kn, residuals, k)
    kept = thin(drift, load, CURVE_TOLERANCE * strength)

    notes = soil.modulus_notes(coats, estimator) + unreached_notes(estimator, strength, load)
    if soil.lacks_softening(coats):
        notes.append(finding("estimate_note.design_softening", estimator=estimator, mode=mode))
    steps = [WorkedStep("γy", at_yield, "rad"), WorkedStep("γ(Pmax)", at_peak, "rad")]
    return WallCurve(Points(drift[kept], load[kept]), steps, notes)

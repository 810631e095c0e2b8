"""How a full mud wall resists in bending (Ochi 2019, ch. 4). The slender and the squat wall both start from here."""

from collections.abc import Sequence
from dataclasses import dataclass

from kabelab.arrays import Points, thin
from kabelab.estimators import layers as soil
from kabelab.estimators.arguments import require_positive
from kabelab.estimators.estimate import CURVE_TOLERANCE, WorkedStep
from kabelab.estimators.layers import Coat, Constant

SHEARED_SHARE = 0.2  # h0 / h, from the cracks in Ochi's four walls
SLENDER = 2.0  # a wall with this shear span ratio or less fails in shear


@dataclass(frozen=True)
class WallSizes:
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
    h0_mm: float
    bearing_kn: list[Constant]  # Pu1 of each coat
    shear_kn: list[Constant]  # Pu2 of each coat

    @property
    def coats_kn(self) -> list[Constant]:
        return [bearing + shear for bearing, shear in zip(self.bearing_kn, self.shear_kn, strict=True)]

    def steps(self) -> list[WorkedStep]:
        steps = [WorkedStep("h0", self.h0_mm, "mm")]
        for number, (bearing, shear) in enumerate(zip(self.bearing_kn, self.shear_kn, strict=True), 1):
            steps.append(WorkedStep(f"Pu1 [{number}]", float(bearing), "kN", "4-5"))
            steps.append(WorkedStep(f"Pu2 [{number}]", float(shear), "kN", "4-9"))
        return steps


def bending_strength(sizes: WallSizes, coats: Sequence[Coat], h0_mm: float | None = None) -> BendingStrength:
    b = sizes.width_mm
    h = sizes.height_mm
    if h0_mm is None:
        h0_mm = SHEARED_SHARE * h
    bearing = [soil.bearing_n(coat, b, h, sizes.column_width_mm) / 1000 for coat in coats]
    shear = [soil.strut_shear_n(coat, b, h, h0_mm) / 1000 for coat in coats]
    return BendingStrength(h0_mm, bearing, shear)


@dataclass(frozen=True)
class BendingStiffness:
    axial_n_per_mm: Constant
    x_mm: Constant
    k_kn_per_rad: Constant

    def steps(self, symbol: str) -> list[WorkedStep]:
        return [
            WorkedStep("Σ t E", float(self.axial_n_per_mm), "N/mm"),
            WorkedStep("x", float(self.x_mm), "mm", "4-13"),
            WorkedStep(symbol, float(self.k_kn_per_rad), "kN/rad", "4-17"),
        ]


def bending_stiffness(sizes: WallSizes, coats: Sequence[Coat]) -> BendingStiffness | None:
    """None where a coat has no E50."""
    axial = soil.axial_stiffness(coats)
    if axial is None:
        return None
    column_n = sizes.column_e_mpa * sizes.column_width_mm * sizes.column_depth_mm
    x = soil.neutral_axis_mm(axial, column_n, sizes.width_mm)
    k = soil.rocking_stiffness_n(axial, x, sizes.width_mm, sizes.height_mm) / 1000
    return BendingStiffness(axial, x, k)


def wall_curve(coats: Sequence[Coat], coats_kn: Sequence[Constant], k: float) -> tuple[Points, list[WorkedStep]]:
    """The curve of a wall whose coats carry `coats_kn` at its peak, and the drifts of its corners."""
    strength = float(sum(coats_kn))
    at_yield, at_peak = soil.corners_rad(strength, k)
    drift = soil.curve_drifts([at_yield, at_peak])
    load = soil.panel_load(drift, coats, coats_kn, k)
    kept = thin(drift, load, CURVE_TOLERANCE * strength)
    return Points(drift[kept], load[kept]), [WorkedStep("γy", at_yield, "rad"), WorkedStep("γ(Pmax)", at_peak, "rad")]

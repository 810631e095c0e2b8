"""A slender full mud wall (Ochi 2019, ch. 4)."""

from dataclasses import dataclass
from typing import Any

from kabelab.arrays import thin
from kabelab.estimators import layers as soil
from kabelab.estimators.arguments import require_positive
from kabelab.estimators.estimate import CURVE_TOLERANCE, Estimate, WorkedStep
from kabelab.estimators.estimator import Estimator, keywords_of
from kabelab.estimators.layers import Coat, Constant, GivenLayers
from kabelab.estimators.quantities import PEAK_LOAD, STIFFNESS, UNMEASURED_LOAD, YIELD_LOAD
from kabelab_schemas.findings import finding

SHEARED_SHARE = 0.2  # h0 / h, from the cracks in Ochi's four walls
SLENDER = 2.0  # a wall with this shear span ratio or less fails in shear, not as this model has it
WELL_INSIDE = 2.4  # ours: within a fifth of that limit, a note says so

QUANTITIES = {"p_max": PEAK_LOAD, "p_y": YIELD_LOAD, "k": STIFFNESS, "p_u1": UNMEASURED_LOAD, "p_u2": UNMEASURED_LOAD}


def shear_span_ratio(width_mm: float, height_mm: float, column_width_mm: float) -> float:
    """Height over length, between the members' centres."""
    return (height_mm + column_width_mm) / (width_mm + column_width_mm)


@dataclass(frozen=True)
class _Resistance:
    h0_mm: float
    bearing_kn: list[Constant]  # Pu1 of each coat
    shear_kn: list[Constant]  # Pu2 of each coat
    axial_n_per_mm: Constant
    x_mm: Constant
    k_kn_per_rad: Constant

    def quantities(self) -> dict[str, Constant]:
        p_u1 = sum(self.bearing_kn)
        p_u2 = sum(self.shear_kn)
        p_max = p_u1 + p_u2
        return dict(p_max=p_max, p_y=soil.YIELD_SHARE * p_max, k=self.k_kn_per_rad, p_u1=p_u1, p_u2=p_u2)

    def steps(self) -> list[WorkedStep]:
        steps = [WorkedStep("h0", self.h0_mm, "mm")]
        for number, (bearing, shear) in enumerate(zip(self.bearing_kn, self.shear_kn, strict=True), 1):
            steps.append(WorkedStep(f"Pu1 [{number}]", float(bearing), "kN", "4-5"))
            steps.append(WorkedStep(f"Pu2 [{number}]", float(shear), "kN", "4-9"))
        steps.append(WorkedStep("Σ t E", float(self.axial_n_per_mm), "N/mm"))
        steps.append(WorkedStep("x", float(self.x_mm), "mm", "4-13"))
        steps.append(WorkedStep("K", float(self.k_kn_per_rad), "kN/rad", "4-17"))
        return steps


def _resistance(
    *,
    width_mm: float,
    height_mm: float,
    column_width_mm: float,
    column_depth_mm: float,
    column_e_mpa: float,
    layers: list[Coat],
    h0_mm: float | None = None,
) -> _Resistance:
    if h0_mm is None:
        h0_mm = SHEARED_SHARE * height_mm
    bearing = [soil.bearing_n(coat, width_mm, height_mm, column_width_mm) / 1000 for coat in layers]
    shear = [soil.strut_shear_n(coat, width_mm, height_mm, h0_mm) / 1000 for coat in layers]
    axial = soil.axial_stiffness(layers)
    column_n = column_e_mpa * column_width_mm * column_depth_mm
    x = soil.neutral_axis_mm(axial, column_n, width_mm)
    k = soil.rocking_stiffness_n(axial, x, width_mm, height_mm) / 1000
    return _Resistance(h0_mm, bearing, shear, axial, x, k)


def mud_wall(
    *,
    width_mm: float,
    height_mm: float,
    column_width_mm: float,
    column_depth_mm: float,
    column_e_mpa: float,
    layers: GivenLayers,
    h0_mm: float | None = None,
) -> Estimate:
    """The strength, stiffness and curve of a slender full mud wall, from its soils (Ochi 2019, ch. 4).

    Args:
        width_mm: The panel's width, clear of the columns, in mm.
        height_mm: The panel's height, clear of the sill and the beam, in mm.
        column_width_mm: A column's size in the wall's plane, in mm.
        column_depth_mm: A column's size across the wall, in mm.
        column_e_mpa: The columns' Young's modulus, in MPa.
        layers: A dict for each coat, with `thickness_mm` (soil alone, without the lath), `sigma_u_mpa` and `e50_mpa`
            in MPa, and `phi_deg` in degrees. It may have `c_mpa`, which otherwise follows from σu and φ, and
            `curve=(strain, stress)`, by which the coat softens past the peak.
        h0_mm: The length of soil that shears beside a column, in mm, such as a measured h′. Default: 0.2 × height.

    Returns:
        An Estimate of `p_max`, `p_y`, `p_u1` and `p_u2` in kN and `k` in kN/rad, with its curve. A wall too squat for
        the model has a finding and no quantities.

    Raises:
        ValueError: A value is not a number above 0, a layer lacks a key, or the sizes do not fit each other.
    """
    sizes = dict(
        width_mm=width_mm,
        height_mm=height_mm,
        column_width_mm=column_width_mm,
        column_depth_mm=column_depth_mm,
        column_e_mpa=column_e_mpa,
    )
    require_positive(**sizes)
    coats = soil.as_coats(layers)
    if h0_mm is not None:
        require_positive(h0_mm=h0_mm)
        if h0_mm > height_mm:
            raise ValueError(f"h′ = {h0_mm:g} mm is more than height_mm = {height_mm:g}")
    ratio = shear_span_ratio(width_mm, height_mm, column_width_mm)
    if ratio <= SLENDER:
        return Estimate({}, QUANTITIES, findings=[finding("out_of_range.squat", estimator="mud_wall", ratio=ratio)])

    wall = _resistance(**sizes, layers=coats, h0_mm=h0_mm)
    quantities = {name: float(value) for name, value in wall.quantities().items()}
    at_yield, at_peak = soil.corners_rad(quantities["p_max"], quantities["k"])
    drift = soil.curve_drifts([at_yield, at_peak])
    strengths = [bearing + shear for bearing, shear in zip(wall.bearing_kn, wall.shear_kn, strict=True)]
    load = soil.panel_load(drift, coats, strengths, quantities["k"])
    kept = thin(drift, load, CURVE_TOLERANCE * quantities["p_max"])

    steps = [
        WorkedStep("(h + bc) / (b + bc)", ratio),
        *wall.steps(),
        WorkedStep("γy", at_yield, "rad"),
        WorkedStep("γ(Pmax)", at_peak, "rad"),
    ]
    findings = [finding("estimate_note.overestimates")]
    if ratio < WELL_INSIDE:
        findings.append(finding("out_of_range.nearly_squat", estimator="mud_wall", ratio=ratio))
    return Estimate(quantities, QUANTITIES, drift[kept], load[kept], steps, findings)


def _draw(**inputs: Any) -> dict[str, Constant]:
    return _resistance(**inputs).quantities()


ESTIMATOR = Estimator(mud_wall, keywords_of(mud_wall), QUANTITIES, h_prime_input="h0_mm", draw=_draw)

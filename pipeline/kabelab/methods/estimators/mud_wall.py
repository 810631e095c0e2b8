"""Estimates a slender full mud wall from its soils (Ochi 2019, ch. 4)."""

from kabelab.methods.estimators import layers as soil
from kabelab.methods.estimators.arguments import require_positive
from kabelab.methods.estimators.estimate import Estimate, WorkedStep
from kabelab.methods.estimators.estimator import Estimator, keywords_of
from kabelab.methods.estimators.full_wall import (
    SLENDER,
    BendingStiffness,
    BendingStrength,
    WallSizes,
    bending_stiffness,
    bending_strength,
    wall_curve,
)
from kabelab.methods.estimators.layers import Coat, Constant, GivenLayers
from kabelab.methods.estimators.quantities import PEAK_LOAD, STIFFNESS, UNMEASURED_LOAD, YIELD_LOAD
from kabelab_schemas.findings import finding

WELL_INSIDE = 2.4  # ours: within a fifth of the least shear span ratio, a note says so

QUANTITIES = {"p_max": PEAK_LOAD, "p_y": YIELD_LOAD, "k": STIFFNESS, "p_u1": UNMEASURED_LOAD, "p_u2": UNMEASURED_LOAD}


def _quantities(strength: BendingStrength, stiffness: BendingStiffness) -> dict[str, Constant]:
    p_u1 = sum(strength.bearing_kn)
    p_u2 = sum(strength.shear_kn)
    p_max = p_u1 + p_u2
    return dict(p_max=p_max, p_y=soil.YIELD_SHARE * p_max, k=stiffness.k_kn_per_rad, p_u1=p_u1, p_u2=p_u2)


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
    """Estimate the strength, stiffness and curve of a slender full mud wall, from its soils (Ochi 2019, ch. 4).

    Args:
        width_mm: The panel's width, clear of the columns, in mm.
        height_mm: The panel's height, clear of the sill and the beam, in mm.
        column_width_mm: A column's size in the wall's plane, in mm.
        column_depth_mm: A column's size across the wall, in mm.
        column_e_mpa: The columns' Young's modulus, in MPa.
        layers: A dict for each coat, with `thickness_mm` (soil alone, without the lath), `sigma_u_mpa` and `e50_mpa`
            in MPa, and `phi_deg` in degrees. Without `e50_mpa`, 200 σu is assumed. It may have `c_mpa`, which
            otherwise follows from σu and φ, and `curve=(strain, stress)`, by which the coat softens past the peak.
            Without one it softens as the design data sheet's curve does.
        h0_mm: The length of soil that shears beside a column, in mm, such as a measured h′. Default: 0.2 × height.

    Returns:
        An Estimate of `p_max`, `p_y`, `p_u1` and `p_u2` in kN and `k` in kN/rad, with its curve. A wall too squat for
        the model has a finding and no quantities: see `mud_wall_squat`.

    Raises:
        ValueError: A value is not a number above 0, a layer lacks a key, or the sizes do not fit each other.
    """
    sizes = WallSizes(width_mm, height_mm, column_width_mm, column_depth_mm, column_e_mpa)
    coats = soil.as_coats(layers)
    if h0_mm is not None:
        require_positive(h0_mm=h0_mm)
        if h0_mm > height_mm:
            raise ValueError(f"h′ = {h0_mm:g} mm is more than height_mm = {height_mm:g}")
    ratio = sizes.shear_span_ratio
    if ratio <= SLENDER:
        return Estimate({}, QUANTITIES, findings=[finding("out_of_range.squat", estimator="mud_wall", ratio=ratio)])

    strength = bending_strength(sizes, coats, h0_mm)
    stiffness = bending_stiffness(sizes, coats)
    quantities = {name: float(value) for name, value in _quantities(strength, stiffness).items()}
    curve = wall_curve("mud_wall", coats, strength.coats_kn, quantities["k"], "1P")
    steps = [WorkedStep("(h + bc) / (b + bc)", ratio), *strength.steps(), *stiffness.steps("K"), *curve.steps]
    findings = [finding("estimate_note.overestimates"), *curve.notes]
    if ratio < WELL_INSIDE:
        findings.append(finding("out_of_range.nearly_squat", estimator="mud_wall", ratio=ratio))
    return Estimate(quantities, QUANTITIES, curve.points.x, curve.points.y, steps, findings)


def _draw(*, layers: list[Coat], h0_mm: float | None = None, **sizes_mm: float) -> dict[str, Constant]:
    sizes = WallSizes(**sizes_mm)
    return _quantities(bending_strength(sizes, layers, h0_mm), bending_stiffness(sizes, layers))


ESTIMATOR = Estimator(
    mud_wall,
    keywords_of(mud_wall),
    QUANTITIES,
    h_prime_input="h0_mm",
    draw=_draw,
    stand_in="mud_wall_squat",
    published_ratio=0.81,
)

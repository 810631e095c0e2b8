"""A slender full mud wall (Ochi 2019, ch. 4)."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from kabelab.arrays import thin
from kabelab.estimators import layers as soil
from kabelab.estimators.estimate import Estimate, Step, require_positive
from kabelab.estimators.layers import Layer
from kabelab_schemas.findings import finding

SHEARED_SHARE = 0.2  # h0 / h
SLENDER, WELL_INSIDE = 2.0, 2.4


def shear_span_ratio(width_mm: float, height_mm: float, column_width_mm: float) -> float:
    """Height over length, between the members' centres."""
    return (height_mm + column_width_mm) / (width_mm + column_width_mm)


def mud_wall(
    *,
    width_mm: float,
    height_mm: float,
    column_width_mm: float,
    column_depth_mm: float,
    column_e_mpa: float,
    layers: Iterable[Layer | Mapping[str, Any]],
    h0_mm: float | None = None,
) -> Estimate:
    """Strength, stiffness and curve. Sizes are clear of the frame; `h0_mm` replaces 0.2 h with a measured h′."""
    b, h, coats = width_mm, height_mm, soil.as_layers(layers)
    h0 = SHEARED_SHARE * h if h0_mm is None else h0_mm
    require_positive(
        width_mm=b, height_mm=h, column_width_mm=column_width_mm, column_depth_mm=column_depth_mm,
        column_e_mpa=column_e_mpa, h0_mm=h0,
    )  # fmt: skip
    if h0 > h:
        raise ValueError(f"h′ = {h0:g} mm is more than height_mm = {h:g}")
    ratio = shear_span_ratio(b, h, column_width_mm)
    if ratio <= SLENDER:
        return Estimate({}, findings=[finding("out_of_range.squat", estimator="mud_wall", ratio=ratio)])

    bearing = [soil.bearing_n(coat, b, h, column_width_mm) / 1000 for coat in coats]
    shear = [soil.strut_shear_n(coat, b, h, h0) / 1000 for coat in coats]
    p_max, stiffness = sum(bearing) + sum(shear), soil.axial_stiffness(coats)
    x = soil.neutral_axis_mm(stiffness, column_e_mpa * column_width_mm * column_depth_mm, b)
    k = soil.rocking_stiffness_n(stiffness, x, b, h) / 1000
    quantities = dict(p_max=p_max, p_y=soil.YIELD_SHARE * p_max, k=k, p_u1=sum(bearing), p_u2=sum(shear))
    if np.ndim(p_max) or np.ndim(k):  # draws, for percentiles
        return Estimate(quantities)

    at_yield, at_peak = soil.corners_rad(p_max, k)
    drift = soil.curve_drifts([at_yield, at_peak])
    load = soil.panel_load(drift, coats, [one + two for one, two in zip(bearing, shear, strict=True)], k)
    kept = thin(drift, load, 1e-3 * p_max)
    steps = [Step("(h + bc) / (b + bc)", ratio), Step("h0", h0, "mm")]
    for number, (one, two) in enumerate(zip(bearing, shear, strict=True), 1):
        steps += [Step(f"Pu1 [{number}]", one, "kN", "4-5"), Step(f"Pu2 [{number}]", two, "kN", "4-9")]
    steps += [Step("Σ t E", stiffness, "N/mm"), Step("x", x, "mm", "4-13"), Step("K", k, "kN/rad", "4-17")]
    steps += [Step("γy", at_yield, "rad"), Step("γ(Pmax)", at_peak, "rad")]
    findings = [finding("estimate_note.overestimates")]
    if ratio < WELL_INSIDE:
        findings.append(finding("out_of_range.nearly_squat", estimator="mud_wall", ratio=ratio))
    return Estimate(
        {name: float(value) for name, value in quantities.items()}, drift[kept], load[kept], steps, findings
    )

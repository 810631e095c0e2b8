"""Hanging and sill walls between columns (Ochi 2019, ch. 5). Units are N, mm and MPa unless a name says otherwise."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from kabelab.arrays import Floats, thin, up_to
from kabelab.estimators import layers as soil
from kabelab.estimators.estimate import CURVE_END_RAD, Estimate, Step, require_positive
from kabelab.estimators.layers import Layer
from kabelab_schemas.findings import finding

SHEARED_SHARE = 0.2  # b0 / b
KAPPA, POISSON = 1.5, 0.2
HARDWARE_RESERVE = 1.5  # a rating has this factor of safety in it
TESTED_ASPECT = 1.0  # the model is that of a slender wall on its side, so a panel must be wider than high


def pullout_kn_of(screws: Mapping[str, float] | None, hardware_kn: float = 0.0) -> float:
    """Eq. 5-4: screws driven at 45°, and any hardware."""
    s = screws or dict(specific_gravity=0, diameter_mm=0, thread_mm=0, count=0)
    withdrawal = 38.1 * s["specific_gravity"] ** 1.5 * s["diameter_mm"] * s["thread_mm"] * s["count"]
    return math.sqrt(2) * withdrawal / 1000 + HARDWARE_RESERVE * hardware_kn


def crushing_kn(layer: Layer, b: float, h: float, lintel_depth: float) -> Any:
    """Eq. 5-3, which is eq. 4-5 and 4-9 on their side; so it has h³ where the print has b³."""
    return (
        b / h * (soil.bearing_n(layer, h, b, lintel_depth) + soil.strut_shear_n(layer, h, b, SHEARED_SHARE * b)) / 1000
    )


def strut_kn(layer: Layer, b: float, h: float, thickness: float) -> Any:
    """Eq. 5-7: once the joint has pulled out, a strut twice as wide as the wall is thick."""
    return 2 * thickness * layer.thickness_mm * layer.sigma_u_mpa / KAPPA * b / math.hypot(b, h) / 1000


def stiffnesses_kn(layers: list[Layer], b: float, h: float, lintel_n: float) -> tuple[Any, Any]:
    """Km of eq. 5-9, and Ks of eq. 5-10 without the print's stray h."""
    axial = soil.axial_stiffness(layers)
    bending = soil.rocking_stiffness_n(axial, soil.neutral_axis_mm(axial, lintel_n, h), h, b)
    return bending / 1000, b * axial / (2 * KAPPA * (1 + POISSON)) / 1000


@dataclass(frozen=True)
class Panel:
    position: str
    bay: int
    height_mm: float
    layers: list[Layer]
    crushing: list[Any]  # kN, by layer
    strut: list[Any]
    k_bending: Any
    k_shear: Any
    pullout_kn: float  # infinite if its joint holds

    @property
    def k(self) -> Any:
        """Eq. 5-8."""
        return 1 / (1 / self.k_bending + 1 / self.k_shear)

    @property
    def pulls_out_at(self) -> Any:
        """The drift at which it carries Sp; infinite if it crushes first."""
        strength = sum(self.crushing)
        at_yield = soil.YIELD_SHARE * strength
        drift = (
            np.minimum(self.pullout_kn, at_yield) + np.maximum(self.pullout_kn - at_yield, 0) / soil.SECOND_SLOPE
        ) / self.k
        return np.where(self.pullout_kn <= strength, drift, np.inf)

    @property
    def strength_kn(self) -> Any:
        return np.where(np.isfinite(self.pulls_out_at), sum(self.strut), sum(self.crushing))

    def rising_kn(self, drift: Any) -> Any:
        return soil.rising_load(drift, np.where(drift > self.pulls_out_at, sum(self.strut), sum(self.crushing)), self.k)

    def load_kn(self, drift: Floats) -> Floats:
        whole, pulled = (soil.panel_load(drift, self.layers, parts, self.k) for parts in (self.crushing, self.strut))
        return np.where(drift > self.pulls_out_at, pulled, whole)

    def lost_column(self, bays: int) -> int:
        """From 0. An end bay loses its outer column, as in the tests; any other, the one that a positive load pulls from."""
        if bays > 1 and self.bay in (1, bays):
            return 0 if self.bay == 1 else bays
        return self.bay if self.position == "hanging" else self.bay - 1


def _panel(given: Mapping[str, Any], lintel_depth: float, lintel_n: float, pullout_kn: float | None) -> Panel:
    b, h, layers = given["width_mm"], given["height_mm"], soil.as_layers(given["layers"])
    require_positive(
        width_mm=b, height_mm=h, bay=given["bay"], **(dict(pullout_kn=pullout_kn) if given.get("pulls_out") else {})
    )
    if given["position"] not in ("hanging", "sill"):
        raise ValueError('position must be "hanging" or "sill"')
    thickness = sum(layer.thickness_mm for layer in layers)
    return Panel(
        given["position"], given["bay"], h, layers, [crushing_kn(layer, b, h, lintel_depth) for layer in layers],
        [strut_kn(layer, b, h, thickness) for layer in layers], *stiffnesses_kn(layers, b, h, lintel_n),
        pullout_kn if pullout_kn and given.get("pulls_out") else math.inf,
    )  # fmt: skip


def held_mm(panels: list[Panel], position: str, bays: int, drift: Floats) -> Floats:
    """The length of each column, at each drift, that panels of one position still hold."""
    held = np.zeros((bays + 1, len(drift)))
    for panel in (panel for panel in panels if panel.position == position):
        for column in (panel.bay - 1, panel.bay):
            lost = drift > panel.pulls_out_at if column == panel.lost_column(bays) and drift.any() else False
            held[column] = np.maximum(held[column], np.where(lost, 0, panel.height_mm))
    return held


def column_stiffness(hanging: Floats, sill: Floats, height: float, ei: Floats) -> Floats:
    """Pj / δc in kN/mm, from eq. 5-24 and 5-25. A column that no panel holds is a pin-ended post."""
    free = height - hanging - sill
    if (free <= 0).any():
        raise ValueError("the hanging and sill walls together are as high as height_mm")
    return np.choose((hanging > 0).astype(int) + (sill > 0), [0, 3, 12]) * ei[:, None] / (height * free**2) / 1000


def column_loads(load: Floats, k: Floats, slack: Floats) -> tuple[Floats, Floats]:
    """Each column's load, and the bending δc of those that lost no panel (eq. 5-11 to 5-32).

    A column that lost a panel must also bend by that panel's deformation, `slack`. That gives eq. 5-31 and 5-32.
    Ours: the slack is scaled down where it would have the other columns pull backward.
    """
    taken = (k * slack).sum(0)
    slack = slack * np.minimum(1, load / np.where(taken > 0, taken, 1))
    bending = np.maximum(load - (k * slack).sum(0), 0) / k.sum(0)
    return k * (bending + slack), bending


def _forward(drift: Floats) -> Floats:
    """A pull-out lets the frame spring back. Under a ram the load drops there instead, at the same drift."""
    return np.maximum.accumulate(drift) + 1e-12 * np.arange(len(drift))


def _steps(panels: list[Panel], k_columns: Floats) -> list[Step]:
    steps = []
    for p in panels:
        name = f"{'HW' if p.position == 'hanging' else 'SW'}-{p.bay}"
        steps += [
            Step(f"Sc [{name}]", sum(p.crushing), "kN", "5-3"),
            Step(f"Km [{name}]", p.k_bending, "kN/rad", "5-9"),
        ]
        steps += [Step(f"Ks [{name}]", p.k_shear, "kN/rad", "5-10"), Step(f"K [{name}]", p.k, "kN/rad", "5-8")]
        if np.isfinite(p.pulls_out_at):
            steps += [
                Step(f"Spc [{name}]", sum(p.strut), "kN", "5-7"),
                Step(f"γ(Sp) [{name}]", float(p.pulls_out_at), "rad"),
            ]
    return steps + [Step(f"P / δc [{at}]", k, "kN/mm", "5-24, 5-25") for at, k in enumerate(k_columns.tolist(), 1)]


def mud_frame(
    *,
    height_mm: float,
    column_width_mm: float,
    column_depth_mm: float,
    column_e_mpa: float | Sequence[float],
    lintel_width_mm: float,
    lintel_depth_mm: float,
    lintel_e_mpa: float,
    panels: Iterable[Mapping[str, Any]],
    pullout_kn: float | None = None,
    screws: Mapping[str, float] | None = None,
    hardware_kn: float = 0.0,
) -> Estimate:
    """Strength, stiffness and curve. `columns` has each column's share and deformations along the curve."""
    require_positive(
        height_mm=height_mm, column_width_mm=column_width_mm, column_depth_mm=column_depth_mm, column_e_mpa=column_e_mpa,
        lintel_width_mm=lintel_width_mm, lintel_depth_mm=lintel_depth_mm, lintel_e_mpa=lintel_e_mpa, **(screws or {}),
    )  # fmt: skip
    pullout, given = pullout_kn or pullout_kn_of(screws, hardware_kn) or None, list(panels)
    walls = [_panel(each, lintel_depth_mm, lintel_e_mpa * lintel_width_mm * lintel_depth_mm, pullout) for each in given]
    if not walls or len({(p.position, p.bay) for p in walls}) < len(walls):
        raise ValueError("a frame needs a panel, and a bay has one hanging and one sill wall at most")
    moduli = np.atleast_1d(np.asarray(column_e_mpa, float))
    bays = max(len(moduli) - 1, *(p.bay for p in walls))
    if len(moduli) not in (1, bays + 1):
        raise ValueError(f"column_e_mpa has {len(moduli)} values for {bays + 1} columns")
    ei = np.broadcast_to(moduli, bays + 1) * column_depth_mm * column_width_mm**3 / 12

    def holding(drift: Floats) -> tuple[Floats, Floats]:
        return held_mm(walls, "hanging", bays, drift), held_mm(walls, "sill", bays, drift)

    def carried(shears: Iterable[Any]) -> Any:
        """P = Σ S h / H."""
        return sum(shear * p.height_mm for shear, p in zip(shears, walls, strict=True)) / height_mm

    hanging0, sill0 = holding(np.zeros(1))
    k_columns = column_stiffness(hanging0, sill0, height_mm, ei)[:, 0]
    p_max = carried(p.strength_kn for p in walls)
    k = 1 / (1 / carried(p.k for p in walls) + 1 / (k_columns.sum() * height_mm))
    joint = dict(p_pullout=pullout) if pullout else {}
    if np.ndim(p_max) or np.ndim(
        k
    ):  # draws, for percentiles: without softening, the peak is at a pull-out or at the end
        at_events = [carried(p.rising_kn(np.minimum(event.pulls_out_at, 1)) for p in walls) for event in walls]
        return Estimate(dict(p_max=p_max, p_peak=np.max(np.broadcast_arrays(p_max, *at_events), axis=0), k=k))

    corners = [corner for p in walls for parts in (p.crushing, p.strut) for corner in soil.corners_rad(sum(parts), p.k)]
    gamma = soil.curve_drifts([*corners, *(float(p.pulls_out_at) for p in walls)])
    load, (hanging, sill) = carried(p.load_kn(gamma) for p in walls), holding(gamma)
    stiffness = column_stiffness(hanging, sill, height_mm, ei)
    loads, bending = column_loads(load, stiffness, gamma * (hanging0 + sill0 - hanging - sill))
    drift = _forward(gamma + bending / height_mm)
    shares = np.where(load > 0, loads / np.where(load > 0, load, 1), stiffness / stiffness.sum(0))
    parts = {  # a part that no panel holds any more leans with the whole frame
        "hanging": hanging0 * np.where(hanging > 0, gamma, drift),
        "sill": sill0 * np.where(sill > 0, gamma, drift),
    }
    columns = dict(drift_rad=drift, share=shares, opening=drift * height_mm - sum(parts.values()), **parts)
    x, y = up_to(drift, load, CURVE_END_RAD)
    kept = thin(x, y, 1e-3 * y.max())
    findings = [
        finding("out_of_range.tall_panel", estimator="mud_frame")
        for p in given
        if p["width_mm"] < TESTED_ASPECT * p["height_mm"]
    ]
    findings += [finding("estimate_note.holds", bay=p.bay) for p in walls if p.pullout_kn < math.inf == p.pulls_out_at]
    quantities = dict(p_max=float(p_max), p_peak=float(load.max()), k=float(k), **joint)
    return Estimate(quantities, x[kept], y[kept], _steps(walls, k_columns), findings, columns)

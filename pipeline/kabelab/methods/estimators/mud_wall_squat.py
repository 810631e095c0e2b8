"""Estimates a full mud wall that is too squat for `mud_wall`.

The formula for its shear is ours, and is not validated.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from kabelab.arrays import Mask
from kabelab.methods.estimators import layers as soil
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
from kabelab_schemas.findings import Finding, finding

IN_A_WALL = 0.85  # the soil's strength in a wall over that in a cylinder, as in Ochi's eq. 4-3
_NAME = "mud_wall_squat"

QUANTITIES = {
    "p_max": PEAK_LOAD,
    "p_y": YIELD_LOAD,
    "k": STIFFNESS,
    "p_shear": UNMEASURED_LOAD,
    "p_bending": UNMEASURED_LOAD,
}


def shear_kn(coat: Coat, width_mm: float) -> Constant:
    """Return a coat's part of the shear strength, Ps = 0.85 b t c cos φ / κ.

    The panel's centre is in pure shear, and fails where that stress reaches c cos φ.
    """
    failing_mpa = coat.cohesion_mpa * np.cos(np.radians(coat.phi_deg))
    return IN_A_WALL * width_mm * coat.thickness_mm * failing_mpa / soil.KAPPA / 1000


@dataclass(frozen=True)
class _SquatWall:
    sizes: WallSizes
    shear_kn: list[Constant]  # of each coat
    can_bend: Mask  # eq. 4-9 has a value only while h > b tan φ in every coat
    bending: BendingStrength  # has no meaning where the wall cannot bend
    rocking: BendingStiffness

    @property
    def k_shear_kn_per_rad(self) -> Constant:
        return soil.shear_stiffness_n(self.rocking.axial_n_per_mm, self.sizes.width_mm) / 1000

    def quantities(self) -> dict[str, Constant]:
        p_shear = sum(self.shear_kn)
        p_bending = sum(self.bending.coats_kn)
        p_max = np.where(self.can_bend, np.minimum(p_shear, p_bending), p_shear)
        k = 1 / (1 / self.rocking.k_kn_per_rad + 1 / self.k_shear_kn_per_rad)
        quantities: dict[str, Constant] = dict(p_max=p_max, p_y=soil.YIELD_SHARE * p_max, k=k, p_shear=p_shear)
        if self.can_bend.all():
            quantities["p_bending"] = p_bending
        return quantities

    def steps(self) -> list[WorkedStep]:
        steps = [WorkedStep("(h + bc) / (b + bc)", self.sizes.shear_span_ratio)]
        for number, load in enumerate(self.shear_kn, 1):
            steps.append(WorkedStep(f"Ps [{number}]", float(load), "kN"))
        if self.can_bend:
            steps += self.bending.steps()
        steps += self.rocking.steps("Km")
        steps.append(WorkedStep("Ks", float(self.k_shear_kn_per_rad), "kN/rad", "5-10"))
        return steps


def _squat_wall(sizes: WallSizes, coats: Sequence[Coat]) -> _SquatWall:
    can_bend = np.array(True)
    for coat in coats:
        can_bend = can_bend & (sizes.height_mm > sizes.width_mm * coat.tan_phi)
    # Where it cannot, φ = 0 only keeps the formula from refusing the other draws.
    bendable = [replace(coat, phi_deg=np.where(can_bend, coat.phi_deg, 0)) for coat in coats]
    shear = [shear_kn(coat, sizes.width_mm) for coat in coats]
    return _SquatWall(sizes, shear, can_bend, bending_strength(sizes, bendable), bending_stiffness(sizes, coats))


def _mode(p_shear: float, p_bending: float | None) -> Finding:
    if p_bending is None:
        return finding("estimate_note.only_shear", estimator=_NAME, shear=p_shear)
    if p_shear <= p_bending:
        return finding("estimate_note.shear_governs", estimator=_NAME, shear=p_shear, bending=p_bending)
    return finding("estimate_note.bending_governs", estimator=_NAME, shear=p_shear, bending=p_bending)


def mud_wall_squat(
    *,
    width_mm: float,
    height_mm: float,
    column_width_mm: float,
    column_depth_mm: float,
    column_e_mpa: float,
    layers: GivenLayers,
) -> Estimate:
    """Estimate the strength, stiffness and curve of a squat full mud wall, such as one 1820 mm long, from its soils.

    The formula for shear is ours, and is not validated: no source gives both the soil and the strength of such a wall.

    Args:
        width_mm: The panel's width, clear of the columns, in mm.
        height_mm: The panel's height, clear of the sill and the beam, in mm.
        column_width_mm: A column's size in the wall's plane, in mm.
        column_depth_mm: A column's size across the wall, in mm.
        column_e_mpa: The columns' Young's modulus, in MPa.
        layers: A dict for each coat, as `mud_wall` takes them.

    Returns:
        An Estimate of `p_max` and `p_y` in kN and `k` in kN/rad, with its curve. `p_max` is the lesser of `p_shear` and
        `p_bending`, and a finding says which governs.

    Raises:
        ValueError: A value is not a number above 0, or a layer lacks a key.
    """
    sizes = WallSizes(width_mm, height_mm, column_width_mm, column_depth_mm, column_e_mpa)
    coats = soil.as_coats(layers)
    wall = _squat_wall(sizes, coats)
    quantities = {name: float(value) for name, value in wall.quantities().items()}
    if quantities["p_max"] == 0:
        raise ValueError("c_mpa is 0 in every layer, which leaves a squat wall no strength")
    if quantities["p_max"] == quantities["p_shear"]:
        curve = wall_curve(_NAME, coats, wall.shear_kn, quantities["k"], "2P")
    else:
        curve = wall_curve(_NAME, coats, wall.bending.coats_kn, quantities["k"], "1P")
    findings = [_mode(quantities["p_shear"], quantities.get("p_bending")), *curve.notes]
    if sizes.shear_span_ratio > SLENDER:
        findings.append(finding("out_of_range.not_squat", estimator=_NAME, ratio=sizes.shear_span_ratio))
    return Estimate(quantities, QUANTITIES, curve.points.x, curve.points.y, wall.steps() + curve.steps, findings)


def _draw(*, layers: list[Coat], **sizes_mm: float) -> dict[str, Constant]:
    return _squat_wall(WallSizes(**sizes_mm), layers).quantities()


ESTIMATOR = Estimator(mud_wall_squat, keywords_of(mud_wall_squat), QUANTITIES, draw=_draw, unvalidated=True)

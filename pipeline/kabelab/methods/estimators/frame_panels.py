"""One hanging or sill wall of a frame (Ochi 2019, ch. 5). Units are N, mm and MPa unless a name says otherwise."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from kabelab.arrays import Floats, Mask
from kabelab.methods.estimators import layers as soil
from kabelab.methods.estimators.arguments import (
    require_choice,
    require_keys,
    require_not_negative,
    require_positive,
    require_whole,
)
from kabelab.methods.estimators.estimate import PanelCurves, WorkedStep
from kabelab.methods.estimators.layers import Coat, Constant

SHEARED_SHARE = 0.2  # b0 / b, as h0 / h is in a slender wall
HARDWARE_RESERVE = 1.5  # a rating has this factor of safety in it


def pullout_kn_of(screws: Mapping[str, float] | None, hardware_kn: float = 0.0) -> float:
    """Eq. 5-4: the load Sp that pulls out a joint with screws driven at 45°, and with any hardware.

    Sp = √2 n × 38.1 ρ^1.5 d l / 1000 + 1.5 × the hardware's rating, in kN.
    """
    require_not_negative(hardware_kn=hardware_kn)
    hardware = HARDWARE_RESERVE * hardware_kn
    if not screws:
        return hardware
    require_keys("screws", screws, ("count", "diameter_mm", "thread_mm", "specific_gravity"))
    require_positive(**screws)
    require_whole(count=screws["count"])
    one_screw_n = 38.1 * screws["specific_gravity"] ** 1.5 * screws["diameter_mm"] * screws["thread_mm"]
    withdrawal_n = one_screw_n * screws["count"]
    return math.sqrt(2) * withdrawal_n / 1000 + hardware


def crushing_kn(coat: Coat, b: float, h: float, lintel_depth: float) -> Constant:
    """Eq. 5-3: a coat's part of the strength Sc. It is eq. 4-5 and 4-9 on their side, so h³ where the print has b³."""
    bearing = soil.bearing_n(coat, h, b, lintel_depth)
    shear = soil.strut_shear_n(coat, h, b, SHEARED_SHARE * b)
    return b / h * (bearing + shear) / 1000


def strut_kn(coat: Coat, b: float, h: float, thickness: float) -> Constant:
    """Eq. 5-7: a coat's part of the strength after pull-out, Spc, from a strut twice as wide as the wall is thick."""
    return 2 * thickness * coat.thickness_mm * coat.sigma_u_mpa / soil.KAPPA * b / math.hypot(b, h) / 1000


class PanelStiffness(NamedTuple):
    """A panel's stiffness in bending and in shear [kN/rad]."""

    bending: Constant  # Km, in kN/rad
    shear: Constant  # Ks


def panel_stiffness(coats: Sequence[Coat], b: float, h: float, lintel_n: float) -> PanelStiffness:
    """Eq. 5-9 and 5-10: a panel's Km and Ks. It rocks against its lintel, whose E A is `lintel_n`."""
    axial = soil.axial_stiffness(coats)
    x = soil.neutral_axis_mm(axial, lintel_n, h)
    return PanelStiffness(soil.rocking_stiffness_n(axial, x, h, b) / 1000, soil.shear_stiffness_n(axial, b) / 1000)


@dataclass(frozen=True, eq=False)
class FramePanel:
    """One hanging or sill wall, with its strength before and after its joint pulls out."""

    position: str
    bay: int
    width_mm: float
    height_mm: float
    coats: list[Coat]
    crushing: list[Constant]  # kN, of each coat while the joint holds
    strut: list[Constant]  # kN, of each coat after pull-out
    stiffness: PanelStiffness
    marked: bool | None  # its `pulls_out`, if that was given
    pullout_kn: float  # infinite if its joint holds
    pulled_column: int | None = None  # the column that it leaves, from 0, where the load's direction settles that

    @cached_property
    def k(self) -> Constant:
        """Eq. 5-8: the stiffness K [kN/rad], of bending and shear in series."""
        return 1 / (1 / self.stiffness.bending + 1 / self.stiffness.shear)

    @property
    def may_pull_out(self) -> bool:
        """Whether its joint has a pull-out load Sp."""
        return math.isfinite(self.pullout_kn)

    @property
    def pulls_out(self) -> Mask:
        """Whether it carries Sp before it crushes."""
        return np.less_equal(self.pullout_kn, sum(self.crushing))

    @cached_property
    def pulls_out_at(self) -> Floats:
        """The drift at which it carries Sp; infinite if it crushes first."""
        yield_load = soil.YIELD_SHARE * sum(self.crushing)
        before_yield = np.minimum(self.pullout_kn, yield_load)
        after_yield = np.maximum(self.pullout_kn - yield_load, 0)
        drift = (before_yield + after_yield / soil.SECOND_SLOPE) / self.k
        return np.where(self.pulls_out, drift, np.inf)

    @property
    def crushes_before_pull_out(self) -> bool:
        """Whether it is marked to pull out, and yet never carries Sp."""
        return bool(self.marked) and not self.pulls_out

    @property
    def strength_kn(self) -> Floats:
        """What it carries in the end: Spc if it pulls out, else Sc."""
        return np.where(self.pulls_out, sum(self.strut), sum(self.crushing))

    def rising_kn(self, drift: Constant) -> Floats:
        """Its load at a drift, were the soil not to soften."""
        strength = np.where(drift > self.pulls_out_at, sum(self.strut), sum(self.crushing))
        return soil.rising_load(drift, strength, self.k)

    def curves(self, drift: Floats) -> PanelCurves:
        """Return its shear at each drift: with the joint holding, with it out, and as it really goes."""
        residuals = [coat.residual(drift) for coat in self.coats]
        held = soil.panel_load(drift, self.crushing, residuals, float(self.k))
        pulled_out = soil.panel_load(drift, self.strut, residuals, float(self.k))
        return PanelCurves(drift, np.where(drift > self.pulls_out_at, pulled_out, held), held, pulled_out)

    def corners_rad(self) -> list[float]:
        """Return the drifts at which its curve may turn."""
        held = soil.corners_rad(float(sum(self.crushing)), float(self.k))
        pulled_out = soil.corners_rad(float(sum(self.strut)), float(self.k))
        return [*held, *pulled_out, float(self.pulls_out_at)]

    def lost_column(self, bays: int) -> int:
        """Return the column that it lets go of, counted from 0.

        An end bay loses its outer column, as in the tests. Any other loses the one that a positive load pulls from.
        """
        if self.pulled_column is not None:
            return self.pulled_column
        if bays > 1 and self.bay == 1:
            return 0
        if bays > 1 and self.bay == bays:
            return bays
        return self.bay if self.position == "hanging" else self.bay - 1

    def steps(self) -> list[WorkedStep]:
        """Return its intermediate values, for checking by hand."""
        initials = "HW" if self.position == "hanging" else "SW"
        name = f"{initials}-{self.bay}"
        steps = [
            WorkedStep(f"Sc [{name}]", float(sum(self.crushing)), "kN", "5-3"),
            WorkedStep(f"Km [{name}]", float(self.stiffness.bending), "kN/rad", "5-9"),
            WorkedStep(f"Ks [{name}]", float(self.stiffness.shear), "kN/rad", "5-10"),
            WorkedStep(f"K [{name}]", float(self.k), "kN/rad", "5-8"),
        ]
        if self.pulls_out:
            steps.append(WorkedStep(f"Spc [{name}]", float(sum(self.strut)), "kN", "5-7"))
            steps.append(WorkedStep(f"γ(Sp) [{name}]", float(self.pulls_out_at), "rad"))
        return steps


def frame_panel(given: Mapping[str, Any], lintel_depth: float, lintel_n: float, pullout_kn: float | None) -> FramePanel:
    """Check a panel's keys, and compute its strengths and stiffness. `pullout_kn` is the frame's Sp, if any."""
    require_keys("a panel", given, ("position", "width_mm", "height_mm", "layers"), ("bay", "pulls_out"))
    require_choice("position", given["position"], ("hanging", "sill"))
    b = given["width_mm"]
    h = given["height_mm"]
    bay = given.get("bay", 1)
    require_positive(width_mm=b, height_mm=h, bay=bay)
    require_whole(bay=bay)
    if not given.get("pulls_out"):
        pullout_kn = math.inf
    elif pullout_kn is None:
        raise ValueError("a panel that pulls out needs pullout_kn, screws or hardware_kn")
    coats = soil.as_coats(given["layers"])
    thickness = sum(coat.thickness_mm for coat in coats)
    return FramePanel(
        position=given["position"],
        bay=int(bay),
        width_mm=b,
        height_mm=h,
        coats=coats,
        crushing=[crushing_kn(coat, b, h, lintel_depth) for coat in coats],
        strut=[strut_kn(coat, b, h, thickness) for coat in coats],
        stiffness=panel_stiffness(coats, b, h, lintel_n),
        marked=given.get("pulls_out"),
        pullout_kn=pullout_kn,
    )


def with_end_joints_out(panels: Sequence[FramePanel], pullout_kn: float, *, to_the_right: bool) -> list[FramePanel]:
    """Return the panels with the end joints set to pull out, as they did in Ochi's tests.

    Those are the hanging wall's joint at the end toward which the load pushes, and the sill wall's at the other end.
    """
    changed = []
    for panel in panels:
        bays = [other.bay for other in panels if other.position == panel.position]
        pulls_at_right = (panel.position == "hanging") == to_the_right
        end_bay = max(bays) if pulls_at_right else min(bays)
        if panel.bay == end_bay:
            column = end_bay if pulls_at_right else end_bay - 1
            changed.append(replace(panel, pullout_kn=pullout_kn, pulled_column=column))
        else:
            changed.append(panel)
    return changed

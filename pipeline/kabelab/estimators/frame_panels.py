"""One hanging or sill wall of a frame (Ochi 2019, ch. 5). Units are N, mm and MPa unless a name says otherwise."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from kabelab.arrays import Floats
from kabelab.estimators import layers as soil
from kabelab.estimators.arguments import (
    require_choice,
    require_keys,
    require_not_negative,
    require_positive,
    require_whole,
)
from kabelab.estimators.estimate import WorkedStep
from kabelab.estimators.layers import Coat, Constant

SHEARED_SHARE = 0.2  # b0 / b, as h0 / h is in a slender wall
KAPPA = 1.5  # the largest shear stress in a rectangle over the mean
POISSON = 0.2  # Ochi's value for the soil
HARDWARE_RESERVE = 1.5  # a rating has this factor of safety in it


def pullout_kn_of(screws: Mapping[str, float] | None, hardware_kn: float = 0.0) -> float:
    """Eq. 5-4: the load Sp that pulls out a joint with screws driven at 45°, and with any hardware."""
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
    """Eq. 5-7: a coat's part of Spc. Once the joint has pulled out, a strut twice as wide as the wall is thick."""
    return 2 * thickness * coat.thickness_mm * coat.sigma_u_mpa / KAPPA * b / math.hypot(b, h) / 1000


def bending_stiffness_kn(coats: Sequence[Coat], b: float, h: float, lintel_n: float) -> Constant:
    """Eq. 5-9: Km, of the panel rocking against its lintel, whose E A is `lintel_n`."""
    axial = soil.axial_stiffness(coats)
    x = soil.neutral_axis_mm(axial, lintel_n, h)
    return soil.rocking_stiffness_n(axial, x, h, b) / 1000


def shear_stiffness_kn(coats: Sequence[Coat], b: float) -> Constant:
    """Eq. 5-10: Ks, of the panel in shear, without the print's stray h."""
    return b * soil.axial_stiffness(coats) / (2 * KAPPA * (1 + POISSON)) / 1000


@dataclass(frozen=True, eq=False)
class FramePanel:
    position: str
    bay: int
    width_mm: float
    height_mm: float
    coats: list[Coat]
    crushing: list[Constant]  # kN, of each coat while the joint holds
    strut: list[Constant]  # kN, of each coat after pull-out
    k_bending: Constant
    k_shear: Constant
    pullout_kn: float  # infinite if its joint holds

    @property
    def k(self) -> Constant:
        """Eq. 5-8: bending and shear in series."""
        return 1 / (1 / self.k_bending + 1 / self.k_shear)

    @property
    def pulls_out_at(self) -> Floats:
        """The drift at which it carries Sp; infinite if it crushes first."""
        strength = sum(self.crushing)
        yield_load = soil.YIELD_SHARE * strength
        before_yield = np.minimum(self.pullout_kn, yield_load)
        after_yield = np.maximum(self.pullout_kn - yield_load, 0)
        drift = (before_yield + after_yield / soil.SECOND_SLOPE) / self.k
        return np.where(self.pullout_kn <= strength, drift, np.inf)

    @property
    def crushes_before_pull_out(self) -> bool:
        """Whether it is marked to pull out, and yet never carries Sp."""
        return math.isfinite(self.pullout_kn) and not np.isfinite(self.pulls_out_at)

    @property
    def strength_kn(self) -> Floats:
        """What it carries in the end: Spc if it pulls out, else Sc."""
        return np.where(np.isfinite(self.pulls_out_at), sum(self.strut), sum(self.crushing))

    def rising_kn(self, drift: Constant) -> Floats:
        """Its load at a drift, were the soil not to soften."""
        strength = np.where(drift > self.pulls_out_at, sum(self.strut), sum(self.crushing))
        return soil.rising_load(drift, strength, self.k)

    def load_kn(self, drift: Floats) -> Floats:
        held = soil.panel_load(drift, self.coats, self.crushing, float(self.k))
        pulled_out = soil.panel_load(drift, self.coats, self.strut, float(self.k))
        return np.where(drift > self.pulls_out_at, pulled_out, held)

    def corners_rad(self) -> list[float]:
        """The drifts at which its curve may turn."""
        held = soil.corners_rad(float(sum(self.crushing)), float(self.k))
        pulled_out = soil.corners_rad(float(sum(self.strut)), float(self.k))
        return [*held, *pulled_out, float(self.pulls_out_at)]

    def lost_column(self, bays: int) -> int:
        """The column that it lets go of, counted from 0.

        An end bay loses its outer column, as in the tests. Any other loses the one that a positive load pulls from.
        """
        if bays > 1 and self.bay == 1:
            return 0
        if bays > 1 and self.bay == bays:
            return bays
        return self.bay if self.position == "hanging" else self.bay - 1

    def steps(self) -> list[WorkedStep]:
        initials = "HW" if self.position == "hanging" else "SW"
        name = f"{initials}-{self.bay}"
        steps = [
            WorkedStep(f"Sc [{name}]", float(sum(self.crushing)), "kN", "5-3"),
            WorkedStep(f"Km [{name}]", float(self.k_bending), "kN/rad", "5-9"),
            WorkedStep(f"Ks [{name}]", float(self.k_shear), "kN/rad", "5-10"),
            WorkedStep(f"K [{name}]", float(self.k), "kN/rad", "5-8"),
        ]
        if np.isfinite(self.pulls_out_at):
            steps.append(WorkedStep(f"Spc [{name}]", float(sum(self.strut)), "kN", "5-7"))
            steps.append(WorkedStep(f"γ(Sp) [{name}]", float(self.pulls_out_at), "rad"))
        return steps


def frame_panel(given: Mapping[str, Any], lintel_depth: float, lintel_n: float, pullout_kn: float | None) -> FramePanel:
    """A panel from its keys. `pullout_kn` is the frame's Sp, if it has one."""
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
        k_bending=bending_stiffness_kn(coats, b, h, lintel_n),
        k_shear=shear_stiffness_kn(coats, b),
        pullout_kn=pullout_kn,
    )

"""Estimates a wall of dry-stacked, bolted blocks that crush in bending (Aramaki, §3). Units are N, mm and MPa."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from kabelab.methods.estimators.arguments import positive_values, require_positive
from kabelab.methods.estimators.estimate import Estimate, WorkedStep
from kabelab.methods.estimators.estimator import Estimator, keywords_of
from kabelab.methods.estimators.quantities import PEAK_LOAD, UNMEASURED_LOAD, Quantity
from kabelab_schemas.findings import finding

QUANTITIES = {
    "p_max": replace(PEAK_LOAD, side="positive"),
    "p_max_negative": replace(PEAK_LOAD, side="negative"),
    "bolt_stress": Quantity("MPa"),
    "bolt_stress_negative": Quantity("MPa"),
    "p_bolt_yield": replace(UNMEASURED_LOAD, side="positive"),
    "p_bolt_yield_negative": replace(UNMEASURED_LOAD, side="negative"),
}


@dataclass(frozen=True)
class _CrushedBase:
    """The wall's lowest joint as the blocks crush, in the paper's symbols."""

    t: float  # the thickness at the compressed edge
    p: float  # the bolts' pitch: their rows are p/2 and 3p/2 from that edge
    a1: float  # the area of the near row
    a2: float  # the area of the far row
    n: float  # the modular ratio
    sigma: float  # the blocks' strength

    @property
    def x(self) -> float:
        """Eq. 1 to 3: the compressed length, from ½ t x² = n [(p/2 − x) a1 + (3p/2 − x) a2]."""
        linear = self.n * (self.a1 + self.a2)
        constant = self.n * self.p * (self.a1 + 3 * self.a2) / 2
        return 2 * constant / (linear + math.sqrt(linear**2 + 2 * self.t * constant))

    @property
    def cb(self) -> float:
        """Table 1: the compression in the blocks."""
        return self.sigma * self.t * self.x / 2

    @property
    def cs(self) -> float:
        """Table 1: the compression in the near bolts, which is printed with the opposite sign."""
        return self.n * self.sigma * self.a1 * (1 - self.p / (2 * self.x))

    @property
    def sigma_s(self) -> float:
        """The stress in the far bolts. The paper sets it no limit."""
        return self.n * self.sigma * (3 * self.p / (2 * self.x) - 1)

    @property
    def ts(self) -> float:
        """Table 1: the tension in the far bolts."""
        return self.sigma_s * self.a2

    def load_kn(self, height: float) -> float:
        """Eq. 4: the load at that height whose moment these forces balance."""
        moment = (self.ts + self.cs) * self.p / 2 + self.cb * (self.p - self.x / 3)
        return moment / height / 1000

    def steps(self, sign: str, height: float) -> list[WorkedStep]:
        return [
            WorkedStep(f"x ({sign})", self.x, "mm", "1–3"),
            WorkedStep(f"Cb ({sign})", self.cb / 1000, "kN"),
            WorkedStep(f"Cs ({sign})", self.cs / 1000, "kN"),
            WorkedStep(f"Ts ({sign})", self.ts / 1000, "kN"),
            WorkedStep(f"Q ({sign})", self.load_kn(height), "kN", "4"),
        ]


def block_wall(
    *,
    thickness_mm: float,
    bolt_pitch_mm: float,
    bolt_area_mm2: Sequence[float],
    modular_ratio: float,
    load_height_mm: float,
    strength_mpa: float,
    thickness_negative_mm: float | None = None,
    bolt_yield_mpa: float | None = None,
) -> Estimate:
    """Estimate the strength each way of a wall of dry-stacked, bolted blocks (Aramaki, §3).

    Args:
        thickness_mm: The wall's thickness at the edge that a positive load compresses, in mm.
        bolt_pitch_mm: The distance between the two rows of bolts, in mm.
        bolt_area_mm2: The areas of the two rows in mm², first the row nearer that edge.
        modular_ratio: The bolts' Young's modulus over the blocks'.
        load_height_mm: The load's height above the base, in mm.
        strength_mpa: The blocks' compressive strength, in MPa.
        thickness_negative_mm: The thickness at the other edge, in mm. Default: `thickness_mm`.
        bolt_yield_mpa: The bolts' yield stress, in MPa.

    Returns:
        An Estimate of `p_max` and `p_max_negative`, both as positive numbers in kN, and of `bolt_stress` and
        `bolt_stress_negative` at those loads, in MPa. Where the bolts would yield first, it has a warning, and that load
        as `p_bolt_yield` or `p_bolt_yield_negative`. It has no curve.

    Raises:
        ValueError: A value is not a number above 0, or there are not two areas.
    """
    if thickness_negative_mm is None:
        thickness_negative_mm = thickness_mm
    require_positive(thickness_mm=thickness_mm, thickness_negative_mm=thickness_negative_mm)
    require_positive(bolt_pitch_mm=bolt_pitch_mm, load_height_mm=load_height_mm)
    require_positive(modular_ratio=modular_ratio, strength_mpa=strength_mpa)
    if bolt_yield_mpa is not None:
        require_positive(bolt_yield_mpa=bolt_yield_mpa)
    areas = positive_values("bolt_area_mm2", bolt_area_mm2)
    if len(areas) != 2:
        raise ValueError(f"bolt_area_mm2 must be two areas, not {len(areas)}")

    positive = _CrushedBase(thickness_mm, bolt_pitch_mm, areas[0], areas[1], modular_ratio, strength_mpa)
    negative = replace(positive, t=thickness_negative_mm, a1=positive.a2, a2=positive.a1)
    quantities = dict(p_max=positive.load_kn(load_height_mm), p_max_negative=negative.load_kn(load_height_mm))
    quantities |= dict(bolt_stress=positive.sigma_s, bolt_stress_negative=negative.sigma_s)
    steps = positive.steps("+", load_height_mm) + negative.steps("−", load_height_mm)

    stress = max(positive.sigma_s, negative.sigma_s)
    findings = []
    if bolt_yield_mpa is None:
        findings.append(finding("estimate_note.bolt_stress", estimator="block_wall", stress=stress))
    elif stress > bolt_yield_mpa:
        yielding = {}
        for name, base in (("p_bolt_yield", positive), ("p_bolt_yield_negative", negative)):
            if base.sigma_s > bolt_yield_mpa:
                yielding[name] = base.load_kn(load_height_mm) * bolt_yield_mpa / base.sigma_s
        quantities |= yielding
        first = min(yielding.values())
        findings.append(
            finding("out_of_range.bolts_yield", estimator="block_wall", stress=stress, limit=bolt_yield_mpa, load=first)
        )
    return Estimate(quantities, QUANTITIES, steps=steps, findings=findings)


ESTIMATOR = Estimator(block_wall, keywords_of(block_wall), QUANTITIES)

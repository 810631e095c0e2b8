"""Dry-stacked, bolted blocks that crush in bending (Aramaki, §3). Units are N, mm and MPa."""

import math
from collections.abc import Sequence

from kabelab.estimators.estimate import Estimate, Step, require_positive


def neutral_axis_mm(t: float, pitch: float, n: float, a1: float, a2: float) -> float:
    """Eq. 1 to 3 in one: ½ t x² = n [(p/2 − x) a1 + (3p/2 − x) a2], with a1 nearer the compressed edge."""
    linear, constant = n * (a1 + a2), n * pitch * (a1 + 3 * a2) / 2
    return 2 * constant / (linear + math.sqrt(linear**2 + 2 * t * constant))


def forces_n(
    x: float, t: float, pitch: float, n: float, a1: float, a2: float, sigma: float
) -> tuple[float, float, float]:
    """Table 1: Cb in the blocks, Cs in the near bolts (printed with the opposite sign), and Ts in the far ones."""
    return sigma * t * x / 2, n * sigma * a1 * (1 - pitch / (2 * x)), n * sigma * a2 * (3 * pitch / (2 * x) - 1)


def crushing_load_n(x: float, pitch: float, height: float, cb: float, cs: float, ts: float) -> float:
    """Eq. 4."""
    return ((ts + cs) * pitch / 2 + cb * (pitch - x / 3)) / height


def block_wall(
    *,
    thickness_mm: float,
    bolt_pitch_mm: float,
    bolt_area_mm2: Sequence[float],
    modular_ratio: float,
    load_height_mm: float,
    strength_mpa: float,
    thickness_negative_mm: float | None = None,
) -> Estimate:
    """The strength each way, both as positive numbers. Loading the other way swaps the rows of bolts."""
    a1, a2 = bolt_area_mm2
    other = thickness_mm if thickness_negative_mm is None else thickness_negative_mm
    require_positive(
        thickness_mm=thickness_mm, thickness_negative_mm=other, bolt_pitch_mm=bolt_pitch_mm, bolt_area_mm2=[a1, a2],
        modular_ratio=modular_ratio, load_height_mm=load_height_mm, strength_mpa=strength_mpa,
    )  # fmt: skip
    quantities, steps = {}, []
    for name, sign, t, near, far in (("p_max", "+", thickness_mm, a1, a2), ("p_max_negative", "−", other, a2, a1)):
        x = neutral_axis_mm(t, bolt_pitch_mm, modular_ratio, near, far)
        forces = forces_n(x, t, bolt_pitch_mm, modular_ratio, near, far, strength_mpa)
        quantities[name] = crushing_load_n(x, bolt_pitch_mm, load_height_mm, *forces) / 1000
        steps.append(Step(f"x ({sign})", x, "mm", "1–3"))
        steps += [
            Step(f"{symbol} ({sign})", force / 1000, "kN")
            for symbol, force in zip(("Cb", "Cs", "Ts"), forces, strict=True)
        ]
        steps.append(Step(f"Q ({sign})", quantities[name], "kN", "4"))
    return Estimate(quantities, steps=steps)

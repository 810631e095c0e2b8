"""Pinching4: a backbone of four points each way, pinched loops, and damage.

No value of its unknowns gives a spring that is stronger than the test: no point of a backbone is above that side's
peak, and the last slope, which Pinching4 would carry on for ever, never rises.
"""

import math
from collections.abc import Mapping
from functools import partial
from itertools import pairwise, product
from typing import TypeVar

import numpy as np

from kabelab.hysteresis.spring.course import Course
from kabelab.hysteresis.spring.family import Family, Parts, SpringPart, Unknowns
from kabelab.hysteresis.spring.outline import SIDES, Outline, outlines

T = TypeVar("T")
Backbone = list[tuple[float, float]]  # x and load, as magnitudes

MOST_DAMAGE = 0.95  # at 1 the spring would have no stiffness or no strength
CAPACITY = 2.0  # damage stops growing at this many times the test's energy
LEAST_LOAD = 0.03  # of the peak

# Each side's backbone. Deformations are logarithms, so that they stay positive and in order.
BACKBONE = {
    "stiffness": (-1.5, 2.5),  # log of the first slope over the outline's
    "step2": (0.03, 5.5),  # log of this point's deformation over the one before
    "step3": (0.03, 5.5),
    "step4": (0.03, 5.5),
    "load1": (LEAST_LOAD, 1.0),  # of the side's peak
    "load2": (LEAST_LOAD, 1.0),
    "load3": (LEAST_LOAD, 1.0),
    "load4": (0.02, 0.999),  # of the third point's load
}
# The way back to each side. OpenSees takes another path unless uForce is below rForce, so their gap is the unknown.
PINCH = {"rDisp": (-0.6, 0.95), "rForce": (0.0, 0.98), "gap": (0.005, 1.6)}
DAMAGE = {
    "gK1": (0.0, 3.0),  # unloading softens with the largest deformation so far,
    "gK3": (0.05, 2.0),  # to this power,
    "gKLim": (0.0, MOST_DAMAGE),  # and up to this
    "gD1": (0.0, 0.6),  # reloading aims this much past the last peak,
    "gD2": (0.0, 1.0),  # and more as energy is spent
    "gF2": (0.0, MOST_DAMAGE),  # strength is lost as energy is spent,
    "gF4": (0.5, 4.0),  # to this power
}

PINCH_STARTS = [
    dict(rDisp=0.6, rForce=0.15, gap=0.12),  # loops that slip, as a mud wall's do
    dict(rDisp=0.3, rForce=0.3, gap=0.3),  # fuller ones
    dict(rDisp=0.1, rForce=0.6, gap=0.3),  # fat ones, as of steel
    dict(rDisp=0.15, rForce=0.5, gap=0.9),  # ones that close, as of masonry
]
DAMAGE_STARTS = [
    dict(gK1=0.1, gK3=0.5, gKLim=0.85, gD1=0.05, gD2=0.05, gF2=0.03, gF4=1.5),  # unloading stays steep
    dict(gK1=0.8, gK3=0.5, gKLim=0.85, gD1=0.05, gD2=0.05, gF2=0.03, gF4=1.5),  # or softens
]
# The first slope is also that of unloading, which in a timber frame is far steeper than the outline. One start
# therefore spends its first point on a short, steep piece: so many times as steep, up to this share of the peak.
STEEP_TIMES, STEEP_UP_TO = 4.5, 0.06


def _of_side(side: str, values: Mapping[str, T]) -> dict[str, T]:
    return {name + side: value for name, value in values.items()}


def _backbone(unknowns: Unknowns, side: str, outline: Outline) -> Backbone:
    loads = [unknowns[f"load{point}{side}"] * outline.peak for point in (1, 2, 3)]
    loads.append(loads[2] * unknowns[f"load4{side}"])
    xs = [loads[0] / (outline.stiffness * math.exp(unknowns[f"stiffness{side}"]))]
    for point in (2, 3, 4):
        xs.append(xs[-1] * math.exp(unknowns[f"step{point}{side}"]))
    return list(zip(xs, loads, strict=True))


def _unknowns_of(backbone: Backbone, outline: Outline) -> Unknowns:
    """The reverse of `_backbone`."""
    (x1, load1), (x2, load2), (x3, load3), (x4, load4) = backbone
    return {
        "stiffness": math.log(load1 / x1 / outline.stiffness),
        "step2": math.log(x2 / x1),
        "step3": math.log(x3 / x2),
        "step4": math.log(x4 / x3),
        "load1": load1 / outline.peak,
        "load2": load2 / outline.peak,
        "load3": load3 / outline.peak,
        "load4": load4 / load3,
    }


def _area(backbone: Backbone) -> float:
    area = 0.0
    for (x1, load1), (x2, load2) in pairwise([(0.0, 0.0), *backbone]):
        area += (x2 - x1) * (load1 + load2) / 2
    return area


def backbone_parameters(side: str, backbone: Backbone) -> dict[str, float]:
    parameters = {}
    for point, (x, load) in enumerate(backbone, 1):
        parameters[f"e{side}f{point}"] = SIDES[side] * load
        parameters[f"e{side}d{point}"] = SIDES[side] * x
    return parameters


def damage_parameters(unknowns: Unknowns, capacity: float) -> dict[str, float]:
    """Once its energy capacity is spent, Pinching4 jumps to each limit. So the limits are where damage stands by then."""
    unloading = dict(gK1=unknowns["gK1"], gK2=0.0, gK3=unknowns["gK3"], gK4=1.0, gKLim=unknowns["gKLim"])
    reloading = dict(
        gD1=unknowns["gD1"], gD2=unknowns["gD2"], gD3=0.0, gD4=1.0, gDLim=unknowns["gD1"] + unknowns["gD2"]
    )
    strength = dict(gF1=0.0, gF2=unknowns["gF2"], gF3=1.0, gF4=unknowns["gF4"], gFLim=unknowns["gF2"])
    return unloading | reloading | strength | dict(gE=capacity)


def _parts(loaded: Mapping[str, Outline], energy: float, unknowns: Unknowns) -> Parts:
    backbones = {side: _backbone(unknowns, side, outline) for side, outline in loaded.items()}
    mirror = next(iter(backbones.values()))  # for a side that was never loaded
    parameters: dict[str, float] = {}
    for side in SIDES:
        parameters |= backbone_parameters(side, backbones.get(side, mirror))
    for side in SIDES:
        parameters[f"rDisp{side}"] = unknowns[f"rDisp{side}"]
        parameters[f"rForce{side}"] = unknowns[f"rForce{side}"]
        parameters[f"uForce{side}"] = max(unknowns[f"rForce{side}"] - unknowns[f"gap{side}"], -1.0)
    capacity = CAPACITY * energy / max(map(_area, backbones.values()))
    return (SpringPart("Pinching4", parameters | damage_parameters(unknowns, capacity)),)


def _bend_past_peak(outline: Outline) -> float:
    """Where the falling part is furthest from a straight line. The peak, if there is no such part."""
    past = outline.x >= outline.at_peak
    line = np.interp(outline.x[past], [outline.at_peak, outline.end], [outline.load.max(), outline.load[-1]])
    return float(outline.x[past][np.abs(outline.load[past] - line).argmax()])


def _backbone_starts(outline: Outline, longest: Outline) -> list[Backbone]:
    """Three ways to lay four points on an outline. A side that stopped short is taken to fall off as the other did."""

    def at(x: float) -> tuple[float, float]:
        return x, max(outline.load_at(x), LEAST_LOAD * outline.peak)

    def rising_to(share: float) -> tuple[float, float]:
        return at(outline.reaching(share))

    peak = at(outline.at_peak)
    end = (longest.end, min(outline.load[-1], outline.peak * longest.load[-1] / longest.peak))
    steep_load = STEEP_UP_TO * outline.peak
    steep = (steep_load / (STEEP_TIMES * outline.stiffness), steep_load)
    starts = [[rising_to(0.4), rising_to(0.8), peak, end], [steep, rising_to(0.7), peak, end]]
    bend = _bend_past_peak(outline)
    if bend > outline.at_peak:
        return [*starts, [rising_to(0.6), peak, at(bend), end]]
    return [*starts, [rising_to(0.15), rising_to(0.6), peak, end]]


def _starts(loaded: Mapping[str, Outline]) -> list[Unknowns]:
    longest = max(loaded.values(), key=lambda outline: outline.end)
    backbones: list[Unknowns] = [{}, {}, {}]
    for side, outline in loaded.items():
        for both_sides, backbone in zip(backbones, _backbone_starts(outline, longest), strict=True):
            both_sides.update(_of_side(side, _unknowns_of(backbone, outline)))
    starts = []
    for both_sides, pinch, damage in product(backbones, PINCH_STARTS, DAMAGE_STARTS):
        starts.append(both_sides | _of_side("P", pinch) | _of_side("N", pinch) | damage)
    return starts


def pinching(course: Course) -> Family:
    loaded = outlines(course)
    guessed = DAMAGE | _of_side("P", PINCH) | _of_side("N", PINCH)
    ranges = dict(guessed)
    for side in loaded:
        ranges |= _of_side(side, BACKBONE)
    energy = max(float(course.work(course.load).max()), course.peak * course.reach)
    return Family(ranges, _starts(loaded), set(guessed), partial(_parts, loaded, energy))

"""A bare timber frame as a Pinching4 with few unknowns: alike both ways, ever stronger, and slipping on the way back."""

import math
from functools import partial

from kabelab.hysteresis.spring.course import Course
from kabelab.hysteresis.spring.family import Family, Parts, SpringPart, Unknowns
from kabelab.hysteresis.spring.outline import SIDES
from kabelab.hysteresis.spring.pinching import BACKBONE, DAMAGE, backbone_parameters, damage_parameters

RANGES = {
    "top": (0.02, 1.0),  # its load at the test's reach, of the test's peak
    "bend": (0.1, 0.99),  # its load at `BEND_AT`, of the top
    "unloading": (0.5, 3.5),  # log of the slope of unloading, over the secant to the top
    "slip": (0.0, 0.9),  # rDisp
    "friction": (0.02, 0.6),  # rForce
    "drag": (0.0, 0.99),  # uForce, of rForce
}
START = dict(top=0.3, bend=0.5, unloading=1.8, slip=0.4, friction=0.12, drag=0.3)
FIRST_LOAD = 0.05  # of the top: the short, steep piece that sets the slope of unloading
BEND_AT = 0.4  # of the reach
NO_DAMAGE = {name: least for name, (least, _) in DAMAGE.items()}


def _parts(peak: float, reach: float, unknowns: Unknowns) -> Parts:
    top = unknowns["top"] * peak
    backbone = [
        (FIRST_LOAD * reach / math.exp(unknowns["unloading"]), FIRST_LOAD * top),
        (BEND_AT * reach, unknowns["bend"] * top),
        (reach, top),
        (2 * reach, BACKBONE["load4"][1] * top),
    ]
    parameters = backbone_parameters("P", backbone) | backbone_parameters("N", backbone)
    for side in SIDES:
        parameters[f"rDisp{side}"] = unknowns["slip"]
        parameters[f"rForce{side}"] = unknowns["friction"]
        parameters[f"uForce{side}"] = unknowns["drag"] * unknowns["friction"]
    return (SpringPart("Pinching4", parameters | damage_parameters(NO_DAMAGE, capacity=1.0)),)


def frame(course: Course) -> Family:
    return Family(RANGES, [START], (), partial(_parts, course.peak, course.reach))

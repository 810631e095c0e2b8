"""SelfCentering: the flag-shaped loops of a wall that rocks. It is alike both ways, and takes no damage."""

import math
from functools import partial
from itertools import product

from kabelab.hysteresis.spring.course import Course
from kabelab.hysteresis.spring.family import Family, Parts, SpringPart, Unknowns
from kabelab.hysteresis.spring.outline import outlines

RANGES = {
    "top": (0.02, 1.0),  # the load at which it slips, of the test's peak
    "steepness": (-3.5, 1.5),  # log of the first slope over the outline's, for a top at the peak
    "lift": (0.05, 0.999),  # the load at which it starts to rock, of the top
    "rocks": (0.05, 1.2),  # how far it rocks before it slips, of the test's reach
    "beta": (0.0, 1.0),  # the flag's height, of the load at which it starts to rock
}
LIFT_STARTS = [0.3, 0.6, 0.85]
STEEPNESS_STARTS = [0.0, -1.0]


def _parts(peak: float, reach: float, stiffness: float, unknowns: Unknowns) -> Parts:
    """The slip keeps it from growing stronger than the test, however far it is pushed."""
    top = unknowns["top"] * peak
    k1 = unknowns["top"] * stiffness * math.exp(unknowns["steepness"])
    lift = unknowns["lift"] * top
    slips_at = top / k1 + unknowns["rocks"] * reach
    k2 = (top - lift) / (slips_at - lift / k1)
    return (SpringPart("SelfCentering", dict(k1=k1, k2=k2, sigAct=lift, beta=unknowns["beta"], epsSlip=slips_at)),)


def self_centring(course: Course) -> Family:
    stronger = max(outlines(course).values(), key=lambda outline: outline.peak)
    starts = []
    for lift, steepness in product(LIFT_STARTS, STEEPNESS_STARTS):
        starts.append(dict(top=0.98, steepness=steepness, lift=lift, rocks=1.0, beta=0.25))
    return Family(RANGES, starts, {"beta"}, partial(_parts, course.peak, course.reach, stronger.stiffness))

"""Finds the small cycles of a course, and their damping in the test and in the spring."""

from dataclasses import dataclass
from statistics import median

import numpy as np

from kabelab.arrays import Floats
from kabelab.methods.hysteresis.cycles import Cycle, find_cycles, half_cycles
from kabelab.methods.springs.course import LEAST_MOVE, Course

LEAST_LOAD = 0.03  # of the peak: the loop of a cycle that bears less either way is mostly noise
ASSUMED_H_EQ = 0.05  # where a test has no whole cycle. It is at the low end of what walls show
SMALL = 0.5  # of the peak: cycles are small until one bears more


@dataclass(frozen=True)
class SmallDamping:
    """The median equivalent viscous damping ratio of the small cycles."""

    test: float
    spring: float


def _all_cycles(course: Course, load: Floats) -> list[Cycle]:
    band = LEAST_MOVE * course.reach
    return find_cycles(course.x, load, half_cycles(course.x, course.load, band), band)


def loaded_cycles(course: Course) -> list[Cycle]:
    """Return the whole cycles that bore load both ways and took up energy."""
    least = LEAST_LOAD * course.peak
    cycles = _all_cycles(course, course.load)
    return [cycle for cycle in cycles if min(cycle.load_pos, -cycle.load_neg) > least and cycle.energy > 0]


def small_cycles(course: Course) -> list[Cycle]:
    """Return the cycles that end before the load passes half its peak, or else the first cycle."""
    cycles = loaded_cycles(course)
    large_from = np.argmax(np.abs(course.load) > SMALL * course.peak)
    return [cycle for cycle in cycles if cycle.stop <= large_from] or cycles[:1]


def small_damping(course: Course, load: Floats) -> SmallDamping | None:
    """Return the small cycles' damping in the test and under the spring's `load`. None with no whole cycle."""
    small = small_cycles(course)
    if not small:
        return None
    starts = {cycle.start for cycle in small}
    springs = [cycle for cycle in _all_cycles(course, load) if cycle.start in starts]
    return SmallDamping(median(cycle.h_eq or 0.0 for cycle in small), median(cycle.h_eq or 0.0 for cycle in springs))

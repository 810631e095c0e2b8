"""The rough envelope of each side of a course, which a spring's first push should follow."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from kabelab.arrays import Floats, Ints
from kabelab.methods.springs.course import Course

SIDES = (1, -1)
# Of the record's reach, and of its peak. A side with less was only passed into while unloading.
LEAST_REACH, LEAST_LOAD = 0.03, 0.05
STIFFNESS_AT = 0.4  # of the peak, as in ASTM E2126


@dataclass(frozen=True)
class Outline:
    """One side's load wherever the course goes further than before, as magnitudes from the origin."""

    x: Floats
    load: Floats

    @property
    def end(self) -> float:
        """The furthest x."""
        return float(self.x[-1])

    @cached_property
    def elastic_end(self) -> float:
        """The x at 0.4 of the peak."""
        return self.reaching(STIFFNESS_AT)

    @cached_property
    def stiffness(self) -> float:
        """The secant stiffness at 0.4 of the peak."""
        return STIFFNESS_AT * float(self.load.max()) / self.elastic_end

    def load_at(self, x: Floats) -> Floats:
        """Return the load at each x."""
        return np.interp(x, self.x, self.load)

    def reaching(self, share: float) -> float:
        """Return the x where the load first rises to this share of its largest."""
        level = share * self.load.max()
        at = int(np.argmax(self.load >= level))
        return float(np.interp(level, self.load[at - 1 : at + 1], self.x[at - 1 : at + 1]))


def _without_dips(x: Floats, load: Floats, points: Ints) -> Floats:
    """Return the loads at these points. A cycle passes the last one's turn at a lower load, and that dip is bridged."""
    loads = load[points]
    pushes = np.split(np.arange(len(points)), np.flatnonzero(np.diff(points) > 1) + 1)
    for before, push in pairwise(pushes):
        top = push[loads[push].argmax()]
        ends = [before[-1], top]
        rising = push[push < top]
        bridge = np.interp(x[points[rising]], x[points[ends]], loads[ends])
        loads[rising] = np.maximum(loads[rising], bridge)
    return loads


def outlines(course: Course) -> dict[int, Outline]:
    """Return the outline of each side that was loaded, by its sign."""
    found = {}
    for side in SIDES:
        x = np.r_[0, side * course.x]
        load = np.r_[0, side * course.load]
        is_further = np.r_[True, x[1:] > np.maximum.accumulate(x)[:-1]]
        if x.max() >= LEAST_REACH * course.reach and load[is_further].max() >= LEAST_LOAD * course.peak:
            found[side] = Outline(x[is_further], _without_dips(x, load, np.flatnonzero(is_further)))
    return found

"""The rough envelope of each side of a course, from which a material's starting values are read."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kabelab.arrays import Floats
from kabelab.hysteresis.spring.course import Course

SIDES = {"P": 1, "N": -1}  # as in the names of OpenSees' parameters
# Of the record's reach, and of its peak. A side with less was only passed into while unloading.
LEAST_REACH, LEAST_LOAD = 0.03, 0.05
STIFFNESS_AT = 0.4  # of the peak, as in ASTM E2126


@dataclass(frozen=True)
class Outline:
    """Magnitudes, from the origin: the load wherever the course goes further than before."""

    x: Floats
    load: Floats
    peak: float  # the largest load of its sign, wherever it came

    @property
    def end(self) -> float:
        return float(self.x[-1])

    @property
    def at_peak(self) -> float:
        return float(self.x[self.load.argmax()])

    @cached_property
    def elastic_end(self) -> float:
        return self.reaching(STIFFNESS_AT)

    @cached_property
    def stiffness(self) -> float:
        return STIFFNESS_AT * float(self.load.max()) / self.elastic_end

    def load_at(self, x: float) -> float:
        return float(np.interp(x, self.x, self.load))

    def reaching(self, share: float) -> float:
        """The x where the load first rises to this share of its largest."""
        level = share * self.load.max()
        at = int(np.argmax(self.load >= level))
        return float(np.interp(level, self.load[at - 1 : at + 1], self.x[at - 1 : at + 1]))


def outlines(course: Course) -> dict[str, Outline]:
    """For each side that was loaded."""
    found = {}
    for side, sign in SIDES.items():
        x = np.r_[0, sign * course.x]
        load = np.r_[0, sign * course.load]
        is_further = np.r_[True, x[1:] > np.maximum.accumulate(x)[:-1]]
        if x.max() >= LEAST_REACH * course.reach and load[is_further].max() >= LEAST_LOAD * course.peak:
            found[side] = Outline(x[is_further], load[is_further], float(load.max()))
    return found

"""How far a spring is from a record: what the search makes least."""

import numpy as np

from kabelab.arrays import Floats
from kabelab.hysteresis.spring.course import Course
from kabelab.hysteresis.spring.family import Parts
from kabelab.hysteresis.spring.opensees import replay
from kabelab.hysteresis.spring.outline import outlines

# Least squares on load alone misses the energy and the peak by a tenth, so both are held. Beyond these, a miss of 1 %
# counts as much as an RMS error of 1 %.
FREE_ENERGY = 0.03
FREE_PEAK = 0.97
GENTLY = 0.3  # the weight of the energy within that, and of each side's own peak
# The first cycles are short, so they hardly count along the travel, but they give the wall's stiffness.
STIFFNESS = 0.06  # the weight of the load in a first push, at the point that gives each side's stiffness
LEAST_ENERGY = 0.05  # of peak × reach: the energy of an all but elastic record is no yardstick


def _about_each_point(steps: Floats) -> Floats:
    return (np.r_[0, steps] + np.r_[steps, 0]) / 2


class Misfit:
    """Residuals whose root sum of squares is the RMS error over the peak, if all that is held is right."""

    def __init__(self, whole: Course, points: int) -> None:
        """`points` says how coarsely the spring is taken along the course."""
        self._outlines = outlines(whole)
        course = whole.coarser(points)
        self._x = course.x.tolist()
        self._load = course.load
        self._peak = course.peak
        self._positive = float(course.load.max()) / course.peak
        self._negative = -float(course.load.min()) / course.peak
        travels = _about_each_point(np.abs(np.diff(course.x)))
        self._weights = np.sqrt(travels / travels.sum()) / course.peak
        self._steps = _about_each_point(np.diff(course.x))
        self._energy = max(float(self._steps @ course.load), LEAST_ENERGY * course.peak * course.reach)

    def _stiffnesses_off(self, parts: Parts) -> list[float]:
        shares = []
        for side, outline in self._outlines.items():
            load = sum(float(np.interp(outline.elastic_end, *part.corners(side))) for part in parts)
            shares.append(load / (outline.stiffness * outline.elastic_end) - 1)
        return shares

    def residuals(self, parts: Parts) -> Floats:
        load = replay(parts, self._x)
        error = load - self._load
        energy_off = float(self._steps @ error) / self._energy
        positive = float(load.max()) / self._peak
        negative = -float(load.min()) / self._peak
        held = [
            max(abs(energy_off) - FREE_ENERGY, 0),
            max(FREE_PEAK - max(positive, negative), 0),
            max(positive - 1, negative - 1, 0),
            GENTLY * energy_off,
            GENTLY * max(FREE_PEAK * self._positive - positive, 0),
            GENTLY * max(FREE_PEAK * self._negative - negative, 0),
        ]
        held += [STIFFNESS * share for share in self._stiffnesses_off(parts)]
        return np.concatenate([self._weights * error, held])

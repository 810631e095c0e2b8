"""Resamples a record as a course: the series of deformations that a spring is taken through."""

from dataclasses import dataclass

import numpy as np

from kabelab.arrays import Floats

POINTS = 3000  # about forty to a loop, in a test of many loops
EARLY_POINTS = 1000  # more, shared alike among the cycles, since small ones have little travel
LEAST_CYCLE = 0.01  # of the largest deformation: a smaller cycle gets fewer of those
LEAST_MOVE = 0.002  # of the largest deformation: less may be a gauge's noise
MOST_NOISE = 0.2  # of the travel. In a long or fast log, noise adds up to more travel than the specimen had


@dataclass(frozen=True)
class Course:
    """Points of a record, in order. x has no unit: walls bring rad, and joints mm."""

    x: Floats
    load: Floats

    @property
    def peak(self) -> float:
        """The largest load of either sign."""
        return float(np.abs(self.load).max())

    @property
    def reach(self) -> float:
        """The largest deformation of either sign."""
        return float(np.abs(self.x).max())

    @property
    def travel(self) -> Floats:
        """The distance covered up to each point: Σ |Δx|."""
        return _travel(self.x)

    @property
    def shares(self) -> Floats:
        """The share of the travel that each point stands for."""
        lengths = about_each_point(np.abs(np.diff(self.x)))
        return lengths / lengths.sum()

    def rms_error(self, load: Floats) -> float:
        """Return the root mean square of these loads' error along the travel, over the peak."""
        return float(np.sqrt(self.shares @ (load - self.load) ** 2)) / self.peak

    def work(self, load: Floats) -> Floats:
        """Return the energy that these loads have taken up by each point."""
        return np.r_[0, np.cumsum(np.diff(self.x) * (load[1:] + load[:-1]) / 2)]


def about_each_point(steps: Floats) -> Floats:
    """Half of the step before each point, and half of the one after: the weights of the trapezoid rule."""
    return (np.r_[0, steps] + np.r_[steps, 0]) / 2


def _travel(x: Floats) -> Floats:
    return np.r_[0, np.cumsum(np.abs(np.diff(x)))]


def _without_noise(x: Floats, load: Floats) -> tuple[Floats, Floats]:
    """Where much of the travel is noise, keep only the readings that lie a real move from the last one kept."""
    least = LEAST_MOVE * np.abs(x).max()
    moved = [0]
    last = float(x[0])
    for at, value in enumerate(x.tolist()):
        if abs(value - last) >= least:
            moved.append(at)
            last = value
    kept = np.unique([*moved, load.argmax(), load.argmin(), len(x) - 1])
    if _travel(x[kept])[-1] >= (1 - MOST_NOISE) * _travel(x)[-1]:
        return x, load
    return x[kept], load[kept]


def _stations(x: Floats, travel: Floats) -> Floats:
    """Return the distances along the travel at which the record is read."""
    reach_so_far = np.maximum(np.maximum.accumulate(np.abs(x)), LEAST_CYCLE * np.abs(x).max())
    swings = np.r_[0, np.cumsum(np.diff(travel) / reach_so_far[1:])]
    early = np.interp(np.linspace(0, swings[-1], EARLY_POINTS), swings, travel)
    return np.union1d(np.linspace(0, travel[-1], POINTS), early)


def resampled(x: Floats, load: Floats) -> Course:
    """Return the record at steps along its travel, so that neither a pause nor the logger's rate counts.

    The largest load of each sign stays as it was read, in place of the nearest step.
    """
    x, load = _without_noise(x, load)
    travel = _travel(x)
    stations = _stations(x, travel)
    course = Course(np.interp(stations, travel, x), np.interp(stations, travel, load))
    for peak in sorted([load.argmax(), load.argmin()], key=lambda at: abs(load[at])):
        nearest = np.abs(stations - travel[peak]).argmin()
        course.x[nearest] = x[peak]
        course.load[nearest] = load[peak]
    return course

"""A record as the course that a spring is taken along."""

from dataclasses import dataclass

import numpy as np

from kabelab.arrays import Floats, Ints

POINTS = 3000  # about forty to a loop, in a test of many loops
LEAST_MOVE = 0.002  # of the largest deformation: less may be a gauge's noise
MOST_NOISE = 0.2  # of the travel. In a long or fast log, noise adds up to more travel than the specimen had


@dataclass(frozen=True)
class Course:
    """Points of a record, in order. x has no unit: walls bring rad, and joints mm."""

    x: Floats
    load: Floats

    @property
    def peak(self) -> float:
        return float(np.abs(self.load).max())

    @property
    def reach(self) -> float:
        return float(np.abs(self.x).max())

    @property
    def travel(self) -> Floats:
        return _travel(self.x)

    def work(self, load: Floats) -> Floats:
        """The energy that these loads have taken up by each point."""
        return np.r_[0, np.cumsum(np.diff(self.x) * (load[1:] + load[:-1]) / 2)]

    def _widest_turns(self, count: int) -> Ints:
        direction = np.sign(np.diff(self.x))
        turns = np.flatnonzero(direction[1:] != direction[:-1]) + 1
        swings = np.abs(np.diff(np.r_[self.x[0], self.x[turns], self.x[-1]]))
        widths = np.maximum(swings[:-1], swings[1:])
        return turns[np.argsort(-widths, kind="stable")[:count]]

    def coarser(self, count: int) -> "Course":
        """So many even points, with the peaks and up to as many turns, since those are what a material remembers."""
        even = np.linspace(0, len(self.x) - 1, count).round().astype(int)
        kept = np.unique(np.r_[even, self._widest_turns(count), self.load.argmax(), self.load.argmin()])
        return Course(self.x[kept], self.load[kept])


def _travel(x: Floats) -> Floats:
    return np.r_[0, np.cumsum(np.abs(np.diff(x)))]


def _without_noise(x: Floats, load: Floats) -> tuple[Floats, Floats]:
    """Where much of the travel is noise, only the readings that lie a real move from the last one kept."""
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


def resampled(x: Floats, load: Floats) -> Course:
    """The record at even steps along its travel, so that neither a pause nor the logger's rate counts.

    The largest load of each sign stays as it was read, in place of the nearest step.
    """
    x, load = _without_noise(x, load)
    travel = _travel(x)
    even = np.linspace(0, travel[-1], POINTS)
    course = Course(np.interp(even, travel, x), np.interp(even, travel, load))
    for peak in sorted([load.argmax(), load.argmin()], key=lambda at: abs(load[at])):
        nearest = np.abs(even - travel[peak]).argmin()
        course.x[nearest] = x[peak]
        course.load[nearest] = load[peak]
    return course

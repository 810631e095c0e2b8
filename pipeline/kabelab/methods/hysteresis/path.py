"""A record as a path: straight lines from each reading to the next, seen from one side."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kabelab.arrays import Floats, Ints, new_maxima


@dataclass(frozen=True)
class Path:
    """A record turned so that the side `sign` is positive. Only what is asked for is turned, to avoid a copy."""

    logged_x: Floats
    logged_load: Floats
    sign: int

    def x(self, rows: Ints | slice) -> Floats:
        """Return x at these readings."""
        return self.sign * self.logged_x[rows]

    def load(self, rows: Ints | slice) -> Floats:
        """Return the load at these readings."""
        return self.sign * self.logged_load[rows]

    @cached_property
    def advances(self) -> Ints:
        """The readings that went beyond all before them."""
        return new_maxima(self.logged_x, self.sign)

    def largest_loads(self, starts: Ints) -> Floats:
        """Return the largest load from each of these readings up to the next of them."""
        outward = np.maximum if self.sign > 0 else np.minimum
        return self.sign * outward.reduceat(self.logged_load, starts)

    def least_x(self, starts: Ints) -> Floats:
        """Return the least x from each of these readings up to the next of them."""
        inward = np.minimum if self.sign > 0 else np.maximum
        return self.sign * inward.reduceat(self.logged_x, starts)

    def load_on_the_way(self, rows: Ints, at: Floats | float) -> Floats:
        """Return the load where the path passes `at`, between each of these readings and the one before it."""
        before = np.maximum(rows - 1, 0)
        stride = self.x(rows) - self.x(before)
        share_beyond = np.divide(self.x(rows) - at, stride, out=np.zeros(len(rows)), where=stride != 0)
        return np.asarray(self.load(rows) - share_beyond * (self.load(rows) - self.load(before)))

    def largest_load_beyond(self, bound: float, start: int, stop: int) -> float:
        """Return the largest load from reading `start` up to `stop`, while x was beyond `bound`."""
        logged = self.logged_load[start:stop]
        strongest = start + int(logged.argmax() if self.sign > 0 else logged.argmin())
        if self.sign * self.logged_x[strongest] > bound:
            return float(self.sign * self.logged_load[strongest])
        is_beyond = self.x(slice(start, stop + 1)) > bound
        at_readings = self.sign * logged[is_beyond[: stop - start]]
        crossings = start + 1 + np.flatnonzero(is_beyond[1:] != is_beyond[:-1])
        at_crossings = self.load_on_the_way(crossings, bound)
        return float(max(at_readings.max(initial=0), at_crossings.max(initial=0)))

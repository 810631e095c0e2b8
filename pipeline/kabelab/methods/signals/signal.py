"""One channel, with the measures of it that every check needs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kabelab.arrays import Floats, Ints, Mask
from kabelab.methods.signals.noise import noise_sd, resolution

NOISE_SD = 10  # a change of this many standard deviations is not noise: a million readings of noise reach 7
ROUNDING_SD = 0.3  # of the last digit: the standard deviation that rounding adds
COARSEST_DIGIT = 0.01  # of the span: a larger least step is the spacing of a sparse record, not a digit
LEAST_REACH = 0.02  # of the span, so that the first tiny movements do not set the scale
PLENTY = 100_000  # readings: more would not change a digit, a bound or a reach
LEVEL = 0.002  # of the span: wider than the flicker of a gauge at rest, and finer than any step that matters
NEIGHBOURS = 6  # steps on each side that show how fast a channel moves there
BRISK = 0.7  # the quantile of those steps that is its pace: above a pause's zeros, below a few wild steps


def around(values: Floats, first: Ints, last: Ints, count: int) -> Floats:
    """A row for each stretch: the `count` values before `first`, then those after `last`. The ends are mirrored."""
    offsets = np.arange(1, count + 1)
    places = np.c_[first[:, None] - offsets, last[:, None] + offsets]
    end = len(values) - 1
    mirrored = end - np.abs(end - np.abs(places))
    return values[np.clip(mirrored, 0, end)]


@dataclass(frozen=True, eq=False)
class Signal:
    """One channel's readings `x`, with its noise, range and pace. Step i leads from reading i to reading i + 1."""

    x: Floats

    @cached_property
    def steps(self) -> Floats:
        """The change from each reading to the next."""
        return np.diff(self.x)

    @cached_property
    def largest_step(self) -> float:
        """The magnitude of the largest step."""
        return float(max(self.steps.max(initial=0), -self.steps.min(initial=0)))

    @property
    def _stride(self) -> int:
        return len(self.x) // PLENTY + 1

    @cached_property
    def digit(self) -> float:
        """One count of the logger."""
        return min(resolution(self.steps[:: self._stride]), COARSEST_DIGIT * self.span)

    @cached_property
    def noise(self) -> float:
        """The noise's standard deviation, or that of rounding if larger: rounding leaves most differences at zero."""
        return max(noise_sd(self.x), ROUNDING_SD * self.digit)

    @cached_property
    def bounds(self) -> tuple[float, float]:
        """The lowest and the highest reading, without the few that could be wild."""
        sample = self.x[:: self._stride]
        count = len(sample)
        spare = min(max(10, count // 2000), count // 30)
        ordered = np.partition(sample, [spare, count - 1 - spare])
        return float(ordered[spare]), float(ordered[-1 - spare])

    @property
    def span(self) -> float:
        """The distance between the bounds."""
        return self.bounds[1] - self.bounds[0]

    @property
    def size(self) -> float:
        """The largest magnitude. For a load, which is not zeroed, this is its peak."""
        return max(abs(self.bounds[0]), abs(self.bounds[1]))

    @cached_property
    def _extremes(self) -> tuple[Floats, Floats]:
        sample = self.x[:: self._stride]
        return np.minimum.accumulate(sample), np.maximum.accumulate(sample)

    def _range_until(self, readings: Ints) -> tuple[Floats, Floats]:
        """Return the lowest and the highest value up to each of those readings."""
        lowest, highest = self._extremes
        return lowest[readings // self._stride], highest[readings // self._stride]

    def reach_at(self, reading: int) -> float:
        """Return `reach` at one reading."""
        return float(self.reach(np.array([reading]))[0])

    def reach(self, readings: Ints) -> Floats:
        """Return how far from its start the channel had been by those readings: the scale of the test so far."""
        start = np.median(self.x[:5])
        lowest, highest = self._range_until(readings)
        furthest = np.maximum(highest - start, start - lowest)
        return np.clip(furthest, LEAST_REACH * self.span, self.span)

    def is_new(self, readings: Ints, since: Ints) -> Mask:
        """Whether readings lie beyond all that the channel read up to `since`."""
        lowest, highest = self._range_until(since)
        return (self.x[readings] < lowest) | (self.x[readings] > highest)

    @cached_property
    def _moves(self) -> Ints:
        """The steps that take the channel across a new level. Noise in a pause only crosses one level again and again."""
        bands = np.floor(self.x / (LEVEL * self.span or 1.0))
        crossing = np.flatnonzero(bands[1:] != bands[:-1])
        entered = bands[crossing + 1]
        left = bands[crossing]
        goes_on = np.abs(entered - left) > 1
        goes_on[1:] |= entered[1:] != left[:-1]
        return crossing[goes_on]

    def moves_near(self, first: Ints, last: Ints, count: int) -> Ints:
        """Return a row for each stretch of steps: the `count` moves before `first`, then those after `last`."""
        moves = self._moves if len(self._moves) > 1 else np.arange(len(self.steps))
        first_move = np.searchsorted(moves, first)
        last_move = np.searchsorted(moves, last, side="right") - 1
        return around(moves, first_move, last_move, count).astype(int)  # type: ignore[arg-type]

    def pace(self, first: Ints, last: Ints) -> Floats:
        """Return the size of a usual step near the steps `first` to `last`, without theirs.

        Only steps that get somewhere count, so a pause, or a gauge that is slower than its logger, changes nothing.
        """
        if not len(first) or len(self._moves) <= 2 * NEIGHBOURS:
            return np.zeros(len(first))
        return np.quantile(np.abs(self.steps[self.moves_near(first, last, NEIGHBOURS)]), BRISK, axis=1)

    def surplus(self, first: Ints, last: Ints) -> Floats:
        """Return how much further the channel moved in the steps `first` to `last` than it was moving around them."""
        usual = np.median(around(self.steps, first, last, 2), axis=1)
        return self.x[last + 1] - self.x[first] - usual * (last - first + 1)

"""Spikes and jumps: changes in one channel that are sudden beside its neighbours, and that nothing else felt.

A specimen cannot change its load and its displacement apart. So wherever the partner channel is disturbed too,
the event is real and stays in the record.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kabelab.arrays import Floats, Ints, Mask
from kabelab.signals.noise import noise_sd, resolution

LONGEST_SPIKE = 5  # samples
NEAR = 12  # samples on each side that show how rough the record is there
SUDDEN = 6  # times that roughness
NOISE_SD = 10  # a million samples of noise reach 7 of these in a second difference
DISTURBED = 2.5  # times its roughness, in the partner
LEAST_JUMP = 0.003  # of the range: a ram's first jerk is smaller, and no gauge is re-seated by so little
STAIRS = 7  # steps that show a gauge to be slower than its logger
WILD = 0.25  # of the range, beyond the range: no specimen does that for a single sample


@dataclass(frozen=True)
class Signal:
    x: Floats

    @cached_property
    def steps(self) -> Floats:
        return np.diff(self.x)

    @cached_property
    def bends(self) -> Floats:
        """The change of step at each sample; the ends continue straight."""
        return np.r_[0, np.diff(self.steps), 0]

    @cached_property
    def noise(self) -> float:
        """Rounding to the last digit is noise too, though it leaves most differences at zero."""
        return max(noise_sd(self.x), 0.3 * min(resolution(self.x), 0.01 * self.span))

    @cached_property
    def bounds(self) -> tuple[float, float]:
        """The range, less the few samples that spikes could be."""
        spare = min(max(2 * LONGEST_SPIKE, len(self.x) // 2000), len(self.x) // 30)
        low, high = np.partition(self.x, [spare, len(self.x) - 1 - spare])[[spare, -1 - spare]]
        return float(low), float(high)

    @property
    def span(self) -> float:
        return self.bounds[1] - self.bounds[0]

    def _around(self, values: Floats, first: Ints, last: Ints, near: int) -> Floats:
        offsets = np.arange(1, near + 1)
        at, end = np.c_[first[:, None] - offsets, last[:, None] + offsets], len(values) - 1
        return values[np.clip(end - np.abs(end - np.abs(at)), 0, end)]  # mirrored at the ends

    def roughness(self, first: Ints, last: Ints, quantile: float = 0.7) -> Floats:
        """The usual bend near the samples `first` to `last`, without theirs."""
        usual = np.sort(np.abs(self._around(self.bends, first, last, NEAR)))[:, round(2 * NEAR * quantile)]
        return np.maximum(usual, max(2 * self.noise, 1e-5 * self.span, 1e-300))

    def pace(self, at: Ints) -> Floats:
        """The larger of the usual steps just before and just after the step `at`."""
        sizes = np.abs(self._around(self.steps, at, at, 3))
        return np.maximum(np.median(sizes[:, :3], axis=1), np.median(sizes[:, 3:], axis=1))

    def reach(self, at: Ints) -> Floats:
        """How far from its start the channel had been, some samples earlier: the scale of the test so far."""
        so_far = np.maximum.accumulate(np.abs(self.x - np.median(self.x[:5])))
        return np.clip(so_far[np.maximum(at - 1, 0)], 0.02 * self.span, self.span)

    def excess(self, first: Ints, last: Ints) -> tuple[Floats, Floats]:
        """By how much the step into `first` exceeds the one before it, and the step out of `last` the one after."""
        into = np.where(
            first > 1,
            self.bends[first - 1],
            self.steps[first - 1] - self.steps[np.minimum(last + 1, len(self.steps) - 1)],
        )
        return into, np.where(
            last < len(self.x) - 2, -self.bends[last + 1], self.steps[last] - self.steps[np.maximum(first - 2, 0)]
        )


def _there_and_back(into: Floats, out: Floats) -> Floats:
    """The height of a departure that is undone as suddenly. A crack's loss of load is not undone."""
    low, high = np.minimum(np.abs(into), np.abs(out)), np.maximum(np.abs(into), np.abs(out))
    return np.where((into * out < 0) & (low > 0.65 * high), low, 0)


def find_spikes(own: Signal, partner: Signal, share: float, least: float = 0.0) -> Mask:
    """Wild samples. They are over `share` of the channel's reach so far, and over `least`."""
    count, (low, high) = len(own.x), own.bounds
    found = np.zeros(count, bool)
    if count < 2 * NEAR:
        return found
    outside = (own.x > high + WILD * own.span) | (own.x < low - WILD * own.span)
    floor = max(NOISE_SD * own.noise, share * 0.02 * own.span, least)
    starts = np.flatnonzero(np.abs(own.bends[:-2]) > floor) + 1
    starts = np.union1d(starts, [1])
    floors = np.maximum(floor, share * own.reach(starts))
    for length in range(1, LONGEST_SPIKE + 1):
        fits = starts + length < count
        first, last = starts[fits], starts[fits] + length - 1
        height = _there_and_back(*own.excess(first, last))
        tall = (height > floors[fits]) & (own.steps[first - 1] * own.steps[last] < 0)
        if not tall.any():
            continue
        first, last, height = first[tall], last[tall], height[tall]
        # The samples themselves must stand off the chord; the two shoulders of a spike pass the test above too.
        inner = first[:, None] + np.arange(length)
        chord = own.x[first - 1, None] + (own.x[last + 1] - own.x[first - 1])[:, None] * np.arange(1, length + 1) / (
            length + 1
        )
        off = ((own.x[inner] - chord) * np.sign(own.excess(first, last)[0])[:, None]).min(1)
        sudden = height / own.roughness(first - 1, last + 1)
        felt = np.max(np.abs(partner.excess(first, last)), axis=0)
        echo = (
            np.min(np.abs(partner.excess(first, last)), axis=0) * own.span / np.minimum(height, own.span).clip(1e-300)
        )
        disturbed = felt > DISTURBED * partner.roughness(first - 1, last + 1)
        together = (echo > 0.5 * partner.span) | (disturbed & (echo > 0.05 * partner.span))
        wild = outside[inner].all(1) & (sudden > 5 * SUDDEN)
        spikes = np.flatnonzero((wild | ((sudden > SUDDEN) & ~together)) & (off > 0.6 * height))
        for at in spikes[np.argsort(-off[spikes])]:
            if not found[first[at] - 1 : last[at] + 2].any():
                found[inner[at]] = True
    for end, step in ((0, 0), (-1, count - 2)):  # an end has one neighbour, so only a wild value can be told
        at = np.array([step])
        found[end] |= (
            outside[end]
            and abs(partner.steps[step]) < 0.05 * partner.span
            and abs(own.steps[step]) > SUDDEN * own.pace(at)[0] + floor
        )
    return found


def step_excess(signal: Signal, at: Ints) -> Floats:
    """By how much the steps `at` lie outside both of their neighbours."""
    steps = np.r_[signal.steps[1], signal.steps, signal.steps[-2]]
    before, step, after = steps[at], steps[at + 1], steps[at + 2]
    return step - np.clip(step, np.minimum(before, after), np.maximum(before, after))


def _in_staircase(signal: Signal, at: Ints) -> Mask:
    """A gauge that is read more often than it updates moves in steps alike, with its value held between them."""
    moves = np.flatnonzero(signal.steps)
    if len(moves) < STAIRS:
        return np.zeros(len(at), bool)
    first = np.clip(np.searchsorted(moves, at) - STAIRS // 2, 0, len(moves) - STAIRS)
    near = moves[first[:, None] + np.arange(STAIRS)]
    third_largest = np.sort(np.abs(signal.steps[near]))[:, -3]
    return (np.diff(near) > 1).all(1) & (np.abs(signal.steps[at]) < 3 * third_largest)


def find_jumps(
    own: Signal, load: Signal, gauges: list[Signal], breaks: Mask, share: float, least: float = 0.0
) -> dict[int, float]:
    """The first sample after each re-seating of a gauge, and the step's size.

    `gauges` are the other displacements. `breaks` marks the steps during which the logger was not looking.
    """
    if len(own.x) < 2 * NEAR:
        return {}
    floor = max(NOISE_SD * own.noise, least, LEAST_JUMP * own.span)
    at = np.flatnonzero((np.maximum(np.abs(own.bends[1:]), np.abs(own.bends[:-1])) > floor) & ~breaks)
    size = step_excess(own, at)
    big = np.abs(size) > np.maximum(floor, share * own.reach(at + 1))
    at, size = at[big], size[big]
    if not len(at):
        return {}
    # A step forward, no longer than two usual ones, may be a reading that was missed.
    missed = (size * (own.steps[at] - size) > 0) & (np.abs(size) < 1.2 * own.pace(at))
    alone = ((np.abs(size) > SUDDEN * own.roughness(at, at + 1, 0.55)) & ~missed) | (
        np.abs(size) > 3 * own.pace(at) + floor
    )
    alone &= (np.abs(size) > 2 * own.roughness(at, at + 1)) & ~_in_staircase(own, at)
    for other in [load, *gauges]:
        felt = np.abs([step_excess(other, np.clip(at + lag, 0, len(other.steps) - 1)) for lag in (0, -1, 1)])
        disturbed = np.maximum(felt[0], felt.max(0) / 2) > DISTURBED * other.roughness(at, at + 1, 0.55)
        # The first step of an unloading outruns the second a little. A crack's step stands alone.
        disturbed &= felt.max(0) > 0.5 * np.abs(
            [other.steps[np.clip(at + lag, 0, len(other.steps) - 1)] for lag in (0, -1, 1)]
        ).max(0)
        in_proportion = felt[0] * own.span > 0.3 * np.abs(size) * other.span
        # Beside a large step, the flicker of a small gauge is no sign that the specimen moved.
        notable = felt.max(0) > np.maximum(
            (5 if other is load else NOISE_SD) * other.noise,
            0.1 * np.minimum(np.abs(size) / own.span, 0.2) * other.span,
        )
        # A sill that slips takes the top with it.
        same_step = (np.abs(felt[0] - np.abs(size)) < 0.6 * np.abs(size)) & (other is not load)
        alone &= ~((notable & (disturbed | in_proportion)) | same_step)
    at, padded = at[alone], np.r_[own.steps[1], own.steps, own.steps[-2]]
    return dict(zip((at + 1).tolist(), (own.steps[at] - (padded[at] + padded[at + 2]) / 2).tolist(), strict=True))

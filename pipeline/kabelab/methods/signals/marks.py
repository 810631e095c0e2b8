"""Finds the numbers that a logger writes for "no reading", such as 9999, -99999, or a zero from a loose cable."""

import numpy as np

from kabelab.arrays import Floats, Mask
from kabelab.methods.signals.signal import LEAST_REACH, NOISE_SD, Signal
from kabelab.methods.signals.spikes import LULL

OVER_RANGE = 1e15  # instruments write 9.9e37 and the like
FAR_OUT = 5  # spans beyond all other readings: no part of a test lies there
MOST_MARKS = 3  # different marks on one side, as for "over range" and "broken wire"
LEAP = 0.05  # of the channel's reach so far,
LEAP_PACES = 8  # and this many usual steps: a specimen does not leap so, stand exactly still, and leap back


def _far_out(x: Floats) -> Mask:
    """Readings of one repeated value, far above all the others."""
    rest = x
    for _ in range(MOST_MARKS):
        mark = rest.max()
        others = rest[rest < mark]
        if len(others) < 2 or len(rest) - len(others) < 2:
            break
        if mark - others.max() > FAR_OUT * np.ptp(others) > 0:
            return x >= mark
        rest = others
    return np.zeros(len(x), bool)


def _least_leap(signal: Signal) -> float:
    return max(NOISE_SD * signal.noise, LEAP * LEAST_REACH * signal.span)


def _dropouts(signal: Signal) -> Mask:
    """Stretches of one value, too long for a spike, that the channel leaps to and leaps back from."""
    found = np.zeros(len(signal.x), bool)
    held = np.flatnonzero(np.diff(signal.steps == 0, prepend=False, append=False)).reshape(-1, 2)
    long = held[:, 1] - held[:, 0] >= LULL
    inside = (held[:, 0] > 0) & (held[:, 1] < len(signal.steps))
    first, last = held[long & inside].T
    into = signal.steps[first - 1]
    out = signal.steps[last]
    leap = np.minimum(np.abs(into), np.abs(out))
    is_back = (into * out < 0) & (leap > _least_leap(signal))
    first, last, leap = first[is_back], last[is_back], leap[is_back]
    is_leap = (leap > LEAP * signal.reach(first - 1)) & (leap > LEAP_PACES * signal.pace(first - 1, last))
    for start, end in zip(first[is_leap], last[is_leap], strict=True):
        found[start : end + 1] = True
    return found


def find_marks(signal: Signal) -> Mask:
    """Return which readings stand for "no reading". A single mark is left to the search for spikes."""
    if signal.largest_step > np.ptp(signal.x) / 2:  # the way to a far mark is most of the range
        far = _far_out(signal.x) | _far_out(-signal.x)
        if far.any():
            return far
    if signal.largest_step > _least_leap(signal):
        return _dropouts(signal)
    return np.zeros(len(signal.x), bool)

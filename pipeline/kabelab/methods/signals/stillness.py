"""Finds the stretches in which a channel only scatters about one value, whatever the sampling rate."""

from dataclasses import dataclass

import numpy as np

from kabelab.arrays import Floats, Ints
from kabelab.methods.signals.signal import Signal

LEAST_STILL = 8  # readings: fewer may lie level by chance
SAMPLES = 8000  # a denser record is looked at in this many even steps, between which filtered noise forgets itself
SHORTEST = 0.004  # of the samples, which bounds the number of stretches
FLICKER_COUNTS = 2.5  # a reading that flickers by a count each way covers two
MEMORY = 1.5  # variance over half the mean square step. It is 1 for noise, and far more for a movement (von Neumann)
WIDEST = 0.05  # of the span: readings that scatter more are a coarse record of a movement
BULK_TO_WHOLE = 1.5  # the middle 80 % of noise spans 2.6 standard deviations, and its furthest reading is 4 off
MARGIN = 1.5  # more readings of the same noise stray this much further than those seen so far


@dataclass(frozen=True)
class Still:
    """A stretch in which a channel stays within `band` of `level`: the readings from `start` up to `stop`."""

    start: int
    stop: int
    level: float
    band: float


def _quiet_windows(samples: Floats, length: int, signal: Signal) -> Ints:
    """Return the first sample of each window of that length which holds only noise. The last window comes first."""
    firsts = np.arange(len(samples) - length, -1, -(length // 2))
    windows = np.lib.stride_tricks.sliding_window_view(samples, length)[firsts]
    width = np.ptp(windows, axis=1)
    scatter = np.mean(np.diff(windows) ** 2, axis=1) / 2
    is_noise = (windows.var(axis=1) <= MEMORY * scatter) & (width <= WIDEST * signal.span)
    return firsts[is_noise | (width <= FLICKER_COUNTS * signal.digit)]


def _count_within(values: Floats, level: float, band: float) -> int:
    """How many of the first values lie within the band. It looks ever further, so a short stretch costs little."""
    ahead = LEAST_STILL
    while True:
        outside = np.abs(values[:ahead] - level) > band
        if outside.any():
            return int(outside.argmax())
        if ahead >= len(values):
            return len(values)
        ahead *= 4


def _grown(signal: Signal, first: int, stop: int) -> Still:
    """Return the whole stretch around a quiet window."""
    window = signal.x[first:stop]
    # The window may hold the last of the approach, or a stray reading, so its band is taken from the bulk.
    low, level, high = np.quantile(window[:: len(window) // SAMPLES + 1], [0.1, 0.5, 0.9]).tolist()
    furthest = min(BULK_TO_WHOLE * (high - low), float(np.abs(window - level).max()))
    band = MARGIN * max(furthest, signal.digit)
    middle = (first + stop) // 2
    start = middle - _count_within(signal.x[:middle][::-1], level, band)
    return Still(start, middle + _count_within(signal.x[middle:], level, band), level, band)


def shortest_still(readings: int) -> int:
    """Return how long a stretch must be, in a record of that many readings, to be found."""
    return max(LEAST_STILL, int(SHORTEST * readings))


def still_stretches(signal: Signal) -> list[Still]:
    """Return the stretches in which the channel shows nothing but its noise, in the record's order."""
    stride = len(signal.x) // SAMPLES + 1
    samples = signal.x[::stride]
    is_taken = np.zeros(len(samples), bool)
    shortest = shortest_still(len(samples))
    found = []
    for doublings in reversed(range((len(samples) // shortest).bit_length())):
        length = shortest * 2**doublings
        for first in _quiet_windows(samples, length, signal).tolist():
            if is_taken[first : first + length].any():
                continue
            still = _grown(signal, first * stride, (first + length - 1) * stride + 1)
            is_taken[first : first + length] = True
            is_taken[still.start // stride : still.stop // stride] = True
            if still.stop - still.start >= LEAST_STILL:
                found.append(still)
    return sorted(found, key=lambda still: still.start)


def quiet_end(signal: Signal) -> Still | None:
    """Return the record's end, as far back as the channel hardly moves.

    A dead channel may hum, wander or be filtered, and then is no plain noise. But it stays dead.
    """
    backward = signal.x[::-1]
    ranges = np.maximum.accumulate(backward) - np.minimum.accumulate(backward)
    count = int(np.searchsorted(ranges, WIDEST * signal.span, side="right"))
    start = len(signal.x) - count
    if min(count, start) < shortest_still(len(signal.x)):
        return None
    return Still(start, len(signal.x), float(np.median(signal.x[start:])), float(ranges[count - 1]) / 2)

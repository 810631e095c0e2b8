"""Finds a counter that rolls over: the channel leaves by one end of its range, and comes in again by the other."""

from dataclasses import dataclass

import numpy as np

from kabelab.arrays import Floats, Ints
from kabelab.methods.signals.signal import Signal
from kabelab.methods.signals.steps import LEAST_READINGS

RIM_PACES = 3  # usual steps: a counter is seen this near to both ends of its range
BEYOND = 5  # times that margin: the channel goes on so far past the end. After a fracture it stays there
COUNTS = (2**12, 2**16, 2**24, 1)  # what counters hold, but for a power of ten


@dataclass(frozen=True)
class Rollover:
    """The steps at which a channel rolled over, and by how much."""

    steps: Ints  # where it rolled
    sizes: Floats  # the counter's range, with the sign of each of those steps
    is_certain: bool


def _counter_range(measured: float, margin: float) -> float | None:
    """Return the range of a usual counter, if one is within `margin` of the measured range."""
    ranges = (count * 10.0 ** round(np.log10(measured / count)) for count in COUNTS)
    return next((each for each in ranges if abs(each - measured) <= margin), None)


def find_rollover(signal: Signal) -> Rollover | None:
    """Return the steps across the channel's whole range, if it is smooth without them and goes on beyond.

    A gauge that is set back once looks alike. So it is certain only if the channel rolls back again, or its range
    is a counter's or lies evenly about zero.
    """
    lowest, highest = signal.x.min(), signal.x.max()
    whole = float(highest - lowest)
    if len(signal.x) < LEAST_READINGS or signal.largest_step <= whole / 2:
        return None
    at = np.flatnonzero(np.abs(signal.steps) > whole / 2)
    ways = np.sign(signal.steps[at])
    turns = np.repeat(np.r_[0, np.cumsum(ways)], np.diff(np.r_[0, at + 1, len(signal.x)]))
    unrolled = Signal(signal.x - whole * turns)
    margins = RIM_PACES * np.maximum(unrolled.pace(at, at), unrolled.noise)
    if (np.abs(unrolled.steps[at]) > margins).any():
        return None
    rim = unrolled.x[at[0]]
    low, high = unrolled.bounds
    if min(high - rim, rim - low) < BEYOND * margins.min():
        return None
    measured = whole + float(np.median(ways * unrolled.surplus(at, at)))
    known = _counter_range(measured, margins.min() / RIM_PACES)
    rolls_back = ways.min() < ways.max()
    is_signed = abs(lowest + highest) <= margins.max()
    return Rollover(at, ways * (known or measured), bool(known or rolls_back or is_signed))

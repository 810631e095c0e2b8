"""Finds a load cell whose zero has moved during a test, at once or bit by bit.

Three things show it: the centres of the loops, a leap of the load in a steady push, and the load after a last push.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from kabelab.arrays import Floats, Ints
from kabelab.methods.signals.signal import NEIGHBOURS, NOISE_SD, Signal

SAMPLES = 100_000  # more would not move a loop's centre
LEAST_SWING = 0.002  # of the span: the displacement must pass its start by this much to have changed sides
WAIST, HIP, SHOULDER, TIP = range(4)
PLACES = np.array([0, 0.2, 0.8, 1])  # those four, as shares of a half cycle's amplitude
PINCHED = 0.65  # a waist's slope over its loop's. Timber, mud and screws lie below, and masonry above
LEAST_CROSSINGS = 9  # four cycles
SMOOTHED = 5  # centres in a running median, which keeps a step and drops the odd loop
UNEVEN = 2  # times the centres' scatter about that median
LEAST_AT_WAIST, LEAST_ELSEWHERE = 0.03, 0.05  # of the peak: sound loops wander by two thirds of this
ONE_SIDED = 0.5  # of the height that the loops have lost: one side may have lost so much more than the other
PEAK_ZONE = 0.98  # of the furthest point so far: a first push, give or take the gauge's noise
UNDER_WAY = 0.1  # of the furthest point: a smaller movement may be slack or creep
SUDDEN = 3  # times each of the steps around it
ONE_WAY = 0.5  # of the furthest point: a last push goes twice as far as the other side ever went
UNLOADED = 0.35  # of the peak: a record that ends above this was stopped on the way down


@dataclass(frozen=True)
class ZeroDrift:
    """How far the load's zero moved between two readings."""

    shown_by: Literal["load", "leap", "end"]  # the case of the finding: "load" is for the loops
    size: float
    first: int  # readings
    last: int


def _crossings(travel: Floats, least: float) -> Ints:
    """Return the last reading before each change of side."""
    clear = np.flatnonzero(np.abs(travel) > least)
    arrivals = clear[1:][np.diff(travel[clear] > 0)]
    changes = np.flatnonzero(np.diff(travel > 0))
    return changes[np.searchsorted(changes, arrivals) - 1]


def _midline(travel: Floats, load: Floats) -> Floats:
    """Return a half cycle's load at each of PLACES: the mean of the way out and the way back, so without friction."""
    outward = travel * np.sign(travel[-2] - travel[-1])
    turn = int(outward.argmax())
    places = PLACES * outward[turn]
    out = np.interp(places, np.maximum.accumulate(outward[: turn + 1]), load[: turn + 1])
    back = np.interp(places, np.maximum.accumulate(outward[turn:][::-1]), load[turn:][::-1])
    return np.asarray((out + back) / 2)


def _centres(values: Floats) -> Floats:
    """Return the middle between values that belong to the two sides in turn. The weights cancel a steady growth."""
    return (values[:-2] + 2 * values[1:-1] + values[2:]) / 4


def _is_pinched(midlines: Floats) -> bool:
    """Whether the later loops are much flatter at their waists than from tip to tip."""
    later = midlines[len(midlines) // 2 :]
    swings = np.median(np.abs(np.diff(later, axis=0)), axis=0)
    return bool(swings[HIP] / PLACES[HIP] < PINCHED * swings[TIP])


def _beyond(value: float, start: float) -> float:
    """Return how far a value lies outside the range from zero to `start`."""
    return abs(value - float(np.clip(value, min(0, start), max(0, start))))


def _of_loops(travel: Floats, load: Floats, least_swing: float, peak: float) -> ZeroDrift | None:
    """Return the drift if the loops' centres end further from zero, and from their start, than damage explains.

    A centre is read where the loop is flat, since the gauge's zero hardly matters there: at a pinched loop's waist,
    and else near its tips.
    """
    crossings = _crossings(travel, least_swing)
    if len(crossings) < LEAST_CROSSINGS:
        return None
    halves = [slice(start, stop + 2) for start, stop in pairwise(crossings)]
    midlines = np.array([_midline(travel[half], load[half]) for half in halves])
    place, least = (WAIST, LEAST_AT_WAIST) if _is_pinched(midlines) else (SHOULDER, LEAST_ELSEWHERE)
    centres = _centres(midlines[:, place])
    smooth = np.median(sliding_window_view(np.pad(centres, SMOOTHED // 2, "reflect"), SMOOTHED), axis=1)
    first, last = float(np.median(smooth[:3])), float(np.median(smooth[-3:]))
    heights = np.abs(np.diff(midlines[:, place])) / 2
    lost = heights.max() - np.median(heights[-4:]) if place == SHOULDER else 0
    if _beyond(last, first) <= least * peak + UNEVEN * np.std(centres - smooth) + ONE_SIDED * lost:
        return None
    return ZeroDrift("load", last - first, int(crossings[1]), int(crossings[-2]))


def _of_a_leap(outward: Floats, load: Floats, peak: float) -> ZeroDrift | None:
    """Return the drift if the load leapt up during a steady first push, and stayed up. A specimen only drops load."""
    furthest = np.maximum.accumulate(outward)
    rises = np.flatnonzero(load[1:] > np.maximum.accumulate(load)[:-1] + LEAST_ELSEWHERE * peak)
    for at in rises[(rises >= NEIGHBOURS) & (rises < len(load) - NEIGHBOURS - 1)].tolist():
        near = slice(at - NEIGHBOURS, at + NEIGHBOURS + 2)
        if (outward[near] < PEAK_ZONE * furthest[near]).any() or outward[at] < UNDER_WAY * furthest[-1]:
            continue
        pushes, gains = np.diff(outward[near]), np.abs(np.diff(load[near]))
        is_steady = pushes[NEIGHBOURS] < 2 * np.median(pushes)
        if is_steady and gains[NEIGHBOURS] > SUDDEN * np.delete(gains, NEIGHBOURS).max():
            return ZeroDrift("leap", float(gains[NEIGHBOURS]), at, at + 1)
    return None


def _of_the_end(outward: Floats, load: Floats, peak: float) -> ZeroDrift | None:
    """Return the drift if a test's last push ends under a pull, or is followed by an unloading that misses zero."""
    turn = int(outward.argmax())
    furthest = outward[turn]
    if -outward.min() > ONE_WAY * furthest or outward[-1] < UNDER_WAY * furthest:
        return None  # it ends within a cycle, or was pulled back to its start
    if load[-1] > load[turn:].min() + LEAST_AT_WAIST * peak:
        return None  # it was being loaded again
    went_back = outward[-1] < (1 - UNDER_WAY) * furthest
    is_unloaded = went_back and load[-1] < min(UNLOADED * peak, load[turn] - LEAST_ELSEWHERE * peak)
    if (is_unloaded or load[-1] < 0) and _beyond(load[-1], load[0]) > LEAST_ELSEWHERE * peak:
        return ZeroDrift("end", float(load[-1]), len(load) - 1, len(load) - 1)
    return None


def zero_drift(load: Signal, movement: Signal) -> ZeroDrift | None:
    """Return the move of the load's zero, or None if the record shows none."""
    stride = len(load.x) // SAMPLES + 1
    travel = movement.x[::stride] - movement.x[0]
    side = np.sign(travel[np.abs(travel).argmax()])
    sign = side * np.sign(travel @ load.x[::stride])  # the signs have not been checked yet
    outward, carried = side * travel, sign * load.x[::stride]
    least_swing = max(NOISE_SD * movement.noise, LEAST_SWING * movement.span)
    found = (
        _of_loops(outward, carried, least_swing, load.size)
        or _of_a_leap(outward, carried, load.size)
        or _of_the_end(outward, carried, load.size)
    )
    return found and ZeroDrift(found.shown_by, float(sign * found.size), found.first * stride, found.last * stride)

"""Finds a load cell whose zero wanders during a cyclic test.

Such a drift lifts or lowers whole loops: their waists, where the displacement passes its start, and their tips alike.
A specimen that is stronger on one side moves only the tips, and a gauge that was set off centre only the waists.
Both vary from cycle to cycle, as a drift does not. So where the two disagree, the steadier is believed.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from kabelab.arrays import Floats, Ints
from kabelab.methods.signals.signal import NOISE_SD, Signal

SAMPLES = 100_000  # more would not move a loop's centre
LEAST_CYCLES = 5  # fewer show no trend
LEAST_SWING = 0.002  # of the span: the displacement must pass its start by this much to have changed sides
LEAST_DRIFT = 0.02  # of the peak
LEAST_ALONE = 0.05  # the same where only the waists or only the tips show it
STEADY = 12  # times the loops' scatter about a straight line. Damage moves them by fits, up to 11 in real records
ALIKE = 2  # times: the tips move as far as the waists, within this


@dataclass(frozen=True)
class ZeroDrift:
    """How far the load's zero moved between two readings."""

    size: float  # from the first cycle to the last
    first: int  # readings
    last: int


def _crossings(travel: Floats, least: float) -> Ints:
    """Return the last reading before each change of side."""
    clear = np.flatnonzero(np.abs(travel) > least)
    arrivals = clear[1:][np.diff(travel[clear] > 0)]
    changes = np.flatnonzero(np.diff(travel > 0))
    return changes[np.searchsorted(changes, arrivals) - 1]


def _centres(values: Floats) -> Floats:
    """Return the middle between values that belong to the two sides in turn. The weights cancel a steady growth."""
    return (values[:-2] + 2 * values[1:-1] + values[2:]) / 4


@dataclass(frozen=True)
class _Trend:
    """A straight line through the loops' centres, from the first cycle to the last."""

    size: float
    away: float  # the part of that which leads away from zero
    scatter: float  # of the centres about the line


def _trend(readings: Ints, loads: Floats) -> _Trend:
    """Return the trend of the centres of loads that belong to the two sides in turn."""
    rows = readings[1:-1]
    centres = _centres(loads)
    line = np.polyval(np.polyfit(rows, centres, 1), rows)
    size = float(line[-1] - line[0])
    return _Trend(size, min(abs(size), float(line[-1] * np.sign(size))), float(np.std(centres - line)))


def _moved(waists: _Trend, tips: _Trend, peak: float, friction: float) -> float | None:
    """Return how far the zero moved: by the waists if the tips bear them out, or else by the steadier of the two."""
    are_alike = abs(waists.size) / ALIKE < tips.size * np.sign(waists.size) < abs(waists.size) * ALIKE
    if are_alike and waists.away > max(LEAST_DRIFT * peak, min(STEADY * waists.scatter, friction)):
        return waists.size
    steadier = min(waists, tips, key=lambda trend: trend.scatter)
    return steadier.size if steadier.away > max(LEAST_ALONE * peak, STEADY * steadier.scatter) else None


def zero_drift(load: Signal, movement: Signal) -> ZeroDrift | None:
    """Return the drift of the load's zero, or None unless the loops move steadily away from it."""
    stride = len(load.x) // SAMPLES + 1
    force = load.x[::stride]
    travel = movement.x[::stride] - movement.x[0]
    at = _crossings(travel, max(NOISE_SD * movement.noise, LEAST_SWING * movement.span))
    if len(at) <= 2 * LEAST_CYCLES:
        return None
    share = travel[at] / (travel[at] - travel[at + 1])
    passing = force[at] + share * (force[at + 1] - force[at])
    outward = np.where(travel > 0, force, -force)
    peaks = np.array([start + outward[start:stop].argmax() for start, stop in pairwise(at + 1)])
    friction = float(np.abs(np.diff(passing)).max()) / 2  # half of the widest waist: no slip shifts one further
    size = _moved(_trend(at, passing), _trend(peaks, force[peaks]), load.size, friction)
    return ZeroDrift(size, int(at[1]) * stride, int(at[-2]) * stride) if size else None

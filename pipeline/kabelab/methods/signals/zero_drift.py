"""Finds a load cell whose zero wanders during a cyclic test.

Such a drift lifts or lowers whole loops: their waists, where the displacement passes its start, and their tips alike.
A specimen that is stronger on one side moves only the tips, and a gauge that was set off centre only the waists.
"""

from dataclasses import dataclass

import numpy as np

from kabelab.arrays import Floats, Ints, correlation
from kabelab.methods.signals.signal import NOISE_SD, Signal

SAMPLES = 100_000  # more would not move a loop's centre
LEAST_CYCLES = 5  # fewer show no trend
LEAST_SWING = 0.002  # of the span: the displacement must pass its start by this much to have changed sides
LEAST_DRIFT = 0.02  # of the peak
STEADY = 0.95  # the least correlation of the waists with the row, over the cycles
FAIRLY_STEADY = 0.75  # will do where the waists move by more than friction could shift them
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


def _trend(rows: Floats, values: Floats) -> float:
    """Return how far a straight line through the values moves from the first row to the last."""
    return float(np.polyfit(rows, values, 1)[0] * np.ptp(rows))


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
    waists = _centres(passing)
    rows = at[1:-1].astype(float)
    size = _trend(rows, waists)
    moves_away = abs(waists[-1]) > abs(waists[0]) + abs(size) / 2
    friction = float(np.abs(np.diff(passing)).max()) / 2
    steady = FAIRLY_STEADY if abs(size) > friction else STEADY
    if abs(size) < LEAST_DRIFT * load.size or abs(correlation(rows, waists)) < steady or not moves_away:
        return None
    turns = [start + np.abs(travel[start:stop]).argmax() for start, stop in zip(at[:-1] + 1, at[1:] + 1, strict=True)]
    tips = _trend(np.array(turns[1:-1], float), _centres(force[turns]))
    if not 1 / ALIKE < tips / size < ALIKE:
        return None
    return ZeroDrift(size, int(at[1]) * stride, int(at[-2]) * stride)

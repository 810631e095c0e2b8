"""Tests whether the later cycles of a record lie to one side of the earlier ones.

A re-seated gauge leaves a lasting offset: the centres of later cycles move by its step, and so do their zero-load
points. A pause, a crack, a slip and a missed reading leave none. Cycles are told by the load alone, so that a faulty
gauge cannot hide them.
"""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from kabelab.arrays import Floats, Ints
from kabelab.methods.signals.signal import Signal

REVERSED = 0.02  # of the peak: the load has changed sides once it passes zero by this much,
NOISY = 0.1  # or by its noise, up to this much
WITNESSES = 3  # cycles on each side of a step; further ones say more of damage than of the step
MATCH = 0.25  # of the step: how near to it a lasting offset must be
STAYED = 0.4  # of the step: centres that moved by less did not follow it
SURE = 3  # the step must be this many times the usual wander of the centres


class Offset(Enum):
    """Whether the cycles after a step stay shifted by it."""

    LASTING = "lasting"
    NONE = "none"
    UNKNOWN = "unknown"  # no cycle follows, or the cycles wander too much to tell


def load_reversals(load: Signal) -> Ints:
    """Return the readings at which the load has just changed sides."""
    band = float(np.clip(6 * load.noise, REVERSED * load.size, NOISY * load.size))
    loaded = np.flatnonzero(np.abs(load.x) > band)
    is_positive = load.x[loaded] > 0
    turns = np.flatnonzero(is_positive[1:] != is_positive[:-1])
    return (loaded[turns] + loaded[turns + 1] + 1) // 2


@dataclass(frozen=True)
class Centres:
    """Where one gauge stood in each whole cycle."""

    starts: Ints
    stops: Ints
    middles: Floats  # half way between the cycle's extremes
    unloaded: Floats  # half way between its two zero-load points
    origin: float  # the first reading, which stands for the cycles before the first

    @property
    def wander(self) -> float:
        """The usual change of centre from one cycle to the next."""
        return float(np.median(np.abs(np.diff(self.middles)))) if len(self.middles) > 1 else np.inf

    def offset(self, first: int, last: int, size: float, since: int, until: int) -> Offset:
        """Return whether the steps `first` to `last` shifted the cycles between readings `since` and `until`."""
        before = np.flatnonzero((self.starts >= since) & (self.stops <= first))[-WITNESSES:]
        after = np.flatnonzero((self.starts > last) & (self.stops <= until))[:WITNESSES]
        if not len(after) or (since and not len(before)):
            return Offset.UNKNOWN

        def moved(places: Floats) -> Floats:
            """Each later cycle's offset, as a share of the step."""
            earlier = np.median(places[before]) if len(before) else self.origin
            return (places[after] - earlier) / size

        middles = moved(self.middles)
        if np.median(np.abs(middles)) < STAYED:
            return Offset.NONE
        wander = max(self.wander, np.ptp(self.middles[before]) / 2 if len(before) else 0)
        at_once = abs(middles[0] - 1) < STAYED  # damage moves the centres too, but bit by bit
        is_clear = abs(size) > SURE * wander and at_once and np.median(np.abs(middles - 1)) < MATCH
        # Zero-load points scatter widely in a pinched loop, so they need only lean the same way.
        if is_clear and np.median(moved(self.unloaded)) > STAYED:
            return Offset.LASTING
        return Offset.UNKNOWN


def _paired(x: Floats, edges: Ints) -> Centres:
    """Pair the half cycles between `edges` into cycles, and return their centres."""
    count = (len(edges) - 1) // 2
    if count < 1:
        return Centres(edges[:0], edges[:0], x[:0], x[:0], float(x[0]))
    starts = edges[0 : 2 * count : 2]
    halves = edges[1 : 2 * count : 2]
    stops = edges[2 : 2 * count + 1 : 2]
    cycled = x[: stops[-1]]
    middles = (np.maximum.reduceat(cycled, starts) + np.minimum.reduceat(cycled, starts)) / 2
    return Centres(starts, stops, middles, (x[halves] + x[stops]) / 2, float(x[0]))


def centres_of(gauge: Signal, load: Signal) -> Centres:
    """Return the centre of each of a gauge's cycles.

    Half cycles can be paired in two ways. The way in which the centres wander least is the protocol's, which gives each
    amplitude to one side and then to the other.
    """
    edges = np.r_[0, load_reversals(load)]
    if len(edges) > 1 and abs(load.x[-1]) < NOISY * load.size:
        edges = np.r_[edges, len(load.x) - 1]  # the last half cycle was unloaded, and so is whole
    return min(_paired(gauge.x, edges), _paired(gauge.x, edges[1:]), key=lambda centres: centres.wander)

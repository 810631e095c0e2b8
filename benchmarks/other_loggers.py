"""A real record as another logger would have written it, for `records.py`.

These changes are harsher than those behind `unsteady`, and share no code with them, so they test that warning.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.signal import find_peaks

from kabelab.arrays import Floats
from kabelab.inputs.logs.log import Log
from trials import Channels, Rng, Trial

DOUBTS = {"unsteady", "coarse", "yield_irregular"}
LOAD_NOISE, GAUGE_NOISE = 1e-3, 1e-4  # standard deviations, as shares of the largest reading
PAUSE = 40  # readings


def read_at(test: Channels, moments: Floats) -> Channels:
    """The log at these moments, which count its readings and may lie between them."""
    is_read = np.isfinite(test.values(test.load) + test.values(test.gauge))
    readings = np.arange(np.count_nonzero(is_read))
    columns = [replace(each, values=np.interp(moments, readings, each.values[is_read])) for each in test.log.columns]
    return replace(test, log=Log(columns, np.arange(1, len(moments) + 1)))


def _gauge(test: Channels) -> Floats:
    values = test.values(test.gauge)
    return values[np.isfinite(values + test.values(test.load))]


def finer(rng: Rng, test: Channels) -> Channels:
    return read_at(test, np.arange(4 * len(_gauge(test)) - 3) / 4)


def halved(rng: Rng, test: Channels) -> Channels:
    return read_at(test, np.arange(0.0, len(_gauge(test)), 2))


def noisier(rng: Rng, test: Channels) -> Channels:
    for position, share in ((test.load, LOAD_NOISE), (test.gauge, GAUGE_NOISE)):
        values = test.values(position)
        values += rng.normal(0, share * np.nanmax(np.abs(values)), len(values))
        test = replace(test, log=test.changed(position, values))
    return test


def paused(rng: Rng, test: Channels) -> Channels:
    """The logger runs on at the start and at each large reversal, with noise throughout."""
    x = _gauge(test)
    peaks = [find_peaks(sign * x, prominence=np.ptp(x) / 20)[0] for sign in (1, -1)]
    waits = np.repeat(np.concatenate([[0], *peaks]), PAUSE)
    return noisier(rng, read_at(test, np.sort(np.r_[np.arange(len(x), dtype=float), waits])))


@dataclass(frozen=True)
class Change:
    make: Callable[[Rng, Channels], Channels]
    tolerance: float


CHANGES = {
    "four times as many readings": Change(finer, 0.01),
    "more noise": Change(noisier, 0.03),
    "pauses and more noise": Change(paused, 0.03),
    "every second reading": Change(halved, 0.05),
}


@dataclass(frozen=True)
class Outcome:
    holds: bool  # Py, K, Pu, μ and P0 are all within the tolerance
    doubted: bool
    same_offset: bool  # `start_offset` neither came nor went


def outcome(sound: Trial, other: Trial, tolerance: float) -> Outcome:
    is_alike = bool(other.rated) and np.allclose(other.rated, sound.rated, rtol=tolerance, atol=0, equal_nan=True)
    same_offset = ("start_offset" in sound.codes) == ("start_offset" in other.codes)
    return Outcome(is_alike, bool(other.codes & DOUBTS) or not other.rated, same_offset)

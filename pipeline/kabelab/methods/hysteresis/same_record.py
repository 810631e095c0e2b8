"""Tells whether two records are the same test. Files cannot tell: a log may be copied, converted, rounded or cut."""

from collections.abc import Sequence

import numpy as np

from kabelab.arrays import Floats
from kabelab.methods.hysteresis.envelope import Envelope

ALIKE = 0.005  # of the peak: more than rounding a log does, and far less than two specimens differ by
POINTS = 101


def load_spread(load_kn: Floats) -> list[float]:
    """Return the percentiles of the load's magnitude. No gauge distance, sign or file format changes them."""
    return np.quantile(np.abs(load_kn), np.linspace(0, 1, POINTS)).tolist()


def same_loads(one: Sequence[float] | Floats, other: Sequence[float] | Floats) -> bool:
    """Whether two series of loads agree everywhere, to within ALIKE of the first one's peak."""
    return bool(np.abs(np.subtract(one, other)).max() <= ALIKE * np.max(one))


def same_envelope(one: Envelope, other: Envelope) -> bool:
    """Whether two envelopes agree as far as both go. This still holds when lines of the log were left out."""
    drifts = np.linspace(0, min(one.end, other.end), POINTS)
    return same_loads(np.interp(drifts, one.x, one.load), np.interp(drifts, other.x, other.load))

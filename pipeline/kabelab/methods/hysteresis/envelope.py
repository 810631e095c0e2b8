"""The envelope of one side of a record: reading a load from it, thinning it, and subtracting another."""

from dataclasses import dataclass

import numpy as np

from kabelab.arrays import Floats, Ints, thin
from kabelab_schemas.results.table import SideName

SIGNS: dict[SideName, int] = {"positive": 1, "negative": -1}
PAST_PEAK = 0.95  # a side that never fell below this share of its largest load gives a lower bound
TABLE_TOLERANCE = 0.003  # of the local load,
LEAST_LOCAL = 0.2  # which counts as at least this share of the peak


@dataclass(frozen=True)
class Envelope:
    """One side's envelope, as magnitudes from the origin with x rising."""

    x: Floats
    load: Floats
    rows: Ints | None = None  # the readings that lie on it, where it comes from a record,
    rows_x: Floats | None = None  # and their x
    peaks: tuple[int, ...] = ()  # the readings at the first peak of each amplitude

    @property
    def end(self) -> float:
        """The furthest x."""
        return float(self.x[-1])

    @property
    def peak(self) -> float:
        """The largest load [kN]."""
        return float(self.load.max())

    @property
    def lower_bound(self) -> bool:
        """Whether the load never clearly fell after its peak, so that the specimen may carry more."""
        past_the_peak = self.load[self.load.argmax() :]
        return bool(past_the_peak.min() > PAST_PEAK * self.peak)

    def load_at(self, x: float) -> float | None:
        """Return the load at x [kN], or None beyond the envelope's end."""
        return max(float(np.interp(x, self.x, self.load)), 0.0) if x <= self.end else None

    def thinned(self) -> "Envelope":
        """Return the envelope without the points that barely change its shape."""
        tolerance = TABLE_TOLERANCE * np.maximum(self.load, LEAST_LOCAL * self.peak)
        kept = thin(self.x, self.load, tolerance)
        return Envelope(self.x[kept], self.load[kept])

    def minus(self, other: "Envelope") -> "Envelope":
        """Return this envelope less a bare frame's, as far as both go."""
        x = np.union1d(self.x, other.x)
        x = x[x <= min(self.end, other.end)]
        return Envelope(x, np.interp(x, self.x, self.load) - np.interp(x, other.x, other.load))

    def signed_points(self, side: SideName) -> list[tuple[float, float]]:
        """Return the (x, load) points with the side's sign. Adding zero keeps the origin from being written as -0."""
        x = SIGNS[side] * self.x + 0.0
        load = SIGNS[side] * self.load + 0.0
        return list(zip(x.tolist(), load.tolist(), strict=True))


def from_points(x: Floats, load: Floats) -> Envelope:
    """Return an envelope from points of either sign, with or without the origin."""
    reach = np.abs(x)
    carried = load * np.sign(load[np.abs(load).argmax()])
    return Envelope(np.r_[0, reach[reach > 0]], np.r_[0, carried[reach > 0]])

"""The envelope of one side of a record. The rules and their reasons are in docs/methods.md."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from kabelab.arrays import Floats, Ints, new_maxima, thin
from kabelab.wall.cycles import HalfCycle, peak_of

REPEAT = 1.08  # an excursion that goes less far beyond the last one kept repeats it
RETREAT = 0.2  # going back by this share of the drift ends an excursion,
UNLOADED = 0.5  # and so does going back at all with the load down to this share
REAL_LOSS = 0.1  # of the largest load: no chord may pass over a fall this large
RELAXATION = 0.2  # a smaller loss while the ram is held at the end is not the wall's strength
CELL = 0.004  # readings within this share of one drift are averaged, or noise would pick the extremes
PAST_PEAK = 0.95  # a side that never fell below this share of its largest load gives a lower bound
TABLE_TOLERANCE = 0.003  # of the local load


@dataclass(frozen=True)
class Envelope:
    """Magnitudes, from the origin, with drift rising. `rows` are the samples that its points came from."""

    drift_rad: Floats
    load_kn: Floats
    rows: Ints | None = None
    peaks: tuple[int, ...] = ()  # the samples at the first peak of each amplitude

    @property
    def lower_bound(self) -> bool:
        return bool(self.load_kn[self.load_kn.argmax() :].min() > PAST_PEAK * self.load_kn.max())

    def thinned(self) -> "Envelope":
        tolerance = TABLE_TOLERANCE * np.maximum(self.load_kn, 0.2 * self.load_kn.max())
        kept = thin(self.drift_rad, self.load_kn, tolerance)
        return Envelope(self.drift_rad[kept], self.load_kn[kept])

    def minus(self, other: "Envelope") -> "Envelope":
        """This envelope less a bare frame's, as far as both go."""
        drift = np.union1d(self.drift_rad, other.drift_rad)
        drift = drift[drift <= min(self.drift_rad[-1], other.drift_rad[-1])]
        own, frame = (np.interp(drift, each.drift_rad, each.load_kn) for each in (self, other))
        return Envelope(drift, own - frame)


def from_points(drift_rad: Floats, load_kn: Floats) -> Envelope:
    """An envelope from points of either sign, with or without the origin."""
    drift, load = np.abs(drift_rad), load_kn * np.sign(load_kn[np.abs(load_kn).argmax()])
    return Envelope(np.r_[0, drift[drift > 0]], np.r_[0, load[drift > 0]])


def _excursions(x: Floats, p: Floats, band: float) -> list[Ints]:
    """The samples beyond all earlier drift, split wherever the wall was unloaded between two of them."""
    fresh = new_maxima(x)
    fresh = fresh[x[fresh] > 0]
    lowest_x, lowest_p = np.minimum.reduceat(x, fresh)[:-1], np.minimum.reduceat(p, fresh)[:-1]
    before, after = fresh[:-1], fresh[1:]
    back = x[before] - lowest_x
    unloaded = (back > RETREAT * x[before]) | (lowest_p < UNLOADED * np.minimum(p[before], p[after]))
    return np.split(fresh, np.flatnonzero((back > band) & unloaded) + 1)


def _averaged(x: Floats, p: Floats, rows: Ints, top: int) -> tuple[Floats, Floats, Ints]:
    """A point for each narrow cell of drift. The last point and the largest load stay as they were read."""
    cell = np.floor(np.log(x[rows]) / CELL)
    alone = (rows == top) | (rows == rows[-1])
    fell = np.abs(np.diff(p[rows])) > REAL_LOSS * p[top]
    starts = np.flatnonzero(np.r_[True, (np.diff(cell) != 0) | alone[1:] | alone[:-1] | fell])
    counts = np.diff(starts, append=len(rows))
    return (
        np.add.reduceat(x[rows], starts) / counts,
        np.add.reduceat(p[rows], starts) / counts,
        rows[starts + counts // 2],
    )


def _chord_end(x: Floats, p: Floats, start: tuple[float, float], largest: float) -> int:
    """Where the chord that bridges a reloading dip meets the record again."""
    lost = np.maximum.accumulate(p) - p > REAL_LOSS * largest
    reach = int(lost.argmax()) if lost.any() else len(p)
    return int(((p[:reach] - start[1]) / (x[:reach] - start[0])).argmax())


def _push_end(x: Floats, p: Floats, rows: Ints, band: float) -> int:
    held = rows[x[rows] >= x[rows[-1]] - band]
    best = int(held[p[held].argmax()])
    return best if p[rows[-1]] > (1 - RELAXATION) * p[best] else int(rows[-1])


def find_envelope(drift: Floats, load: Floats, sign: int, halves: list[HalfCycle], band: float) -> Envelope | None:
    """The envelope of the side `sign`, or None if the wall was never loaded that way."""
    own = [half for half in halves if half.sign == sign]
    x, p = (drift, load) if sign > 0 else (-drift, -load)
    top = int(p.argmax())
    if x[top] <= 0:
        top = int(np.where(x > 0, p, -np.inf).argmax())
    if not own or p[top] <= 0:
        return None
    excursions = _excursions(x, p, band)
    parts: list[tuple[Floats, Floats, Ints]] = [(np.zeros(1), np.zeros(1), np.zeros(1, int))]
    peaks: list[int] = []
    reached = 0.0
    for rows, stop in zip(excursions, [*(later[0] for later in excursions[1:]), len(x)], strict=True):
        furthest = x[rows[-1]]
        if furthest <= band:
            continue
        last = stop == len(x) and halves[-1].sign == sign and rows[-1] >= halves[-1].start
        repeat = furthest < REPEAT * reached
        # The last repeat of a test that is then unloaded is no push, though it overshoot a little.
        push = last and not (repeat and (x[-1] < (1 - RETREAT) * furthest or furthest < reached + band))
        if repeat and not push and not rows[0] <= top <= rows[-1]:
            continue
        back = x[rows[-1] : stop] < (1 - RETREAT) * furthest
        span = slice(rows[0], rows[-1] + back.argmax() if back.any() else stop)
        end = _push_end(x, p, rows, band) if push else int(rows[0]) + peak_of(x[span], p[span])
        start = float(parts[-1][0][-1]), float(parts[-1][1][-1])
        if x[end] <= start[0]:
            continue
        xs, ps, at = _averaged(x, p, np.r_[rows[x[rows] < x[end]], end], top)
        first = _chord_end(xs, ps, start, p[top]) if reached else 0 if halves[0].sign == sign else len(xs) - 1
        if push and not reached and halves[0].sign != sign:  # a push after one small pull has its whole shape
            first = _chord_end(xs, ps, (-halves[0].reach_rad, 0.0), p[top])
        parts.append((xs[first:], ps[first:], at[first:]))
        peaks += [] if push else [end]
        reached = furthest
    xs, ps, at = (np.concatenate(each) for each in zip(*parts, strict=True))
    if top not in at[1:]:
        other = xs != x[top]
        place = int(np.searchsorted(xs[other], x[top]))
        xs, ps, at = (np.insert(a[other], place, b) for a, b in ((xs, x[top]), (ps, p[top]), (at, top)))
    return Envelope(xs, ps, at, tuple(peaks))


def amplitudes(halves: list[HalfCycle], sign: int) -> list[list[HalfCycle]]:
    """One side's half cycles, grouped where each repeats the one before."""
    own = [half for half in halves if half.sign == sign]
    groups = [own[:1]] if own else []
    for before, half in pairwise(own):
        if 1 / REPEAT < half.reach_rad / before.reach_rad < REPEAT:
            groups[-1].append(half)
        else:
            groups.append([half])
    return groups

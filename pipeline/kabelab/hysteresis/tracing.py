"""Traces one side's envelope through a record: "the first load-deformation curve". Each rule is a function here."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from kabelab.arrays import Floats, Ints, new_maxima
from kabelab.hysteresis.cycles import HalfCycle, peak_of
from kabelab.hysteresis.envelope import Envelope

REPEAT = 1.08  # an excursion that goes less far beyond the last one kept repeats it
RETREAT = 0.2  # going back by this share of x ends an excursion,
UNLOADED = 0.5  # and so does going back at all with the load down to this share
REAL_LOSS = 0.1  # of the largest load: no chord may pass over a fall this large
RELAXATION = 0.2  # a smaller loss while the ram is held at the end is not the specimen's strength
CELL = 0.004  # readings within this share of one x are averaged, or noise would pick the extremes


@dataclass(frozen=True)
class _OneSide:
    """A record, turned so that the side in question is positive."""

    x: Floats
    load: Floats
    sign: int
    halves: list[HalfCycle]
    band: float
    top: int  # the reading of the largest load


@dataclass(frozen=True)
class _Excursion:
    rows: Ints  # its readings beyond all earlier x
    stop: int  # where the next one begins

    def furthest(self, side: _OneSide) -> float:
        return float(side.x[self.rows[-1]])


@dataclass(frozen=True)
class _Stretch:
    """Points of the envelope, and the readings that they came from."""

    x: Floats
    load: Floats
    rows: Ints

    def starting_at(self, first: int) -> "_Stretch":
        return _Stretch(self.x[first:], self.load[first:], self.rows[first:])


def _largest_load(x: Floats, load: Floats) -> int:
    top = int(load.argmax())
    return top if x[top] > 0 else int(np.where(x > 0, load, -np.inf).argmax())


def first_loadings(side: _OneSide) -> list[_Excursion]:
    """Rule 1: take the record wherever x goes beyond all earlier x. An unloading parts two excursions."""
    x, load = side.x, side.load
    fresh = new_maxima(x)
    fresh = fresh[x[fresh] > 0]
    before = fresh[:-1]
    after = fresh[1:]
    went_back = x[before] - np.minimum.reduceat(x, fresh)[:-1]
    lowest_load = np.minimum.reduceat(load, fresh)[:-1]
    was_unloaded = lowest_load < UNLOADED * np.minimum(load[before], load[after])
    is_new = (went_back > side.band) & ((went_back > RETREAT * x[before]) | was_unloaded)
    parts = np.split(fresh, np.flatnonzero(is_new) + 1)
    stops = [int(part[0]) for part in parts[1:]] + [len(x)]
    return [_Excursion(rows, stop) for rows, stop in zip(parts, stops, strict=True)]


def is_repeat(side: _OneSide, excursion: _Excursion, reached: float) -> bool:
    """Rule 2: an excursion that hardly passes the last one kept is skipped, unless it holds the largest load."""
    holds_top = excursion.rows[0] <= side.top <= excursion.rows[-1]
    return excursion.furthest(side) < REPEAT * reached and not holds_top


def is_last_push(side: _OneSide, excursion: _Excursion, reached: float) -> bool:
    """The last repeat of a test that is then unloaded is no push, though it overshoot a little."""
    last_half = side.halves[-1]
    is_last = excursion.stop == len(side.x) and last_half.sign == side.sign and excursion.rows[-1] >= last_half.start
    furthest = excursion.furthest(side)
    if not is_last or furthest >= REPEAT * reached:
        return bool(is_last)
    was_unloaded = side.x[-1] < (1 - RETREAT) * furthest
    return not was_unloaded and furthest >= reached + side.band


def end_at_peak(side: _OneSide, excursion: _Excursion) -> int:
    """Rule 3: an excursion ends at its largest load near its furthest x, so that relaxation in a pause stays out."""
    first, last = int(excursion.rows[0]), int(excursion.rows[-1])
    has_retreated = side.x[last : excursion.stop] < (1 - RETREAT) * excursion.furthest(side)
    stop = last + int(has_retreated.argmax()) if has_retreated.any() else excursion.stop
    return first + peak_of(side.x[first:stop], side.load[first:stop])


def end_of_push(side: _OneSide, excursion: _Excursion) -> int:
    """Rule 3 for the last push, which is followed to its end, but for relaxation while the ram is held there."""
    rows = excursion.rows
    held = rows[side.x[rows] >= excursion.furthest(side) - side.band]
    strongest = int(held[side.load[held].argmax()])
    only_relaxed = side.load[rows[-1]] > (1 - RELAXATION) * side.load[strongest]
    return strongest if only_relaxed else int(rows[-1])


def averaged(side: _OneSide, rows: Ints) -> _Stretch:
    """Rule 4: a point for each narrow cell of x. The last point, the largest load and a real fall stay as read."""
    x = side.x[rows]
    load = side.load[rows]
    cell = np.floor(np.log(x) / CELL)
    alone = (rows == side.top) | (rows == rows[-1])
    fell = np.abs(np.diff(load)) > REAL_LOSS * side.load[side.top]
    starts = np.flatnonzero(np.r_[True, (np.diff(cell) != 0) | alone[1:] | alone[:-1] | fell])
    counts = np.diff(starts, append=len(rows))
    middles = rows[starts + counts // 2]
    return _Stretch(np.add.reduceat(x, starts) / counts, np.add.reduceat(load, starts) / counts, middles)


def chord_end(side: _OneSide, stretch: _Stretch, from_x: float, from_load: float) -> int:
    """Rule 5: bridge a reloading dip with the steepest chord from the last peak, but never over a real loss.

    On a level residual the steepest chord would run to the record's end, and hide the failure.
    """
    loss = np.maximum.accumulate(stretch.load) - stretch.load
    is_lost = loss > REAL_LOSS * side.load[side.top]
    stop = int(is_lost.argmax()) if is_lost.any() else len(loss)
    slopes = (stretch.load[:stop] - from_load) / (stretch.x[:stop] - from_x)
    return int(slopes.argmax())


def start_of_first(side: _OneSide, stretch: _Stretch, is_push: bool) -> int:
    """Rule 6: the side loaded second starts under load, so its first excursion is a chord from the origin."""
    opening = side.halves[0]
    if opening.sign == side.sign:
        return 0
    if is_push:  # a push after one small pull has its whole shape
        return chord_end(side, stretch, -opening.reach, 0.0)
    return len(stretch.x) - 1


def through_largest_load(side: _OneSide, whole: _Stretch) -> _Stretch:
    """Rule 7: the envelope always passes through the largest load."""
    if side.top in whole.rows[1:]:
        return whole
    others = whole.x != side.x[side.top]
    place = int(np.searchsorted(whole.x[others], side.x[side.top]))
    return _Stretch(
        np.insert(whole.x[others], place, side.x[side.top]),
        np.insert(whole.load[others], place, side.load[side.top]),
        np.insert(whole.rows[others], place, side.top),
    )


def _trace(side: _OneSide) -> Envelope:
    stretches = [_Stretch(np.zeros(1), np.zeros(1), np.zeros(1, int))]
    peaks = []
    reached = 0.0
    for excursion in first_loadings(side):
        is_push = is_last_push(side, excursion, reached)
        if excursion.furthest(side) <= side.band or (is_repeat(side, excursion, reached) and not is_push):
            continue
        end = end_of_push(side, excursion) if is_push else end_at_peak(side, excursion)
        last = stretches[-1]
        if side.x[end] <= last.x[-1]:
            continue
        on_the_way = excursion.rows[side.x[excursion.rows] < side.x[end]]
        stretch = averaged(side, np.r_[on_the_way, end])
        if reached:
            first = chord_end(side, stretch, last.x[-1], last.load[-1])
        else:
            first = start_of_first(side, stretch, is_push)
        stretches.append(stretch.starting_at(first))
        if not is_push:
            peaks.append(end)
        reached = excursion.furthest(side)
    joined = _Stretch(
        np.concatenate([each.x for each in stretches]),
        np.concatenate([each.load for each in stretches]),
        np.concatenate([each.rows for each in stretches]),
    )
    whole = through_largest_load(side, joined)
    return Envelope(whole.x, whole.load, whole.rows, tuple(peaks))


def find_envelope(x: Floats, load: Floats, sign: int, halves: list[HalfCycle], band: float) -> Envelope | None:
    """The envelope of the side `sign`, or None if the specimen was never loaded that way."""
    if sign < 0:
        x, load = -x, -load
    top = _largest_load(x, load)
    if load[top] <= 0 or all(half.sign != sign for half in halves):
        return None
    return _trace(_OneSide(x, load, sign, halves, band, top))


def amplitudes(halves: list[HalfCycle], sign: int) -> list[list[HalfCycle]]:
    """One side's half cycles, grouped where each repeats the one before."""
    own = [half for half in halves if half.sign == sign]
    groups = [own[:1]] if own else []
    for before, half in pairwise(own):
        if 1 / REPEAT < half.reach / before.reach < REPEAT:
            groups[-1].append(half)
        else:
            groups.append([half])
    return groups

"""Draws one side's envelope, "the first load-deformation curve", in the five steps of docs/methods.md.

No step counts readings, so more of them along the same path change nothing.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from kabelab.arrays import Floats, Ints
from kabelab.methods.hysteresis.bilinear import FAILED, ROUNDING
from kabelab.methods.hysteresis.cycles import PEAK_ZONE, HalfCycle
from kabelab.methods.hysteresis.envelope import Envelope
from kabelab.methods.hysteresis.path import Path

REPEAT = 1.08  # two x within this factor are one amplitude: a ram overshoots by less, and a protocol steps by more
CREEP, PLAY = 0.25, 5  # a gauge may run on while the load is shed: by this share of x, plus this many least movements
RELAXATION = 0.15  # of the load: a specimen that is held still loses up to this much
BRIDGE = 4  # times the way that the specimen went back: by then it has regained its curve
REAL_LOSS = 0.1  # of the largest load: no bridge passes over a fall this large
LEVEL = 0.995  # of a peak's load: as much as this is still that peak

STEP = 0.0025  # the envelope is computed on a grid of x, each point this share beyond the one before
FIRST_POINT = 0.25  # of the least movement: no gauge tells a smaller x from zero
_REPEAT_STEPS = round(np.log(REPEAT) / STEP)
_PEAK_STEPS = round(-np.log(PEAK_ZONE) / STEP)
_START_STEPS = 4  # between the starts of a bridge that are tried; trying every point only takes longer


@dataclass(frozen=True)
class _FirstLoading:
    """The first loading curve on a grid of x. Each point holds what happened since first reaching the one before."""

    x: Floats
    load: Floats  # the largest
    retreat: Floats  # how far the specimen went back
    turns: Ints  # the points at which it went back by more than a repeat differs

    def up_to(self, last: int) -> "_FirstLoading":
        kept = slice(last + 1)
        return _FirstLoading(self.x[kept], self.load[kept], self.retreat[kept], self.turns[self.turns <= last])


def first_loading(path: Path, least: float) -> _FirstLoading:
    """Step 1: the largest load at each x, for as long as that x was about the furthest yet."""
    reached = path.x(path.advances)
    steps = int(np.log(reached[-1] / (FIRST_POINT * least)) / STEP)
    grid = reached[-1] * np.exp(STEP * np.arange(-steps, 1))
    arrivals = path.advances[np.searchsorted(reached, grid)]

    starts = np.r_[0, arrivals[:-1]]
    stops = np.r_[arrivals[:-1], len(path.logged_x)]
    has_readings = stops > starts
    largest = np.where(has_readings, path.largest_loads(starts), 0.0)
    retreat = np.where(has_readings, grid - path.least_x(starts), 0.0)
    turns = np.flatnonzero(retreat > (REPEAT - 1) * grid)

    strongest = largest.argmax()
    for turn in turns:
        near = 0 if turn == strongest else PEAK_ZONE * grid[turn]  # the largest load counts wherever it came
        largest[turn] = path.largest_load_beyond(near - least, starts[turn], stops[turn])

    at_point = path.load_on_the_way(arrivals, grid)
    at_point_before = np.r_[0, at_point[:-1]]
    largest = np.max([largest, at_point, at_point_before], axis=0)
    return _FirstLoading(grid, largest.clip(min=0), retreat, turns)


def _last_turns(first: _FirstLoading) -> Ints:
    """Return the turns of the last amplitude."""
    return first.turns[first.x[first.turns] * REPEAT >= first.x[-1]]


def ends_in_a_push(first: _FirstLoading, least: float) -> bool:
    """Whether the test ends at this side's furthest x, or with the unloading from a first visit there."""
    last_turns = _last_turns(first)
    if len(first.x) - 1 not in last_turns:
        return True
    went_to_other_side = first.retreat[-1] > first.x[-1] + least
    return len(last_turns) == 1 and not went_to_other_side


def last_point(first: _FirstLoading, is_push: bool) -> int:
    """Step 2: follow a last push to its end. Any other side ends at the first peak of its last amplitude."""
    end = len(first.x) - 1 if is_push else max(int(_last_turns(first)[0]), int(first.load.argmax()))
    start = max(end - (1 if is_push else _PEAK_STEPS), 0)
    tip = first.load[start : end + 1]
    if is_push and tip[-1] < FAILED * tip.max():  # too much for relaxation
        return end
    return start + int(np.flatnonzero(tip >= LEVEL * tip.max())[-1])


def _distinct(turns: Ints) -> list[int]:
    """Return the turns, less those that pass an earlier one by a hair. That one does their work."""
    _, firsts = np.unique(turns // _START_STEPS, return_index=True)
    return [int(turn) for turn in turns[firsts]]


def _highest_within(values: Floats, steps: int) -> Floats:
    """Return the largest value within this many points either way."""
    return np.asarray(sliding_window_view(np.pad(values, steps, "edge"), len(values)).max(axis=0))


def _share_relaxed(high: Floats, low: Floats) -> Floats:
    """How much of a fall is taken for relaxation: all of a shallow one, sinking to none of one as deep as a failure."""
    left = np.divide(low, high, out=np.ones(high.shape), where=high > 0)
    return np.asarray(np.interp(left, [FAILED, 1 - RELAXATION], [0, 1]))


def _without_pauses(load: Floats) -> Floats:
    """Return a curve with its narrow, shallow dips filled level. A deep one is a real loss, however brief."""
    half = _REPEAT_STEPS // 2
    padded = np.pad(load, half, "edge")
    rim = -_highest_within(-_highest_within(padded, half), half)[half:-half]
    share_filled = -_highest_within(-_share_relaxed(rim, load), half)
    return np.asarray(load + share_filled * (rim - load))


def filled(first: _FirstLoading, least: float) -> Floats:
    """Step 3: fill the dips of a pause, and of load shed at a turn. A fall that is not made good stays as it is."""
    load = _without_pauses(first.load)
    for turn in _distinct(first.turns):
        at = first.x[turn]
        creep = min(CREEP * at + PLAY * least, first.retreat[turn])
        around = slice(*np.searchsorted(first.x, [at - creep, at + creep]))
        rim_before = np.maximum.accumulate(first.load[around])
        rim_after = np.maximum.accumulate(first.load[around][::-1])[::-1]
        load[around] = np.maximum(load[around], np.minimum(rim_before, rim_after))
    return load


def _reloading(first: _FirstLoading, load: Floats, turn: int) -> slice:
    """The points at which a bridge from this turn may end: past its repeats, and no further than the next peak."""
    later = int(np.searchsorted(first.turns, turn + _REPEAT_STEPS, side="right"))
    start = int(first.turns[later - 1]) + 1
    stop = len(load)
    if later < len(first.turns):  # of turns that are a hair apart, noise decides which comes first
        stop = int(first.turns[first.turns <= first.turns[later] + _START_STEPS][-1]) + 1
    ahead = load[start:stop]
    loss = np.maximum.accumulate(np.maximum.accumulate(ahead) - ahead)
    length = first.x[start:stop] - first.x[turn]
    # Length and loss draw on one allowance, so that a little more of either shortens the bridge only a little.
    used = length / (BRIDGE * first.retreat[turn]) + loss / (REAL_LOSS * load.max())
    return slice(start, start + int(np.searchsorted(used, 1)))


def bridged(first: _FirstLoading, load: Floats) -> Floats:
    """Step 4: raise the dip after each turn to the highest straight line from the peak to the reloading curve."""
    x = first.x
    raised = load.copy()
    for turn in _distinct(first.turns):
        ends = _reloading(first, load, turn)
        if ends.stop == ends.start:
            continue
        span = slice(max(turn - _PEAK_STEPS, 0), ends.stop)
        peak = np.arange(turn, span.start - 1, -_START_STEPS)[:, None]  # a row for each start of a line
        from_load = load[turn] + _share_relaxed(load[peak], load[turn]) * (load[peak] - load[turn])
        run = x[span] - x[peak]
        slopes = np.full(run.shape, -np.inf)
        slopes[:, ends.start - span.start :] = (load[ends] - from_load) / (x[ends] - x[peak])
        steepest_onward = np.maximum.accumulate(slopes[:, ::-1], axis=1)[:, ::-1]
        lines = np.where(run > 0, from_load + steepest_onward * run, 0.0)
        raised[span] = np.maximum(raised[span], lines.max(axis=0))
    return np.minimum(raised, load.max())  # rounding must not add to the largest load


def first_point(first: _FirstLoading, least: float) -> int:
    """Step 5: the first point after the origin. The side loaded second passes zero under load, which is left out."""
    real_turns = first.turns[first.x[first.turns] > least]
    first_peak = int(real_turns[0]) if len(real_turns) else len(first.x) - 1
    other_way = (first.retreat - first.x)[:first_peak].max(initial=0)
    return min(int(np.searchsorted(first.x, other_way)), first_peak, int(first.load.argmax()))


def _corners(x: Floats, load: Floats) -> tuple[Floats, Floats]:
    """Return a curve without the points that lie on a straight line between their neighbours."""
    slopes = np.diff(load) / np.diff(x)
    bends = np.abs(np.diff(slopes)) * x[1:-1] > ROUNDING * load.max()
    kept = np.r_[True, bends, True]
    return x[kept], load[kept]


def _first_peaks(x: Floats, load: Floats, turns_x: Floats) -> list[int]:
    """Return the first peak of each amplitude, among readings with rising x."""
    peaks = []
    amplitude = 0.0
    for at in turns_x:
        start, stop = np.searchsorted(x, [PEAK_ZONE * at, at], side="right")
        if stop > start and at > REPEAT * amplitude:
            peaks.append(int(start + load[start:stop].argmax()))
            amplitude = at
    return peaks


def _with_readings(path: Path, x: Floats, load: Floats, turns_x: Floats) -> Envelope:
    """Return the envelope through these points, with the readings at which other gauges can be read along it."""
    read_x = path.x(path.advances)
    read_load = path.load(path.advances)
    peaks = _first_peaks(read_x, read_load, turns_x)
    is_on = (read_x > 0) & (read_load >= PEAK_ZONE * np.interp(read_x, x, load))
    is_on[peaks] = True
    rows = np.r_[0, path.advances[is_on]]
    return Envelope(x, load, rows, np.r_[0, read_x[is_on]], tuple(path.advances[peaks].tolist()))


def find_envelope(path: Path, least: float) -> Envelope | None:
    """The envelope of the path's side, or None if that carried no load. x must pass `least`, the least movement."""
    whole = first_loading(path, least)
    if whole.load.max() <= 0:
        return None
    is_push = ends_in_a_push(whole, least)
    first = whole.up_to(last_point(whole, is_push))
    curve = bridged(first, filled(first, least))
    start = first_point(first, least)
    x, load = _corners(np.r_[0, first.x[start:]], np.r_[0, curve[start:]])

    turns_x = whole.x[whole.turns]
    is_cycle = (turns_x > least) & ((turns_x < whole.x[-1]) | (not is_push))
    return _with_readings(path, x, load, turns_x[is_cycle])


def amplitudes(halves: list[HalfCycle], sign: int) -> list[list[HalfCycle]]:
    """Return one side's half cycles, grouped where each repeats the one before."""
    own = [half for half in halves if half.sign == sign]
    groups = [own[:1]] if own else []
    for before, half in pairwise(own):
        if 1 / REPEAT < half.reach / before.reach < REPEAT:
            groups[-1].append(half)
        else:
            groups.append([half])
    return groups

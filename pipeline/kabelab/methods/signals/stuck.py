"""Finds channels that stop following the test: dead, frozen, or at the end of their range."""

from dataclasses import dataclass

import numpy as np

from kabelab.arrays import Floats, Ints, Mask, correlation
from kabelab.methods.signals.noise import resolution
from kabelab.methods.signals.signal import PLENTY, Signal
from kabelab.methods.signals.steps import first_moved
from kabelab.methods.signals.stillness import MARGIN

ONLY_NOISE = 14  # standard deviations: the range of a million readings of noise is about 10
TOO_FEW_TO_TELL = 100  # readings: a short record is as rough as noise
UNRELATED = 0.3  # a correlation below this is chance
CYCLED = 6  # spans: a channel that has travelled so far went through several cycles
FLICKER_COUNTS, FLICKER_SD = 3, 6  # a channel at the end of its range still flickers by this much,
WIDEST_FLICKER = 0.008  # but never by more than this share of its span
TREND = 4  # standard errors: the means of four parts of a stretch of pure scatter differ by less
LEAST_LEVEL = 6  # readings: a curve traced from a figure repeats a value for fewer
BRIEF = 0.0005  # of the readings: a dense record holds each value for that long on its way
MOVED_ON = 0.02  # of its span: the specimen moved on while the load stayed level
MOVED_FAR = 0.04  # the same where the load flickers, since a broad peak is level to within its noise too
FINEST = 0.0006  # of the peak: a load that is logged in finer digits is no surer for that
KINK = 12  # flickers: a smooth peak falls by 3 over half of its level part's length, and a ceiling by far more
LOADED = 0.3  # of the peak
ROSE = 0.05  # of the peak: a smaller rise may be lost in a sill gauge's last digits
BULGE = 0.02  # of the peak: the load under a held ram rises above its chord by less
UNSEEN = 0.1  # of the furthest point: a gauge's play lasts for less than the time of this much travel
ALIKE = 3  # times: the waits of one protocol differ by less
LEAST_WAIT = 5  # readings
DEAD_STOP = 25  # times what a gauge moves in a wait: it moved that far in as long before. For a smooth turn it is 8
CARRIES = 0.1  # of the peak: below this, a specimen has failed or is unloaded
RELAXES = 0.15  # of the peak: held still, a load does not sink further than this, bit by bit
LONG = 0.02  # of the readings
LEAST_FROZEN = 20  # readings
FINE = 50  # flickers: a gauge with a smaller span hardly moves anyway
FAR_OUT = 0.2  # of its span: the end of a stroke is far from where the gauge was set
LEAP = 0.2  # of its span: no specimen moves so far in one reading without losing load
ON_SEAT = 0.1  # of its span: a gauge this near its start may be resting there


@dataclass(frozen=True)
class StuckLevel:
    """The readings `start` to `stop`, without the last, in which a channel stood still."""

    start: int
    stop: int
    at_extreme: bool
    exact: bool  # it repeats one value. A channel that flickers may be telling the truth


def _ignores_the_cycles(signal: Signal, partner: Signal) -> bool:
    """Whether a channel moves by a few counts in all, and those have nothing to do with its partner's cycles."""
    every = slice(None, None, len(signal.x) // TOO_FEW_TO_TELL)
    own, other = signal.x[every], partner.x[every]
    if (
        signal.span > ONLY_NOISE * resolution(signal.steps[:PLENTY])
        or np.abs(np.diff(other)).sum() < CYCLED * partner.span
    ):
        return False
    return all(abs(correlation(np.diff(own), np.diff(each))) < UNRELATED for each in (other, np.abs(other)))


def is_only_noise(signal: Signal, partner: Signal) -> bool:
    """Whether a channel holds nothing but noise.

    With two readings a cycle a sound channel looks like noise too, but its partner zigzags with it.
    """
    if len(signal.x) < TOO_FEW_TO_TELL:
        return False
    if _ignores_the_cycles(signal, partner):  # it may hum or wander, which plain noise does not
        return True
    if signal.span > max(ONLY_NOISE * signal.noise, FLICKER_COUNTS * signal.digit):
        return False
    has_memory = abs(correlation(signal.x[:-3], signal.x[3:])) > UNRELATED
    follows = abs(correlation(signal.steps, partner.steps)) > UNRELATED
    return not (has_memory or follows)


def _stretches(mask: Mask, least: float) -> Ints:
    """Return the start and the stop of each stretch of True that is at least so long."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
    return edges[edges[:, 1] - edges[:, 0] >= least]


def _flicker(signal: Signal) -> float:
    """Return how far a channel that stands still may waver."""
    return min(max(FLICKER_COUNTS * signal.digit, FLICKER_SD * signal.noise), WIDEST_FLICKER * signal.span)


def _is_trendless(values: Floats) -> bool:
    """Whether readings only scatter about one value. Those at a real peak rise and fall."""
    off = np.abs(values - np.median(values))
    typical = np.flatnonzero(off <= np.quantile(off, 2 / 3))
    inner = values[typical[0] : typical[-1] + 1]  # the last of the approach lies within a flicker too
    blocks = np.array_split(inner, 4)
    scatter = np.diff(inner).std() / np.sqrt(2)
    return bool(np.ptp([block.mean() for block in blocks]) <= TREND * scatter / np.sqrt(len(inner) / 4))


def _ceilings(signal: Signal, extreme: float) -> list[StuckLevel]:
    """Return the stretches that stay within a flicker of the highest reading, or of the lowest."""
    distance = np.abs(signal.x - extreme)
    least = max(LEAST_LEVEL, BRIEF * len(signal.x))
    exact = _stretches(distance == 0, least)
    near = _stretches(distance <= _flicker(signal), least)
    levels = [StuckLevel(start, stop, True, True) for start, stop in exact.tolist()]
    return levels + [StuckLevel(start, stop, True, False) for start, stop in near.tolist()]


def _repeats(signal: Signal, least: float) -> list[StuckLevel]:
    """Return the stretches of one repeated value, anywhere in the range."""
    return [StuckLevel(start, last + 1, False, True) for start, last in _stretches(signal.steps == 0, least).tolist()]


def _has_kink(load: Floats, movement: Floats, travel: float, flicker: float) -> bool:
    """Whether the load falls away steeply from the end of a level stretch. Both arrays lead away from that end."""
    end = first_moved(movement, travel / 2)
    return end is None or bool(np.ptp(load[: end + 1]) > KINK * flicker)


def _is_clipped(load: Signal, movement: Signal, level: StuckLevel) -> bool:
    """Whether a level stretch of load is a ceiling: flat, with a kink at both ends, while the specimen moved on."""
    travel = float(np.ptp(movement.x[level.start : level.stop]))
    if travel < (MOVED_ON if level.exact else MOVED_FAR) * movement.span:
        return False
    if level.exact and load.noise < 1e-9 * load.size:
        return False  # a computed curve, such as an elasto-plastic one
    flicker = max(load.digit, FINEST * load.size) if level.exact else _flicker(load)
    before = slice(level.start, None, -1)
    after = slice(level.stop - 1, None)
    has_kinks = all(_has_kink(load.x[side], movement.x[side], travel, flicker) for side in (before, after))
    return has_kinks and _is_trendless(load.x[level.start : level.stop])


def clipped_load(load: Signal, movement: Signal) -> list[StuckLevel]:
    """Return the first stretch, at each extreme, where the load ran into a ceiling while the specimen moved on."""
    found = []
    for extreme in (load.x.max(), load.x.min()):
        if abs(extreme) > LOADED * load.size:
            clipped = (level for level in _ceilings(load, extreme) if _is_clipped(load, movement, level))
            if first := next(clipped, None):
                found.append(first)
    return found


def frozen_load(load: Signal, movement: Signal) -> list[StuckLevel]:
    """Long stretches where a load that flickers elsewhere repeats one value, not zero, while the specimen moves."""
    found = []
    for level in _repeats(load, max(LEAST_FROZEN, LONG / 2 * len(load.x))):
        moved = np.ptp(movement.x[level.start : level.stop]) > MOVED_FAR * movement.span
        if moved and load.x[level.start] and level.start > 1 and Signal(load.x[: level.start]).noise > load.digit:
            found.append(level)
    return found


def _waits(outward: Floats, span: float) -> list[StuckLevel]:
    """Return the stretches in which a gauge arrived at its furthest point, stopped dead and stayed for a while."""
    furthest = outward.max()
    waits = []
    for first, last in _stretches(outward >= furthest - WIDEST_FLICKER * span, LEAST_LEVEL).tolist():
        near = outward[first:last]
        off = np.abs(near - np.median(near))
        arrived = first + np.flatnonzero(off <= MARGIN * np.quantile(off, 2 / 3))
        start, stop = int(arrived[0]), int(arrived[-1]) + 1
        approach = np.ptp(outward[max(2 * start - stop, 0) : start + 1])
        still = outward[start:stop]
        if len(still) >= LEAST_WAIT and approach > max(UNSEEN * furthest, DEAD_STOP * np.ptp(still)):
            waits.append(StuckLevel(start, stop, at_extreme=True, exact=not np.ptp(still)))
    return waits


def _sinks(carried: Floats, load: Signal) -> bool:
    """Whether a load falls bit by bit, and further than it could relax."""
    sunk = (carried < carried[0] - RELAXES * load.size) & (carried > CARRIES * load.size)
    return bool(np.count_nonzero(sunk) > max(LONG / 2 * len(load.x), LEAST_LEVEL))


def _only_relaxes(carried: Floats, load: Signal) -> bool:
    """Whether a load does what it does under a held ram: it sinks ever more slowly, and so stays below its chord."""
    ends = len(carried) // 10  # a gauge has some play, so the ram may move there
    held = carried[ends : len(carried) - ends]
    chord = np.linspace(held[0], min(held[0], held[-1]), len(held))
    return bool((held - chord).max() <= max(BULGE * load.size, FLICKER_SD * load.noise))


def _was_held_before(outward: Floats, gauge: Signal, wait: StuckLevel) -> bool | None:
    """Whether a gauge waited about as long at its last peak short of the furthest point. None if it had no such peak."""
    before = outward[: np.argmax(outward >= outward.max() - WIDEST_FLICKER * gauge.span)]
    retreat = np.maximum.accumulate(before) - before.clip(min=0)
    if retreat.max() < UNSEEN * outward.max():
        return None
    before = before[: retreat.argmax()]
    band = 2 * max(float(np.ptp(outward[wait.start : wait.stop])), gauge.digit)
    return len(_stretches(before >= before.max() - band, (wait.stop - wait.start) / ALIKE)) > 0


def _out_of_stroke(gauge: Signal, load: Signal, sign: int, may_rest: bool) -> StuckLevel | None:
    """Return the first wait at one end of a gauge's range, unless the ram may have been held there.

    A ram that is held at the furthest peaks was held at the peak before them too. A gauge that `may_rest` follows the
    load and not the ram, so it waits whenever the load is level.
    """
    outward = sign * (gauge.x - gauge.x[0])
    waits = _waits(outward, gauge.span) if outward.max() > FAR_OUT * gauge.span else []
    if not waits:
        return None
    was_held = _was_held_before(outward, gauge, max(waits, key=lambda wait: wait.stop - wait.start))
    is_new_habit = was_held is False and len(waits) > 1
    for wait in waits:
        carried = load.x[wait.start : wait.stop] * np.sign(load.x[wait.start])
        if may_rest:
            is_explained = carried.max() - carried[0] < ROSE * load.size
        else:
            is_explained = was_held or (_only_relaxes(carried, load) and not is_new_habit)
        if not is_explained or _sinks(carried, load):
            return waits[0]
    return None


def _frozen(gauge: Signal, load: Signal, may_rest: bool) -> StuckLevel | None:
    """Return the first long stretch of one repeated value in which the load rose far, or sank."""
    for level in _repeats(gauge, max(LEAST_LEVEL, LONG * len(gauge.x))):
        on_seat = abs(gauge.x[level.start] - gauge.x[0]) < ON_SEAT * gauge.span
        is_slack = level.start == 0 or (on_seat and may_rest)
        if is_slack and level.stop < len(gauge.x):
            continue
        carried = np.abs(load.x[level.start : level.stop])
        if carried.max() - carried[0] > LOADED * load.size or _sinks(carried, load):
            return level
    return None


def stuck_gauge(gauge: Signal, load: Signal, may_rest: bool) -> StuckLevel | None:
    """Return a stretch where a displacement stands still though the specimen must have moved.

    With `may_rest`, the gauge may sit on its seat for a while, as one under a column that has not lifted does.
    """
    if gauge.span < max(FINE * gauge.digit, ONLY_NOISE * gauge.noise):
        return None
    found = [*(_out_of_stroke(gauge, load, sign, may_rest) for sign in (1, -1)), _frozen(gauge, load, may_rest)]
    return min(filter(None, found), key=lambda level: (not level.exact, level.start), default=None)


def dropped_out(gauge: Signal, load: Signal) -> StuckLevel | None:
    """Return the record's end, if the gauge leapt there to one value and kept it, while the specimen stayed loaded."""
    changes = np.flatnonzero(gauge.steps)
    start = int(changes[-1]) + 1 if len(changes) else 0
    if start == 0 or len(gauge.x) - start < LEAST_FROZEN:
        return None
    has_leapt = abs(gauge.steps[start - 1]) > LEAP * gauge.span
    before, after = load.x[start - 1 : start + 1]
    stayed_loaded = abs(before) > CARRIES * load.size and abs(after - before) < RELAXES * abs(before)
    return StuckLevel(start, len(gauge.x), at_extreme=False, exact=False) if has_leapt and stayed_loaded else None

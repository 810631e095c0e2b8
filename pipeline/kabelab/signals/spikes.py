"""Spikes: a few readings that leave a channel's curve and come back as suddenly, while nothing else moved.

A specimen cannot change its load and its displacement apart. So where the partner channel turns too, the event is real.
"""

from dataclasses import dataclass

import numpy as np

from kabelab.arrays import Floats, Ints, Mask
from kabelab.signals.signal import LEAST_REACH, NOISE_SD, Signal, around

LONGEST_SPIKE = 5  # readings
HARMLESS = 0.1  # of the reach so far: a smaller spike is passed over, unless it would touch the envelope
NEAR = 12  # readings on each side that show how rough the record is there
ROUGH = 0.7  # the quantile of their bends that is the roughness
SUDDEN = 6  # times the roughness: a spike stands out by this much
UNDONE = 0.65  # the step back is at least this share of the step out. A crack's loss of load is not undone
CUSP = 2  # times the steps beside it: a sharp peak at a reversal is no higher
OFF_CHORD = 0.6  # of the height: how far each reading of a spike lies from the line between its two ends
DISTURBED = 2.5  # times its own roughness: the partner felt something
IN_PROPORTION, FAINTLY = 0.5, 0.05  # the partner's turn over the spike's height, each as a share of its span
WILD = 0.25  # of the span, beyond the span: no specimen goes there for a moment
VERY_SUDDEN = 30  # times the roughness: so wild a reading is a fault whatever the partner did
QUIET_END = 0.05  # of its span: a partner that steps by less at the record's end did not move


@dataclass(frozen=True)
class _Stretches:
    """Candidates of one length, by their first and last readings."""

    first: Ints
    last: Ints

    def only(self, kept: Mask) -> "_Stretches":
        return _Stretches(self.first[kept], self.last[kept])

    @property
    def readings(self) -> Ints:
        """A row for each stretch."""
        return self.first[:, None] + np.arange(self.last[0] - self.first[0] + 1)


def _beside(signal: Signal, at: _Stretches) -> tuple[Floats, Floats]:
    """The step before the one into each stretch, and the step after the one out of it."""
    steps = signal.steps
    before = at.first - 2
    after = at.last + 1
    # At an end of the record, the step on the other side stands in for the one that is missing.
    return steps[np.where(before >= 0, before, after)], steps[np.where(after < len(steps), after, before)]


def _turns(signal: Signal, at: _Stretches) -> tuple[Floats, Floats]:
    """By how much the steps into and out of each stretch exceed those beside them."""
    before, after = _beside(signal, at)
    return signal.steps[at.first - 1] - before, signal.steps[at.last] - after


def _is_reversal(signal: Signal, at: _Stretches, height: Floats) -> Mask:
    """Whether the channel was already on its way to the stretch, and goes on back afterwards, as at a cycle's peak."""
    before, after = _beside(signal, at)
    return (before * after < 0) & (height < CUSP * np.maximum(np.abs(before), np.abs(after)))


def _height(signal: Signal, at: _Stretches) -> Floats:
    """The size of a departure that is undone as suddenly, or else zero."""
    into, out = _turns(signal, at)
    smaller = np.minimum(np.abs(into), np.abs(out))
    larger = np.maximum(np.abs(into), np.abs(out))
    comes_back = (into * out < 0) & (signal.steps[at.first - 1] * signal.steps[at.last] < 0)
    return np.where(comes_back & (smaller > UNDONE * larger), smaller, 0)


def _roughness(signal: Signal, at: _Stretches) -> Floats:
    """The usual change of step near each stretch."""
    steps = around(signal.steps, at.first - 1, at.last, NEAR + 1)
    bends = np.c_[np.diff(steps[:, : NEAR + 1]), np.diff(steps[:, NEAR + 1 :])]
    least = max(2 * signal.noise, 1e-5 * signal.span, 1e-300)
    return np.maximum(np.quantile(np.abs(bends), ROUGH, axis=1), least)


def _off_chord(signal: Signal, at: _Stretches) -> Floats:
    """The least distance of a stretch's readings from its chord. The shoulders beside a spike have none."""
    readings = at.readings
    start = signal.x[at.first - 1, None]
    end = signal.x[at.last + 1, None]
    along = np.linspace(0, 1, readings.shape[1] + 2)[1:-1]
    direction = np.sign(_turns(signal, at)[0])[:, None]
    return ((signal.x[readings] - start - (end - start) * along) * direction).min(axis=1)


def _turned_together(own: Signal, partner: Signal, at: _Stretches, height: Floats) -> Mask:
    turns = np.abs(_turns(partner, at))
    own_share = np.minimum(height / own.span, 1)
    echo = turns.min(axis=0) / own_share
    disturbed = turns.max(axis=0) > DISTURBED * _roughness(partner, at)
    return (echo > IN_PROPORTION * partner.span) | (disturbed & (echo > FAINTLY * partner.span))


def _matters(own: Signal, partner: Signal, at: _Stretches, height: Floats) -> Mask:
    """An actuator's judder inside a loop changes no result."""
    before = at.first - 1
    is_first_loading = partner.is_new(at.last + 1, before) & partner.is_new(at.last + 1, at.last)
    return (height > HARMLESS * own.reach(before)) | own.is_new(at.first, before) | is_first_loading


def _wild_ends(own: Signal, partner: Signal, outside: Mask, floor: float) -> list[int]:
    """The first and the last reading have one neighbour, so only a wild value can be told there."""
    found = []
    for reading, step in ((0, 0), (len(own.x) - 1, len(own.x) - 2)):
        pace = own.pace(np.array([step]), np.array([step]))[0]
        is_sudden = abs(own.steps[step]) > SUDDEN * pace + floor
        if outside[reading] and is_sudden and abs(partner.steps[step]) < QUIET_END * partner.span:
            found.append(reading)
    return found


def find_spikes(own: Signal, partner: Signal, share: float, least: float = 0.0) -> Mask:
    """Wild readings. They are off by over `share` of the channel's reach so far, and by over `least`."""
    count = len(own.x)
    found = np.zeros(count, bool)
    if count < 2 * NEAR or not own.span:
        return found
    low, high = own.bounds
    floor = max(min(NOISE_SD * own.noise, own.span / 2), share * LEAST_REACH * own.span, least)
    if own.largest_step < floor / 2:
        return found
    outside = (own.x > high + WILD * own.span) | (own.x < low - WILD * own.span)
    starts = np.r_[1, 2 + np.flatnonzero(np.abs(np.diff(own.steps)) > floor)]
    for length in range(1, LONGEST_SPIKE + 1):
        at = _Stretches(starts, starts + length - 1).only(starts + length < count)
        at = at.only(_height(own, at) > floor)
        at = at.only(_height(own, at) > share * own.reach(at.first - 1))
        if not len(at.first):
            continue
        height = _height(own, at)
        suddenness = height / _roughness(own, at)
        is_wild = outside[at.readings].all(axis=1) & (suddenness > VERY_SUDDEN)
        is_real = _turned_together(own, partner, at, height) | _is_reversal(own, at, height)
        is_alone = (suddenness > SUDDEN) & ~is_real & _matters(own, partner, at, height)
        distance = _off_chord(own, at)
        spikes = np.flatnonzero((is_wild | is_alone) & (distance > OFF_CHORD * height))
        for spike in spikes[np.argsort(-distance[spikes])]:
            first, last = at.first[spike], at.last[spike]
            if not found[first - 1 : last + 2].any():
                found[first : last + 1] = True
    found[_wild_ends(own, partner, outside, floor)] = True
    return found

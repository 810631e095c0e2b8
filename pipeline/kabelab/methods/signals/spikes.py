"""Finds spikes: readings that a channel leaps to and leaps back from. A burst of them is one spike.

Whatever a specimen does, a faster logger shows readings on the way. A fault of the wiring has none at any rate. So only
a leap can start a spike, and more readings along the same path make no new one. docs/signals.md has the same five steps.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from kabelab.arrays import Floats, Ints, Mask
from kabelab.methods.signals.signal import BRISK, LEAST_REACH, NOISE_SD, Signal, around
from kabelab.methods.signals.steps import polarity

LULL = 5  # readings: a spike may stay out so long between two leaps
CALM = 3  # quiet steps back on the curve: a burst is over
ZIGZAG = 2  # changes of direction: the corners of a sharp peak are leaps out, back and out
LONGEST = 0.05  # of the readings: a channel that stays off its curve for longer has shifted
NEAR = 12  # readings on each side that show how rough the record is there
SUDDEN = 4  # times that roughness: a leap stands out by this much
ALIKE = 0.1  # of a burst's largest leap: a smaller one is no part of it
ABRUPT = 0.6  # of its height: a spike covers this much in one leap, and half as much in a leap the other way
UNDONE = 0.35  # of its height: how near to the curve a spike comes back. A fracture does not come back
SMALL = 0.1  # of the reach so far: a rig may judder by this much
IN_PROPORTION = 0.3  # a partner that leaps by this much of the spike, each as a share of its reach, went along
UNHEARD_OF = 2  # times the channel's large leaps elsewhere: neither the specimen nor the rig moves so
PRECEDENTS = 4  # so many leaps show what they do, where one may be a fracture or a re-seating
LURCH = 0.5  # of the span, beyond the span: no specimen that breaks lurches further and springs back
WILD = 0.25  # of the span, beyond the span: a leap to there is sudden however rough the record is


@dataclass(frozen=True)
class _Spike:
    """The readings between the step `into` and the step `out`."""

    into: int
    out: int
    height: float  # signed: its furthest reading from the line between its two ends

    @property
    def readings(self) -> slice:
        return slice(self.into + 1, self.out + 1)


def _lateness(partner: Signal, at: Ints) -> Floats:
    """Return how much further than usual the partner went in each of those steps: up to twice, for a missed reading.

    A reading that was taken late lies further along the curve, and is no leap for that.
    """
    beside = np.abs(around(partner.steps, at, at, 1)).max(axis=1)
    return np.divide(np.abs(partner.steps[at]), beside, out=np.ones(len(at)), where=beside > 0).clip(1, 2)[:, None]


def _leaps(signal: Signal, at: Ints, lateness: Floats | float = 1.0) -> Floats:
    """Return how far each of those steps goes beyond both steps beside it. On a ramp or at a turn, that is zero."""
    beside = lateness * around(signal.steps, at, at, 1)
    steps = signal.steps[at]
    beyond = steps - np.clip(steps, beside.min(axis=1), beside.max(axis=1))
    return np.where(beyond * steps > 0, beyond, 0)


def _roughness(own: Signal, partner: Signal, at: Ints) -> Floats:
    """Return the usual change of step before and after each of those steps, as two columns.

    Beside a pause every channel is smooth. So the nearest steps in which the partner moved are asked too.
    """
    sides = around(own.steps, at, at, NEAR).reshape(-1, 2, NEAR)
    nearby = np.median(np.abs(np.diff(sides)), axis=2)
    moves = partner.moves_near(at, at, NEAR)
    bends = np.abs(own.steps[moves] - own.steps[np.maximum(moves - 1, 0)])
    return np.maximum(nearby, np.quantile(bends.reshape(-1, 2, NEAR), BRISK, axis=2))


def _is_beyond(signal: Signal, values: Floats, margin: float) -> Mask:
    """Return which values lie outside the channel's bounds, by that share of its span."""
    low, high = signal.bounds
    return (values > high + margin * signal.span) | (values < low - margin * signal.span)


@dataclass(frozen=True, eq=False)
class _Search:
    """The search for one channel's spikes. Its partner is the load for a gauge, and the main gauge for the load."""

    own: Signal
    partner: Signal
    floor: float  # no smaller step counts
    at: Ints  # the steps that are leaps
    leaps: Floats  # their sizes, with their signs

    @cached_property
    def sizes(self) -> Floats:
        return np.abs(self.leaps)

    @cached_property
    def reaches(self) -> Floats:
        return self.own.reach(self.at)

    @cached_property
    def polarity(self) -> int:
        return polarity(self.own, self.partner)

    def _near(self, into: int, out: int, count: int) -> Floats:
        """Return the `count` steps on each side of a stretch."""
        return around(self.own.steps, np.array([into]), np.array([out]), count)

    def _spike(self, start: int, end: int) -> _Spike:
        """Return the stretch between two leaps, with any bad readings that lie on the way to them."""
        steps = self.own.steps
        into, out = int(self.at[start]), int(self.at[end])
        near = self._near(into, out, NEAR)
        flank = max(SUDDEN * float(np.median(np.abs(near))), self.floor)
        first = max(into - LULL, 0)
        loud = first + np.flatnonzero(np.abs(steps[first : out + LULL + 1]) > flank)

        def misses_by(ends: tuple[int, int]) -> float:
            """How far from the curve the channel ends, and a penalty for each further reading that it costs."""
            count = ends[1] - ends[0] + 1
            return float(abs(steps[ends[0] : ends[1] + 1].sum() - np.median(near) * count) + flank * count / LULL)

        into, out = min(product([into, *loud[loud < into].tolist()], [out, *loud[loud > out].tolist()]), key=misses_by)
        stretch = self.own.x[into : out + 2]
        off_chord = stretch - np.linspace(stretch[0], stretch[-1], len(stretch))
        return _Spike(into, out, float(off_chord[np.abs(off_chord).argmax()]))

    def _comes_back(self, spike: _Spike) -> bool:
        """Return whether the channel ends about where it would have been, for all that it may have turned unseen."""
        ends = self.own.x[[spike.into, spike.out + 1]]
        steps = self._near(spike.into, spike.out, 2)
        count = spike.out - spike.into
        moved = ends[1] - ends[0]
        surplus = min(abs(moved - np.median(steps) * (count + 1)), abs(moved))
        unseen = np.median(np.abs(steps)) * (count - 1)
        return bool(surplus < UNDONE * abs(spike.height) + unseen)

    def _parked_until(self, start: int) -> list[int]:
        """Return the leap that undoes a lone one, if the channel only waited off its curve in between."""
        later = start + 1 + np.flatnonzero(self.sizes[start + 1 :][:NEAR] > self.sizes[start] / 2)
        if not len(later) or self.sizes[start] < SMALL * self.reaches[start]:
            return []
        into, out = self.at[[start, later[0]]]
        there, back = self.own.steps[[into, out]]
        if abs(there + back) > UNDONE * abs(there) or out - into > LONGEST * len(self.own.x):
            return []
        return [int(later[0])] if np.ptp(self.own.x[into + 1 : out + 1]) < abs(there) else []

    def _followers(self, start: int, least: float) -> list[int]:
        """Return the later leaps of the burst that a leap starts. A lull ends it, once it is back on the curve."""
        burst = [start]
        largest = self.sizes[start]
        trend = np.median(self._near(self.at[start], self.at[start], CALM)[0, :CALM])  # of the steps before it
        for leap in range(start + 1, len(self.at)):
            lull = self.at[leap] - self.at[burst[-1]]
            if lull > NEAR:
                break
            if self.sizes[leap] > max(ALIKE * largest, least):
                between = self.own.steps[self.at[burst[-1]] + 1 : self.at[leap]]
                is_calm = len(between) >= CALM and np.abs(between).max() < ALIKE * largest
                off_curve = abs((self.own.steps[self.at[start] : self.at[burst[-1]] + 1] - trend).sum())
                is_over = lull > LULL if len(burst) == 1 else is_calm and off_curve < ALIKE * largest
                if is_over:
                    break
                burst.append(leap)
                largest = max(largest, self.sizes[leap])
        return burst[1:] or self._parked_until(start)

    def _zigzags(self, start: int, end: int) -> bool:
        """Return whether the leaps from one to another go to and fro, while the partner goes straight on."""
        if np.count_nonzero(np.diff(self.leaps[start : end + 1] > 0)) <= ZIGZAG:
            return False
        beside = self.partner.x[self.at[start] : self.at[end] + 2]
        return bool(abs(beside[-1] - beside[0]) > (1 - SMALL) * np.ptp(beside))

    def _with_its_tails(self, spike: _Spike) -> _Spike:
        """Return a burst with the readings on each side of it, as far as the curve stays rough."""
        least = max(ALIKE * abs(spike.height), self.floor)

        def rough(steps: Floats) -> int:
            bends = np.r_[0, np.flatnonzero(np.abs(np.diff(steps[: NEAR * NEAR])) > least)]
            return int(bends[np.argmax(np.diff(bends, append=np.inf) > CALM)])

        steps = self.own.steps
        return _Spike(spike.into - rough(steps[spike.into :: -1]), spike.out + rough(steps[spike.out :]), spike.height)

    def _out_and_back(self, start: int, end: int, least: float) -> _Spike | None:
        """Return the stretch between two leaps if leaps both ways make it. A turn or a fracture has one at most."""
        leaps = self.leaps[start : end + 1]
        weaker, stronger = sorted([leaps.max(), -leaps.min()])
        if weaker <= least or self.sizes[start] < ALIKE * weaker:
            return None
        spike = self._spike(start, end)
        if self._zigzags(start, end) and self._comes_back(whole := self._with_its_tails(spike)):
            return whole
        is_abrupt = min(stronger, 2 * weaker) > ABRUPT * abs(spike.height)
        beyond_both_ends = abs(spike.height) - abs(self.own.x[spike.out + 1] - self.own.x[spike.into])
        is_back = beyond_both_ends > self.own.span / 2 or self._comes_back(spike)
        return spike if is_abrupt and is_back else None

    def candidates(self) -> list[_Spike]:
        """Step 2: return each stretch that a sudden leap starts, and another brings back to the curve."""
        before, after = SUDDEN * _roughness(self.own, self.partner, self.at).T
        before[_is_beyond(self.own, self.own.x[self.at + 1], WILD)] = 0
        after[_is_beyond(self.own, self.own.x[self.at], WILD)] = 0
        found: list[_Spike] = []
        searched = -1  # the last leap of a long burst that was no spike: each of its leaps would search it again
        for start in np.flatnonzero(self.sizes > before).tolist():
            if start < searched or (found and self.at[start] <= found[-1].out):
                continue
            followers = self._followers(start, before[start])
            ends = (end for end in reversed(followers) if self.sizes[end] > after[end] or self._zigzags(start, end))
            spikes = (self._out_and_back(start, end, max(before[start], after[end])) for end in ends)
            if spike := next(filter(None, spikes), None):
                found.append(spike)
            elif len(followers) > NEAR * NEAR:
                searched = followers[-1]
        return found

    def is_beyond(self, spike: _Spike, margin: float) -> bool:
        return bool(_is_beyond(self.own, self.own.x[spike.readings], margin).any())

    def is_small(self, spike: _Spike) -> bool:
        return abs(spike.height) < SMALL * self.own.reach_at(spike.into)

    def is_on_envelope(self, spike: _Spike) -> bool:
        """Step 3: return whether either channel is on new ground there. A judder inside a loop changes nothing."""
        readings = np.arange(spike.into + 1, spike.out + 2)
        before = np.full(len(readings), spike.into)
        return bool(self.own.is_new(readings[:-1], before[:-1]).any() or self.partner.is_new(readings, before).all())

    def partner_leapt(self, spike: _Spike) -> bool:
        """Step 4: return whether the partner leapt too: out and back with it, or once, as at a fracture."""
        echo = _leaps(self.partner, np.arange(spike.into, spike.out + 1))
        own_share = min(abs(spike.height) / self.own.reach_at(spike.into), 1)
        in_step = own_share * self.partner.reach_at(spike.into)
        one_way = np.abs(echo).max()
        both_ways = min(echo.max(), -echo.min())
        roughness = _roughness(self.partner, self.own, np.array([spike.into, spike.out])).max()
        fractured = one_way > max(IN_PROPORTION * in_step, SUDDEN * roughness)
        if self.is_beyond(spike, WILD):  # a lurch at a fracture may go so far. One fault in both channels comes back
            return bool(fractured and both_ways < UNDONE * one_way and not self.is_beyond(spike, LURCH))
        return bool(fractured or both_ways > 2 * roughness)

    def is_at_turn(self, spike: _Spike) -> bool:
        """Step 5: return whether the partner turns there, the same way, as at a cycle's peak."""
        direction = np.sign(spike.height) * self.polarity
        moves = self.partner.moves_near(np.array([spike.into]), np.array([spike.out]), LULL)[0]
        before = self.partner.x[moves[LULL - 1]]
        after = self.partner.x[moves[-1] + 1]
        furthest = (direction * self.partner.x[spike.into : spike.out + 2]).max()
        return bool(furthest > max(direction * before, direction * after))

    def is_broad(self, spike: _Spike) -> bool:
        """Step 5: return whether it has many readings, and at least one flank with readings on it."""
        first, stop = np.searchsorted(self.at, [spike.into, spike.out + 1])
        large = np.count_nonzero(self.sizes[first:stop] > ABRUPT * abs(spike.height))
        return bool(spike.out - spike.into > LULL and large < 2)

    def has_precedent(self, spike: _Spike, others: Ints) -> bool:
        """Step 5: return whether the channel leaps about as far in `others`, allowing for their larger cycles."""
        first, stop = np.searchsorted(self.at, [spike.into, spike.out + 1])
        others = others[(others < first) | (others >= stop)]
        scaled = self.sizes[others] * np.minimum(self.reaches[first] / self.reaches[others], 1)
        return bool(np.count_nonzero(UNHEARD_OF * scaled > self.sizes[first:stop].max()) >= PRECEDENTS)


def _search(own: Signal, partner: Signal, share: float, floor: float) -> _Search:
    """Step 1: find the leaps of over `share` of the reach so far."""
    at = np.flatnonzero(np.abs(own.steps) > floor / 2)
    leaps = _leaps(own, at, _lateness(partner, at))
    is_leap = np.abs(leaps) > np.maximum(floor, share * own.reach(at))
    return _Search(own, partner, floor, at[is_leap], leaps[is_leap])


def is_wild_end(signal: Signal, reading: int) -> bool:
    """Return whether the first or the last reading is wild. With one neighbour, nothing smaller can be told."""
    if len(signal.x) < 2 * NEAR or not _is_beyond(signal, signal.x[[reading]], WILD)[0]:
        return False
    step = np.array([min(reading, len(signal.steps) - 1)])
    return bool(abs(signal.steps[step[0]]) > SUDDEN * signal.pace(step, step)[0] + NOISE_SD * signal.noise)


def find_spikes(own: Signal, partner: Signal, share: float, least: float = 0.0) -> Mask:
    """Return the wild readings. They are off by over `share` of the channel's reach so far, and by over `least`."""
    found = np.zeros(len(own.x), bool)
    if len(own.x) < 2 * NEAR or not own.span:
        return found
    floor = max(min(NOISE_SD * own.noise, own.span / 2), share * LEAST_REACH * own.span, least)
    if own.largest_step < floor / 2:
        return found
    search = _search(own, partner, share, floor)
    doubtful = []
    for spike in search.candidates() if len(search.at) > 1 else []:
        is_small = search.is_small(spike)
        if is_small and not search.is_on_envelope(spike):
            continue
        if search.partner_leapt(spike):
            continue
        is_at_turn = search.is_at_turn(spike)
        if is_at_turn and search.is_broad(spike) and not search.is_beyond(spike, WILD):
            continue
        if is_at_turn or (is_small and not search.is_beyond(spike, 0)):
            doubtful.append(spike)
        else:
            found[spike.readings] = True
    unexplained = np.flatnonzero(~(found[search.at] | found[search.at + 1]))
    for spike in doubtful:
        found[spike.readings] = not search.has_precedent(spike, unexplained)
    for reading, step in ((0, 0), (len(own.x) - 1, -1)):
        is_alone = abs(partner.steps[step]) < SMALL * partner.span
        is_zero_row = own.x[reading] == 0 and partner.x[reading] == 0
        found[reading] = is_alone and not is_zero_row and is_wild_end(own, reading)
    return found

"""Judges whether a channel that stands still should have moved, by how it answered to its partner before.

A load's partner is the main displacement, and every other gauge's partner is the load.
"""

from dataclasses import dataclass, replace

import numpy as np

from kabelab.arrays import Floats
from kabelab.methods.signals.noise import noise_sd
from kabelab.methods.signals.signal import NOISE_SD, PLENTY, Signal
from kabelab.methods.signals.stillness import LEAST_STILL, Still, quiet_end, shortest_still, still_stretches

PUSHED = 0.02  # of the displacement's reach: a held ram creeps by less
LOADED = 0.1  # of the load's reach: a load that is held wavers by less
# Of a load. What a gauge did between here and that load shows what it should do under it again. A gauge that may
# come to rest against a stop is judged by the last part only.
SEATED, LATEST = 0.3, 0.7
MISSED = 5  # bands: a channel that should have moved this far, and did not, has stopped
MISSED_AND_RESUMED = 2 * MISSED  # the same for a gauge that then goes on by itself, as after a stiff unloading
SLACK = 0.9  # of the reach: short of this, a worn specimen may slide with no load
WHOLE_CYCLE = 0.7  # of the partner's range so far
CARRIED = 0.3  # of the peak: a side that never took this much is one where the ram only backs away
FAILED = 0.8  # of the peak, as in the rating
INSTANT = 0.01  # of the reach: the travel in which an amplifier's filter lets a lost signal die away
NO_LOAD = 0.03  # of the peak
RESIDUAL = 0.2  # of the load before a drop: a lost signal settles below this, give or take the amplifier's offset
SAME_NOISE = 2  # times: a cell that is still connected keeps its noise within this
LONG_TRAVEL = 0.15  # of the span: more than a gauge wavers, or a broad peak stays level for
HANDLING = 5  # readings that a gauge may give while it is moved by hand
LEAST_END = 3  # readings with no load: a machine that stops at a fracture writes one or two
DYING = 0.98  # of its distance from the still level: a load within this had not begun to die away


@dataclass(frozen=True)
class Push:
    """The partner's largest move away from its zero during a stretch, on one side. All are magnitudes."""

    outward: Floats  # the partner before the stretch, turned so that this side is positive
    low: float
    high: float
    reach: float  # the furthest that it had been before


def _stride(signal: Signal) -> int:
    """Return the step between kept readings, so that at most PLENTY remain."""
    return len(signal.x) // PLENTY + 1


def _thinned(signal: Signal) -> Signal:
    """Evenly spaced readings of a very dense record, so that judging it takes no longer than any other."""
    return signal if _stride(signal) == 1 else Signal(signal.x[:: _stride(signal)].copy())


def _in_full(still: Still, signal: Signal) -> Still:
    """Convert a stretch of the thinned record to readings of the whole, with the unseen readings at its ends."""
    stride = _stride(signal)
    return replace(still, start=(still.start - 1) * stride + 1, stop=min(still.stop * stride, len(signal.x)))


def _pushes(partner: Floats, still: Still, least: float, noise: float) -> list[Push]:
    """Return the partner's moves outward, of at least `least` of its reach."""
    pushes = []
    for sign in (1, -1):
        during = np.maximum(sign * partner[still.start : still.stop], 0)
        gain = during - np.minimum.accumulate(during)
        top = int(gain.argmax())
        if gain[top] <= NOISE_SD * noise:
            continue
        outward = sign * partner[: still.start]
        reach = float(outward.max())
        if reach > NOISE_SD * noise and gain[top] > least * reach:
            pushes.append(Push(outward, float(during[top] - gain[top]), float(during[top]), reach))
    return pushes


def _expected(channel: Floats, push: Push, band: float, since: float) -> float:
    """How far the channel should have moved in a push, from what it did on the way to the partner's furthest point."""
    top = int(push.outward.argmax())
    low = since * min(push.high, push.reach)
    below = np.flatnonzero(push.outward[:top] <= low)
    first = int(below[-1]) if len(below) else 0
    above = np.flatnonzero(push.outward[first : top + 1] > push.high)
    last = max(first + int(above[0]) - 1, first) if len(above) else top
    moved = abs(float(channel[last] - channel[first]))
    covered = float(push.outward[last] - push.outward[first])
    if moved <= band or covered <= 0:
        return 0.0
    return moved * (push.high - push.low) / covered


def _back_and_forth(partner: Floats) -> float:
    """Return the longest move that the partner made in both directions."""
    forth = partner - np.minimum.accumulate(partner)
    back = np.maximum.accumulate(partner) - partner
    return float(min(forth.max(), back.max()))


def _resumes_gently(gauge: Floats, still: Still) -> bool:
    """Whether a gauge goes on after a stretch without the leap by which one that was stuck catches up."""
    after = gauge[still.stop : still.stop + HANDLING]
    return bool(len(after) and np.abs(after - still.level).max() < MISSED * still.band)


def stopped_gauge(gauge: Signal, load: Signal, may_rest: bool, least: float = 0.0) -> Still | None:
    """Return the first stretch in which a gauge stood still under loads that had moved it before.

    With `may_rest` it may wait for part of a cycle, as a sill does until it slides back. A movement under `least`
    cannot matter.
    """
    since = LATEST if may_rest else SEATED
    whole, gauge, load = gauge, _thinned(gauge), _thinned(load)
    for still in filter(None, [*still_stretches(gauge), quiet_end(gauge)]):
        if still.start == 0 or not _is_driven(load.x[still.start : still.stop]):
            continue
        if may_rest and still.stop < len(gauge.x):
            cycle = _back_and_forth(load.x[still.start : still.stop])
            if cycle < WHOLE_CYCLE * np.ptp(load.x[: still.start]):
                continue
        missed = MISSED_AND_RESUMED if _resumes_gently(gauge.x, still) else MISSED
        for push in _pushes(load.x, still, LOADED, load.noise):
            if _expected(gauge.x, push, still.band, since) > max(missed * still.band, least):
                return _in_full(still, whole)
    return None


def _with_its_fall(load: Floats, travel: Floats, still: Still) -> Still:
    """Move the stretch's start back over the readings in which the signal died away."""
    before = travel[: still.start]
    far = np.flatnonzero(np.abs(before - travel[still.start]) > INSTANT * np.abs(before).max())
    first = int(far[-1]) if len(far) else 0
    off = np.abs(load[first : still.start] - still.level)
    last_sound = first + int(np.flatnonzero(off >= DYING * off.max() - still.band)[-1])
    return replace(still, start=last_sound + 1)


def _had_failed(load: Floats, travel: Floats) -> bool:
    """Whether the load had fallen to 0.8 of its peak where the specimen went furthest."""
    furthest = int(np.abs(travel).argmax())
    outward = np.sign(travel[furthest]) * travel
    carried = np.abs(load)
    is_on_new_ground = outward[-1] >= (1 - INSTANT) * outward[furthest]
    # At an earlier turning point, the load may have begun to fall before the gauge came back.
    outermost = 1 - INSTANT if is_on_new_ground else SLACK
    at_the_end = carried[outward >= outermost * outward[furthest]].max()
    return bool(at_the_end < FAILED * carried[outward > 0].max())


def _is_residual(load: Floats, still: Still) -> bool:
    """Whether a load that fell and stayed level is what a broken specimen still carries, by friction."""
    last = load[still.start - 1]
    if not RESIDUAL * last**2 < still.level * last < FAILED * last**2:
        return False
    live = noise_sd(load[: still.start])
    now = noise_sd(load[still.start : still.stop])
    return live / SAME_NOISE <= now <= live * SAME_NOISE


def _levels_off_at_once(load: Floats, travel: Floats, still: Still) -> bool:
    """Whether a long level stretch begins with a sharp corner. A real plateau is approached gently."""
    length = float(np.ptp(travel[still.start : still.stop]))
    is_on_new_ground = abs(travel[still.start]) > SLACK * np.abs(travel[: still.start]).max()
    if length < LONG_TRAVEL * np.ptp(travel) or not is_on_new_ground:
        return False  # a wall that rocks levels off at once in every cycle
    far = np.flatnonzero(np.abs(travel[: still.start] - travel[still.start]) > length / 4)
    first = int(far[-1]) if len(far) else 0
    return bool(np.ptp(load[first : still.start]) > MISSED * still.band)


def _is_driven(during: Floats) -> bool:
    """Whether a channel went through its range bit by bit, unlike a wild reading or a gauge in the hand."""
    middle = (during.max() + during.min()) / 2
    return bool(np.count_nonzero(np.abs(during - middle) < 0.4 * np.ptp(during)) > HANDLING)


def _is_lost(load: Floats, travel: Floats, travel_noise: float, still: Still) -> bool:
    """Whether a still load cannot be taken for the specimen's."""
    before = load[: still.start]
    during = travel[still.start : still.stop]
    peak = float(np.abs(before).max())
    if peak < MISSED * still.band or not _is_driven(during):
        return False
    is_to_the_end = still.stop == len(load)
    step = max(LOADED * peak, MISSED * still.band)
    # A signal that is lost for a while comes back as suddenly as it went.
    has_stepped = bool(np.all(np.abs(np.r_[before[-1], load[still.stop : still.stop + 1]] - still.level) > step))
    far_enough = SLACK if is_to_the_end or has_stepped else 1
    is_tested = any(
        push.high > far_enough * push.reach and np.abs(before[push.outward > push.reach / 2]).max() > CARRIED * peak
        for push in _pushes(travel, still, PUSHED, travel_noise)
    )
    if not is_tested:
        return False
    span = np.ptp(travel[: still.stop])
    has_turned = _back_and_forth(during) > LONG_TRAVEL * span
    if has_turned and np.ptp(during) > WHOLE_CYCLE * span:
        return True  # even a broken specimen's friction turns round with the ram
    if _had_failed(before, travel[: still.start]):
        return False
    if has_stepped:
        return bool(has_turned) or not _is_residual(load, still)
    return is_to_the_end and (abs(still.level) < NO_LOAD * peak or _levels_off_at_once(load, travel, still))


def _short_end(load: Floats, travel: Floats) -> Still | None:
    """The last few readings, if the load vanished at its height and the test was stopped too soon to show more."""
    band = NO_LOAD * float(np.abs(load).max())
    last = load[-2 * shortest_still(len(load)) :]
    count = int(np.argmax(np.abs(last[::-1]) > band))
    if count < LEAST_END or len(load) - count < LEAST_STILL:
        return None
    end = _with_its_fall(load, travel, Still(len(load) - count, len(load), 0.0, band))
    was_loaded = abs(load[end.start - 1]) > FAILED * np.abs(load).max()
    went_on = np.abs(travel[end.start :]).max() > np.abs(travel[: end.start]).max()
    return end if was_loaded and went_on else None


def _dead_end(load: Signal, travel: Floats, travel_noise: float) -> Still | None:
    """The record's end, if the load of a sound specimen fell at once to about nothing, and hardly moved again."""
    end = quiet_end(load)
    if end is None or abs(end.level) > LOADED * load.size:
        return None
    end = _with_its_fall(load.x, travel, end)
    has_fallen = abs(load.x[end.start - 1] - end.level) > MISSED * end.band
    if not has_fallen or _had_failed(load.x[: end.start], travel[: end.start]):
        return None
    return end if _is_lost(load.x, travel, travel_noise, end) else None


def _lost_stretches(load: Signal, movement: Signal) -> list[Still]:
    travel = movement.x - movement.x[0]
    found = []
    for still in still_stretches(load):
        if still.start < LEAST_STILL or np.ptp(travel[still.start : still.stop]) <= NOISE_SD * movement.noise:
            continue
        whole = _with_its_fall(load.x, travel, still)
        if _is_lost(load.x, travel, movement.noise, whole):
            found.append(whole)
    if not found and (end := _short_end(load.x, travel) or _dead_end(load, travel, movement.noise)):
        return [end]
    return found


def lost_load(load: Signal, movement: Signal) -> list[Still]:
    """Return the stretches in which the load gave only noise, though the specimen was pushed as far as ever."""
    found = _lost_stretches(_thinned(load), _thinned(movement))
    return [_in_full(still, load) for still in found]

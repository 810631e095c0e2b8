"""Checks that the channels meet at a seam: a pause in the log, or the place where one file ends and the next begins."""

from dataclasses import dataclass

import numpy as np

from kabelab.arrays import Floats
from kabelab.methods.signals.offsets import load_reversals
from kabelab.methods.signals.signal import BRISK, NEIGHBOURS, NOISE_SD, Signal, around
from kabelab.methods.signals.steps import LEAST_OF_SPAN, LEAST_STEP, is_backward, polarity, step_at

CLOCK_GAP = 1.8  # times the intervals around it: a reading may have been missed
PAUSE = 10  # times those intervals: the logger was stopped
APART_PACES = 3  # usual steps: channels further apart than this do not meet
RELAXATION = 0.2  # of its load: what a specimen may lose while it is held still
TARE = 0.02  # of the peak: a smaller step in the load changes no result
LONG_GAP = 0.15  # of the reach so far: so much unseen travel may hold a turn of the curve
MISSING_LEVEL = 2.2  # protocols at most double from one amplitude to the next
RESTARTED = 0.5  # of the largest amplitude so far: no protocol falls back so far for good


def intervals(time_s: Floats) -> Floats:
    """Return each interval of the clock divided by the usual one near it. A clock that goes back gives infinity."""
    steps = np.diff(time_s)
    ratios = np.ones(len(steps))
    if steps.max() <= CLOCK_GAP * steps.min():
        return ratios  # a regular clock, as most are
    steps[np.isnan(steps)] = 0
    ticks = steps[steps > 0]
    if len(ticks) > 2:
        tick = ticks.min()  # a clock in whole seconds stands still between its ticks
        padded = np.r_[steps[1], steps, steps[-2]]
        long = np.flatnonzero(steps > CLOCK_GAP * np.maximum(np.minimum(padded[:-2], padded[2:]), tick))
        usual = np.quantile(around(steps, long, long, NEIGHBOURS), BRISK, axis=1)
        ratios[long] = steps[long] / np.maximum(usual, tick)
    ratios[steps < 0] = np.inf
    return ratios


def _is_apart(signal: Signal, at: int, least: float) -> bool:
    step = step_at(signal, at, at)
    return step.paces > APART_PACES and abs(step.size) > max(least, NOISE_SD * signal.noise)


def gauge_is_apart(gauge: Signal, at: int, least: float = 0.0) -> bool:
    """Whether a displacement steps at the seam after the reading `at`."""
    return _is_apart(gauge, at, max(LEAST_STEP * gauge.reach_at(at), LEAST_OF_SPAN * gauge.span, least))


def load_is_apart(load: Signal, at: int) -> bool:
    """Whether the load steps at that seam by more than relaxation."""
    relaxes = load.steps[at] * load.x[at] < 0
    return _is_apart(load, at, TARE * load.size + (RELAXATION * abs(load.x[at]) if relaxes else 0))


def starts_from_zero(gauge: Signal, load: Signal, at: int) -> bool:
    """Whether both channels resume at exactly zero, from somewhere else. That shows even between sparse readings."""
    was_away = abs(load.x[at]) > TARE * load.size or abs(gauge.x[at]) > LEAST_STEP * gauge.span
    return bool(was_away and load.x[at + 1] == 0 and gauge.x[at + 1] == 0)


def load_follows(gauge: Signal, load: Signal, at: int) -> bool:
    """Whether load and displacement moved the same way across a seam, as when a wall is unloaded for the night."""
    has_moved = abs(gauge.steps[at]) > max(NOISE_SD * gauge.noise, LEAST_STEP * gauge.reach_at(at) / 2)
    return bool(has_moved and load.steps[at] * gauge.steps[at] * polarity(gauge, load) > 0)


def went_on(gauge: Signal, load: Signal, at: int) -> bool:
    """Whether the test only went on a little way while the logger was not looking."""
    step = step_at(gauge, at, at)
    if abs(step.size) > LONG_GAP * gauge.reach_at(at) or is_backward(gauge, step):
        return False
    return load_follows(gauge, load, at) or not load_is_apart(load, at)


@dataclass(frozen=True)
class Leap:
    """The amplitudes before and after a seam, where no protocol would go from one to the other."""

    before: float
    after: float


def amplitude_leap(gauge: Signal, load: Signal, at: int) -> Leap | None:
    """Return the amplitudes on both sides of a seam if the later is far larger or smaller, else None.

    Files that are cut between cycles meet at zero even with one missing or out of order, so only their cycles can tell.
    """
    edges = np.r_[0, load_reversals(load)]
    lowest = np.minimum.reduceat(gauge.x, edges)
    highest = np.maximum.reduceat(gauge.x, edges)
    reach = np.maximum(highest - gauge.x[0], gauge.x[0] - lowest)
    seam = int(np.searchsorted(edges, at, side="right"))
    earlier, later = reach[: seam - 1], reach[seam:]
    if len(earlier) < 2 or len(later) < 3:
        return None  # a last push may start anywhere
    before = float(earlier.max())
    if later[:2].min() > MISSING_LEVEL * before:
        return Leap(before, float(later[:2].min()))
    if later[:3].max() < RESTARTED * before:
        return Leap(before, float(later[:3].max()))
    return None

"""Finds sudden steps in a displacement, and measures what the other channels did at that moment."""

from dataclasses import dataclass

import numpy as np

from kabelab.arrays import Floats
from kabelab.methods.signals.signal import NOISE_SD, Signal

LEAST_READINGS = 24  # fewer show no usual pace
LEAST_STEP = 0.02  # of the channel's reach so far: a smaller offset changes no result
LEAST_OF_SPAN = 0.003  # a ram's first jerk is smaller, and no gauge is re-seated by so little
OUTRUNS = 1.5  # times the pace: a step that is worth a look
HANDLING = 5  # readings: steps this close together are one event, as when a gauge is lifted and put down
LURCH_PACES = 10  # no actuator lurches by more usual steps
MOST_STEPS = 200  # the largest are judged; a channel with more is beyond repair
FELT_PACES = 3  # times its own pace, or
FELT = 0.015  # this share of its reach so far, whichever is more: another channel felt the step
TRAVEL = 0.01  # of the span: the movement that shows which way a gauge is going
SAMPLES = 2000  # enough to show which way a gauge moves with the load


@dataclass(frozen=True)
class Step:
    """The steps `first` to `last` of a channel, which took it `size` further than its pace explains."""

    first: int
    last: int
    size: float
    pace: float  # the usual step there

    @property
    def paces(self) -> float:
        """Its speed over the usual speed there, which is the same however many readings it took."""
        return abs(self.size) / (self.pace * (self.last - self.first + 1))


def step_at(signal: Signal, first: int, last: int) -> Step:
    """Measure the steps `first` to `last` of a channel as one `Step`."""
    firsts, lasts = np.array([first]), np.array([last])
    size = float(signal.surplus(firsts, lasts)[0])
    pace = float(signal.pace(firsts, lasts)[0])
    return Step(first, last, size, max(pace, signal.noise, 1e-300))


def find_steps(gauge: Signal, least: float = 0.0) -> list[Step]:
    """Return a gauge's sudden steps that are larger than `least`, in the record's order."""
    if len(gauge.x) < LEAST_READINGS:
        return []
    floor = max(NOISE_SD * gauge.noise, LEAST_OF_SPAN * gauge.span, least)
    if gauge.largest_step < floor / 2:
        return []
    at = np.flatnonzero(np.abs(gauge.steps) > floor / 2)
    at = at[np.abs(gauge.surplus(at, at)) > np.maximum(floor, LEAST_STEP * gauge.reach(at)) / 2]
    at = at[np.abs(gauge.surplus(at, at)) > OUTRUNS * gauge.pace(at, at)]
    if not len(at):
        return []
    events = np.split(at, np.flatnonzero(np.diff(at) > HANDLING) + 1)
    events.sort(key=lambda event: -np.abs(gauge.steps[event]).max())
    steps = []
    for event in events[:MOST_STEPS]:
        sizes = np.abs(gauge.surplus(event, event))
        lurch = min(sizes.max() / 5, LURCH_PACES * gauge.pace(event[:1], event[-1:])[0] or np.inf)
        main = event[sizes > lurch]  # an ordinary lurch may lie beside a large step
        leaps = main[np.abs(gauge.steps[main]) > OUTRUNS * gauge.pace(main, main)]  # a turn beside it is no leap
        if len(leaps):
            main = leaps
        step = step_at(gauge, int(main[0]), int(main[-1]))
        if abs(step.size) > max(floor, LEAST_STEP * gauge.reach_at(step.first)) and step.paces > OUTRUNS:
            steps.append(step)
    return sorted(steps, key=lambda step: step.first)


def felt_by(other: Signal, step: Step) -> float:
    """Return the sudden change in another channel during a step, or zero if that channel went on as it was."""
    own = step_at(other, step.first, step.last)
    notable = abs(own.size) > max(FELT * other.reach_at(step.first), NOISE_SD / 2 * other.noise)
    return own.size if notable and own.paces > FELT_PACES else 0.0


def polarity(gauge: Signal, load: Signal) -> int:
    """Return 1 if the gauge's reading rises with the load, and -1 if it falls."""
    stride = len(load.x) // SAMPLES + 1
    agreement = np.sign(np.diff(gauge.x[::stride])) @ np.diff(load.x[::stride])
    return 1 if agreement >= 0 else -1


def first_moved(x: Floats, distance: float) -> int | None:
    """Return the first reading that is `distance` away from the first one."""
    searched = 64  # grows, so that a long record is not searched to its end for each step
    while True:
        moved = np.flatnonzero(np.abs(x[:searched] - x[0]) >= distance)
        if len(moved):
            return int(moved[0])
        if searched >= len(x):
            return None
        searched *= 8


def is_backward(gauge: Signal, step: Step) -> bool:
    """Whether the gauge travelled against the step both before and after it."""
    distance = max(TRAVEL * gauge.span, NOISE_SD * gauge.noise)
    earlier = gauge.x[step.first :: -1]
    later = gauge.x[step.last + 1 :]
    came_from = first_moved(earlier, distance)
    went_to = first_moved(later, distance)
    if came_from is None or went_to is None:
        return False
    before = earlier[0] - earlier[came_from]
    after = later[went_to] - later[0]
    return bool(before * step.size < 0 and after * step.size < 0)

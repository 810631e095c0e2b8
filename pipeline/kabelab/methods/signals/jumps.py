"""Finds the steps in a displacement that come from a re-seated gauge.

A step is taken out only on evidence; see docs/signals.md.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property

import numpy as np

from kabelab.arrays import Mask
from kabelab.methods.signals.offsets import Centres, Offset, centres_of
from kabelab.methods.signals.signal import NOISE_SD, Signal
from kabelab.methods.signals.steps import (
    HANDLING,
    Step,
    felt_by,
    find_steps,
    first_moved,
    is_backward,
    polarity,
    step_at,
)

RIVAL = 0.5  # another step of this share of the size would spoil the evidence of the cycles beyond it
SAME = 0.4  # two steps that differ by less than this share are of one size
MISSED_PACES = 2.5  # a step forward of fewer usual steps may be a reading or two that were missed
CLEAR_PACES = 5  # where the cycles do not speak, a step must be this many usual steps
ELASTIC = 0.5  # going back by a share of its travel, a specimen sheds at least this much of that share of its load
LONG = 0.1  # of the span: no specimen slips so far between two readings and keeps its load
SHORT = 0.03  # of the span: a shorter step forward is a slip, or an actuator starting again
SLOPE_OVER = 0.05  # of the span: the travel over which the curve's slope is taken
SHELF = 4  # the curve on both sides predicts this many times the change of load that there was
UNLOADED = 0.1  # of the peak: below this, a specimen has failed or is let go
UNAIDED = 5  # times the least step: what a secondary gauge must step by where the cycles do not speak


class Verdict(Enum):
    """What a step is judged to be: a certain re-seating, or a possible one."""

    RESEATED = "reseated"
    DOUBTED = "doubted"


@dataclass(frozen=True)
class Jump:
    """A step in a gauge, with the verdict on it."""

    step: Step
    verdict: Verdict


@dataclass(frozen=True)
class Watch:
    """Whether the logger recorded without a break, for each step from one reading to the next."""

    unbroken: Mask  # no row is missing
    timed: Mask  # and the clock shows that no reading was missed


@dataclass(frozen=True, eq=False)
class _Witnesses:
    """The evidence for and against the steps in one gauge: the load, the other gauges, the cycles and the clock."""

    gauge: Signal
    load: Signal
    others: Sequence[Signal]
    steps: list[Step]
    watch: Watch
    least: float

    @cached_property
    def centres(self) -> Centres:
        return centres_of(self.gauge, self.load)

    @cached_property
    def polarity(self) -> int:
        return polarity(self.gauge, self.load)

    def rivals(self, step: Step) -> list[Step]:
        """Return the other steps that are large enough to spoil the evidence about this one."""
        return [each for each in self.steps if each is not step and abs(each.size) > RIVAL * abs(step.size)]

    def offset(self, step: Step) -> Offset:
        """Return whether later cycles are offset by the step.

        The cycles up to the next large step are asked first, since those beyond it may show that step instead.
        """
        end = len(self.gauge.x)
        rivals = [each for each in self.rivals(step) if each.paces > CLEAR_PACES]
        since = max((each.last + 1 for each in rivals if each.last < step.first), default=0)
        until = min((each.first for each in rivals if each.first > step.last), default=end)
        near = self.centres.offset(step.first, step.last, step.size, since, until)
        if near is not Offset.UNKNOWN or (self.is_undone(step) and step.paces > CLEAR_PACES):
            return near
        return self.centres.offset(step.first, step.last, step.size, 0, end)

    def is_undone(self, step: Step) -> bool:
        """Whether the step just before or after this one takes it back."""
        before = [each for each in self.rivals(step) if each.last < step.first][-1:]
        after = [each for each in self.rivals(step) if each.first > step.last][:1]
        return any(abs(each.size + step.size) < SAME * abs(step.size) for each in before + after)

    def is_crack(self, step: Step, change: float) -> bool:
        """Whether the specimen lurched the way it was pushed, and the load fell."""
        load = self.load.x[step.first]
        return bool(change * load < 0 and step.size * self.polarity * load > 0)

    def _breaks_next(self, step: Step) -> bool:
        """Return whether the load fell with the gauge's next move, however long the logger ran on before that."""
        _before, move = self.gauge.moves_near(np.array([step.first]), np.array([step.last]), 1)[0]
        return move > step.last and self.is_crack(step, felt_by(self.load, step_at(self.gauge, move, move)))

    def load_explains(self, step: Step, change: float) -> bool:
        """Whether the load changed enough for the specimen to have made the step. Relaxation in a pause does not."""
        load_share = abs(change) / self.load.reach_at(step.first)
        travel_share = min(abs(step.size) / self.gauge.reach_at(step.first), 1)
        return bool(load_share > ELASTIC * travel_share)

    def _slope(self, start: int, direction: int, distance: float) -> float:
        """Return the load's change for each unit of travel, on one side of a step."""
        gauge = self.gauge.x[start::direction]
        end = first_moved(gauge, distance)
        if end is None:
            return 0.0
        load = self.load.x[start::direction]
        return float((load[end] - load[0]) / (gauge[end] - gauge[0]))

    def is_shelf(self, step: Step) -> bool:
        """Whether the curve slopes alike on both sides, so that real travel would have changed the load."""
        distance = min(abs(step.size), SLOPE_OVER * self.gauge.span)
        before = self._slope(step.first, -1, distance)
        after = self._slope(step.last + 1, 1, distance)
        predicted = min(abs(before), abs(after)) * abs(step.size)
        seen = abs(step_at(self.load, step.first, step.last).size)
        return before * after > 0 and predicted > max(SHELF * seen, NOISE_SD * self.load.noise)

    def _is_taken_off(self, step: Step) -> bool:
        """Whether the test is over: the gauge lands within its range, and no loading follows."""
        landing = self.gauge.x[step.last + 1 :]
        low, high = self.gauge.bounds
        is_unloaded = np.abs(self.load.x[step.last + 1 :]).max() < UNLOADED * self.load.size
        return bool((len(landing) <= HANDLING or is_unloaded) and low <= landing[0] <= high)

    def _without_cycles(self, step: Step) -> Verdict | None:
        """Judge a step on which the cycles give no evidence, as in a single push.

        Only what a specimen cannot do then counts: going back under load, or leaping without a crack.
        """
        if step.paces < CLEAR_PACES or abs(step.size) < UNAIDED * self.least or self._is_taken_off(step):
            return None
        if any(step_at(other, step.first, step.last).pace > abs(step.size) for other in self.others):
            return None  # the same step would not show in that gauge, so the two may have slipped together
        during = slice(step.first, step.last + 1)
        share = abs(step.size) / self.gauge.span
        is_clean = self.watch.unbroken[during].all() and step.last - step.first <= HANDLING
        is_certain = is_clean and not self.is_undone(step)
        if is_backward(self.gauge, step):
            return Verdict.RESEATED if is_certain else Verdict.DOUBTED if share > SHORT else None
        if self._breaks_next(step):
            return None
        none_missed = self.watch.timed[during].all() or self.is_shelf(step)
        if share > LONG:
            return Verdict.RESEATED if is_certain and none_missed else Verdict.DOUBTED
        return Verdict.DOUBTED if none_missed and share > SHORT else None

    def _is_accompanied(self, step: Step, change: float) -> bool:
        """Whether the load, or another gauge, moved in proportion."""
        share = min(abs(step.size) / self.gauge.span, LONG)
        moved = (abs(felt_by(other, step)) / other.span for other in self.others)
        return self.load_explains(step, change) or any(each > ELASTIC * share for each in moved)

    def _slipped_together(self, step: Step) -> bool:
        """Whether another gauge made a step of the same size, as when a sill slips and takes the top with it."""
        sizes = (step_at(other, step.first, step.last).size for other in self.others)
        return any(abs(abs(size / step.size) - 1) < SAME for size in sizes)

    def judge(self, step: Step) -> Verdict | None:
        """Return the verdict on a step, or None where it is the specimen's own or the actuator's."""
        backward = is_backward(self.gauge, step)
        if step.paces < MISSED_PACES and not backward:
            return None
        offset = self.offset(step)
        if offset is Offset.NONE or self._slipped_together(step):
            return None
        change = felt_by(self.load, step)
        if self.is_crack(step, change):
            return None
        is_accompanied = self._is_accompanied(step, change)
        if offset is Offset.LASTING:
            return Verdict.DOUBTED if is_accompanied else Verdict.RESEATED
        if is_accompanied or (change and not backward and abs(step.size) < LONG * self.gauge.span):
            return None
        return self._without_cycles(step)


def find_jumps(gauge: Signal, load: Signal, others: Sequence[Signal], watch: Watch, least: float = 0.0) -> list[Jump]:
    """The steps that are, or may be, a re-seating. `others` are the other displacements; steps under `least` pass."""
    witnesses = _Witnesses(gauge, load, others, find_steps(gauge, least), watch, least)
    verdicts = [(step, witnesses.judge(step)) for step in witnesses.steps]
    return [Jump(step, verdict) for step, verdict in verdicts if verdict]

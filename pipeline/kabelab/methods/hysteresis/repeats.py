"""Finds the cycles that repeat an amplitude, and how much strength a specimen loses in them."""

from collections.abc import Sequence
from dataclasses import dataclass

from kabelab.methods.hysteresis.cycles import Cycle
from kabelab.methods.hysteresis.tracing import REPEAT


@dataclass(frozen=True)
class RepeatedCycle:
    """A cycle, with the first cycle of its amplitude and its place among the repeats."""

    cycle: Cycle
    first: Cycle  # the last cycle that went further than all before it
    repeat: int | None  # 1 for that cycle itself. None for one that stayed short of it


@dataclass(frozen=True)
class StrengthLoss:
    """The load that a repeat lost at one peak, against the first cycle."""

    x: float  # signed
    percent: float  # of the first cycle's load


def _is_as_far(x: float, first: float) -> bool:
    """Whether two deformations are one amplitude, by the margin that the envelope uses."""
    return abs(first) / REPEAT < abs(x) < abs(first) * REPEAT


def repeated_cycles(cycles: Sequence[Cycle]) -> list[RepeatedCycle]:
    """Number each cycle among the repeats of its amplitude."""
    numbered = []
    first = None
    count = 0
    for cycle in cycles:
        if first is None or cycle.amplitude >= REPEAT * first.amplitude:
            first = cycle
            count = 0
        if _is_as_far(cycle.amplitude, first.amplitude):
            count += 1
            numbered.append(RepeatedCycle(cycle, first, count))
        else:
            numbered.append(RepeatedCycle(cycle, first, None))
    return numbered


def strength_losses(repeated: RepeatedCycle) -> list[StrengthLoss]:
    """Return the loss at each peak that repeats the first cycle's. A first cycle has none."""
    cycle = repeated.cycle
    first = repeated.first
    if cycle is first:
        return []
    losses = []
    if first.load_pos > 0 and _is_as_far(cycle.x_pos, first.x_pos):
        losses.append(StrengthLoss(first.x_pos, 100 * (1 - cycle.load_pos / first.load_pos)))
    if first.load_neg < 0 and _is_as_far(cycle.x_neg, first.x_neg):
        losses.append(StrengthLoss(first.x_neg, 100 * (1 - cycle.load_neg / first.load_neg)))
    return losses

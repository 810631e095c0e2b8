"""Finds the cycles that repeat an amplitude, and how much strength a wall loses in them."""

from collections.abc import Sequence
from dataclasses import dataclass

from kabelab.methods.hysteresis.tracing import REPEAT
from kabelab_schemas.results.wall import CycleRow


@dataclass(frozen=True)
class RepeatedCycle:
    """A cycle, with the first cycle of its amplitude and its place among the repeats."""

    row: CycleRow
    first: CycleRow  # the last cycle that went further than all before it
    repeat: int | None  # 1 for that cycle itself. None for one that stayed short of it


@dataclass(frozen=True)
class StrengthLoss:
    """The load that a repeat lost at one peak, against the first cycle."""

    drift_rad: float  # signed
    percent: float  # of the first cycle's load


def amplitude_rad(row: CycleRow) -> float:
    """Return half of a cycle's drift from peak to peak."""
    return (row.drift_pos_rad - row.drift_neg_rad) / 2


def _is_as_far(drift: float, first: float) -> bool:
    """Whether two drifts are one amplitude, by the margin that the envelope uses."""
    return abs(first) / REPEAT < abs(drift) < abs(first) * REPEAT


def repeated_cycles(rows: Sequence[CycleRow]) -> list[RepeatedCycle]:
    """Number each cycle among the repeats of its amplitude."""
    cycles = []
    first = None
    count = 0
    for row in rows:
        if first is None or amplitude_rad(row) >= REPEAT * amplitude_rad(first):
            first = row
            count = 0
        if _is_as_far(amplitude_rad(row), amplitude_rad(first)):
            count += 1
            cycles.append(RepeatedCycle(row, first, count))
        else:
            cycles.append(RepeatedCycle(row, first, None))
    return cycles


def strength_losses(cycle: RepeatedCycle) -> list[StrengthLoss]:
    """Return the loss at each peak that repeats the first cycle's. A first cycle has none."""
    row = cycle.row
    first = cycle.first
    if row is first:
        return []
    losses = []
    if first.load_pos_kn > 0 and _is_as_far(row.drift_pos_rad, first.drift_pos_rad):
        losses.append(StrengthLoss(first.drift_pos_rad, 100 * (1 - row.load_pos_kn / first.load_pos_kn)))
    if first.load_neg_kn < 0 and _is_as_far(row.drift_neg_rad, first.drift_neg_rad):
        losses.append(StrengthLoss(first.drift_neg_rad, 100 * (1 - row.load_neg_kn / first.load_neg_kn)))
    return losses

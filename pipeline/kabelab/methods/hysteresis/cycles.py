"""Splits a record into half cycles and cycles, and computes each cycle's energy and damping."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TypeVar

import numpy as np

from kabelab.arrays import Floats
from kabelab.methods.signals.noise import ENOUGH, noise_sd

Row = TypeVar("Row")
NOISE_BAND = 8  # standard deviations of its noise: x must pass zero by this much to have changed sides
ZIGZAG = 0.8  # of the readings: where the load turns with x this often, the turns are cycles and not noise
PEAK_ZONE = 0.95  # a peak is the largest load this near the furthest x, so that relaxation stays out
SHED = 0.8  # of a cycle's largest load: softening and relaxation take less than this within one cycle
FALSE_START = 0.3  # a first half cycle this small beside the next two only took up the rig's slack
CLOSED = 0.02  # of its reach: a last half cycle that comes back this near to zero is whole
ONE_WAY = 0.1  # of a cycle's reach: a smaller one on the other side only overshot zero
UNLOADED, RELOADED = 0.1, 0.2  # of the largest load so far, in a test that is loaded one way


@dataclass(frozen=True)
class HalfCycle:
    """The readings of one excursion to one side of zero. `reach` is its furthest x, as a magnitude."""

    sign: int
    start: int  # the first reading on this side of zero
    stop: int
    peak: int
    reach: float


@dataclass(frozen=True)
class Cycle:
    """One whole cycle: its readings, its two peaks, and the energy that it dissipated [kN × the unit of x].

    One that goes one way only has the origin for its other peak.
    """

    start: int
    stop: int
    x_pos: float
    x_neg: float
    load_pos: float
    load_neg: float
    energy: float

    @property
    def amplitude(self) -> float:
        """The mean of the two peaks' magnitudes, or that of the only peak."""
        way = self.x_pos - self.x_neg
        return way / 2 if self.x_pos and self.x_neg else way

    @property
    def secant(self) -> float:
        """The secant stiffness from peak to peak."""
        return (self.load_pos - self.load_neg) / (self.x_pos - self.x_neg)

    @property
    def h_eq(self) -> float | None:
        """The equivalent viscous damping ratio, h = energy / (2π W), where W = (P₊ x₊ + P₋ x₋) / 2."""
        stored = (self.load_pos * self.x_pos + self.load_neg * self.x_neg) / 2
        return self.energy / (2 * math.pi * stored) if stored > 0 else None


def cycle_rows(cycles: Sequence[Cycle], row: Callable[..., Row]) -> list[Row]:
    """Return a numbered table row for each cycle. `row` is the class of a wall's row, or of a joint's."""
    return [
        row(number, each.x_pos, each.x_neg, each.load_pos, each.load_neg, each.secant, each.energy, each.h_eq)
        for number, each in enumerate(cycles, 1)
    ]


def dead_band(x: Floats, load: Floats, least: float) -> float:
    """Return the least movement that is not noise, and at least `least`."""
    turns_together = np.diff(x[:ENOUGH], 2) * np.diff(load[:ENOUGH], 2) > 0
    if np.count_nonzero(turns_together) > ZIGZAG * len(turns_together):
        return least
    return max(least, NOISE_BAND * noise_sd(x))


def _half_cycle(x: Floats, load: Floats, sign: int, start: int, stop: int) -> HalfCycle:
    """Return the half cycle of these readings. Its peak is the largest load near its furthest x."""
    own_x = x[start:stop]
    furthest = own_x.max() if sign > 0 else own_x.min()
    is_near = own_x >= PEAK_ZONE * furthest if sign > 0 else own_x <= PEAK_ZONE * furthest
    near = start + np.flatnonzero(is_near)
    peak = near[(sign * load[near]).argmax()]
    return HalfCycle(sign, start, stop, int(peak), float(sign * furthest))


def _crossings(x: Floats, band: float) -> tuple[list[int], list[int]]:
    """Return the sign of each half cycle, and the reading at which each but the first begins."""
    side = (x > band).view(np.int8) - (x < -band).view(np.int8)
    changes = np.flatnonzero(side[1:] != side[:-1])
    ends = np.unique(np.r_[0, changes, changes + 1, len(side) - 1])
    outside = ends[side[ends] != 0]  # the first and last readings of each stay outside the band
    if not len(outside):
        return [], []
    turns = np.flatnonzero(np.diff(side[outside]))
    signs = side[outside[np.r_[0, turns + 1]]].tolist()
    crossings = []
    for sign, left, arrived in zip(signs, outside[turns], outside[turns + 1], strict=False):
        has_crossed = sign * x[left : arrived + 1] <= 0
        crossings.append(int(left + has_crossed.argmax()))
    return signs, crossings


def half_cycles(x: Floats, load: Floats, band: float) -> list[HalfCycle]:
    """Return the record, split wherever x crosses zero on its way from one side to the other."""
    signs, crossings = _crossings(x, band)
    spans = pairwise([0, *crossings, len(x)])
    halves = [_half_cycle(x, load, sign, *span) for sign, span in zip(signs, spans, strict=False)]
    if len(halves) > 2 and halves[0].reach < FALSE_START * min(half.reach for half in halves[1:3]):
        return halves[1:]
    return halves


def _from_zero(x: Floats, load: Floats, end: int, inner: int) -> float:
    """Return the integral from x = 0 to the reading `end`, along the line to its neighbour `inner`."""
    if x[end] == x[inner]:
        return 0.0
    at_zero = load[end] + (load[inner] - load[end]) * x[end] / (x[end] - x[inner])
    return float(x[end] * (load[end] + at_zero) / 2)


def _energy(x: Floats, load: Floats, start: int, stop: int) -> float:
    """Return the loop integral of P dx, cut between readings at the zero crossings before `start` and before `stop`."""
    loop = slice(max(start - 1, 0), stop + 1)
    loop_x = x[loop]
    loop_load = load[loop]
    # The trapezoid rule, multiplied out so that a long record needs no copies.
    crosswise = np.einsum("i,i", loop_x[1:], loop_load[:-1]) - np.einsum("i,i", loop_x[:-1], loop_load[1:])
    energy = (crosswise + loop_x[-1] * loop_load[-1] - loop_x[0] * loop_load[0]) / 2
    if start > 0:
        energy += _from_zero(loop_x, loop_load, 0, 1)
    if stop < len(x):
        energy -= _from_zero(loop_x, loop_load, -1, -2)
    return float(energy)


def _comes_back(x: Floats, half: HalfCycle, band: float) -> bool:
    nearest_to_zero = (half.sign * x[half.peak :]).min()
    return bool(nearest_to_zero <= max(band, CLOSED * half.reach))


def find_cycles(x: Floats, load: Floats, halves: list[HalfCycle], band: float) -> list[Cycle]:
    """Return each pair of half cycles that comes back to zero."""
    cycles = []
    for first, second in zip(halves[::2], halves[1::2], strict=False):
        if second is halves[-1] and not _comes_back(x, second, band):
            break
        positive, negative = (first, second) if first.sign > 0 else (second, first)
        cycle = Cycle(
            start=first.start,
            stop=second.stop,
            x_pos=float(x[positive.peak]),
            x_neg=float(x[negative.peak]),
            load_pos=float(load[positive.peak]),
            load_neg=float(load[negative.peak]),
            energy=_energy(x, load, first.start, second.stop),
        )
        cycles.append(cycle)
    return cycles


def goes_both_ways(cycles: Sequence[Cycle]) -> bool:
    """Whether any cycle was taken to both sides of zero on purpose."""
    return any(min(each.x_pos, -each.x_neg) > ONE_WAY * max(each.x_pos, -each.x_neg) for each in cycles)


def _unloaded_readings(x: Floats, load: Floats, band: float) -> list[int]:
    """Return where x is least between each two loadings. Both channels are positive under load.

    A load that falls while x goes on is a crack, and no unloading.
    """
    so_far = np.maximum.accumulate(load)
    is_loaded = load >= RELOADED * so_far
    is_under_way = so_far > UNLOADED * so_far[-1]  # before that the load is noise, or seating
    loaded = np.flatnonzero(is_loaded & is_under_way)
    troughs: list[int] = []
    for gap in np.flatnonzero(np.diff(loaded) > 1):
        between = slice(loaded[gap], loaded[gap + 1])
        trough = between.start + int(x[between].argmin())
        has_gone_back = x[troughs[-1] if troughs else 0 : trough + 1].max() - x[trough] > band
        if has_gone_back and load[between].min() <= UNLOADED * so_far[trough]:
            troughs.append(trough)
    return troughs


def one_way_cycles(x: Floats, load: Floats, band: float) -> list[Cycle]:
    """Return the cycles of a record that is loaded one way. Each ends with an unloading after which the test goes on."""
    sign = 1 if load.max() >= -load.min() else -1
    cycles = []
    for start, stop in pairwise([0, *_unloaded_readings(sign * x, sign * load, band)]):
        if (sign * x[start:stop]).max() <= band:
            continue
        peak = _half_cycle(x, load, sign, start, stop).peak
        x_neg, x_pos = sorted([0.0, float(x[peak])])
        load_neg, load_pos = sorted([0.0, float(load[peak])])
        energy = float(np.trapezoid(load[start : stop + 1], x[start : stop + 1]))
        cycles.append(Cycle(start, stop, x_pos, x_neg, load_pos, load_neg, energy))
    return cycles


def with_largest_loads(cycle: Cycle, load: Floats) -> Cycle:
    """Give a peak the cycle's largest load that way, if the load had been shed by the time that x peaked.

    A stiff joint unloads while its gauge still creeps forward, so the load at its furthest x may even be reversed.
    """
    own = load[cycle.start : cycle.stop]
    highest = float(own.max())
    lowest = float(own.min())
    return replace(
        cycle,
        load_pos=highest if cycle.x_pos and cycle.load_pos < SHED * highest else cycle.load_pos,
        load_neg=lowest if cycle.x_neg and cycle.load_neg > SHED * lowest else cycle.load_neg,
    )

"""Half cycles and cycles of a load-drift record."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from kabelab.arrays import Floats
from kabelab.signals.noise import ENOUGH, noise_sd

LEAST_DRIFT_RAD = 1e-4  # drift must pass zero by this much to have changed sides,
NOISE_BAND = 8  # or by this many standard deviations of its noise
PEAK_ZONE = 0.95  # a peak is the largest load this near the furthest drift, so that relaxation stays out
FALSE_START = 0.3  # a first half cycle this small beside the next two only took up the rig's slack


@dataclass(frozen=True)
class HalfCycle:
    sign: int
    start: int  # the first sample on this side of zero drift
    stop: int
    peak: int
    reach_rad: float


@dataclass(frozen=True)
class Cycle:
    cycle: int
    drift_pos_rad: float
    drift_neg_rad: float
    load_pos_kn: float
    load_neg_kn: float
    secant_kn_per_rad: float
    energy_kn_rad: float
    h_eq: float | None


def dead_band_rad(drift: Floats, load: Floats) -> float:
    """The least movement that is not noise."""
    bends = np.diff(drift[:ENOUGH], 2) * np.diff(load[:ENOUGH], 2)
    # With a few samples a cycle, the movement itself looks like noise; but the load then zigzags with it.
    if np.count_nonzero(bends > 0) > 0.8 * len(bends):
        return LEAST_DRIFT_RAD
    return max(LEAST_DRIFT_RAD, NOISE_BAND * noise_sd(drift))


def peak_of(drift: Floats, load: Floats) -> int:
    """The peak of one excursion, given as magnitudes."""
    near = np.flatnonzero(drift >= PEAK_ZONE * drift.max())
    return int(near[load[near].argmax()])


def half_cycles(drift: Floats, load: Floats, band: float) -> list[HalfCycle]:
    """The record, split wherever drift crosses zero on its way from one side to the other."""
    side = (drift > band).view(np.int8) - (drift < -band).view(np.int8)
    changes = np.flatnonzero(side[1:] != side[:-1])
    ends = np.unique(np.r_[0, changes, changes + 1, len(side) - 1])
    out = ends[side[ends] != 0]  # the first and last samples of each stay outside the band
    if not len(out):
        return []
    turns = np.flatnonzero(np.diff(side[out]))
    signs = side[out[np.r_[0, turns + 1]]].tolist()
    crossings = [
        int(left + np.argmax(sign * drift[left : reached + 1] <= 0))
        for sign, left, reached in zip(signs, out[turns], out[turns + 1], strict=False)
    ]
    halves = []
    for sign, (start, stop) in zip(signs, pairwise([0, *crossings, len(drift)]), strict=True):
        reach = sign * drift[start:stop]
        peak = start + peak_of(reach, sign * load[start:stop])
        halves.append(HalfCycle(sign, start, stop, peak, float(reach.max())))
    if len(halves) > 2 and halves[0].reach_rad < FALSE_START * min(half.reach_rad for half in halves[1:3]):
        del halves[0]
    return halves


def _energy(drift: Floats, load: Floats, start: int, stop: int) -> float:
    """The loop integral of P dγ, cut between samples at the zero crossings before `start` and before `stop`."""
    first = max(start - 1, 0)
    x, y = drift[first : stop + 1], load[first : stop + 1]
    energy = np.einsum("i,i", np.diff(x), y[1:] + y[:-1]) / 2
    for end, inner, sign, crossed in ((0, 1, 1, start > 0), (-1, -2, -1, stop < len(drift))):
        if crossed and x[end] != x[inner]:
            at_zero = y[end] + (y[inner] - y[end]) * x[end] / (x[end] - x[inner])
            energy += sign * x[end] * (y[end] + at_zero) / 2
    return float(energy)


def find_cycles(drift: Floats, load: Floats, halves: list[HalfCycle], band: float) -> list[Cycle]:
    """Each pair of half cycles that comes back to zero drift."""
    cycles: list[Cycle] = []
    for first, second in zip(halves[::2], halves[1::2], strict=False):
        if second is halves[-1] and (second.sign * drift[second.peak :]).min() > max(band, 0.02 * second.reach_rad):
            break
        pos, neg = (first.peak, second.peak) if first.sign > 0 else (second.peak, first.peak)
        x_pos, x_neg, p_pos, p_neg = float(drift[pos]), float(drift[neg]), float(load[pos]), float(load[neg])
        energy, stored = _energy(drift, load, first.start, second.stop), (p_pos * x_pos + p_neg * x_neg) / 2
        h_eq = energy / (2 * math.pi * stored) if stored > 0 else None
        secant = (p_pos - p_neg) / (x_pos - x_neg)
        cycles.append(Cycle(len(cycles) + 1, x_pos, x_neg, p_pos, p_neg, secant, energy, h_eq))
    return cycles

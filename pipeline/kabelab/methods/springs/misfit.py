"""Measures how far a spring is from a record. This misfit is what the search makes least.

A spring's load is the sum of its parts', so each demand is a linear equation in the parts' loads. A weight says what
a miss of 1 counts as, in RMS error over the peak. Here the record's peak and its reach are both 1.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from kabelab.arrays import Floats
from kabelab.methods.springs.course import Course, about_each_point
from kabelab.methods.springs.damping import ASSUMED_H_EQ, loaded_cycles, small_cycles
from kabelab.methods.springs.outline import SIDES, outlines
from kabelab.methods.springs.parts import SpringPart, part_loads

# The weights.
EARLY = 0.25  # the load in the small cycles, over their own peak. They have little travel, but give the stiffness
PUSH = 0.25  # the load in a first push, over the envelope's
RIPPLE = 2.0  # its rise from one point of that push to the next
MIRROR = 0.5  # the load where only the other side was tested
ENERGY = 1.0  # the energy of the whole record, over the test's
CYCLES = 0.2  # h_eq of each cycle
SMALL_CYCLES = 0.5  # h_eq of each small one, in the record and when it is repeated
ASSUMED = 0.2  # h_eq of small cycles, where the test had none
LIMIT = 3.0  # a load beyond one of the limits
STEEP = 0.02  # a first slope beyond `STEEPEST`, over the test's stiffness

LEAST_PEAK = 0.975  # of the test's. Least squares alone cuts the peak by a tenth
STEEPEST = 4.0  # times the test's stiffness: a steeper start makes Newton's method stumble
LEAST_ENERGY = 0.05  # the energy of an all but elastic record is no yardstick
LEAST_LOAD = 0.2  # an error is taken over at least this load
SHORT = 0.8  # a side that went less far than this takes the rest from the other
SAME_SIZE = 1.2  # a cycle up to so many times as wide as the one before repeats it
PUSH_POINTS, LOOP_POINTS = 100, 25
FAR = 3.0  # every friction part slides on the way here


class Equations(NamedTuple):
    """Weighted linear equations in the parts' loads: `rows` @ loads should equal `wanted`."""

    rows: Floats
    wanted: Floats


class Swing(NamedTuple):
    """A cycle that a new spring goes through again and again."""

    x_pos: float
    x_neg: float
    secant: float
    h_eq: float
    weight: float


def _weighted(rows: Floats, wanted: Floats | float, weights: Floats | float) -> Equations:
    rows = np.atleast_2d(rows)
    weights = np.broadcast_to(weights, len(rows))
    return Equations(rows * weights[:, None], wanted * weights)


def stacked(equations: Sequence[Equations]) -> Equations:
    """Join several sets of equations into one."""
    return Equations(np.vstack([each.rows for each in equations]), np.hstack([each.wanted for each in equations]))


def _in_pairs(equations: Equations) -> Equations:
    """Return each column of the first half, added to its fellow in the second."""
    first, second = np.hsplit(equations.rows, 2)
    return Equations(first + second, equations.wanted)


class Misfit:
    """Builds the equations that a spring should satisfy to follow one record."""

    def __init__(self, course: Course, smoothness: float) -> None:
        """Prepare for one course. `smoothness` multiplies the weights that hold a first push to the outline."""
        self.course = course
        self.smoothness = smoothness
        self.outlines = outlines(course)
        self.cycles = loaded_cycles(course)
        self.small = small_cycles(course)
        self.longer_side = max(self.outlines, key=lambda side: self.outlines[side].end)
        self.is_one_way = len(self.outlines) == 1
        self.swings = self._swings()

    def _swings(self) -> list[Swing]:
        """Return the last small cycle of each size, and one half as wide as the first."""
        if not self.small:
            outline = self.outlines[self.longer_side]
            sizes = [outline.elastic_end / 4, outline.elastic_end]
            return [Swing(size, -size, outline.stiffness, ASSUMED_H_EQ, ASSUMED) for size in sizes]
        lasts = [
            cycle
            for cycle, after in pairwise(self.small)
            if after.x_pos - after.x_neg > SAME_SIZE * (cycle.x_pos - cycle.x_neg)
        ]
        lasts.append(self.small[-1])
        swings = [Swing(each.x_pos, each.x_neg, each.secant, each.h_eq or 0.0, SMALL_CYCLES) for each in lasts]
        return [swings[0]._replace(x_pos=swings[0].x_pos / 2, x_neg=swings[0].x_neg / 2), *swings]

    def _record(self, loads: Floats) -> Iterator[Equations]:
        """Equations for the load at each point, and for the energy in all."""
        course = self.course
        yield _weighted(loads, course.load, np.sqrt(course.shares))
        steps = about_each_point(np.diff(course.x))
        energy = float(steps @ course.load)
        yield _weighted(steps @ loads, energy, ENERGY / max(energy, LEAST_ENERGY))

    def _cycles(self, loads: Floats) -> Iterator[Equations]:
        """Equations for each cycle's energy, and for the load in the small ones."""
        for cycle in self.cycles:
            within = slice(cycle.start, cycle.stop)
            load = self.course.load[within]
            steps = about_each_point(np.diff(self.course.x[within]))
            weight = CYCLES / math.sqrt(len(self.cycles))
            if cycle in self.small:
                weight = SMALL_CYCLES / math.sqrt(len(self.small))
                early = EARLY / math.sqrt(len(self.small) * len(load))
                yield _weighted(loads[within], load, early / np.abs(load).max())
            stored = (cycle.load_pos * cycle.x_pos + cycle.load_neg * cycle.x_neg) / 2
            yield _weighted(steps @ loads[within], float(steps @ load), weight / (2 * math.pi * stored))

    def _repeated(self, parts: Sequence[SpringPart]) -> Iterator[Equations]:
        """Equations for a repeated small cycle's damping, which must last once nothing is left to crush."""
        for swing in self.swings:
            down = np.linspace(swing.x_pos, swing.x_neg, LOOP_POINTS)
            loop = np.r_[down, down[::-1]]
            loads = part_loads(parts, np.r_[swing.x_pos, swing.x_neg, loop])[2:]
            energy = about_each_point(np.diff(loop)) @ loads
            stored = (loads[0] * swing.x_pos + loads[LOOP_POINTS] * swing.x_neg) / 2
            stored_in_test = swing.secant * (swing.x_pos**2 + swing.x_neg**2) / 2
            weight = swing.weight / math.sqrt(len(self.swings)) / stored_in_test
            yield _weighted(energy / (2 * math.pi) - swing.h_eq * stored, 0.0, weight)

    def _pushes(self, parts: Sequence[SpringPart]) -> Iterator[Equations]:
        """Equations that hold a first push to each side's outline, with no ripple where the test's cycles turned."""
        for side, outline in self.outlines.items():
            x = np.geomspace(outline.elastic_end / 2, outline.end, PUSH_POINTS)
            load = outline.load_at(x)
            loads = side * part_loads(parts, side * x)
            share = self.smoothness / math.sqrt(PUSH_POINTS * len(self.outlines))
            yield _weighted(loads, load, PUSH * share / np.maximum(load, LEAST_LOAD))
            yield _weighted(np.diff(loads, axis=0), np.diff(load), RIPPLE * share)

    def _untested(self, parts: Sequence[SpringPart]) -> Iterator[Equations]:
        """Equations that let the shorter side go on as the other did, but no stronger than it has shown itself."""
        side = -self.longer_side
        if self.is_one_way or self.outlines[side].end >= SHORT:
            return
        short = self.outlines[side]
        other_load = max(float(self.outlines[self.longer_side].load_at(short.x)[-1]), LEAST_LOAD)
        factor = np.clip(short.load[-1] / other_load, 0, 1)
        x = -self.course.x
        is_untested = (np.maximum.accumulate(side * x) > short.end) & (side * x > 0)
        weights = MIRROR * np.sqrt(self.course.shares[is_untested])
        yield _weighted(part_loads(parts, x)[is_untested], -factor * self.course.load[is_untested], weights)

    def _limits(self, parts: Sequence[SpringPart], loads: Floats) -> Iterator[Equations]:
        """Limits on the peak load and the first slope. Each row should be at most what is wanted."""
        at_peak = np.abs(self.course.load).argmax()
        yield _weighted(-np.sign(self.course.load[at_peak]) * loads[at_peak], -LEAST_PEAK, LIMIT)
        stiffness = max([each.stiffness for each in self.outlines.values()] + [each.secant for each in self.swings])
        for side in SIDES:
            yield _weighted(strongest(parts, side), 1.0, LIMIT)
            first_slopes = np.array([part.first_slope(side) for part in parts])
            yield _weighted(first_slopes / stiffness, STEEPEST, STEEP)

    def _of_parts(self, parts: Sequence[SpringPart]) -> tuple[Equations, Equations]:
        loads = part_loads(parts, self.course.x)
        aims = [*self._record(loads), *self._cycles(loads), *self._repeated(parts), *self._pushes(parts)]
        return stacked([*aims, *self._untested(parts)]), stacked(list(self._limits(parts, loads)))

    def equations(self, parts: Sequence[SpringPart]) -> tuple[Equations, Equations]:
        """Return the equations to meet and the limits to keep. In a one-way test, a part includes its mirror image."""
        if not self.is_one_way:
            return self._of_parts(parts)
        aims, limits = self._of_parts([*parts, *(part.mirrored for part in parts)])
        return _in_pairs(aims), _in_pairs(limits)


def strongest(parts: Sequence[SpringPart], side: int) -> Floats:
    """Return the most that each part can bear after any history, at each deformation where their sum may be largest.

    That is in a push that comes from far on the other side: all friction then slides, and nothing here is crushed.
    """
    tops = np.unique([0.0, *(part.top for part in parts if part.side == side)])
    return side * part_loads(parts, side * np.r_[-FAR, tops])[1:]

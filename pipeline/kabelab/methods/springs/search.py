"""Searches for the parts whose sum follows a record best.

Given parts of fixed shapes, their best loads follow from non-negative least squares, with no starting values. It
leaves most of them at zero. The search starts with a wide choice of shapes, and then offers ever nearer neighbours of
those that were used. Nothing is drawn at random, so a record always gives the same spring.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import nnls

from kabelab.arrays import Floats, Ints
from kabelab.methods.springs.course import Course
from kabelab.methods.springs.misfit import Equations, Misfit, stacked, strongest
from kabelab.methods.springs.outline import SIDES
from kabelab.methods.springs.parts import PartKind, SpringPart, part_loads

# Deformations are shares of the record's reach, and loads of its peak.
NARROWEST = (0.0005, 0.004)  # the range of the least width of a part's rise
NARROWEST_OF_SWING = 1 / 8  # within that range. Friction must slide in the smallest cycle
FIRST_TOPS = 12  # at equal ratios, from there to the reach
FIRST_WIDTHS = (1.0, 0.4, 0.08)  # of the top
SHORTEST_FALL = 0.1  # of the top: a more sudden drop would stop an analysis
FIRST_SPARE = 20  # so many more parts are kept at first than in the end
# In each round, the ratio between a shape and its neighbours, and how many spare parts are kept.
ROUNDS = [(1.35, 10), (1.2, 5), (1.3, 0), (1.1, 0), (1.05, 0)]
WORTH_A_PART = 0.001  # one that takes less off the misfit, as a root of squares, is left out
RIDGE = 1e-9  # makes parts that the record cannot tell apart solvable


class Manner(NamedTuple):
    """The settings of one search: how many parts it may use, and how smooth the spring must be."""

    most_parts: int
    smoothness: float  # as `Misfit` takes it
    first_falls: tuple[float | None, ...]  # from a part's top to its end, over the top
    fall_to_rise: float  # a part's fall is at least so many times as wide as its rise


SMOOTH = Manner(most_parts=30, smoothness=1.0, first_falls=(0.7, 3.0, None), fall_to_rise=1.05)
# This follows a brittle failure, but its push ripples more and drops more steeply.
CLOSE = Manner(most_parts=45, smoothness=0.35, first_falls=(0.25, 1.5, None), fall_to_rise=0.0)
GOOD, WITHIN_REACH = 0.055, 0.12  # RMS errors between which `CLOSE` may save a fit from being poor


class _Shapes(NamedTuple):
    """The shapes that a part may take."""

    narrowest: float
    manner: Manner

    def nearest(self, kind: PartKind, side: int, top: float, width: float, fall: float | None) -> SpringPart:
        """Return the allowed part nearest to this shape. No part rises beyond the test's reach."""
        top = min(max(top, self.narrowest), 1.0)
        if kind == "friction":
            return SpringPart(kind, 1, 0.0, top)
        width = min(max(width, self.narrowest), top)
        if kind == "elastic" or fall is None:
            return SpringPart(kind, side, top - width, top)
        fall = max(fall, self.manner.fall_to_rise * width, SHORTEST_FALL * top)
        return SpringPart(kind, side, top - width, top, top + fall)

    def first(self, sides: Iterable[int]) -> Iterator[SpringPart]:
        kinds: list[PartKind] = ["elastic", "friction", "crushing", "wedging"]
        tops = np.geomspace(self.narrowest, 1, FIRST_TOPS).tolist()
        for kind, side, top, width, fall in product(kinds, sides, tops, FIRST_WIDTHS, self.manner.first_falls):
            yield self.nearest(kind, side, top, width * top, fall and fall * top)

    def neighbours(self, part: SpringPart, ratio: float) -> Iterator[SpringPart]:
        width = part.top - part.start
        fall = part.end and part.end - part.top
        for factor in (ratio, 1 / ratio):
            yield self.nearest(part.kind, part.side, part.top * factor, width * factor, fall)
            yield self.nearest(part.kind, part.side, part.top, width * factor**2, fall)
            yield self.nearest(part.kind, part.side, part.top, width, fall and fall * factor**2)


def _condensed(aims: Equations) -> Equations:
    """Reduce the equations to as many as there are unknowns, with the same least-squares solution."""
    square = cholesky(aims.rows.T @ aims.rows + RIDGE * np.eye(aims.rows.shape[1]))
    return Equations(square, solve_triangular(square, aims.rows.T @ aims.wanted, trans="T"))


def _solved(aims: Equations, limits: Equations) -> tuple[Floats, Equations]:
    """Return the best loads, and the equations that settle them: the aims, and the limits that were reached.

    Each limit gets an unknown of its own, for the room that is left below it.
    """
    count = aims.rows.shape[1]
    rooms = len(limits.wanted)
    rows = np.block([[aims.rows, np.zeros((len(aims.wanted), rooms))], [limits.rows, np.eye(rooms)]])
    unknowns, _ = nnls(rows, np.r_[aims.wanted, limits.wanted], maxiter=100 * rows.shape[1])
    is_reached = unknowns[count:] == 0
    return unknowns[:count], stacked([aims, Equations(limits.rows[is_reached], limits.wanted[is_reached])])


def _most_needed(settling: Equations, used: Ints, most: int) -> Ints:
    """Return at most `most` of the columns, by leaving out the one that would be missed least, again and again."""
    while len(used) > 1:
        rows = settling.rows[:, used]
        inverse = np.linalg.inv(rows.T @ rows)
        loads = inverse @ (rows.T @ settling.wanted)
        missed = loads / np.sqrt(np.diag(inverse))
        if len(used) <= most and missed.min() >= WORTH_A_PART:
            break
        used = np.delete(used, missed.argmin())
    return used


def _best_of(misfit: Misfit, shapes: Sequence[SpringPart], most: int) -> list[SpringPart]:
    """Choose up to `most` of the shapes, and return them with their best loads."""
    whole, limits = misfit.equations(shapes)
    aims = _condensed(whole)
    loads, settling = _solved(aims, limits)
    kept = _most_needed(settling, np.flatnonzero(loads), most)
    loads, _ = _solved(aims._replace(rows=aims.rows[:, kept]), limits._replace(rows=limits.rows[:, kept]))
    return [replace(shapes[at], load=load) for at, load in zip(kept, loads.tolist(), strict=True) if load > 0]


def _scaled(part: SpringPart, reach: float, peak: float) -> SpringPart:
    end = part.end and part.end * reach
    return replace(part, start=part.start * reach, top=part.top * reach, end=end, load=part.load * peak)


def _searched(course: Course, manner: Manner) -> list[SpringPart]:
    """Search for the parts in one manner, refining their shapes round by round."""
    misfit = Misfit(Course(course.x / course.reach, course.load / course.peak), manner.smoothness)
    smallest = min(swing.x_pos - swing.x_neg for swing in misfit.swings)
    allowed = _Shapes(float(np.clip(NARROWEST_OF_SWING * smallest, *NARROWEST)), manner)
    shapes = list(dict.fromkeys(allowed.first(misfit.outlines)))
    parts = _best_of(misfit, shapes, manner.most_parts + FIRST_SPARE)
    for ratio, spare in ROUNDS:
        shapes = [replace(part, load=1.0) for part in parts]
        shapes += [near for part in parts for near in allowed.neighbours(part, ratio)]
        parts = _best_of(misfit, list(dict.fromkeys(shapes)), manner.most_parts + spare)
    if misfit.is_one_way:
        parts += [part.mirrored for part in parts]
    strength = max(float(strongest(parts, side).sum(axis=1).max()) for side in SIDES)
    parts.sort(key=lambda part: (part.kind, -part.side, part.top))
    return [_scaled(part, course.reach, course.peak / max(strength, 1.0)) for part in parts]


def best_parts(course: Course) -> list[SpringPart]:
    """Return the parts whose sum follows the course best.

    Under any history, that sum stays within the course's peak.
    """

    def error(parts: Sequence[SpringPart]) -> float:
        return course.rms_error(part_loads(parts, course.x).sum(axis=1))

    smooth = _searched(course, SMOOTH)
    if GOOD < error(smooth) < WITHIN_REACH:
        return min(smooth, _searched(course, CLOSE), key=error)
    return smooth

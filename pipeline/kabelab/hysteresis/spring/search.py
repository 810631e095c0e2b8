"""The search for the best spring: least squares from many starts, of which ever fewer go on.

The effort is counted in steps and not in seconds, and the draws are seeded, so a record always gives the same spring.
scipy's `least_squares` is not used: a material's load jumps where it changes from one rule to another, and at the first
such jump a trust region shrinks to nothing. Here each step probes at another distance, and tries every damping.
"""

import math
from collections.abc import Sequence
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from kabelab.arrays import Floats
from kabelab.hysteresis.spring.course import Course
from kabelab.hysteresis.spring.family import Family, Parts, Unknowns
from kabelab.hysteresis.spring.misfit import Misfit

# Distances are shares of an unknown's range.
DRAWS, SCATTER = 240, 0.12  # so many other values of the guessed unknowns are tried first, this far from the starts
PROBES = [0.02, -0.02, 0.005, -0.05, 0.05, -0.005]
DAMPINGS = [1e-4, 1e-3, 4e-3, 2e-2, 0.1, 0.5, 4.0]  # from a Gauss-Newton step to a short one downhill
PULL = 0.003  # towards the start, so that an unknown about which the record says nothing stays there


class Round(NamedTuple):
    entrants: int  # the best so many go on,
    points: int  # along a course of so many points,
    steps: int  # for so many steps


class Entrant(NamedTuple):
    """One spring of a family."""

    family: Family
    start: Floats
    place: Floats
    cost: float = math.inf

    @property
    def unknowns(self) -> Unknowns:
        return self.family.unknowns_at(self.place)

    @property
    def parts(self) -> Parts:
        return self.family.parts(self.unknowns)


def _cost(entrant: Entrant) -> float:
    return entrant.cost


def _moved(misfit: Misfit, entrant: Entrant, place: Floats) -> tuple[Entrant, Floats]:
    """The entrant at another place, and its residuals there."""
    there = entrant._replace(place=place)
    residuals = np.concatenate([misfit.residuals(there.parts), PULL * (place - entrant.start)])
    return there._replace(cost=float(residuals @ residuals)), residuals


def _entrants(misfit: Misfit, family: Family, draws: int) -> list[Entrant]:
    """For each start, the best of the places drawn about it."""
    rng = np.random.default_rng(0)
    scatter = np.array([SCATTER if name in family.guessed else 0.0 for name in family.ranges])
    entrants = []
    for start in map(family.place_of, family.starts):
        entrant = Entrant(family, start, start)
        drawn = rng.normal(start, scatter, (draws // len(family.starts), len(start))).clip(0, 1)
        tried = [_moved(misfit, entrant, place)[0] for place in [start, *drawn]]
        entrants.append(min(tried, key=_cost))
    return entrants


def _stepped(misfit: Misfit, entrant: Entrant, probe: float) -> Entrant:
    """One step of Levenberg and Marquardt, to the best of all the places that it looked at."""
    place = entrant.place
    here, residuals = _moved(misfit, entrant, place)
    seen = [here]
    slopes = np.empty((len(place), len(residuals)))
    for unknown, value in enumerate(place):
        distance = probe if 0 <= value + probe <= 1 else -probe
        probed = place.copy()
        probed[unknown] += distance
        there, residuals_there = _moved(misfit, entrant, probed)
        seen.append(there)
        slopes[unknown] = (residuals_there - residuals) / distance
    uphill = slopes @ residuals
    is_at_limit = ((place == 0) & (uphill > 0)) | ((place == 1) & (uphill < 0))
    free = ~is_at_limit
    curvature = slopes[free] @ slopes[free].T
    for damping in DAMPINGS:
        stepped = place.copy()
        stepped[free] -= np.linalg.solve(curvature + damping * np.eye(len(curvature)), uphill[free])
        seen.append(_moved(misfit, entrant, stepped.clip(0, 1))[0])
    return min(seen, key=_cost)


def search(families: Sequence[Family], course: Course, rounds: Sequence[Round]) -> Entrant:
    """The best spring found, with its cost along the whole course. The families share the first round equally."""
    misfit = Misfit(course, rounds[0].points)
    entrants = []
    for family in families:
        own = sorted(_entrants(misfit, family, DRAWS // len(families)), key=_cost)
        entrants += own[: rounds[0].entrants // len(families)]
    probes = cycle(PROBES)
    winners = []
    for each in rounds:
        misfit = Misfit(course, each.points)
        entrants = sorted(entrants, key=_cost)[: each.entrants]
        for probe in islice(probes, each.steps):
            entrants = [_stepped(misfit, entrant, probe) for entrant in entrants]
        winners.append(min(entrants, key=_cost))
    # A spring right beside a jump may fall on its other side along the whole course, so each round's winner is tried.
    misfit = Misfit(course, len(course.x))
    return min((_moved(misfit, winner, winner.place)[0] for winner in winners), key=_cost)

"""Which materials are tried, in what order and how hard. The simplest that fits is kept."""

import math
from dataclasses import replace

import numpy as np

from kabelab.hysteresis.spring.course import Course
from kabelab.hysteresis.spring.family import Fitted, Parts, SpringPart
from kabelab.hysteresis.spring.opensees import replay
from kabelab.hysteresis.spring.pinching import pinching
from kabelab.hysteresis.spring.search import Entrant, Round, search
from kabelab.hysteresis.spring.self_centring import self_centring
from kabelab.hysteresis.spring.side_by_side import in_a_frame, partly_rocking

GOOD = 0.05  # a misfit that leaves room to the 6 % of a poor fit
WORTH_TWO = 0.97  # of the misfit of one material: two must do better than this
PINCHING_ROUNDS = [Round(12, 160, 3), Round(5, 200, 4), Round(2, 350, 7), Round(1, 500, 10)]
ROCKING_ROUNDS = [Round(3, 200, 4), Round(1, 500, 8)]
PAIR_ROUNDS = [Round(8, 130, 3), Round(3, 200, 4), Round(1, 300, 14)]


def _misfit(entrant: Entrant) -> float:
    return math.sqrt(entrant.cost)


def _best_parts(course: Course) -> Parts:
    pinched = search([pinching(course)], course, PINCHING_ROUNDS)
    if _misfit(pinched) <= GOOD:
        return pinched.parts
    rocking = search([self_centring(course)], course, ROCKING_ROUNDS)
    single = min(pinched, rocking, key=_misfit)
    if _misfit(single) <= GOOD:
        return single.parts
    pairs = [in_a_frame(course, pinched.unknowns), partly_rocking(course, pinched.unknowns, rocking.unknowns)]
    pair = search(pairs, course, PAIR_ROUNDS)
    if _misfit(pair) < WORTH_TWO * _misfit(single):
        return pair.parts
    return single.parts


def _as_written(part: SpringPart) -> SpringPart:
    """To a script's seven digits, so that what is reported is what the script does."""
    return replace(part, parameters={name: float(f"{value:.6e}") for name, value in part.parameters.items()})


def best_spring(course: Course) -> Fitted:
    parts = tuple(map(_as_written, _best_parts(course)))
    load = replay(parts, course.x.tolist())
    if not np.isfinite(load).all():
        raise ArithmeticError("OpenSees gave a load that is no number")
    return Fitted(parts, load.tolist())

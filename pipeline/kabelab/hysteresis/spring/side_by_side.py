"""Pinching4 with a second material in parallel, for what neither can do alone."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from kabelab.hysteresis.spring.course import Course
from kabelab.hysteresis.spring.family import Family, Parts, SpringPart, Unknowns
from kabelab.hysteresis.spring.frame import frame
from kabelab.hysteresis.spring.outline import SIDES, outlines
from kabelab.hysteresis.spring.pinching import pinching
from kabelab.hysteresis.spring.self_centring import self_centring

SHARE = {"share": (0.03, 1.0)}  # the factor on the first material's loads
ROCKING_STARTS = [0.25, 0.5, 0.8]  # how much of the peak rocks
FRAME_STARTS = [0.3, 0.6, 0.9]  # how much of the last load the frame carries
FRESH_STARTS = 4  # every fourth of Pinching4's own starts is tried again
_LOADS = {"k1", "k2", "sigAct", *(f"e{side}f{point}" for side, point in product(SIDES, (1, 2, 3, 4)))}


def _times(part: SpringPart, factor: float) -> SpringPart:
    scaled = {name: value * factor if name in _LOADS else value for name, value in part.parameters.items()}
    return replace(part, parameters=scaled)


def _strength(first: SpringPart, second: SpringPart, side: str) -> float:
    """The most that the two carry together, in one push to that side."""
    first_x, first_load = first.corners(side)
    second_x, second_load = second.corners(side)
    x = first_x + second_x
    return float((np.interp(x, first_x, first_load) + np.interp(x, second_x, second_load)).max())


def _joined(course: Course, first: Family, second: Family, starts: Sequence[Unknowns]) -> Family:
    """Where the two together would be stronger than the test, both are scaled down."""
    peaks = {side: outline.peak for side, outline in outlines(course).items()}

    def parts(unknowns: Unknowns) -> Parts:
        one = _times(first.parts(unknowns)[0], unknowns["share"])
        other = second.parts(unknowns)[0]
        room = min(peak / _strength(one, other, side) for side, peak in peaks.items())
        if room < 1:
            return _times(one, room), _times(other, room)
        return one, other

    return Family({**first.ranges, **second.ranges, **SHARE}, starts, {*first.guessed, *second.guessed}, parts)


def partly_rocking(course: Course, best_pinching: Unknowns, best_rocking: Unknowns) -> Family:
    """With SelfCentering. It starts from what each material reached alone."""
    pinches = pinching(course)
    starts = []
    for pinch, top in product([best_pinching, *pinches.starts[::FRESH_STARTS]], ROCKING_STARTS):
        starts.append(pinch | best_rocking | dict(top=top, share=1 - top))
    return _joined(course, pinches, self_centring(course), starts)


def in_a_frame(course: Course, best_pinching: Unknowns) -> Family:
    """With a frame, which bears ever more after the panel or the brace has failed."""
    pinches = pinching(course)
    frames = frame(course)
    loaded = outlines(course)
    last_load = max(loaded.values(), key=lambda outline: outline.end).load[-1] / course.peak
    starts = []
    for pinch, carried in product([best_pinching, *pinches.starts[::FRESH_STARTS]], FRAME_STARTS):
        left = {f"load4{side}": pinch[f"load4{side}"] * (1 - carried) for side in loaded}
        starts.append(pinch | left | frames.starts[0] | dict(top=carried * last_load, share=1.0))
    return _joined(course, pinches, frames, starts)

"""The part of a chart that is on the screen, and the readings of a long record that are enough to draw it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from kabelab.arrays import Floats, Ints, Mask, sketch

MOST_POINTS = 6000  # of one line: several to a pixel, and still quick to draw
GAP = -1  # in place of a reading: the line leaves the window here
AxisSpan = tuple[float, float]


@dataclass(frozen=True)
class Window:
    """The range of each axis that is on the screen. An axis with no span shows everything."""

    x: AxisSpan | None = None
    y: AxisSpan | None = None

    def after(self, relayout: Mapping[str, Any]) -> "Window":
        """Return the window after one of Plotly's `plotly_relayout` events."""
        return Window(_span_after(self.x, relayout, "xaxis"), _span_after(self.y, relayout, "yaxis"))


def _span_after(span: AxisSpan | None, relayout: Mapping[str, Any], axis: str) -> AxisSpan | None:
    if relayout.get(f"{axis}.autorange"):
        return None
    old = span or (-np.inf, np.inf)
    whole = relayout.get(f"{axis}.range", old)
    ends = [relayout.get(f"{axis}.range[0]", whole[0]), relayout.get(f"{axis}.range[1]", whole[1])]
    if not all(isinstance(end, int | float) for end in ends):  # an axis of dates, which is never long
        return None
    if not np.isfinite(ends).any():
        return None
    return min(ends), max(ends)


def _steps_within(values: Floats, span: AxisSpan | None) -> Mask:
    """For each step from one reading to the next, whether any of it is within the span."""
    if span is None:
        return np.ones(len(values) - 1, bool)
    below = values < span[0]
    above = values > span[1]
    return ~((below[:-1] & below[1:]) | (above[:-1] & above[1:]))


def readings_to_draw(x: Floats, y: Floats, window: Window) -> Ints:
    """Return every reading in the window, or where those are too many, each stretch's lowest and highest.

    `GAP` stands between two visits to the window, so that no line is drawn which the specimen did not follow.
    """
    if len(x) <= MOST_POINTS:
        return np.arange(len(x))
    steps = _steps_within(x, window.x) & _steps_within(y, window.y)
    inside = np.flatnonzero(np.r_[steps, False] | np.r_[False, steps])
    if not len(inside):
        return inside
    drawn = inside[sketch(x[inside], y[inside], points=MOST_POINTS)]
    comes_in = np.flatnonzero(steps & ~np.r_[False, steps[:-1]])
    goes_out = np.flatnonzero(steps & ~np.r_[steps[1:], False]) + 1
    if len(comes_in) <= MOST_POINTS:  # more visits than this are noise at the window's edge
        drawn = np.unique(np.r_[drawn, comes_in, goes_out])
    visit = np.searchsorted(comes_in, drawn, side="right")
    return np.insert(drawn, np.flatnonzero(np.diff(visit)) + 1, GAP)

"""Picks the few points of an envelope that give the same elasto-plastic values as all of them."""

from collections.abc import Sequence

import numpy as np

from kabelab.arrays import Floats, first_reaching, thin
from kabelab.methods.hysteresis.bilinear import FAILED, LINE_I, LINE_II, Bilinear
from kabelab.methods.hysteresis.envelope import LEAST_LOCAL, Envelope

WIGGLE = 0.005  # of the local load: one this small gets no point, or the points would be too crowded to drag
PAST = 2e-5  # a point lies this share beyond the level that it marks, so that rounding cannot put it short
STRAIGHT = 1e-9  # of the peak: floating-point error
SAME_AREA = 2e-5  # of the area
MOST_FOR_AREA = 12  # points


def _crossings(envelope: Envelope, model: Bilinear) -> list[float]:
    """Return the x at each level that the model is drawn through."""
    x, load = envelope.x, envelope.load
    levels = [share * model.p_max for share in (*LINE_I, *LINE_II)] + [model.p_y]
    found = [first_reaching(x, load, (1 + PAST) * level) for level in levels]
    past = x >= model.x_at_p_max
    if model.failed:
        found.append(first_reaching(x[past], -load[past], -(1 - PAST) * FAILED * model.p_max))
    return [each for each in found if each]


def _tangent(envelope: Envelope, model: Bilinear) -> float:
    """Return the x where line III touches the envelope."""
    rising = envelope.x <= model.x_at_p_max
    above = envelope.load[rising] - model.lines[2].slope * envelope.x[rising]
    return float(envelope.x[above.argmax()])


def _with_the_area(kept: Floats, envelope: Envelope, model: Bilinear) -> Floats:
    """Add the points that best make up the area that the chords cut off, up to δu."""
    inside = envelope.x < model.x_u
    x, load = envelope.x[inside], envelope.load[inside]
    for _ in range(MOST_FOR_AREA):
        ends = np.r_[kept[kept < model.x_u], model.x_u]
        heights = np.interp(ends, envelope.x, envelope.load)
        missing = model.area - float(np.trapezoid(heights, ends))
        if abs(missing) <= SAME_AREA * model.area:
            break
        chord_widths = np.diff(ends)[np.searchsorted(ends, x, side="right") - 1]
        gains = (load - np.interp(x, ends, heights)) * chord_widths / 2
        kept = np.union1d(kept, x[np.abs(gains - missing).argmin()])
    return kept


def key_points(envelope: Envelope, model: Bilinear, also_at: Sequence[float]) -> Envelope:
    """Return a few points on the envelope that keep its shape, its model's values and its loads at `also_at`."""
    tolerance = WIGGLE * np.maximum(envelope.load, LEAST_LOCAL * envelope.peak)
    shape = envelope.x[thin(envelope.x, envelope.load, tolerance)]
    marks = [model.x_at_p_max, _tangent(envelope, model), *_crossings(envelope, model)]
    marks += [x for x in also_at if x < envelope.end]
    # A mark on a straight stretch adds nothing, and rounding would put a kink there.
    on_chords = np.interp(marks, shape, np.interp(shape, envelope.x, envelope.load))
    is_needed = np.abs(np.interp(marks, envelope.x, envelope.load) - on_chords) > STRAIGHT * envelope.peak
    kept = _with_the_area(np.union1d(shape, np.array(marks)[is_needed]), envelope, model)
    return Envelope(kept, np.interp(kept, envelope.x, envelope.load))

"""Looks on from a crack's tip for a line that is too faint for the network, and stands out only over a long way."""

import cv2
import numpy as np

from kabelab.arrays import Floats, Mask
from kabelab.methods.photo.image import BLACK_OFFSET, Image

LEG_PX, LEGS = 16, 12  # the way on is so many straight legs, each of this height
MOST_ASIDE_PX = 8  # in one leg
BEND_COST = 3.0  # in the grain's contrast, for each pixel by which a leg leans more or less than the last
START_PX = 3  # the way may start this far beside the tip
LINE_PX, BESIDE_PX = 1.0, 7  # the spread of a hairline, and the width of the plaster that it is set against
BOLDEST = 2  # times the grain's contrast: a straw or a pit counts for no more
CLEAR = 0.26  # of the grain's contrast, over the ways from places beside the tip. One plain way in 500 is so dark


def _darkness(grey: Image, ignored: Mask) -> Floats:
    """Return how much darker each pixel is than those to its left and right, in units of the grain's contrast."""
    tone = cv2.GaussianBlur(np.log(grey + np.float32(BLACK_OFFSET)), (5, 1), LINE_PX)
    darkness = cv2.blur(tone, (BESIDE_PX, 1)) - tone
    grain = 1.48 * np.median(np.abs(darkness[~ignored])) + 1e-4  # a standard deviation, from the median
    return np.asarray(np.clip(darkness / grain, -BOLDEST, BOLDEST) * ~ignored, float)


def faint_way(grey: Image, ignored: Mask, tip: int) -> Floats | None:
    """Return the columns, row by row, of a faint dark line that leads down from this column of the top row, if any."""
    legs = min(LEGS, len(grey) // LEG_PX)
    if legs < LEGS / 2 or ignored[: legs * LEG_PX].mean() > 0.9:
        return None
    darkness = _darkness(grey[: legs * LEG_PX], ignored[: legs * LEG_PX])
    leans = np.arange(-MOST_ASIDE_PX, MOST_ASIDE_PX + 1)
    rows = np.arange(LEG_PX + 1)[:, None, None]
    # For each row of a leg, each lean and each starting column: the column that the leg has reached.
    reached = np.arange(grey.shape[1]) + np.rint(leans[:, None] * rows / LEG_PX).astype(int)
    reached = np.clip(reached, 0, grey.shape[1] - 1)
    bends = BEND_COST * np.abs(leans[:, None] - leans)[..., None]
    best = np.zeros(reached.shape[1:])  # the most darkness on any way down, by its first lean and its column
    next_leans = []
    for leg in reversed(range(legs)):
        onward = best[:, reached[-1]] - bends
        next_leans.append(onward.argmax(0))
        best = onward.max(0) + darkness[leg * LEG_PX + rows[:-1], reached[:-1]].sum(0)
    left = max(tip - START_PX, 0)
    near_tip = best[:, left : tip + START_PX + 1]
    if near_tip.max() - np.median(best.max(0)) < CLEAR * LEG_PX * np.sqrt(legs * LEGS):
        return None
    lean, column = np.add(np.unravel_index(near_tip.argmax(), near_tip.shape), (0, left))
    columns = []
    for choices in reversed(next_leans):
        columns += list(reached[:-1, lean, column])
        lean, column = choices[lean, column], reached[-1, lean, column]
    return np.array(columns, float)

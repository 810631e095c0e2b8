"""Follows upright cracks on from their ends, where they fade.

The network doubts a faint line on its own. Straight on from a crack that is sure, much less evidence is enough.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from kabelab.arrays import Floats, Mask
from kabelab.methods.photo.cracks.faintest import faint_way
from kabelab.methods.photo.image import Image

FAINT = -4.7  # in log-odds: plaster stays below this, and a crack with a quarter of the usual contrast above it
LEAST_CONTRAST, BESIDE_PX = 0.033, 5  # the network also guesses a way on from a tip where nothing shows
CHANCE_CONTRAST = 0.3  # over the root of its length: a short trail can find this much in the grain
FIRM_CONTRAST, FADED_PX = 0.115, 80  # a long trail with less may have been lost in the grain, and go on as far again
RULED_EVIDENCE = -1.6  # in log-odds: a ruled line counts against a trail
LEAST_GAP_PX = 5  # a shorter step only reaches the next piece of the same line
MOST_LOSS = 120.0  # in log-odds summed over pixels: the search gives up after so much less than its best
HEADING_PX = 20  # a crack's direction at its end is taken over this length
UPRIGHT = 0.7  # of its length: it must rise or fall by this much
SHORTEST_PX = 20  # a shorter trail is the network's own blur at a tip
TURN_COST = 0.7  # in log-odds, for each step aside
SWAY_PX = 100  # how far to each side a crack is followed
RULER_PX = 1.5  # a trail that keeps this near to a straight line may be a pencil's
RULED_FROM_PX = 110  # a crack may be as straight for a shorter way


@dataclass(frozen=True)
class _Tip:
    """The last point of an upright line, and the part of the photo that lies ahead of it."""

    line: Floats
    x: int
    y: int
    way: int  # 1 down, -1 up
    left: int  # the first column of that part

    @property
    def ahead(self) -> tuple[slice, slice]:
        return slice(self.y, None, self.way), slice(self.left, self.x + SWAY_PX)

    def line_through(self, columns: Floats) -> Floats:
        """Convert a column for each row of that part to points of the photo."""
        return np.column_stack([self.left + columns, self.y + self.way * np.arange(len(columns))])


def _trail(evidence: NDArray[np.float32], taken: Mask, start: int) -> Floats:
    """Return the column, row by row, of the path from the top row that gathers the most evidence.

    It ends where it runs into a `taken` pixel.
    """
    total = np.full(evidence.shape[1], -np.inf)
    total[start] = 0
    totals = [total]
    best, best_row = 0.0, 0
    for row in range(1, len(evidence)):
        total = np.maximum(total, maximum_filter1d(total, 3) - TURN_COST) + evidence[row]
        totals.append(total)
        has_arrived = row > 2 and taken[row, total.argmax()]
        if total.max() > best or has_arrived:
            best, best_row = total.max(), row
        if has_arrived or total.max() < best - MOST_LOSS:
            break
    columns = [int(totals[best_row].argmax())]
    for total in reversed(totals[:best_row]):
        left = max(columns[-1] - 1, 0)
        columns.append(left + int(total[left : columns[-1] + 2].argmax()))
    return np.array(columns[::-1], float)


def _darkness(grey: Image, line: Floats) -> float:
    """Return the share by which an upright line is darker than the plaster beside it. A pale one's is negative."""
    x, y = np.clip(line.round().astype(int), 0, np.array(grey.shape[::-1]) - 1).T
    across = np.clip(x + np.array([[-BESIDE_PX], [0], [BESIDE_PX]]), 0, grey.shape[1] - 1)
    left, middle, right = grey[y, across].mean(1)
    return float(1 - 2 * middle / max(left + right, 1))


def _is_ruled(trail: Floats) -> bool:
    x, y = trail.T
    return len(trail) >= RULED_FROM_PX and np.abs(x - np.polyval(np.polyfit(y, x, 1), y)).max() <= RULER_PX


def _draw(taken: Mask, lines: list[Floats], width: int = 3) -> None:
    cv2.polylines(taken.view(np.uint8), [line.round().astype(np.int32) for line in lines], False, 1, width)


def _tips(lines: list[Floats], shape: tuple[int, ...]) -> Iterator[_Tip]:
    """Yield each end at which a line runs about upright."""
    for line in [*lines, *(line[::-1] for line in lines)]:
        heading = line[-1] - line[max(len(line) - HEADING_PX, 0)]
        if abs(heading[1]) >= UPRIGHT * HEADING_PX:
            x, y = np.clip(line[-1].round().astype(int), 0, np.array(shape[::-1]) - 1)
            yield _Tip(line, x, y, way=int(np.sign(heading[1])), left=max(x - SWAY_PX, 0))


def _trails(lines: list[Floats], evidence: NDArray[np.float32], grey: Image) -> tuple[list[Floats], list[Floats]]:
    """Return the trails from the lines' ends that are long enough or lead to another line, and where they may go on."""
    taken = np.zeros(evidence.shape, bool)
    _draw(taken, lines)
    trails, onward = [], []
    for tip in _tips(lines, grey.shape):
        trail = tip.line_through(_trail(evidence[tip.ahead], taken[tip.ahead], tip.x - tip.left))
        bridges_a_gap = len(trail) > LEAST_GAP_PX and taken[int(trail[-1, 1]), int(trail[-1, 0])]
        contrast = abs(_darkness(grey, trail))
        shows = contrast > max(LEAST_CONTRAST, CHANCE_CONTRAST / np.sqrt(len(trail)))
        if bridges_a_gap or (len(trail) >= SHORTEST_PX and shows):
            trails.append(np.column_stack([gaussian_filter1d(trail[:, 0], 3, mode="nearest"), trail[:, 1]]))
            _draw(taken, trails[-1:])
            if not bridges_a_gap and len(trail) >= FADED_PX and contrast < FIRM_CONTRAST:
                onward.append(np.linspace(trail[-1], trail[-1] + (0, tip.way * FADED_PX), FADED_PX))
    return trails, onward


def _faintest(lines: list[Floats], grey: Image, ruled: Mask) -> list[Floats]:
    """Return the lines that lead on from these, but are too faint to be sure of."""
    ignored = ruled.copy()
    _draw(ignored, lines, width=2 * BESIDE_PX)
    found = []
    for tip in _tips(lines, grey.shape):
        ahead = grey[tip.ahead] if _darkness(grey, tip.line) > 0 else 255 - grey[tip.ahead]
        columns = faint_way(ahead, ignored[tip.ahead], tip.x - tip.left)
        if columns is not None:
            found.append(tip.line_through(columns))
    return found


def faint_trails(
    lines: list[Floats], logits: NDArray[np.float32], grey: Image, ruled: Mask
) -> tuple[list[Floats], list[Floats]]:
    """Return the faint lines that carry upright cracks on, and then those that only may: the straight and the fainter."""
    evidence = np.where(ruled, np.minimum(logits - FAINT, RULED_EVIDENCE), logits - FAINT).astype(np.float32)
    trails, onward = _trails(lines, evidence, grey)
    wandering = [trail for trail in trails if not _is_ruled(trail)]
    straight = [trail for trail in trails if _is_ruled(trail)]
    return wandering, straight + onward + _faintest(lines + trails, grey, ruled)

"""Follows upright cracks on from their ends, where they fade.

The network doubts a faint line on its own. Straight on from a crack that is sure, much less evidence is enough.
"""

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from kabelab.arrays import Floats, Ints, Mask
from kabelab.methods.photo.image import Image

FAINT = -4.7  # in log-odds: plaster stays below this, and a crack with a quarter of the usual contrast above it
FAINTER, SHORTEST_FAINTER_PX = -6.3, 110  # plaster reaches this in places, but seldom for so long a way
LEAST_CONTRAST, BESIDE_PX = 0.033, 5  # the network also guesses a way on from a tip where nothing shows
CHANCE_CONTRAST = 0.3  # over the root of its length: a short trail can find this much in the grain
LEAST_GAP_PX = 5  # a shorter step only reaches the next piece of the same line
MOST_LOSS = 120.0  # in log-odds summed over pixels: the search gives up after so much less than its best
HEADING_PX = 20  # a crack's direction at its end is taken over this length
UPRIGHT = 0.7  # of its length: it must rise or fall by this much
SHORTEST_PX = 20  # a shorter trail is the network's own blur at a tip
TURN_COST = 0.7  # in log-odds, for each step aside
SWAY_PX = 100  # how far to each side a crack is followed
RULER_PX = 1.5  # a trail that keeps this near to a straight line may be a pencil's
RULED_FROM_PX = 110  # a crack may be as straight for a shorter way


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


def _contrast(grey: Image, rows: Ints, columns: Floats) -> float:
    """Return the share by which a trail is darker, or paler, than the plaster beside it."""
    across = np.clip(columns.astype(int) + np.array([[-BESIDE_PX], [0], [BESIDE_PX]]), 0, grey.shape[1] - 1)
    left, middle, right = grey[rows, across].mean(1)
    return float(abs(2 * middle / max(left + right, 1) - 1))


def _is_ruled(trail: Floats) -> bool:
    x, y = trail.T
    return len(trail) >= RULED_FROM_PX and np.abs(x - np.polyval(np.polyfit(y, x, 1), y)).max() <= RULER_PX


def _draw(taken: Mask, lines: list[Floats]) -> None:
    cv2.polylines(taken.view(np.uint8), [line.round().astype(np.int32) for line in lines], False, 1, 3)


def _trails(lines: list[Floats], evidence: NDArray[np.float32], grey: Image, shortest_px: int) -> list[Floats]:
    """Return the trails from the lines' upright ends that are long enough, or that lead to another line."""
    taken = np.zeros(evidence.shape, bool)
    _draw(taken, lines)
    trails = []
    for line in [*lines, *(line[::-1] for line in lines)]:
        heading = line[-1] - line[max(len(line) - HEADING_PX, 0)]
        if abs(heading[1]) < UPRIGHT * HEADING_PX:
            continue
        x, y = np.clip(line[-1].round().astype(int), 0, np.array(evidence.shape[::-1]) - 1)
        way = int(np.sign(heading[1]))
        left = max(x - SWAY_PX, 0)
        ahead = slice(y, None, way), slice(left, x + SWAY_PX)
        columns = left + _trail(evidence[ahead], taken[ahead], x - left)
        rows = y + way * np.arange(len(columns))
        bridges_a_gap = len(rows) > LEAST_GAP_PX and taken[rows[-1], int(columns[-1])]
        shows = _contrast(grey, rows, columns) > max(LEAST_CONTRAST, CHANCE_CONTRAST / np.sqrt(len(rows)))
        if bridges_a_gap or (len(rows) >= shortest_px and shows):
            trails.append(np.column_stack([gaussian_filter1d(columns, 3, mode="nearest"), rows]))
            _draw(taken, trails[-1:])
    return trails


def faint_trails(
    lines: list[Floats], logits: NDArray[np.float32], grey: Image, ruled: Mask
) -> tuple[list[Floats], list[Floats]]:
    """Return the faint lines that carry upright cracks on, and then those that only may: the straight and the fainter."""
    off_ruling = np.where(ruled, np.minimum(logits, FAINTER), logits).astype(np.float32)
    trails = _trails(lines, off_ruling - np.float32(FAINT), grey, SHORTEST_PX)
    wandering = [trail for trail in trails if not _is_ruled(trail)]
    straight = [trail for trail in trails if _is_ruled(trail)]
    return wandering, straight + _trails(lines + trails, off_ruling - np.float32(FAINTER), grey, SHORTEST_FAINTER_PX)

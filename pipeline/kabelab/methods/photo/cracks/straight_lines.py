"""Finds straight, upright lines that are too short for a ruling.

The network takes a faint one for a pencil mark, but a shear crack can run as straight. Only a person can tell.
"""

import cv2
import numpy as np
from numpy.polynomial import Polynomial

from kabelab.arrays import Floats, Mask
from kabelab.methods.photo.cracks.ruled_lines import BAND_PX, MOST_SLANT, crests
from kabelab.methods.photo.image import Image

SHORTEST_BANDS = 14  # grain and straw do not line up for so long by chance
OFF_LINE_PX = 1.5
LEAST_COVER = 0.8  # of the bands along a line: it must show in so many
_REACH = np.ones((2, 2), np.uint8)  # joins a line's crests across one band in which it is lost


def _line_through(x: Floats, bands: Floats) -> Floats | None:
    """Return the two ends of a near-upright line through the points, or None if they keep to no such line."""
    line = Polynomial.fit(bands, x, 1)
    on_line = np.unique(bands[np.abs(x - line(bands)) <= OFF_LINE_PX])
    if len(on_line) < max(SHORTEST_BANDS, LEAST_COVER * (np.ptp(bands) + 1)):
        return None
    ends = on_line[[0, -1]]
    across, down = np.ptp(line(ends)), BAND_PX * np.ptp(ends)
    if across > MOST_SLANT * down:
        return None
    return np.column_stack([line(ends), (ends + 0.5) * BAND_PX])


def straight_lines(image: Image, wanted: Mask) -> list[Floats]:
    """Return the x and y of both ends of each straight, upright line among the wanted pixels."""
    found = crests(np.asarray(cv2.cvtColor(image, cv2.COLOR_RGB2GRAY), np.uint8))
    found &= wanted[BAND_PX // 2 :: BAND_PX][: len(found)]
    _, labels, boxes, _ = cv2.connectedComponentsWithStats(cv2.dilate(found.view(np.uint8), _REACH))
    lines = []
    for label in np.flatnonzero(boxes[1:, cv2.CC_STAT_HEIGHT] > SHORTEST_BANDS) + 1:
        left, top, width, height = boxes[label, :4]
        box = slice(top, top + height), slice(left, left + width)
        bands, x = np.nonzero(found[box] & (labels[box] == label))
        line = _line_through(np.asarray(x + left, float), np.asarray(bands + top, float))
        if line is not None:
            lines.append(line)
    return lines

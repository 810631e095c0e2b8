"""Traces the centre lines of a photo's cracks, and measures their lengths."""

import cv2
import numpy as np
from numpy.typing import NDArray
from skimage.morphology import skeletonize

from kabelab.arrays import Floats, Mask
from kabelab.methods.photo.cracks.crack_network import crack_logits
from kabelab.methods.photo.cracks.ruled_lines import off_the_ruling, without_ruling
from kabelab.methods.photo.cracks.surface import only_surface
from kabelab.methods.photo.image import Image

# A crack is a region that is possible throughout and sure somewhere. It ends where it is last likely.
POSSIBLE, LIKELY, SURE = 0.15, 0.35, 0.85
SHORTEST_PX = 24  # a dark fibre or a pit is smaller than this
SPUR_PX = 18  # a shorter side branch is left by thinning, or is a fibre that touches the crack
EDGE_PX = 4  # a line that keeps this near to the surface's edge is a gap or a shadow, and is dropped like a ruled one
MASK_PX = 3  # the width at which centre lines are drawn
SMOOTHING_PX = 5  # a staircase of pixels is longer than the line that it stands for
_AROUND = [(0, 1), (1, 0), (0, -1), (-1, 0), (1, 1), (1, -1), (-1, 1), (-1, -1)]
RowAndColumn = tuple[int, int]


def line_length(line: Floats) -> float:
    """Return the length of a line through these points."""
    return float(np.linalg.norm(np.diff(line, axis=0), axis=1).sum())


def _logit(probability: float) -> float:
    return float(np.log(probability / (1 - probability)))


def _neighbours(pixels: set[RowAndColumn]) -> dict[RowAndColumn, list[RowAndColumn]]:
    """Return each pixel's neighbours. A diagonal counts only where no corner does, so that a bend is no junction."""
    links: dict[RowAndColumn, list[RowAndColumn]] = {}
    for y, x in pixels:
        links[y, x] = []
        for dy, dx in _AROUND:
            if (y + dy, x + dx) not in pixels:
                continue
            diagonal = dy != 0 and dx != 0
            if diagonal and ((y + dy, x) in pixels or (y, x + dx) in pixels):
                continue
            links[y, x].append((y + dy, x + dx))
    return links


def _branches(links: dict[RowAndColumn, list[RowAndColumn]]) -> list[list[RowAndColumn]]:
    """Return the paths between ends and junctions, then the closed loops."""
    walked: set[tuple[RowAndColumn, RowAndColumn]] = set()
    paths = []
    for start in sorted(links, key=lambda pixel: (len(links[pixel]) == 2, pixel)):
        for step in links[start]:
            path = [start]
            while (path[-1], step) not in walked:
                walked |= {(path[-1], step), (step, path[-1])}
                path.append(step)
                if len(links[step]) != 2:  # an end or a junction
                    break
                step = next(each for each in links[step] if each != path[-2])
            if len(path) > 1:
                paths.append(path)
    return paths


def _smoothed(path: list[RowAndColumn]) -> Floats:
    points = np.array(path, float)[:, ::-1]
    reach = min(SMOOTHING_PX, len(path) - 1)
    padded = np.pad(points, ((reach, reach), (0, 0)), "reflect", reflect_type="odd")  # keeps both ends in place
    window = np.bartlett(2 * reach + 3)[1:-1]
    return np.column_stack([np.convolve(padded[:, axis], window / window.sum(), "valid") for axis in (0, 1)])


def centre_lines(region: Mask, likely: Mask) -> list[Floats]:
    """Thin a region to smoothed lines of x and y, without short side branches or unlikely ends."""
    ys, xs = np.nonzero(skeletonize(region))
    links = _neighbours(set(zip(ys.tolist(), xs.tolist(), strict=True)))

    def is_end(pixel: RowAndColumn) -> bool:
        return len(links[pixel]) == 1

    def is_spur(path: list[RowAndColumn]) -> bool:
        return len(path) < SPUR_PX and is_end(path[0]) != is_end(path[-1])

    def trimmed(path: list[RowAndColumn]) -> list[RowAndColumn]:
        """The path with each free end cut back to where the crack is likely."""
        firm = [at for at, pixel in enumerate(path) if likely[pixel]]
        if not firm and (is_end(path[0]) or is_end(path[-1])):
            return []
        first = firm[0] if is_end(path[0]) else 0
        stop = firm[-1] + 1 if is_end(path[-1]) else len(path)
        return path[first:stop]

    lines = []
    for branch in _branches(links):
        path = trimmed(branch)
        if len(path) > 1 and not is_spur(path):
            lines.append(_smoothed(path))
    return lines


def total_length(lines: list[Floats]) -> float:
    """Return the summed length of these lines."""
    return sum(map(line_length, lines), 0.0)


def traced(logits: NDArray[np.float32], ruled: Mask) -> list[Floats]:
    """Return the centre lines of the cracks in the network's log-odds, without the parts that follow `ruled`."""
    count, labels, boxes, _ = cv2.connectedComponentsWithStats((logits > _logit(POSSIBLE)).view(np.uint8))
    sure = np.bincount(labels[(logits > _logit(SURE)) & ~ruled], minlength=count) > 0
    sure[0] = False  # label 0 is the background
    long_enough = np.hypot(boxes[:, cv2.CC_STAT_WIDTH], boxes[:, cv2.CC_STAT_HEIGHT]) >= SHORTEST_PX
    lines: list[Floats] = []
    for label in np.flatnonzero(sure & long_enough):
        x, y, width, height = boxes[label, :4]
        box = slice(y, y + height), slice(x, x + width)
        own = []
        for line in centre_lines(labels[box] == label, likely=logits[box] > _logit(LIKELY)):
            own += off_the_ruling(line + np.array([x, y]), ruled)
        if total_length(own) >= SHORTEST_PX:
            lines += own
    return lines


def near_edge(surface: Mask) -> Mask:
    """Return which pixels lie off the surface, or within EDGE_PX of its edge."""
    return cv2.dilate((~surface).view(np.uint8), np.ones((2 * EDGE_PX + 1, 2 * EDGE_PX + 1), np.uint8)) > 0


def find_cracks(image: Image, surface: Mask) -> list[Floats]:
    """Return the x and y of each crack's smoothed centre line, as far as it is on the surface."""
    clean, ruled = without_ruling(image, surface)
    return traced(crack_logits(only_surface(clean, surface), surface), ruled | near_edge(surface))


def as_mask(lines_px: list[Floats], shape: tuple[int, ...]) -> Mask:
    """Draw the lines into a mask of this shape."""
    mask = np.zeros(shape[:2], np.uint8)
    cv2.polylines(mask, [line.round().astype(np.int32) for line in lines_px], False, 1, MASK_PX)
    return mask.view(bool)

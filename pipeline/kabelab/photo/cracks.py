"""From a photo to its cracks' centre lines and their lengths."""

from dataclasses import dataclass

import cv2
import numpy as np
from skimage.morphology import skeletonize

from kabelab.arrays import Floats, Mask
from kabelab.photo.image import Image
from kabelab.photo.network import crack_logits

# A crack is a region that is possible throughout and sure somewhere. It ends where it is last likely.
POSSIBLE, LIKELY, SURE = 0.04, 0.35, 0.8
SHORTEST_PX = 24  # a dark fibre or a pit is smaller than this
SPUR_PX = 18  # a shorter side branch is left by thinning, or is a fibre that touches the crack
MASK_PX = 3  # the width at which centre lines are drawn
SMOOTHING_PX = 5  # a staircase of pixels is longer than the line that it stands for
_AROUND = [(0, 1), (1, 0), (0, -1), (-1, 0), (1, 1), (1, -1), (-1, 1), (-1, -1)]
Pixel = tuple[int, int]


@dataclass(frozen=True)
class Cracks:
    mask: Mask
    lines: list[Floats]  # x and y of each smoothed centre line

    @property
    def length_px(self) -> float:
        return sum(line_length(line) for line in self.lines)


def line_length(line: Floats) -> float:
    return float(np.linalg.norm(np.diff(line, axis=0), axis=1).sum())


def _logit(probability: float) -> float:
    return float(np.log(probability / (1 - probability)))


def _neighbours(pixels: set[Pixel]) -> dict[Pixel, list[Pixel]]:
    """A diagonal step counts only where no corner does the same, so that a bend is no junction."""
    return {
        (y, x): [
            (y + dy, x + dx)
            for dy, dx in _AROUND
            if (y + dy, x + dx) in pixels and not (dy and dx and ((y + dy, x) in pixels or (y, x + dx) in pixels))
        ]
        for y, x in pixels
    }


def _branches(links: dict[Pixel, list[Pixel]]) -> list[list[Pixel]]:
    """The paths between ends and junctions, then the closed loops."""
    walked: set[tuple[Pixel, Pixel]] = set()
    paths = []
    for start in sorted(links, key=lambda pixel: (len(links[pixel]) == 2, pixel)):
        for step in links[start]:
            path = [start]
            while (path[-1], step) not in walked:
                walked |= {(path[-1], step), (step, path[-1])}
                path.append(step)
                if len(links[step]) == 2:
                    step = next(each for each in links[step] if each != path[-2])
                else:
                    break
            paths += [path] if len(path) > 1 else []
    return paths


def _smoothed(path: list[Pixel]) -> Floats:
    points, reach = np.array(path, float)[:, ::-1], min(SMOOTHING_PX, len(path) - 1)
    padded = np.pad(points, ((reach, reach), (0, 0)), "reflect", reflect_type="odd")  # keeps both ends in place
    window = np.bartlett(2 * reach + 3)[1:-1]
    return np.column_stack([np.convolve(padded[:, axis], window / window.sum(), "valid") for axis in (0, 1)])


def centre_lines(region: Mask, likely: Mask) -> list[Floats]:
    ys, xs = np.nonzero(skeletonize(region))
    links = _neighbours(set(zip(ys.tolist(), xs.tolist(), strict=True)))

    def is_spur(path: list[Pixel]) -> bool:
        return len(path) < SPUR_PX and (len(links[path[0]]) == 1) != (len(links[path[-1]]) == 1)

    def trimmed(path: list[Pixel]) -> list[Pixel]:
        firm = [at for at, pixel in enumerate(path) if likely[pixel]]
        first = 0 if len(links[path[0]]) > 1 else firm[0] if firm else len(path)
        last = len(path) if len(links[path[-1]]) > 1 else firm[-1] + 1 if firm else 0
        return path[first:last]

    return [_smoothed(path) for path in map(trimmed, _branches(links)) if len(path) > 1 and not is_spur(path)]


def find_cracks(image: Image) -> Cracks:
    logits = crack_logits(image)
    count, labels, boxes, _ = cv2.connectedComponentsWithStats((logits > _logit(POSSIBLE)).view(np.uint8))
    sure = np.bincount(labels[logits > _logit(SURE)], minlength=count) > 0
    mask, lines = np.zeros(logits.shape, np.uint8), list[Floats]()
    for label in np.flatnonzero(sure[1:] & (np.hypot(boxes[1:, 2], boxes[1:, 3]) >= SHORTEST_PX)) + 1:
        x, y, width, height = boxes[label, :4]
        box = slice(y, y + height), slice(x, x + width)
        region = labels[box] == label
        own = [line + np.array([x, y]) for line in centre_lines(region, logits[box] > _logit(LIKELY))]
        lines += own if sum(map(line_length, own)) >= SHORTEST_PX else []
    cv2.polylines(mask, [line.round().astype(np.int32) for line in lines], False, 1, MASK_PX)
    return Cracks(mask > 0, lines)

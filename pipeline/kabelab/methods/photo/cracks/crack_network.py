"""The small network that marks the centre lines of cracks. training/train_cracks.py makes it, from simulated surfaces."""

from itertools import product
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from kabelab.arrays import Mask
from kabelab.methods.photo.cracks.onnx_file import Planes, answer
from kabelab.methods.photo.image import Image

WEIGHTS = Path(__file__).with_name("cracks.onnx")
STRIDE = 16  # the network takes only sizes that are multiples of this
NO_CRACK = -12.0
TILE = 1216  # pixels: tiles bound the memory
MARGIN = 64  # pixels: tiles overlap by what the network needs to see
SECOND_LOOK = 0.6  # at this size the grain of a rough face averages out, and a faint crack in it shows
SMALL_PIXELS = 1e6  # a photo this small leaves time for a third look
SMOOTH_GRAIN = 0.014  # of the brightness: a finishing coat or a board has less, and earth with straw in it more
BOLD_ODDS = 5.0  # in log-odds: what the network takes off a line for being straight and even
BOLD_GRAINS = (6, 11)  # a line begins to be bold, and is wholly so, at these many times the grain
BOLD_LEAST_GRAIN = 0.025  # or of this, on a smoother face
BORDER_PX = 14  # a line this near to the picture's edge is more likely a print's border, or the gap at the frame
BOLD_SHORTEST_PX = 80  # a shorter dark mark is a pit or a fibre
BOLD_PX = 11  # a wider band is no line
PALE_DOUBT = 1.0  # in log-odds: a pale line is more often a scratch than a dark one is
LEAST_GRAIN = 0.005  # of the brightness: about one grey level
_LOG = np.log(np.arange(256, dtype=np.float32) + 12)


def _surroundings(plane: Any, blur_px: float, step: int) -> Any:
    """Return a blurred copy, worked out at every `step`-th pixel for speed."""
    height, width = plane.shape
    small = cv2.resize(plane, (max(width // step, 1), max(height // step, 1)), interpolation=cv2.INTER_AREA)
    return cv2.resize(cv2.GaussianBlur(small, (0, 0), blur_px / step), (width, height))


def normalised(image: Image) -> NDArray[np.float32]:
    """Return what the network sees: each pixel's brightness, its warmth, and how far it stands out of the grain.

    All three are ratios to the pixel's surroundings, so that neither exposure nor uneven light matters.
    """
    red, _, blue = cv2.split(image)
    brightness: Any = cv2.LUT(cv2.cvtColor(image, cv2.COLOR_RGB2GRAY), _LOG)
    warmth = cv2.subtract(cv2.LUT(red, _LOG), cv2.LUT(blue, _LOG))
    detail = brightness - _surroundings(brightness, 5, step=4)
    grain = _surroundings(np.abs(detail), 24, step=8) + LEAST_GRAIN
    planes = np.empty((3, *image.shape[:2]), np.float32)
    planes[0] = 3 * (brightness - _surroundings(brightness, 32, step=8))
    planes[1] = 3 * (warmth - _surroundings(warmth, 32, step=8))
    planes[2] = np.clip(detail / grain, -8, 8) / 3
    return planes


def _forward(tile: Planes) -> NDArray[np.float32]:
    _, height, width = tile.shape
    padded = np.pad(tile, ((0, 0), (0, -height % STRIDE), (0, -width % STRIDE)), "edge")
    logits = answer(WEIGHTS, pixels=padded)[0]
    return np.asarray(cv2.resize(logits, None, fx=2, fy=2)[:height, :width], np.float32)


def _in_tiles(planes: Planes, wanted: Mask) -> NDArray[np.float32]:
    """Run the network tile by tile, skipping tiles with nothing wanted in them."""
    height, width = wanted.shape
    logits = np.full((height, width), NO_CRACK, np.float32)
    for y, x in product(range(0, height, TILE), range(0, width, TILE)):
        own = slice(y, y + TILE), slice(x, x + TILE)
        if wanted[own].any():
            top = max(y - MARGIN, 0)
            left = max(x - MARGIN, 0)
            tile = _forward(planes[:, top : y + TILE + MARGIN, left : x + TILE + MARGIN])
            logits[own] = tile[y - top : y - top + TILE, x - left : x - left + TILE]
    return logits


def _look(
    image: Image, surface: Mask, size: float = 1, turned: bool = False, negative: bool = False
) -> NDArray[np.float32]:
    """Return the network's answer to one view of the photo, brought back to the photo's own pixels."""
    height, width = surface.shape
    shape = max(round(size * width), 1), max(round(size * height), 1)
    seen: Any = cv2.resize(image, shape, interpolation=cv2.INTER_AREA)
    wanted: Any = cv2.resize(surface.astype(np.uint8), shape, interpolation=cv2.INTER_NEAREST)
    if turned:
        seen, wanted = cv2.transpose(seen), wanted.T
    planes = normalised(seen)
    logits = _in_tiles(-planes if negative else planes, wanted)
    return np.asarray(cv2.resize(cv2.transpose(logits) if turned else logits, (width, height)), np.float32)


def grain_of(image: Image, surface: Mask) -> float:
    """Return the share by which a pixel of the surface usually differs from those around it."""
    green = np.ascontiguousarray(image[..., 1])
    some = surface[::3, ::3]
    own = _LOG[green[::3, ::3][some]]
    around = _LOG[np.asarray(cv2.blur(green, (9, 9)), np.uint8)[::3, ::3][some]]
    return float(np.abs(own - around).mean()) if some.any() else np.inf


def _boldness(image: Image, grain: float) -> NDArray[np.float32]:
    """Rate each pixel on or beside a thin line from 0 to 1, by how surely it is darker than grain could be."""
    green = cv2.GaussianBlur(np.ascontiguousarray(image[..., 1]), (3, 3), 0)
    beside = cv2.morphologyEx(green, cv2.MORPH_CLOSE, np.ones((BOLD_PX, BOLD_PX), np.uint8))
    darker: Any = cv2.dilate(cv2.subtract(cv2.LUT(beside, _LOG), cv2.LUT(green, _LOG)), np.ones((5, 5), np.uint8))
    darker[:BORDER_PX] = darker[-BORDER_PX:] = 0
    darker[:, :BORDER_PX] = darker[:, -BORDER_PX:] = 0
    least, clear = BOLD_GRAINS
    boldness = np.clip((darker / max(grain, BOLD_LEAST_GRAIN) - least) / (clear - least), 0, 1)
    _, labels, boxes, _ = cv2.connectedComponentsWithStats((boldness > 0).view(np.uint8))
    is_long = np.hypot(boxes[:, cv2.CC_STAT_WIDTH], boxes[:, cv2.CC_STAT_HEIGHT]) >= BOLD_SHORTEST_PX
    return np.asarray(boldness * is_long[labels], np.float32)


def crack_logits(image: Image, surface: Mask) -> NDArray[np.float32]:
    """Return the log-odds that each pixel of the surface lies on a crack's centre line.

    Several looks are averaged, since each errs in its own places. The network doubts a line that is straight and even,
    but a shear crack can be so, as can a pen's trace. So once the ruling is rubbed out, a bold line has the benefit of
    that doubt. On a smooth face nothing else looks like a hairline, so there the finest look is enough, and pale cracks
    are looked for too: they are dark in the negative.
    """
    is_small = surface.size <= SMALL_PIXELS
    fine = _look(image, surface)
    if is_small:
        fine = (fine + _look(image, surface, turned=True)) / 2
    coarse = _look(image, surface, SECOND_LOOK, turned=True)
    grain = grain_of(image, surface)
    logits = (2 * fine + coarse) / 3
    logits += _boldness(image, grain) * (np.maximum(fine, coarse) + BOLD_ODDS - logits)
    if grain < SMOOTH_GRAIN:
        pale = _look(image, surface, 1 if is_small else SECOND_LOOK, negative=True)
        logits = np.maximum(logits, np.maximum(fine, pale - PALE_DOUBT))
    logits[~surface] = NO_CRACK
    return logits

"""Finds the surface before the cracks: which pixels show plaster, which a spalled patch, and which anything else."""

from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

from kabelab.arrays import Floats, Mask
from kabelab.methods.photo.cracks.encoder import PATCH_PX, described
from kabelab.methods.photo.cracks.onnx_file import Planes, answer
from kabelab.methods.photo.image import BLACK_OFFSET, Image

WEIGHTS = Path(__file__).with_name("surface.onnx")
OTHER, SURFACE, SPALLED = 0, 1, 2
CELLS = 8  # across a patch: the network answers for each cell
FEWEST_PATCHES, MOST_PATCHES = 300, 750  # the network was trained near the first, and the second bounds the time
PATCHES_ACROSS = (4, 60)  # the same for a photo that is a mere strip
EDGE_CELLS = 2  # the edge of a thing is found to within this
LEAST_CELLS = {OTHER: 12, SPALLED: 40, SURFACE: 60}  # a smaller patch is a speck: straw, a pit, a gleam
SURE = 0.8  # a probability, which each patch must reach somewhere
LEAST_PIECE = 0.025  # of the largest piece of plaster: a smaller one on its own is more likely a bit of the hall
PAINT_STEP = 4  # pixels: what is painted over is worked out this coarsely
Shows = NDArray[np.uint8]  # OTHER, SURFACE or SPALLED, for each cell


def _resized(image: Image, width: int, height: int) -> Image:
    method = cv2.INTER_AREA if width < image.shape[1] else cv2.INTER_LINEAR
    return np.asarray(cv2.resize(image, (width, height), interpolation=method), np.uint8)


def network_inputs(image: Image, rows: int, columns: int) -> tuple[Planes, Planes]:
    """Return what the encoder makes of each patch, and the colour of each cell."""
    small = _resized(image, columns * PATCH_PX, rows * PATCH_PX)
    cells = _resized(small, columns * CELLS, rows * CELLS)
    red, green, blue = np.log(cells.astype(np.float32) + BLACK_OFFSET).transpose(2, 0, 1)
    brightness = (red + green + blue) / 3
    return described(small), np.array([2 * (brightness - np.median(brightness)), 3 * (red - blue), 5 * (red - green)])


def _without_strays(shows: Shows) -> Shows:
    is_plaster = shows != OTHER
    _, labels, boxes, _ = cv2.connectedComponentsWithStats(is_plaster.view(np.uint8))
    areas = boxes[:, cv2.CC_STAT_AREA]
    is_stray = areas < LEAST_PIECE * areas[1:].max(initial=0)
    return np.where(is_stray[labels], np.uint8(OTHER), shows)


def _without_specks(shows: Shows, is_sure: Mask) -> Shows:
    """Give each patch that is tiny, or nowhere sure, the class of what lies around it."""
    is_speck = np.zeros(shows.shape, bool)
    for thing, least in LEAST_CELLS.items():
        count, labels, boxes, _ = cv2.connectedComponentsWithStats((shows == thing).view(np.uint8))
        is_doubtful = np.bincount(labels[is_sure], minlength=count) == 0
        is_speck |= (shows == thing) & (is_doubtful | (boxes[:, cv2.CC_STAT_AREA] < least))[labels]
    if is_speck.all():
        return shows
    _, nearest = cv2.distanceTransformWithLabels(
        is_speck.view(np.uint8), cv2.DIST_L2, 3, labelType=cv2.DIST_LABEL_PIXEL
    )
    return np.asarray(shows[~is_speck][nearest.astype(int) - 1])


def _logits(image: Image) -> Planes:
    height, width = image.shape[:2]
    patches = np.clip(height * width / PATCH_PX**2, FEWEST_PATCHES, MOST_PATCHES)
    patch_px = np.sqrt(height * width / patches)
    rows, columns = np.clip(np.round([height / patch_px, width / patch_px]), *PATCHES_ACROSS).astype(int).tolist()
    features, colours = network_inputs(image, rows, columns)
    return answer(WEIGHTS, features=features, colours=colours)


def find_surface(image: Image) -> Shows:
    """What each cell of a grid over the photo shows. The grid has some 200 cells a side, whatever the photo's size."""
    logits = _logits(image)
    certainty = 1 / np.exp(logits - logits.max(0)).sum(0)
    return _without_strays(_without_specks(logits.argmax(0).astype(np.uint8), certainty > SURE))


def searchable(shows: Shows, shape: tuple[int, ...]) -> Mask:
    """Return the pixels in which to look for cracks: the surface, clear of the shadows and gaps along its edges."""
    edge = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * EDGE_CELLS + 1, 2 * EDGE_CELLS + 1))
    inner = cv2.erode((shows == SURFACE) * np.uint8(255), edge)
    return cv2.resize(inner, (shape[1], shape[0])) > 127


def only_surface(image: Image, surface: Mask) -> Image:
    """Paint all but the surface in the colour of the surface nearby. Timber's strong edges would hide a hairline."""
    if surface.all() or not surface.any():
        return image
    size = max(image.shape[1] // PAINT_STEP, 1), max(image.shape[0] // PAINT_STEP, 1)
    is_surface = surface.astype(np.uint8)
    share = cv2.resize(255 * is_surface, size, interpolation=cv2.INTER_AREA).astype(np.float32)[..., None] / 255
    colour = cv2.resize(cv2.copyTo(image, is_surface), size, interpolation=cv2.INTER_AREA).astype(np.float32)
    weighted = np.dstack([colour, share])
    spread = cv2.GaussianBlur(weighted, (0, 0), 1) + 0.01 * cv2.blur(weighted, (15, 15)) + 1e-4 * weighted.mean((0, 1))
    paint = np.clip(spread[..., :3] / np.maximum(spread[..., 3:], 1e-12), 0, 255).astype(np.uint8)
    return np.asarray(cv2.copyTo(image, is_surface, cv2.resize(paint, image.shape[1::-1])), np.uint8)


def outlines(region: Mask, size: tuple[float, float]) -> list[Floats]:
    """The closed outlines of a region of cells, in the units in which their whole grid has this width and height."""
    contours, _ = cv2.findContours(region.astype(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
    cell = np.divide(size, region.shape[::-1])
    corners = [cv2.approxPolyDP(contour, 0.8, closed=True)[:, 0] for contour in contours]
    return [(np.vstack([points, points[0]]) + 0.5) * cell for points in corners]

"""Finds the section of an earth core: a round, rough patch of one material with a sharp edge all round."""

from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from kabelab.methods.photo.image import BLACK_OFFSET, Image, shrunk
from kabelab_schemas.findings import refuse

SEARCH_PX = 400  # enough to see a round patch
SMALLEST_PX = 100  # of the shorter side: a smaller photo shows no edge to read
MAX_ELONGATION = 10  # a longer strip of a photo leaves no room for a round patch
EDGE_PX = 1200  # where the edge is read: a tenth of a pixel is then about 0.1 % of the area
LEVELS = 16  # thresholds tried per channel, so that none has to suit every light
MIN_AREA = 0.01  # of the photo; a smaller patch is a pebble or a label
MIN_ROUND = 0.68  # of its enclosing circle; a square fills 0.64
SAME = 0.02  # outlines whose area and place differ by less are one
RAYS = 200
BAND = 0.06  # of the radius: how far the true edge may lie from a threshold's
MIN_BAND_PX = 6  # so that even a small patch has room for a step
MAX_STRAY = 0.25  # of the band: a ray whose step lies further from its neighbours' has met something else
MIN_STEP = 0.08  # in log brightness, across the edge; grain alone gives about half
MIN_SHARP = 0.9  # the share of the outline that must show such a step
RIM_RINGS = 24  # of 40, the outer half of the radius: where gypsum would begin
MAX_RIM_STEP = 0.17  # in log brightness: a higher step within the outline is the start of gypsum or shadow
MIN_ALIKE = 0.85  # the share of rays that must meet none; the rest may cross a pebble or a pit
MIN_GRAIN = 0.008  # of the brightness: earth is rougher than this, gypsum and plastic are not
MIN_RIM_GRAIN = 0.55  # of the middle's: a smoother stretch of rim is not earth
MIN_FILL = 0.3  # of its disc; a smaller patch within an outline is a stone in the earth


@dataclass(frozen=True)
class Core:
    """A core's section in a photo: its area and its outline."""

    area_px: float
    outline_px: list[list[float]]


@dataclass(frozen=True)
class _Edge:
    outline: NDArray
    sharp: float  # the share of it that shows a step
    step: float  # the mean, in log brightness


def find_core(image: Image) -> Core:
    """Return the earth's section, without the gypsum around it, in the pixels of the image given."""
    shorter, longer = sorted(image.shape[:2])
    if shorter < longer / MAX_ELONGATION or shorter < SMALLEST_PX:
        raise refuse("photo_unusable.no_specimen")
    fine, scale = shrunk(image, EDGE_PX)
    small, factor = shrunk(fine, SEARCH_PX)
    tones = np.log(cv2.medianBlur(fine, 3).astype(np.float32) + BLACK_OFFSET)
    edges = [_edge(tones, (patch + 0.5) * factor - 0.5) for patch in _patches(cv2.medianBlur(small, 5))]
    grey = cv2.cvtColor(fine, cv2.COLOR_RGB2GRAY)
    # A second look, from the first one's result, mends the stretches where uneven light misled a threshold.
    edges = [_edge(tones, edge.outline) for edge in edges if edge.sharp >= MIN_SHARP / 2]
    found = [edge for edge in edges if edge.sharp >= MIN_SHARP and _is_earth(grey, edge.outline)]
    if not found:
        raise refuse("photo_unusable.no_specimen")
    outline = (_innermost(found).outline + 0.5) * scale - 0.5
    return Core(_area(outline), outline.tolist())


def _innermost(found: list[_Edge]) -> _Edge:
    """The best reading of the innermost large outline: around pale earth, the gypsum's own may have passed too."""
    largest = max((edge.outline for edge in found), key=_area)
    within = [edge for edge in found if cv2.pointPolygonTest(largest, edge.outline.mean(axis=0).tolist(), False) > 0]
    within = [edge for edge in within if _area(edge.outline) >= MIN_FILL * _area(largest)]
    least = min(_area(edge.outline) for edge in within)
    readings = [edge for edge in within if _area(edge.outline) <= (1 + 2 * BAND) * least]
    return max(readings, key=lambda edge: edge.step)


def _area(outline: NDArray) -> float:
    return float(cv2.contourArea(outline.astype(np.float32)))


def _round_patches(channel: NDArray) -> Iterator[NDArray]:
    """Round patches, lighter or darker than some level, that keep clear of the photo's edge."""
    height, width = channel.shape
    kernel = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (5, 5))  # parts a patch from specks and scale marks
    low, high = np.percentile(channel, 0.5), np.percentile(channel, 99.5)
    for level in np.linspace(low, high, LEVELS + 2)[1:-1]:
        for mask in (channel > level, channel <= level):
            opened = cv2.morphologyEx(mask.astype(np.uint8), cv2.MORPH_OPEN, kernel)
            for contour in cv2.findContours(opened, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)[0]:
                area = cv2.contourArea(contour)
                if area < MIN_AREA * channel.size:
                    continue
                x, y, w, h = cv2.boundingRect(contour)
                clear = min(x, y, width - x - w, height - y - h) > 1
                if clear and area >= MIN_ROUND * np.pi * cv2.minEnclosingCircle(contour)[1] ** 2:
                    yield contour[:, 0]


def _patches(small: NDArray) -> list[NDArray]:
    """Distinct round patches, by brightness, by warmth of colour, and by being fenced in by edges."""
    grey = cv2.cvtColor(small, cv2.COLOR_RGB2GRAY)
    warmth = (small[..., 0] + np.float32(BLACK_OFFSET)) / (small[..., 2] + np.float32(BLACK_OFFSET))
    fence = cv2.morphologyEx(np.log(grey + np.float32(BLACK_OFFSET)), cv2.MORPH_GRADIENT, np.ones((3, 3)))
    found = [patch for channel in (grey, warmth, fence) for patch in _round_patches(channel)]
    if found:
        # A core that touches its disc's rim joins a dark background, unless that is painted as gypsum.
        disc = cv2.fillConvexPoly(np.zeros_like(grey), cv2.convexHull(max(found, key=_area)), 1)
        found += _round_patches(np.where(cv2.erode(disc, np.ones((3, 3))), grey, grey[disc > 0].max()))
    distinct = {}
    for patch in found:
        place = np.round(patch.mean(axis=0) / (4 * SAME * SEARCH_PX))
        distinct[(round(np.log(_area(patch)) / SAME), *place)] = patch
    return list(distinct.values())


def _edge(tones: NDArray, patch: NDArray) -> _Edge:
    """Return the steepest step near a patch's outline, along rays from its centre."""
    centre = patch.mean(axis=0)
    turn = np.linspace(-np.pi, np.pi, RAYS, endpoint=False)
    dx, dy = (patch - centre).T
    rays = np.c_[np.cos(turn), np.sin(turn)]
    radius = np.interp(turn, np.arctan2(dy, dx), np.hypot(dx, dy), period=2 * np.pi)
    radius = ndimage.median_filter(radius, 5, mode="wrap")
    band = max(BAND * radius.mean(), MIN_BAND_PX)
    offsets = np.arange(-band, band, 0.5)
    at = (centre + (radius[:, None] + offsets)[..., None] * rays[:, None]).astype(np.float32)
    profiles = cv2.remap(tones, at[..., 0], at[..., 1], cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    # The edge is halfway in light, not in its logarithm. Only steps that go the outline's usual way count.
    rise = ndimage.gaussian_filter1d(np.exp(profiles), 3, axis=1, order=1, mode="nearest")
    middle = len(offsets) // 2
    way = np.median(rise[:, middle - 8 : middle + 8].sum(axis=1), axis=0)
    way /= np.linalg.norm(way) + 1e-9
    best = (rise @ way).argmax(axis=1)
    each = np.arange(RAYS)
    outside = profiles[each, np.minimum(best + 7, len(offsets) - 1)]
    inside = profiles[each, np.maximum(best - 7, 0)]
    shift = ndimage.median_filter(offsets[best], 5, mode="wrap")
    step = (outside - inside) @ way / np.sqrt(3)
    sharp = (step >= MIN_STEP) & (np.abs(offsets[best] - shift) <= MAX_STRAY * band)
    outline = centre + (radius + np.where(sharp, offsets[best], shift))[:, None] * rays
    return _Edge(outline.astype(np.float32), float(sharp.mean()), float(step.mean()))


def _is_earth(grey: NDArray, outline: NDArray) -> bool:
    """Whether the outline holds one rough material from its middle to its rim."""
    centre = outline.mean(axis=0)
    at = centre + np.linspace(0.2, 0.98, 40, dtype=np.float32)[:, None, None] * (outline - centre)
    rings = np.log(cv2.remap(grey, at[..., 0], at[..., 1], cv2.INTER_LINEAR).astype(np.float32) + BLACK_OFFSET)
    rough = np.abs(rings - np.roll(rings, 1, axis=1))
    grain = np.median(rough)
    # A cast shadow can match the earth's tone, but not its grain.
    smooth = ndimage.median_filter(rough[-4:], (4, 15), mode="wrap")[2] < MIN_RIM_GRAIN * grain
    # Light changes slowly along a ray. Gypsum or shadow begins with a step, which the medians keep and straw lacks.
    tone = ndimage.median_filter(rings[-RIM_RINGS:], (1, 7), mode="wrap")
    steps = np.abs(tone[3:] - tone[:-3]).max(axis=0)
    return bool(grain >= MIN_GRAIN and np.mean((steps <= MAX_RIM_STEP) & ~smooth) >= MIN_ALIKE)

"""Refuses a photo that is too small, dark or blurred to show a crack."""

from itertools import product

import cv2
import numpy as np

from kabelab.arrays import Floats, Ints, runs
from kabelab.methods.photo.image import Image
from kabelab_schemas.findings import refuse

SMALLEST_PX = 32  # a narrower image is an icon
BRIGHT_QUANTILE = 0.95  # the brightest twentieth of a photo
DARKEST = 30  # of 255: must be at least this bright
LEAST_RANGE = 4  # grey levels: a photo with fewer is blank
SHARP = 1.4  # what an edge blurred by 3.5 pixels gives; a perfect edge gives 2.7, and a thin line or grain more
PATCH_PX = 160
MOST_PATCHES = 6  # across and down, to bound the time
CLOSE_UP_PX = 3 * PATCH_PX  # a smaller close-up of a smooth face may have no edge to judge by
FINE_BLUR_PX, COARSE_BLUR_PX = 1.5, 4
EDGE_QUANTILE = 0.995  # of a patch's slopes: its strongest edges
NOISE_SLOPE = 0.9  # grey levels a pixel: less is the sensor's noise
SHARPEST_QUANTILE = 0.85  # of the patches: the background may be out of focus
SHARP_PLASTER = 2.85  # straw blurred by 2.2 pixels gives this, and beyond that hairline cracks vanish
SHARP_RISE_PX = 3.6  # a thin line that is blurred as much darkens over this width
EDGE_PX = 16  # the frame's edge is looked for this far from the panel's outline
LEAST_EDGE = 12  # grey levels: a lower step is grain
SPECIMEN_PX = 1200  # a specimen is measured at about this size


def _patch_starts(length_px: int) -> Ints:
    count = min(max(length_px // PATCH_PX, 1), MOST_PATCHES)
    return np.linspace(0, max(length_px - PATCH_PX, 0), count).astype(int)


def _edge_slope(patch: Image, blur_px: float) -> float:
    blurred = cv2.GaussianBlur(patch.astype(np.float32), (0, 0), blur_px)
    return np.quantile(np.hypot(*np.gradient(blurred)), EDGE_QUANTILE)


def sharpness(grey: Image) -> float:
    """Return the factor by which more blurring flattens the strongest edges. A blurred photo has little to lose."""
    height, width = grey.shape
    ratios = []
    for y, x in product(_patch_starts(height), _patch_starts(width)):
        patch = grey[y : y + PATCH_PX, x : x + PATCH_PX]
        strong = _edge_slope(patch, FINE_BLUR_PX)
        if strong > NOISE_SLOPE:
            weak = _edge_slope(patch, COARSE_BLUR_PX)
            ratios.append(strong / max(weak, 1e-6))
    return float(np.quantile(ratios, SHARPEST_QUANTILE)) if ratios else 0.0


def require_light(image: Image) -> None:
    """Raise InputError if the photo is tiny, dark or blank."""
    some = image[::4, ::4]
    tiny = min(image.shape[:2]) < SMALLEST_PX
    dark = np.quantile(some, BRIGHT_QUANTILE) < DARKEST
    blank = np.ptp(some[..., 1]) < LEAST_RANGE
    if tiny or dark or blank:
        raise refuse("photo_unusable.dark")


def require_focus(image: Image, close_up: bool = False) -> None:
    """Raise InputError if the image is blurred. Give it at the size at which it is measured."""
    if close_up and max(image.shape) < CLOSE_UP_PX:
        return
    if sharpness(np.ascontiguousarray(image[..., 1])) < SHARP:
        raise refuse("photo_unusable.blurred")


def _rise_px(profile: Floats) -> float | None:
    """Over how many pixels the steepest edge in a profile rises, or None if there is no edge."""
    steps = np.diff(profile)
    steepest = np.abs(steps).argmax()
    steps = steps * np.sign(steps[steepest])
    for start, stop in runs(steps > 0):
        if start <= steepest < stop and steps[start:stop].sum() >= LEAST_EDGE:
            return float(steps[start:stop].sum() / steps[steepest])
    return None


def _has_sharp_frame(grey: Image, margin_px: int) -> bool:
    rises = []
    for turns in range(4):
        strip = np.rot90(grey, turns)[margin_px:-margin_px, max(margin_px - EDGE_PX, 0) : margin_px + EDGE_PX]
        for rows in np.array_split(strip, len(strip) // EDGE_PX):
            if rise := _rise_px(rows.mean(0)):
                rises.append(rise)
    return bool(rises) and float(np.median(rises)) <= SHARP_RISE_PX


def require_panel_focus(framed: Image, margin_px: int, gap_px: int) -> None:
    """Raise InputError unless a panel's plaster or its frame is sharp. A smooth coat has no straw to judge by."""
    grey = np.ascontiguousarray(framed[..., 1])
    inset = margin_px + gap_px
    if sharpness(grey[inset:-inset, inset:-inset]) < SHARP_PLASTER and not _has_sharp_frame(grey, margin_px):
        raise refuse("photo_unusable.blurred")

"""Whether a photo can show a crack at all."""

from itertools import product

import cv2
import numpy as np

from kabelab.arrays import Ints
from kabelab.photo.image import Image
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
SPECIMEN_PX = 1200  # a specimen is measured at about this size


def _patch_starts(length_px: int) -> Ints:
    count = min(max(length_px // PATCH_PX, 1), MOST_PATCHES)
    return np.linspace(0, max(length_px - PATCH_PX, 0), count).astype(int)


def _edge_slope(patch: Image, blur_px: float) -> float:
    blurred = cv2.GaussianBlur(patch.astype(np.float32), (0, 0), blur_px)
    return np.quantile(np.hypot(*np.gradient(blurred)), EDGE_QUANTILE)


def sharpness(grey: Image) -> float:
    """By what factor more blurring flattens the strongest edges. A photo that is blurred already has little to lose."""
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
    some = image[::4, ::4]
    tiny = min(image.shape[:2]) < SMALLEST_PX
    dark = np.quantile(some, BRIGHT_QUANTILE) < DARKEST
    blank = np.ptp(some[..., 1]) < LEAST_RANGE
    if tiny or dark or blank:
        raise refuse("photo_unusable.dark")


def require_focus(image: Image, close_up: bool = False, least: float = SHARP) -> None:
    """Give the image at the size at which it is measured."""
    if close_up and max(image.shape) < CLOSE_UP_PX:
        return
    if sharpness(np.ascontiguousarray(image[..., 1])) < least:
        raise refuse("photo_unusable.blurred")

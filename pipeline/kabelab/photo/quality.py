"""Whether a photo can show a crack at all."""

import cv2
import numpy as np

from kabelab.photo.image import Image
from kabelab_schemas.findings import refuse

DARKEST = 30  # of 255, for the brightest twentieth
SHARP = 1.4  # what an edge blurred by 3.5 pixels gives; a perfect edge gives 2.7, and a thin line or grain more
PATCH = 160
SPECIMEN_PX = 1200  # a specimen is measured at about this size


def sharpness(grey: Image) -> float:
    """By what factor more blurring flattens the strongest edges of the sharpest patches. A blurred photo has little to lose."""
    height, width = grey.shape
    ys, xs = (
        np.linspace(0, max(size - PATCH, 0), min(max(size // PATCH, 1), 6)).astype(int) for size in (height, width)
    )
    ratios = []
    for patch in (grey[y : y + PATCH, x : x + PATCH].astype(np.float32) for y in ys for x in xs):
        fine, coarse = (cv2.GaussianBlur(patch, (0, 0), sigma) for sigma in (1.5, 4))
        strong, weak = (np.quantile(np.hypot(*np.gradient(each)), 0.995) for each in (fine, coarse))
        if strong > 0.9:  # less is the sensor's noise
            ratios.append(strong / max(weak, 1e-6))
    return float(np.quantile(ratios, 0.85)) if ratios else 0.0


def require_light(image: Image) -> None:
    some = image[::4, ::4]
    if min(image.shape[:2]) < 32 or np.quantile(some, 0.95) < DARKEST or np.ptp(some[..., 1]) < 4:
        raise refuse("photo_unusable.dark")


def require_focus(image: Image, close_up: bool = False, least: float = SHARP) -> None:
    """Give the image at the size at which it is measured. A small close-up of a smooth face has no edge to judge by."""
    if close_up and max(image.shape) < 3 * PATCH:
        return
    if sharpness(np.ascontiguousarray(image[..., 1])) < least:
        raise refuse("photo_unusable.blurred")

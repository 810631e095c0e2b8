"""The type of an image, and how one is scaled down."""

import cv2
import numpy as np
from numpy.typing import NDArray

Image = NDArray[np.uint8]  # upright, height × width × 3, in RGB order; a grey photo has three equal channels
BLACK_OFFSET = 20  # grey levels added before a logarithm or a ratio, to calm the noise in black


def shrunk(image: Image, longest: int) -> tuple[Image, float]:
    """Return the image with its longer side at most `longest`, and how many original pixels one of its own spans."""
    scale = max(max(image.shape[:2]) / longest, 1.0)
    if scale == 1:
        return image, 1.0
    if min(image.shape[:2]) < scale:  # a strip that would shrink to nothing
        step = int(np.ceil(scale))
        return image[::step, ::step], float(step)
    small = cv2.resize(image, None, fx=1 / scale, fy=1 / scale, interpolation=cv2.INTER_AREA)
    return np.asarray(small, np.uint8), scale

"""Finds the same spots of plaster in two photos."""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np

from kabelab.arrays import Floats
from kabelab.methods.photo.image import Image

MOST_LANDMARKS = 3000
FAINTEST = 0.008  # a fifth of SIFT's usual contrast, since plaster has little
CLEARLY_NEAREST = 0.75  # Lowe's ratio, of the best match's distance to the next best's


@dataclass(frozen=True)
class Landmarks:
    """The distinctive spots of a photo: where each is, and what it looks like."""

    points: Floats
    looks: Any  # SIFT's descriptors, or None where there are no points


def landmarks(grey: Image, unit: Floats | float = 1.0) -> Landmarks:
    """Find a photo's distinctive spots with SIFT. `unit` is what one pixel spans, across and down."""
    sift = cv2.SIFT.create(nfeatures=MOST_LANDMARKS, contrastThreshold=FAINTEST, enable_precise_upscale=True)
    spots, looks = sift.detectAndCompute(grey, np.ones_like(grey))
    return Landmarks((np.reshape([spot.pt for spot in spots], (-1, 2)) + 0.5) * unit, looks)


def matched(first: Landmarks, second: Landmarks) -> tuple[Floats, Floats]:
    """Return the places, in each photo, of the spots that look alike. Some pairs are wrong."""
    pairs = []
    if len(first.points) and len(second.points) > 1:
        for best, next_best in cv2.BFMatcher().knnMatch(first.looks, second.looks, k=2):
            if best.distance < CLEARLY_NEAREST * next_best.distance:
                pairs.append((best.queryIdx, best.trainIdx))
    in_first, in_second = np.array(pairs, int).reshape(-1, 2).T
    return first.points[in_first], second.points[in_second]

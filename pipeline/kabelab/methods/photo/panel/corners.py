"""Finds a panel's corners in a photo, or moves typed corners onto its edge."""

from contextlib import suppress

import cv2
import numpy as np
from numpy.typing import ArrayLike

from kabelab.arrays import Floats, Mask
from kabelab.methods.photo.cracks.surface import OTHER, find_surface
from kabelab.methods.photo.image import Image
from kabelab.methods.photo.panel.frame_edges import LEAST_AREA, checked_corners, corners_between, find_panel
from kabelab.methods.photo.panel.racking import seen_shape
from kabelab.methods.photo.panel.snapping import snapped
from kabelab_schemas.findings import InputError, refuse

ON_SIDE_CELLS = 2  # plaster that ends this near to a side ends at it
TRIED_POINTS = 12  # a side is tried through each pair of this many points
# An outline that misses the typed proportions may end at a post or a railing, and not at the frame.
DOUBTFUL_STRETCH = 1.05  # beyond this, plaster is looked for on their far side
MOST_STRETCH = 1.15  # and beyond this it is not taken for the panel
WIDER = 1.02  # in scale: two outlines that differ by less are one


def mm_per_px(corners: Floats, size_mm: tuple[float, float]) -> float:
    """Return the mean size of a pixel on the panel: √(its area in mm² / its area in pixels)."""
    return float(np.sqrt(size_mm[0] * size_mm[1] / cv2.contourArea(corners.astype(np.float32))))


def _misfit(image: Image, corners: Floats, size_mm: tuple[float, float]) -> float:
    """By what factor the outline is too wide or too high."""
    stretch = seen_shape(corners, size_mm, image.shape).stretch
    return max(stretch, 1 / stretch)


def _side_through(points: Floats) -> Floats:
    """Return the line, in homogeneous coordinates, that most of the points lie on."""
    homogeneous = np.c_[points, np.ones(len(points))]
    tried = homogeneous[np.unique(np.linspace(0, len(points) - 1, TRIED_POINTS).astype(int))]
    first, second = np.triu_indices(len(tried), 1)
    lines = np.cross(tried[first], tried[second])
    lines /= np.linalg.norm(lines[:, :2], axis=1, keepdims=True)
    closeness = np.maximum(ON_SIDE_CELLS - np.abs(lines @ homogeneous.T), 0)
    return np.asarray(lines[closeness.sum(1).argmax()])


def _around(plaster: Mask) -> Floats:
    """Return the corners, in cells, of the four lines at which the plaster ends."""
    height, width = plaster.shape
    rows = np.flatnonzero(plaster.any(1))
    columns = np.flatnonzero(plaster.any(0))
    top = np.c_[columns + 0.5, plaster.argmax(0)[columns]]
    right = np.c_[width - plaster[:, ::-1].argmax(1)[rows], rows + 0.5]
    bottom = np.c_[columns + 0.5, height - plaster[::-1].argmax(0)[columns]]
    left = np.c_[plaster.argmax(1)[rows], rows + 0.5]
    return corners_between([_side_through(points) for points in (top, right, bottom, left)])


def _from_plaster(image: Image, size_mm: tuple[float, float]) -> Floats:
    """Find the corners from where the plaster ends. This suits a panel that is spalled, or cut up by rails."""
    plaster = find_surface(image) != OTHER
    if plaster.mean() < LEAST_AREA:
        raise refuse("photo_unusable.no_panel")
    try:
        rough = checked_corners(image, _around(plaster) * np.divide(image.shape[1::-1], plaster.shape[::-1]))
    except InputError:
        raise refuse("photo_unusable.no_panel") from None
    corners, is_framed = snapped(image, rough, mm_per_px(rough, size_mm))
    if not is_framed or _misfit(image, corners, size_mm) > MOST_STRETCH:
        raise refuse("photo_unusable.no_panel")
    return corners


def panel_corners(image: Image, size_mm: tuple[float, float], typed_px: ArrayLike | None) -> Floats:
    """Return the panel's corners [px], from the top left, clockwise. Raises InputError if no one panel is found."""
    if typed_px is not None:
        typed = checked_corners(image, typed_px)
        return snapped(image, typed, mm_per_px(typed, size_mm))[0]
    by_edges = find_panel(image, size_mm)
    if by_edges is None:
        return _from_plaster(image, size_mm)
    misfit = _misfit(image, by_edges, size_mm)
    if misfit > DOUBTFUL_STRETCH:
        with suppress(InputError):
            by_plaster = _from_plaster(image, size_mm)
            if mm_per_px(by_plaster, size_mm) * WIDER < mm_per_px(by_edges, size_mm):
                return by_plaster
    if misfit > MOST_STRETCH:
        raise refuse("photo_unusable.no_panel")
    return by_edges

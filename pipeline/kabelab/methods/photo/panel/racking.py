"""Converts between a photo's pixels and millimetres on a racked panel.

A racked panel is a parallelogram. Drawn as a rectangle, one diagonal's cracks would be stretched, and the other's
shrunk.
"""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from kabelab.arrays import Floats
from kabelab.methods.photo.panel.frame_edges import to_panel

MOST_DRIFT_RAD = 0.2  # no test goes further
# Focal lengths, over the photo's longer side.
FOCAL_LENGTHS = np.geomspace(0.35, 5, 60)
USUAL_FOCAL_LENGTH, FOCAL_SPREAD = 0.85, 0.5  # a phone's main camera; the spread is of the logarithm
PROPORTION_SPREAD = 0.03  # from a typed size, the corners and the lens's distortion


def mapped(points: ArrayLike, homography: NDArray[np.floating]) -> Floats:
    """Return the points, transformed by a homography."""
    return np.asarray(cv2.perspectiveTransform(np.asarray(points, float)[None], homography)[0], float)


@dataclass(frozen=True)
class PanelPlane:
    """Converts between a photo's pixels and two kinds of millimetre, both from the top left with y downward.

    True millimetres are those of the racked wall. Upright ones run along the beam and down the columns, as if the
    frame stood square again.
    """

    corners_px: Floats
    size_mm: tuple[float, float]
    drift_rad: float  # positive where the top has moved to the right

    @property
    def _racking(self) -> Floats:
        return np.array([(1, -np.sin(self.drift_rad), 0), (0, np.cos(self.drift_rad), 0), (0, 0, 1)])

    @property
    def _from_photo(self) -> Floats:
        return self._racking @ to_panel(self.corners_px, *self.size_mm)

    def racked(self, upright_mm: ArrayLike) -> Floats:
        """Convert upright millimetres to true ones."""
        return mapped(upright_mm, self._racking)

    def upright(self, true_mm: ArrayLike) -> Floats:
        """Convert true millimetres to upright ones."""
        return mapped(true_mm, np.linalg.inv(self._racking))

    def from_photo(self, points_px: ArrayLike) -> Floats:
        """Convert pixels to true millimetres."""
        return mapped(points_px, self._from_photo)

    def in_photo(self, true_mm: ArrayLike) -> Floats:
        """Convert true millimetres to pixels."""
        return mapped(true_mm, np.linalg.inv(self._from_photo))


@dataclass(frozen=True)
class SeenShape:
    """A panel's drift and proportions, as its outline in a photo shows them."""

    drift_rad: float
    stretch: float  # the outline's width over its height, over that of the typed size: 1 where they agree


def seen_shape(corners_px: Floats, size_mm: tuple[float, float], photo_shape: tuple[int, ...]) -> SeenShape:
    """Return the outline's shape on the wall itself, with the camera's perspective taken out (after Zhang and He 2007).

    That needs the focal length. It is taken as the likeliest one that gives the sides their typed proportions.
    """
    height, width = photo_shape[:2]
    centred = (corners_px - (width / 2, height / 2)) / max(width, height)
    to_photo = np.linalg.inv(to_panel(centred, *size_mm))
    in_space = np.column_stack([np.ones((len(FOCAL_LENGTHS), 2)), FOCAL_LENGTHS])
    along_beam = to_photo[:, 0] * in_space
    down_column = to_photo[:, 1] * in_space
    beam_mm = np.linalg.norm(along_beam, axis=1)
    column_mm = np.linalg.norm(down_column, axis=1)
    stretch = beam_mm / column_mm
    surprise = (np.log(stretch) / PROPORTION_SPREAD) ** 2 + (
        np.log(FOCAL_LENGTHS / USUAL_FOCAL_LENGTH) / FOCAL_SPREAD
    ) ** 2
    best = surprise.argmin()
    cosine = along_beam[best] @ down_column[best] / (beam_mm[best] * column_mm[best])
    return SeenShape(drift_rad=float(-np.arcsin(cosine)), stretch=float(stretch[best]))

"""Lays a later photo over the first, by the homography that most of their common spots agree on."""

from dataclasses import dataclass

import cv2
import numpy as np

from kabelab.arrays import Floats, Mask
from kabelab.methods.photo.image import Image, shrunk
from kabelab.methods.photo.matching import Landmarks, landmarks, matched
from kabelab.methods.photo.movement.field import at_cells

LOOKS_PIXELS = (0.12e6, 1.2e6)  # a small copy is quick and mostly enough; a larger one shows finer marks
AGREEING = 0.006  # of the photo's diagonal: a lens, or a crack, moves a spot this far from the homography
PLENTY, FEWEST = 50, 10  # spots that agree: enough to look no closer, and the fewest that are not chance
MOST_ZOOM = 4  # between the photos. A homography that asks for more comes from wrong matches
MOST_PIECES = 4  # each costs another pass over the photo


@dataclass(frozen=True)
class Piece:
    """A part of the first photo that moved as one plane."""

    homography: Floats  # to the later photo
    spots_px: Floats  # those that agree on it


def _landmarks(grey: Image, pixels: float) -> Landmarks:
    small, scale = shrunk(grey, round(max(grey.shape) * np.sqrt(pixels / grey.size)))
    return landmarks(small, scale)


def zoom_of(homography: Floats, shape: tuple[int, ...]) -> float:
    """Return how many of the later photo's pixels one of the first spans, at its middle. 0 for a mirror image."""
    depth = homography[2] @ (shape[1] / 2, shape[0] / 2, 1)
    return float(np.sqrt(max(np.linalg.det(homography) / depth**3, 0)))


def _pieces(here: Floats, there: Floats, shape: tuple[int, ...]) -> list[Piece]:
    """Return the piece that most matches agree on, then those of the rest."""
    pieces: list[Piece] = []
    while len(here) >= FEWEST and len(pieces) < MOST_PIECES:
        found, agrees = cv2.findHomography(here, there, cv2.RANSAC, AGREEING * float(np.hypot(shape[0], shape[1])))
        if found is None:
            break
        homography = np.asarray(found, float)
        agreeing = agrees.ravel() > 0
        if (
            len(np.unique(there[agreeing], axis=0)) < FEWEST
            or not 1 / MOST_ZOOM < zoom_of(homography, shape) < MOST_ZOOM
        ):
            break
        pieces.append(Piece(homography, here[agreeing]))
        here, there = here[~agreeing], there[~agreeing]
    return pieces


def aligned_pieces(before: Image, later: Image, wanted: Mask) -> list[Piece]:
    """Return how most of the surface moved from `before` to `later`, and then how any other pieces did.

    Only spots on the `wanted` pixels are used. Where none match, the photos are taken to be framed alike, and tracking
    shows whether they are.
    """
    pieces: list[Piece] = []
    for pixels in LOOKS_PIXELS:
        here, there = (points - 0.5 for points in matched(_landmarks(before, pixels), _landmarks(later, pixels)))
        is_wanted = at_cells(wanted, here)
        pieces = _pieces(here[is_wanted], there[is_wanted], before.shape) or pieces
        if pieces and len(pieces[0].spots_px) >= PLENTY:
            break
    framed_alike = np.diag([later.shape[1] / before.shape[1], later.shape[0] / before.shape[0], 1])
    return pieces or [Piece(framed_alike, np.empty((0, 2)))]

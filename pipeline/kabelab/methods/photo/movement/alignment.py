"""Lays a later photo over the first, by the homographies that their common spots agree on."""

from dataclasses import dataclass

import cv2
import numpy as np

from kabelab.arrays import Floats, Mask
from kabelab.methods.photo.image import Image, shrunk
from kabelab.methods.photo.matching import Landmarks, landmarks, matched
from kabelab.methods.photo.movement.field import at_cells, transformed

LOOKS_PIXELS = (0.12e6, 1.2e6)  # a small copy is quick and mostly enough; a larger one shows finer marks
AGREEING = 0.006  # of the photo's diagonal: a lens, or a crack, moves a spot this far from the homography
PLENTY, FEWEST = 50, 10  # spots that agree: enough to look no closer, and the fewest that are not chance
MOST_ZOOM = 4  # between the photos. A homography that asks for more comes from wrong matches
MOST_PIECES = 4  # each costs another pass over the photo
REFITS = 3  # a homography from a few spots gathers more, and is fitted to those
MIDDLE = 0.08  # of the photo's sides: with few spots this near to its middle, only the background may have matched
EVEN_PX, LEAST_CONTRAST = 8, 1.5  # contrast is evened out over this spread, but not from under this many grey levels


@dataclass(frozen=True)
class Piece:
    """A part of the first photo that moved as one plane."""

    homography: Floats  # to the later photo
    spots_px: Floats  # those that agree on it


def _landmarks(grey: Image, pixels: float) -> Landmarks:
    """Find the spots of a small copy whose contrast is evened out. Else a rig would take them all from the specimen."""
    small, scale = shrunk(grey, round(max(grey.shape) * np.sqrt(pixels / grey.size)))
    detail = small - cv2.GaussianBlur(small.astype(np.float32), (0, 0), EVEN_PX)
    contrast = cv2.GaussianBlur(np.abs(detail), (0, 0), EVEN_PX) + LEAST_CONTRAST
    return landmarks(np.clip(128 + 40 * detail / contrast, 0, 255).astype(np.uint8), scale)


def zoom_of(homography: Floats, shape: tuple[int, ...]) -> float:
    """Return how many of the later photo's pixels one of the first spans, at its middle. 0 for a mirror image."""
    depth = homography[2] @ (shape[1] / 2, shape[0] / 2, 1)
    return float(np.sqrt(max(np.linalg.det(homography) / depth**3, 0)))


def _piece(here: Floats, there: Floats, tried: Mask, shape: tuple[int, ...]) -> tuple[Floats, Mask] | None:
    """Return the homography that most of the `tried` matches agree on, and all the matches that agree with it."""
    within_px = AGREEING * float(np.hypot(shape[0], shape[1]))
    for _ in range(REFITS):
        found = cv2.findHomography(here[tried], there[tried], cv2.RANSAC, within_px)[0] if tried.sum() > 4 else None
        if found is None:
            return None
        homography = np.asarray(found, float)
        tried = np.linalg.norm(transformed(here, homography) - there, axis=1) < within_px
    is_sound = len(np.unique(there[tried], axis=0)) >= FEWEST and 1 / MOST_ZOOM < zoom_of(homography, shape) < MOST_ZOOM
    return (homography, tried) if is_sound else None


def _pieces(here: Floats, there: Floats, is_first: Mask, shape: tuple[int, ...]) -> list[Piece]:
    """Return the piece that the matches marked `is_first` agree on, then those that most of the rest do."""
    pieces: list[Piece] = []
    while len(pieces) < MOST_PIECES:
        found = None if pieces else _piece(here, there, is_first, shape)
        found = found or _piece(here, there, np.ones(len(here), bool), shape)
        if found is None:
            break
        homography, agrees = found
        pieces.append(Piece(homography, here[agrees]))
        here, there = here[~agrees], there[~agrees]
    return pieces


def _from_middle(points_px: Floats, shape: tuple[int, ...]) -> Floats:
    """Return each point's distance from the middle of a photo, as a share of its sides."""
    return np.asarray(np.linalg.norm(points_px / (shape[1], shape[0]) - 0.5, axis=1))


def aligned_pieces(before: Image, later: Image, wanted: Mask | None) -> list[Piece]:
    """Return how the specimen moved from `before` to `later`, and then how any other pieces did.

    Only spots on the `wanted` pixels are used. Without those, the specimen is what lies in the middle of the photo.
    Where no spots match, the photos are taken to be framed alike, and tracking shows whether they are.
    """
    pieces: list[Piece] = []
    for pixels in LOOKS_PIXELS:
        here, there = (points - 0.5 for points in matched(_landmarks(before, pixels), _landmarks(later, pixels)))
        if wanted is None:
            is_first = np.argsort(np.argsort(_from_middle(here, before.shape))) < PLENTY
            pieces = _pieces(here, there, is_first, before.shape) or pieces
        else:
            is_wanted = at_cells(wanted, here)
            pieces = _pieces(here[is_wanted], there[is_wanted], is_wanted[is_wanted], before.shape) or pieces
        spots_px = pieces[0].spots_px if pieces else np.empty((0, 2))
        is_the_specimen = wanted is not None or np.sum(_from_middle(spots_px, before.shape) < MIDDLE) >= FEWEST
        if is_the_specimen and len(spots_px) >= PLENTY:
            break
    framed_alike = np.diag([later.shape[1] / before.shape[1], later.shape[0] / before.shape[0], 1])
    return pieces or [Piece(framed_alike, np.empty((0, 2)))]

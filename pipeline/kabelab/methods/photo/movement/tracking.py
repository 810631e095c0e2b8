"""Measures the displacement field between two photos, from the surface's own texture.

Dense inverse search (Kroeger et al. 2016) finds each spot to about a pixel. Least squares on the fine texture (Lucas
and Kanade 1981) then finds it to a few hundredths, and tells how well it is known.
"""

from dataclasses import replace
from typing import Any

import cv2
import numpy as np

from kabelab.arrays import Floats, Mask
from kabelab.methods.photo.image import Image
from kabelab.methods.photo.movement.alignment import aligned_pieces, covered_by, zoom_of
from kabelab.methods.photo.movement.field import Field, Grid, at_cells, cell_centres, filled, transformed
from kabelab.methods.photo.movement.texture import (
    CELL_PX,
    PLAIN_GRAIN,
    Texture,
    blur_error,
    cannot_see,
    per_cell,
    per_pixel,
    texture_of,
    windowed,
)
from kabelab_schemas.findings import refuse

MOST_PIXELS = 13e6  # a larger photo is shrunk: its finest detail is mostly the lens's blur and the sensor's noise
SMALLEST_PX = 96  # across a shrunk photo: less leaves no room on both sides of a crack
NOISE_CELLS = 2  # and the one over which its error is judged
ROUNDS = 3  # of least squares. Each also starts lost cells again from their neighbours
LEAST_MATCH = 0.45  # the correlation of a cell that is known. Unrelated surfaces begin to make patches at 0.35
CLEAR_MATCH, CLEAR_SHARE = 0.75, 0.7  # unless so much of the surface matches so well, smaller copies are tried,
HALVING_COST = 0.85  # in which noise averages out. Each must follow more than the last by this factor to be chosen
LEAST_MISFIT = 0.02  # of the texture's variance: no two photos agree better
LEAST_PATCH_CELLS = 150  # a smaller island of known cells may match by chance
MOST_SPREAD_PX = 2.0  # among neighbouring cells of one island
WORTH_A_PASS, MOST_GROWTHS = 0.05, 3  # track again while this share of the specimen is lost, and as much was gained
GUESS_CELLS, NEAR_SCALE = 6, 3  # from the known shifts, smoothed so far, and on copies no smaller than an eighth
LEAST_KNOWN = 0.1  # of the surface: with less, the photos are not taken to show the same one
PLAIN_SHARE = 0.7  # of the grain that could be followed: a lost spot with less was only too plain
COARSE_CELL_PX = 14  # a coarser field shows only wide cracks, so a blurred photo must be named


def _rough_shift(before: Texture, later: Texture, homography: Floats, guess: Grid | None) -> Grid:
    """Return each cell's shift to about a pixel, by dense inverse search. With a `guess`, only near to that."""
    search = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_FAST)
    if guess is None:
        guess = np.zeros((*before.grain.shape, 2), np.float32)
    else:
        search.setCoarsestScale(NEAR_SCALE)
    targets = per_pixel(transformed(cell_centres(guess.shape, CELL_PX) + guess, homography))
    laid_over = cv2.remap(later.marks, targets, None, cv2.INTER_LINEAR, borderValue=128)
    search.setFinestScale(1)
    search.setVariationalRefinementIterations(0)
    none_yet: Any = None
    return np.asarray(guess + cv2.medianBlur(per_cell(search.calc(before.marks, laid_over, none_yet)), 5), np.float32)


def _in_large_patches(matches: Mask, shift: Grid) -> Mask:
    """Keep the matching cells that move together with many others."""
    around = np.ones((3, 3), np.uint8)
    spread = cv2.morphologyEx(shift, cv2.MORPH_GRADIENT, around)
    smooth = matches & (np.maximum(spread[..., 0], spread[..., 1]) < MOST_SPREAD_PX)
    solid = cv2.morphologyEx(smooth.view(np.uint8), cv2.MORPH_OPEN, around)  # a thin arm may match by chance too
    _, labels, boxes, _ = cv2.connectedComponentsWithStats(solid, connectivity=4)
    is_large = boxes[:, cv2.CC_STAT_AREA] >= LEAST_PATCH_CELLS
    return np.asarray((solid > 0) & is_large.take(np.asarray(labels, np.int32)))


def _slopes(plane: Any) -> tuple[Any, Any]:
    return cv2.Sobel(plane, -1, 1, 0, ksize=1, scale=0.5), cv2.Sobel(plane, -1, 0, 1, ksize=1, scale=0.5)


def _noise(first: tuple[Any, Any], second: tuple[Any, Any], weight: Grid) -> Any:
    """Return what each cell's error is in proportion to, from the slopes of the texture that both photos share.

    One photo's slopes would count its sensor's noise as texture, as along the grain of timber.
    """
    xx = windowed(weight * per_cell(first[0] * second[0]), NOISE_CELLS)
    yy = windowed(weight * per_cell(first[1] * second[1]), NOISE_CELLS)
    xy = windowed(weight * per_cell(first[0] * second[1] + first[1] * second[0]), NOISE_CELLS) / 2
    mean, spread = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
    weakest = np.maximum(mean - spread, 0.01 * np.abs(mean) + 1e-4)
    return 1 / np.sqrt(weakest)


def _tracked(before: Texture, later: Texture, homography: Floats, guess: Grid | None = None) -> tuple[Field, Grid]:
    """Return the field in the photos' own pixels, and each cell's correlation."""
    working = np.linalg.inv(later.to_photo) @ homography @ before.to_photo
    shift = _rough_shift(before, later, working, guess)
    centres = cell_centres(shift.shape, CELL_PX)
    across, down = _slopes(before.fine)
    xx, xy, yy = per_cell(across * across), per_cell(across * down), per_cell(down * down)
    power = per_cell(before.fine * before.fine)
    for _ in range(ROUNDS):
        targets = per_pixel(transformed(centres + shift, working))
        moved = cv2.remap(later.fine, targets, None, cv2.INTER_LINEAR)  # OpenCV's cubic is more biased
        difference = before.fine - moved
        misfit = per_cell(difference * difference)
        both = power + per_cell(moved * moved)
        match = 1 - windowed(misfit) / (windowed(both) + LEAST_MISFIT)
        weight = 1 / (cv2.blur(misfit, (3, 3)) + LEAST_MISFIT)  # a new mark, or a crack, has little say
        # Each cell asks that [[xx, xy], [xy, yy]] · shift be this. The window solves its cells' equations together.
        asks_x = windowed(weight * (xx * shift[..., 0] + xy * shift[..., 1] + per_cell(across * difference)))
        asks_y = windowed(weight * (xy * shift[..., 0] + yy * shift[..., 1] + per_cell(down * difference)))
        a, b, c = windowed(weight * xx), windowed(weight * xy), windowed(weight * yy)
        hold = 0.01 * (a + c) + 1e-4  # along a plain edge, the shift stays as it was
        a, c = a + hold, c + hold
        asks_x, asks_y = asks_x + hold * shift[..., 0], asks_y + hold * shift[..., 1]
        determinant = a * c - b * b
        shift = np.dstack([(c * asks_x - b * asks_y) / determinant, (a * asks_y - b * asks_x) / determinant])
        known = _in_large_patches(match > LEAST_MATCH, shift)
        shift = filled(shift, known)
    shrink = float(before.to_photo[0, 0])
    is_known = known.astype(np.float32)  # or a pen mark would seem to make the plaster beside it noisy
    noise = _noise((across, down), _slopes(moved), weight * is_known) * np.sqrt(windowed(is_known, NOISE_CELLS))
    usual_grain = float(np.median(before.grain[known])) if known.any() else 0
    plain = before.grain < max(PLAIN_GRAIN, PLAIN_SHARE * usual_grain)
    field = Field(homography, CELL_PX * shrink, shift * np.float32(shrink), noise * np.float32(shrink), known, plain)
    return field, match


def on_cells(field: Field, mask: Mask) -> Mask:
    """Return a mask of the first photo's pixels as one of the field's cells."""
    return np.asarray(at_cells(mask, field.centres_px))


def known_share(field: Field, wanted: Mask) -> float:
    """Return the share of the `wanted` pixels of the first photo whose movement is known."""
    cells = on_cells(field, wanted)
    return float(field.known[cells].mean()) if cells.any() else 0.0


def _with_piece(field: Field, piece: Field) -> Field:
    """Fill in what `field` has lost from `piece`, which was tracked under another homography."""
    found = piece.known & ~field.known
    known = field.known | found
    shift_px = np.where(found[..., None], piece.with_homography(field.homography).shift_px, field.shift_px)
    noise_px = np.where(found, piece.noise_px, field.noise_px)
    return replace(field, shift_px=filled(shift_px, known), noise_px=noise_px, known=known)


def _best_size(before: Image, later: Image, homography: Floats, wanted: Mask) -> tuple[Field, Texture, Texture]:
    """Track at full size and, unless that is clear, at a half and a quarter. Return the best field, and its textures."""
    zoom = zoom_of(homography, before.shape)
    shrink = max(float(np.sqrt(before.size / MOST_PIXELS)), 1 / zoom, 1)
    tried = []
    for halvings in range(3):
        first = texture_of(before, shrink * 2**halvings)
        second = texture_of(later, shrink * 2**halvings * zoom)
        field, match = _tracked(first, second, homography)
        tried.append((known_share(field, wanted) * HALVING_COST**halvings, (field, first, second)))
        is_clear = np.mean(match[on_cells(field, wanted)] > CLEAR_MATCH) > CLEAR_SHARE
        if is_clear or min(*first.fine.shape, *second.fine.shape) < 2 * SMALLEST_PX:
            break
    return max(tried, key=lambda each: each[0])[1]


def _grown(field: Field, specimen: Mask, first: Texture, second: Texture) -> Field:
    """Track again from what is known, outward. One homography is far off at the ends of a specimen that bends."""
    for _ in range(MOST_GROWTHS):
        levelled = field.levelled(specimen)
        own = levelled.in_plane
        if not own.any() or np.sum(specimen & ~field.known) < WORTH_A_PASS * specimen.sum():
            break
        guess = windowed(filled(levelled.shift_px, own), GUESS_CELLS) * np.float32(CELL_PX / field.cell_px)
        field = _with_piece(_tracked(first, second, levelled.homography, guess)[0], field)
        if field.known.sum() - levelled.known.sum() < WORTH_A_PASS * own.sum():
            break
    return field


def track(before: Image, later: Image, wanted: Mask | None = None) -> Field:
    """Measure how each spot moved between two grey photos. Raises InputError if they cannot be compared.

    The field covers the whole of `before`. Its `wanted` pixels decide the alignment and the size that is worked at.
    Left out, they are those of the plane in the middle of the photo.
    """
    if min(*before.shape, *later.shape) < SMALLEST_PX:
        raise refuse("photo_unusable.small", least=SMALLEST_PX)
    whole, *pieces = aligned_pieces(before, later, wanted)
    if wanted is None:
        wanted = covered_by(whole, pieces, before.shape)
    field, first, second = _best_size(before, later, whole.homography, wanted)
    specimen = on_cells(field, wanted)
    field = _grown(field, specimen, first, second)
    for piece in pieces:
        is_mostly_lost = at_cells(field.known, field.cells(piece.spots_px)).mean() < 0.5
        if is_mostly_lost:
            field = _with_piece(field, _tracked(first, second, piece.homography)[0])
    if known_share(field, wanted) < LEAST_KNOWN:
        raise cannot_see(before, later, refuse("photo_unusable.no_match"))
    later_cell_px = field.cell_px * zoom_of(whole.homography, before.shape)
    if min(field.cell_px, later_cell_px) > COARSE_CELL_PX and (blurred := blur_error(before, later)):
        raise blurred
    return field.levelled(specimen)

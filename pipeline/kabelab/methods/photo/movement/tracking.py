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
from kabelab.methods.photo.movement.alignment import Piece, aligned_pieces, zoom_of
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
NOISE_CELLS = 2  # the spread of the window over which a cell's match and its error are judged
ROUNDS = 4  # of least squares. Each also starts lost cells again from their neighbours
LEAST_MATCH, OWN_MATCH = 0.3, 0.1  # the correlation around a known cell, and at it. Unrelated surfaces reach 0.25
TREND_CELLS = 4  # a window fits only what is left of the shifts smoothed so far, so that strain does not blur it
HALVING_COST = 0.65  # a copy of half the size is less exact, so it must follow more by this factor to be chosen
LEAST_MISFIT = 0.02  # of the texture's variance: no two photos agree better
LEAST_PATCH_CELLS = 150  # a smaller island of known cells may match by chance
MOST_SPREAD_PX = 2.0  # among neighbouring cells of one island
WORTH_A_PASS, MOST_GROWTHS = 0.05, 3  # track again while this share of the specimen is lost, and as much was gained
GUESS_CELLS, NEAR_SCALE = 6, 3  # from the known shifts, smoothed so far, and on copies no smaller than an eighth
LEAST_KNOWN = 0.25  # of the surface: with less, the photos are not taken to show the same one
PLAIN_SHARE = 0.7  # of the grain that could be followed: a lost spot with less was only too plain
COARSE_CELL_PX = 7  # a coarser field shows only wide cracks, so a blurred photo must be named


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


def _tracked(before: Texture, later: Texture, homography: Floats, guess: Grid | None = None) -> Field:
    """Return the field in the photos' own pixels."""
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
        misfit, both = cv2.blur(misfit, (3, 3)), cv2.blur(both, (3, 3))
        own_match = 1 - misfit / (both + LEAST_MISFIT)
        match = windowed(own_match, NOISE_CELLS)
        # A new mark, or a crack, has little say. Else the field would part around it, as if it had opened.
        weight = (np.maximum(own_match, 0) ** 2 + 0.01) / (misfit + LEAST_MISFIT)
        trend = windowed(shift, TREND_CELLS)
        shift = shift - trend
        # Each cell asks that [[xx, xy], [xy, yy]] · shift be this. The window solves its cells' equations together.
        asks_x = windowed(weight * (xx * shift[..., 0] + xy * shift[..., 1] + per_cell(across * difference)))
        asks_y = windowed(weight * (xy * shift[..., 0] + yy * shift[..., 1] + per_cell(down * difference)))
        a, b, c = windowed(weight * xx), windowed(weight * xy), windowed(weight * yy)
        hold = 0.01 * (a + c) + 1e-4  # along a plain edge, the shift stays as it was
        a, c = a + hold, c + hold
        asks_x, asks_y = asks_x + hold * shift[..., 0], asks_y + hold * shift[..., 1]
        determinant = a * c - b * b
        shift = np.dstack([(c * asks_x - b * asks_y) / determinant, (a * asks_y - b * asks_x) / determinant])
        shift = cv2.medianBlur(trend + shift, 5)  # which keeps a jump, and drops what a stray mark has pulled aside
        known = _in_large_patches((match > LEAST_MATCH) & (own_match > OWN_MATCH), shift)
        shift = filled(shift, known)
    shrink = float(before.to_photo[0, 0])
    is_known = known.astype(np.float32)  # or a pen mark would seem to make the plaster beside it noisy
    noise = _noise((across, down), _slopes(moved), weight * is_known) * np.sqrt(windowed(is_known, NOISE_CELLS))
    usual_grain = float(np.median(before.grain[known])) if known.any() else 0
    plain = before.grain < max(PLAIN_GRAIN, PLAIN_SHARE * usual_grain)
    return Field(homography, CELL_PX * shrink, shift * np.float32(shrink), noise * np.float32(shrink), known, plain)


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


def middle_of(shape: tuple[int, ...]) -> tuple[slice, slice]:
    """Return the middle fifth of a photo or a field, both ways."""
    return slice(2 * shape[0] // 5, 3 * shape[0] // 5 + 1), slice(2 * shape[1] // 5, 3 * shape[1] // 5 + 1)


def _specimen(field: Field, wanted: Mask | None) -> Mask:
    """Mark the known cells of the `wanted` pixels. Without those, the patches that moved as the photo's middle did."""
    if wanted is not None:
        return field.known & on_cells(field, wanted)
    middle = np.zeros(field.known.shape, bool)
    middle[middle_of(middle.shape)] = True
    in_plane = field.levelled(middle).in_plane
    _, patches = cv2.connectedComponents(in_plane.view(np.uint8), connectivity=4)
    return np.isin(patches, np.unique(patches[middle & in_plane]))


def levelled_on(field: Field, wanted: Mask | None) -> Field:
    """Return the same movement, with as much of the specimen's as can be in the homography."""
    return field.levelled(_specimen(field, wanted))


def _known_where_wanted(field: Field, wanted: Mask | None) -> float:
    return float(field.known[middle_of(field.known.shape)].mean()) if wanted is None else known_share(field, wanted)


def _whole_field(first: Texture, second: Texture, pieces: list[Piece], wanted: Mask | None) -> Field:
    """Track each piece, and then again from what is known of the specimen.

    One homography is far off at the ends of a beam that bends, and a bolder hall can drag a wide search along with it.
    """
    field = _tracked(first, second, pieces[0].homography)
    for piece in pieces[1:]:
        is_mostly_lost = at_cells(field.known, field.cells(piece.spots_px)).sum() < len(piece.spots_px) / 2
        if is_mostly_lost:
            field = _with_piece(field, _tracked(first, second, piece.homography))
    field = levelled_on(field, wanted)
    own = _specimen(field, wanted)
    for _ in range(MOST_GROWTHS):
        if (field.known.mean() if wanted is None else known_share(field, wanted)) > 1 - WORTH_A_PASS:
            break
        guess = windowed(filled(field.shift_px * own[..., None], own), GUESS_CELLS) * np.float32(
            CELL_PX / field.cell_px
        )
        field = levelled_on(_with_piece(_tracked(first, second, field.homography, guess), field), wanted)
        had, own = own, _specimen(field, wanted)
        if own.sum() <= (1 + WORTH_A_PASS) * had.sum():
            break
    return field


def track(before: Image, later: Image, wanted: Mask | None = None) -> Field:
    """Measure how each spot moved between two grey photos. Raises InputError if they cannot be compared.

    The field covers the whole of `before`. Its `wanted` pixels decide the alignment, and whether a half or a quarter of
    the size is worked at, where noise averages out. Left out, they are those of the plane in the middle of the photo.
    """
    if min(*before.shape, *later.shape) < SMALLEST_PX:
        raise refuse("photo_unusable.small", least=SMALLEST_PX)
    pieces = aligned_pieces(before, later, wanted)
    zoom = zoom_of(pieces[0].homography, before.shape)
    shrink = max(float(np.sqrt(before.size / MOST_PIXELS)), 1 / zoom, 1)
    tried = []
    for halvings in range(3):
        first = texture_of(before, shrink * 2**halvings)
        second = texture_of(later, shrink * 2**halvings * zoom)
        field = _whole_field(first, second, pieces, wanted)
        tried.append((_known_where_wanted(field, wanted) * HALVING_COST**halvings, field))
        worth, field = max(tried, key=lambda each: each[0])
        if worth >= HALVING_COST ** (halvings + 1) or min(*first.fine.shape, *second.fine.shape) < 2 * SMALLEST_PX:
            break
    if max(_known_where_wanted(field, wanted), field.known.mean()) < LEAST_KNOWN:
        raise cannot_see(before, later, refuse("photo_unusable.no_match"))
    if field.cell_px * min(zoom, 1) > COARSE_CELL_PX and (blurred := blur_error(before, later)):
        raise blurred
    return field

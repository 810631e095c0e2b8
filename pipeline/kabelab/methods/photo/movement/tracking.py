"""Measures the displacement field between two photos, from the surface's own texture.

Dense inverse search (Kroeger et al. 2016) finds each spot to about a pixel. Least squares on the fine texture (Lucas
and Kanade 1981) then finds it to a few hundredths, and tells how well it is known.
"""

from dataclasses import dataclass, replace
from typing import Any

import cv2
import numpy as np

from kabelab.arrays import Floats, Mask
from kabelab.methods.photo.image import BLACK_OFFSET, Image
from kabelab.methods.photo.movement.alignment import aligned_pieces, zoom_of
from kabelab.methods.photo.movement.field import Field, Grid, at_cells, cell_centres, filled, transformed
from kabelab_schemas.findings import InputError, refuse

MOST_PIXELS = 13e6  # a larger photo is shrunk: its finest detail is mostly the lens's blur and the sensor's noise
SMALLEST_PX = 96  # across a shrunk photo: less leaves no room on both sides of a crack
CELL_PX = 4
WINDOW_CELLS = 1.3  # the spread of the Gaussian window over which one shift is fitted
NOISE_CELLS = 2  # and the one over which its error is judged
ROUNDS = 3  # of least squares. Each also starts lost cells again from their neighbours
SENSOR_BLUR_PX = 0.7  # takes out noise, and detail too fine to be interpolated
TEXTURE_PX = 9  # what is wider than this is taken for light and shade
LEAST_GRAIN = 0.002  # of the brightness: a third of a grey level, which is JPEG's own pattern
BOLDEST = 3  # times the usual contrast: a pen mark or an edge counts for no more
LEAST_MATCH = 0.45  # the correlation of a cell that is known. Unrelated surfaces begin to make patches at 0.35
CLEAR_MATCH, CLEAR_SHARE = 0.75, 0.7  # unless so much of the surface matches so well, smaller copies are tried,
HALVING_COST = 0.85  # in which noise averages out. Each must follow more than the last by this factor to be chosen
LEAST_SHRINK = 1.2  # less is not worth the blur of resampling
LEAST_MISFIT = 0.02  # of the texture's variance: no two photos agree better
LEAST_PATCH_CELLS = 150  # a smaller island of known cells may match by chance
MOST_SPREAD_PX = 2.0  # among neighbouring cells of one island
FAR_CELLS, WORTH_A_PASS = 4, 0.03  # track again if this share of the photo is lost, and was aligned so far out
LEAST_KNOWN = 0.1  # of the surface: with less, the photos are not taken to show the same one
PLAIN_GRAIN = 0.005  # of the brightness: a surface with less shows little but the sensor's noise
PLAIN_SHARE = 0.7  # of the grain that could be followed: a lost spot with less was only too plain
COARSE_CELL_PX = (
    4 * CELL_PX
)  # a field this coarse shows only wide cracks: not enough, if a sharper photo would do better
BLURRED = 0.5  # one photo has this share of the other's fine detail, or less
_LOG = np.log(np.arange(256, dtype=np.float32) + BLACK_OFFSET)


@dataclass(frozen=True)
class _Texture:
    """A photo at the size at which it is tracked, with light and shade taken out."""

    fine: Grid  # for each pixel, in units of the contrast around it
    marks: Image  # the same with wider marks added, by which large movements are found
    grain: Grid  # for each cell: that contrast, as a share of the brightness
    to_photo: Floats  # from its pixels to the photo's


def _per_cell(plane: Any) -> Any:
    return cv2.resize(plane, None, fx=1 / CELL_PX, fy=1 / CELL_PX, interpolation=cv2.INTER_AREA)


def _per_pixel(grid: Any) -> Any:
    return cv2.resize(grid, None, fx=CELL_PX, fy=CELL_PX)


def _windowed(grid: Any, cells: float = WINDOW_CELLS) -> Any:
    return cv2.GaussianBlur(grid, (0, 0), cells)


def _texture(grey: Image, shrink: float) -> _Texture:
    if shrink < LEAST_SHRINK:
        shrink = 1
    else:
        grey = np.asarray(cv2.resize(grey, None, fx=1 / shrink, fy=1 / shrink, interpolation=cv2.INTER_AREA), np.uint8)
    whole_cells = np.pad(grey, [(0, -side % CELL_PX) for side in grey.shape], "reflect")
    tone = cv2.GaussianBlur(cv2.LUT(whole_cells, _LOG), (5, 5), SENSOR_BLUR_PX)
    fine = tone - cv2.blur(tone, (TEXTURE_PX, TEXTURE_PX))
    grain = _windowed(cv2.medianBlur(_per_cell(np.abs(fine)), 5), 1)
    fine = np.clip(fine * _per_pixel(1 / (grain + LEAST_GRAIN)), -BOLDEST, BOLDEST)
    cells = _per_cell(tone)
    wide = cells - _windowed(cells, 6)
    wide = np.clip(wide / (_windowed(np.abs(wide), 6) + LEAST_GRAIN), -BOLDEST, BOLDEST)
    marks = cv2.addWeighted(fine, 24, _per_pixel(wide), 16, 128, dtype=cv2.CV_8U)
    offset = (shrink - 1) / 2
    return _Texture(
        fine, np.asarray(marks, np.uint8), grain, np.array([(shrink, 0, offset), (0, shrink, offset), (0, 0, 1)])
    )


def _rough_shift(before: _Texture, later: _Texture, homography: Floats) -> Grid:
    """Return each cell's shift to about a pixel, by dense inverse search."""
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    laid_over = cv2.warpPerspective(later.marks, homography, before.marks.shape[::-1], flags=flags, borderValue=128)
    search = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_FAST)
    search.setFinestScale(1)
    search.setVariationalRefinementIterations(0)
    none_yet: Any = None
    return np.asarray(cv2.medianBlur(_per_cell(search.calc(before.marks, laid_over, none_yet)), 5), np.float32)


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
    xx = _windowed(weight * _per_cell(first[0] * second[0]), NOISE_CELLS)
    yy = _windowed(weight * _per_cell(first[1] * second[1]), NOISE_CELLS)
    xy = _windowed(weight * _per_cell(first[0] * second[1] + first[1] * second[0]), NOISE_CELLS) / 2
    mean, spread = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
    weakest = np.maximum(mean - spread, 0.01 * np.abs(mean) + 1e-4)
    return 1 / np.sqrt(weakest)


def _tracked(before: _Texture, later: _Texture, homography: Floats) -> tuple[Field, Grid]:
    """Return the field in the photos' own pixels, and each cell's correlation."""
    working = np.linalg.inv(later.to_photo) @ homography @ before.to_photo
    shift = _rough_shift(before, later, working)
    centres = cell_centres(shift.shape, CELL_PX)
    across, down = _slopes(before.fine)
    xx, xy, yy = _per_cell(across * across), _per_cell(across * down), _per_cell(down * down)
    power = _per_cell(before.fine * before.fine)
    for _ in range(ROUNDS):
        targets = _per_pixel(transformed(centres + shift, working))
        moved = cv2.remap(later.fine, targets, None, cv2.INTER_LINEAR)  # OpenCV's cubic is more biased
        difference = before.fine - moved
        misfit = _per_cell(difference * difference)
        both = power + _per_cell(moved * moved)
        match = 1 - _windowed(misfit) / (_windowed(both) + LEAST_MISFIT)
        weight = 1 / (cv2.blur(misfit, (3, 3)) + LEAST_MISFIT)  # a new mark, or a crack, has little say
        # Each cell asks that [[xx, xy], [xy, yy]] · shift be this. The window solves its cells' equations together.
        asks_x = _windowed(weight * (xx * shift[..., 0] + xy * shift[..., 1] + _per_cell(across * difference)))
        asks_y = _windowed(weight * (xy * shift[..., 0] + yy * shift[..., 1] + _per_cell(down * difference)))
        a, b, c = _windowed(weight * xx), _windowed(weight * xy), _windowed(weight * yy)
        hold = 0.01 * (a + c) + 1e-4  # along a plain edge, the shift stays as it was
        a, c = a + hold, c + hold
        asks_x, asks_y = asks_x + hold * shift[..., 0], asks_y + hold * shift[..., 1]
        determinant = a * c - b * b
        shift = np.dstack([(c * asks_x - b * asks_y) / determinant, (a * asks_y - b * asks_x) / determinant])
        known = _in_large_patches(match > LEAST_MATCH, shift)
        shift = filled(shift, known)
    shrink = float(before.to_photo[0, 0])
    is_known = known.astype(np.float32)  # or a pen mark would seem to make the plaster beside it noisy
    noise = _noise((across, down), _slopes(moved), weight * is_known) * np.sqrt(_windowed(is_known, NOISE_CELLS))
    usual_grain = float(np.median(before.grain[known])) if known.any() else 0
    plain = before.grain < max(PLAIN_GRAIN, PLAIN_SHARE * usual_grain)
    return Field(
        homography, CELL_PX * shrink, shift * np.float32(shrink), noise * np.float32(shrink), known, plain
    ), match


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


def _fineness(grey: Any) -> float:
    """Return the ratio of a photo's fine detail to that which is five times as wide."""
    plane = grey.astype(np.float32)
    fine = _windowed(plane, 1.2) - _windowed(plane, 2.4)  # still finer detail is mostly the sensor's noise
    cells = _per_cell(plane)
    wide = _windowed(cells, 1.5) - _windowed(cells, 3)
    return float(np.median(np.abs(fine)) / max(float(np.median(np.abs(wide))), 1e-6))


def _blurred(before: Image, later: Image) -> InputError | None:
    """Return the error that names the more blurred photo, if one is much more so."""
    size = min(before.shape[1], later.shape[1]), min(before.shape[0], later.shape[0])
    first, second = (cv2.resize(grey, size, interpolation=cv2.INTER_AREA) for grey in (before, later))
    sharpness = _fineness(second) / max(_fineness(first), 1e-6)
    if BLURRED <= sharpness <= 1 / BLURRED:
        return None
    return refuse("photo_unusable.blurred_later" if sharpness < 1 else "photo_unusable.blurred_before")


def cannot_see(before: Image, later: Image, otherwise: InputError) -> InputError:
    """Return the error that best explains why two photos cannot be compared: blur, a plain surface, or `otherwise`."""
    is_plain = np.median(_texture(before, 2).grain) < PLAIN_GRAIN
    return _blurred(before, later) or (refuse("photo_unusable.plain") if is_plain else otherwise)


def _best_size(before: Image, later: Image, homography: Floats, wanted: Mask) -> tuple[Field, _Texture, _Texture]:
    """Track at full size and, unless that is clear, at a half and a quarter. Return the best field, and its textures."""
    zoom = zoom_of(homography, before.shape)
    shrink = max(float(np.sqrt(before.size / MOST_PIXELS)), 1 / zoom, 1)
    tried = []
    for halvings in range(3):
        first = _texture(before, shrink * 2**halvings)
        second = _texture(later, shrink * 2**halvings * zoom)
        field, match = _tracked(first, second, homography)
        tried.append((known_share(field, wanted) * HALVING_COST**halvings, (field, first, second)))
        is_clear = np.mean(match[on_cells(field, wanted)] > CLEAR_MATCH) > CLEAR_SHARE
        if is_clear or min(*first.fine.shape, *second.fine.shape) < 2 * SMALLEST_PX:
            break
    return max(tried, key=lambda each: each[0])[1]


def track(before: Image, later: Image, wanted: Mask) -> Field:
    """Measure how each spot moved between two grey photos. Raises InputError if they cannot be compared.

    The field covers the whole of `before`. Its `wanted` pixels decide the alignment and the size that is worked at.
    """
    if min(*before.shape, *later.shape) < SMALLEST_PX:
        raise refuse("photo_unusable.small", least=SMALLEST_PX)
    whole, *pieces = aligned_pieces(before, later, wanted)
    field, first, second = _best_size(before, later, whole.homography, wanted)
    refitted = field.levelled().homography
    apart = transformed(field.centres_px, refitted) - transformed(field.centres_px, whole.homography)
    is_far = np.linalg.norm(apart, axis=2) > FAR_CELLS * field.cell_px
    misplaced = np.mean(is_far & on_cells(field, wanted) & ~field.known)
    if misplaced > WORTH_A_PASS:  # a few spots in one corner fixed the first homography badly
        field = _with_piece(_tracked(first, second, refitted)[0], field)
    for piece in pieces:
        is_mostly_lost = at_cells(field.known, field.cells(piece.spots_px)).mean() < 0.5
        if is_mostly_lost:
            field = _with_piece(field, _tracked(first, second, piece.homography)[0])
    if known_share(field, wanted) < LEAST_KNOWN:
        raise cannot_see(before, later, refuse("photo_unusable.no_match"))
    if field.cell_px >= COARSE_CELL_PX and (blurred := _blurred(before, later)):
        raise blurred
    return field.levelled()

"""A field's slopes and noise, and the jump across any line in it.

Right at a crack the field is not to be trusted, so the jump is read a little way off on either side.
"""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from scipy.ndimage import median_filter

from kabelab.arrays import Floats, Mask
from kabelab.methods.photo.movement.field import Field, Grid, at_cells, filled
from kabelab.methods.photo.movement.lines import Crack, normals
from kabelab.methods.photo.movement.texture import CELL_PX

# Lengths are in the field's cells.
RIDGE_BLUR = 1.3
TORN, TORN_REACH = 1, 3  # neighbours that part by this much spoil the slope this far around
RIDGE_WIDTH = 5.0  # a jump, over the steepest slope that the windows spread it into
USUAL_STEP = 6  # the usual slope is the median of 5 × 5 samples this far apart, of which a crack spoils few
LEAST_NOISE = 0.06 / CELL_PX  # light that falls differently on the grain moves it this much
NEAR, SIDE_SAMPLES, FARTHEST = 3, 4, 20  # a side is the first few known cells between these distances from the line
UNEVEN_SHARE = 0.4  # of the slope beside a line: strain varies by this much, and that is no jump
UNEVEN_STRAIN = 0.01  # the usual slope is known to this, so a jump across a wide gap must be larger


@dataclass(frozen=True)
class Stretch:
    """A line in cells, which may be a crack."""

    crack: Crack
    clarity: Floats  # its jump at each point, in units of the noise


@dataclass(frozen=True)
class Slopes:
    """A field in cells, with what is needed to judge a jump in it."""

    shift: Grid
    known: Mask
    usual: Grid  # the slope that strain and the lens give: of x and y across, then of x and y down
    steepness: Grid  # the size of the strain: the slope without the turn, as of a beam that bends
    ridge: Grid  # the jump that the rest of the slope amounts to
    normal_rad: Grid  # the direction across that ridge
    noise: Grid  # of `ridge`


def _usual(grid: Any) -> Any:
    rows, columns = grid.shape[:2]
    size = max(columns // USUAL_STEP, 1), max(rows // USUAL_STEP, 1)
    samples = cv2.resize(grid, size, interpolation=cv2.INTER_NEAREST_EXACT)
    return cv2.resize(cv2.medianBlur(cv2.medianBlur(samples, 5), 3), (columns, rows))


def slopes_of(field: Field, known: Mask, own: Mask, suspect: Mask) -> Slopes:
    """Return the slopes of the `known` cells. The noise is that of the specimen's `own`.

    What is usual is judged away from `suspect` cells and from wide jumps, or a crack would hide its neighbours.
    """
    shift = filled(field.shift_px, known) / np.float32(field.cell_px)
    smooth = cv2.GaussianBlur(shift, (0, 0), RIDGE_BLUR, borderType=cv2.BORDER_REPLICATE)
    slope = np.dstack([np.gradient(smooth, axis=1), np.gradient(smooth, axis=0)])
    is_torn = np.maximum(*cv2.split(cv2.morphologyEx(shift, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8)))) > TORN
    near = cv2.dilate((is_torn | suspect).view(np.uint8), np.ones((2 * TORN_REACH + 1, 2 * TORN_REACH + 1), np.uint8))
    is_calm = known & (near == 0)
    calm = filled(slope, is_calm)
    usual = _usual(calm)
    ux, vx, uy, vy = cv2.split(slope - usual)
    xx, xy, yy = ux * ux + vx * vx, ux * uy + vx * vy, uy * uy + vy * vy
    ridge = RIDGE_WIDTH * np.sqrt((xx + yy) / 2 + np.hypot((xx - yy) / 2, xy))
    # The fit says where the noise is larger, and the field's own roughness how large it is.
    expected = cv2.GaussianBlur(filled(field.noise_px, is_calm), (0, 0), 2)
    noise = expected * np.median(ridge[own] / expected[own])
    roughness = np.minimum(_usual(_usual(filled(ridge, is_calm))), 2 * noise)
    noise = np.maximum(np.maximum(noise, roughness), LEAST_NOISE)
    steepness = np.sqrt(calm[..., 0] ** 2 + calm[..., 3] ** 2 + (calm[..., 1] + calm[..., 2]) ** 2)
    return Slopes(shift, known, usual, steepness, ridge, np.arctan2(2 * xy, xx - yy) / 2, noise)


def side_cells(known: Mask, line: Floats, outward: Floats) -> tuple[Floats, Mask]:
    """For each point of a line, return the nearest few known cells on one side, and whether there are so many."""
    cells = line[:, None] + np.arange(NEAR, FARTHEST + 1)[:, None] * outward[:, None]
    on_grid = ((cells > -0.5) & (cells < np.array(known.shape[::-1]) - 0.5)).all(2)
    is_known = at_cells(known, cells) & on_grid
    first = np.argsort(~is_known, axis=1, kind="stable")[:, :SIDE_SAMPLES]
    return np.take_along_axis(cells, first[..., None], 1), is_known.sum(1) >= SIDE_SAMPLES


def jump_across(slopes: Slopes, line: Floats, along: int) -> Stretch:
    """Read the jump at each point of a line, as the median over `along` points. It is 0 where a side is unknown."""
    normal = normals(line)
    ahead, has_ahead = side_cells(slopes.known, line, normal)
    behind, has_behind = side_cells(slopes.known, line, -normal)
    apart = (ahead - behind).mean(1)
    usual = at_cells(slopes.usual, line)
    jump = np.median(at_cells(slopes.shift, ahead), axis=1) - np.median(at_cells(slopes.shift, behind), axis=1)
    jump = jump - usual[:, :2] * apart[:, :1] - usual[:, 2:] * apart[:, 1:]
    jump[~(has_ahead & has_behind)] = 0
    jump = median_filter(jump, (along, 1), mode="mirror")

    gap = np.maximum(np.linalg.norm(apart, axis=1) - 2 * NEAR - SIDE_SAMPLES, 0)
    noise = np.maximum(at_cells(slopes.noise, ahead).mean(1), at_cells(slopes.noise, behind).mean(1))
    for side in (normal, -normal):
        beside = line[:, None] + np.arange(NEAR, FARTHEST - SIDE_SAMPLES)[:, None] * side[:, None]
        strain = np.median(at_cells(slopes.steepness, beside), axis=1)
        noise = np.maximum(noise, UNEVEN_SHARE * RIDGE_WIDTH * strain)
    noise = median_filter(noise + UNEVEN_STRAIN * gap, along, mode="mirror")

    opening = (jump * normal).sum(1)
    slip = np.abs(jump[:, 0] * normal[:, 1] - jump[:, 1] * normal[:, 0])
    # Plaster cannot pass through itself. A thing in front of it can seem to, when the camera moves.
    overlaps = -opening > slip
    return Stretch(Crack(line, np.maximum(opening, 0), slip), np.where(overlaps, 0, np.hypot(opening, slip) / noise))

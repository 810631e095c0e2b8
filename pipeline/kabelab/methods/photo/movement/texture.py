"""A photo's texture, free of light and shade, and whether it is too plain or too blurred to be followed."""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np

from kabelab.arrays import Floats
from kabelab.methods.photo.image import BLACK_OFFSET, Image
from kabelab.methods.photo.movement.field import Grid
from kabelab_schemas.findings import InputError, refuse

CELL_PX = 4
WINDOW_CELLS = 1.3  # the spread of the Gaussian window over which one shift is fitted
SENSOR_BLUR_PX = 0.7  # takes out noise, and detail too fine to be interpolated
TEXTURE_PX = 15  # what is wider than this is taken for light and shade
LEAST_GRAIN = 0.002  # of the brightness: a third of a grey level, which is JPEG's own pattern
BOLDEST = 3  # times the usual contrast: a pen mark or an edge counts for no more
LEAST_SHRINK = 1.2  # less is not worth the blur of resampling
PLAIN_GRAIN = 0.005  # of the brightness: a surface with less shows little but the sensor's noise
BLURRED = 0.5  # one photo has this share of the other's fine detail, or less
_LOG = np.log(np.arange(256, dtype=np.float32) + BLACK_OFFSET)


@dataclass(frozen=True)
class Texture:
    """A photo at the size at which it is tracked, with light and shade taken out."""

    fine: Grid  # for each pixel, in units of the contrast around it
    marks: Image  # the same with wider marks added, by which large movements are found
    grain: Grid  # for each cell: that contrast, as a share of the brightness
    to_photo: Floats  # from its pixels to the photo's


def per_cell(plane: Any) -> Any:
    """Average a plane of pixels over each cell."""
    return cv2.resize(plane, None, fx=1 / CELL_PX, fy=1 / CELL_PX, interpolation=cv2.INTER_AREA)


def per_pixel(grid: Any) -> Any:
    """Interpolate a grid of cells at each pixel."""
    return cv2.resize(grid, None, fx=CELL_PX, fy=CELL_PX)


def windowed(grid: Any, cells: float = WINDOW_CELLS) -> Any:
    """Average over a Gaussian window of this spread."""
    return cv2.GaussianBlur(grid, (0, 0), cells)


def _shade(tone: Any, cells: Any) -> Any:
    """Return the light and shade of a photo. Bold marks are left out, or their halo would drown the grain beside them."""
    ground = per_pixel(cv2.medianBlur(cells, 5))
    bold = per_pixel(BOLDEST * (cv2.medianBlur(per_cell(cv2.absdiff(tone, ground)), 5) + LEAST_GRAIN))
    return cv2.blur(np.clip(tone, ground - bold, ground + bold), (TEXTURE_PX, TEXTURE_PX))


def texture_of(grey: Image, shrink: float) -> Texture:
    """Shrink a grey photo by this factor, and take light and shade out of it."""
    if shrink < LEAST_SHRINK:
        shrink = 1
    else:
        grey = np.asarray(cv2.resize(grey, None, fx=1 / shrink, fy=1 / shrink, interpolation=cv2.INTER_AREA), np.uint8)
    whole_cells = np.pad(grey, [(0, -side % CELL_PX) for side in grey.shape], "reflect")
    tone = cv2.GaussianBlur(cv2.LUT(whole_cells, _LOG), (5, 5), SENSOR_BLUR_PX)
    cells = per_cell(tone)
    fine = tone - _shade(tone, cells)
    grain = windowed(cv2.medianBlur(per_cell(np.abs(fine)), 5), 1)
    fine = np.clip(fine * per_pixel(1 / (grain + LEAST_GRAIN)), -BOLDEST, BOLDEST)
    cells = cv2.medianBlur(cells, 5)  # without thin lines, which may be new
    wide = cells - windowed(cells, 6)
    wide = np.clip(wide / (windowed(np.abs(wide), 6) + LEAST_GRAIN), -BOLDEST, BOLDEST)
    marks = cv2.addWeighted(fine, 24, per_pixel(wide), 16, 128, dtype=cv2.CV_8U)
    offset = (shrink - 1) / 2
    return Texture(
        fine, np.asarray(marks, np.uint8), grain, np.array([(shrink, 0, offset), (0, shrink, offset), (0, 0, 1)])
    )


def _fineness(grey: Any) -> float:
    """Return the ratio of a photo's fine detail to that which is five times as wide."""
    plane = grey.astype(np.float32)
    fine = windowed(plane, 1.2) - windowed(plane, 2.4)  # still finer detail is mostly the sensor's noise
    cells = per_cell(plane)
    wide = windowed(cells, 1.5) - windowed(cells, 3)
    return float(np.median(np.abs(fine)) / max(float(np.median(np.abs(wide))), 1e-6))


def blur_error(before: Image, later: Image) -> InputError | None:
    """Return the error that names the more blurred photo, if one is much more so."""
    size = min(before.shape[1], later.shape[1]), min(before.shape[0], later.shape[0])
    first, second = (cv2.resize(grey, size, interpolation=cv2.INTER_AREA) for grey in (before, later))
    sharpness = _fineness(second) / max(_fineness(first), 1e-6)
    if BLURRED <= sharpness <= 1 / BLURRED:
        return None
    return refuse("photo_unusable.blurred_later" if sharpness < 1 else "photo_unusable.blurred_before")


def cannot_see(before: Image, later: Image, otherwise: InputError) -> InputError:
    """Return the error that best explains why two photos cannot be compared: blur, a plain surface, or `otherwise`."""
    is_plain = np.median(texture_of(before, 2).grain) < PLAIN_GRAIN
    blurred = blur_error(before, later)
    if is_plain and not (blurred and blurred.findings[0].case == "blurred_before"):
        return refuse("photo_unusable.plain")
    return blurred or otherwise

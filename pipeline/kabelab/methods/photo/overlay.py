"""Draws what was measured over its photo, for a notebook."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from kabelab.arrays import Floats
from kabelab.figures.charts import Chart, Series
from kabelab.methods.photo.image import Image, shrunk

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BACKDROP_PX = 800  # more than a figure shows, and little enough to keep hundreds of results in memory


@dataclass(frozen=True)
class Backdrop:
    """A small copy of a photo, and the size of the photo itself."""

    pixels: Image
    width_px: int
    height_px: int


def backdrop_of(image: Image) -> Backdrop:
    """Make a small copy of a photo to draw over."""
    pixels, _ = shrunk(image, BACKDROP_PX)
    return Backdrop(pixels, width_px=image.shape[1], height_px=image.shape[0])


def as_series(label: str, lines_px: Sequence[Floats]) -> Series:
    """Join many lines into one series, with one entry in the legend. A NaN after each line lifts the pen."""
    gap = np.full((1, 2), np.nan)
    pieces = [gap]
    for line in lines_px:
        pieces += [line, gap]
    points = np.vstack(pieces)
    return Series(label, points[:, 0], points[:, 1])


def overlay(backdrop: Backdrop | None, series: list[Series]) -> "Figure":
    """Draw the series over the photo. The axes are in the photo's pixels, with y downward."""
    from kabelab.figures.drawing import figure

    drawn = figure(Chart("photo", "", x_label="px", y_label="", series=series, equal=True))
    axes = drawn.axes[0]
    axes.grid(False)
    if backdrop is None:
        axes.invert_yaxis()
        return drawn
    # A pixel's coordinates are those of its centre, so the photo's edge lies half a pixel outside.
    right = backdrop.width_px - 0.5
    bottom = backdrop.height_px - 0.5
    axes.imshow(backdrop.pixels, extent=(-0.5, right, bottom, -0.5))
    axes.set(xlim=(-0.5, right), ylim=(bottom, -0.5))
    return drawn

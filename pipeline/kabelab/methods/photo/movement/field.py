"""The displacement field between two photos, on a grid of cells over the first."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from kabelab.arrays import Floats, Mask

Grid = NDArray[np.float32]  # a value, or an x and a y, for each cell
FACES_CELLS = 8  # this far from a crack, a cell lies on one face of it
IN_PLANE = 0.03  # of the photo's longer side: bending, cracks and the lens seldom shift a spot further
FITTED_CELLS = 4000  # enough to fix a homography


def transformed(points: Any, homography: NDArray[np.floating]) -> Any:
    """Return points of any shape, with x and y last, transformed by a homography."""
    return cv2.perspectiveTransform(points.reshape(1, -1, 2), homography).reshape(points.shape)


def cell_centres(shape: tuple[int, ...], cell_px: float) -> Grid:
    """Return the x and y of each cell's centre [px]."""
    x, y = np.meshgrid(np.arange(shape[1], dtype=np.float32), np.arange(shape[0], dtype=np.float32))
    return np.asarray((np.dstack([x, y]) + 0.5) * cell_px - 0.5, np.float32)


def at_cells(grid: Any, cells: Any) -> Any:
    """Return a grid's values in the cells nearest to these x and y. Off the grid, those at its edge."""
    x = np.clip(np.rint(cells[..., 0]), 0, grid.shape[1] - 1).astype(int)
    y = np.clip(np.rint(cells[..., 1]), 0, grid.shape[0] - 1).astype(int)
    return grid[y, x]


def filled(grid: Grid, known: Mask) -> Grid:
    """Give each unknown cell the value of the nearest known one. A jump across a gap then lies in its middle."""
    if known.all() or not known.any():
        return grid
    unknown = (~known).view(np.uint8)
    _, nearest = cv2.distanceTransformWithLabels(unknown, cv2.DIST_L2, 5, labelType=cv2.DIST_LABEL_PIXEL)
    return np.asarray(grid[known][nearest.astype(np.int32) - 1])


@dataclass(frozen=True)
class Field:
    """Where each spot of the first photo went: it moves by its cell's `shift_px`, and then by the `homography`."""

    homography: Floats  # the camera's motion, with whatever the surface did as a whole
    cell_px: float
    shift_px: Grid  # in the first photo's pixels. An unknown cell has that of the nearest known one
    noise_px: Grid  # in proportion to each shift's error
    known: Mask
    plain: Mask  # the first photo has too little texture there to be followed

    def cells(self, points_px: Any) -> Any:
        """Convert the first photo's pixels to cells."""
        return (points_px + 0.5) / self.cell_px - 0.5

    def pixels(self, cells: Any) -> Any:
        """Convert cells to the first photo's pixels."""
        return (cells + 0.5) * self.cell_px - 0.5

    @property
    def centres_px(self) -> Grid:
        """Where each cell lies in the first photo."""
        return cell_centres(self.known.shape, self.cell_px)

    @property
    def targets_px(self) -> Grid:
        """Where each cell lies in the later photo."""
        return np.asarray(transformed(self.centres_px + self.shift_px, self.homography))

    @cached_property
    def in_plane(self) -> Mask:
        """The known cells that moved about as the homography says. What lies at another depth did not."""
        return self.known & (np.hypot(*cv2.split(self.shift_px)) < IN_PLANE * max(self.known.shape) * self.cell_px)

    def in_later(self, points_px: Floats) -> Floats:
        """Return where points of the first photo lie in the later one."""
        return np.asarray(transformed(points_px + at_cells(self.shift_px, self.cells(points_px)), self.homography))

    def line_in_later(self, line_px: Floats) -> Floats:
        """Return where a crack lies in the later photo: half way between its faces, and not now on one, now on the other."""
        around = self.cells(line_px)[:, None] + FACES_CELLS * np.array([(1, 0), (-1, 0), (0, 1), (0, -1)])
        shift_px = gaussian_filter1d(at_cells(self.shift_px, around).mean(1), FACES_CELLS, axis=0)
        return np.asarray(transformed(line_px + shift_px, self.homography))

    def laid_over(self, points_px: Any) -> Any:
        """Return points of the later photo with only the homography taken out."""
        return transformed(points_px, np.linalg.inv(self.homography))

    def in_first(self, points_px: Any) -> Any:
        """Return where points of the later photo lay in the first. One inside an open crack goes to a face of it."""
        shifted = self.laid_over(points_px)
        guess = shifted - at_cells(self.shift_px, self.cells(shifted))
        return shifted - at_cells(self.shift_px, self.cells(guess))

    def with_homography(self, homography: Floats) -> "Field":
        """Return the same movement, split into this homography and what is left."""
        shift_px = transformed(self.targets_px, np.linalg.inv(homography)) - self.centres_px
        return replace(self, homography=homography, shift_px=filled(shift_px, self.known))

    def levelled(self, cells: Mask | bool = True) -> "Field":
        """Return the same movement, with as much of that of these cells as can be in the homography."""
        fitted = self.known & cells
        every = max(int(fitted.sum()) // FITTED_CELLS, 1)
        here, there = self.centres_px[fitted][::every], self.targets_px[fitted][::every]
        homography = cv2.findHomography(here, there, cv2.LMEDS)[0] if len(here) >= 4 else None
        return self if homography is None else self.with_homography(np.asarray(homography, float))

    def coarser(self, step: int) -> "Field":
        """Return the field in cells that are an odd number of times as wide, each with the values of its middle."""
        middles = slice(step // 2, None, step), slice(step // 2, None, step)
        return Field(
            self.homography,
            self.cell_px * step,
            self.shift_px[middles].copy(),
            self.noise_px[middles].copy(),
            self.known[middles].copy(),
            self.plain[middles].copy(),
        )

    def then(self, step: "Field") -> "Field":
        """Return this movement followed by `step`, which starts in the photo where this one ends."""
        between = self.targets_px
        cells = step.cells(between)
        shift_px = cv2.remap(step.shift_px, cells, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
        known = self.known & (cv2.remap(step.known.view(np.uint8), cells, None, cv2.INTER_NEAREST) > 0)
        homography = step.homography @ self.homography
        ends = self.laid_over(between + shift_px)
        return replace(
            self,
            homography=homography,
            shift_px=filled(ends - self.centres_px, known),
            noise_px=np.hypot(self.noise_px, at_cells(step.noise_px, cells)),
            known=known,
        )

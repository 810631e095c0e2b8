"""A crack, and the geometry of its line."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial import KDTree

from kabelab.arrays import Floats, Ints, Mask, runs
from kabelab.methods.photo.movement.field import at_cells

# Lengths are in the field's cells.
HEADING = 6  # the spread over which a crack's direction is taken, so that its jags do not turn slip into opening
SHORTEST = 12  # a shorter jump is more often a flake, or a shadow that moved


@dataclass(frozen=True)
class Crack:
    """A line across which the surface came apart or slid. All three are in one unit of length."""

    line: Floats  # x and y
    opening: Floats  # at each point
    slip: Floats  # likewise, with no sign

    def part(self, start: int, stop: int) -> "Crack":
        """Return the stretch between two of its points."""
        return Crack(self.line[start:stop], self.opening[start:stop], self.slip[start:stop])

    def converted(self, place: Callable[[Floats], Floats], scale: float) -> "Crack":
        """Return the same crack in another unit, of which `scale` make one of its own."""
        return Crack(place(self.line), self.opening * scale, self.slip * scale)


def largest_jumps(cracks: Sequence[Crack]) -> tuple[float, float]:
    """Return the largest opening and the largest slip of any crack."""
    opening = max((float(crack.opening.max()) for crack in cracks), default=0.0)
    slip = max((float(crack.slip.max()) for crack in cracks), default=0.0)
    return opening, slip


def evenly(line: Floats) -> Floats:
    """Return the same line with its points about one unit apart."""
    along = np.r_[0, np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1))]
    places = np.linspace(0, along[-1], round(along[-1]) + 2)
    return np.column_stack([np.interp(places, along, line[:, axis]) for axis in (0, 1)])


def normals(line: Floats) -> Floats:
    """Return the unit vector across a line at each of its points."""
    heading = gaussian_filter1d(np.gradient(line, axis=0), HEADING, axis=0)
    heading /= np.maximum(np.linalg.norm(heading, axis=1, keepdims=True), 1e-9)
    return np.column_stack([-heading[:, 1], heading[:, 0]])


def long_runs(is_wanted: Mask, least: int) -> list[tuple[int, int]]:
    return [(start, stop) for start, stop in runs(is_wanted) if stop - start >= least]


def cells_along(lines: Sequence[Floats], shape: tuple[int, ...], reach: int) -> Mask:
    drawn = np.zeros(shape, np.uint8)
    cv2.polylines(drawn, [line.round().astype(np.int32) for line in lines], False, 1, 2 * reach)
    return drawn.view(bool)


def groups_of(lines: Sequence[Floats], shape: tuple[int, ...]) -> Ints:
    """Return a number for each line in cells. Lines that touch have the same one."""
    _, labels = cv2.connectedComponents(cells_along(lines, shape, reach=2).view(np.uint8))
    return np.array([at_cells(labels, line[0]) for line in lines], int)


def without_old(lines: Sequence[Floats], old: Sequence[Floats], within: float) -> list[Floats]:
    """Return the parts of lines, with points about a cell apart, that keep further than `within` from the old ones."""
    if not old:
        return list(lines)
    old_points = KDTree(np.vstack(old))
    parts = []
    for line in lines:
        is_new = np.isinf(old_points.query(line, distance_upper_bound=within)[0])
        parts += [line[start:stop] for start, stop in long_runs(is_new, SHORTEST)]
    return parts

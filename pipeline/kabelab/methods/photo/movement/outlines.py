"""Tells a new crack from an old line, and from an outline: the field also jumps where one thing hides another."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, median_filter

from kabelab.arrays import Floats, Mask
from kabelab.methods.photo.image import BLACK_OFFSET, Image
from kabelab.methods.photo.movement.field import Field, at_cells, transformed
from kabelab.methods.photo.movement.lines import (
    HEADING,
    SHORTEST,
    Crack,
    evenly,
    groups_of,
    largest_jumps,
    long_runs,
    normals,
)
from kabelab.methods.photo.movement.slopes import side_cells

OTHER_BRIGHTNESS, OTHER_HUE = 0.25, 0.1  # steps in the logarithm of colour. Stains and grain make smaller ones
MOSTLY = 0.7  # of a line: if so much of it is like a crack, the rest only passes a stain or a label
SIDE_CELLS = np.arange(0, 6, 0.25)  # a side's colour is read over these distances from where it is first known
WIDE_CELLS = 3  # a crack with a larger jump cannot fail to show
GAP_SHARE = 0.2  # of its jump: so wide a gap shows, at the least
SLENDER = 3  # a crack is at least this many times as long as its jump
ACROSS_CELLS = np.linspace(-5, 5, 81)  # a line is looked for so far aside, since the field may be unknown there
NEW_DEPTH = 2  # a line is new if it is this many times as dark, or as pale, as in the first photo
SHORTEST_PART = 50  # cells, of a line that is mostly an outline
GAP_CONTRAST = 0.2  # in the logarithm of brightness: an open crack against its sides


def _log(colours: Image) -> Floats:
    return np.log(colours.astype(float) + BLACK_OFFSET)


@dataclass(frozen=True)
class PhotoPair:
    """Two photos, and the field between them."""

    before: Image
    later: Image
    field: Field

    def _sides_px(self, line_px: Floats) -> tuple[Floats, Floats]:
        """For each point of a line, return a row of points on either side of it, where the field is known."""
        line, normal = self.field.cells(line_px), normals(line_px)
        ahead, behind = (
            side_cells(self.field.known, line, outward)[0][:, :1] + SIDE_CELLS[:, None] * outward[:, None]
            for outward in (normal, -normal)
        )
        return self.field.pixels(ahead), self.field.pixels(behind)

    def _is_one_material(self, line_px: Floats) -> Mask:
        """Mark where a line's sides look alike in either photo. The edge of a shadow seldom lies there in both."""
        sides = self._sides_px(line_px)
        in_later = [self.field.in_later(side) for side in sides]
        return _look_alike(self.before, *sides) | _look_alike(self.later, *in_later)

    def _new_gap_px(self, line_px: Floats) -> Floats:
        """Return how much more lies between a line's sides, and looks like neither, than in the first photo."""
        ahead, behind = (side[:, len(SIDE_CELLS) // 2] for side in self._sides_px(line_px))
        moved = self.field.in_later(ahead), self.field.in_later(behind)
        first_px = _gap_share(self.before, ahead, behind) * np.linalg.norm(ahead - behind, axis=1)
        later_px = _gap_share(self.later, *moved) * np.linalg.norm(
            np.subtract(*map(self.field.laid_over, moved)), axis=1
        )
        return np.asarray(median_filter(later_px - first_px, SHORTEST))

    def is_new(self, later_px: Floats) -> bool:
        """Return whether a line that shows in the later photo was much fainter, or not there, in the first."""
        line_px = self.field.pixels(evenly(self.field.cells(self.field.in_first(later_px))))
        across = line_px + ACROSS_CELLS[:, None, None] * self.field.cell_px * normals(line_px)
        shift_px = at_cells(self.field.shift_px, self.field.cells(line_px))
        moved = transformed(across + shift_px, self.field.homography)
        return bool(np.any(_depths(at_cells(self.later, moved)) > NEW_DEPTH * _depths(at_cells(self.before, across))))

    def within_one_material(self, line_px: Floats) -> list[Floats]:
        """Return the stretches of a line that shows which lie within one material."""
        return [line_px[start:stop] for start, stop in _stretches(self._is_one_material(line_px))]

    def _cracks_of(self, jump: Crack) -> list[Crack]:
        """Return the stretches of a jump that are cracks. A large one, or one off the specimen's plane, must show."""
        size_px = np.hypot(jump.opening, jump.slip)
        is_small = size_px < WIDE_CELLS * self.field.cell_px
        ahead, behind = (
            at_cells(self.field.in_plane, self.field.cells(side[:, 0])) for side in self._sides_px(jump.line)
        )
        may_hide = is_small & (ahead | behind)
        is_crack = self._is_one_material(jump.line) & (may_hide | (self._new_gap_px(jump.line) > GAP_SHARE * size_px))
        return [jump.part(*run) for run in _stretches(is_crack)]

    def cracks_among(self, jumps: list[Crack]) -> list[Crack]:
        """Return the cracks among the jumps. A scrap that is left of an outline, and touches no crack, is none."""
        cracks = [crack for jump in jumps for crack in self._cracks_of(jump)]
        lines = [self.field.cells(crack.line) for crack in cracks]
        groups = groups_of(lines, self.field.known.shape)
        lengths = np.bincount(groups, [len(line) for line in lines])
        least = [SHORTEST + SLENDER * max(largest_jumps([crack])) / self.field.cell_px for crack in cracks]
        return [crack for crack, is_long in zip(cracks, lengths[groups] >= least, strict=True) if is_long]


def _look_alike(image: Image, *sides_px: Floats) -> Mask:
    ahead, behind = (np.median(_log(at_cells(image, side)), axis=1) for side in sides_px)
    step = gaussian_filter1d(ahead - behind, HEADING, axis=0)
    return np.asarray((np.abs(step).max(1) < OTHER_BRIGHTNESS) & (np.ptp(step, axis=1) < OTHER_HUE))


def _depths(across: Image) -> Floats:
    """Return how much darker a line is than its sides, and how much paler, from a row of colours across each point."""
    tone = gaussian_filter1d(_log(across).mean(2), HEADING, axis=1)
    sides = np.median(tone, axis=0)
    return np.asarray(np.median([sides - tone.min(0), tone.max(0) - sides], axis=1))


def _gap_share(image: Image, ahead_px: Floats, behind_px: Floats) -> Floats:
    """Return the share of the way between two points that is clearly darker, or paler, than both of its ends."""
    tone = _log(at_cells(image, np.linspace(ahead_px, behind_px, 96))).mean(2)
    ends = np.median([tone[:12], tone[-12:]], axis=1)
    return np.asarray(np.mean((tone < ends.min(0) - GAP_CONTRAST) | (tone > ends.max(0) + GAP_CONTRAST), axis=0))


def _stretches(is_crack: Mask) -> list[tuple[int, int]]:
    return [(0, len(is_crack))] if is_crack.mean() > MOSTLY else long_runs(is_crack, SHORTEST_PART)

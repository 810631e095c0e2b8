"""Tells a crack from an outline. The field also jumps where one thing stands in front of another, once the camera moves."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from kabelab.arrays import Floats, Mask
from kabelab.methods.photo.image import BLACK_OFFSET, Image
from kabelab.methods.photo.movement.field import Field, at_cells
from kabelab.methods.photo.movement.jumps import HEADING, SHOWN_ALONG, Crack, long_runs, normals, side_cells

OTHER_BRIGHTNESS, OTHER_HUE = 0.25, 0.1  # steps in the logarithm of colour. Stains and grain make smaller ones
MOSTLY = 0.7  # of a line: if so much of it is like a crack, the rest only passes a stain or a label
SIDE_CELLS = np.arange(0, 6, 0.25)  # a side's colour is read over these distances from where it is first known
WIDE_CELLS = 3  # a crack with a larger jump cannot fail to show
LEAST_DARK = 0.01  # of the way across it
DARKER = 0.2  # in the logarithm of brightness: a crack that shows, against the darker of its sides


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
        ahead, behind = (np.median(_log(at_cells(self.before, side)), axis=1) for side in self._sides_px(line_px))
        step = gaussian_filter1d(ahead - behind, HEADING, axis=0)
        return np.asarray((np.abs(step).max(1) < OTHER_BRIGHTNESS) & (np.ptp(step, axis=1) < OTHER_HUE))

    def _shows_anew(self, line_px: Floats) -> Mask:
        """Mark where more lies dark between a line's sides in the later photo than in the first."""
        ahead, behind = (side[:, len(SIDE_CELLS) // 2] for side in self._sides_px(line_px))
        first = _darkness(self.before, ahead, behind)
        later = _darkness(self.later, self.field.in_later(ahead), self.field.in_later(behind))
        return np.asarray(gaussian_filter1d((later > first + LEAST_DARK).astype(float), HEADING) > 0.5)

    def within_one_material(self, line_px: Floats) -> list[Floats]:
        """Return the stretches of a line that shows which lie within one material."""
        return [line_px[start:stop] for start, stop in _stretches(self._is_one_material(line_px))]

    def cracks_of(self, jump: Crack) -> list[Crack]:
        """Return the stretches of a jump that are cracks. A large one, or one off the specimen's plane, must show."""
        is_small = np.hypot(jump.opening, jump.slip) < WIDE_CELLS * self.field.cell_px
        ahead, behind = (at_cells(self.field.in_plane, self.field.cells(side[:, 0])) for side in self._sides_px(jump.line))
        may_hide = is_small & (ahead | behind)
        is_crack = self._is_one_material(jump.line) & (may_hide | self._shows_anew(jump.line))
        return [jump.part(*run) for run in _stretches(is_crack)]


def _darkness(image: Image, ahead_px: Floats, behind_px: Floats) -> Floats:
    """Return the share of the way between two points that is clearly darker than both of its ends."""
    tone = _log(at_cells(image, np.linspace(ahead_px, behind_px, 96))).mean(2)
    darker_end = np.minimum(np.median(tone[:12], axis=0), np.median(tone[-12:], axis=0))
    return np.asarray(np.mean(tone < darker_end - DARKER, axis=0))


def _stretches(is_crack: Mask) -> list[tuple[int, int]]:
    return [(0, len(is_crack))] if is_crack.mean() > MOSTLY else long_runs(is_crack, 2 * SHOWN_ALONG)

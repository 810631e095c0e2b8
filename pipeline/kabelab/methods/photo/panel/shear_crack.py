"""Measures h′, the height of the shear crack beside a column (after Ochi 2019, §4.4), in upright millimetres."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from kabelab.arrays import Floats, Mask, runs
from kabelab.methods.photo.cracks.surface import searchable
from kabelab.methods.photo.panel.cover import PanelCover

COLUMN_ZONE = 0.25  # of the panel's width: a crack outside this strip is not the column's shear crack
STEEP_DEG = 30  # from the column: a flatter crack is not one either
DIRECTION_MM = 30  # a crack's direction is taken over this length, so that its jags do not count
STEP_MM = 0.5  # along a crack, so that no millimetre of height is missed
HIDING_MM = 30  # a crack wanders out from behind anything narrower
SLACK, LEAST_SLACK_MM = 0.05, 30  # h′ is no better known than this anyway, so less that is unseen does not matter
MOST_UNSEEN = 0.5  # of a strip's area: the rest says too little even for a lower bound

CrackSpan = tuple[float, float, float]  # x, the top's y and the bottom's y


@dataclass(frozen=True)
class ShearCrack:
    """The height h′, with the stretches of crack that make it up."""

    h_prime_mm: float | None  # None where too much of a strip is unseen
    spans: list[CrackSpan]
    is_lower_bound: bool = False
    straight_line: CrackSpan | None = None  # one that was not counted, and would make h′ larger if it is a crack


def _steep_points(line_mm: Floats) -> tuple[Floats, Floats]:
    """Return the x and y of close points along a crack, wherever it runs near the vertical."""
    along = np.r_[0, np.cumsum(np.linalg.norm(np.diff(line_mm, axis=0), axis=1))]
    places = np.arange(0, along[-1], STEP_MM)

    def points(shift_mm: float) -> Floats:
        return np.array([np.interp(places + shift_mm, along, line_mm[:, axis]) for axis in (0, 1)])

    x, y = points(0)
    across, down = np.abs(points(DIRECTION_MM / 2) - points(-DIRECTION_MM / 2))
    steep = across <= np.tan(np.radians(STEEP_DEG)) * down
    return x[steep], y[steep]


def _crack_x(steep: list[tuple[Floats, Floats]], face_mm: float, size_mm: tuple[float, float]) -> Floats:
    """For each millimetre of height, where a steep crack is in one column's strip, or NaN."""
    width_mm, height_mm = size_mm
    x_at = np.full(round(height_mm) + 1, np.nan)
    for x, y in steep:
        near = np.abs(x - face_mm) <= COLUMN_ZONE * width_mm
        x_at[np.clip(y[near], 0, height_mm).astype(int)] = x[near]
    return x_at


def _unseen_strips(cover: PanelCover) -> list[Mask]:
    """Return the left strip and the right, by the millimetre: True where they are hidden or have spalled."""
    width_mm, height_mm = cover.size_mm
    unseen = ~searchable(cover.shows, cover.shows.shape)
    cells = max(round(COLUMN_ZONE * unseen.shape[1]), 1)
    size = max(round(COLUMN_ZONE * width_mm), 1), round(height_mm) + 1
    strips = [unseen[:, :cells], unseen[:, -cells:]]
    return [cv2.resize(strip.astype(np.uint8), size, interpolation=cv2.INTER_NEAREST) > 0 for strip in strips]


def _spans(x_at: Floats) -> list[CrackSpan]:
    return [(float(x_at[top:bottom].mean()), float(top), float(bottom)) for top, bottom in runs(np.isfinite(x_at))]


def _matters(most_mm: float, h_prime_mm: float) -> bool:
    return most_mm > h_prime_mm + max(SLACK * h_prime_mm, LEAST_SLACK_MM)


def _columns(lines_mm: Sequence[Floats], size_mm: tuple[float, float]) -> list[Floats]:
    steep = [_steep_points(line) for line in lines_mm]
    return [_crack_x(steep, face_mm, size_mm) for face_mm in (0, size_mm[0])]


def _line_that_matters(cracked: list[Floats], straight: list[Floats], h_prime_mm: float) -> CrackSpan | None:
    """Return the longest stretch of a straight line beside a column, if such stretches would make h′ larger."""
    for crack_x, line_x in zip(cracked, straight, strict=True):
        could_be_cracked = np.isfinite(crack_x) | np.isfinite(line_x)
        if _matters(could_be_cracked.sum(), h_prime_mm):
            uncounted = _spans(np.where(np.isfinite(crack_x), np.nan, line_x))
            return max(uncounted, key=lambda span: span[2] - span[1])
    return None


def shear_crack(
    lines_mm: list[Floats],
    size_mm: tuple[float, float],
    cover: PanelCover | None = None,
    straight_mm: Sequence[Floats] = (),
) -> ShearCrack:
    """Return the height that steep cracks cover beside a column, at the column where that is larger.

    It is a lower bound if a crack in what is unseen, beside either column, could make it larger. So it is if one of
    the straight lines could, which may be cracks or marks.
    """
    columns = _columns(lines_mm, size_mm)
    x_at = max(columns, key=lambda column: np.isfinite(column).sum())
    h_prime_mm = float(np.isfinite(x_at).sum())
    if cover is None:
        return ShearCrack(h_prime_mm, _spans(x_at))
    strips = _unseen_strips(cover)
    most_mm = 0
    for column, unseen in zip(columns, strips, strict=True):
        could_be_cracked = np.isfinite(column) | (unseen.sum(1) >= HIDING_MM)
        most_mm = max(most_mm, could_be_cracked.sum())
    straight_line = None
    if not _matters(most_mm, h_prime_mm):
        straight_line = _line_that_matters(columns, _columns(straight_mm, size_mm), h_prime_mm)
        if straight_line is None:
            return ShearCrack(h_prime_mm, _spans(x_at))
    if h_prime_mm < LEAST_SLACK_MM or max(unseen.mean() for unseen in strips) > MOST_UNSEEN:
        return ShearCrack(None, [], straight_line=straight_line)
    return ShearCrack(h_prime_mm, _spans(x_at), is_lower_bound=True, straight_line=straight_line)

"""Applies a person's corrections to what was found in a photo: cracks erased or drawn, and a failure line."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from kabelab.arrays import Floats, Mask, runs
from kabelab.methods.photo.cracks.centre_lines import line_length, total_length
from kabelab.methods.photo.movement.lines import Crack
from kabelab.methods.photo.panel.frame_edges import to_panel
from kabelab.methods.photo.panel.racking import PanelPlane, mapped
from kabelab.methods.photo.panel.wall_cracks import TracedPanel
from kabelab.methods.photo.specimens.cylinder import extent
from kabelab_schemas.findings import refuse

STEP_MM = 1.0  # a line is cut to within this
MOST_STEPS = 20_000  # of one line: more than any panel has room for
SAME_CRACK_MM = 6  # a hand follows a crack to about this
CROSSING_MM = 30  # a drawn line that keeps to another crack for less than this only crosses it
LEAST_APART = 0.2  # of the radius, across the specimen: closer points of a failure line leave its plane open
TRACE_POINTS = 41
Box = tuple[float, float, float, float]  # x and y of two opposite corners


def _in_steps(line_mm: Floats) -> Floats:
    """Return the same line, with points put in between its own."""
    along = np.r_[0, np.cumsum(np.linalg.norm(np.diff(line_mm, axis=0), axis=1))]
    count = min(int(along[-1] / STEP_MM) + 2, MOST_STEPS)
    places = np.union1d(along, np.linspace(0, along[-1], count))
    return np.column_stack([np.interp(places, along, line_mm[:, axis]) for axis in (0, 1)])


def _pieces(line: Floats, kept: Mask) -> list[Floats]:
    return [line[start:stop] for start, stop in runs(kept) if stop - start > 1]


def _within(points: Floats, box: Box) -> Mask:
    corners = np.reshape(box, (2, 2))
    return np.asarray(((points >= corners.min(0)) & (points <= corners.max(0))).all(1))


def _not_erased(points_px: Floats, erased_px: Sequence[Box]) -> Mask:
    kept = np.ones(len(points_px), bool)
    for box in erased_px:
        kept &= ~_within(points_px, box)
    return kept


def _new_length_mm(line_mm: Floats, others_mm: Sequence[Floats]) -> float:
    """Return a drawn line's length without the parts that follow other cracks, so that a crack counts once."""
    length = line_length(line_mm)
    if not others_mm:
        return length
    distance, _ = KDTree(np.vstack(others_mm)).query(line_mm, distance_upper_bound=SAME_CRACK_MM)
    shared = [line_length(piece) for piece in _pieces(line_mm, np.isfinite(distance))]
    return length - sum(each for each in shared if each >= min(CROSSING_MM, length))


def _after_erasing(lines_mm: Sequence[Floats], plane: PanelPlane, erased_px: Sequence[Box]) -> list[Floats]:
    lines = []
    for line in map(_in_steps, lines_mm):
        lines += _pieces(line, _not_erased(plane.in_photo(line), erased_px))
    return lines


def jumps_after_erasing(cracks: Sequence[Crack], plane: PanelPlane, erased_px: Sequence[Box]) -> list[Crack]:
    """Return the parts of cracks, in true millimetres, that lie outside the erased boxes."""
    parts = []
    for crack in cracks:
        kept = _not_erased(plane.in_photo(crack.line), erased_px)
        parts += [crack.part(start, stop) for start, stop in runs(kept) if stop - start > 1]
    return parts


def corrected_panel(found: TracedPanel, erased_px: Sequence[Box], drawn_px: Sequence[ArrayLike]) -> TracedPanel:
    """Return the panel without what was found in the erased boxes, and with the drawn cracks that lie on it."""
    plane = found.plane
    lines = _after_erasing(found.lines_mm, plane, erased_px)
    total_mm = total_length(lines)
    for drawn in drawn_px:
        line = _in_steps(plane.from_photo(drawn))
        for piece in _pieces(line, _within(plane.upright(line), (0, 0, *plane.size_mm))):
            total_mm += _new_length_mm(piece, lines)
            lines.append(piece)
    straight = _after_erasing(found.straight_mm, plane, erased_px)
    return replace(found, lines_mm=lines, total_length_mm=total_mm, straight_mm=straight)


def plane_through(corners_px: ArrayLike, line_px: ArrayLike) -> tuple[float, Floats]:
    """Return αf [°] of the plane through three points on a cylinder's near face, and that plane's trace [px].

    In radii from the axis, the trace is y = y0 + a x + b √(1 − x²), and tan αf = √(a² + b²).
    """
    corners = np.asarray(corners_px, float)
    width, height = extent(corners)
    homography = to_panel(corners, 2, 2 * height / width)
    across, y = mapped(line_px, homography).T
    x = across - 1
    if np.abs(x).max() > 1 or np.diff(np.sort(x)).min() < LEAST_APART:
        raise refuse("photo_unusable.line")
    y0, a, b = np.linalg.solve(np.column_stack([np.ones(3), x, np.sqrt(1 - x**2)]), y)
    around = np.linspace(0, np.pi, TRACE_POINTS)
    trace = np.column_stack([1 - np.cos(around), y0 - a * np.cos(around) + b * np.sin(around)])
    return float(np.degrees(np.arctan(np.hypot(a, b)))), mapped(trace, np.linalg.inv(homography))

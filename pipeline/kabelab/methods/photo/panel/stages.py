"""Lays the photos of one panel's stages over each other, to tell at which stage each crack appeared."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import cv2
import numpy as np
from scipy.spatial import KDTree

from kabelab.arrays import Floats, runs
from kabelab.methods.photo.cracks.centre_lines import line_length
from kabelab.methods.photo.matching import Landmarks, landmarks, matched
from kabelab.methods.photo.panel.wall_cracks import TracedPanel

MOST_SLIP = 0.12  # of the panel's longer side: plaster moves less than this within its frame
BROKEN_MM = 12  # pieces of plaster move this far from where the whole would have put them
LEAST_MATCHES = 15  # fewer may agree by chance, and then the corners alone place the photo
NEIGHBOURS = 5  # a point moves as the median of this many matches around it does
SAME_CRACK_MM = 8  # two photos place one crack within this
CROSSING_MM = 30  # a new crack that keeps to an old one for less than this only meets it
SHORTEST_NEW_MM = 15  # less is the same crack, traced a little further
Placing = Callable[[Floats], Floats]


def _landmarks_mm(panel: TracedPanel) -> Landmarks:
    return landmarks(panel.face, np.divide(panel.plane.size_mm, panel.face.shape[::-1]))


def _placing(later: Landmarks, earlier: Landmarks, size_mm: tuple[float, float]) -> Placing:
    """Return a function from a spot's place at one stage to its place at the one before. Plaster slips and turns."""
    here, there = matched(later, earlier)
    near = np.linalg.norm(there - here, axis=1) < MOST_SLIP * max(size_mm)
    here, there = here[near], there[near]
    if len(here) < LEAST_MATCHES:
        return lambda points: points
    affine, agrees = cv2.estimateAffine2D(here, there, ransacReprojThreshold=BROKEN_MM)
    if affine is None or agrees.sum() < LEAST_MATCHES:
        return lambda points: points

    def as_a_whole(points: Floats) -> Floats:
        return np.asarray(points @ affine[:, :2].T + affine[:, 2])

    good = agrees.ravel() > 0
    left_over = there[good] - as_a_whole(here[good])
    matches = KDTree(here[good])
    return lambda points: as_a_whole(points) + np.median(left_over[matches.query(points, NEIGHBOURS)[1]], axis=1)


def _new_parts(line: Floats, known: KDTree) -> list[Floats]:
    is_old = np.isfinite(known.query(line, distance_upper_bound=SAME_CRACK_MM)[0])
    if is_old.all():
        return []
    for start, stop in runs(is_old):
        if line_length(line[start:stop]) < CROSSING_MM and line_length(line) > 2 * CROSSING_MM:
            is_old[start:stop] = False
    parts = []
    for start, stop in runs(~is_old):
        if line_length(line[start:stop]) >= SHORTEST_NEW_MM:
            parts.append(line[max(start - 1, 0) : stop + 1])
    return parts


def new_cracks(stages: Sequence[TracedPanel]) -> list[list[Floats]]:
    """Return each photo's cracks that no earlier one shows, in the upright millimetres of the first.

    A crack that closes again, as half of them do under the opposite load, stays on the map.
    """
    marks = [_landmarks_mm(panel) for panel in stages] if len(stages) > 1 else []
    placings = [_placing(later, earlier, stages[0].plane.size_mm) for earlier, later in pairwise(marks)]
    known: list[Floats] = []
    by_stage = []
    for number, panel in enumerate(stages):
        lines = panel.upright_lines_mm
        for placing in reversed(placings[:number]):
            lines = [placing(line) for line in lines]
        new = lines
        if known:
            earlier_cracks = KDTree(np.vstack(known))
            new = [part for line in lines for part in _new_parts(line, earlier_cracks)]
        by_stage.append(new)
        known += lines
    return by_stage

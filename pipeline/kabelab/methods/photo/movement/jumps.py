"""Finds the cracks in a displacement field: the lines across which it jumps, from its ridges and from what shows."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from scipy.ndimage import gaussian_filter1d, median_filter
from scipy.spatial import KDTree

from kabelab.arrays import Floats, Mask, runs
from kabelab.methods.photo.movement.field import Field, at_cells
from kabelab.methods.photo.movement.lines import (
    SHORTEST,
    Crack,
    cells_along,
    evenly,
    groups_of,
    largest_jumps,
    long_runs,
    normals,
)
from kabelab.methods.photo.movement.ridges import ALONG, SURE, cracks_on_ridges
from kabelab.methods.photo.movement.slopes import NEAR, Slopes, jump_across, slopes_of

# Lengths are in the field's cells.
SHOWN_ALONG = 75  # a line that shows is read over as much as this, which averages the noise out
SHOWN_CLARITY = 0.75  # the least opening over the noise, read over that length. A shorter line needs more
ONWARD_SHARE = 0.5  # of that, for as far as such a line, or one that runs along a crack, goes on
SAME_CRACK = 8  # a line that shows this near to a jump is that crack, or a pen's trace of it
SAME_LINE = 4  # a new line that is further than this from a jump may be another crack
BARELY = 8  # times the noise: a slighter crack is often found only in part
LOST = 9  # a spot this far from all that is known lies under more than writing or a crack's own shadow


@dataclass(frozen=True)
class Jumps:
    """The cracks of a field, in the first photo's pixels."""

    cracks: list[Crack]
    unfollowed: list[Floats]  # lines that show where a side is lost, so that their jump is unknown
    unproven: list[Floats]  # lines that may be cracks: their jump is faint, or they show and lead on from a crack
    smallest_px: float  # the smallest jump that would have been found, on nine tenths of what is known


def _onto_what_shows(crack: Crack, field: Field, shown: KDTree) -> Crack:
    """Move a crack onto a line that shows, where it runs through unknown cells. There its place is only a guess."""
    later = field.cells(field.laid_over(field.line_in_later(field.pixels(crack.line))))
    distance, nearest = shown.query(later)
    is_moved = (distance < SAME_CRACK) & ~at_cells(field.known, crack.line)
    normal = normals(crack.line)
    aside = ((shown.data[nearest] - later) * normal).sum(1) * is_moved
    aside = gaussian_filter1d(median_filter(aside, ALONG), 2)
    return Crack(crack.line + aside[:, None] * normal, crack.opening, crack.slip)


def _where_slight_ones_may_go(slopes: Slopes, cracks: Sequence[Crack]) -> list[Floats]:
    """Return a straight line, twice as long, along each crack so slight that the noise decides where it seems to end."""
    groups = groups_of([crack.line for crack in cracks], slopes.known.shape)
    lines = []
    for group in np.unique(groups):
        parts = [crack for crack, own in zip(cracks, groups, strict=True) if own == group]
        points = np.vstack([part.line for part in parts])
        if max(largest_jumps(parts)) < BARELY * np.median(at_cells(slopes.noise, points)):
            along = points[:, np.ptp(points, axis=0).argmax()]
            first, last = points[along.argmin()], points[along.argmax()]
            lines.append(evenly(np.array([first - (last - first) / 2, last + (last - first) / 2])))
    return lines


def _moved_lines(slopes: Slopes, lines: Sequence[Floats], cracks: Sequence[Crack]) -> list[Crack]:
    """Return the stretches of lines that show, apart from the cracks, which have clearly opened or lead on from one."""
    found = list(cracks)
    for line in sorted(lines, key=len, reverse=True):
        along = min(SHOWN_ALONG, len(line))
        read = jump_across(slopes, line, along)
        clarity = read.clarity * np.sqrt(along / SHOWN_ALONG)
        opened = clarity * np.cos(np.arctan2(read.crack.slip, read.crack.opening))
        has_whole_window = np.abs(np.arange(len(line)) - len(line) // 2) <= (len(line) - along) // 2
        is_counted = at_cells(cells_along([crack.line for crack in found], slopes.known.shape, SAME_LINE), line)
        runs_along_a_crack = is_counted & (is_counted.sum() >= SHORTEST)
        is_sure = runs_along_a_crack | (has_whole_window & (opened > SHOWN_CLARITY))
        is_crack = np.zeros(len(line), bool)
        for start, stop in runs(is_sure | (clarity > ONWARD_SHARE * SHOWN_CLARITY)):
            is_crack[start:stop] = is_sure[start:stop].any()
        found += [read.crack.part(*run) for run in long_runs(is_crack & ~is_counted, SAME_LINE)]
    return found[len(cracks) :]


def find_jumps(field: Field, surface: Mask, shown_px: Sequence[Floats] = ()) -> Jumps:
    """Find the cracks of a field. `surface` marks the cells that belong to the specimen.

    `shown_px` are the new lines that look like cracks in the later photo, in its pixels. Their places are known, so
    a smaller jump is enough for them.
    """
    known = field.known & surface
    own = field.in_plane & surface
    if not own.any():
        return Jumps([], [], [], np.inf)
    lines = [line for each in shown_px if len(line := evenly(field.cells(field.in_first(each)))) >= SAME_LINE]
    slopes = slopes_of(field, known, own, suspect=cells_along(lines, known.shape, reach=1))
    cracks, unproven = cracks_on_ridges(slopes)
    unproven += _where_slight_ones_may_go(slopes, cracks)

    if shown_px:
        shown = KDTree(field.cells(field.laid_over(np.vstack(shown_px))))
        cracks = [_onto_what_shows(crack, field, shown) for crack in cracks]

    cracks += _moved_lines(slopes, lines, cracks)

    is_counted = cells_along([crack.line for crack in cracks], known.shape, reach=SAME_CRACK)
    is_lost = (cv2.distanceTransform((~known).view(np.uint8), cv2.DIST_L2, 3) > LOST) & ~field.plain
    unfollowed = []
    for line in lines:
        if at_cells(is_counted, line).any():
            unproven.append(line)
        aside = (LOST + NEAR) * normals(line)
        is_blind = ~at_cells(is_counted, line) & (at_cells(is_lost, line + aside) | at_cells(is_lost, line - aside))
        is_blind &= ((line >= 0) & (line < known.shape[::-1])).all(1)  # else the first photo does not show its place
        unfollowed += [field.pixels(line[start:stop]) for start, stop in long_runs(is_blind, SHORTEST)]

    return Jumps(
        cracks=[crack.converted(field.pixels, field.cell_px) for crack in cracks],
        unfollowed=unfollowed,
        unproven=[field.pixels(line) for line in unproven],
        smallest_px=float((SURE + 1) * np.quantile(slopes.noise[own], 0.9) * field.cell_px),
    )

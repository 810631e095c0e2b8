"""Finds the cracks in a displacement field: the lines across which it jumps, from its ridges and from what shows."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from scipy.ndimage import gaussian_filter1d, median_filter
from scipy.spatial import KDTree

from kabelab.arrays import Floats, Mask
from kabelab.methods.photo.movement.field import Field, at_cells
from kabelab.methods.photo.movement.lines import SHORTEST, Crack, cells_along, evenly, long_runs, normals
from kabelab.methods.photo.movement.ridges import ALONG, SURE, cracks_on_ridges
from kabelab.methods.photo.movement.slopes import NEAR, Slopes, against_the_broad, jump_across, slopes_of

# Lengths are in the field's cells.
SHOWN_ALONG, SHOWN_CLARITY = 25, 1.2  # a line that shows is read over this length, which averages more noise out
SAME_CRACK = 8  # a line that shows this near to a jump is that crack, or a pen's trace of it
HAIRLINE_ALONG, HAIRLINE_CLARITY = 51, 0.7  # and one that is known to be new over this, for its opening alone
SAME_HAIRLINE = 4  # a new line that is further than this from a jump is another crack
LOST = 9  # a spot this far from all that is known lies under more than writing or a crack's own shadow


@dataclass(frozen=True)
class Jumps:
    """The cracks of a field, in the first photo's pixels."""

    cracks: list[Crack]
    unfollowed: list[Floats]  # lines that show where a side is lost, so that their jump is unknown
    hairlines: list[Crack]  # other lines that show and have opened a little. They are cracks if they are new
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


def _hairlines(slopes: Slopes, shown: Sequence[Floats], cracks: Sequence[Crack]) -> list[Crack]:
    """Return the lines that show, apart from the cracks, across which the surface is stretched."""
    broad = against_the_broad(slopes)
    is_counted = cells_along([crack.line for crack in cracks], slopes.known.shape, reach=SAME_HAIRLINE)
    hairlines = []
    for line in shown:
        read = jump_across(broad, line, min(HAIRLINE_ALONG, len(line)))
        has_opened = (read.clarity > HAIRLINE_CLARITY) & (read.crack.opening > read.crack.slip)
        if has_opened.mean() > 0.5:
            hairlines += [read.crack.part(*run) for run in long_runs(~at_cells(is_counted, line), SHORTEST)]
    return hairlines


def find_jumps(field: Field, surface: Mask, shown_px: Sequence[Floats] = ()) -> Jumps:
    """Find the cracks of a field. `surface` marks the cells that belong to the specimen.

    `shown_px` are the lines that look like cracks in the later photo, in its pixels. Their places are known, so a
    smaller jump is enough for them.
    """
    known = field.known & surface
    own = field.in_plane & surface
    if not own.any():
        return Jumps([], [], [], np.inf)
    slopes = slopes_of(field, known, own)
    cracks = cracks_on_ridges(slopes)

    if shown_px:
        shown = KDTree(field.cells(field.laid_over(np.vstack(shown_px))))
        cracks = [_onto_what_shows(crack, field, shown) for crack in cracks]

    is_counted = cells_along([crack.line for crack in cracks], known.shape, reach=SAME_CRACK)
    is_lost = (cv2.distanceTransform((~known).view(np.uint8), cv2.DIST_L2, 3) > LOST) & ~field.plain
    unfollowed = []
    lines = [line for each in shown_px if len(line := evenly(field.cells(field.in_first(each)))) >= SHORTEST]
    for line in lines:
        is_new = ~at_cells(is_counted, line)
        read = jump_across(slopes, line, SHOWN_ALONG)
        # A line that matches the first photo is old, and seems to open if the later photo is only less sharp.
        has_changed = median_filter(~at_cells(known, line), SHOWN_ALONG)
        moved = is_new & has_changed & (read.clarity > SHOWN_CLARITY)
        cracks += [read.crack.part(*run) for run in long_runs(moved, SHOWN_ALONG)]
        aside = (LOST + NEAR) * normals(line)
        is_blind = is_new & has_changed & ~moved & (at_cells(is_lost, line + aside) | at_cells(is_lost, line - aside))
        unfollowed += [field.pixels(line[start:stop]) for start, stop in long_runs(is_blind, SHORTEST)]

    return Jumps(
        cracks=[crack.converted(field.pixels, field.cell_px) for crack in cracks],
        unfollowed=unfollowed,
        hairlines=[crack.converted(field.pixels, field.cell_px) for crack in _hairlines(slopes, lines, cracks)],
        smallest_px=float((SURE + 1) * np.quantile(slopes.noise[own], 0.9) * field.cell_px),
    )

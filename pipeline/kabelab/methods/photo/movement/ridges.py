"""Traces cracks along the ridges of a field's slope. A pen mark or a shadow can make a ridge, but its two sides agree."""

import cv2
import numpy as np
from scipy.spatial import KDTree

from kabelab.arrays import Floats, Mask, runs
from kabelab.methods.photo.cracks.centre_lines import centre_lines
from kabelab.methods.photo.movement.field import at_cells
from kabelab.methods.photo.movement.lines import SHORTEST, Crack, cells_along, evenly, long_runs
from kabelab.methods.photo.movement.slopes import (
    FARTHEST,
    LEAST_NOISE,
    NEAR,
    SIDE_SAMPLES,
    Slopes,
    Stretch,
    jump_across,
)

# Lengths are in the field's cells.
POSSIBLE, LIKELY, SURE = 1.6, 1.8, 3.0  # in units of the noise: a ridge, a crack's end, and some stretch of a crack
HIGH = 2.4  # and some point of a ridge that is worth reading
ALONG = 13  # a jump is the median over this length
OWN_SHARE = 0.3  # of the jump, which the ridge must account for; else the jump is that of another crack nearby
BRIDGED = 25  # a crack that is lost for less than this, along one ridge, goes on
TIP, TIP_CLARITY = 10, 0.85  # how far a crack is carried on from its ridge, and the least jump there over the noise
BESIDE, BESIDE_SHARE = 14, 0.3  # a ridge this near to a crack, and lower than this share of it, is its strain
LEAST_ISLAND = 30  # cells: a smaller loop in a ridge is noise
DOUBTED = 25  # noise seldom makes so long a ridge
FINER = 2  # lines are traced on a grid this much finer than the cells


def _thinned(band: Mask) -> list[Floats]:
    """Return the centre lines of a band of cells, without tiny loops or short side branches."""
    _, holes, sizes, _ = cv2.connectedComponentsWithStats((~band).view(np.uint8), connectivity=4)
    whole = band | (sizes[:, cv2.CC_STAT_AREA] < LEAST_ISLAND).take(np.asarray(holes, np.int32))
    region = cv2.resize(whole * np.uint8(255), None, fx=FINER, fy=FINER) > 127
    return [evenly((line + 0.5) / FINER - 0.5) for line in centre_lines(region, likely=region)]


def _ridge_lines(slopes: Slopes) -> list[Floats]:
    """Return the crests of the ridges, as lines in cells."""
    height = 2000 * np.log1p(slopes.ridge / LEAST_NOISE)  # Canny takes 16 bits
    across, down = ((height * part(slopes.normal_rad)).astype(np.int16) for part in (np.cos, np.sin))
    highest_near = cv2.dilate(slopes.ridge, np.ones((2 * BESIDE + 1, 2 * BESIDE + 1), np.uint8))
    least = np.clip(BESIDE_SHARE * highest_near, POSSIBLE * slopes.noise, 2 * SURE * slopes.noise)
    crest = (cv2.Canny(across, down, 1, 1, L2gradient=True) > 0) & (slopes.ridge > least)
    crest &= cv2.distanceTransform((~slopes.known).view(np.uint8), cv2.DIST_L2, 3) < FARTHEST - SIDE_SAMPLES
    band = cv2.dilate(crest.view(np.uint8), np.ones((3, 3), np.uint8))  # which joins crests at a fork
    count, labels = cv2.connectedComponents(band)
    is_long = np.bincount(labels[crest], minlength=count) >= SHORTEST / 1.5  # a diagonal has fewer cells
    is_high = np.bincount(labels[crest & (slopes.ridge > HIGH * slopes.noise)], minlength=count) > 0
    return _thinned((is_long & is_high).take(np.asarray(labels, np.int32)))


def _stretches(slopes: Slopes, line: Floats) -> list[Stretch]:
    """Return the stretches of a ridge across which the field jumps."""
    read = jump_across(slopes, line, ALONG)
    is_own = at_cells(slopes.ridge, line) > OWN_SHARE * np.hypot(read.crack.opening, read.crack.slip)
    jumps = is_own & (read.clarity > LIKELY)
    clarity = read.clarity * jumps
    for start, stop in runs(~jumps):
        if start > 0 and stop < len(line) and stop - start < min(BRIDGED, int(np.count_nonzero(clarity))):
            jumps[start:stop] = True
    return [Stretch(read.crack.part(*run), clarity[slice(*run)]) for run in long_runs(jumps, 2)]


def _long_and_sure(stretches: list[Stretch], shape: tuple[int, ...]) -> Mask:
    """Mark each crack that is long enough, and sure somewhere. Stretches that touch are one crack."""
    drawn = cells_along([stretch.crack.line for stretch in stretches], shape, reach=2)
    count, labels, boxes, _ = cv2.connectedComponentsWithStats(drawn.view(np.uint8))
    crack_of = np.array([at_cells(labels, stretch.crack.line[0]) for stretch in stretches], int)
    sure = np.bincount(crack_of, [np.sum(stretch.clarity > SURE) for stretch in stretches], minlength=count)
    length = np.hypot(boxes[:, cv2.CC_STAT_WIDTH], boxes[:, cv2.CC_STAT_HEIGHT]) - 5  # less the pen's width
    return np.asarray(((sure >= SHORTEST / 2) & (length >= SHORTEST)).take(np.asarray(labels, np.int32)))


def _to_its_tip(slopes: Slopes, line: Floats, points: KDTree) -> Floats:
    """Carry a line's last point straight on while the field still jumps. `points` are those of all the lines.

    The jump fades toward a tip, so the ridge is lost in the noise before the crack ends.
    """
    heading = line[-1] - points.data[points.query_ball_point(line[-1], ALONG)].mean(0)
    if np.linalg.norm(heading) < ALONG / 3:  # cracks lie all round it, so this is a fork and no tip
        return line
    steps = np.arange(1, TIP + 1)
    onward = line[-1] + steps[:, None] * heading / np.linalg.norm(heading)
    is_free = points.query(onward)[0] > np.minimum(steps, NEAR) / 2
    goes_on = is_free & (jump_across(slopes, onward, NEAR).clarity > TIP_CLARITY)
    return np.vstack([line, onward[: np.cumprod(goes_on).sum()]])


def _lines_at_ends(lines: list[Floats]) -> list[tuple[int, int]]:
    """Count how many lines meet at the first point of each line, and at its last. A free end has one."""
    ends = KDTree(np.reshape([line[[0, -1]] for line in lines], (-1, 2)))
    counts = ends.query_ball_point(ends.data, 0.1, return_length=True)
    return list(zip(counts[::2], counts[1::2], strict=True))


def _without_stubs(lines: list[Floats]) -> list[Floats]:
    """Drop the short lines that lead from a fork to nowhere. They come from how a crack's own jump varies."""
    counted = zip(lines, _lines_at_ends(lines), strict=True)
    return [line for line, meeting in counted if len(line) >= SHORTEST or 1 not in meeting or sum(meeting) < 4]


def _cracks_in(slopes: Slopes, marked: Mask) -> list[Crack]:
    """Trace the marked cracks from tip to tip, and read their jumps. A hidden stretch takes those beside it."""
    lines = _without_stubs(_thinned(marked))
    if not lines:
        return []
    points = KDTree(np.vstack(lines))
    cracks = []
    for line, (at_first, at_last) in zip(lines, _lines_at_ends(lines), strict=True):
        whole = _to_its_tip(slopes, line, points) if at_last == 1 else line
        whole = _to_its_tip(slopes, whole[::-1], points) if at_first == 1 else whole
        read = jump_across(slopes, whole, ALONG)
        seen = np.flatnonzero(read.clarity)
        if len(seen):
            places = np.arange(len(whole))
            opening, slip = (np.interp(places, seen, part[seen]) for part in (read.crack.opening, read.crack.slip))
            cracks.append(Crack(whole, opening, slip))
    return cracks


def cracks_on_ridges(slopes: Slopes) -> tuple[list[Crack], list[Floats]]:
    """Return the cracks that the field alone reveals, and the long lines that jump but are nowhere sure. In cells."""
    stretches = [stretch for line in _ridge_lines(slopes) for stretch in _stretches(slopes, line)]
    is_sure = _long_and_sure(stretches, slopes.known.shape)
    lines = [stretch.crack.line for stretch in stretches]
    doubted = [line for line in lines if len(line) >= DOUBTED and not at_cells(is_sure, line[0])]
    return _cracks_in(slopes, is_sure), doubted

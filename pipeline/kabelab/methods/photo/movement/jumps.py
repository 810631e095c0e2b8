"""Finds the cracks in a displacement field: the lines across which it jumps.

A ridge in the field's slope shows where a crack may be. Right at a crack the field is not to be trusted, so the jump
is read a little way off on either side. A pen mark or a shadow can make a ridge, but the two sides then agree.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from scipy.ndimage import gaussian_filter1d, median_filter
from scipy.spatial import KDTree

from kabelab.arrays import Floats, Mask, runs
from kabelab.methods.photo.cracks.centre_lines import centre_lines
from kabelab.methods.photo.movement.field import Field, Grid, at_cells, filled
from kabelab.methods.photo.movement.texture import CELL_PX

# Lengths are in the field's cells.
RIDGE_BLUR = 1.3
RIDGE_WIDTH = 5.0  # a jump, over the steepest slope that the windows spread it into
USUAL_STEP = 6  # the usual slope is the median of 5 × 5 samples this far apart, of which a crack spoils few
POSSIBLE, LIKELY, SURE = 1.6, 1.8, 3.0  # in units of the noise: a ridge, a crack's end, and some stretch of a crack
LEAST_NOISE = 0.06 / CELL_PX  # light that falls differently on the grain moves it this much
NEAR, SIDE_SAMPLES, FARTHEST = 3, 4, 20  # a side is the first few known cells between these distances from the line
UNEVEN_SHARE = 0.55  # of the slope beside a line: strain varies by this much, and that is no jump
UNEVEN_STRAIN = 0.002  # the usual slope is known to this, so a jump across a wide gap must be larger
ALONG = 9  # a jump is the median over this length
HEADING = 6  # the spread over which a crack's direction is taken, so that its jags do not turn slip into opening
OWN_SHARE = 0.3  # of the jump, which the ridge must account for; else the jump is that of another crack nearby
BRIDGED = 25  # a crack that is lost for less than this, along one ridge, goes on
TIP, TIP_CLARITY = 10, 0.6  # how far a crack is carried on from its ridge, and the least jump there over the noise
BESIDE, BESIDE_SHARE = 14, 0.3  # a ridge this near to a crack, and lower than this share of it, is its strain
LEAST_ISLAND = 30  # cells: a smaller loop in a ridge is noise
SHORTEST = 12  # a shorter jump is more often a flake, or a shadow that moved
SHOWN_ALONG, SHOWN_CLARITY = 25, 1.2  # a line that shows is read over this length, which averages more noise out
SAME_CRACK = 8  # a line that shows this near to a jump is that crack, or a pen's trace of it
LOST = 9  # a spot this far from all that is known lies under more than writing or a crack's own shadow
FINER = 2  # lines are traced on a grid this much finer than the cells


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


@dataclass(frozen=True)
class Jumps:
    """The cracks of a field, in the first photo's pixels."""

    cracks: list[Crack]
    unfollowed: list[Floats]  # lines that show where a side is lost, so that their jump is unknown
    smallest_px: float  # the smallest jump that would have been found, on nine tenths of what is known


@dataclass(frozen=True)
class _Stretch:
    """A line in cells, which may be a crack."""

    crack: Crack
    clarity: Floats  # its jump at each point, in units of the noise


@dataclass(frozen=True)
class _Slopes:
    """A field in cells, with what is needed to judge a jump in it."""

    shift: Grid
    known: Mask
    usual: Grid  # the slope that strain and the lens give: of x and y across, then of x and y down
    steepness: Grid  # the size of the strain: the slope without the turn, as of a beam that bends
    ridge: Grid  # the jump that the rest of the slope amounts to
    normal_rad: Grid  # the direction across that ridge
    noise: Grid  # of `ridge`


def _usual(grid: Any) -> Any:
    rows, columns = grid.shape[:2]
    size = max(columns // USUAL_STEP, 1), max(rows // USUAL_STEP, 1)
    samples = cv2.resize(grid, size, interpolation=cv2.INTER_NEAREST_EXACT)
    return cv2.resize(cv2.blur(cv2.medianBlur(samples, 5), (3, 3)), (columns, rows))


def _slopes(field: Field, known: Mask, own: Mask) -> _Slopes:
    shift = filled(field.shift_px, known) / np.float32(field.cell_px)
    smooth = cv2.GaussianBlur(shift, (0, 0), RIDGE_BLUR, borderType=cv2.BORDER_REPLICATE)
    slope = np.dstack([np.gradient(smooth, axis=1), np.gradient(smooth, axis=0)])
    usual = _usual(slope)
    ux, vx, uy, vy = cv2.split(slope - usual)
    xx, xy, yy = ux * ux + vx * vx, ux * uy + vx * vy, uy * uy + vy * vy
    ridge = RIDGE_WIDTH * np.sqrt((xx + yy) / 2 + np.hypot((xx - yy) / 2, xy))
    # The fit says where the noise is larger, and the field's own roughness how large it is.
    expected = cv2.GaussianBlur(filled(field.noise_px, known), (0, 0), 2)
    noise = expected * np.median(ridge[own] / expected[own])
    roughness = np.minimum(_usual(_usual(ridge)), 2 * noise)
    noise = np.maximum(np.maximum(noise, roughness), LEAST_NOISE)
    steepness = np.sqrt(slope[..., 0] ** 2 + slope[..., 3] ** 2 + (slope[..., 1] + slope[..., 2]) ** 2)
    return _Slopes(shift, known, usual, steepness, ridge, np.arctan2(2 * xy, xx - yy) / 2, noise)


def _thinned(band: Mask) -> list[Floats]:
    """Return the centre lines of a band of cells, without tiny loops or short side branches."""
    _, holes, sizes, _ = cv2.connectedComponentsWithStats((~band).view(np.uint8), connectivity=4)
    whole = band | (sizes[:, cv2.CC_STAT_AREA] < LEAST_ISLAND).take(np.asarray(holes, np.int32))
    region = cv2.resize(whole * np.uint8(255), None, fx=FINER, fy=FINER) > 127
    return [evenly((line + 0.5) / FINER - 0.5) for line in centre_lines(region, likely=region)]


def _ridge_lines(slopes: _Slopes) -> list[Floats]:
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
    return _thinned(is_long.take(np.asarray(labels, np.int32)))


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


def side_cells(known: Mask, line: Floats, outward: Floats) -> tuple[Floats, Mask]:
    """For each point of a line, return the nearest few known cells on one side, and whether there are so many."""
    cells = line[:, None] + np.arange(NEAR, FARTHEST + 1)[:, None] * outward[:, None]
    on_grid = ((cells > -0.5) & (cells < np.array(known.shape[::-1]) - 0.5)).all(2)
    is_known = at_cells(known, cells) & on_grid
    first = np.argsort(~is_known, axis=1, kind="stable")[:, :SIDE_SAMPLES]
    return np.take_along_axis(cells, first[..., None], 1), is_known.sum(1) >= SIDE_SAMPLES


def _measured(slopes: _Slopes, line: Floats, along: int) -> _Stretch:
    """Read the jump at each point of a line, as the median over `along` points. It is 0 where a side is unknown."""
    normal = normals(line)
    ahead, has_ahead = side_cells(slopes.known, line, normal)
    behind, has_behind = side_cells(slopes.known, line, -normal)
    apart = (ahead - behind).mean(1)
    usual = at_cells(slopes.usual, line)
    jump = np.median(at_cells(slopes.shift, ahead), axis=1) - np.median(at_cells(slopes.shift, behind), axis=1)
    jump = jump - usual[:, :2] * apart[:, :1] - usual[:, 2:] * apart[:, 1:]
    jump[~(has_ahead & has_behind)] = 0
    jump = median_filter(jump, (along, 1), mode="mirror")

    gap = np.maximum(np.linalg.norm(apart, axis=1) - 2 * NEAR - SIDE_SAMPLES, 0)
    noise = np.maximum(at_cells(slopes.noise, ahead).mean(1), at_cells(slopes.noise, behind).mean(1))
    for side in (normal, -normal):
        beside = line[:, None] + np.arange(NEAR, FARTHEST - SIDE_SAMPLES)[:, None] * side[:, None]
        strain = np.median(at_cells(slopes.steepness, beside), axis=1)
        noise = np.maximum(noise, UNEVEN_SHARE * RIDGE_WIDTH * strain)
    noise = median_filter(noise + UNEVEN_STRAIN * gap, along, mode="mirror")

    opening = (jump * normal).sum(1)
    slip = np.abs(jump[:, 0] * normal[:, 1] - jump[:, 1] * normal[:, 0])
    # Plaster cannot pass through itself. A thing in front of it can seem to, when the camera moves.
    overlaps = -opening > slip
    return _Stretch(Crack(line, np.maximum(opening, 0), slip), np.where(overlaps, 0, np.hypot(opening, slip) / noise))


def _stretches(slopes: _Slopes, line: Floats) -> list[_Stretch]:
    """Return the stretches of a ridge across which the field jumps."""
    read = _measured(slopes, line, ALONG)
    is_own = at_cells(slopes.ridge, line) > OWN_SHARE * np.hypot(read.crack.opening, read.crack.slip)
    jumps = is_own & (read.clarity > LIKELY)
    clarity = read.clarity * jumps
    for start, stop in runs(~jumps):
        if start > 0 and stop < len(line) and stop - start < min(BRIDGED, int(np.count_nonzero(clarity))):
            jumps[start:stop] = True
    return [_Stretch(read.crack.part(*run), clarity[slice(*run)]) for run in long_runs(jumps, 2)]


def _drawn(lines: Sequence[Floats], shape: tuple[int, ...], reach: int) -> Mask:
    drawn = np.zeros(shape, np.uint8)
    cv2.polylines(drawn, [line.round().astype(np.int32) for line in lines], False, 1, 2 * reach)
    return drawn.view(bool)


def _long_and_sure(stretches: list[_Stretch], shape: tuple[int, ...]) -> Mask:
    """Mark each crack that is long enough, and sure somewhere. Stretches that touch are one crack."""
    drawn = _drawn([stretch.crack.line for stretch in stretches], shape, reach=2)
    count, labels, boxes, _ = cv2.connectedComponentsWithStats(drawn.view(np.uint8))
    crack_of = np.array([at_cells(labels, stretch.crack.line[0]) for stretch in stretches], int)
    sure = np.bincount(crack_of, [np.sum(stretch.clarity > SURE) for stretch in stretches], minlength=count)
    length = np.hypot(boxes[:, cv2.CC_STAT_WIDTH], boxes[:, cv2.CC_STAT_HEIGHT]) - 5  # less the pen's width
    return np.asarray(((sure >= SHORTEST / 2) & (length >= SHORTEST)).take(np.asarray(labels, np.int32)))


def _to_its_tip(slopes: _Slopes, line: Floats, points: KDTree) -> Floats:
    """Carry a line's last point straight on while the field still jumps. `points` are those of all the lines.

    The jump fades toward a tip, so the ridge is lost in the noise before the crack ends.
    """
    heading = line[-1] - points.data[points.query_ball_point(line[-1], ALONG)].mean(0)
    if np.linalg.norm(heading) < ALONG / 3:  # cracks lie all round it, so this is a fork and no tip
        return line
    steps = np.arange(1, TIP + 1)
    onward = line[-1] + steps[:, None] * heading / np.linalg.norm(heading)
    is_free = points.query(onward)[0] > np.minimum(steps, NEAR) / 2
    goes_on = is_free & (_measured(slopes, onward, NEAR).clarity > TIP_CLARITY)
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


def _cracks_in(slopes: _Slopes, marked: Mask) -> list[Crack]:
    """Trace the marked cracks from tip to tip, and read their jumps. A hidden stretch takes those beside it."""
    lines = _without_stubs(_thinned(marked))
    if not lines:
        return []
    points = KDTree(np.vstack(lines))
    cracks = []
    for line, (at_first, at_last) in zip(lines, _lines_at_ends(lines), strict=True):
        whole = _to_its_tip(slopes, line, points) if at_last == 1 else line
        whole = _to_its_tip(slopes, whole[::-1], points) if at_first == 1 else whole
        read = _measured(slopes, whole, ALONG)
        seen = np.flatnonzero(read.clarity)
        if len(seen):
            places = np.arange(len(whole))
            opening, slip = (np.interp(places, seen, part[seen]) for part in (read.crack.opening, read.crack.slip))
            cracks.append(Crack(whole, opening, slip))
    return cracks


def _onto_what_shows(crack: Crack, field: Field, shown: KDTree) -> Crack:
    """Move a crack onto a line that shows, where it runs through unknown cells. There its place is only a guess."""
    later = field.cells(field.laid_over(field.line_in_later(field.pixels(crack.line))))
    distance, nearest = shown.query(later)
    is_moved = (distance < SAME_CRACK) & ~at_cells(field.known, crack.line)
    normal = normals(crack.line)
    aside = ((shown.data[nearest] - later) * normal).sum(1) * is_moved
    aside = gaussian_filter1d(median_filter(aside, ALONG), 2)
    return Crack(crack.line + aside[:, None] * normal, crack.opening, crack.slip)


def long_runs(is_wanted: Mask, least: int) -> list[tuple[int, int]]:
    return [(start, stop) for start, stop in runs(is_wanted) if stop - start >= least]


def find_jumps(field: Field, surface: Mask, shown_px: Sequence[Floats] = ()) -> Jumps:
    """Find the cracks of a field. `surface` marks the cells that belong to the specimen.

    `shown_px` are the lines that look like cracks in the later photo, in its pixels. Their places are known, so a
    smaller jump is enough for them.
    """
    known = field.known & surface
    own = field.in_plane & surface
    if not own.any():
        return Jumps([], [], np.inf)
    slopes = _slopes(field, known, own)
    stretches = [stretch for line in _ridge_lines(slopes) for stretch in _stretches(slopes, line)]
    cracks = _cracks_in(slopes, _long_and_sure(stretches, known.shape))

    if shown_px:
        shown = KDTree(field.cells(field.laid_over(np.vstack(shown_px))))
        cracks = [_onto_what_shows(crack, field, shown) for crack in cracks]

    is_counted = _drawn([crack.line for crack in cracks], known.shape, reach=SAME_CRACK)
    is_lost = (cv2.distanceTransform((~known).view(np.uint8), cv2.DIST_L2, 3) > LOST) & ~field.plain
    unfollowed = []
    for line_px in shown_px:
        line = evenly(field.cells(field.in_first(line_px)))
        if len(line) < SHORTEST:
            continue
        is_new = ~at_cells(is_counted, line)
        read = _measured(slopes, line, SHOWN_ALONG)
        # A line that matches the first photo is old, and seems to open if the later photo is only less sharp.
        has_changed = median_filter(~at_cells(known, line), SHOWN_ALONG)
        moved = is_new & has_changed & (read.clarity > SHOWN_CLARITY)
        cracks += [read.crack.part(*run) for run in long_runs(moved, SHOWN_ALONG)]
        aside = (LOST + NEAR) * normals(line)
        is_blind = is_new & has_changed & ~moved & (at_cells(is_lost, line + aside) | at_cells(is_lost, line - aside))
        unfollowed += [field.pixels(line[start:stop]) for start, stop in long_runs(is_blind, SHORTEST)]

    in_pixels = [crack.converted(field.pixels, field.cell_px) for crack in cracks]
    return Jumps(in_pixels, unfollowed, float((SURE + 1) * np.quantile(slopes.noise[own], 0.9) * field.cell_px))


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

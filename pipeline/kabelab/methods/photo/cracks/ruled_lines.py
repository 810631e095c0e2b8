"""Finds and rubs out lines that run dead straight across a surface, as no crack does: a grid, a string, a joint."""

import cv2
import numpy as np
from numpy.polynomial import Polynomial

from kabelab.arrays import Floats, Mask, runs
from kabelab.methods.photo.image import BLACK_OFFSET, Image

BAND_PX = 8  # rows are averaged in bands this high, in which grain fades and a line does not
BESIDE_PX = 13  # a line is compared with this width around it
LEAST_DARKER = 0.025  # of the brightness beside it: even a pencil line is darker by this much
OVER_GRAIN = 3  # and by this many times the median difference
MOST_SLANT = 0.2  # from upright or level: a wall racked to 1/10, and a camera held askew
VOTE_PX = 2  # the width of a vote's cell
LEAST_VOTES = 0.25  # of the surface's length: a lens may bend the rest of a line out of its cell
MOST_TRIED = 120  # bounds the time on a surface that is all stripes
ON_LINE_PX = 1.3  # a ruler keeps to this
MOST_SAG = 0.005  # of its length: a lens bends a line by less
LEAST_COVER = 0.6  # of the surface along it: a line may be lost in places
END_SHARE, LEAST_END_COVER = 0.1, 0.3  # and it must show this much in the first and the last tenth,
GRID_LINES = 3  # unless there are this many, since a grid may stop short of the frame
SHORTEST_BANDS = 20  # a crack can be straight for a shorter way
SMALLEST_PX = 300  # in a smaller close-up a crack too may run straight from edge to edge
CRACKED = 2.5  # a stretch that is this many times as dark as the rest of its line has a crack along it
FOLLOWING_PX = 3.5  # a traced line this near to a ruled one is on it
CROSSING_PX = 14  # a crack that crosses a ruled line is on it for less than this,
GRAZING_PX = 120  # and one that comes in and goes out again at a slant, for less than this


def crests(grey: Image) -> Mask:
    """Mark, in each band of rows, the columns where a thin dark line passes."""
    height, width = grey.shape
    bands = cv2.resize(grey[: height // BAND_PX * BAND_PX], (width, height // BAND_PX), interpolation=cv2.INTER_AREA)
    tone = cv2.blur(np.log(bands.astype(np.float32) + BLACK_OFFSET), (3, 1))
    darker = cv2.blur(tone, (BESIDE_PX, 1)) - tone
    least = max(LEAST_DARKER, OVER_GRAIN * float(np.median(np.abs(darker[:, ::4]))))
    return np.asarray((darker > least) & (darker >= cv2.dilate(darker, np.ones((1, 5), np.uint8))))


def _candidates(x: Floats, y: Floats, width: int, height: int, least_votes: float) -> list[Polynomial]:
    """Return the straight lines, as x of y, that pass through most of the points."""
    slopes = np.arange(-MOST_SLANT, MOST_SLANT, 2 * VOTE_PX / height)
    cells = width // VOTE_PX + 1
    votes = np.empty((len(slopes), cells), np.float32)
    for row, slope in enumerate(slopes):
        at_middle = (x - slope * (y - height / 2)) / VOTE_PX
        votes[row] = np.bincount(np.clip(at_middle + 1, 0, cells + 1).astype(int), minlength=cells + 2)[1:-1]
    votes[:, :-1] += votes[:, 1:]  # a line may lie between two cells
    peaks = np.argwhere((votes >= least_votes) & (votes >= cv2.dilate(votes, np.ones((7, 5), np.uint8))))
    strongest = sorted(peaks.tolist(), key=lambda peak: -votes[peak[0], peak[1]])[:MOST_TRIED]
    return [Polynomial([(cell + 1) * VOTE_PX - slopes[row] * height / 2, slopes[row]]) for row, cell in strongest]


def _followed(line: Polynomial, x: Floats, y: Floats, height: int) -> tuple[Polynomial, Floats]:
    """Return the line, bent onto the points beside it, and the y of those that are on it."""
    beside = np.abs(x - line(y)) < 4 * MOST_SAG * height + FOLLOWING_PX
    x, y = x[beside], y[beside]
    for reach_px in (2.5, 2.5, 2.5, 1.5):
        near = np.abs(x - line(y)) < reach_px
        if len(np.unique(y[near])) < SHORTEST_BANDS / 2:
            break
        bent = Polynomial.fit(y[near], x[near], 2)
        sag = abs(bent(height / 2) - (bent(0) + bent(height)) / 2)
        line = bent if sag <= MOST_SAG * height else Polynomial.fit(y[near], x[near], 1)
    return line, y[np.abs(x - line(y)) <= ON_LINE_PX]


def _upright_rulings(grey: Image, surface: Mask) -> list[Polynomial]:
    height, width = grey.shape
    band_y = (np.arange(height // BAND_PX) + 0.5) * BAND_PX - 0.5
    if len(band_y) < SHORTEST_BANDS or max(height, width) < SMALLEST_PX:
        return []
    on_surface = surface[band_y.astype(int)]
    bands, columns = np.nonzero(crests(grey) & on_surface)
    x, y = columns.astype(float), band_y[bands]
    least_votes = LEAST_VOTES * max(on_surface.any(1).sum(), SHORTEST_BANDS)
    long: list[Polynomial] = []
    right_across = []
    for candidate in _candidates(x, y, width, height, least_votes):
        line, y_on_line = _followed(candidate, x, y, height)
        at = line(band_y).round().astype(int)
        could_show = (at >= 0) & (at < width) & on_surface[np.arange(len(at)), np.clip(at, 0, width - 1)]
        shows = np.isin(band_y, y_on_line)[could_show]
        is_known = any(abs(line(height / 2) - other(height / 2)) < FOLLOWING_PX for other in long)
        if is_known or len(shows) < SHORTEST_BANDS or shows.mean() < LEAST_COVER:
            continue
        long.append(line)
        end = round(END_SHARE * len(shows))
        if min(shows[:end].mean(), shows[-end:].mean()) >= LEAST_END_COVER:
            right_across.append(line)
    return long if len(long) >= GRID_LINES else right_across


def _rub_out(image: Image, ruled: Mask, line: Polynomial) -> None:
    """Paint over a ruled line in place, and mark it in `ruled`. Each row is blended, so a crossing crack survives."""
    height, width = ruled.shape
    rows = np.arange(height)[:, None]
    reach = int(FOLLOWING_PX) + 1
    columns = np.clip(line(rows).round().astype(int) + np.arange(-reach, reach + 1), 0, width - 1)
    tone = np.log(image[rows, columns, 1].astype(np.float32) + BLACK_OFFSET)
    darker = tone[:, [0, -1]].min(1) - tone.min(1)
    usual = max(float(np.median(darker)), 2 * LEAST_DARKER)
    is_own = cv2.blur(darker[:, None], (1, 2 * CROSSING_PX + 1))[:, 0] < CRACKED * usual
    rows, columns = rows[is_own], columns[is_own]
    mix = np.linspace(0, 1, 2 * reach + 1)[:, None]
    image[rows, columns] = image[rows, columns[:, :1]] * (1 - mix) + image[rows, columns[:, -1:]] * mix + 0.5
    ruled[rows, columns[:, 1:-1]] = True


def without_ruling(image: Image, surface: Mask) -> tuple[Image, Mask]:
    """Return the image with the ruled lines that are near the upright or the level rubbed out, and where they were."""
    grey = np.asarray(cv2.cvtColor(image, cv2.COLOR_RGB2GRAY), np.uint8)
    clean = image.copy()
    ruled = np.zeros(grey.shape, bool)
    for line in _upright_rulings(grey, surface):
        _rub_out(clean, ruled, line)
    for line in _upright_rulings(np.asarray(cv2.transpose(grey), np.uint8), surface.T):
        _rub_out(clean.swapaxes(0, 1), ruled.T, line)
    return clean, ruled


def off_the_ruling(line_px: Floats, ruled: Mask) -> list[Floats]:
    """Return the parts of a traced line that do not follow a ruled one, since a wide ruled line leaves a trace.

    The line's points must be about a pixel apart.
    """
    x, y = np.clip(line_px.round().astype(int), 0, np.array(ruled.shape[::-1]) - 1).T
    own = ~ruled[y, x]
    if not own.any():
        return []
    for start, stop in runs(~own):
        leaves_at_both_ends = start > CROSSING_PX and len(own) - stop > CROSSING_PX
        if stop - start < (GRAZING_PX if leaves_at_both_ends else CROSSING_PX):
            own[start:stop] = True
    return [line_px[start:stop] for start, stop in runs(own) if stop - start > 1]

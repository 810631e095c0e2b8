"""Finds a cylindrical specimen in a photo: two long, nearly parallel edges that begin and end together, around soil."""

from dataclasses import dataclass
from itertools import combinations

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from kabelab.methods.photo.image import BLACK_OFFSET, Image, shrunk
from kabelab_schemas.findings import refuse

SEARCH_PX = 480  # enough to see the outline; grain and the sides' exact place are read at twice this
ROLLS_DEG = np.arange(-18, 18.1, 0.75)  # a hand-held camera; a side stays within a pixel or two of one of these
MAX_TAPER_DEG = 5  # perspective makes the sides converge a little
MIN_SLENDERNESS, MAX_SLENDERNESS = 1.45, 2.7  # moulds give about 2; a wall's panel is above 3 and a core is 1
MIN_WIDTH = 0.08  # of the photo's longer side: in a narrower specimen a crack cannot be seen
LINES = 30  # candidate sides: room for a testing machine's columns and some clutter
CLEAR_STEP = 0.12  # in log brightness: a step this high is an edge beyond doubt
COLOUR_GAIN = 2.0  # shading leaves hue alone, so a step in hue says more
GRAIN_GAIN = 0.15  # grain must about double to count as a clear step
GRAIN_FLOOR = 0.004  # about one grey level: what a smooth surface shows
MIN_GRAIN = 0.006  # soil is rougher than this; paper and paint are not
AMPLE_GRAIN = 3  # times the least: a rougher outline is no more like soil
GRAIN_PERCENTILE = 20  # of an outline's columns: nearly all its width must be rough
EDGE_LEVEL = 0.5  # of a clear step: a side runs on while it averages more
MIN_END = 0.4  # of a clear step, across each end
SPLIT_PX = 5  # a dark line up to this wide is a crack in the specimen, not a gap beside it
MARGIN_PX = 4  # an outline nearer the photo's edge may be cut by it
MIN_STRAIGHT = 0.6  # the share of a side that lies on one line; the rest may have spalled or slid
STRAIGHT = 0.015  # of the width: how far from the line still counts as on it
STRAIGHT_PX = 1.5  # and never less, since an edge is read to the pixel


@dataclass(frozen=True)
class CylinderOutline:
    """The four corners of a cylinder in a photo."""

    corners_px: list[list[float]]  # top left, then clockwise


@dataclass(frozen=True)
class _Side:
    roll_deg: float
    x: NDArray  # in each row
    strength: NDArray  # in each row, 0 to 1


def find_cylinder(image: Image) -> CylinderOutline:
    """Return the specimen's outline, in the pixels of the image given."""
    fine, scale = shrunk(image, 2 * SEARCH_PX)
    if min(fine.shape[:2]) < MIN_WIDTH * 2 * SEARCH_PX:
        raise refuse("photo_unusable.no_specimen")
    fine = fine[: fine.shape[0] // 2 * 2, : fine.shape[1] // 2 * 2]
    features = _features(fine)
    across = _steps(features, axis=1)
    outlines = [_outline(*pair, across.shape) for pair in combinations(_sides(across), 2)]
    scored = [(_score(corners, features), corners) for corners in outlines if corners is not None]
    score, corners = max(scored, key=lambda pair: pair[0], default=(0.0, np.zeros((4, 2))))
    if score <= 0:
        raise refuse("photo_unusable.no_specimen")
    corners = _sharpened(fine, 2 * corners + 0.5)
    return CylinderOutline(((corners + 0.5) * scale - 0.5).tolist())


def rectified(image: NDArray, corners: NDArray, width: int, height: int, pad: int = 0) -> tuple[NDArray, NDArray]:
    """Return the outline as an upright rectangle with `pad` pixels around it, and the homography back to the image."""
    box = np.array([(0, 0), (width, 0), (width, height), (0, height)]) + pad - 0.5
    back = cv2.getPerspectiveTransform(box.astype(np.float32), corners.astype(np.float32))
    size = (width + 2 * pad, height + 2 * pad)
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpPerspective(image, back, size, flags=flags, borderMode=cv2.BORDER_REPLICATE), back


def extent(corners: NDArray) -> tuple[float, float]:
    """Return the outline's mean width and height."""
    top, right, bottom, left = np.linalg.norm(corners - np.roll(corners, -1, axis=0), axis=1)
    return float(top + bottom) / 2, float(left + right) / 2


def _log_tones(image: NDArray) -> NDArray:
    """Brightness and two hues, as logarithms so that uneven light adds no steps."""
    red, green, blue = cv2.split(np.log(image.astype(np.float32) + BLACK_OFFSET))
    return np.dstack([(red + green + blue) / 3, COLOUR_GAIN * (red - blue) / 2, COLOUR_GAIN * (red - green) / 2])


def _features(fine: Image) -> NDArray:
    """Tones and grain at half size. Medians remove cracks and straw, and keep edges in place."""
    grey = cv2.cvtColor(fine, cv2.COLOR_RGB2GRAY)
    rough = cv2.absdiff(grey, cv2.medianBlur(grey, 7)).clip(0, 8) * np.uint8(30)
    size = (fine.shape[1] // 2, fine.shape[0] // 2)
    rough = cv2.medianBlur(cv2.resize(rough, size, interpolation=cv2.INTER_AREA), 7)
    small = cv2.medianBlur(cv2.resize(fine, size, interpolation=cv2.INTER_AREA), 5)
    grain = rough.astype(np.float32) / 30 / np.maximum(small.mean(axis=2, dtype=np.float32), 128)
    return np.dstack([_log_tones(small), GRAIN_GAIN * np.log(grain + GRAIN_FLOOR)])


def _steps(features: NDArray, axis: int) -> NDArray:
    """Return how clearly the features step along an axis; 1 is a clear step."""
    smooth = ndimage.uniform_filter1d(features, 5, axis=1 - axis)
    step = ndimage.correlate1d(smooth, [-0.5, -0.5, 0, 0.5, 0.5], axis=axis, mode="nearest")
    return np.linalg.norm(step, axis=2) / CLEAR_STEP


def _run(gain: NDArray) -> tuple[int, int]:
    """Return the stretch with the greatest sum."""
    total = np.r_[0, np.cumsum(gain)]
    end = int(np.argmax(total - np.minimum.accumulate(total)))
    return int(np.argmin(total[: end + 1])), end


def _sides(across: NDArray) -> list[_Side]:
    """Return the longest straight, near-vertical edges, from left to right."""
    height, width = across.shape
    crest = across >= ndimage.maximum_filter1d(across, 5, axis=1)
    edges = np.where(crest, np.minimum(across, 1), 0).astype(np.float32)
    edges = ndimage.maximum_filter1d(edges, 5, axis=1)
    rows = np.arange(height) - height / 2
    shears = np.tan(np.radians(ROLLS_DEG))
    flags = cv2.INTER_NEAREST | cv2.WARP_INVERSE_MAP
    upright = []
    longest_runs = []
    for shear in shears:
        unroll = np.array([[1, shear, -shear * height / 2], [0, 1, 0]])
        upright.append(cv2.warpAffine(edges, unroll, (width, height), flags=flags))
        total = np.cumsum(upright[-1] - EDGE_LEVEL, axis=0)
        longest_runs.append((total - np.minimum.accumulate(total)).max(axis=0))
    votes = ndimage.gaussian_filter(np.array(longest_runs), (0.5, 1))  # by roll and by column
    is_peak = votes == ndimage.maximum_filter(votes, (9, 7))
    long_enough = votes > MIN_WIDTH * height / 4
    peaks = np.argwhere(is_peak & long_enough)
    best = sorted(peaks, key=lambda peak: -votes[peak[0], peak[1]])[:LINES]
    best.sort(key=lambda peak: peak[1])
    return [_Side(ROLLS_DEG[roll], x + shears[roll] * rows, upright[roll][:, x]) for roll, x in best]


def _outline(left: _Side, right: _Side, shape: tuple[int, ...]) -> NDArray | None:
    """Return the corners of the stretch that two sides share, if it has a whole specimen's shape."""
    if abs(left.roll_deg - right.roll_deg) > MAX_TAPER_DEG:
        return None
    roll = np.radians(left.roll_deg + right.roll_deg) / 2
    rows = np.arange(shape[0])
    drop = float(np.mean(right.x - left.x)) * np.sin(roll) * np.cos(roll)  # of the left corners below the right
    facing = np.interp(rows - drop, rows, right.strength, left=0, right=0)
    top, bottom = _run((left.strength + facing + 2 * np.minimum(left.strength, facing)) / 4 - EDGE_LEVEL)
    ends = [(left, top), (right, top - drop), (right, bottom - drop), (left, bottom)]
    corners = np.array([(np.interp(y, rows, side.x), y) for side, y in ends])
    width, height = extent(corners)
    whole = (corners >= MARGIN_PX).all() and (corners < np.array(shape[::-1]) - MARGIN_PX).all()
    if whole and width >= MIN_WIDTH * max(shape) and MIN_SLENDERNESS <= height / width <= MAX_SLENDERNESS:
        return corners
    return None


def _score(corners: NDArray, features: NDArray) -> float:
    """How like a specimen an outline is: large, closed at both ends, rough, and of one material. 0 rules it out."""
    width, height = (round(length) for length in extent(corners))
    pad = max(width // 6, MARGIN_PX)  # an end seen from above or below bows by about this
    patch, _ = rectified(features, corners, width, height, pad)
    inside = patch[pad + 3 : -pad - 3, pad + 3 : -pad - 3]
    column_grain = np.median(inside[..., 3], axis=0)
    grain = np.exp(np.percentile(column_grain, GRAIN_PERCENTILE) / GRAIN_GAIN) - GRAIN_FLOOR
    down = _steps(patch[:, pad:-pad], axis=0)
    ends = min(np.median(down[: 2 * pad].max(axis=0)), np.median(down[-2 * pad :].max(axis=0)))
    divide = max(_divide(inside, axis=0), _divide(inside[pad:-pad], axis=1))
    if grain < MIN_GRAIN or ends < MIN_END or divide >= 1:
        return 0.0
    return float(width * height * min(ends, 1) * (1 - divide) * min(grain / MIN_GRAIN, AMPLE_GRAIN))


def _divide(inside: NDArray, axis: int) -> float:
    """The clearest step that runs right through a patch, and so parts two things. A split or a joint is no step."""
    profile = ndimage.median_filter(np.median(inside, axis=axis), (2 * SPLIT_PX + 1, 1), mode="nearest")
    return float(_steps(profile[None], axis=1).max())


def _sharpened(fine: Image, corners: NDArray) -> NDArray:
    """The outline with each side fitted to the edge beside it, since the axis must be right to a tenth of a degree."""
    width, height = (round(length) for length in extent(corners))
    pad = 10  # covers the search's steps in place and roll
    patch, back = rectified(fine, corners, width, height, pad)
    tones = ndimage.gaussian_filter(_log_tones(patch), (3, 1, 0))
    step = np.linalg.norm(np.gradient(tones, axis=1), axis=2)[pad:-pad]
    rows = np.arange(height)
    fitted = []
    for start in (0, width):
        x = start + step[:, start : start + 2 * pad].argmax(axis=1)
        half = height // 2
        slope = np.median(x[half : 2 * half] - x[:half]) / half
        line = np.array([slope, np.median(x - slope * rows)])
        for _ in range(3):
            near = np.abs(x - np.polyval(line, rows)) <= max(STRAIGHT * width, STRAIGHT_PX)
            if near.mean() < MIN_STRAIGHT:
                raise refuse("photo_unusable.no_specimen")
            line = np.polyfit(rows[near], x[near], 1)
        fitted.append([(np.polyval(line, y), y + pad - 0.5) for y in (0, height)])
    (top_left, bottom_left), (top_right, bottom_right) = fitted
    in_patch = np.array([[top_left, top_right, bottom_right, bottom_left]])
    return _squared(cv2.perspectiveTransform(in_patch, back)[0])


def _squared(corners: NDArray) -> NDArray:
    """Return the corners slid along the sides until both ends are square to the axis."""
    axis = corners[2] + corners[3] - corners[0] - corners[1]
    axis /= np.linalg.norm(axis)
    along = corners @ axis
    return corners + ((along[[1, 0, 3, 2]] - along) / 2)[:, None] * axis

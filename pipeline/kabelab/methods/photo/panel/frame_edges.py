"""Finds a plastered panel by the edges of its frame."""

from collections.abc import Iterator
from itertools import combinations, product
from typing import Any, NamedTuple

import cv2
import numpy as np
from numpy.typing import ArrayLike

from kabelab.arrays import Floats
from kabelab.methods.photo.image import BLACK_OFFSET, Image, shrunk
from kabelab_schemas.findings import refuse

SEARCH_PX = 1000  # enough to see the frame's edges, which are then refined in the full photo
LEAN = np.radians(18)  # of an edge, from upright or level: a hand-held camera
ASPECT = 1.22  # how far perspective may change the panel's proportions
ASPECT_WEIGHT = 2  # in ranking outlines, 1 % off the proportions costs as much as 2 % of a side without an edge
LEAST_AREA = 0.06  # of the photo: in a smaller panel no crack could be seen
LEAST_WIDTH = 0.7  # of the width of such a panel, since perspective may narrow one end
LEAST_VOTES = 0.4  # of the side of such a panel: enough for a line to be tried
SUPPORT = 0.72  # the share of each side that must be an edge; a gauge or a cable may hide the rest
SAME_LINE_PX = 5  # lines that are closer are one edge
BESIDE_PX = 5  # how far from an edge its two sides are compared
FRAME_CONTRAST = 7  # in Lab colour: plaster and timber differ by more
WEAKEST_PART = 0.15  # of a side may show less contrast than that
OTHER_MATERIAL = 18  # a step in Lab colour; uneven light changes it more slowly
LARGE = 0.85  # of the largest outline's area: the panel is the clearest outline of about that size
RIVAL_AREA = 0.7  # of the largest outline's area: one this large may be a second panel,
RIVAL_SHIFT = 0.5  # and is one if it lies this share of the panel's shorter side away
OUTSIDE = 0.01  # of the photo's size: how far beyond its edge a typed corner may lie

# A change of colour, per pixel, must pass both a floor and a multiple of the photo's median change, which is grain.
RIDGE_FLOOR, RIDGE_OVER_GRAIN = 1.0, 2  # to vote for a line
EDGE_FLOOR, EDGE_OVER_GRAIN = 1.5, 3  # to count as a side's edge

# These bound the time spent on a cluttered photo.
MOST_LINES = 32
MOST_OUTLINES = 300
MOST_FRAMED = 40

_SAMPLES = np.linspace(0.03, 0.97, 120)[:, None]  # along a side, clear of its corners
_STRETCHES, _STRETCH_SAMPLES = 24, 20  # a side is refined through one point for each stretch


class _EdgeLine(NamedTuple):
    """A straight edge: x = offset + slope · y if it is upright, and y = offset + slope · x if it is level."""

    offset: float
    slope: float

    def at(self, place: float) -> float:
        return self.offset + self.slope * place


def _edges(image: Image) -> tuple[Any, Any]:
    """Return how strongly colour or brightness changes across x and across y."""
    lab = cv2.GaussianBlur(cv2.cvtColor(image, cv2.COLOR_RGB2LAB), (0, 0), 1.0).astype(np.float32)
    lab[..., 0] = 60 * np.log(lab[..., 0] + BLACK_OFFSET)  # so that an edge in shade counts as one in light does
    across_x = np.linalg.norm(cv2.Sobel(lab, cv2.CV_32F, 1, 0), axis=2) / 8
    across_y = np.linalg.norm(cv2.Sobel(lab, cv2.CV_32F, 0, 1), axis=2) / 8
    return across_x, across_y


def _middle_row(line: _EdgeLine, ridge: Any) -> float:
    """Return the middle of the rows where an upright line lies on a ridge."""
    height, width = ridge.shape
    rows = np.arange(height)
    columns = np.clip(line.offset + line.slope * rows, 0, width - 1).astype(int)
    on_ridge = np.flatnonzero(ridge[rows, columns])
    return float(np.median(on_ridge)) if len(on_ridge) else 0.0


def _upright_lines(strength: Any, least_length: float) -> list[_EdgeLine]:
    """Return the lines along which the change is strong, the strongest first."""
    along = cv2.blur(strength, (1, 7))
    strong = along > max(RIDGE_FLOOR, RIDGE_OVER_GRAIN * float(np.median(along)))
    crest = along >= cv2.dilate(along, np.ones((1, 3), np.uint8))
    ridge = strong & crest
    votes = int(LEAST_VOTES * least_length)
    found = cv2.HoughLines(ridge.astype(np.uint8), 1.5, np.pi / 900, votes, min_theta=0, max_theta=np.pi)
    if found is None:
        return []
    lines: list[_EdgeLine] = []
    for rho, theta in found.reshape(-1, found.shape[-1])[:, :2].tolist():
        if len(lines) == MOST_LINES:
            break
        if abs(np.sin(theta)) >= np.sin(LEAN):
            continue
        line = _EdgeLine(rho / np.cos(theta), -np.tan(theta))
        middle = _middle_row(line, ridge)
        if all(abs(line.at(middle) - other.at(middle)) > SAME_LINE_PX for other in lines):
            lines.append(line)
    return lines


def _is_edge(strength: Any) -> Any:
    nearby = cv2.dilate(strength, np.ones((3, 3), np.uint8))
    return nearby > max(EDGE_FLOOR, EDGE_OVER_GRAIN * float(np.median(strength)))


def _support(is_edge: Any, start: Floats, end: Floats) -> float:
    x, y = (start + _SAMPLES * (end - start)).round().astype(int).T
    return float(is_edge[y, x].mean())


def _is_plain(lab: Any, corners: Floats) -> bool:
    """Whether the inside is one material from its rim to its middle, as a panel is and a framed panel is not."""
    width = round(float(np.linalg.norm(corners[1] - corners[0])))
    height = round(float(np.linalg.norm(corners[3] - corners[0])))
    inside = cv2.warpPerspective(lab, to_panel(corners, width, height), (width, height))
    for turns in range(4):
        turned = np.rot90(inside, turns)
        some_rows = turned[:: len(turned) // 40 + 1]
        outer_fifth = some_rows[:, BESIDE_PX : max(turned.shape[1] // 5, 14)]
        inward = np.median(outer_fifth, axis=0)
        steps = np.abs(inward[6:] - inward[:-6]).sum(1)
        if steps.max() > OTHER_MATERIAL:
            return False
    return True


def _crossings(
    upright: list[_EdgeLine], level: list[_EdgeLine], width: int, height: int
) -> dict[tuple[_EdgeLine, _EdgeLine], Floats]:
    """Return where each upright line meets each level one, if that is inside the photo."""
    crossings = {}
    for post, beam in product(upright, level):
        x = post.at(beam.offset) / (1 - post.slope * beam.slope)
        y = beam.at(x)
        if 1 <= x <= width - 2 and 1 <= y <= height - 2:
            crossings[post, beam] = np.array([x, y])
    return crossings


def _candidates(image: Image, aspect: float) -> list[Floats]:
    """Return the outlines of about the right proportions whose four sides are edges, the likeliest first."""
    height, width = image.shape[:2]
    least_area = LEAST_AREA * height * width
    least_height, least_width = np.sqrt(least_area * np.array([1 / aspect, aspect]))
    across_x, across_y = _edges(image)
    upright = _upright_lines(across_x, least_height)
    level = _upright_lines(np.ascontiguousarray(across_y.T), least_width)
    upright.sort(key=lambda line: line.at(height / 2))
    level.sort(key=lambda line: line.at(width / 2))
    crossings = _crossings(upright, level, width, height)
    is_upright_edge = _is_edge(across_x)
    is_level_edge = _is_edge(across_y)

    def joins(left: _EdgeLine, right: _EdgeLine, beam: _EdgeLine) -> bool:
        start = crossings.get((left, beam))
        end = crossings.get((right, beam))
        if start is None or end is None or end[0] - start[0] <= LEAST_WIDTH * least_width:
            return False
        return _support(is_level_edge, start, end) >= SUPPORT

    scored = []
    for left, right in combinations(upright, 2):
        beams = [beam for beam in level if joins(left, right, beam)]
        for top, bottom in combinations(beams, 2):
            pairs = [(left, top), (right, top), (right, bottom), (left, bottom)]
            corners = np.array([crossings[pair] for pair in pairs])
            lengths = np.linalg.norm(np.roll(corners, -1, 0) - corners, axis=1)
            wide = lengths[::2].mean()
            high = lengths[1::2].mean()
            off = abs(np.log(wide / max(high, 1) / aspect))
            if off >= np.log(ASPECT) or wide * high <= least_area:
                continue
            left_support = _support(is_upright_edge, corners[0], corners[3])
            right_support = _support(is_upright_edge, corners[1], corners[2])
            support = min(left_support, right_support)
            if support >= SUPPORT:
                scored.append((support - ASPECT_WEIGHT * off, corners))
    scored.sort(key=lambda pair: -pair[0])
    return [corners for _, corners in scored]


def sides(corners: Floats) -> Iterator[tuple[Floats, Floats, Floats]]:
    """Each side's start, its end and its unit normal."""
    for start, end in zip(corners, np.roll(corners, -1, 0), strict=True):
        normal = np.array([start[1] - end[1], end[0] - start[0]]) / np.linalg.norm(end - start)
        yield start, end, normal


def sampled(image: Any, points: Floats) -> Any:
    """Return the image's values at these points, interpolated between pixels."""
    grid = points.astype(np.float32)
    return cv2.remap(image, grid[..., 0], grid[..., 1], cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)


def corners_between(lines: list[Floats]) -> Floats:
    """Where the top, right, bottom and left sides meet. In homogeneous coordinates, that is at their cross product."""
    meets = np.cross(np.roll(lines, 1, 0), lines)
    with np.errstate(divide="ignore", invalid="ignore"):  # parallel lines give corners that lie in no photo
        return np.asarray(meets[:, :2] / meets[:, 2:], float)


def _refined(image: Image, corners: Floats, reach: int) -> Floats:
    """Each side moved onto the gap, or else the strongest edge, within `reach` pixels of it in the full photo."""
    offsets = np.arange(-reach, reach + 1)
    lines = []
    for start, end, normal in sides(corners):
        along = start + np.linspace(0.03, 0.97, _STRETCHES * _STRETCH_SAMPLES)[:, None] * (end - start)
        strips = sampled(image, along[:, None] + offsets[:, None] * normal)
        profiles = strips.reshape(_STRETCHES, _STRETCH_SAMPLES, -1, 3).mean(1)
        shifts = offsets[np.abs(np.gradient(profiles, axis=1)).sum(2).argmax(1)]
        points = along.reshape(_STRETCHES, _STRETCH_SAMPLES, 2).mean(1) + shifts[:, None] * normal
        vx, vy, x, y = cv2.fitLine(points.astype(np.float32), cv2.DIST_HUBER, 0, 0.01, 0.01).ravel()
        lines.append(np.array([vy, -vx, vx * y - vy * x], float))
    return corners_between(lines)


def _contrast(lab: Any, corners: Floats) -> float:
    """By how much the materials differ across the weakest side, along most of it. Across a ruled line they do not."""
    either_side = np.array([[-BESIDE_PX], [BESIDE_PX]])
    contrasts = []
    for start, end, normal in sides(corners):
        along = start + _SAMPLES * (end - start)
        both = sampled(lab, along[:, None] + either_side * normal)
        contrasts.append(np.quantile(np.abs(both[:, 0] - both[:, 1]).sum(1), WEAKEST_PART))
    return float(min(contrasts))


def _the_panel(outlines: list[Floats]) -> Floats:
    """Return the first of the large outlines. A photo is refused if another large one lies elsewhere in it."""
    areas = np.array([cv2.contourArea(corners.astype(np.float32)) for corners in outlines])
    best = outlines[int(np.argmax(areas > LARGE * areas.max()))]
    shorter_side = np.ptp(best, axis=0).min()
    for corners, area in zip(outlines, areas, strict=True):
        shift = np.abs(corners - best).min(0).max()
        if area > RIVAL_AREA * areas.max() and shift > RIVAL_SHIFT * shorter_side:
            raise refuse("photo_unusable.panels")
    return best


def find_panel(image: Image, size_mm: tuple[float, float]) -> Floats | None:
    """The corners, from the top left, clockwise, of an outline of the right proportions with one material inside it."""
    small, scale = shrunk(image, SEARCH_PX)
    lab = cv2.cvtColor(cv2.medianBlur(small, 5), cv2.COLOR_RGB2LAB).astype(np.float32)
    outlines = _candidates(small, size_mm[0] / size_mm[1])[:MOST_OUTLINES]
    framed = [(_contrast(lab, corners), corners) for corners in outlines]
    framed.sort(key=lambda pair: -pair[0])
    plain = []
    for contrast, corners in framed[:MOST_FRAMED]:
        if contrast > FRAME_CONTRAST and _is_plain(lab, corners):
            plain.append(corners)
    if not plain:
        return None
    in_full_photo = (_the_panel(plain) + 0.5) * scale - 0.5
    return _refined(image, in_full_photo, round(BESIDE_PX * scale))


def checked_corners(image: Image, corners_px: ArrayLike) -> Floats:
    """Return the corners as an array. Raises InputError unless they lie in the photo, clockwise from the top left."""
    corners = np.asarray(corners_px, float)
    height, width = image.shape[:2]
    size = np.array([width, height])
    inside = (corners > -OUTSIDE * size).all() and (corners < (1 + OUTSIDE) * size).all()
    edges = np.roll(corners, -1, 0) - corners
    following = np.roll(edges, -1, 0)
    clockwise = (edges[:, 0] * following[:, 1] - edges[:, 1] * following[:, 0] > 0).all()
    starts_rightward = edges[0, 0] > abs(edges[0, 1])
    if not (inside and clockwise and starts_rightward):
        raise refuse("photo_unusable.corners", width=width, height=height)
    return corners


def to_panel(corners: Floats, width: float, height: float) -> Floats:
    """Return the homography from the photo to a rectangle."""
    rectangle = np.array([(0, 0), (width, 0), (width, height), (0, height)], np.float32)
    return np.asarray(cv2.getPerspectiveTransform(corners.astype(np.float32), rectangle), float)

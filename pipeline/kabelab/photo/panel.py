"""Finds a plastered panel in its frame, and looks at it square on."""

from itertools import combinations, product
from typing import Any

import cv2
import numpy as np

from kabelab.arrays import Floats
from kabelab.photo.image import Image, shrunk
from kabelab_schemas.findings import refuse

SEARCH_PX = 1000
LEAN = np.radians(18)  # of an edge, from upright or level
ASPECT = 1.22  # how far perspective may change the panel's proportions
LEAST_AREA = 0.06  # of the photo
SUPPORT = 0.72  # the share of each side that must be an edge
MOST_LINES = 16
BESIDE_PX, FRAME_CONTRAST = 5, 7  # how far from an edge its two sides are compared, and by how much they must differ
OTHER_MATERIAL = 18  # a step in Lab colour; uneven light changes it more slowly
_SAMPLES = np.linspace(0.03, 0.97, 120)[:, None]


def _edges(image: Image) -> tuple[Any, Any]:
    """How strongly colour or brightness changes across x and across y."""
    lab = cv2.GaussianBlur(cv2.cvtColor(image, cv2.COLOR_RGB2LAB), (0, 0), 1.0).astype(np.float32)
    lab[..., 0] = 60 * np.log(lab[..., 0] + 20)
    return tuple(np.linalg.norm(cv2.Sobel(lab, cv2.CV_32F, *order), axis=2) / 8 for order in ((1, 0), (0, 1)))


def _upright_lines(strength: Any, least_length: float) -> list[tuple[float, float]]:
    """Lines x = a + b y along which the change is strong, the strongest first."""
    along = cv2.blur(strength, (1, 7))
    ridge = (along > max(1.0, 2 * float(np.median(along)))) & (along >= cv2.dilate(along, np.ones((1, 3), np.uint8)))
    found = cv2.HoughLines(
        ridge.astype(np.uint8), 1.5, np.pi / 900, int(0.4 * least_length), min_theta=0, max_theta=np.pi
    )
    lines: list[tuple[float, float]] = []
    for rho, theta in [] if found is None else found.reshape(-1, found.shape[-1])[:, :2].tolist():
        if abs(np.sin(theta)) < np.sin(LEAN) and len(lines) < 2 * MOST_LINES:
            a, b = rho / np.cos(theta), -np.tan(theta)
            ys = np.flatnonzero(
                ridge[np.arange(len(ridge)), np.clip(a + b * np.arange(len(ridge)), 0, ridge.shape[1] - 1).astype(int)]
            )
            middle = np.median(ys) if len(ys) else 0
            if all(abs(a - c + (b - d) * middle) > 5 for c, d in lines):
                lines.append((a, b))
    return lines


def _support(is_edge: Any, start: Floats, end: Floats) -> float:
    x, y = (start + _SAMPLES * (end - start)).round().astype(int).T
    return float(is_edge[y, x].mean())


def _is_plain(lab: Any, corners: Floats) -> bool:
    """Whether the inside is one material from its rim to its middle, as a panel is and a framed panel is not."""
    width, height = (round(float(np.linalg.norm(corners[at] - corners[0]))) for at in (1, 3))
    inside = cv2.warpPerspective(lab, to_panel(corners, width, height), (width, height))
    for turned in (np.rot90(inside, turns) for turns in range(4)):
        across = np.median(turned[:: len(turned) // 40 + 1, 5 : max(turned.shape[1] // 5, 14)], axis=0)
        if np.abs(across[6:] - across[:-6]).sum(1).max() > OTHER_MATERIAL:
            return False
    return True


def _candidates(image: Image, aspect: float) -> list[tuple[float, Floats]]:
    height, width = image.shape[:2]
    across_x, across_y = _edges(image)
    shortest = np.sqrt(LEAST_AREA * height * width * np.array([1 / aspect, aspect]))
    upright, level = (
        _upright_lines(across_x, shortest[0]),
        _upright_lines(np.ascontiguousarray(across_y.T), shortest[1]),
    )
    is_edge = [
        cv2.dilate(each, np.ones((3, 3), np.uint8)) > max(1.5, 3 * float(np.median(each)))
        for each in (across_y, across_x)
    ]
    meets = {
        (v, h): np.array([x := (v[0] + v[1] * h[0]) / (1 - v[1] * h[1]), h[0] + h[1] * x])
        for v, h in product(upright, level)
    }
    seen = {key for key, point in meets.items() if 1 <= point[0] <= width - 2 and 1 <= point[1] <= height - 2}
    upright.sort(key=lambda line: line[0] + line[1] * height / 2)
    level.sort(key=lambda line: line[0] + line[1] * width / 2)
    found = []
    for left, right in combinations(upright, 2):
        spans = [
            h
            for h in level
            if {(left, h), (right, h)} <= seen and meets[right, h][0] - meets[left, h][0] > 0.7 * shortest[1]
        ]
        spans = [h for h in spans if _support(is_edge[0], meets[left, h], meets[right, h]) >= SUPPORT]
        for top, bottom in combinations(spans, 2):
            corners = np.array([meets[left, top], meets[right, top], meets[right, bottom], meets[left, bottom]])
            sides = np.linalg.norm(np.roll(corners, -1, 0) - corners, axis=1)
            wide, high = sides[::2].mean(), sides[1::2].mean()
            off = abs(np.log(wide / max(high, 1) / aspect))
            if off < np.log(ASPECT) and wide * high > LEAST_AREA * height * width:
                support = min(_support(is_edge[1], corners[a], corners[b]) for a, b in ((0, 3), (1, 2)))
                found += [(support - 2 * off, corners)] if support >= SUPPORT else []
    return sorted(found, key=lambda each: -each[0])


def _refined(image: Image, corners: Floats, reach: int) -> Floats:
    """Each side moved onto the gap, or else the strongest edge, within `reach` pixels of it in the full photo."""
    sides, offsets = [], np.arange(-reach, reach + 1)
    for start, end in zip(corners, np.roll(corners, -1, 0), strict=True):
        normal = np.array([start[1] - end[1], end[0] - start[0]]) / np.linalg.norm(end - start)
        along = start + np.linspace(0.03, 0.97, 480)[:, None] * (end - start)
        grid = (along[:, None] + offsets[:, None] * normal).astype(np.float32)
        strips = cv2.remap(image, grid[..., 0], grid[..., 1], cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
        profiles = strips.reshape(24, 20, -1, 3).mean(1)
        at = offsets[np.abs(np.gradient(profiles, axis=1)).sum(2).argmax(1)]
        points = along.reshape(24, 20, 2).mean(1) + at[:, None] * normal
        vx, vy, x, y = cv2.fitLine(points.astype(np.float32), cv2.DIST_HUBER, 0, 0.01, 0.01).ravel()
        sides.append(np.array([vy, -vx, vx * y - vy * x], float))
    meets = np.cross(np.roll(sides, 1, 0), sides)
    return meets[:, :2] / meets[:, 2:]


def _boundary(lab: Any, corners: Floats) -> float:
    """By how much the materials differ across the weakest side, along most of it. Across a ruled line they do not."""
    contrasts = []
    for start, end in zip(corners, np.roll(corners, -1, 0), strict=True):
        normal = np.array([start[1] - end[1], end[0] - start[0]]) / np.linalg.norm(end - start)
        grid = ((start + _SAMPLES * (end - start))[:, None] + np.array([[-BESIDE_PX], [BESIDE_PX]]) * normal).astype(
            np.float32
        )
        both = cv2.remap(lab, grid[..., 0], grid[..., 1], cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
        contrasts.append(np.quantile(np.abs(both[:, 0] - both[:, 1]).sum(1), 0.15))
    return float(min(contrasts))


def find_panel(image: Image, size_mm: tuple[float, float]) -> Floats:
    """The corners, from the top left, clockwise: the outline of the right proportions with one material inside it."""
    small, scale = shrunk(image, SEARCH_PX)
    lab = cv2.cvtColor(cv2.medianBlur(small, 5), cv2.COLOR_RGB2LAB).astype(np.float32)
    framed = [(_boundary(lab, corners), corners) for _, corners in _candidates(small, size_mm[0] / size_mm[1])[:300]]
    framed.sort(key=lambda each: -each[0])
    plain = [corners for contrast, corners in framed[:40] if contrast > FRAME_CONTRAST and _is_plain(lab, corners)]
    if not plain:
        raise refuse("photo_unusable.no_panel")
    areas = np.array([cv2.contourArea(corners.astype(np.float32)) for corners in plain])
    best = plain[int(np.argmax(areas > 0.85 * areas.max()))]
    if sum(
        area > 0.7 * areas.max() and np.abs(each - best).min(0).max() > 0.5 * np.ptp(best, axis=0).min()
        for each, area in zip(plain, areas, strict=True)
    ):
        raise refuse("photo_unusable.panels")
    return _refined(image, (best + 0.5) * scale - 0.5, round(BESIDE_PX * scale))


def checked_corners(image: Image, corners_px: Any) -> Floats:
    corners, (height, width) = np.asarray(corners_px, float), image.shape[:2]
    sides = np.roll(corners, -1, 0) - corners
    turns = sides[:, 0] * np.roll(sides, -1, 0)[:, 1] - sides[:, 1] * np.roll(sides, -1, 0)[:, 0]
    inside = (corners > -0.01 * np.array([width, height])).all() and (corners < 1.01 * np.array([width, height])).all()
    if not (inside and (turns > 0).all() and sides[0, 0] > abs(sides[0, 1])):
        raise refuse("photo_unusable.corners", width=width, height=height)
    return corners


def to_panel(corners: Floats, width: float, height: float) -> Floats:
    """The homography from the photo to a rectangle."""
    rectangle = np.array([(0, 0), (width, 0), (width, height), (0, height)], np.float32)
    return np.asarray(cv2.getPerspectiveTransform(corners.astype(np.float32), rectangle), float)

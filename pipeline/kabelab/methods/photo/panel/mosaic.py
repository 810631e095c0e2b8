"""Joins overlapping close-ups of one flat panel into one photo."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import cv2
import numpy as np

from kabelab.arrays import Floats
from kabelab.methods.photo.image import Image, shrunk
from kabelab.methods.photo.matching import Landmarks, landmarks, matched
from kabelab.methods.photo.panel.racking import mapped
from kabelab_schemas.findings import refuse

CLOSE_UP_PX = 3000  # a close-up has more pixels than the joined photo needs
MATCHING_PX = 1400
ON_WALL_PX = 2.5  # of a copy that is matched: a spot further off than this is not on the wall's plane
LEAST_MATCHES = 25  # fewer may agree by chance
LEAST_SPREAD = 0.015  # of a photo's area: matches that enclose less leave the rest of it free to swing
MOST_ZOOM = 2.5  # between two close-ups: the coarser would lose cracks that the joined photo seems fine enough for
MOST_PIXELS = 20e6
SEAM_PX = 12  # one photo fades into the next over about this, so that the seam is no line
SEAM_STEP = 8  # seams are laid out on a copy this many times smaller


@dataclass(frozen=True)
class _Overlap:
    homography: Floats  # from one photo to the other
    matches: int


def _corners(image: Image) -> Floats:
    height, width = image.shape[:2]
    return np.array([(0, 0), (width, 0), (width, height), (0, height)], float)


def _area(points: Floats) -> float:
    return float(cv2.contourArea(cv2.convexHull(points.astype(np.float32))))


def _landmarks(image: Image) -> Landmarks:
    small, scale = shrunk(image, MATCHING_PX)
    return landmarks(np.ascontiguousarray(small[..., 1]), scale)


def _overlap(image: Image, own: Landmarks, other: Landmarks) -> _Overlap | None:
    here, there = matched(own, other)
    if len(here) < LEAST_MATCHES:
        return None
    homography, agrees = cv2.findHomography(
        here, there, cv2.RANSAC, ON_WALL_PX * max(max(image.shape) / MATCHING_PX, 1)
    )
    if homography is None or agrees.sum() < LEAST_MATCHES:
        return None
    if _area(here[agrees.ravel() > 0]) < LEAST_SPREAD * _area(_corners(image)):
        return None
    return _Overlap(np.asarray(homography, float), int(agrees.sum()))


def _placed(photos: Mapping[str, Image]) -> dict[str, Floats]:
    """Return the homography from each photo to the first, along the best overlaps."""
    marks = {name: _landmarks(image) for name, image in photos.items()}
    overlaps = {}
    for one, other in combinations(photos, 2):
        if overlap := _overlap(photos[one], marks[one], marks[other]):
            overlaps[one, other] = overlap
            overlaps[other, one] = _Overlap(np.linalg.inv(overlap.homography).astype(float), overlap.matches)
    placed = {next(iter(photos)): np.eye(3)}
    while loose := [name for name in photos if name not in placed]:
        joins = [(new, old) for new, old in overlaps if new in loose and old in placed]
        if not joins:
            raise refuse("photo_unusable.no_overlap", name=loose[0])
        new, old = max(joins, key=lambda pair: overlaps[pair].matches)
        placed[new] = placed[old] @ overlaps[new, old].homography
    return placed


def _from_the_middle(photos: Mapping[str, Image], placed: dict[str, Floats]) -> dict[str, Floats]:
    """Return the homography from each photo to the middle one, which stretches the outer ones least."""
    centres = np.array([mapped([_corners(photos[name]).mean(0)], way)[0] for name, way in placed.items()])
    middle = list(placed)[np.linalg.norm(centres - centres.mean(0), axis=1).argmin()]
    ways = {name: np.linalg.inv(placed[middle]) @ way for name, way in placed.items()}
    for name, way in ways.items():
        outline = mapped(_corners(photos[name]), way)
        zoom = np.sqrt(_area(outline) / _area(_corners(photos[name])))
        if not (cv2.isContourConvex(outline.astype(np.float32)) and 1 / MOST_ZOOM < zoom < MOST_ZOOM):
            raise refuse("photo_unusable.no_overlap", name=name)
    return ways


def _depth_inside(image: Image, way: Floats, size: tuple[int, int]) -> Floats:
    """On the small copy: how far each place is inside a photo's outline, or 0 outside it."""
    inside = np.zeros((size[1] // SEAM_STEP + 1, size[0] // SEAM_STEP + 1), np.uint8)
    cv2.fillConvexPoly(inside, (mapped(_corners(image), way) / SEAM_STEP).round().astype(np.int32), 1)
    return np.asarray(cv2.distanceTransform(np.pad(inside, 1), cv2.DIST_L2, 3)[1:-1, 1:-1])


def _pasted(photos: Mapping[str, Image], ways: dict[str, Floats], size: tuple[int, int]) -> Image:
    """Paste the photos together. Each place comes from the one that has it furthest inside, matched in exposure."""
    canvas = np.zeros((size[1], size[0], 3), np.uint8)
    deepest = np.zeros((size[1] // SEAM_STEP + 1, size[0] // SEAM_STEP + 1), np.float32)
    for name, way in ways.items():
        depth = _depth_inside(photos[name], way, size)
        warped = cv2.warpPerspective(photos[name], way, size, borderMode=cv2.BORDER_REPLICATE)
        y, x = SEAM_STEP * np.argwhere((depth > 1) & (deepest > 1)).T
        if len(x):
            gain = (canvas[y, x].mean(0) + 1) / (warped[y, x].mean(0) + 1)
            warped = cv2.transform(warped, np.diag(gain))
        lead = np.clip(0.5 + (depth - deepest) * SEAM_STEP / (4 * SEAM_PX), 0, 1)
        share = cv2.resize(np.where(deepest > 0, lead * (depth > 0), depth > 0).astype(np.float32), size)
        canvas = np.asarray(cv2.blendLinear(warped, canvas, share, 1 - share), np.uint8)
        deepest = np.maximum(deepest, depth)
    return canvas


def joined_photo(photos: Mapping[str, Image]) -> Image:
    """Join named close-ups, each at most CLOSE_UP_PX, into one photo. What none of them shows is black."""
    ways = _from_the_middle(photos, _placed(photos))
    outlines = np.vstack([mapped(_corners(photos[name]), way) for name, way in ways.items()])
    left, top = outlines.min(0)
    extent = np.ptp(outlines, axis=0)
    scale = min(1, np.sqrt(MOST_PIXELS / extent.prod()))
    onto_canvas = np.array([(scale, 0, -scale * left), (0, scale, -scale * top), (0, 0, 1)])
    smaller = {}
    for name, image in photos.items():  # shrunk beforehand, since warping would skip thin cracks
        smaller[name], step = shrunk(image, round(scale * max(image.shape)))
        ways[name] = onto_canvas @ ways[name] @ np.diag([step, step, 1])
    width, height = np.ceil(scale * extent).astype(int).tolist()
    return _pasted(smaller, ways, (width, height))

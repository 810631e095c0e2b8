"""Cracks from movement in simulated hand-held pairs of a beam that is faced with photos of real surfaces.

Between the two photos the beam bends and cracks, and is written on. The camera moves, turns and zooms, a post in front
and the hall behind shift against the beam, and the light, the sharpness and the photo's size all change.

hand_held.py HALL SURFACES...   folders of photos: one to stand behind the beam, and one for each kind of surface
"""

import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from PIL import Image
from scipy.spatial import KDTree

from kabelab import InputError, measure_movement
from kabelab.arrays import Floats
from kabelab.inputs.photos.image_file import read_photo
from kabelab.methods.photo.movement.lines import evenly

PHOTO, BEAM = (1600, 1100), (1400, 440)  # width and height [px]
TILE_PX, SEAM_PX = 200, 16
PAIRS = 12  # of each surface. Every fourth has pen marks but no cracks
NEAR_PX, FALSE_PX = 12, 50  # a line this near to a crack is that crack; and so much of any other spoils a pair
JUMPS_PX = ((0.5, 1), (1, 2), (2, 4), (4, np.inf))


@dataclass(frozen=True)
class Camera:
    """Where a photo is taken from, against the first one."""

    yaw_rad: float = 0
    roll_rad: float = 0
    zoom: float = 1
    lens: float = 0  # the barrel distortion at one focal length from the middle
    size: float = 1

    def sees(self, depth: float, shape: tuple[int, ...]) -> Any:
        """Return each pixel's place in a picture that stands behind the beam by this share of the camera's distance."""
        focus = PHOTO[0]
        x, y = (np.arange(round(side * self.size)) / self.size - side / 2 for side in PHOTO)
        pixels = np.dstack(np.meshgrid(x, y)).astype(np.float32)
        pixels *= 1 + self.lens * (pixels**2).sum(2, keepdims=True) / focus**2
        turn = cv2.Rodrigues(np.array([0.0, 0, self.roll_rad]))[0] @ cv2.Rodrigues(np.array([0, self.yaw_rad, 0.0]))[0]
        stand = focus / self.zoom * np.array([np.sin(self.yaw_rad), 0, -np.cos(self.yaw_rad)])
        corner = np.array([-shape[1] / 2, -shape[0] / 2, depth * focus])
        seen = np.diag([focus, focus, 1]) @ turn @ np.column_stack([np.eye(3)[:, :2], corner - stand])
        return cv2.perspectiveTransform(pixels, np.linalg.inv(seen))


def faced(rng: np.random.Generator, photos: list[Any], size: tuple[int, int]) -> Any:
    """Return a surface of mean 1, joined from pieces of these grey photos."""
    ramp = np.minimum(np.minimum(np.arange(TILE_PX), np.arange(TILE_PX)[::-1]) + 1, SEAM_PX)
    fade = np.outer(ramp, ramp)
    total, weight = np.zeros((2, size[1] + TILE_PX, size[0] + TILE_PX), np.float32)
    for y in range(0, size[1], TILE_PX - SEAM_PX):
        for x in range(0, size[0], TILE_PX - SEAM_PX):
            photo = photos[rng.integers(len(photos))]
            top, left = rng.integers(0, np.subtract(photo.shape, TILE_PX))
            tile = np.rot90(photo[top : top + TILE_PX, left : left + TILE_PX], rng.integers(4)) + np.float32(20)
            total[y : y + TILE_PX, x : x + TILE_PX] += fade * tile / cv2.GaussianBlur(tile, (0, 0), 14)
            weight[y : y + TILE_PX, x : x + TILE_PX] += fade
    return total[: size[1], : size[0]] / weight[: size[1], : size[0]]


def inked(surface: Any, words: dict[tuple[int, int], str], lines: list[Floats]) -> Any:
    ink = np.zeros(surface.shape, np.uint8)
    cv2.polylines(ink, [line.astype(np.int32) for line in lines], False, 200, 2, cv2.LINE_AA)
    for place, word in words.items():
        cv2.putText(ink, word, place, cv2.FONT_HERSHEY_SIMPLEX, 1.4, 200, 3, cv2.LINE_AA)
    return surface * (1 - ink / np.float32(255))


def loaded(rng: np.random.Generator, beam: Any, has_cracks: bool) -> tuple[Any, list[Floats]]:
    """Return the beam cracked and written on, and the x, y and jump along each crack. One in four only slides."""
    width, height = BEAM
    rows = np.arange(height)
    x, y = np.meshgrid(np.arange(width, dtype=np.float32), rows.astype(np.float32))
    source_x, source_y, light = x.copy(), y.copy(), np.ones_like(x)
    cracks, traces = [], []
    opened = np.zeros(height)
    is_traced = not has_cracks or rng.random() < 0.5
    for foot in np.linspace(0.2, 0.75, 6) * width + rng.uniform(-35, 35, 6):
        wander = cv2.GaussianBlur(np.cumsum(rng.normal(0, 1, height)), (0, 0), 3).ravel()
        crack_x = foot + (height - rows) * (0.5 - foot / width) + wander - wander.mean()
        top = rng.uniform(0.1, 0.35) * height
        taper = np.clip(1.6 * (rows - top) / (height - top), 0, 1)
        jump = has_cracks * np.exp(rng.uniform(np.log(0.7), np.log(14))) * taper
        opening, slip = (0 * jump, jump) if rng.random() < 0.25 else (0.95 * jump, 0.3 * jump)
        aside = x - (crack_x + opened + opening / 2)[:, None]
        source_x -= (aside > 0) * opening[:, None]
        source_y -= np.sign(aside) * slip[:, None] / 2
        light *= 1 - 0.75 * np.clip(opening[:, None] / 2 + 0.5 - np.abs(aside), 0, np.minimum(opening, 1)[:, None])
        opened += opening
        cracks += [np.column_stack([crack_x, rows, jump])[taper > 0]] * has_cracks
        traces += [np.column_stack([crack_x + opened + 7, rows])[taper > 0]] * is_traced
    moved = cv2.remap(beam, source_x, source_y, cv2.INTER_LANCZOS4, borderMode=cv2.BORDER_REFLECT)
    moved += rng.uniform(0, 0.5) * cv2.Sobel(cv2.GaussianBlur(moved, (0, 0), 1), -1, 1, 0, ksize=1)  # light from a side
    loads = {(int(line[0, 0]), int(line[0, 1])): str(rng.integers(20, 99)) for line in traces}
    return inked(moved * light, loads, traces), cracks


def photograph(rng: np.random.Generator, camera: Camera, hall: Any, beam: Any, post: Any, sag_px: float) -> Image.Image:
    scene = cv2.remap(hall, camera.sees(0.4, hall.shape), None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT)
    on_beam = camera.sees(0, beam.shape)
    along = on_beam[..., 0] / BEAM[0] - 0.5
    on_beam[..., 1] -= sag_px * (1 - 4 * along**2)
    on_beam[..., 0] -= 8 * sag_px * along * (on_beam[..., 1] - BEAM[1] / 2) / BEAM[0]
    on_post = camera.sees(-0.08, post.shape) - np.float32([0.38 * BEAM[0], 0])
    for thing, colour, places in ((beam, (155, 150, 140), on_beam), (post, (60, 100, 150), on_post)):
        covers = cv2.remap(np.ones_like(thing), places, None, cv2.INTER_LINEAR)[..., None]
        seen = cv2.remap(thing, places, None, cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE)
        scene = scene * (1 - covers) + covers * seen[..., None] * np.float32(colour)
    lamps = cv2.resize(rng.uniform(0.75, 1.2, (3, 3)), scene.shape[1::-1], interpolation=cv2.INTER_CUBIC)
    shadows = cv2.resize(rng.random((4, 6)), scene.shape[1::-1], interpolation=cv2.INTER_CUBIC) > 0.75
    light = lamps * (1 - rng.uniform(0, 0.45) * cv2.GaussianBlur(np.float32(shadows), (0, 0), rng.uniform(2, 8)))
    blur_px = 0.6 + rng.exponential(0.3, 2)  # across and down: a hand shakes one way
    scene = cv2.GaussianBlur(scene, (0, 0), blur_px[0], sigmaY=blur_px[1]) * light[..., None]
    scene += rng.uniform(1.5, 3) * rng.standard_normal((*light.shape, 1))
    return Image.fromarray(np.clip(scene, 0, 255).astype(np.uint8))


def save_pair(seed: int, surfaces: list[Any], halls: list[Any], before: Path, later: Path) -> list[Floats]:
    """Save a pair of photos, and return the x, y and jump along each crack, in the first one's pixels."""
    rng = np.random.default_rng(seed)
    hall = cv2.resize(halls[seed % len(halls)], (2400, 1700)) * faced(rng, surfaces, (2400, 1700))[..., None]
    beam = 1 + rng.uniform(0.4, 1) * (faced(rng, surfaces, BEAM) - 1)  # paint hides some of the grain
    beam[:, 100::200] *= 0.6
    beam = inked(beam, {(60, 120): "B-12 S3"}, [])
    post = faced(rng, surfaces, (80, 1400))
    cracked, cracks = loaded(rng, beam, has_cracks=seed % 4 > 0)
    moved = Camera(*rng.uniform((-0.35, -0.15, 0.8, -0.06, 0.75), (0.35, 0.15, 1.2, 0.06, 1.15)))
    photograph(rng, Camera(), hall, beam, post, 0).save(before, quality=90)
    on_its_side = Image.Exif()
    on_its_side[274] = 6
    second = photograph(rng, moved, hall, cracked, post, sag_px=rng.uniform(2, 25))
    second.rotate(90, expand=True).save(later, quality=int(rng.integers(75, 93)), exif=on_its_side)
    return [crack + np.r_[np.subtract(PHOTO, BEAM) / 2, 0] for crack in cracks]


def scored(lines_px: Any, cracks: list[Floats]) -> tuple[Floats, int]:
    """Return the jumps of the cracks' points that were found, and the length of what is no crack [px]."""
    points = np.vstack([np.empty((0, 2)), *map(evenly, lines_px)])
    truth = np.vstack([np.empty((0, 3)), *cracks])
    is_found = KDTree(points).query(truth[:, :2])[0] < NEAR_PX
    return truth[is_found, 2], int(np.sum(KDTree(truth[:, :2]).query(points)[0] > 2 * NEAR_PX))


def photos_in(folder: Path) -> list[Any]:
    return [read_photo(path) for path in sorted(folder.iterdir()) if path.suffix in (".jpg", ".png")]


def score_surface(folder: Path, halls: list[Any], scratch: Path) -> None:
    surfaces = [photo[..., 1] for photo in photos_in(folder)]
    files = scratch / "before.jpg", scratch / "later.jpg"
    jumps, found, false_px = [], [], []
    for seed in range(PAIRS):
        cracks = save_pair(seed, surfaces, halls, *files)
        jumps += [jump for crack in cracks for jump in crack[:, 2]]
        try:
            own, false = scored(measure_movement(*files).lines_px, cracks)
        except InputError:
            continue
        found += list(own)
        false_px.append(false)
    print(f"{folder}: {len(false_px)} of {PAIRS} compared, {np.sum(np.greater(false_px, FALSE_PX))} with a false crack")
    for bounds in JUMPS_PX:
        share = np.histogram(found, bounds)[0][0] / np.histogram(jumps, bounds)[0][0]
        print(f"  jumps of {bounds[0]} to {bounds[1]} px: {share:.0%} found")


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    hall_photos = photos_in(Path(sys.argv[1]))
    with tempfile.TemporaryDirectory() as name:
        for each in sys.argv[2:]:
            score_surface(Path(each), hall_photos, Path(name))

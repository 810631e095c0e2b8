"""A simulated photo of a cracked 1P mud wall, for the example, the tests and the benchmarks."""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np

from kabelab.arrays import Floats
from kabelab.photo.cracks import line_length
from kabelab.photo.image import Image
from kabelab.photo.panel import to_panel

SIZE_MM = (805.0, 2625.0)
TIMBER_MM = 105
JAG_MM = 9  # a crack is straight for about this long
TIMBER = (206, 168, 118)
GAP = (48, 40, 34)
PLASTER = (163, 139, 108)
STRAW = (201, 181, 138)
PENCIL = (75, 72, 70)
CRACK = (72, 58, 46)
_PANEL_IN_PHOTO = np.array([(0.36, 0.08), (0.71, 0.08), (0.71, 0.93), (0.36, 0.93)])  # shares of its width and height
_SUBPIXEL_BITS = 4  # OpenCV draws at whole numbers, here of sixteenths of a pixel


@dataclass(frozen=True)
class WallPhoto:
    image: Image
    corners_px: Floats
    total_length_mm: float


def _jagged(rng: np.random.Generator, start: tuple[float, float], end: tuple[float, float]) -> Floats:
    points = np.array([start, end], float)
    while line_length(points) / len(points) > JAG_MM:
        steps = np.diff(points, axis=0)
        middles = points[:-1] + steps / 2 + steps[:, ::-1] * [1, -1] * rng.normal(0, 0.05, (len(steps), 1))
        points = np.insert(points, np.arange(1, len(points)), middles, axis=0)
    return points


def wall_photo(
    rng: np.random.Generator,
    h_prime_mm: float,
    height_px: int = 2400,
    ruled: bool = False,
    pen: tuple[int, int, int] | None = None,
) -> WallPhoto:
    """With h′ = 0 the wall is sound. `pen` traces the cracks in that colour."""
    width, height = SIZE_MM
    shape = (height_px, height_px * 3 // 4)
    corners = (_PANEL_IN_PHOTO + rng.uniform(-0.012, 0.012, (4, 2))) * shape[::-1]
    camera = np.linalg.inv(to_panel(corners, width, height))
    image = np.full((*shape, 3), 125, np.uint8)

    def seen(path_mm: Any) -> Any:
        in_photo = cv2.perspectiveTransform(np.array([path_mm], float), camera)[0]
        return (2**_SUBPIXEL_BITS * in_photo).round().astype(np.int32)

    def stroke(paths: Any, colour: tuple[int, int, int], mm: float) -> None:
        thickness = max(round(mm * height_px / 3100), 1)
        cv2.polylines(image, [seen(path) for path in paths], False, colour, thickness, cv2.LINE_AA, _SUBPIXEL_BITS)

    for out, colour in ((TIMBER_MM, TIMBER), (3, GAP), (-1, PLASTER)):
        outline = [(-out, -out), (width + out, -out), (width + out, height + out), (-out, height + out)]
        cv2.fillPoly(image, [seen(outline)], colour, cv2.LINE_AA, _SUBPIXEL_BITS)
    starts = rng.uniform((20, 20), (width - 20, height - 20), (900, 2))
    stroke(np.stack([starts, starts + rng.normal(0, 7, starts.shape)], 1), STRAW, 1)
    if ruled:
        upright = [[(x, 0), (x, height)] for x in range(150, 800, 250)]
        level = [[(0, y), (width, y)] for y in range(250, 2600, 250)]
        stroke([*upright, *level], PENCIL, 1)
    ends = [
        ((55, 2560), (70, 2560 - h_prime_mm)),
        ((750, 60), (742, 60 + h_prime_mm / 2)),
        ((300, 1300), (300 + h_prime_mm, 1380)),
    ]
    cracks = [_jagged(rng, *pair) for pair in ends] if h_prime_mm else []
    stroke(cracks, pen or CRACK, 3 if pen else 1.5)
    light = cv2.resize(rng.standard_normal((3, 3), np.float32), shape[::-1])
    grain = cv2.resize(rng.standard_normal((shape[0] // 2, shape[1] // 2), np.float32), shape[::-1])
    exposed = cv2.GaussianBlur(image, (0, 0), 0.6) * (1 + 0.07 * light + 0.04 * grain)[..., None]
    return WallPhoto(np.clip(exposed, 0, 255).astype(np.uint8), corners, sum(map(line_length, cracks), 0.0))

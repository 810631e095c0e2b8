"""A simulated photo of a cracked 1P mud wall, for the example, the tests and the benchmarks."""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np

from kabelab.arrays import Floats
from kabelab.photo.cracks import line_length
from kabelab.photo.image import Image
from kabelab.photo.panel import to_panel

SIZE_MM, TIMBER_MM = (805.0, 2625.0), 105


@dataclass(frozen=True)
class WallPhoto:
    image: Image
    corners_px: Floats
    total_length_mm: float


def _jagged(rng: np.random.Generator, start: tuple[float, float], end: tuple[float, float]) -> Floats:
    points = np.array([start, end], float)
    while line_length(points) / len(points) > 9:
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
    (width, height), shape = SIZE_MM, (height_px, height_px * 3 // 4)
    corners = (
        np.array([(0.36, 0.08), (0.71, 0.08), (0.71, 0.93), (0.36, 0.93)]) + rng.uniform(-0.012, 0.012, (4, 2))
    ) * shape[::-1]
    camera, image = np.linalg.inv(to_panel(corners, width, height)), np.full((*shape, 3), 125, np.uint8)

    def seen(points: Any) -> list[Any]:
        return [
            (16 * cv2.perspectiveTransform(np.array([each], float), camera)[0]).round().astype(np.int32)
            for each in points
        ]

    def stroke(paths: Any, colour: tuple[int, int, int], mm: float) -> None:
        cv2.polylines(image, seen(paths), False, colour, max(round(mm * height_px / 3100), 1), cv2.LINE_AA, 4)

    for out, colour in ((TIMBER_MM, (206, 168, 118)), (3, (48, 40, 34)), (-1, (163, 139, 108))):
        outline = [(-out, -out), (width + out, -out), (width + out, height + out), (-out, height + out)]
        cv2.fillPoly(image, seen([outline]), colour, cv2.LINE_AA, 4)
    starts = rng.uniform((20, 20), (width - 20, height - 20), (900, 2))
    stroke(np.stack([starts, starts + rng.normal(0, 7, starts.shape)], 1), (201, 181, 138), 1)
    if ruled:
        stroke(
            [[(x, 0), (x, height)] for x in range(150, 800, 250)]
            + [[(0, y), (width, y)] for y in range(250, 2600, 250)],
            (75, 72, 70),
            1,
        )
    ends = [
        ((55, 2560), (70, 2560 - h_prime_mm)),
        ((750, 60), (742, 60 + h_prime_mm / 2)),
        ((300, 1300), (300 + h_prime_mm, 1380)),
    ]
    cracks = [_jagged(rng, *pair) for pair in ends] if h_prime_mm else []
    stroke(cracks, pen or (72, 58, 46), 3 if pen else 1.5)
    light, grain = (
        cv2.resize(rng.standard_normal(cells, np.float32), shape[::-1])
        for cells in ((3, 3), (shape[0] // 2, shape[1] // 2))
    )
    exposed = cv2.GaussianBlur(image, (0, 0), 0.6) * (1 + 0.07 * light + 0.04 * grain)[..., None]
    return WallPhoto(np.clip(exposed, 0, 255).astype(np.uint8), corners, sum(map(line_length, cracks), 0.0))

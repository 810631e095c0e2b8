"""A simulated photo of a cracked 1P mud wall, for the example, the tests and the benchmarks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from kabelab.arrays import Floats
from kabelab.methods.photo.cracks.centre_lines import line_length, total_length
from kabelab.methods.photo.image import Image
from kabelab.methods.photo.panel.frame_edges import to_panel
from kabelab.methods.photo.panel.racking import PanelPlane, mapped

SIZE_MM = (805.0, 2625.0)
TIMBER_MM = 105
JAG_MM = 9  # a crack is straight for about this long
TIMBER = (206, 168, 118)
GAP = (48, 40, 34)
PLASTER = (163, 139, 108)
STRAW = (201, 181, 138)
PENCIL = (75, 72, 70)
CRACK = (72, 58, 46)
BAMBOO = (186, 162, 108)
BEHIND_LATH = (78, 64, 50)
POST = (28, 92, 66)
POST_MM = 90
LATH_MM = 45  # from one strip of bamboo to the next
_PANEL_IN_PHOTO = np.array([(0.36, 0.08), (0.71, 0.08), (0.71, 0.93), (0.36, 0.93)])  # shares of its width and height
_SUBPIXEL_BITS = 4  # OpenCV draws at whole numbers, here of sixteenths of a pixel
Point = tuple[float, float]


@dataclass(frozen=True)
class WallPhoto:
    """A simulated photo, with the panel's true corners and its cracks' true length."""

    image: Image
    corners_px: Floats
    total_length_mm: float


def jagged(rng: np.random.Generator, start: tuple[float, float], end: tuple[float, float]) -> Floats:
    """Return a crack's path between two points [mm]."""
    points = np.array([start, end], float)
    while line_length(points) / len(points) > JAG_MM:
        steps = np.diff(points, axis=0)
        middles = points[:-1] + steps / 2 + steps[:, ::-1] * [1, -1] * rng.normal(0, 0.05, (len(steps), 1))
        points = np.insert(points, np.arange(1, len(points)), middles, axis=0)
    return points


@dataclass(frozen=True)
class _Canvas:
    """Draws in the millimetres of the upright panel, wherever the racking and the camera put them."""

    image: Image
    camera: NDArray[np.floating]
    px_per_mm: float

    def _seen(self, path_mm: Any) -> Any:
        return (2**_SUBPIXEL_BITS * mapped(path_mm, self.camera)).round().astype(np.int32)

    def stroke(self, paths: Any, colour: tuple[int, int, int], mm: float) -> None:
        thickness = max(round(mm * self.px_per_mm), 1)
        cv2.polylines(
            self.image, [self._seen(path) for path in paths], False, colour, thickness, cv2.LINE_AA, _SUBPIXEL_BITS
        )

    def fill(self, outline: Any, colour: tuple[int, int, int]) -> None:
        cv2.fillPoly(self.image, [self._seen(outline)], colour, cv2.LINE_AA, _SUBPIXEL_BITS)


def _box(out_mm: float) -> list[Point]:
    """Return the panel's outline, moved outward."""
    width, height = SIZE_MM
    return [
        (-out_mm, -out_mm),
        (width + out_mm, -out_mm),
        (width + out_mm, height + out_mm),
        (-out_mm, height + out_mm),
    ]


def _spall(rng: np.random.Generator, canvas: _Canvas, centre: Point, radius_mm: float) -> None:
    turns = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    outline = centre + radius_mm * rng.uniform(0.88, 1.12, (24, 1)) * np.c_[np.cos(turns), np.sin(turns)]
    lath = replace(canvas, image=np.full_like(canvas.image, BEHIND_LATH))
    width, height = SIZE_MM
    level = [[(0, y), (width, y)] for y in np.arange(0, height, LATH_MM)]
    upright = [[(x, 0), (x, height)] for x in np.arange(0, width, LATH_MM)]
    for strips in (level, upright):
        lath.stroke(strips, GAP, 24)
        lath.stroke(strips, BAMBOO, 18)
    hole = replace(canvas, image=np.zeros_like(canvas.image))
    hole.fill(outline, (255, 255, 255))
    np.copyto(canvas.image, lath.image, where=hole.image > 127)


def wall_photo(
    rng: np.random.Generator,
    h_prime_mm: float,
    height_px: int = 2400,
    ruled: bool = False,
    pen: tuple[int, int, int] | None = None,
    *,
    drift_rad: float = 0,
    more_cracks: Sequence[tuple[Point, Point]] = (),
    spalled: tuple[Point, float] | None = None,
    post_at_mm: float | None = None,
) -> WallPhoto:
    """Simulate a photo of a wall with this h′. With h′ = 0 it is sound. `pen` traces the cracks in that colour.

    `more_cracks` gives each one's ends, and `spalled` a patch's centre and radius [mm]. A post stands in front of the
    wall at `post_at_mm` from the left column. One seed gives one wall, whatever is added to it.
    """
    width, height = SIZE_MM
    shape = (height_px, height_px * 3 // 4)
    at_rest = (_PANEL_IN_PHOTO + rng.uniform(-0.012, 0.012, (4, 2))) * shape[::-1]
    plane = PanelPlane(at_rest, SIZE_MM, drift_rad)
    about_middle = plane.racked(_box(0)) + np.array([np.sin(drift_rad) * height / 2, 0])
    corners = mapped(about_middle, np.linalg.inv(to_panel(at_rest, width, height)))
    canvas = _Canvas(
        np.full((*shape, 3), 125, np.uint8), np.linalg.inv(to_panel(corners, width, height)), height_px / 3100
    )
    for out_mm, colour in ((TIMBER_MM, TIMBER), (3, GAP), (-1, PLASTER)):
        canvas.fill(_box(out_mm), colour)
    starts = rng.uniform((20, 20), (width - 20, height - 20), (900, 2))
    canvas.stroke(np.stack([starts, starts + rng.normal(0, 7, starts.shape)], 1), STRAW, 1)
    if ruled:
        upright = [[(x, 0), (x, height)] for x in range(150, 800, 250)]
        level = [[(0, y), (width, y)] for y in range(250, 2600, 250)]
        canvas.stroke([*upright, *level], PENCIL, 1)
    usual_cracks = [
        ((55, 2560), (70, 2560 - h_prime_mm)),
        ((750, 60), (742, 60 + h_prime_mm / 2)),
        ((300, 1300), (300 + h_prime_mm, 1380)),
    ]
    cracks = [jagged(rng, *ends) for ends in [*(usual_cracks if h_prime_mm else []), *more_cracks]]
    canvas.stroke(cracks, pen or CRACK, 3 if pen else 1.5)
    if spalled:
        _spall(rng, canvas, *spalled)
    if post_at_mm is not None:
        canvas.stroke([[(post_at_mm, -400), (post_at_mm, height + 400)]], POST, POST_MM)
    light = cv2.resize(rng.standard_normal((3, 3), np.float32), shape[::-1])
    grain = cv2.resize(rng.standard_normal((shape[0] // 2, shape[1] // 2), np.float32), shape[::-1])
    exposed = cv2.GaussianBlur(canvas.image, (0, 0), 0.6) * (1 + 0.07 * light + 0.04 * grain)[..., None]
    length_mm = total_length([plane.racked(crack) for crack in cracks])
    return WallPhoto(np.clip(exposed, 0, 255).astype(np.uint8), corners, length_mm)

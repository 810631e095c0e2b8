"""Simulated photos of one mud wall before and during its test, in which the plaster really moves."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np

from kabelab.arrays import Floats
from kabelab.example.wall_photo import CRACK, GAP, PENCIL, PLASTER, SIZE_MM, STRAW, TIMBER, TIMBER_MM, Point, jagged
from kabelab.methods.photo.image import Image
from kabelab.methods.photo.panel.frame_edges import to_panel

REACH_MM = 130  # the plaster follows a crack's faces about this far
SHOWS_FROM_MM = 0.3  # a crack that opens less cannot be seen
HALL = (125, 125, 125)
_PANEL_IN_PHOTO = np.array([(0.33, 0.08), (0.68, 0.08), (0.68, 0.93), (0.33, 0.93)])  # shares of its width and height
_DRYING_CRACKS = (((730, 700), (715, 1400)), ((320, 380), (450, 690)))


@dataclass(frozen=True)
class LoadCrack:
    """A crack that the load causes. Its jump is largest at mid-length, and nothing at its tips."""

    start_mm: Point
    end_mm: Point
    opening_mm: float
    slip_mm: float


def _stroke(image: Image, lines_px: Any, colour: tuple[int, int, int], width_px: int = 1) -> None:
    sixteenths = [np.round(16 * np.asarray(line)).astype(np.int32) for line in lines_px]
    cv2.polylines(image, sixteenths, False, colour, width_px, cv2.LINE_AA, 4)


def _mottle(rng: np.random.Generator, shape: tuple[int, ...], size_px: int) -> Any:
    coarse = rng.standard_normal((shape[0] // size_px + 2, shape[1] // size_px + 2), np.float32)
    return cv2.resize(coarse, (shape[1], shape[0]))


def cracked(surface: Image, line_px: Floats, opening_px: float, slip_px: float, reach_px: float) -> Image:
    """Move a surface apart along a line that does not turn back. The gap itself is not drawn."""
    chord = line_px[-1] - line_px[0]
    length = np.linalg.norm(chord)
    along = chord / length
    across = np.array([-along[1], along[0]])
    x, y = np.meshgrid(np.arange(surface.shape[1], dtype=np.float32), np.arange(surface.shape[0], dtype=np.float32))
    from_start = np.dstack([x, y]) - line_px[0]
    ahead = from_start @ along
    aside = from_start @ across - np.interp(ahead, (line_px - line_px[0]) @ along, (line_px - line_px[0]) @ across)
    size = np.sqrt(np.clip(4 * ahead / length * (1 - ahead / length), 0, 1))
    size **= 1 + np.minimum(8 * np.abs(aside) / reach_px, 2)  # or each tip would trail a crosswise jump
    half = np.sign(aside) / 2 * size * np.exp(-((aside / reach_px) ** 2))
    jump = opening_px * across + slip_px * along
    source = (x - half * jump[0]).astype(np.float32), (y - half * jump[1]).astype(np.float32)
    return np.asarray(cv2.remap(surface, *source, cv2.INTER_CUBIC, borderMode=cv2.BORDER_REFLECT), np.uint8)


class MovingWall:
    """A 1P wall with two drying cracks and a pencil line, and a camera before it. One seed gives one wall."""

    def __init__(self, rng: np.random.Generator, height_px: int = 2400, grain: float = 0.05) -> None:
        self._rng = rng
        self._photo_size = height_px * 3 // 4, height_px
        self._stand = (_PANEL_IN_PHOTO + rng.uniform(-0.01, 0.01, (4, 2))) * self._photo_size
        self.px_per_mm = height_px / 2800
        shape = round(SIZE_MM[1] * self.px_per_mm), round(SIZE_MM[0] * self.px_per_mm)
        tone = 1 + grain * (_mottle(rng, shape, 2) + 0.5 * _mottle(rng, shape, 6) + 0.3 * _mottle(rng, shape, 40))
        self.plaster: Image = np.clip(tone[..., None] * np.array(PLASTER, np.float32), 0, 255).astype(np.uint8)
        starts = rng.uniform((0, 0), shape[::-1], (round(18_000 * grain), 2))
        _stroke(self.plaster, np.stack([starts, starts + rng.normal(0, 7 * self.px_per_mm, starts.shape)], 1), STRAW)
        _stroke(self.plaster, [self.px_per_mm * jagged(rng, *ends) for ends in _DRYING_CRACKS], CRACK, 2)
        _stroke(self.plaster, [self.px_per_mm * np.array([(90, 300), (90, 900)])], PENCIL)

    def loaded(self, cracks: Sequence[LoadCrack]) -> Image:
        """Return the plaster with these cracks in it."""
        plaster = self.plaster
        for crack in cracks:
            line = self.px_per_mm * jagged(np.random.default_rng(0), crack.start_mm, crack.end_mm)
            sizes_px = self.px_per_mm * np.array([crack.opening_mm, crack.slip_mm, REACH_MM])
            plaster = cracked(plaster, line, *sizes_px)
            if crack.opening_mm >= SHOWS_FROM_MM:
                _stroke(plaster, [line], CRACK, max(round(sizes_px[0]), 1))
        return plaster

    def photo(self, plaster: Image, drift_rad: float = 0, hand_held: bool = False) -> Image:
        """Photograph the plaster in its frame, racked by this drift, in a light of its own."""
        rng = self._rng
        timber, gap = round(TIMBER_MM * self.px_per_mm), max(round(3 * self.px_per_mm), 1)
        framed = cv2.copyMakeBorder(plaster, gap, gap, gap, gap, cv2.BORDER_CONSTANT, value=GAP)
        framed = cv2.copyMakeBorder(framed, timber, timber, timber, timber, cv2.BORDER_CONSTANT, value=TIMBER)
        height, width = plaster.shape[:2]
        edge = timber + gap - 0.5
        racked = np.array([(1, -drift_rad, drift_rad * (height + edge) - edge), (0, 1, -edge), (0, 0, 1)])
        shake = rng.uniform(-0.01, 0.01, (4, 2)) * self._photo_size if hand_held else 0
        camera = np.linalg.inv(to_panel(self._stand + shake, width, height)) @ racked
        seen = cv2.warpPerspective(framed, camera, self._photo_size, flags=cv2.INTER_CUBIC, borderValue=HALL)
        light = 1 + 0.07 * _mottle(rng, seen.shape, len(seen))
        noise = 1.5 * rng.standard_normal(seen.shape[:2], np.float32)
        exposed = cv2.GaussianBlur(seen, (0, 0), 0.6) * light[..., None] + noise[..., None]
        return np.asarray(np.clip(exposed, 0, 255), np.uint8)


def shear_cracks(h_prime_mm: float) -> list[LoadCrack]:
    """Return a shear crack of this height, which slides and hardly opens, and a crack that opens along a rail."""
    return [
        LoadCrack((70, 2540), (85, 2540 - h_prime_mm), opening_mm=0.1, slip_mm=1 + h_prime_mm / 250),
        LoadCrack((260, 1700), (260 + 0.8 * h_prime_mm, 1730), opening_mm=0.6 + h_prime_mm / 400, slip_mm=0),
    ]

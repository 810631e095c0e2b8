"""A wall's cracks in millimetres, and h′: the shear crack beside a column (after Ochi 2019, §4.4)."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import cv2
import numpy as np
from numpy.typing import ArrayLike

from kabelab.arrays import Floats, runs
from kabelab.figures.notebook import html_view, short_repr
from kabelab.photo.cracks import find_cracks, line_length
from kabelab.photo.image import Image
from kabelab.photo.overlay import Backdrop, as_series, overlay
from kabelab.photo.panel import checked_corners, find_panel, to_panel
from kabelab.photo.quality import require_focus, require_light
from kabelab_schemas.findings import Language, refuse
from kabelab_schemas.terms import label

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FINEST_MM = 0.8  # a pixel: finer shows more straw than crack
COARSEST_MM = 2.6  # a pixel: coarser shows neither
MOST_SKIPPED = 1.4  # of the photo's pixels to one of the panel's: beyond it, sampling would skip thin cracks
SHARP = 2.85  # straw blurred by 2.2 pixels gives this, and beyond that hairline cracks vanish
GAP_MM = 12  # the plaster shrinks from the frame by less than this
LEAST_PANEL_GAPS = 4  # a panel must be this many gaps across,
LEAST_PANEL_PX = 16  # and this much more, or little is left inside its rim
RULED_MM = 550  # a ruled line keeps to one column of pixels for this far
RULED_DARKER = 0.06  # of the brightness beside it: even a pencil line is darker by this much
RULED_COVER = 0.7  # of the panel's length: a ruled line may be lost in places
BESIDE_PX = 21  # the width that "beside it" is taken over: several times a line's
BEND_PX = 11  # the lens bends a ruled line sideways by less than this
COLUMN_ZONE = 0.25  # of the panel's width: a crack further from a column is not its shear crack
STEEP_DEG = 30  # from the vertical: a flatter crack is not one either
DIRECTION_MM = 30  # a crack's direction is taken over this length, so that its jags do not count
STEP_MM = 0.5  # along a crack, so that no millimetre of height is missed

CrackSpan = tuple[float, float, float]  # x, the top's y and the bottom's y


@dataclass(frozen=True, repr=False)
class WallCracks:
    """The cracks of one panel. Millimetres are from its top left corner, with y downward.

    Attributes:
        total_length_mm: The length of all their centre lines [mm].
        h_prime_mm: h′, the height of the shear crack beside a column [mm].
        corners_px: The panel's corners in the photo [px], from the top left, clockwise.
        lines_mm: The x and y of each centre line [mm].
        h_prime_spans_mm: The pieces that make up h′: x, and y of both ends [mm].
        size_mm: The panel's width and height [mm].
    """

    total_length_mm: float
    h_prime_mm: float
    corners_px: Floats
    lines_mm: list[Floats]
    h_prime_spans_mm: list[CrackSpan]
    size_mm: tuple[float, float] | None = None
    _backdrop: Backdrop | None = field(default=None, compare=False)

    def _values(self) -> dict[str, float]:
        return dict(total_length_mm=self.total_length_mm, h_prime_mm=self.h_prime_mm)

    def __repr__(self) -> str:
        return short_repr("WallCracks", self._values())

    def _repr_html_(self) -> str:
        return html_view(self._values())

    def _in_photo(self, lines_mm: list[Floats]) -> list[Floats]:
        if self.size_mm is None:
            raise ValueError("the cracks cannot be placed in the photo without size_mm")
        back = np.linalg.inv(to_panel(self.corners_px, *self.size_mm))
        return [cv2.perspectiveTransform(line[None], back)[0] for line in lines_mm]

    def plot(self, language: Language = "en") -> "Figure":
        """The panel's outline, its cracks and h′, drawn over the photo."""
        outline = np.vstack([self.corners_px, self.corners_px[0]])
        spans = [np.array([(x, top), (x, bottom)]) for x, top, bottom in self.h_prime_spans_mm]
        total = f"{label('total_length_mm', language)} {self.total_length_mm:.0f} mm"
        series = [
            as_series(total, self._in_photo(self.lines_mm)),
            as_series(f"h′ {self.h_prime_mm:.0f} mm", self._in_photo(spans)),
            as_series("", [outline]),
        ]
        return overlay(self._backdrop, series)


def _dark_columns(block: Image) -> Any:
    """The columns of pixels that are darker than their neighbours down three quarters of a block."""
    some = np.sort(block[::8], axis=0)
    usual = some[3 * len(some) // 4]
    beside = cv2.medianBlur(usual[None], BESIDE_PX)[0].astype(np.float32)
    darker = (beside - usual).max(1) > RULED_DARKER * beside.max(1)
    return darker.astype(np.uint8)


def _without_ruling(panel: Image, block_px: int) -> Image:
    """Takes out straight lines that run the whole way down. A crack may be as straight, but not for so long."""
    height, width = panel.shape[:2]
    block_count = max(round(height / block_px), 1)
    blocks = list(pairwise(np.linspace(0, height, block_count + 1).astype(int)))
    dark = np.array([_dark_columns(panel[top:bottom]) for top, bottom in blocks])
    throughout = cv2.dilate(dark, np.ones((1, BEND_PX), np.uint8)).mean(0) > RULED_COVER
    ruled_by_block = cv2.dilate(dark * throughout, np.ones((1, 3), np.uint8))
    out = panel.copy()
    for (top, bottom), ruled in zip(blocks, ruled_by_block, strict=True):
        for start, stop in runs(ruled > 0):
            before = panel[top:bottom, max(start - 1, 0), None]
            after = panel[top:bottom, min(stop, width - 1), None]
            mix = np.linspace(0, 1, stop - start + 2)[1:-1, None]  # a crack that crosses the line is carried over it
            out[top:bottom, start:stop] = before * (1 - mix) + after * mix
    return out


def _steep_points(line_mm: Floats) -> tuple[Floats, Floats]:
    """The x and y of close points along a crack, wherever it runs near the vertical."""
    along = np.r_[0, np.cumsum(np.linalg.norm(np.diff(line_mm, axis=0), axis=1))]
    places = np.arange(0, along[-1], STEP_MM)

    def points(shift_mm: float) -> Floats:
        return np.array([np.interp(places + shift_mm, along, line_mm[:, axis]) for axis in (0, 1)])

    x, y = points(0)
    across, down = np.abs(points(DIRECTION_MM / 2) - points(-DIRECTION_MM / 2))
    steep = across <= np.tan(np.radians(STEEP_DEG)) * down
    return x[steep], y[steep]


def _height(spans: list[CrackSpan]) -> float:
    return sum((bottom - top for _, top, bottom in spans), 0.0)


def shear_crack(lines_mm: list[Floats], width_mm: float, height_mm: float) -> tuple[float, list[CrackSpan]]:
    """h′, and its pieces: the height that steep cracks cover beside a column, at the column where that is larger."""
    steep = [_steep_points(line) for line in lines_mm]
    best: list[CrackSpan] = []
    for face in (0, width_mm):
        x_at = np.full(round(height_mm) + 2, np.nan)  # by the millimetre of height
        for x, y in steep:
            near = np.abs(x - face) <= COLUMN_ZONE * width_mm
            x_at[np.clip(y[near], 0, height_mm).astype(int)] = x[near]
        spans = []
        for top, bottom in runs(np.isfinite(x_at)):
            spans.append((float(x_at[top:bottom].mean()), float(top), float(bottom)))
        best = max(best, spans, key=_height)
    return _height(best), best


def _square_on(image: Image, corners: Floats, width_px: int, height_px: int, shrink: float) -> Any:
    """The panel as a rectangle. `shrink` is how many of the photo's pixels one of its own spans."""
    if shrink > MOST_SKIPPED:
        smaller = cv2.resize(image, None, fx=1 / shrink, fy=1 / shrink, interpolation=cv2.INTER_AREA)
        image = np.asarray(smaller, np.uint8)
        corners = (corners + 0.5) / shrink - 0.5
    homography = to_panel(corners, width_px, height_px)
    return cv2.warpPerspective(image, homography, (width_px, height_px), borderMode=cv2.BORDER_REPLICATE)


def measure_wall(image: Image, size_mm: tuple[float, float], corners_px: ArrayLike | None = None) -> WallCracks:
    require_light(image)
    corners = find_panel(image, size_mm) if corners_px is None else checked_corners(image, corners_px)
    width_mm, height_mm = size_mm
    photo_mm_per_px = float(np.sqrt(width_mm * height_mm / cv2.contourArea(corners.astype(np.float32))))
    if photo_mm_per_px > COARSEST_MM:
        raise refuse("photo_unusable.coarse", mm=photo_mm_per_px)
    mm_per_px = max(photo_mm_per_px, FINEST_MM)
    width = round(width_mm / mm_per_px)
    height = round(height_mm / mm_per_px)
    gap = round(GAP_MM / mm_per_px)
    if min(width, height) < LEAST_PANEL_GAPS * gap + LEAST_PANEL_PX:
        raise refuse("photo_unusable.no_panel")
    panel = _square_on(image, corners, width, height, shrink=mm_per_px / photo_mm_per_px)
    panel = panel[gap:-gap, gap:-gap]
    require_focus(panel, least=SHARP)
    for _ in ("upright lines", "level lines"):  # the second transposition undoes the first
        panel = cv2.transpose(_without_ruling(panel, round(RULED_MM / mm_per_px)))
    lines = [(line + gap) * np.array(size_mm) / (width, height) for line in find_cracks(panel).lines]
    h_prime, spans = shear_crack(lines, width_mm, height_mm)
    return WallCracks(sum(map(line_length, lines), 0.0), h_prime, corners, lines, spans, size_mm)

"""A wall's cracks in millimetres, and h′: the shear crack beside a column (after Ochi 2019, §4.4)."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import cv2
import numpy as np

from kabelab.arrays import Floats, runs
from kabelab.photo.cracks import find_cracks, line_length
from kabelab.photo.image import Image
from kabelab.photo.panel import checked_corners, find_panel, to_panel
from kabelab.photo.quality import require_focus, require_light
from kabelab_schemas.findings import refuse

FINEST_MM, COARSEST_MM = 0.8, 2.6  # a pixel: finer shows more straw than crack, and coarser shows neither
SHARP = 2.85  # straw blurred by 2.2 pixels gives this, and beyond that hairline cracks vanish
GAP_MM = 12  # the plaster shrinks from the frame by less than this
RULED_MM = 550  # a ruled line keeps to one column of pixels for this far
COLUMN_ZONE, STEEP_DEG = 0.25, 30
DIRECTION_MM = 30  # a crack's direction is taken over this length, so that its jags do not count


@dataclass(frozen=True)
class WallCracks:
    """Millimetres are from the panel's top left corner, with y downward."""

    total_length_mm: float
    h_prime_mm: float
    corners_px: Floats
    lines_mm: list[Floats]
    h_prime_spans_mm: list[tuple[float, float, float]]  # x, and y of both ends, of the pieces that make up h′


def _dark_columns(block: Image) -> Any:
    """The columns of pixels that are darker than their neighbours down three quarters of a block."""
    some = np.sort(block[::8], axis=0)
    usual = some[3 * len(some) // 4]
    beside = cv2.medianBlur(usual[None], 21)[0].astype(np.float32)
    return ((beside - usual).max(1) > 0.06 * beside.max(1)).astype(np.uint8)


def _without_ruling(panel: Image, block: int) -> Image:
    """Takes out straight lines that run the whole way down. A crack may be as straight, but not for so long."""
    out = panel.copy()
    blocks = list(pairwise(np.linspace(0, len(panel), max(round(len(panel) / block), 1) + 1).astype(int)))
    dark = np.array([_dark_columns(panel[top:bottom]) for top, bottom in blocks])
    throughout = cv2.dilate(dark, np.ones((1, 11), np.uint8)).mean(0) > 0.7  # the lens bends a line a little
    for (top, bottom), ruled in zip(blocks, cv2.dilate(dark * throughout, np.ones((1, 3), np.uint8)), strict=True):
        for start, stop in runs(ruled > 0):
            before, after = (
                panel[top:bottom, max(start - 1, 0), None],
                panel[top:bottom, min(stop, panel.shape[1] - 1), None],
            )
            mix = np.linspace(0, 1, stop - start + 2)[1:-1, None]  # a crack that crosses the line is carried over it
            out[top:bottom, start:stop] = before * (1 - mix) + after * mix
    return out


def shear_crack(
    lines_mm: list[Floats], width_mm: float, height_mm: float
) -> tuple[float, list[tuple[float, float, float]]]:
    """h′, and its pieces: per column, the union on the vertical of the steep cracks near it; then the larger."""
    best: list[tuple[float, float, float]] = []
    for face in (0, width_mm):
        x_at = np.full(round(height_mm) + 2, np.nan)
        for line in lines_mm:
            along = np.r_[0, np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1))]
            at = np.arange(0, along[-1], 0.5)
            x, y, behind_x, behind_y, ahead_x, ahead_y = (
                np.interp(at + shift, along, line[:, axis])
                for shift in (0, -DIRECTION_MM / 2, DIRECTION_MM / 2)
                for axis in (0, 1)
            )
            steep = np.abs(ahead_x - behind_x) <= np.tan(np.radians(STEEP_DEG)) * np.abs(ahead_y - behind_y)
            counted = steep & (np.abs(x - face) <= COLUMN_ZONE * width_mm)
            x_at[np.clip(y[counted], 0, height_mm).astype(int)] = x[counted]
        spans = [(float(x_at[a:b].mean()), float(a), float(b)) for a, b in runs(np.isfinite(x_at))]
        best = max(best, spans, key=lambda each: sum(b - a for _, a, b in each))
    return sum((b - a for _, a, b in best), 0.0), best


def measure_wall(image: Image, size_mm: tuple[float, float], corners_px: Any = None) -> WallCracks:
    require_light(image)
    corners = find_panel(image, size_mm) if corners_px is None else checked_corners(image, corners_px)
    in_photo = float(np.sqrt(size_mm[0] * size_mm[1] / cv2.contourArea(corners.astype(np.float32))))
    if in_photo > COARSEST_MM:
        raise refuse("photo_unusable.coarse", mm=in_photo)
    mm, source, seen = max(in_photo, FINEST_MM), image, corners
    if (shrink := mm / in_photo) > 1.4:  # sampling alone would skip thin cracks
        source = np.asarray(
            cv2.resize(image, None, fx=1 / shrink, fy=1 / shrink, interpolation=cv2.INTER_AREA), np.uint8
        )
        seen = (corners + 0.5) / shrink - 0.5
    width, height, gap = (round(length / mm) for length in (*size_mm, GAP_MM))
    if min(width, height) < 4 * gap + 16:
        raise refuse("photo_unusable.no_panel")
    panel: Any = cv2.warpPerspective(
        source, to_panel(seen, width, height), (width, height), borderMode=cv2.BORDER_REPLICATE
    )
    panel = panel[gap:-gap, gap:-gap]
    require_focus(panel, least=SHARP)
    for _ in range(2):
        panel = cv2.transpose(_without_ruling(panel, round(RULED_MM / mm)))
    lines = [(line + gap) * np.array(size_mm) / (width, height) for line in find_cracks(panel).lines]
    h_prime, spans = shear_crack(lines, *size_mm)
    return WallCracks(sum(map(line_length, lines), 0.0), h_prime, corners, lines, spans)

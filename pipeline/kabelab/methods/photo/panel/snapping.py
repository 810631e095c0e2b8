"""Moves an outline that is roughly right onto the panel's edge."""

from typing import Any

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from kabelab.arrays import Floats
from kabelab.methods.photo.image import BLACK_OFFSET, Image
from kabelab.methods.photo.panel.frame_edges import corners_between, sampled, sides

REACH_MM = 32  # well short of a column's width, so that its far edge is never in reach
LEAST_REACH_PX = 16  # a hand on a screen misses by this much
FINEST_STEP_MM = 0.8
CLEAR_MM, MATERIAL_MM = 4, 12  # the material on each side is read beyond the gap, over this width
OTHER_MATERIAL = 0.1  # a step in the logarithm of colour. Across a crack or a ruled line there is none
STRONG = 0.5  # of a stretch's strongest edge
LEAST_SUPPORT = 0.45  # of a side's stretches: things in front may hide the rest
STRETCHES, STRETCH_SAMPLES = 32, 9


def _material_steps(profiles: Any, clear: int, wide: int) -> Any:
    """For each stretch and offset, the change of colour from one side to the other. `clear + wide` go at each end."""
    material = np.median(sliding_window_view(profiles, wide, axis=1), axis=3)
    apart = 2 * clear + wide + 1
    return material[:, apart:] - material[:, :-apart]


def _edge_strength(profiles: Any, steps: Any) -> Any:
    """For each stretch and offset, from 0 to 1: a sharp change, with different materials on its two sides."""
    trimmed = (profiles.shape[1] - steps.shape[1]) // 2
    slope = np.linalg.norm(np.gradient(profiles, axis=1), axis=2)[:, trimmed:-trimmed]
    strength = np.sqrt(np.linalg.norm(steps, axis=2) * slope)
    return cv2.blur(strength / np.maximum(strength.max(1, keepdims=True), 1e-6), (3, 1))


def _shifts(image: Image, start: Floats, end: Floats, normal: Floats, mm_per_px: float) -> Floats | None:
    """Return how far each end of a side lies from the edge [px], or None if there is no edge."""
    step_px = max(1, FINEST_STEP_MM / mm_per_px)
    step_mm = step_px * mm_per_px
    reach = max(round(REACH_MM / step_mm), LEAST_REACH_PX)
    clear = max(round(CLEAR_MM / step_mm), 2)
    wide = max(round(MATERIAL_MM / step_mm), 3)
    offsets = step_px * np.arange(-reach - clear - wide, reach + clear + wide + 1)
    shares = np.linspace(0.04, 0.96, STRETCHES * STRETCH_SAMPLES)
    along = start + shares[:, None] * (end - start)
    strips = np.log(sampled(image, along[:, None] + offsets[:, None] * normal).astype(np.float32) + BLACK_OFFSET)
    profiles = np.median(strips.reshape(STRETCHES, STRETCH_SAMPLES, -1, 3), axis=1)
    steps = _material_steps(profiles, clear, wide)
    strength = _edge_strength(profiles, steps)

    # Every straight line through the strip, by its offsets at the two ends.
    first, last = np.indices((2 * reach + 1, 2 * reach + 1)).reshape(2, -1, 1)
    stretches = np.arange(STRETCHES)
    lines = np.round(first + (last - first) * shares.reshape(STRETCHES, -1).mean(1)).astype(int)
    best = strength[stretches, lines].sum(1).argmax()
    is_strong = strength[stretches, lines[best]] > STRONG
    if is_strong.mean() < LEAST_SUPPORT:
        return None
    if np.linalg.norm(np.median(steps[stretches, lines[best]][is_strong], axis=0)) < OTHER_MATERIAL:
        return None  # grain makes steps too, but now one way and now the other
    return step_px * (np.r_[first[best], last[best]] - reach)


def snapped(image: Image, corners: Floats, mm_per_px: float) -> tuple[Floats, bool]:
    """Return the corners, and whether all four sides found an edge. A side that found none stays where it was."""
    lines = []
    all_found = True
    for start, end, normal in sides(corners):
        shifts = _shifts(image, start, end, normal, mm_per_px)
        if shifts is None:
            all_found = False
            shifts = np.zeros(2)
        lines.append(np.cross([*(start + shifts[0] * normal), 1], [*(end + shifts[1] * normal), 1]))
    return corners_between(lines), all_found

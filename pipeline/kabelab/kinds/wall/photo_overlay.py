"""What is drawn over a wall's photo: its cracks, h′, and how its plaster moved."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kabelab.arrays import Floats, runs
from kabelab.methods.photo.movement.lines import Crack, largest_jumps
from kabelab.methods.photo.panel.moved_panel import PanelMovement
from kabelab.methods.photo.panel.racking import PanelPlane
from kabelab.methods.photo.panel.wall_cracks import TracedPanel, WallCracks
from kabelab.output.exhibits import JUMP_CLASSES_MM, MovedOverlay, Overlay, Pixels, pixels

OVERLAY_POINTS = 20_000  # keeps a page small, however crazed the wall
FINEST_OVERLAY = 4  # of a crack's points, at most every fourth is drawn
BESIDE_MM = 35  # h′ is drawn this far from a coloured crack, so as not to hide it
LONG_ARROW_MM, LONG_QUANTILE = 45, 0.98  # all but the longest arrows are magnified to at most this
MAGNIFICATIONS = (1, 2, 5, 10, 20, 50)  # more would show only noise


def _thinned(lines_px: Sequence[Floats]) -> tuple[Pixels, ...]:
    every = max(FINEST_OVERLAY, sum(map(len, lines_px)) // OVERLAY_POINTS)
    return tuple(pixels(np.vstack([line[:-1:every], line[-1]])) for line in lines_px)


def with_cracks(overlay: Overlay, panel: TracedPanel, cracks: WallCracks) -> Overlay:
    """Add a panel's lines, outlines and values to an overlay."""
    spans = cracks.h_prime_spans_mm
    if overlay.moved:
        middle_mm = panel.plane.size_mm[0] / 2
        spans = [(x + BESIDE_MM * np.sign(middle_mm - x), top, bottom) for x, top, bottom in spans]
    drawn = panel.lines_in_photo(spans)
    return replace(
        overlay,
        corners=pixels(cracks.corners_px),
        lines=_thinned(drawn.cracks),
        spans=tuple(map(pixels, drawn.h_prime)),
        hidden=tuple(map(pixels, drawn.hidden)),
        spalled=tuple(map(pixels, drawn.spalled)),
        total=cracks.total_length_mm,
        h_prime=cracks.h_prime_mm,
        is_lower_bound=cracks.h_prime_is_lower_bound,
        hidden_share=cracks.hidden_share,
        spalled_mm2=cracks.spalled_area_mm2,
    )


def _by_class(lines_px: Sequence[Floats], sizes_mm: Sequence[Floats]) -> tuple[tuple[Pixels, ...], ...]:
    """Cut lines into their stretches in each class of size."""
    classes: list[list[Floats]] = [[] for _ in JUMP_CLASSES_MM]
    for line, size_mm in zip(lines_px, sizes_mm, strict=True):
        class_of = np.searchsorted(JUMP_CLASSES_MM, size_mm, side="right") - 1
        for number, stretches in enumerate(classes):
            stretches += [line[start : stop + 1] for start, stop in runs(class_of == number)]
    return tuple(map(_thinned, classes))


def moved_overlay(
    movement: PanelMovement, cracks: Sequence[Crack], old_mm: Sequence[Floats], plane: PanelPlane
) -> MovedOverlay:
    """Draw a movement. `cracks` are those of its cracks that were not erased, and `old_mm` those from before the test."""
    spots, moved = movement.arrows_mm(plane)
    long_mm = np.quantile(np.linalg.norm(moved, axis=1), LONG_QUANTILE) if len(moved) else 0
    times = max((each for each in MAGNIFICATIONS if each * long_mm <= LONG_ARROW_MM), default=1)
    lines_px = [plane.in_photo(crack.line) for crack in cracks]
    opening_mm, slip_mm = largest_jumps(cracks)
    return MovedOverlay(
        arrows=tuple(pixels(plane.in_photo([spot, spot + times * by])) for spot, by in zip(spots, moved, strict=True)),
        magnification=times,
        old=_thinned([plane.in_photo(line) for line in old_mm]),
        opening=_by_class(lines_px, [crack.opening for crack in cracks]),
        slip=_by_class(lines_px, [crack.slip for crack in cracks]),
        max_opening_mm=opening_mm,
        max_slip_mm=slip_mm,
        smallest_jump_mm=movement.smallest_jump_mm,
    )

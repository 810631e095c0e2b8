"""A crack map for each face of each panel, from the photos of its stages."""

from dataclasses import dataclass, replace
from itertools import groupby

import cv2
import numpy as np

from kabelab.arrays import Floats
from kabelab.methods.photo.panel.stages import new_cracks
from kabelab.methods.photo.panel.wall_cracks import TracedPanel
from kabelab.output.exhibits import CrackMap, CrackStage, Pixels, pixels
from kabelab_schemas.results.wall import CrackRow

FINEST_BEND_MM = 0.7  # a drawing shows no smaller one


@dataclass(frozen=True)
class StagePhoto:
    """One measured photo: its row of the cracks table, and its traced panel."""

    row: CrackRow
    panel: TracedPanel


def _in_order(photos: list[StagePhoto]) -> list[StagePhoto]:
    """Sort photos by drift. One with no known drift stays after the photo that the sheet lists before it."""
    drifts = []
    drift = 0.0
    for photo in photos:
        drift = photo.row.drift_rad or drift
        drifts.append(drift)
    in_order = [photos[at] for at in np.argsort(drifts, kind="stable")]
    return sorted(in_order, key=lambda photo: photo.row.stage != "before")


def _crack_map(place: str, photos: list[StagePhoto]) -> CrackMap:
    last = photos[-1].panel
    size_mm = last.plane.size_mm

    def drawn(lines_mm: list[Floats]) -> tuple[Pixels, ...]:
        simpler = [cv2.approxPolyDP(line.astype(np.float32), FINEST_BEND_MM, closed=False)[:, 0] for line in lines_mm]
        return tuple(pixels(np.c_[line[:, 0], size_mm[1] - line[:, 1]]) for line in simpler)

    def closed(outlines_mm: list[Floats]) -> tuple[Pixels, ...]:
        return tuple((*outline, outline[0]) for outline in drawn(outlines_mm))

    # An old crack that the load has moved is on the map twice: as old, and at the stage when it moved.
    is_measured = any(photo.row.basis == "movement" for photo in photos)
    old = [photo for photo in photos if photo.row.stage == "before" and is_measured]
    panels = [replace(photo.panel, lines_mm=[]) for photo in old] + [photo.panel for photo in photos[len(old) :]]
    lines = [photo.panel.upright_lines_mm for photo in old] + new_cracks(panels)[len(old) :]
    added = zip(photos, lines, strict=True)
    stages = []
    for (stage, drift), of_stage in groupby(added, lambda pair: (pair[0].row.stage, pair[0].row.drift_rad)):
        stages.append(CrackStage(stage, drift, drawn([line for _, own in of_stage for line in own])))
    return CrackMap(place, size_mm, tuple(stages), closed(last.cover.spalled_mm), closed(last.cover.hidden_mm))


def crack_maps(photos: list[StagePhoto]) -> tuple[CrackMap, ...]:
    """Make a crack map for each panel and face. Panels of different sizes are kept apart, whatever their names."""
    by_panel: dict[tuple[str, tuple[float, float]], list[StagePhoto]] = {}
    for photo in photos:
        place = " · ".join(filter(None, [photo.row.panel, photo.row.face]))
        by_panel.setdefault((place, photo.panel.plane.size_mm), []).append(photo)
    return tuple(_crack_map(place, _in_order(of_panel)) for (place, _), of_panel in by_panel.items())

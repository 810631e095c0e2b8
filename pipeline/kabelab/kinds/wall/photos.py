"""A wall's photos: its cracks, and the h′ that feeds an estimate."""

from dataclasses import replace

import cv2
import numpy as np

from kabelab.estimators import ESTIMATORS
from kabelab.kinds.kind import Reduced
from kabelab.kinds.photos import Seen, Shot, shoot
from kabelab.kinds.wall.result import WallResult
from kabelab.photo.image import Image
from kabelab.photo.panel import to_panel
from kabelab.photo.wall import WallCracks, measure_wall
from kabelab.records.inputs import Inputs
from kabelab.report.exhibits import Overlay, Pixels, pixels
from kabelab_schemas.findings import finding, refuse
from kabelab_schemas.results.wall import CrackRow
from kabelab_schemas.sheets.fields import parse_drift
from kabelab_schemas.sheets.wall import Photo, WallSheet

OVERLAY_POINTS = 20_000  # keeps a page small, however crazed the wall
FINEST_OVERLAY = 4  # of a crack's points, at most every fourth is drawn
NEAR_PEAK = 0.9  # of the peak load: a photo from then on can give h′
LONGEST_H_PRIME = 0.4  # of the height: twice the longest that Ochi saw
PanelSize = tuple[float, float]


def _panel_size(photo: Photo, sheet: WallSheet) -> PanelSize | None:
    """As typed, or else the one size that the models' panels have."""
    sizes = set()
    for model in sheet.all_models:
        for panel in getattr(model, "panels", [model]):
            width = getattr(panel, "width_mm", None)
            height = getattr(panel, "height_mm", None)
            if width and height:
                sizes.add((width, height))
    return photo.size_mm or (sizes.pop() if len(sizes) == 1 else None)


def _lines_in_photo(cracks: WallCracks, size: PanelSize) -> tuple[Pixels, ...]:
    to_photo = np.linalg.inv(to_panel(cracks.corners_px, *size))
    every = max(FINEST_OVERLAY, sum(map(len, cracks.lines_mm)) // OVERLAY_POINTS)
    lines = []
    for line in cracks.lines_mm:
        thinned = np.vstack([line[:-1:every], line[-1]])
        lines.append(pixels(cv2.perspectiveTransform(thinned[None], to_photo)[0]))
    return tuple(lines)


def _cracks_in(photo: Photo, size: PanelSize | None, inputs: Inputs) -> Shot[WallCracks]:
    title = " · ".join(filter(None, [photo.stage, photo.panel, photo.face]))
    corners = pixels(photo.corners_px) if photo.corners_px else None
    bare = Overlay(kind="wall", title=title, size_mm=size, corners=corners, typed=photo.h_prime_mm)

    def measure(image: Image) -> Seen[WallCracks]:
        if size is None:
            raise refuse("photo_unusable.no_size")
        cracks = measure_wall(image, size, photo.corners_px)
        overlay = replace(
            bare,
            corners=pixels(cracks.corners_px),
            lines=_lines_in_photo(cracks, size),
            spans=tuple(cracks.h_prime_spans_mm),
            total=cracks.total_length_mm,
        )
        if photo.h_prime_mm is None and cracks.h_prime_mm > LONGEST_H_PRIME * size[1]:
            return Seen(cracks, overlay, (finding("implausible.h_prime", length=cracks.h_prime_mm),))
        return Seen(cracks, overlay)

    return shoot(photo.file, inputs, bare, measure, is_typed=photo.h_prime_mm is not None)


def _drift_of(stage: str | None, result: WallResult) -> float | None:
    if stage == "peak":
        return result.values.drift_at_p_max_rad if result.values else None
    if stage == "yield":
        return result.values.drift_y_rad if result.values else None
    return abs(float(parse_drift(stage))) if stage else None


def _row(photo: Photo, size: PanelSize | None, cracks: WallCracks | None, result: WallResult) -> CrackRow:
    drift = _drift_of(photo.stage, result)
    row = CrackRow(photo=photo.file, stage=photo.stage, face=photo.face, panel=photo.panel, drift_rad=drift)
    if cracks:
        row = replace(
            row,
            total_length_mm=cracks.total_length_mm,
            h_prime_measured_mm=cracks.h_prime_mm,
            h_prime_mm=cracks.h_prime_mm,
            h_prime_source="photo",
            corners_source="typed" if photo.corners_px else "found",
        )
    if photo.h_prime_mm is not None:
        row = replace(row, h_prime_mm=photo.h_prime_mm, h_prime_source="typed")
    if size and row.h_prime_mm is not None:
        row = replace(row, h_prime_ratio=row.h_prime_mm / size[1])
    return row


def _is_at_peak(row: CrackRow, result: WallResult) -> bool:
    if row.stage == "peak":
        return True
    if not (row.drift_rad and result.sides):
        return False
    envelope = result.sides.evaluated.envelope
    return (envelope.load_at(row.drift_rad) or 0) >= NEAR_PEAK * envelope.peak


def _h_prime_mm(rows: list[CrackRow], result: WallResult) -> float | None:
    """A photo of the stage "peak" wins, then a typed value, then the largest."""
    candidates = []
    for row in rows:
        if row.h_prime_mm is not None and _is_at_peak(row, result):
            candidates.append((row.stage == "peak", row.h_prime_source == "typed", row.h_prime_mm))
    return max(candidates)[-1] if candidates else None


def with_photos(
    sheet: WallSheet, inputs: Inputs, reduced: Reduced[WallResult], result: WallResult
) -> Reduced[WallResult]:
    rows = []
    findings = list(reduced.findings)
    shown = list(reduced.exhibits.photos)
    for photo in sheet.photos:
        size = _panel_size(photo, sheet)
        shot = _cracks_in(photo, size, inputs)
        rows.append(_row(photo, size, shot.value, result))
        findings += shot.findings
        shown += shot.shown
    h_prime_mm = _h_prime_mm(rows, result)
    if not h_prime_mm and any(ESTIMATORS[model.type].h_prime_input for model in sheet.all_models):
        findings.append(finding("photo_note.no_h_prime"))
    result = replace(result, cracks=tuple(rows), h_prime_mm=h_prime_mm)
    return Reduced(result, tuple(findings), replace(reduced.exhibits, photos=tuple(shown)))

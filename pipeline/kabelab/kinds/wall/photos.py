"""A wall's photos: its cracks, and the h′ that feeds an estimate."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.typing import ArrayLike

from kabelab.estimators import ESTIMATORS
from kabelab.kinds.kind import Reduced
from kabelab.kinds.photos import Seen, Shot, only_shown, shoot
from kabelab.kinds.wall.result import WallResult
from kabelab.photo.corrections import corrected_cracks
from kabelab.photo.image import Image
from kabelab.photo.panel import to_panel
from kabelab.photo.wall import WallCracks, measure_wall
from kabelab.records.inputs import Inputs
from kabelab.report.exhibits import Overlay, Pixels, pixels
from kabelab_schemas.findings import Finding, finding, refuse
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


@dataclass(frozen=True)
class _CrackSearch:
    size: PanelSize | None
    corners_px: Pixels | None

    def __call__(self, image: Image) -> WallCracks:
        if self.size is None:
            raise refuse("photo_unusable.no_size")
        return measure_wall(image, self.size, self.corners_px)


def _with_cracks(overlay: Overlay, cracks: WallCracks, size: PanelSize) -> Overlay:
    to_photo = np.linalg.inv(to_panel(cracks.corners_px, *size))

    def in_photo(line_mm: ArrayLike) -> Pixels:
        return pixels(cv2.perspectiveTransform(np.asarray(line_mm, float)[None], to_photo)[0])

    every = max(FINEST_OVERLAY, sum(map(len, cracks.lines_mm)) // OVERLAY_POINTS)
    return replace(
        overlay,
        corners=pixels(cracks.corners_px),
        lines=tuple(in_photo(np.vstack([line[:-1:every], line[-1]])) for line in cracks.lines_mm),
        spans=tuple(in_photo([(x, top), (x, bottom)]) for x, top, bottom in cracks.h_prime_spans_mm),
        total=cracks.total_length_mm,
        h_prime=cracks.h_prime_mm,
    )


def _correction_note(found: WallCracks, corrected: WallCracks) -> Finding:
    return finding(
        "photo_note.corrected",
        h_found=found.h_prime_mm,
        h_prime=corrected.h_prime_mm,
        total_found=found.total_length_mm,
        total=corrected.total_length_mm,
    )


def _title(photo: Photo) -> str:
    return " · ".join(filter(None, [photo.stage, photo.panel, photo.face]))


def cracks_in_photo(photo: Photo, sheet: WallSheet, inputs: Inputs) -> Shot[WallCracks]:
    shot = _measured(photo, sheet, inputs) if photo.measure else only_shown(photo.file, inputs, _title(photo))
    return replace(shot, shown=tuple(replace(shown, caption=photo.caption or "") for shown in shot.shown))


def _measured(photo: Photo, sheet: WallSheet, inputs: Inputs) -> Shot[WallCracks]:
    size = _panel_size(photo, sheet)
    bare = Overlay(
        kind="wall",
        title=_title(photo),
        corners=photo.corners_px,
        typed=photo.h_prime_mm,
        erased=photo.erased_px or (),
        drawn=photo.drawn_px or (),
    )

    def measure(found: WallCracks) -> Seen[WallCracks]:
        assert size, "nothing is found without it"
        cracks = found
        findings = []
        if bare.erased or bare.drawn:
            cracks = corrected_cracks(found, size, bare.erased, bare.drawn)
            findings.append(_correction_note(found, cracks))
        if photo.h_prime_mm is None and cracks.h_prime_mm > LONGEST_H_PRIME * size[1]:
            findings.append(finding("implausible.h_prime", length=cracks.h_prime_mm))
        overlay = _with_cracks(replace(bare, found=found.h_prime_mm), cracks, size)
        return Seen(cracks, overlay, tuple(findings))

    search = _CrackSearch(size, photo.corners_px)
    return shoot(photo.file, inputs, bare, search, measure, is_typed=photo.h_prime_mm is not None)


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
        shot = cracks_in_photo(photo, sheet, inputs)
        if photo.measure:
            rows.append(_row(photo, size, shot.value, result))
        findings += shot.findings
        shown += shot.shown
    h_prime_mm = _h_prime_mm(rows, result)
    if rows and not h_prime_mm and any(ESTIMATORS[model.type].h_prime_input for model in sheet.all_models):
        findings.append(finding("photo_note.no_h_prime"))
    result = replace(result, cracks=tuple(rows), h_prime_mm=h_prime_mm)
    return Reduced(result, tuple(findings), replace(reduced.exhibits, photos=tuple(shown)))

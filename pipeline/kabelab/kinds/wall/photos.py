"""A wall's photos: its cracks, and the h′ that feeds an estimate."""

from dataclasses import dataclass, replace

import numpy as np

from kabelab.inputs.records.named_files import Inputs
from kabelab.kinds.kind import Reduced
from kabelab.kinds.shared.photos import Seen, Shot, shoot
from kabelab.kinds.wall.photo_stages import StagePhoto, crack_maps
from kabelab.kinds.wall.result import WallResult
from kabelab.methods.estimators import ESTIMATORS
from kabelab.methods.photo.corrections import corrected_panel
from kabelab.methods.photo.image import Image
from kabelab.methods.photo.panel.racking import MOST_DRIFT_RAD
from kabelab.methods.photo.panel.wall_cracks import TracedPanel, WallCracks, trace_panel
from kabelab.output.exhibits import Overlay, Pixels, pixels
from kabelab_schemas.findings import Finding, finding, refuse
from kabelab_schemas.results.wall import CrackRow
from kabelab_schemas.sheets.fields import parse_drift
from kabelab_schemas.sheets.wall.models import BlockWall, MudFrame
from kabelab_schemas.sheets.wall.sheet import Photo, WallSheet

OVERLAY_POINTS = 20_000  # keeps a page small, however crazed the wall
FINEST_OVERLAY = 4  # of a crack's points, at most every fourth is drawn
NEAR_PEAK = 0.9  # of the peak load: a photo from then on can give h′
LONGEST_H_PRIME = 0.4  # of the height: twice the longest that Ochi saw
NOTED_HIDDEN = 0.02  # of the panel: the total length is no better known than this anyway
PanelSize = tuple[float, float]


def _panel_size(photo: Photo, sheet: WallSheet) -> PanelSize | None:
    """Return the panel's size as typed, or else the models' panel size if they have only one."""
    sizes = set()
    for model in sheet.all_models:
        if isinstance(model, MudFrame):
            sizes |= {(panel.width_mm, panel.height_mm) for panel in model.panels}
        elif not isinstance(model, BlockWall) and model.width_mm and model.height_mm:
            sizes.add((model.width_mm, model.height_mm))
    return photo.size_mm or (sizes.pop() if len(sizes) == 1 else None)


@dataclass(frozen=True)
class PhotoCracks:
    """A traced panel, and the cracks measured on it."""

    panel: TracedPanel
    cracks: WallCracks


@dataclass(frozen=True)
class _CrackSearch:
    size: PanelSize | None
    corners_px: Pixels | None
    most_drift_rad: float
    finds = TracedPanel

    def __call__(self, image: Image) -> TracedPanel:
        if self.size is None:
            raise refuse("photo_unusable.no_size")
        return trace_panel(image, self.size, self.corners_px, self.most_drift_rad)


def _with_cracks(overlay: Overlay, panel: TracedPanel, cracks: WallCracks) -> Overlay:
    drawn = panel.lines_in_photo(cracks.h_prime_spans_mm)
    every = max(FINEST_OVERLAY, sum(map(len, drawn.cracks)) // OVERLAY_POINTS)
    return replace(
        overlay,
        corners=pixels(cracks.corners_px),
        lines=tuple(pixels(np.vstack([line[:-1:every], line[-1]])) for line in drawn.cracks),
        spans=tuple(map(pixels, drawn.h_prime)),
        hidden=tuple(map(pixels, drawn.hidden)),
        spalled=tuple(map(pixels, drawn.spalled)),
        total=cracks.total_length_mm,
        h_prime=cracks.h_prime_mm,
        is_lower_bound=cracks.h_prime_is_lower_bound,
        hidden_share=cracks.hidden_share,
        spalled_mm2=cracks.spalled_area_mm2,
    )


def _correction_note(found: WallCracks, corrected: WallCracks) -> Finding:
    if found.h_prime_mm is None or corrected.h_prime_mm is None:
        return finding("photo_note.corrected_total", total_found=found.total_length_mm, total=corrected.total_length_mm)
    return finding(
        "photo_note.corrected",
        h_found=found.h_prime_mm,
        h_prime=corrected.h_prime_mm,
        total_found=found.total_length_mm,
        total=corrected.total_length_mm,
    )


def _doubts(photo: Photo, panel: TracedPanel, cracks: WallCracks) -> list[Finding]:
    findings = []
    height_mm = panel.plane.size_mm[1]
    if line := panel.shear().straight_line:
        x, top, bottom = line
        findings.append(finding("photo_unusable.straight_line", x=x, top=top, bottom=bottom))
    elif cracks.h_prime_mm is None:
        findings.append(finding("photo_unusable.strip"))
    elif cracks.h_prime_is_lower_bound:
        findings.append(finding("photo_unusable.lower_bound", length=cracks.h_prime_mm))
    if photo.h_prime_mm is None and (cracks.h_prime_mm or 0) > LONGEST_H_PRIME * height_mm:
        findings.append(finding("implausible.h_prime", length=cracks.h_prime_mm))
    if cracks.hidden_share >= NOTED_HIDDEN:
        findings.append(finding("photo_note.hidden", percent=100 * cracks.hidden_share))
    return findings


def _typed_drift(stage: str | None) -> float | None:
    return None if stage in (None, "peak", "yield") else abs(float(parse_drift(stage)))


def cracks_in_photo(photo: Photo, sheet: WallSheet, inputs: Inputs) -> Shot[PhotoCracks]:
    """Measure the cracks in one photo, with a person's corrections. With `measure` off, it is only shown."""
    title = " · ".join(filter(None, [photo.stage, photo.panel, photo.face]))
    bare = Overlay(
        kind="wall",
        title=title,
        corners=photo.corners_px,
        typed=photo.h_prime_mm,
        erased=photo.erased_px or (),
        drawn=photo.drawn_px or (),
    )

    def measure(panel: TracedPanel) -> Seen[PhotoCracks]:
        found = cracks = panel.measured()
        findings = []
        if bare.erased or bare.drawn:
            panel = corrected_panel(panel, bare.erased, bare.drawn)
            cracks = panel.measured()
            findings.append(_correction_note(found, cracks))
        findings += _doubts(photo, panel, cracks)
        overlay = _with_cracks(replace(bare, found=found.h_prime_mm), panel, cracks)
        return Seen(PhotoCracks(panel, cracks), overlay, tuple(findings))

    if photo.measure:
        search = _CrackSearch(_panel_size(photo, sheet), photo.corners_px, _typed_drift(photo.stage) or MOST_DRIFT_RAD)
        shot = shoot(photo.files, inputs, bare, search, measure, is_typed=photo.h_prime_mm is not None)
    else:
        shot = shoot(photo.files, inputs, Overlay(kind="picture", title=title), None, measure, is_typed=False)
    return replace(shot, shown=tuple(replace(shown, caption=photo.caption or "") for shown in shot.shown))


def _drift_of(stage: str | None, result: WallResult) -> float | None:
    if stage == "peak":
        return result.values.drift_at_p_max_rad if result.values else None
    if stage == "yield":
        return result.values.drift_y_rad if result.values else None
    return _typed_drift(stage)


def _row(photo: Photo, size: PanelSize | None, cracks: WallCracks | None, result: WallResult) -> CrackRow:
    drift = _drift_of(photo.stage, result)
    row = CrackRow(photo=photo.file, stage=photo.stage, face=photo.face, panel=photo.panel, drift_rad=drift)
    if cracks:
        row = replace(
            row,
            total_length_mm=cracks.total_length_mm,
            spalled_area_mm2=cracks.spalled_area_mm2,
            hidden_share=cracks.hidden_share,
            corners_source="typed" if photo.corners_px else "found",
        )
    if cracks and cracks.h_prime_mm is not None:
        row = replace(
            row,
            h_prime_measured_mm=cracks.h_prime_mm,
            h_prime_mm=cracks.h_prime_mm,
            h_prime_source="photo",
            h_prime_lower_bound=cracks.h_prime_is_lower_bound,
        )
    if photo.h_prime_mm is not None:
        row = replace(row, h_prime_mm=photo.h_prime_mm, h_prime_source="typed", h_prime_lower_bound=False)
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
    """Choose the h′ at the peak, or None if the best one is only a lower bound.

    A photo of the stage "peak" wins, then a typed value, then the largest.
    """
    at_peak = [row for row in rows if row.h_prime_mm is not None and _is_at_peak(row, result)]
    if not at_peak:
        return None
    best = max(at_peak, key=lambda row: (row.stage == "peak", row.h_prime_source == "typed", row.h_prime_mm))
    return None if best.h_prime_lower_bound else best.h_prime_mm


def with_photos(
    sheet: WallSheet, inputs: Inputs, reduced: Reduced[WallResult], result: WallResult
) -> Reduced[WallResult]:
    """Measure a wall's photos, and add their cracks, h′ and crack maps to its result."""
    rows = []
    stages = []
    findings = list(reduced.findings)
    shown = list(reduced.exhibits.photos)
    for photo in sheet.photos:
        shot = cracks_in_photo(photo, sheet, inputs)
        findings += shot.findings
        shown += shot.shown
        if photo.measure:
            rows.append(_row(photo, _panel_size(photo, sheet), shot.value.cracks if shot.value else None, result))
        if shot.value:
            stages.append(StagePhoto(rows[-1], shot.value.panel))
    h_prime_mm = _h_prime_mm(rows, result)
    if rows and not h_prime_mm and any(ESTIMATORS[model.type].h_prime_input for model in sheet.all_models):
        findings.append(finding("photo_note.no_h_prime"))
    result = replace(result, cracks=tuple(rows), h_prime_mm=h_prime_mm)
    return Reduced(
        result, tuple(findings), replace(reduced.exhibits, photos=tuple(shown), crack_maps=crack_maps(stages))
    )

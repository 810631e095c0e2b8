"""A wall's photos together: their rows, the check of the gauges, and the h′ that feeds an estimate."""

from dataclasses import replace

from kabelab.inputs.records.named_files import Inputs
from kabelab.kinds.kind import Reduced
from kabelab.kinds.wall.photo_cracks import PhotoCracks, cracks_in_photo, panel_size
from kabelab.kinds.wall.photo_stages import StagePhoto, crack_maps
from kabelab.kinds.wall.result import WallResult
from kabelab.methods.estimators import ESTIMATORS
from kabelab.methods.photo.panel.moved_panel import FrameDrift
from kabelab_schemas.findings import Finding, finding
from kabelab_schemas.results.wall import CrackRow
from kabelab_schemas.sheets.wall.sheet import Photo, WallSheet

CAMERA_AGREES = 0.1  # of the gauges' drift: the columns bend, and a photo is not taken at the very turn
NEAR_PEAK = 0.9  # of the peak load: a photo from then on can give h′


def _drift_of(photo: Photo, result: WallResult) -> float | None:
    if photo.stage == "peak":
        return result.values.drift_at_p_max_rad if result.values else None
    if photo.stage == "yield":
        return result.values.drift_y_rad if result.values else None
    return photo.typed_drift


def _camera_rad(drift: FrameDrift, sheet: WallSheet) -> float:
    """Return the camera's drift of the kind that the wall is evaluated on."""
    return drift.true_rad if sheet.loading == "tie_rod" else drift.apparent_rad


def _against_gauges(photo: Photo, drift: FrameDrift, sheet: WallSheet, result: WallResult) -> list[Finding]:
    """Set the camera's drift against the gauges'. A stage may be named after the true drift or the apparent one."""
    gauges_rad = _drift_of(photo, result)
    if not gauges_rad:
        return []
    camera_rad = abs(_camera_rad(drift, sheet))
    seen = [abs(drift.true_rad), abs(drift.apparent_rad)] if photo.typed_drift else [camera_rad]
    if any(abs(each - gauges_rad) <= CAMERA_AGREES * gauges_rad + drift.doubt_rad for each in seen):
        return []
    return [
        finding(
            "camera_mismatch.drift",
            name=photo.file,
            camera=camera_rad,
            gauges=gauges_rad,
            ratio=camera_rad / gauges_rad,
        )
    ]


def _row(photo: Photo, sheet: WallSheet, seen: PhotoCracks | None, result: WallResult) -> CrackRow:
    size = panel_size(photo, sheet)
    cracks = seen.cracks if seen else None
    drift = _drift_of(photo, result)
    row = CrackRow(photo=photo.file, stage=photo.stage, face=photo.face, panel=photo.panel, drift_rad=drift)
    if seen:
        row = replace(row, basis="appearance", camera_drift_rad=_camera_rad(seen.drift, sheet) if seen.drift else None)
    if seen and seen.moved:
        row = replace(
            row,
            basis="movement",
            max_opening_mm=seen.moved.max_opening_mm,
            max_slip_mm=seen.moved.max_slip_mm,
            smallest_jump_mm=seen.moved.smallest_jump_mm,
        )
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

    A photo of the stage "peak" wins, then a typed value, then one from movement, then the largest.
    """
    at_peak = [row for row in rows if row.h_prime_mm is not None and _is_at_peak(row, result)]
    if not at_peak:
        return None

    def rank(row: CrackRow) -> tuple[bool, bool, bool, float | None]:
        return row.stage == "peak", row.h_prime_source == "typed", row.basis == "movement", row.h_prime_mm

    best = max(at_peak, key=rank)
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
            rows.append(_row(photo, sheet, shot.value, result))
        if shot.value and shot.value.drift:
            findings += _against_gauges(photo, shot.value.drift, sheet, result)
        if shot.value:
            stages.append(StagePhoto(rows[-1], shot.value.panel))
    h_prime_mm = _h_prime_mm(rows, result)
    if any(row.basis == "appearance" and row.h_prime_source == "photo" for row in rows):
        findings.append(finding("photo_note.appearance"))
    if sheet.tripod and not any(photo.is_before and photo.measure for photo in sheet.photos):
        findings.append(finding("photo_note.no_tripod_check"))
    if rows and not h_prime_mm and any(ESTIMATORS[model.type].h_prime_input for model in sheet.all_models):
        findings.append(finding("photo_note.no_h_prime"))
    result = replace(result, cracks=tuple(rows), h_prime_mm=h_prime_mm)
    return Reduced(
        result, tuple(findings), replace(reduced.exhibits, photos=tuple(shown), crack_maps=crack_maps(stages))
    )

"""A wall's photos: its cracks, and the h′ that feeds an estimate."""

from dataclasses import dataclass, replace
from functools import partial

from kabelab.inputs.records.named_files import Inputs
from kabelab.kinds.kind import Reduced
from kabelab.kinds.shared.photos import Seen, Shot, searched_for, shoot
from kabelab.kinds.wall.photo_overlay import moved_overlay, with_cracks
from kabelab.kinds.wall.photo_pairs import WELL_FOLLOWED, PanelPhoto, compared_directly, compared_in_steps
from kabelab.kinds.wall.photo_stages import StagePhoto, crack_maps
from kabelab.kinds.wall.result import WallResult
from kabelab.methods.estimators import ESTIMATORS
from kabelab.methods.photo.corrections import corrected_panel, jumps_after_erasing
from kabelab.methods.photo.image import Image
from kabelab.methods.photo.panel.moved_panel import FrameDrift, PanelMovement, frame_drift
from kabelab.methods.photo.panel.racking import MOST_DRIFT_RAD
from kabelab.methods.photo.panel.wall_cracks import TracedPanel, WallCracks, trace_panel
from kabelab.output.exhibits import MovedOverlay, Overlay, Pixels, StagePlace
from kabelab_schemas.findings import Finding, InputError, finding, refuse
from kabelab_schemas.results.wall import CrackRow
from kabelab_schemas.sheets.wall.models import BlockWall, MudFrame
from kabelab_schemas.sheets.wall.sheet import Photo, WallSheet

CAMERA_AGREES = 0.1  # of the gauges' drift: the columns bend, and a photo is not taken at the very turn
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
    moved: MovedOverlay | None  # None where the cracks are those that show
    drift: FrameDrift | None  # from a tripod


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


def _search(photo: Photo, sheet: WallSheet) -> _CrackSearch:
    most_drift_rad = 0.0 if photo.is_before else photo.typed_drift or MOST_DRIFT_RAD
    return _CrackSearch(_panel_size(photo, sheet), photo.corners_px, most_drift_rad)


def _traced(photo: Photo, sheet: WallSheet, inputs: Inputs) -> PanelPhoto | None:
    panel = searched_for(photo.files, inputs, _search(photo, sheet))
    return PanelPhoto(photo.files, panel) if panel else None


@dataclass(frozen=True)
class _SinceBefore:
    """A photo's comparison with the one from before the test."""

    before: TracedPanel | None = None  # with a person's corrections
    movement: PanelMovement | None = None
    findings: tuple[Finding, ...] = ()


def _since_before(photo: Photo, panel: TracedPanel, sheet: WallSheet, inputs: Inputs) -> _SinceBefore:
    """Compare a photo with the one from before the test: directly, or else through the stages between them."""
    stages = sheet.stages_with(photo)
    if photo.is_before or not stages[0].is_before:
        return _SinceBefore()
    before = _traced(stages[0], sheet, inputs)
    if before is None or before.panel.plane.size_mm != panel.plane.size_mm:
        case = "no_before" if before is None else "other_size"
        return _SinceBefore(findings=(finding(f"photo_unusable.{case}", name=stages[0].file),))
    later = PanelPhoto(photo.files, panel)
    compared = compared_directly(before, later, inputs)
    if compared.followed_share < WELL_FOLLOWED:
        between = [traced for each in stages[1 : stages.index(photo)] if (traced := _traced(each, sheet, inputs))]
        between = [each for each in between if each.panel.plane.size_mm == panel.plane.size_mm]
        stepped = compared_in_steps(before, [*between, later], inputs) if between else compared
        compared = max(compared, stepped, key=lambda each: each.followed_share)
    corrected = corrected_panel(before.panel, stages[0].erased_px or (), stages[0].drawn_px or ())
    return _SinceBefore(corrected, compared.movement, compared.faults)


def _frame_drift(since: _SinceBefore, panel: TracedPanel, sheet: WallSheet) -> tuple[FrameDrift | None, list[Finding]]:
    if not (sheet.tripod and since.before) or any(found.case == "no_match" for found in since.findings):
        return None, []
    try:
        return frame_drift(since.before.plane, panel.plane), []
    except InputError as error:
        return None, list(error.findings)


def _measured(photo: Photo, bare: Overlay, sheet: WallSheet, inputs: Inputs, panel: TracedPanel) -> Seen[PhotoCracks]:
    since = _since_before(photo, panel, sheet, inputs)
    drift, of_drift = _frame_drift(since, panel, sheet)
    findings = [*since.findings, *of_drift]
    moved = None
    if since.movement and since.before:
        panel = since.movement.applied_to(panel)
        jumps = jumps_after_erasing(since.movement.cracks, panel.plane, bare.erased)
        moved = moved_overlay(
            since.movement, jumps, since.movement.old_lines_mm(since.before, panel.plane), panel.plane
        )
    found = cracks = panel.measured()
    if bare.erased or bare.drawn:
        panel = corrected_panel(panel, bare.erased, bare.drawn)
        cracks = panel.measured()
    if photo.is_before:  # its cracks are old, so none of them is a shear crack
        found = replace(found, h_prime_mm=None)
        cracks = replace(cracks, h_prime_mm=None, h_prime_spans_mm=[], h_prime_is_lower_bound=False)
    if bare.erased or bare.drawn:
        findings.append(_correction_note(found, cracks))
    if not photo.is_before:
        findings += _doubts(photo, panel, cracks)
    overlay = with_cracks(replace(bare, found=found.h_prime_mm, moved=moved), panel, cracks)
    return Seen(PhotoCracks(panel, cracks, moved, drift), overlay, tuple(findings))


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
        is_before=photo.is_before,
    )
    measure = partial(_measured, photo, bare, sheet, inputs)
    if not photo.measure:
        shot = shoot(photo.files, inputs, Overlay(kind="picture", title=title), None, measure, is_typed=False)
        return replace(shot, shown=tuple(replace(shown, caption=photo.caption or "") for shown in shot.shown))
    shot = shoot(photo.files, inputs, bare, _search(photo, sheet), measure, is_typed=photo.h_prime_mm is not None)
    stages = sheet.stages_with(photo)
    place = StagePlace(sheet.photos.index(stages[0]), stages.index(photo))
    return replace(shot, shown=tuple(replace(shown, caption=photo.caption or "", place=place) for shown in shot.shown))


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
    size = _panel_size(photo, sheet)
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

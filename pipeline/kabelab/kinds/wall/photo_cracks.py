"""The cracks in one photo of a wall: those that moved since the photo from before the test, or else those that show."""

from dataclasses import dataclass, replace
from functools import partial

from kabelab.inputs.records.named_files import Inputs
from kabelab.kinds.shared.photos import Seen, Shot, searched_for, shoot
from kabelab.kinds.wall.photo_overlay import moved_overlay, with_cracks
from kabelab.kinds.wall.photo_pairs import PanelPhoto, compared_directly, compared_in_steps
from kabelab.methods.photo.corrections import corrected_panel, jumps_after_erasing
from kabelab.methods.photo.image import Image
from kabelab.methods.photo.movement.steps import WELL_FOLLOWED
from kabelab.methods.photo.panel.moved_panel import FrameDrift, PanelMovement, frame_drift
from kabelab.methods.photo.panel.racking import MOST_DRIFT_RAD
from kabelab.methods.photo.panel.wall_cracks import TracedPanel, WallCracks, trace_panel
from kabelab.output.exhibits import MovedOverlay, Overlay, Pixels, StagePlace
from kabelab_schemas.findings import Finding, InputError, finding, refuse
from kabelab_schemas.sheets.wall.models import BlockWall, MudFrame
from kabelab_schemas.sheets.wall.sheet import Photo, WallSheet

LONGEST_H_PRIME = 0.4  # of the height: twice the longest that Ochi saw
NOTED_HIDDEN = 0.02  # of the panel: the total length is no better known than this anyway
PanelSize = tuple[float, float]


def panel_size(photo: Photo, sheet: WallSheet) -> PanelSize | None:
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
    return _CrackSearch(panel_size(photo, sheet), photo.corners_px, most_drift_rad)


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

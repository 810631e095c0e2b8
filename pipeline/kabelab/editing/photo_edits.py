"""A test's photos as a person corrects them: what each one shows now, and what a drag on it changes in the sheet."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import cv2
import numpy as np

from kabelab.inputs.photos.image_file import as_jpeg
from kabelab.inputs.records.named_files import Inputs
from kabelab.kinds.compression.photo import plane_in_photo
from kabelab.kinds.direct_shear.photo import area_in_photo
from kabelab.kinds.shared.photos import Shot, whole_photo
from kabelab.kinds.wall.photo_cracks import cracks_in_photo
from kabelab.methods.photo.image import shrunk
from kabelab.methods.photo.panel.frame_edges import to_panel
from kabelab.output.exhibits import Pixels, ShownPhoto, pixels
from kabelab.output.overlays import box_corners
from kabelab_schemas.sheets.common import Sheet
from kabelab_schemas.sheets.soil import Cylinder, Disc, specimens_of
from kabelab_schemas.sheets.typed import KeyPath
from kabelab_schemas.sheets.wall.sheet import Photo, WallSheet

Tool = Literal["look", "corners", "erase", "draw", "line", "scale"]
SheetChanges = dict[KeyPath, Any]  # None takes a key out

USUAL_BAR_MM = 50.0
SHARPEST_PX = 5000  # of the copy that is zoomed into: all that a 12-megapixel photo has, and still quick to send
TREMBLE_PX = 1.0  # a drawn crack keeps only the bends that are larger than this
LEAST_DRAG_PX = 3  # less is a tap
SAMPLES_A_STEP = 50  # between two points of a drawn crack, to tell whether a box touches it
# Where the rings start when nothing was found: as shares of the photo, and for the line, of the specimen.
_FIRST_CORNERS = box_corners(0.3, 0.15, 0.7, 0.85)
_FIRST_LINE = ((0.08, 0.75), (0.5, 0.5), (0.92, 0.25))
_FIRST_BAR = ((0.2, 0.9), (0.8, 0.9))
_ALONG_TRACE = (0.15, 0.5, 0.85)  # the line's rings on a trace that was found, clear of the specimen's sides
_CORRECTIONS = ("corners_px", "erased_px", "drawn_px", "failure_line_px", "scale")
_TYPED_IN_PLACE = ("h_prime_mm", "failure_angle_deg", "failure")


@dataclass(frozen=True)
class SheetPhoto:
    """A photo that a sheet names."""

    path: KeyPath  # of the section that names it
    file: str
    title: str
    section: Photo | Cylinder | Disc
    shoot: Callable[[Inputs], Shot[Any]]  # slow the first time
    stages: tuple[int, ...] = ()  # the numbers, in the sheet, of a wall's photos of this panel and face, by stage

    def _without(self, keys: Sequence[str]) -> SheetChanges:
        return {(*self.path, key): None for key in keys if getattr(self.section, key, None) is not None}

    def without_corrections(self) -> SheetChanges:
        """Return the changes that take back every correction of this photo."""
        return self._without(_CORRECTIONS)

    def without_typed_value(self) -> SheetChanges:
        """Return the changes that take out a value that was typed in place of the photo's."""
        return self._without(_TYPED_IN_PLACE)


def photos_in(sheet: Sheet) -> list[SheetPhoto]:
    """List a sheet's photos. Each is measured apart from its test, which may have failed for want of a correction."""
    photos = []
    if isinstance(sheet, WallSheet):
        for number, photo in enumerate(sheet.photos):
            title = " · ".join(filter(None, [photo.file, photo.stage, photo.panel, photo.face]))
            shoot = partial(cracks_in_photo, photo, sheet)
            stages = tuple(map(sheet.photos.index, sheet.stages_with(photo))) if photo.measure else ()
            photos.append(SheetPhoto(("photos", number), photo.file, title, photo, shoot, stages))
    for number, specimen in enumerate(specimens_of(sheet)):
        if specimen.photo and specimen.photo in sheet.files():
            measure: Callable[..., Shot[Any]] = plane_in_photo if isinstance(specimen, Cylinder) else area_in_photo
            title = f"{specimen.id} · {specimen.photo}"
            shoot = partial(measure, specimen, specimen.photo)
            photos.append(SheetPhoto(("specimens", number), specimen.photo, title, specimen, shoot))
    return photos


def sharp_jpeg(photo: SheetPhoto, inputs: Inputs) -> bytes:
    """Return the large copy of a photo, for zooming in."""
    names = photo.section.files if isinstance(photo.section, Photo) else [photo.file]
    return as_jpeg(shrunk(whole_photo(names, inputs), SHARPEST_PX)[0], quality=88)


def tools_for(shown: ShownPhoto) -> list[Tool]:
    """List the tools that apply to a photo."""
    overlay = shown.overlay
    if overlay.kind == "picture":
        return ["look"]
    if overlay.kind == "core":
        return ["look", "scale"]
    if overlay.kind == "cylinder":
        return ["look", "line", "corners"] if overlay.corners else ["look", "corners"]
    return ["look", "corners"] if overlay.lines is None else ["look", "corners", "erase", "draw"]


def _line_rings(shown: ShownPhoto) -> Pixels:
    overlay = shown.overlay
    if overlay.trace:
        return tuple(overlay.trace[round(share * (len(overlay.trace) - 1))] for share in _ALONG_TRACE)
    to_photo = np.linalg.pinv(to_panel(np.array(overlay.corners), 1, 1))
    return pixels(cv2.perspectiveTransform(np.array([_FIRST_LINE]), to_photo)[0])


def _bar_rings(shown: ShownPhoto) -> Pixels:
    overlay = shown.overlay
    if overlay.scale:
        return overlay.scale.points_px
    ends = np.multiply(_FIRST_BAR, shown.size)
    if overlay.mm_per_px:  # start from the scale that is typed
        half_px = min(USUAL_BAR_MM / overlay.mm_per_px, shown.size[0]) / 2
        ends[:, 0] = shown.size[0] / 2 + np.array([-half_px, half_px])
    return pixels(ends)


def rings(photo: SheetPhoto, shown: ShownPhoto, tool: Tool) -> Pixels:
    """Return the points that a tool lets a person drag."""
    if tool == "corners":
        return shown.overlay.corners or pixels(np.multiply(_FIRST_CORNERS, shown.size))
    if tool == "line":
        typed = photo.section.failure_line_px if isinstance(photo.section, Cylinder) else None
        return typed or _line_rings(shown)
    return _bar_rings(shown) if tool == "scale" else ()


def _listed(points: Any) -> list[Any]:
    return list(np.asarray(points, float).round(1).tolist())


def rings_moved(photo: SheetPhoto, tool: Tool, points: Pixels, bar_mm: float) -> SheetChanges:
    """Return the sheet's changes for rings that were dragged."""
    if tool == "scale":
        scale = dict(points_px=_listed(points), length_mm=bar_mm)
        return {(*photo.path, "mm_per_px"): None, (*photo.path, "scale"): scale}
    key = "corners_px" if tool == "corners" else "failure_line_px"
    return {(*photo.path, key): _listed(points)}


def _touches(line: Pixels, low: Any, high: Any) -> bool:
    points = np.array(line)
    close = np.linspace(points[:-1], points[1:], SAMPLES_A_STEP).reshape(-1, 2)
    return bool(((close >= low) & (close <= high)).all(1).any())


def dragged(photo: SheetPhoto, shown: ShownPhoto, tool: Tool, points: Pixels) -> SheetChanges:
    """Return the sheet's changes for a drag that erases or draws. `points` is the way that the pointer went."""
    section = photo.section
    way = np.array(points, np.float32)
    if not isinstance(section, Photo) or np.ptp(way, axis=0).max() < LEAST_DRAG_PX:
        return {}
    drawn = list(section.drawn_px or ())
    if tool == "draw":
        line = cv2.approxPolyDP(way, TREMBLE_PX, closed=False)[:, 0]
        return {(*photo.path, "drawn_px"): [*map(_listed, drawn), _listed(line)]}
    low = np.minimum(way[0], way[-1])
    high = np.maximum(way[0], way[-1])
    kept = [line for line in drawn if not _touches(line, low, high)]
    if len(kept) < len(drawn):  # only the drawn cracks go: what was found under them may be right
        return {(*photo.path, "drawn_px"): [_listed(line) for line in kept] or None}
    if not any(_touches(line, low, high) for line in shown.overlay.lines or ()):
        return {}
    return {(*photo.path, "erased_px"): _listed([*(section.erased_px or ()), (*low, *high)])}

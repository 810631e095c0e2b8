"""A cylinder's failure plane, from its photo."""

from dataclasses import dataclass, replace

from kabelab.inputs.records.named_files import Inputs
from kabelab.kinds.shared.photos import Seen, Shot, shoot
from kabelab.methods.photo.corrections import plane_through
from kabelab.methods.photo.image import Image, shrunk
from kabelab.methods.photo.panel.frame_edges import checked_corners
from kabelab.methods.photo.quality import SPECIMEN_PX, require_focus
from kabelab.methods.photo.specimens.cylinder import CylinderOutline, extent, find_cylinder
from kabelab.methods.photo.specimens.failure_plane import FailurePlane, find_plane
from kabelab.output.exhibits import Overlay, Pixels, pixels
from kabelab_schemas.findings import Finding, InputError, finding, refuse
from kabelab_schemas.sheets.soil import Cylinder

DISAGREE_DEG = 5  # a protractor on a rough plane is this uncertain
MOST_SLENDER = 10  # height over width, or its inverse: corners beyond it outline no specimen
LEAST_WIDTH = 0.02  # of the photo's longer side: nor do corners closer than this


@dataclass(frozen=True)
class PhotoAngles:
    """The failure plane found in a photo, and the angle of a line that a person drew on it."""

    found: FailurePlane | None
    drawn_deg: float | None  # from the failure line that a person set


@dataclass(frozen=True)
class _Found:
    outline: CylinderOutline
    plane: FailurePlane | None
    faults: tuple[Finding, ...] = ()  # why there is no plane


@dataclass(frozen=True)
class _PlaneSearch:
    corners_px: Pixels | None
    finds = _Found

    def _outline(self, image: Image) -> CylinderOutline:
        if self.corners_px is None:
            require_focus(shrunk(image, SPECIMEN_PX)[0])
            return find_cylinder(image)
        corners = checked_corners(image, self.corners_px)
        width, height = extent(corners)
        if max(width, height) > MOST_SLENDER * min(width, height) or width < LEAST_WIDTH * max(image.shape[:2]):
            raise refuse("photo_unusable.no_specimen")
        return CylinderOutline(corners.tolist())

    def __call__(self, image: Image) -> _Found:
        outline = self._outline(image)
        try:
            if self.corners_px:  # a person may still set the line on a photo that is too blurred to search
                require_focus(shrunk(image, SPECIMEN_PX)[0])
            return _Found(outline, find_plane(image, outline))
        except InputError as error:
            return _Found(outline, None, tuple(error.findings))


def plane_in_photo(specimen: Cylinder, name: str, inputs: Inputs) -> Shot[PhotoAngles]:
    """Measure the angle of a cylinder's failure plane in its photo, and compare it with any typed angle."""
    typed = specimen.failure_angle_deg
    line = specimen.failure_line_px
    bare = Overlay(kind="cylinder", title=specimen.id, corners=specimen.corners_px, typed=typed)

    def measure(found: _Found) -> Seen[PhotoAngles]:
        overlay = replace(bare, corners=pixels(found.outline.corners_px))
        angles = PhotoAngles(found.plane, None)
        findings = found.faults
        if found.plane:
            angle = found.plane.angle_deg
            overlay = replace(overlay, trace=pixels(found.plane.trace_px), angle=angle, found=angle)
        if line:
            try:
                angle, trace = plane_through(found.outline.corners_px, line)
            except InputError as error:
                return Seen(None, replace(overlay, trace=None, angle=None), tuple(error.findings))
            overlay = replace(overlay, trace=pixels(trace), angle=angle)
            angles = PhotoAngles(found.plane, angle)
            findings = ()
        if typed and overlay.angle is not None and abs(overlay.angle - typed) > DISAGREE_DEG:
            findings = (finding("photo_note.angle", typed=typed, seen=overlay.angle),)
        return Seen(angles, overlay, findings)

    is_typed = typed is not None or bool(specimen.failure)
    return shoot([name], inputs, bare, _PlaneSearch(specimen.corners_px), measure, is_typed)

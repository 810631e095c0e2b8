"""A cylinder's failure plane, from its photo."""

from dataclasses import replace

from kabelab.kinds.photos import Seen, Shot, shoot
from kabelab.photo.cylinder import find_cylinder
from kabelab.photo.image import Image, shrunk
from kabelab.photo.plane import FailurePlane, find_plane
from kabelab.photo.quality import SPECIMEN_PX, require_focus
from kabelab.records.inputs import Inputs
from kabelab.report.exhibits import Overlay, pixels
from kabelab_schemas.findings import InputError, finding
from kabelab_schemas.sheets.soil import Cylinder

DISAGREE_DEG = 5  # a protractor on a rough plane is this uncertain


def plane_in_photo(specimen: Cylinder, name: str, inputs: Inputs) -> Shot[FailurePlane]:
    bare = Overlay(kind="cylinder", title=specimen.id)
    typed = specimen.failure_angle_deg

    def measure(image: Image) -> Seen[FailurePlane]:
        require_focus(shrunk(image, SPECIMEN_PX)[0])
        outline = find_cylinder(image)
        overlay = replace(bare, corners=pixels(outline.corners_px))
        try:
            plane = find_plane(image, outline)
        except InputError as error:
            return Seen(None, overlay, tuple(error.findings))
        overlay = replace(overlay, trace=pixels(plane.trace_px), angle=plane.angle_deg)
        if typed and abs(plane.angle_deg - typed) > DISAGREE_DEG:
            return Seen(plane, overlay, (finding("photo_note.angle", typed=typed, seen=plane.angle_deg),))
        return Seen(plane, overlay)

    return shoot(name, inputs, bare, measure, is_typed=typed is not None or bool(specimen.failure))

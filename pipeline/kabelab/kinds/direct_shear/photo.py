"""A core's area, from its photo."""

import math
from dataclasses import dataclass, replace

from kabelab.inputs.records.named_files import Inputs
from kabelab.kinds.shared.photos import Seen, Shot, shoot
from kabelab.methods.photo.image import Image, shrunk
from kabelab.methods.photo.quality import SPECIMEN_PX, require_focus
from kabelab.methods.photo.specimens.core import Core, find_core
from kabelab.output.exhibits import Overlay, ScaleBar, pixels
from kabelab_schemas.findings import finding
from kabelab_schemas.sheets.soil import Disc


@dataclass(frozen=True)
class _CoreSearch:
    finds = Core

    def __call__(self, image: Image) -> Core:
        require_focus(shrunk(image, SPECIMEN_PX)[0])
        return find_core(image)


def area_in_photo(disc: Disc, name: str, inputs: Inputs) -> Shot[float]:
    """Measure a core's area in its photo, in mm²."""
    bar = ScaleBar(pixels(disc.scale.points_px), disc.scale.length_mm) if disc.scale else None
    mm_per_px = bar.length_mm / math.dist(*bar.points_px) if bar else disc.mm_per_px
    bare = Overlay(kind="core", title=disc.id, mm_per_px=mm_per_px, scale=bar)

    def measure(core: Core) -> Seen[float]:
        overlay = replace(bare, outline=pixels(core.outline_px), area_px=core.area_px)
        if mm_per_px is None:
            return Seen(None, overlay, (finding("photo_unusable.no_scale"),))
        return Seen(core.area_px * mm_per_px**2, overlay)

    return shoot([name], inputs, bare, _CoreSearch(), measure, is_typed=disc.area_mm2 is not None)

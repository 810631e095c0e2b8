"""`kabelab crack`: trace the cracks in photos."""

import io
from pathlib import Path

from PIL import Image

from kabelab.disk.atomic_write import write
from kabelab.disk.lab_folder import CannotRun
from kabelab.inputs.photos.measure_file import TracedCracks, trace_cracks
from kabelab.inputs.photos.measure_pair import VALUES, Movement, measure_movement
from kabelab.output.words import Words
from kabelab_flows.commands.photo_lines import print_lines
from kabelab_schemas.findings import InputError


def crack(
    w: Words, photos: list[Path], as_json: bool, mm_per_px: float, mask_dir: Path | None, before: Path | None
) -> bool:
    """Print each photo's crack length, and save its mask if asked. Return whether every file could be read.

    With `before`, the cracks are those that moved since that photo, in its pixels. Each photo is a stage on the way
    to the next. One that cannot be compared gives the length of what shows, under a name of its own.
    """
    keys = list(VALUES) if before else ["total_length_mm", "spalled_area_mm2", "surface_share"]
    masks = [(mask_dir / f"{photo.stem}.png").resolve() for photo in photos] if mask_dir else []
    if len(set(masks)) < len(masks) or {photo.resolve() for photo in [*photos, before] if photo} & set(masks):
        raise CannotRun("masks_collide", path=mask_dir)

    last: Movement | None = None

    def by_appearance(photo: Path) -> dict[str, float]:
        try:
            return dict(appearance_length_mm=trace_cracks(photo, mm_per_px=mm_per_px).total_length_mm) if before else {}
        except InputError:
            return {}

    def measure(photo: Path) -> list[float]:
        nonlocal last
        traced: Movement | TracedCracks
        if before:
            traced = last = measure_movement(before, photo, mm_per_px=mm_per_px, by_way_of=last)
        else:
            traced = trace_cracks(photo, mm_per_px=mm_per_px)
        if mask_dir:
            Image.fromarray(traced.mask).convert("L").save(file := io.BytesIO(), "PNG", compress_level=1)
            write(mask_dir / f"{photo.stem}.png", file.getvalue())
        return [getattr(traced, key) for key in keys]

    return print_lines(w, photos, as_json, keys, measure, by_appearance)

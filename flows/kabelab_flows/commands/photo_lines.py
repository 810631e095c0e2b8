"""`kabelab crack` and `kabelab angle`: a line for each photo, and the reason where there is no number."""

import io
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from PIL import Image

from kabelab.disk.atomic_write import write
from kabelab.disk.lab_folder import CannotRun
from kabelab.inputs.photos.measure_file import measure_failure_angle, trace_cracks
from kabelab.output.words import Words
from kabelab_flows.runtime.terminal import say
from kabelab_schemas.findings import InputError


def _each(w: Words, photos: list[Path], as_json: bool, keys: list[str], measure: Callable[[Path], list[float]]) -> bool:
    """Returns whether every file could be read. A photo that shows nothing to measure is an answer too."""
    all_read = True
    for photo in photos:
        line: dict[str, Any] = dict(file=str(photo)) | dict.fromkeys(keys)
        try:
            line |= dict(zip(keys, measure(photo), strict=True))
        except InputError as error:
            line["reason"] = " ".join(found.message(w.language) for found in error.findings)
            all_read &= all(found.severity != "error" and found.case != "file" for found in error.findings)
        if as_json:
            print(json.dumps(line, ensure_ascii=False), flush=True)
        else:
            say(
                line.get("reason")
                or f"{photo}: " + ", ".join(f"{w.label(key)} {w.with_unit(key, line[key])}" for key in keys)
            )
    return all_read


def cracks(w: Words, photos: list[Path], as_json: bool, mm_per_px: float, mask_dir: Path | None) -> bool:
    masks = [(mask_dir / f"{photo.stem}.png").resolve() for photo in photos] if mask_dir else []
    if len(set(masks)) < len(masks) or {photo.resolve() for photo in photos} & set(masks):
        raise CannotRun("masks_collide", path=mask_dir)

    def measure(photo: Path) -> list[float]:
        traced = trace_cracks(photo, mm_per_px=mm_per_px)
        if mask_dir:
            Image.fromarray(traced.mask).convert("L").save(file := io.BytesIO(), "PNG", compress_level=1)
            write(mask_dir / f"{photo.stem}.png", file.getvalue())
        return [traced.total_length_mm, traced.spalled_area_mm2, traced.surface_share]

    return _each(w, photos, as_json, ["total_length_mm", "spalled_area_mm2", "surface_share"], measure)


def angles(w: Words, photos: list[Path], as_json: bool) -> bool:
    def measure(photo: Path) -> list[float]:
        plane = measure_failure_angle(photo)
        return [plane.angle_deg, plane.sd_deg]

    return _each(w, photos, as_json, ["failure_angle_deg", "photo_angle_sd_deg"], measure)

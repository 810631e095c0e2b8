"""A test's photos: what each measures, and what its page draws over it. A bad photo never fails its test."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import cv2
import numpy as np

from kabelab.kinds.reduced import Reduced
from kabelab.photo.core import find_core
from kabelab.photo.cylinder import find_cylinder
from kabelab.photo.image import Image, shrunk
from kabelab.photo.panel import to_panel
from kabelab.photo.plane import find_plane
from kabelab.photo.quality import SPECIMEN_PX, require_focus, require_light
from kabelab.photo.wall import measure_wall
from kabelab.read.photo import as_jpeg, read_photo
from kabelab.records.inputs import Inputs
from kabelab_schemas.findings import InputError, finding, refuse
from kabelab_schemas.sheets.fields import parse_drift
from kabelab_schemas.sheets.soil import Cylinder, Disc
from kabelab_schemas.sheets.wall import Photo, WallSheet
from kabelab_schemas.tables import Row

PREVIEW_PX = 1600
OVERLAY_POINTS = 20_000  # keeps a page small, however crazed the wall
NEAR_PEAK = 0.9  # of the peak load: a photo from then on can give h′
LONGEST_H_PRIME = 0.4  # of the height: twice the longest that Ochi saw
DISAGREE_DEG = 5


class _Shot:
    def __init__(self, name: str, inputs: Inputs, result: Reduced, **drawing: Any) -> None:
        self.name, self.inputs, self.result, self.drawing = name, inputs, result, drawing
        self.shown: str | None = None

    def open(self) -> Image:
        """The photo, which the page then shows whether or not it can be measured."""
        path, self.shown = self.inputs.locate(self.name)
        image, preview = read_photo(path), f"photo-{len(self.result.images) + 1}.jpg"
        self.result.images[preview] = as_jpeg(shrunk(image, PREVIEW_PX)[0])
        self.drawing |= dict(name=self.name, image=preview, size=image.shape[1::-1])
        self.result.drawings.setdefault("photos", []).append(self.drawing)
        require_light(image)
        return image


@contextmanager
def _measuring(name: str, inputs: Inputs, result: Reduced, typed: bool, /, **drawing: Any) -> Iterator[_Shot]:
    """Where the value is typed, the photo is only an illustration, and its faults only notes."""
    shot = _Shot(name, inputs, result, **drawing)
    try:
        yield shot
    except InputError as error:
        for found in error.findings:
            severity = "info" if typed and found.code == "photo_unusable" else found.severity
            result.findings.append(replace(found, file=found.file or shot.shown, severity=severity))


def cylinder_angle(specimen: Cylinder, inputs: Inputs, result: Reduced) -> Row:
    typed = specimen.failure_angle_deg is not None or bool(specimen.failure)
    with _measuring(specimen.photo or "", inputs, result, typed, kind="cylinder", title=specimen.id) as shot:
        require_focus(shrunk(image := shot.open(), SPECIMEN_PX)[0])
        cylinder = find_cylinder(image)
        shot.drawing["corners"] = cylinder.corners_px
        plane = find_plane(image, cylinder)
        shot.drawing |= dict(trace=plane.trace_px, angle=plane.angle_deg)
        if specimen.failure_angle_deg and abs(plane.angle_deg - specimen.failure_angle_deg) > DISAGREE_DEG:
            result.findings.append(
                finding("photo_note.angle", file=shot.shown, typed=specimen.failure_angle_deg, seen=plane.angle_deg)
            )
        return dict(photo_angle_deg=plane.angle_deg, photo_angle_sd_deg=plane.sd_deg)
    return {}


def core_area(disc: Disc, inputs: Inputs, result: Reduced) -> float | None:
    scale = disc.scale.length_mm / math.dist(*disc.scale.points_px) if disc.scale else disc.mm_per_px
    drawing = dict(kind="core", title=disc.id, mm_per_px=scale, scale=disc.scale and disc.scale.model_dump())
    with _measuring(disc.photo or "", inputs, result, disc.area_mm2 is not None, **drawing) as shot:
        require_focus(shrunk(image := shot.open(), SPECIMEN_PX)[0])
        core = find_core(image)
        shot.drawing |= dict(outline=core.outline_px, area_px=core.area_px)
        if scale is None:
            raise refuse("photo_unusable.no_scale")
        return core.area_px * scale**2
    return None


def _panel_size(photo: Photo, sheet: WallSheet) -> tuple[float, float] | None:
    sizes: set[Any] = set()
    for model in sheet.all_models:
        sizes |= {
            (getattr(each, "width_mm", None), getattr(each, "height_mm", None))
            for each in getattr(model, "panels", [model])
        }
    sizes = {size for size in sizes if all(size)}
    return photo.size_mm or (sizes.pop() if len(sizes) == 1 else None)


def _wall_photo(photo: Photo, sheet: WallSheet, inputs: Inputs, result: Reduced) -> Row:
    size, row = (
        _panel_size(photo, sheet),
        dict[str, Any](photo=photo.file, stage=photo.stage, face=photo.face, panel=photo.panel),
    )
    title = " · ".join(filter(None, [photo.stage, photo.panel, photo.face]))
    drawing = dict(kind="wall", title=title, size_mm=size, corners=photo.corners_px, typed=photo.h_prime_mm)
    with _measuring(photo.file, inputs, result, photo.h_prime_mm is not None, **drawing) as shot:
        image = shot.open()
        if size is None:
            raise refuse("photo_unusable.no_size")
        cracks = measure_wall(image, size, photo.corners_px)
        back = np.linalg.inv(to_panel(cracks.corners_px, *size))
        every = max(4, sum(map(len, cracks.lines_mm)) // OVERLAY_POINTS)
        lines = [
            cv2.perspectiveTransform(np.vstack([line[:-1:every], line[-1]])[None], back)[0] for line in cracks.lines_mm
        ]
        shot.drawing |= dict(
            corners=cracks.corners_px.round(1).tolist(), lines=[line.round(1).tolist() for line in lines]
        )
        shot.drawing |= dict(spans=cracks.h_prime_spans_mm, total=cracks.total_length_mm)
        row |= dict(total_length_mm=cracks.total_length_mm, h_prime_measured_mm=cracks.h_prime_mm)
        row |= dict(
            h_prime_mm=cracks.h_prime_mm,
            h_prime_source="photo",
            corners_source="typed" if photo.corners_px else "found",
        )
        if photo.h_prime_mm is None and cracks.h_prime_mm > LONGEST_H_PRIME * size[1]:
            result.findings.append(finding("implausible.h_prime", file=shot.shown, length=cracks.h_prime_mm))
    if photo.h_prime_mm is not None:
        row |= dict(h_prime_mm=photo.h_prime_mm, h_prime_source="typed")
    return row | (dict(h_prime_ratio=row["h_prime_mm"] / size[1]) if size and "h_prime_mm" in row else {})


def wall_photos(sheet: WallSheet, inputs: Inputs, result: Reduced) -> None:
    """The rows of `cracks`, and the h′ that feeds the estimate: the largest of the photos taken at the peak."""
    wall, at_peak = (result.rows.get("walls") or [{}])[0], []
    envelope = np.abs(
        [(p["drift_rad"], p["load_kn"]) for p in result.rows.get("envelopes", []) if p["side"] == wall["side"]]
    )
    for photo in sheet.photos:
        row = _wall_photo(photo, sheet, inputs, result)
        named = {"peak": wall.get("drift_at_p_max_rad"), "yield": wall.get("drift_y_rad"), None: None}
        row["drift_rad"] = drift = named[photo.stage] if photo.stage in named else abs(float(parse_drift(photo.stage)))
        near = (
            drift
            and len(envelope)
            and np.interp(drift, envelope[:, 0], envelope[:, 1], right=0) >= NEAR_PEAK * wall["p_peak_kn"]
        )
        if (photo.stage == "peak" or near) and "h_prime_mm" in row:
            at_peak.append((photo.stage == "peak", row["h_prime_source"] == "typed", row["h_prime_mm"]))
        result.rows.setdefault("cracks", []).append(row)
    result.detail["h_prime_mm"] = max(at_peak)[2] if at_peak else None
    if not result.detail["h_prime_mm"] and any(model.type == "mud_wall" for model in sheet.all_models):
        result.findings.append(finding("photo_note.no_h_prime"))

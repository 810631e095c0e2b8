"""Measuring one photo file, for notebooks and the command line. A photo that cannot be measured raises InputError."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from kabelab.arrays import Mask
from kabelab.photo.core import find_core
from kabelab.photo.cracks import find_cracks
from kabelab.photo.cylinder import find_cylinder
from kabelab.photo.image import Image, shrunk
from kabelab.photo.plane import Plane, find_plane
from kabelab.photo.quality import SPECIMEN_PX, require_focus, require_light
from kabelab.photo.wall import WallCracks, measure_wall
from kabelab.read.photo import read_photo
from kabelab_schemas.findings import naming

File = str | PathLike[str]
LONGEST_PX = 4100


@dataclass(frozen=True)
class TracedCracks:
    total_length_mm: float
    mask: Mask  # true on cracks, at the upright photo's size


@contextmanager
def _photo(path: File) -> Iterator[Image]:
    with naming(str(path)):
        image = read_photo(Path(path))
        require_light(image)
        yield image


def trace_cracks(path: File, *, mm_per_px: float = 1.0) -> TracedCracks:
    """The cracks in a whole photo, which is taken to be square on."""
    if not 0 < mm_per_px < np.inf:
        raise ValueError(f"mm_per_px must be above 0, not {mm_per_px}")
    with _photo(path) as image:
        small, scale = shrunk(image, LONGEST_PX)
        cracks = find_cracks(small)
        require_focus(small, close_up=True)
    mask = cv2.resize(cracks.mask.view(np.uint8), image.shape[1::-1], interpolation=cv2.INTER_NEAREST) > 0
    return TracedCracks(cracks.length_px * scale * mm_per_px, mask)


def measure_wall_photo(path: File, *, size_mm: tuple[float, float], corners_px: Any = None) -> WallCracks:
    """Total crack length and h′ of the panel whose clear width and height are `size_mm`."""
    with _photo(path) as image:
        return measure_wall(image, size_mm, corners_px)


def measure_failure_angle(path: File) -> Plane:
    """αf of a cylinder, against its own axis."""
    with _photo(path) as image:
        require_focus(shrunk(image, SPECIMEN_PX)[0])
        return find_plane(image, find_cylinder(image))


def measure_core_area(path: File, *, mm_per_px: float) -> float:
    """The area of a core's section, in mm²."""
    with _photo(path) as image:
        require_focus(shrunk(image, SPECIMEN_PX)[0])
        return find_core(image).area_px * mm_per_px**2

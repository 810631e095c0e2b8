"""Measuring one photo file, for notebooks and the command line.

A photo may be a JPEG, PNG, TIFF or HEIC. Pixels are counted from its top left corner, once it is turned upright.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from kabelab.arrays import Floats, Mask
from kabelab.figures.notebook import html_view, short_repr
from kabelab.inputs.photos.image_file import read_photo
from kabelab.methods.photo.cracks.centre_lines import as_mask, find_cracks, total_length
from kabelab.methods.photo.cracks.surface import OTHER, SPALLED, SURFACE, find_surface, outlines, searchable
from kabelab.methods.photo.image import Image, shrunk
from kabelab.methods.photo.overlay import Backdrop, as_series, backdrop_of, overlay
from kabelab.methods.photo.panel.wall_cracks import WallCracks, measure_wall
from kabelab.methods.photo.quality import SPECIMEN_PX, require_focus, require_light
from kabelab.methods.photo.specimens.core import find_core
from kabelab.methods.photo.specimens.cylinder import find_cylinder
from kabelab.methods.photo.specimens.failure_plane import FailurePlane, find_plane
from kabelab_schemas.findings import Language, naming, refuse
from kabelab_schemas.text.terms import label

if TYPE_CHECKING:
    from matplotlib.figure import Figure

File = str | PathLike[str]
MOST_PIXELS = 2.5e6  # a larger photo is shrunk, to bound the time
LEAST_SURFACE = 0.01  # of the photo


@dataclass(frozen=True, repr=False)
class TracedCracks:
    """The cracks in the surface that a photo shows.

    Attributes:
        total_length_mm: The length of all their centre lines [mm].
        mask: True on cracks, at the upright photo's size.
        lines_px: The x and y of each centre line [px].
        surface_share: The share of the photo that shows the surface, spalled or not, from 0 to 1.
        spalled_area_mm2: The area from which plaster has fallen [mm²].
    """

    total_length_mm: float
    mask: Mask
    lines_px: Sequence[Floats] = field(default=(), compare=False)
    _backdrop: Backdrop | None = field(default=None, compare=False)
    surface_share: float = 1.0
    spalled_area_mm2: float = 0.0
    _left_out_px: Sequence[Floats] = field(default=(), compare=False)

    def _values(self) -> dict[str, float]:
        values = dict(total_length_mm=self.total_length_mm)
        if self.surface_share < 1 or self.spalled_area_mm2:
            values |= dict(surface_share=self.surface_share, spalled_area_mm2=self.spalled_area_mm2)
        return values

    def __repr__(self) -> str:
        return short_repr("TracedCracks", self._values())

    def _repr_html_(self) -> str:
        return html_view(self._values())

    def plot(self, language: Language = "en") -> "Figure":
        """The cracks and the edge of the surface that was searched, drawn over the photo."""
        legend = f"{label('total_length_mm', language)} {self.total_length_mm:.0f} mm"
        series = [as_series(legend, self.lines_px)]
        if self._left_out_px:
            series.append(as_series(label("left_out_of_photo", language), self._left_out_px))
        return overlay(self._backdrop, series)


@contextmanager
def opened_photo(path: File) -> Iterator[Image]:
    """Read a photo that is bright enough to measure. A finding raised within names its file."""
    if not isinstance(path, str | PathLike):
        raise ValueError(f"path must be the name of a photo file, not a {type(path).__name__}")
    with naming(str(path)):
        image = read_photo(Path(path))
        require_light(image)
        yield image


def _finite(given: ArrayLike, shape: tuple[int, ...]) -> Floats | None:
    """The numbers given, or None unless they are finite and of that shape."""
    try:
        numbers = np.asarray(given, float)
    except (TypeError, ValueError):
        return None
    return numbers if numbers.shape == shape and np.isfinite(numbers).all() else None


def checked_scale(mm_per_px: float) -> float:
    """Return the scale, or raise ValueError unless it is a number above 0."""
    scale = _finite(mm_per_px, shape=())
    if scale is None or scale <= 0:
        raise ValueError(f"mm_per_px must be above 0, not {mm_per_px!r}")
    return float(scale)


def traced_surface(image: Image, mm_per_px: float) -> TracedCracks:
    """Trace the cracks that show in an image. Raises InputError if it is blurred, or shows no surface."""
    height, width = image.shape[:2]
    small, scale = shrunk(image, round(max(height, width) * np.sqrt(MOST_PIXELS / (height * width))))
    require_focus(small, close_up=True)
    shows = find_surface(small)
    if np.mean(shows != OTHER) < LEAST_SURFACE:
        raise refuse("photo_unusable.no_surface")
    lines_px = [(line + 0.5) * scale - 0.5 for line in find_cracks(small, searchable(shows, small.shape))]
    return TracedCracks(
        total_length_mm=total_length(lines_px) * mm_per_px,
        mask=as_mask(lines_px, image.shape),
        lines_px=lines_px,
        surface_share=float(np.mean(shows != OTHER)),
        spalled_area_mm2=float(np.mean(shows == SPALLED)) * height * width * mm_per_px**2,
        _backdrop=backdrop_of(image),
        _left_out_px=outlines(shows != SURFACE, (width, height)),
    )


def trace_cracks(path: File, *, mm_per_px: float = 1.0) -> TracedCracks:
    """The cracks in a photo, which is taken to be square on. Frames, rigs and whatever stands in front are left out.

    Args:
        path: The photo's file.
        mm_per_px: The length that one pixel spans on the surface [mm/px]. Left at 1, the length is in pixels.

    Returns:
        The total length [mm], the spalled area [mm²], and where the cracks are in the photo.

    Raises:
        ValueError: The scale is not a number above 0.
        InputError: The file is missing or is no photo, or the photo is dark or blurred, or it shows no surface.
    """
    mm_per_px = checked_scale(mm_per_px)
    with opened_photo(path) as image:
        return traced_surface(image, mm_per_px)


def measure_wall_photo(path: File, *, size_mm: tuple[float, float], corners_px: ArrayLike | None = None) -> WallCracks:
    """The total crack length and h′ of one plastered panel (after Ochi 2019, §4.4).

    Args:
        path: The photo's file. It must show the whole panel.
        size_mm: The panel's width and height, clear of its frame [mm].
        corners_px: The x and y of the panel's four corners [px], from the top left, clockwise. They are moved onto
            the panel's edge, where there is one close by. Default: found.

    Returns:
        Both lengths [mm], what is hidden or has spalled, the corners [px] and each crack's centre line [mm].

    Raises:
        ValueError: The size is not two numbers above 0, or the corners are not four pairs of numbers.
        InputError: The file is missing or is no photo; the photo is dark, blurred or too coarse; or it shows no
            one panel of those proportions, or less than half of it.
    """
    size = _finite(size_mm, shape=(2,))
    if size is None or size.min() <= 0:
        raise ValueError(f"size_mm must be a width and a height above 0, not {size_mm!r}")
    if corners_px is not None and _finite(corners_px, shape=(4, 2)) is None:
        raise ValueError(f"corners_px must be four pairs of x and y, not {corners_px!r}")
    with opened_photo(path) as image:
        cracks = measure_wall(image, (float(size[0]), float(size[1])), corners_px)
    return replace(cracks, _backdrop=backdrop_of(image))


def measure_failure_angle(path: File) -> FailurePlane:
    """αf, the angle between a crushed cylinder's failure plane and its cross-section (Ochi 2019, ch. 2).

    Args:
        path: The photo's file. It must show the whole cylinder, about upright.

    Returns:
        αf and its standard uncertainty [°], and the crack's fitted trace [px].

    Raises:
        InputError: The file is missing or is no photo; the photo is dark or blurred; or it shows no cylinder, or no
            one plane across it.
    """
    with opened_photo(path) as image:
        require_focus(shrunk(image, SPECIMEN_PX)[0])
        plane = find_plane(image, find_cylinder(image))
    return replace(plane, _backdrop=backdrop_of(image))


def measure_core_area(path: File, *, mm_per_px: float) -> float:
    """The area of an earth core's section, without the gypsum around it.

    Args:
        path: The photo's file, taken square on to the section.
        mm_per_px: The length that one pixel spans on the section [mm/px].

    Returns:
        The area [mm²].

    Raises:
        ValueError: The scale is not a number above 0.
        InputError: The file is missing or is no photo, the photo is dark or blurred, or it shows no core.
    """
    mm_per_px = checked_scale(mm_per_px)
    with opened_photo(path) as image:
        require_focus(shrunk(image, SPECIMEN_PX)[0])
        return find_core(image).area_px * mm_per_px**2

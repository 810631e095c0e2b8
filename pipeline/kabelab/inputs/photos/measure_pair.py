"""Measuring the movement between two photo files, for notebooks and the command line."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import cv2
import numpy as np
from numpy.typing import NDArray

from kabelab.arrays import Floats, Mask
from kabelab.figures.notebook import html_view, short_repr
from kabelab.inputs.photos.measure_file import File, TracedCracks, checked_scale, opened_photo, traced_surface
from kabelab.methods.photo.cracks.centre_lines import as_mask, total_length
from kabelab.methods.photo.cracks.surface import SURFACE, find_surface
from kabelab.methods.photo.image import Image, shrunk
from kabelab.methods.photo.movement.alignment import zoom_of
from kabelab.methods.photo.movement.field import Field
from kabelab.methods.photo.movement.jumps import Jumps, find_jumps
from kabelab.methods.photo.movement.lines import Crack, largest_jumps, without_old
from kabelab.methods.photo.movement.outlines import PhotoPair
from kabelab.methods.photo.movement.steps import Stage, View, follow
from kabelab.methods.photo.movement.texture import cannot_see
from kabelab.methods.photo.movement.tracking import LEAST_KNOWN, middle_of
from kabelab.methods.photo.overlay import as_series, backdrop_of, overlay
from kabelab_schemas.findings import InputError, Language, refuse
from kabelab_schemas.text.terms import label

if TYPE_CHECKING:
    from matplotlib.figure import Figure

VALUES = ("total_length_mm", "max_opening_mm", "max_slip_mm", "smallest_jump_mm", "spalled_area_mm2", "followed_share")
SAME_CRACK_CELLS = 3  # two photos place one crack within this
GLANCE_PX = 1200  # enough to tell plaster from a rig
SHOWN_QUANTILE = 0.98  # of the movements: the end of a figure's colours


def _as_it_looks(image: Image) -> TracedCracks | None:
    try:
        return traced_surface(image, mm_per_px=1)
    except InputError:
        return None  # it shows no surface that the network knows, which does not keep it from moving


@dataclass(frozen=True, repr=False, eq=False)
class Movement:
    """How a surface moved between two photos, and the cracks that this shows. Each value is worked out when first read.

    Places are in the first photo's pixels.

    Attributes:
        u_mm: The rightward movement at each pixel [mm]. NaN where it is unknown.
        v_mm: The same, downward [mm].
        followed_share: The share of the photo whose movement is known, from 0 to 1.
        cracks: The jumps in the movement. Each has its `line` [px], and its `opening` and `slip` at each point [mm].
        lines_px: The x and y of those cracks, and of new ones that show where the movement is unknown [px].
        mask: True on those lines.
        total_length_mm: Their length [mm].
        max_opening_mm: The largest opening [mm].
        max_slip_mm: The largest slip [mm].
        smallest_jump_mm: The smallest jump that would have been found, on nine tenths of what was followed [mm].
        spalled_area_mm2: The area from which plaster has fallen in the later photo [mm²].
    """

    _before: Image
    _later: Image
    _field: Field
    _mm_per_px: float
    _tripod: bool

    def _from(self, before: Image) -> Stage:
        if not np.array_equal(before, self._before):
            raise ValueError("by_way_of must be a movement from the same photo as before")
        return Stage(View(_grey(self._later)), self._field)

    def _at_pixels(self, axis: int) -> NDArray[np.float32]:
        field = self._field
        moved_px = field.targets_px - field.centres_px if self._tripod else field.shift_px
        cells = np.where(field.known, moved_px[..., axis] * np.float32(self._mm_per_px), np.float32(np.nan))
        height, width = self._before.shape[:2]
        larger = cv2.resize(np.pad(cells, (0, 1), "edge"), None, fx=field.cell_px, fy=field.cell_px)
        return np.asarray(larger[:height, :width], np.float32)

    @cached_property
    def u_mm(self) -> NDArray[np.float32]:
        return self._at_pixels(0)

    @cached_property
    def v_mm(self) -> NDArray[np.float32]:
        return self._at_pixels(1)

    @property
    def followed_share(self) -> float:
        return float(self._field.known.mean())

    @cached_property
    def _shown(self) -> TracedCracks | None:
        return _as_it_looks(self._later)

    @cached_property
    def _jumps(self) -> Jumps:
        new = [line for line in self._shown.lines_px if self._pair.is_new(line)] if self._shown else []
        return find_jumps(self._field, self._field.known, new)

    @property
    def _pair(self) -> PhotoPair:
        return PhotoPair(self._before, self._later, self._field)

    @cached_property
    def cracks(self) -> Sequence[Crack]:
        own = self._pair.cracks_among(self._jumps.cracks)
        return [crack.converted(np.asarray, self._mm_per_px) for crack in own]

    @cached_property
    def lines_px(self) -> Sequence[Floats]:
        unfollowed = [part for line in self._jumps.unfollowed for part in self._pair.within_one_material(line)]
        old = _as_it_looks(self._before) if unfollowed else None
        new = without_old(unfollowed, old.lines_px, SAME_CRACK_CELLS * self._field.cell_px) if old else []
        return [crack.line for crack in self.cracks] + new

    @property
    def mask(self) -> Mask:
        return as_mask(list(self.lines_px), self._before.shape)

    @property
    def total_length_mm(self) -> float:
        return total_length(list(self.lines_px)) * self._mm_per_px

    @property
    def max_opening_mm(self) -> float:
        return largest_jumps(self.cracks)[0]

    @property
    def max_slip_mm(self) -> float:
        return largest_jumps(self.cracks)[1]

    @property
    def smallest_jump_mm(self) -> float:
        return self._jumps.smallest_px * self._mm_per_px

    @property
    def spalled_area_mm2(self) -> float:
        later_mm_per_px = self._mm_per_px / zoom_of(self._field.homography, self._before.shape)
        return self._shown.spalled_area_mm2 * later_mm_per_px**2 if self._shown else 0.0

    def _values(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in VALUES}

    def __repr__(self) -> str:
        return short_repr("Movement", self._values())

    def _repr_html_(self) -> str:
        return html_view(self._values())

    def plot(self, language: Language = "en") -> "Figure":
        """The size of the movement and the cracks, drawn over the first photo."""
        legend = f"{label('total_length_mm', language)} {self.total_length_mm:.0f} mm"
        backdrop = backdrop_of(self._before)
        drawn = overlay(backdrop, [as_series(legend, self.lines_px)])
        step = max(backdrop.width_px // backdrop.pixels.shape[1], 1)
        size_mm = np.hypot(self.u_mm[::step, ::step], self.v_mm[::step, ::step])
        axes = drawn.axes[0]
        most_mm = np.nanquantile(size_mm, SHOWN_QUANTILE)
        colours = axes.imshow(size_mm, "YlOrRd", extent=axes.images[0].get_extent(), alpha=0.7, vmin=0, vmax=most_mm)
        drawn.colorbar(colours, label=f"{label('movement_mm', language)} [mm]")
        return drawn


def _grey(image: Image) -> Image:
    return np.asarray(cv2.cvtColor(image, cv2.COLOR_RGB2GRAY), np.uint8)


def _middle(grid: NDArray[Any]) -> NDArray[Any]:
    """Return the middle fifth of a photo or a field, both ways."""
    return grid[middle_of(grid.shape)]


def _require_specimen(before: Image, later: Image, field: Field) -> None:
    """Raise InputError if both photos show a surface in their middle, but only the hall around it was followed."""
    is_too_plain = _middle(field.plain & ~field.known).mean() > 0.5
    if _middle(field.known).mean() >= LEAST_KNOWN and not is_too_plain:
        return
    if all(np.mean(_middle(find_surface(shrunk(image, GLANCE_PX)[0])) == SURFACE) > 0.5 for image in (before, later)):
        raise cannot_see(_middle(_grey(before)), _middle(_grey(later)), refuse("photo_unusable.no_match"))


def measure_movement(
    before: File, later: File, *, mm_per_px: float = 1.0, tripod: bool = False, by_way_of: Movement | None = None
) -> Movement:
    """How a flat surface moved between two photos, and the cracks that opened or slid. It needs no markers.

    Args:
        before: The file of a photo from before the load, taken square on, with the specimen in its middle.
        later: The file of a later photo of the same surface.
        mm_per_px: The length that one pixel of `before` spans on the surface [mm/px]. Left at 1, lengths are in pixels.
        tripod: Whether the camera stood still. If not, its motion is taken out of `u_mm` and `v_mm`, and so is whatever
            the surface did as a whole. The cracks are the same either way.
        by_way_of: The movement from `before` to an earlier stage. It is carried on where `later` has changed too much.

    Returns:
        The movement at each pixel of `before` [mm], and each crack with its opening and slip [mm].

    Raises:
        ValueError: The scale is not a number above 0, or `by_way_of` starts from another photo.
        InputError: A file is missing or is no photo; a photo is dark or blurred; the surface is too plain to follow; or
            the photos show different surfaces.
    """
    mm_per_px = checked_scale(mm_per_px)
    with opened_photo(before) as first:
        earlier = by_way_of._from(first) if by_way_of else None  # noqa: SLF001
    with opened_photo(later) as second:
        field = follow(View(_grey(first)), _grey(second), earlier)
        _require_specimen(first, second, field)
    return Movement(first, second, field, mm_per_px, tripod)

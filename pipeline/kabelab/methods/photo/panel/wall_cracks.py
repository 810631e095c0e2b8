"""Measures a wall's cracks in a photo, in millimetres."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import cv2
import numpy as np
from numpy.typing import ArrayLike

from kabelab.arrays import Floats
from kabelab.figures.notebook import html_view, short_repr
from kabelab.methods.photo.cracks.centre_lines import near_edge, total_length, traced
from kabelab.methods.photo.cracks.crack_network import crack_logits
from kabelab.methods.photo.cracks.fading import faint_trails
from kabelab.methods.photo.cracks.ruled_lines import without_ruling
from kabelab.methods.photo.cracks.straight_lines import straight_lines
from kabelab.methods.photo.cracks.surface import only_surface, searchable
from kabelab.methods.photo.image import Image, shrunk
from kabelab.methods.photo.overlay import Backdrop, as_series, overlay
from kabelab.methods.photo.panel.corners import mm_per_px, panel_corners
from kabelab.methods.photo.panel.cover import PanelCover, cover_of
from kabelab.methods.photo.panel.frame_edges import to_panel
from kabelab.methods.photo.panel.racking import MOST_DRIFT_RAD, PanelPlane, seen_shape
from kabelab.methods.photo.panel.shear_crack import CrackSpan, ShearCrack, shear_crack
from kabelab.methods.photo.quality import require_light, require_panel_focus
from kabelab_schemas.findings import Language, refuse
from kabelab_schemas.text.terms import label

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FINEST_MM = 0.8  # a pixel: finer shows more straw than crack
COARSEST_MM = 2.6  # a pixel: coarser shows neither
MOST_PIXELS = 12e6  # of the upright panel, to bound time and memory
MOST_SKIPPED = 1.4  # of the photo's pixels to one of the panel's: beyond it, sampling would skip thin cracks
MOST_STRETCH = 1.3  # an outline this far from the typed proportions is not that panel, however askew the camera
GAP_MM = 12  # the plaster shrinks from the frame by less than this
FRAME_MM = 100  # about a column's width
LEAST_PANEL_GAPS = 4  # a panel must be this many gaps across,
LEAST_PANEL_PX = 16  # and this much more, or little is left inside its rim
MOST_HIDDEN = 0.5  # of the panel: the cracks in the rest say too little about it
FACE_PX = 1300  # of the copy by which stages are registered: straw still shows in it


@dataclass(frozen=True, repr=False)
class WallCracks:
    """The cracks of one panel. Millimetres are on the wall as it stood, from the top left corner, with y downward.

    Attributes:
        total_length_mm: The length of all their centre lines, in the plaster that is in view [mm].
        h_prime_mm: h′, the height of the shear crack beside a column [mm]. None where too much of the strip beside
            a column is hidden or has spalled.
        corners_px: The panel's corners in the photo [px], from the top left, clockwise.
        lines_mm: The x and y of each centre line [mm].
        h_prime_spans_mm: The pieces that make up h′: the distance from the left column, and that of both ends down
            the column [mm].
        size_mm: The panel's width and height [mm].
        h_prime_is_lower_bound: Whether a crack in what is hidden or has spalled could make h′ larger, or a faint
            straight line that may be one.
        hidden_share: The share of the panel that something else covers, from 0 to 1.
        spalled_area_mm2: The area from which plaster has fallen, as far as it is in view [mm²].
    """

    total_length_mm: float
    h_prime_mm: float | None
    corners_px: Floats
    lines_mm: list[Floats]
    h_prime_spans_mm: list[CrackSpan]
    size_mm: tuple[float, float] | None = None
    _backdrop: Backdrop | None = field(default=None, compare=False)
    h_prime_is_lower_bound: bool = False
    hidden_share: float = 0.0
    spalled_area_mm2: float = 0.0
    _in_photo: "LinesInPhoto | None" = field(default=None, compare=False)

    def _values(self) -> dict[str, float]:
        values = dict(total_length_mm=self.total_length_mm)
        if self.h_prime_mm is not None:
            values["h_prime_at_least_mm" if self.h_prime_is_lower_bound else "h_prime_mm"] = self.h_prime_mm
        if self.hidden_share or self.spalled_area_mm2:
            values |= dict(hidden_share=self.hidden_share, spalled_area_mm2=self.spalled_area_mm2)
        return values

    def __repr__(self) -> str:
        return short_repr("WallCracks", self._values())

    def _repr_html_(self) -> str:
        return html_view(self._values())

    def plot(self, language: Language = "en") -> "Figure":
        """Draw the panel's outline, its cracks, h′, and what is hidden or has spalled, over the photo."""
        drawn = self._in_photo
        if drawn is None:
            raise ValueError("only cracks that measure_wall_photo returned can be placed in their photo")
        total = f"{label('total_length_mm', language)} {self.total_length_mm:.0f} mm"
        series = [as_series(total, drawn.cracks)]
        if self.h_prime_mm is not None:
            sign = "≥ " if self.h_prime_is_lower_bound else ""
            series.append(as_series(f"h′ {sign}{self.h_prime_mm:.0f} mm", drawn.h_prime))
        series.append(as_series("", [np.vstack([self.corners_px, self.corners_px[0]])]))
        for name, outlines in (("hidden_share", drawn.hidden), ("spalled_area_mm2", drawn.spalled)):
            if outlines:
                series.append(as_series(label(name, language), outlines))
        return overlay(self._backdrop, series)


@dataclass(frozen=True)
class LinesInPhoto:
    """A panel's cracks and outlines in the photo's pixels, for drawing over it."""

    cracks: list[Floats]
    h_prime: list[Floats]
    hidden: list[Floats]
    spalled: list[Floats]


@dataclass(frozen=True)
class TracedPanel:
    """All that was seen of a panel. A person's corrections and the map of its stages start from this."""

    plane: PanelPlane
    lines_mm: list[Floats]  # true millimetres
    total_length_mm: float  # a crack that a person has drawn over counts once
    cover: PanelCover
    face: Image  # a small grey copy of the upright panel
    straight_mm: list[Floats] = field(default_factory=list)  # lines that may be cracks or marks; true millimetres

    @property
    def upright_lines_mm(self) -> list[Floats]:
        """The cracks as they would lie if the frame stood square."""
        return [self.plane.upright(line) for line in self.lines_mm]

    def lines_in_photo(self, spans: list[CrackSpan]) -> LinesInPhoto:
        """Convert the cracks, these spans of h′ and the outlines to the photo's pixels."""

        def placed(upright_mm: list[Floats]) -> list[Floats]:
            return [self.plane.in_photo(self.plane.racked(line)) for line in upright_mm]

        return LinesInPhoto(
            cracks=[self.plane.in_photo(line) for line in self.lines_mm],
            h_prime=placed([np.array([(x, top), (x, bottom)]) for x, top, bottom in spans]),
            hidden=placed(self.cover.hidden_mm),
            spalled=placed(self.cover.spalled_mm),
        )

    def shear(self) -> ShearCrack:
        """Measure h′."""
        straight_mm = [self.plane.upright(line) for line in self.straight_mm]
        return shear_crack(self.upright_lines_mm, self.plane.size_mm, self.cover, straight_mm)

    def measured(self) -> WallCracks:
        """Return the panel's measurements, with h′."""
        shear = self.shear()
        return WallCracks(
            total_length_mm=self.total_length_mm,
            h_prime_mm=shear.h_prime_mm,
            corners_px=self.plane.corners_px,
            lines_mm=self.lines_mm,
            h_prime_spans_mm=shear.spans,
            size_mm=self.plane.size_mm,
            h_prime_is_lower_bound=shear.is_lower_bound,
            hidden_share=self.cover.hidden_share,
            spalled_area_mm2=self.cover.spalled_area_mm2,
        )


def _upright(image: Image, corners: Floats, size_px: tuple[int, int], margin_px: int, shrink: float) -> Image:
    """The panel as a rectangle, with a margin. `shrink` is how many of the photo's pixels one of its own spans."""
    if shrink > MOST_SKIPPED:
        smaller = cv2.resize(image, None, fx=1 / shrink, fy=1 / shrink, interpolation=cv2.INTER_AREA)
        image = np.asarray(smaller, np.uint8)
        corners = (corners + 0.5) / shrink - 0.5
    into_margin = np.array([(1, 0, margin_px), (0, 1, margin_px), (0, 0, 1)])
    size = size_px[0] + 2 * margin_px, size_px[1] + 2 * margin_px
    framed = cv2.warpPerspective(
        image, into_margin @ to_panel(corners, *size_px), size, borderMode=cv2.BORDER_REPLICATE
    )
    return np.asarray(framed, np.uint8)


def _plane(
    image: Image, size_mm: tuple[float, float], corners_px: ArrayLike | None, most_drift_rad: float
) -> PanelPlane:
    corners = panel_corners(image, size_mm, corners_px)
    shape = seen_shape(corners, size_mm, image.shape)
    if not 1 / MOST_STRETCH < shape.stretch < MOST_STRETCH:
        raise refuse("photo_unusable.proportions", width=size_mm[0], height=size_mm[1])
    return PanelPlane(corners, size_mm, float(np.clip(shape.drift_rad, -most_drift_rad, most_drift_rad)))


def _pixel_mm(plane: PanelPlane) -> float:
    """Return the size of a pixel of the upright panel."""
    width_mm, height_mm = plane.size_mm
    return float(
        max(mm_per_px(plane.corners_px, plane.size_mm), FINEST_MM, np.sqrt(width_mm * height_mm / MOST_PIXELS))
    )


def upright_size_px(plane: PanelPlane) -> tuple[int, int]:
    """Return the width and height at which a panel is measured."""
    return round(plane.size_mm[0] / _pixel_mm(plane)), round(plane.size_mm[1] / _pixel_mm(plane))


def upright_grey(image: Image, plane: PanelPlane) -> Image:
    """Return the panel alone, as a grey rectangle of `upright_size_px`."""
    grey = np.asarray(cv2.cvtColor(image, cv2.COLOR_RGB2GRAY), np.uint8)
    shrink = _pixel_mm(plane) / mm_per_px(plane.corners_px, plane.size_mm)
    return _upright(grey, plane.corners_px, upright_size_px(plane), 0, shrink)


def trace_panel(
    image: Image,
    size_mm: tuple[float, float],
    corners_px: ArrayLike | None = None,
    most_drift_rad: float = MOST_DRIFT_RAD,
) -> TracedPanel:
    """Find the panel in a photo, straighten it, and trace its cracks. Raises InputError if the photo is unusable."""
    require_light(image)
    plane = _plane(image, size_mm, corners_px, most_drift_rad)
    photo_mm = mm_per_px(plane.corners_px, size_mm)
    if photo_mm > COARSEST_MM:
        raise refuse("photo_unusable.coarse", mm=photo_mm)
    pixel_mm = _pixel_mm(plane)
    width, height, gap, margin = (round(mm / pixel_mm) for mm in (*size_mm, GAP_MM, FRAME_MM))
    if min(width, height) < LEAST_PANEL_GAPS * gap + LEAST_PANEL_PX:
        raise refuse("photo_unusable.no_panel")
    framed = _upright(image, plane.corners_px, (width, height), margin, shrink=pixel_mm / photo_mm)
    require_panel_focus(framed, margin, gap)
    cover = cover_of(framed, margin, size_mm)
    if cover.hidden_share > MOST_HIDDEN:
        raise refuse("photo_unusable.hidden", percent=100 * cover.hidden_share)
    panel = framed[margin:-margin, margin:-margin]
    inside_gap = slice(gap, -gap), slice(gap, -gap)
    surface = searchable(cover.shows, panel.shape)[inside_gap]
    clean, ruled = without_ruling(panel[inside_gap], surface)

    def in_mm(lines_px: list[Floats]) -> list[Floats]:
        return [plane.racked((line + gap) * size_mm / (width, height)) for line in lines_px]

    no_crack = ruled | near_edge(surface)
    logits = crack_logits(only_surface(clean, surface), surface)
    sure = traced(logits, no_crack)
    fading, doubtful = faint_trails(sure, logits, clean[..., 1], no_crack)
    lines_mm = in_mm(sure + fading)
    straight_mm = in_mm(straight_lines(clean, ~no_crack) + doubtful)
    face, _ = shrunk(np.ascontiguousarray(panel[..., 1]), FACE_PX)
    return TracedPanel(plane, lines_mm, total_length(lines_mm), cover, face, straight_mm)


def measure_wall(image: Image, size_mm: tuple[float, float], corners_px: ArrayLike | None = None) -> WallCracks:
    """Trace a panel and measure its cracks, keeping their places in the photo for `plot`."""
    panel = trace_panel(image, size_mm, corners_px)
    cracks = panel.measured()
    return replace(cracks, _in_photo=panel.lines_in_photo(cracks.h_prime_spans_mm))

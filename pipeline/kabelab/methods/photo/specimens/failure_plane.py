"""Fits the failure plane to the crack on a cylinder's near face.

In radii from the axis, a plane's trace is y = y0 + a x + b √(1 − x²), with a = tan α cos ψ and b = tan α sin ψ.
That is linear in (y0, a, b), so a vote over a grid finds the trace and least squares sharpens it.
"""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from kabelab.figures.notebook import html_view, short_repr
from kabelab.methods.photo.image import Image, shrunk
from kabelab.methods.photo.overlay import Backdrop, as_series, overlay
from kabelab.methods.photo.specimens.cylinder import CylinderOutline, extent, rectified
from kabelab_schemas.findings import Language, refuse
from kabelab_schemas.text.terms import label

if TYPE_CHECKING:
    from matplotlib.figure import Figure

RADIUS_PX = 160  # of the rectified face: a hairline crack still shows
POOL = 4  # the vote's cells, in pixels: about a crack's roughness
REACH = 0.95  # of the radius; beyond it the face is too foreshortened to read
WIDEST_PX = 21  # a dark band wider than this is a stain or a shadow
MIN_ANGLE_DEG = 20  # flatter is a joint between compacted layers
MAX_ANGLE_DEG = 75  # steeper is a split
MAX_PSI_DEG = 65  # seen more nearly face-on, the trace is an arch that a tilted camera would mimic
NOISE_SDS = 3.0  # a crack is darker than the grain by this much
MIN_DEPTH = 0.06  # and by this share of the brightness, however smooth the soil
BANDS_PX = (12, 9, 7, 7)  # how far from the trace to look for the crack, round by round
SAMPLES = 160
MIN_COVER = 0.7  # of the trace must be crack
MIN_COVER_PART = 0.4  # and of each quarter, or the ellipse is extrapolated
MIN_CLEAR = 0.4  # the cover must beat that of the same trace shifted up or down by this much
MAX_JUMP_PX = 2  # sideways, between neighbouring points of one crack
MIN_UNBROKEN = 0.45  # of the trace must run on without such a jump
SAME_ANGLE_DEG = 2  # two planes that differ by less give the same answer
MAX_SCATTER = 0.03  # of the radius, across the trace: a rougher crack is no one plane
MAX_SD_DEG = 2.5  # beyond this φ, which doubles it, says nothing
AXIS_SD_DEG = 0.15  # from the fit of the sides
RADIUS_SD = 0.01  # of the radius: soft edges and perspective
PITCH_SD_DEG = 2.0  # a camera levelled by eye; its pitch bows the trace just as ψ does
TRACE_POINTS = 40
SD_PER_MAD = 1.4826  # of normal noise
CRACK_CORE = 0.6  # of a crack's darkness: its centre is that of the part which is darker than this
MAX_LIKENESS = 0.95  # between neighbouring points: at 1 the uncertainty would be infinite
SHIFTS = (-0.6, -0.3, 0.3, 0.6)  # in radii: traces this far up and down show what the bare face gives


@dataclass(frozen=True, repr=False)
class FailurePlane:
    """The plane on which a cylinder failed.

    Attributes:
        angle_deg: αf, from the cylinder's cross-section [°].
        sd_deg: Its standard uncertainty [°].
        psi_deg: How far the camera is from seeing the plane edge-on [°]; positive when the trace arches upward.
        trace_px: The x and y of the fitted trace in the photo [px], from left to right.
    """

    angle_deg: float
    sd_deg: float
    psi_deg: float
    trace_px: list[list[float]]
    _backdrop: Backdrop | None = field(default=None, compare=False)

    def __repr__(self) -> str:
        return short_repr("FailurePlane", dict(angle_deg=self.angle_deg, sd_deg=self.sd_deg))

    def _repr_html_(self) -> str:
        return html_view(dict(angle_deg=self.angle_deg, sd_deg=self.sd_deg), title=label("failure_angle_deg"))

    def plot(self, language: Language = "en") -> "Figure":
        """Draw the fitted trace over the photo."""
        legend = f"{label('failure_angle_deg', language)} {self.angle_deg:.1f} ± {self.sd_deg:.1f}°"
        return overlay(self._backdrop, [as_series(legend, [np.array(self.trace_px)])])


@dataclass(frozen=True)
class _Trace:
    """A plane that a line on the face follows for much of its way."""

    terms: NDArray
    sd_deg: float
    contrast: float  # of the line, where 1 is just a crack
    is_whole: bool  # enough of it shows, smoothly enough, to give its angle

    @property
    def angle_deg(self) -> float:
        return float(np.degrees(np.arctan(np.hypot(self.terms[1], self.terms[2]))))

    @property
    def psi_deg(self) -> float:
        return float(np.degrees(np.arctan2(-self.terms[2], abs(self.terms[1]))))

    def is_beside(self, other: "_Trace") -> bool:
        """Whether two traces run side by side, as a crack's lit lip and its shadow do."""
        x = np.linspace(-REACH, REACH, TRACE_POINTS)
        apart = np.abs(_basis(x) @ (self.terms - other.terms)) / np.hypot(1, _slope(x, self.terms))
        return bool(np.median(apart) * RADIUS_PX < WIDEST_PX / 2)


def _trace_from(terms: NDArray, contrast: NDArray) -> _Trace | None:
    for band in BANDS_PX:
        x, y, peak = _follow(contrast, terms, band)
        seen = peak > 1
        if seen.mean() < MIN_COVER_PART:
            return None
        terms, covariance, scatter = _fit(x[seen], y[seen], terms)
    x, y, peak = _follow(contrast, terms, BANDS_PX[-1])
    seen = peak > 1
    # A chain of pits, straw or splits is near the trace only by chance, and jumps from one side of it to the other.
    aside_px = (y - _basis(x) @ terms) / np.hypot(1, _slope(x, terms)) * RADIUS_PX
    unbroken = seen[1:] & seen[:-1] & (np.abs(np.diff(aside_px)) < MAX_JUMP_PX)
    beside = [np.mean(_follow(contrast, terms + np.array([shift, 0, 0]), BANDS_PX[-1])[2] > 1) for shift in SHIFTS]
    if unbroken.mean() < MIN_UNBROKEN or seen.mean() - np.median(beside) < MIN_CLEAR or scatter > MAX_SCATTER:
        return None
    sd_deg = _uncertainty(terms, covariance)
    runs_across = seen.mean() >= MIN_COVER and seen.reshape(4, -1).mean(axis=1).min() >= MIN_COVER_PART
    trace = _Trace(terms, sd_deg, float(np.median(peak)), bool(runs_across and sd_deg <= MAX_SD_DEG))
    is_plausible = MIN_ANGLE_DEG <= trace.angle_deg <= MAX_ANGLE_DEG and abs(trace.psi_deg) <= MAX_PSI_DEG
    return trace if is_plausible else None


def _without(contrast: NDArray, terms: NDArray) -> NDArray:
    x = np.linspace(-1, 1, SAMPLES)
    points = (np.c_[x + 1, _basis(x) @ terms] * RADIUS_PX).round().astype(np.int32)
    return cv2.polylines(contrast.copy(), [points], False, 0, 2 * BANDS_PX[-1])


def _traces(contrast: NDArray) -> list[_Trace]:
    """Return the clearest trace, and the clearest once that is rubbed out."""
    voted = _vote(contrast)
    first = _trace_from(voted, contrast)
    if first is None:
        return []
    rest = _without(contrast, first.terms)
    second = _trace_from(_vote(rest), rest)
    return [first, second] if second else [first]


def _the_plane(traces: list[_Trace]) -> _Trace:
    """Return the clearest whole trace. Raises InputError if there is none, or another lies at a different angle.

    Two planes at one angle are a conjugate pair. At different angles, only a person can tell which one slid.
    """
    distinct: list[_Trace] = []
    for trace in sorted(traces, key=lambda trace: (not trace.is_whole, -trace.contrast)):
        if not any(trace.is_beside(clearer) for clearer in distinct):
            distinct.append(trace)
    if not (distinct and distinct[0].is_whole):
        raise refuse("photo_unusable.no_plane")
    clearest, *others = distinct
    for other in others:
        if abs(other.angle_deg - clearest.angle_deg) > SAME_ANGLE_DEG:
            raise refuse("photo_unusable.planes", first=clearest.angle_deg, second=other.angle_deg)
    return clearest


def find_plane(image: Image, cylinder: CylinderOutline) -> FailurePlane:
    """The plane whose trace runs right across the face: dark where it gapes, or pale where the soil is crushed."""
    face, back = _face(image, np.array(cylinder.corners_px))
    depth = 1 - (face + np.float32(1)) / (cv2.medianBlur(face, 2 * WIDEST_PX + 1) + np.float32(1))
    depth = cv2.GaussianBlur(depth, (0, 0), 0.9)
    darkness = _over_grain(depth.max(axis=2))  # the darkest channel shows a pen of any colour
    paleness = _over_grain(-depth.mean(axis=2))
    plane = _the_plane(_traces(darkness) + _traces(paleness))
    x = np.linspace(-REACH, REACH, TRACE_POINTS)
    points = np.c_[x + 1, _basis(x) @ plane.terms] * RADIUS_PX - 0.5
    trace_px = cv2.perspectiveTransform(points[None], back)[0].tolist()
    return FailurePlane(plane.angle_deg, plane.sd_deg, plane.psi_deg, trace_px)


def _basis(x: NDArray) -> NDArray:
    return np.c_[np.ones_like(x), x, np.sqrt(1 - x**2)]


def _slope(x: NDArray, terms: NDArray) -> NDArray:
    return terms[1] - terms[2] * x / np.sqrt(1 - x**2)


def _face(image: Image, corners: NDArray) -> tuple[NDArray, NDArray]:
    """Return the upright face, and the homography back to the image."""
    width, height = extent(corners)
    small, scale = shrunk(image, round(max(image.shape[:2]) * 2 * RADIUS_PX / width))
    face, back = rectified(small, (corners + 0.5) / scale - 0.5, 2 * RADIUS_PX, round(2 * RADIUS_PX * height / width))
    enlarge = np.array([[scale, 0, (scale - 1) / 2], [0, scale, (scale - 1) / 2], [0, 0, 1]])
    return face, enlarge @ back


def _over_grain(depth: NDArray) -> NDArray:
    """Scale a contrast so that 1 is just enough for a crack."""
    depth = depth - np.median(depth)
    noise = SD_PER_MAD * float(np.median(np.abs(depth)))
    return depth / max(NOISE_SDS * noise, MIN_DEPTH)


def _vote(contrast: NDArray) -> NDArray:
    """Return the (y0, a, b) whose trace meets a crack in most columns."""
    cells = ndimage.maximum_filter(np.clip(contrast - 0.5, 0, 1), (2 * POOL, 3))[POOL // 2 :: POOL]
    columns = np.linspace((1 - REACH) * RADIUS_PX, (1 + REACH) * RADIUS_PX - 1, 48).round().astype(int)
    x = (columns + 0.5) / RADIUS_PX - 1
    per_radius = RADIUS_PX / POOL
    rows = len(cells)
    steepest = np.tan(np.radians(MAX_ANGLE_DEG))
    a, b = np.meshgrid(np.arange(-steepest, steepest, 0.04), np.arange(-steepest, steepest, 0.08))
    keep = (np.hypot(a, b) <= steepest) & (np.abs(b) <= np.abs(a) * np.tan(np.radians(MAX_PSI_DEG)))
    keep &= np.hypot(a, b) >= np.tan(np.radians(MIN_ANGLE_DEG))
    a, b = a[keep], b[keep]
    votes = np.zeros((len(a), rows), np.uint16)
    for column, (_, across, bow) in zip(columns, _basis(x), strict=True):
        padded = np.pad(cells[:, column] * 255, rows).astype(np.uint16)
        shifted = np.lib.stride_tricks.sliding_window_view(padded, rows)  # the column, at every shift up or down
        drops = np.round((a * across + b * (bow - 1)) * per_radius).astype(int)
        votes += shifted[np.clip(drops + rows, 0, 2 * rows)]
    best, row = np.unravel_index(votes.argmax(), votes.shape)
    return np.array([(row + 0.5) / per_radius - b[best], a[best], b[best]])


def _follow(contrast: NDArray, terms: NDArray, band: int) -> tuple[NDArray, NDArray, NDArray]:
    """Return the crack's centre on normals to the trace, and its contrast there."""
    x = np.linspace(-REACH, REACH, SAMPLES)
    y = _basis(x) @ terms
    slope = _slope(x, terms)
    normal = np.array([-slope, np.ones_like(x)]) / np.hypot(slope, 1) / RADIUS_PX
    offsets = np.arange(-band, band + 0.1, 0.5)
    at_x = x[:, None] + normal[0][:, None] * offsets
    at_y = y[:, None] + normal[1][:, None] * offsets
    profiles = ndimage.map_coordinates(contrast, [at_y * RADIUS_PX - 0.5, (at_x + 1) * RADIUS_PX - 0.5], order=1)
    profiles[np.abs(at_x) > (1 + REACH) / 2] = 0
    peak = profiles.max(axis=1)
    weights = np.maximum(profiles - CRACK_CORE * peak[:, None], 0) + 1e-9
    centre = weights @ offsets / weights.sum(axis=1)
    x, y = x + normal[0] * centre, y + normal[1] * centre
    return x, y, peak * (np.abs(x) < (1 + REACH) / 2)


def _fit(x: NDArray, y: NDArray, terms: NDArray) -> tuple[NDArray, NDArray, float]:
    """Robust least squares: the terms, their covariance, and the crack's scatter across the trace."""
    basis = _basis(x)
    slope = _slope(x, terms)
    # Roughness moves the crack up and down; reading error moves it sideways, which counts for more where it is steep.
    spread = np.hypot(1, slope / 3)
    for _ in range(5):
        misfit = (y - basis @ terms) / spread
        limit = max(3 * float(np.median(np.abs(misfit))), 0.5 / RADIUS_PX)  # Huber's, at two standard deviations
        weights = np.sqrt(limit / np.maximum(np.abs(misfit), limit)) / spread
        terms = np.linalg.lstsq(basis * weights[:, None], y * weights, rcond=None)[0]
    residual = y - basis @ terms
    misfit = residual * weights
    design = basis * weights[:, None]
    # Neighbouring points share their roughness, so they are worth fewer independent ones.
    likeness = np.clip(misfit[1:] @ misfit[:-1] / (misfit @ misfit + 1e-12), 0, MAX_LIKENESS)
    covariance = np.linalg.pinv(design.T @ design) * misfit.var() * (1 + likeness) / (1 - likeness)
    return terms, covariance, float(np.std(residual / np.hypot(1, slope)))


def _uncertainty(terms: NDArray, covariance: NDArray) -> float:
    """Return the angle's standard uncertainty in degrees: the fit, the axis, the radius and the camera's pitch."""
    _, a, b = terms
    tangent = np.hypot(a, b)
    gradient = np.array([0, a, b]) / (tangent * (1 + tangent**2))
    variance = gradient @ covariance @ gradient + gradient[2] ** 2 * (np.radians(PITCH_SD_DEG) ** 2)
    # Over the reach, b moves about three times as much as the radius.
    variance += (gradient[2] * 3 * b * RADIUS_SD) ** 2
    return float(np.hypot(np.degrees(np.sqrt(variance)), AXIS_SD_DEG))

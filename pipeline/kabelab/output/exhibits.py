"""The records, curves and photos that only a test's own page shows. They are large, so linking never loads them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kabelab.arrays import Points
from kabelab.inputs.records.cleaning import Trace
from kabelab.methods.springs.fit_record import SpringLoops

# Enough points for a figure to look like the whole record.
RECORD_POINTS, SPECIMEN_POINTS = 8000, 1200
JUMP_CLASSES_MM = (0, 0.5, 1, 2, 5, 10)  # a crack's opening or slip has one colour from each of these to the next
Pixels = tuple[tuple[float, float], ...]


def pixels(points: ArrayLike) -> Pixels:
    """Return points as plain pairs, rounded to a tenth."""
    return tuple((x, y) for x, y in np.asarray(points, float).round(1).tolist())


@dataclass(frozen=True)
class ScaleBar:
    """Two points in a photo, and the true distance between them."""

    points_px: Pixels
    length_mm: float


@dataclass(frozen=True, kw_only=True)
class MovedOverlay:
    """How a wall's plaster moved since before the test, in a later photo's pixels."""

    arrows: tuple[Pixels, ...]  # from a spot, the way that it moved apart from the panel as a whole
    magnification: int  # of the arrows
    old: tuple[Pixels, ...]  # the cracks from before the test
    opening: tuple[tuple[Pixels, ...], ...]  # the cracks' stretches in each of JUMP_CLASSES_MM
    slip: tuple[tuple[Pixels, ...], ...]
    max_opening_mm: float
    max_slip_mm: float
    smallest_jump_mm: float


@dataclass(frozen=True, kw_only=True)
class Overlay:
    """What is drawn over a photo, in its pixels."""

    kind: Literal["wall", "cylinder", "core", "picture"]  # a picture is only shown
    title: str
    corners: Pixels | None = None
    found: float | None = None  # h′ or αf, before a person's corrections
    typed: float | None = None  # the same, where the sheet gives it
    # A wall.
    lines: tuple[Pixels, ...] | None = None
    spans: tuple[Pixels, ...] = ()  # the pieces of h′
    erased: tuple[tuple[float, float, float, float], ...] = ()
    drawn: tuple[Pixels, ...] = ()
    total: float | None = None
    h_prime: float | None = None
    is_lower_bound: bool = False
    hidden: tuple[Pixels, ...] = ()  # closed outlines
    spalled: tuple[Pixels, ...] = ()
    hidden_share: float = 0.0
    spalled_mm2: float = 0.0
    is_before: bool = False  # then its cracks are old ones
    moved: MovedOverlay | None = None
    # A cylinder.
    trace: Pixels | None = None
    angle: float | None = None
    # A core.
    outline: Pixels | None = None
    area_px: float | None = None
    mm_per_px: float | None = None
    scale: ScaleBar | None = None


@dataclass(frozen=True)
class StagePlace:
    """A photo's place among the stages of one face of a panel, for a slider."""

    face: int  # the same for all of them
    order: int


@dataclass(frozen=True)
class ShownPhoto:
    """A photo as a page shows it, with its overlay."""

    name: str
    size: tuple[int, int]  # of the upright photo, which the overlay refers to
    jpeg: bytes  # a smaller copy
    overlay: Overlay
    caption: str = ""
    place: StagePlace | None = None


@dataclass(frozen=True)
class CrackStage:
    """The cracks that one stage of loading added, in mm from the panel's bottom left corner, with y upward."""

    stage: str | None  # as typed
    drift_rad: float | None
    lines: tuple[Pixels, ...]


@dataclass(frozen=True)
class CrackMap:
    """The cracks of one face of a panel, stage by stage."""

    place: str  # the panel and the face, where the sheet names them
    size_mm: tuple[float, float]
    stages: tuple[CrackStage, ...]
    spalled: tuple[Pixels, ...]  # at the last stage
    hidden: tuple[Pixels, ...]


@dataclass(frozen=True)
class Exhibits:
    """One test's record, curves, photos and fitted loops, for its page."""

    record: Mapping[str, NDArray[Any]] = field(default_factory=dict)  # the columns of record.csv
    record_curve: Points | None = None
    logged_curve: Points | None = None  # the same before its repairs, where there were any
    specimen_curves: Mapping[str, Points] = field(default_factory=dict)  # by id
    traces: tuple[Trace, ...] = ()
    photos: tuple[ShownPhoto, ...] = ()
    spring: SpringLoops | None = None
    crack_maps: tuple[CrackMap, ...] = ()


def joined(parts: Sequence[Exhibits]) -> Exhibits:
    """Join the exhibits of a test's specimens into one."""
    records = [part.record for part in parts if part.record]
    names = records[0] if records else {}
    return Exhibits(
        record={name: np.concatenate([record[name] for record in records]) for name in names},
        specimen_curves={name: curve for part in parts for name, curve in part.specimen_curves.items()},
        traces=tuple(trace for part in parts for trace in part.traces),
        photos=tuple(photo for part in parts for photo in part.photos),
    )

"""Follows a surface to a later photo: directly, or by way of an earlier stage where it has changed too much."""

from contextlib import suppress
from dataclasses import dataclass

from kabelab.arrays import Mask
from kabelab.methods.photo.image import Image
from kabelab.methods.photo.movement.field import Field
from kabelab.methods.photo.movement.tracking import levelled_on, on_cells, track
from kabelab_schemas.findings import InputError

WELL_FOLLOWED = 0.9  # of what could be followed: with less, the way through an earlier stage is tried too


@dataclass(frozen=True)
class View:
    """A grey photo, and its pixels that show the specimen. Without those, the specimen is what lies in its middle."""

    grey: Image
    wanted: Mask | None = None


@dataclass(frozen=True)
class Stage:
    """An earlier photo, and the field from before the test up to it."""

    view: View
    field: Field


def follow(before: View, later: Image, earlier: Stage | None = None) -> Field:
    """Return the field from `before` to `later`, by the way that follows more. Raises InputError if none leads there."""
    if earlier is None:
        return track(before.grey, later, before.wanted)

    def followed(field: Field) -> float:
        cells = field.in_plane if before.wanted is None else field.known & on_cells(field, before.wanted)
        return float(cells.mean())

    def stepped() -> Field:
        step = track(earlier.view.grey, later, earlier.view.wanted)
        return levelled_on(earlier.field.then(step), before.wanted)

    try:
        direct = follow(before, later)
    except InputError:
        return stepped()
    if followed(direct) < WELL_FOLLOWED * followed(earlier.field):
        with suppress(InputError):
            return max(direct, stepped(), key=followed)
    return direct

"""Recognise a wall's log, and draft its sheet."""

from collections.abc import Sequence

from kabelab.inputs.logs.log import Log
from kabelab.inputs.records.roles import obvious
from kabelab.kinds import drafting
from kabelab.kinds.drafting import Draft, Drafting, measuring


def _likeness(log: Log) -> int:
    if obvious("bottom", log) or obvious("drift", log):
        return drafting.BY_DETAIL
    travels_far = drafting.longest_travel_mm(log) > drafting.WALL_TRAVEL_MM
    return drafting.BY_SHAPE if drafting.load_reverses(log) or travels_far else drafting.NO


def _roles(log: Log | None) -> dict[str, str]:
    if log and not measuring(log, "length") and (obvious("drift", log) or measuring(log, "angle")):
        return dict(load="force", drift="angle")
    return dict(load="force", top="length", bottom="length", uplift_left="length", uplift_right="length")


def _files(logs: Sequence[str], photos: Sequence[str]) -> Draft:
    draft = drafting.one_record(logs)
    if not photos:
        return draft
    typed = draft.typed | {"photos": [dict(file=name) for name in photos]}
    return Draft(typed, (*draft.to_fill, "photos.stage", "photos.size_mm"))


DRAFTING = Drafting(
    likeness=_likeness,
    roles=_roles,
    # Range tells the main gauge from the rest, but not the sill's gauge from an uplift gauge.
    never_guessed=("bottom", "uplift_left", "uplift_right"),
    only_a_person=("loading", "length_mm", "gauges.height_mm", "gauges.base_mm"),
    files=_files,
    blank=("log",),
)

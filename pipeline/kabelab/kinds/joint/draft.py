"""Recognise a joint's log, and draft its sheet."""

from dataclasses import replace

import numpy as np

from kabelab.inputs.logs.log import Log
from kabelab.inputs.records.roles import obvious
from kabelab.kinds import drafting
from kabelab.kinds.drafting import Drafting

SOIL_KN = 40  # more than a cylinder of wall soil carries
SOIL_MM = 14  # a cylinder has failed, and its test is over, within this
CONCRETE_MM = 5  # a cylinder of mortar or concrete is as strong as a joint, but is crushed within this
FASTENER_KN = 25  # from the least load to the largest: more than a screw's or a nail's, and less than a masonry wall's
FASTENER_MM = 5  # to half of the peak load. For a wall that is 1/550 rad, where a light one has hardly begun


def _is_fastener(log: Log) -> bool:
    """Whether a specimen is both light and stiff. A wall that is as light sways further, and one as stiff is heavy."""
    forces = drafting.measuring(log, "force")
    lengths = drafting.measuring(log, "length")
    if not forces or not lengths or drafting.travel(forces[0], "force") > FASTENER_KN:
        return False
    load = np.abs(forces[0].values)
    until_half = lengths[0].values[: int(np.argmax(load >= np.nanmax(load) / 2)) + 1]
    if np.isnan(until_half).all():
        return False
    return drafting.travel(replace(lengths[0], values=until_half), "length") < FASTENER_MM


def _has_wall_gauges(log: Log) -> bool:
    return any(obvious(role, log) for role in ("bottom", "drift", "uplift_left", "uplift_right"))


def _likeness(log: Log) -> int:
    """Say how likely a log is to be a joint's. Of those that could be a wall's, only a fastener's is claimed."""
    if _has_wall_gauges(log) or not drafting.measuring(log, "force"):  # with no unit, nothing tells its size
        return drafting.NO
    if drafting.load_reverses(log) or drafting.longest_travel_mm(log) > drafting.WALL_TRAVEL_MM:
        return drafting.BY_DETAIL if _is_fastener(log) else drafting.NO
    is_heavy = drafting.travel(drafting.load_of(log), "force") > SOIL_KN
    is_concrete = 0 < drafting.longest_travel_mm(log) < CONCRETE_MM
    return drafting.BY_SHAPE if (is_heavy and not is_concrete) or drafting.is_reloaded(log) else drafting.NO


def _likeness_alone(log: Log) -> int:
    """Claim one long push of a fastener. A soft cylinder's curve may look the same, but a soil has several."""
    is_long = drafting.longest_travel_mm(log) > SOIL_MM
    return drafting.BY_SHAPE if is_long and _is_fastener(log) and not _has_wall_gauges(log) else drafting.NO


DRAFTING = Drafting(
    likeness=_likeness,
    likeness_alone=_likeness_alone,
    roles=lambda log: dict(load="force", displacement="length"),
    only_a_person=(),
    files=lambda logs, photos: drafting.one_record(logs),
    blank=("log",),
)

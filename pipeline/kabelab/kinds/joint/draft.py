"""Recognise a joint's log, and draft its sheet."""

import numpy as np

from kabelab.inputs.logs.log import Log
from kabelab.inputs.records.roles import obvious
from kabelab.kinds import drafting
from kabelab.kinds.drafting import Drafting

SOIL_KN = 40  # more than a cylinder of wall soil carries
UNLOADED, RELOADED = 0.05, 0.15  # of the peak
LEAST_LOADINGS = 3  # a cylinder may be seated once before its test


def _loadings(log: Log) -> int:
    """Count how often the load rises from zero."""
    load = np.abs(drafting.load_of(log).values)
    peak = np.nanmax(load)
    is_low = load <= UNLOADED * peak
    is_high = load >= RELOADED * peak
    high_or_low = is_high[is_low | is_high]
    return int(np.count_nonzero(high_or_low[1:] > high_or_low[:-1]))


def _likeness(log: Log) -> int:
    """Say how likely a log is to be a joint's. One loaded both ways is not claimed, since it looks like a wall's."""
    has_wall_gauges = obvious("bottom", log) or obvious("drift", log)
    if has_wall_gauges or drafting.load_reverses(log) or drafting.longest_travel_mm(log) > drafting.WALL_TRAVEL_MM:
        return drafting.NO
    is_heavy = drafting.travel(drafting.load_of(log), "force") > SOIL_KN
    return drafting.BY_SHAPE if is_heavy or _loadings(log) >= LEAST_LOADINGS else drafting.NO


DRAFTING = Drafting(
    likeness=_likeness,
    roles=lambda log: dict(load="force", displacement="length"),
    only_a_person=(),
    files=lambda logs, photos: drafting.one_record(logs),
    blank=("log",),
)

"""Help to draft a sheet for a folder that has none: which kind a log belongs to, and which keys to fill."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from kabelab.inputs.logs import units
from kabelab.inputs.logs.log import Log, LogColumn
from kabelab.inputs.records.roles import STANDS_FOR, is_logged_as, obvious

# How sure a kind is that a log is its own. The surest kind gets the draft. BY_DEFAULT needs a folder of several logs.
NO, BY_DEFAULT, BY_SHAPE, BY_DETAIL, BY_NAME = range(5)
REVERSED = 0.2  # of the larger side: a load that goes this far the other way was reversed on purpose
UNLOADED, RELOADED = 0.05, 0.15  # of the peak
LEAST_LOADINGS = 3  # a cylinder may be seated once before its test
WALL_TRAVEL_MM = 45  # more than a cylinder at 15 % strain, or a joint at its limit


@dataclass(frozen=True)
class Draft:
    """The guessed part of a sheet, and the keys that a person must still fill in or confirm."""

    typed: dict[str, Any] = field(default_factory=dict)
    to_fill: tuple[str, ...] = ()  # dotted keys that are missing or only guessed


KIND_UNKNOWN = Draft(to_fill=("kind",))  # all else depends on the kind


@dataclass(frozen=True, kw_only=True)
class Drafting:
    """How a kind recognises its logs and drafts its sheet."""

    likeness: Callable[[Log], int]
    likeness_alone: Callable[[Log], int] = lambda log: NO  # what more it tells that a log is its folder's only one
    roles: Callable[[Log | None], Mapping[str, str]]  # each role's quantity
    never_guessed: tuple[str, ...] = ()  # roles that only their name can tell
    only_a_person: tuple[str, ...]  # keys that no file gives
    files: Callable[[Sequence[str], Sequence[str]], Draft]  # the keys that name the logs and the photos
    blank: tuple[str, ...] = ()  # what a blank sheet needs in their place


def travel(column: LogColumn, quantity: str) -> float:
    """Return a column's range in kN, mm or rad, or zero if its unit is not of that quantity."""
    scale = units.factor(column.unit or "", quantity) or 0
    return float(scale * (np.nanmax(column.values) - np.nanmin(column.values)))


def measuring(log: Log, quantity: str) -> list[LogColumn]:
    """List the channels whose unit is of this quantity, the one that moves most first."""
    columns = [column for column in log.channels if column.unit and units.factor(column.unit, quantity)]
    return sorted(columns, key=lambda column: -travel(column, quantity))


def role_in(log: Log | None, role: str, quantity: str, stand_in: str) -> dict[str, str]:
    """Return a soil's role with its quantity, or its stand-in if the log has only that: a stress, or a strain."""
    if log is not None and is_logged_as(log, role, quantity, stand_in):
        return {stand_in: STANDS_FOR[quantity]}
    return {role: quantity}


def load_of(log: Log) -> LogColumn:
    """Guess the load's column: the force that moves most, else one named as a load, else the last."""
    return (measuring(log, "force") or obvious("load", log) or log.channels[-1:])[0]


def load_reverses(log: Log) -> bool:
    """Whether the load was applied in both directions."""
    load = load_of(log).values
    sides = (-np.nanmin(load), np.nanmax(load))
    return bool(min(sides) > REVERSED * max(sides))


def is_reloaded(log: Log) -> bool:
    """Whether the load rises from zero again and again."""
    load = np.abs(load_of(log).values)
    peak = np.nanmax(load)
    is_low = load <= UNLOADED * peak
    is_high = load >= RELOADED * peak
    high_or_low = is_high[is_low | is_high]
    return bool(np.count_nonzero(high_or_low[1:] > high_or_low[:-1]) >= LEAST_LOADINGS)


def longest_travel_mm(log: Log) -> float:
    """Return the largest range of any displacement channel."""
    return max((travel(column, "length") for column in log.channels), default=0.0)


def one_record(logs: Sequence[str]) -> Draft:
    """Draft the key `log`, for a kind whose logs are the parts of one record."""
    if len(logs) == 1:
        return Draft({"log": logs[0]})
    return Draft({"log": list(logs)} if logs else {}, ("log",))

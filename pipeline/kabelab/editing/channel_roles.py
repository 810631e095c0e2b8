"""A log's columns as a person sees them while giving each its role, and a sheet's channels as rows of one column."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import TypeAdapter, ValidationError

from kabelab.arrays import Floats
from kabelab.inputs.logs import units
from kabelab.inputs.logs.log import Log, LogColumn
from kabelab.inputs.records.roles import claimed, obvious
from kabelab_schemas.sheets.common import Channel, Source
from kabelab_schemas.sheets.description import FieldDescription
from kabelab_schemas.sheets.parse import with_defaults
from kabelab_schemas.sheets.typed import KeyPath, Typed

STRIPS = 120  # across a small plot: about one for every two pixels


@dataclass(frozen=True)
class SeenColumn:
    """One column of a log, thinned for a small plot."""

    position: int
    name: str
    unit: str | None
    reference: str | int  # how a sheet names it: by position where its name is missing or not its alone
    lows: Floats  # of each strip, so that no spike is thinned away
    highs: Floats


def _seen(column: LogColumn, has_own_name: bool) -> SeenColumn:
    readings = column.values[np.isfinite(column.values)]
    if not len(readings):
        readings = np.zeros(1)
    strips = np.array_split(readings, min(STRIPS, len(readings)))
    lows = np.array([strip.min() for strip in strips])
    highs = np.array([strip.max() for strip in strips])
    reference = column.name if has_own_name else column.position
    return SeenColumn(column.position, column.name, column.unit, reference, lows, highs)


def seen_columns(log: Log) -> list[SeenColumn]:
    """Thin each column of a log for a small plot."""
    names = [column.name for column in log.channels]
    return [_seen(column, names.count(column.name) == 1 and bool(column.aliases)) for column in log.channels]


def unit_examples(field: FieldDescription) -> str | None:
    """Return some units that a channel may have, as a hint for its empty box."""
    quantity = field.refers_to.quantity if field.refers_to else None
    return units.examples(quantity) if quantity else None


def as_rows(channel: Any) -> list[Typed]:
    """Return a row for each column that a channel averages, however the sheet writes them."""
    rows = []
    for source in channel if isinstance(channel, list) else [channel]:
        if source is None:
            continue
        keys = source if isinstance(source, dict) else {"column": source}
        columns = keys.get("column")
        for column in columns if isinstance(columns, list) else [columns]:
            rows.append(keys | {"column": column})
    return rows


def from_rows(rows: list[Typed]) -> Any:
    """Write rows as a channel, in the shortest form that says the same. Return None if no row says anything."""
    given = [{key: value for key, value in row.items() if value is not None} for row in rows]
    given = [row for row in given if row]
    sources: list[Any] = given
    if all(set(row) == {"column"} for row in given):
        sources = [row["column"] for row in given]
    return sources[0] if len(sources) == 1 else sources or None


def position_of(column: str | int | None, log: Log) -> int | None:
    """Return the column's position, or None unless exactly one matches."""
    try:
        sources: list[Source] = TypeAdapter(Channel).validate_python(column)
    except ValidationError:
        return None
    found = claimed("", sources, log)
    return found[0].position if len(found) == 1 else None


def roles_by_position(channels: Typed, log: Log) -> dict[int | None, str]:
    """Return the role of each column that has one."""
    return {position_of(row["column"], log): role for role, channel in channels.items() for row in as_rows(channel)}


def with_obvious(channels: Typed, roles: Iterable[str], log: Log, columns: Sequence[SeenColumn]) -> Typed:
    """Add the roles that need no entry, since a column that has no other role is named after them."""
    taken = roles_by_position(channels, log)
    free = {column.position: column.reference for column in columns if column.position not in taken}
    by_name = {}
    for role in roles:
        found = [free[column.position] for column in obvious(role, log) if column.position in free]
        if len(found) == 1:
            by_name[role] = found[0]
    return with_defaults(channels, by_name, nested=False)


def giving_role(channels: Typed, log: Log, column: SeenColumn, role: str | None) -> dict[KeyPath, Any]:
    """Return the changes that give a column this role and no other. Its unit and factor go with it."""
    changes: dict[KeyPath, Any] = {}
    own_row: Typed = {"column": column.reference}
    for other, channel in channels.items():
        rows = as_rows(channel)
        own = [row for row in rows if position_of(row["column"], log) == column.position]
        if own:
            own_row = own[0]
            changes["channels", other] = from_rows([row for row in rows if row not in own])
    if role:
        changes["channels", role] = from_rows([own_row])
    return changes

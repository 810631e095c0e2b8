"""The repairs that can be made to a record. Each names rows as they were read, so any repair can be left out."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from kabelab.arrays import Floats, Ints, Mask
from kabelab.inputs.records.record import Record


def bridged(values: Floats, bad: Mask) -> Floats:
    """Return the values with the bad readings replaced by a straight line between their neighbours."""
    if not bad.any():
        return values
    rows = np.arange(len(values))
    return np.where(bad, np.interp(rows, rows[~bad], values[~bad]), values)


@dataclass(frozen=True)
class LeaveOut:
    """Drops whole rows."""

    rows: Ints

    def apply(self, record: Record) -> Record:
        """Return the record without these rows."""
        return record.only(~np.isin(record.rows, self.rows, kind="table"))


@dataclass(frozen=True)
class Bridge:
    """Replaces readings of a gauge that the main result does not need, so that the other gauges keep those rows."""

    gauge: int
    rows: Ints

    def apply(self, record: Record) -> Record:
        """Return the record with a straight line in place of these readings."""
        values = record.gauge(self.gauge).values
        unknown = np.isnan(values)
        bad = np.isin(record.rows, self.rows, kind="table")
        return record.with_values(self.gauge, np.where(unknown, np.nan, bridged(values, bad | unknown)))


@dataclass(frozen=True)
class Shift:
    """Takes steps out of a gauge. `rows` are the first after each step, and `handled` those inside one."""

    gauge: int
    rows: Ints
    sizes: Floats
    handled: Ints

    def apply(self, record: Record) -> Record:
        """Return the record with the steps taken out."""
        edges = np.r_[0, np.searchsorted(record.rows, self.rows), len(record.rows)]
        offsets = np.repeat(np.r_[0, np.cumsum(self.sizes)], np.diff(edges))
        shifted = record.with_values(self.gauge, record.gauge(self.gauge).values - offsets)
        return Bridge(self.gauge, self.handled).apply(shifted) if len(self.handled) else shifted


@dataclass(frozen=True)
class Flip:
    """Reverses a gauge's sign."""

    gauge: int

    def apply(self, record: Record) -> Record:
        """Return the record with the gauge's sign reversed."""
        return record.with_values(self.gauge, -record.gauge(self.gauge).values)


@dataclass(frozen=True)
class Swap:
    """Exchanges the gauges of two roles."""

    one: str
    other: str

    def apply(self, record: Record) -> Record:
        """Return the record with the two roles exchanged."""
        roles = {self.one: record.of(self.other)[0].role, self.other: record.of(self.one)[0].role}
        gauges = [replace(gauge, role=roles.get(gauge.role.name, gauge.role)) for gauge in record.gauges]
        return replace(record, gauges=gauges)


Repair = LeaveOut | Bridge | Shift | Flip | Swap


def applied(record: Record, repairs: Iterable[Repair]) -> Record:
    """Return the record with these repairs made in turn."""
    for repair in repairs:
        record = repair.apply(record)
    return record

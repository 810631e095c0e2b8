"""Holds a record while it is being checked. Each check takes an inspection and returns a new one."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from kabelab.arrays import Ints
from kabelab.inputs.records.record import Record
from kabelab.inputs.records.repairs import Repair
from kabelab.inputs.records.roles import Gauge
from kabelab_schemas.findings import Finding, finding


@dataclass(frozen=True)
class Fault:
    """What is wrong with one gauge, and the repair if there is evidence for one."""

    finding: Finding
    gauge: int  # its number in the record
    rows: Ints  # of the record as it was read
    repair: Repair | None = None


@dataclass(frozen=True)
class Inspection:
    """A record before and after its repairs, with the faults found so far."""

    logged: Record  # as it was read
    readable: Record  # without dead gauges and blanks, which nothing could use
    repaired: Record  # with every repair so far, so that one fault does not hide or mimic another
    faults: tuple[Fault, ...] = ()

    def _checksum(self, gauge: Gauge, rows: Ints) -> str:
        """Sum up the lines and the logged values of a fault, so that accepting it accepts no other."""
        at = np.searchsorted(self.logged.rows, rows)
        with np.errstate(over="ignore"):  # an over-range mark may be larger than single precision
            logged = np.nan_to_num(self.logged.gauge(gauge.number).values[at].astype("<f4"))
        return f"{zlib.crc32(self.logged.lines[at].astype('<i8').tobytes() + logged.tobytes()):08x}"

    def report(
        self, key: str, gauge: Gauge, at: Ints | Sequence[int] = (), repair: Repair | None = None, **values: Any
    ) -> "Inspection":
        """Return the inspection with one more fault, and its repair made. `at` are readings of the repaired record."""
        readings = np.asarray(at, int)
        record = self.repaired
        values["readings"] = self._checksum(gauge, record.rows[readings] if len(readings) else self.logged.rows)
        if len(readings):
            file, line = record.place(readings[0])
            found = finding(key, channel=gauge.name, file=file, row=line, **values)
        else:
            found = finding(key, channel=gauge.name, file=record.files[0], **values)
        fault = Fault(found, gauge.number, record.rows[readings], repair)
        return replace(self, repaired=repair.apply(record) if repair else record, faults=(*self.faults, fault))

    def settled(self, record: Record) -> "Inspection":
        """Return the inspection with a change that holds even where repairs are off. It must precede any repair."""
        return replace(self, readable=record, repaired=record)

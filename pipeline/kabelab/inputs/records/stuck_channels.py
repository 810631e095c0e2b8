"""Finds the gauges of a record that stopped following the test, and names what happened to each."""

from dataclasses import dataclass, replace

import numpy as np

from kabelab.inputs.records.checks import least_fault
from kabelab.inputs.records.record import Record
from kabelab.inputs.records.roles import Gauge
from kabelab.methods.signals.following import stopped_gauge
from kabelab.methods.signals.signal import Signal
from kabelab.methods.signals.stuck import StuckLevel, clipped_load, dropped_out, frozen_load, stuck_gauge
from kabelab_schemas.findings import Finding, finding


@dataclass(frozen=True)
class Stuck:
    """A stretch in which a gauge stood still. It is a warning, unless the result needs that stretch."""

    finding: Finding
    gauge: Gauge
    level: StuckLevel

    def needed(self) -> "Stuck":
        """Return it as an error. A channel that still flickers may be telling the truth, so it stays a warning."""
        return replace(self, finding=replace(self.finding, severity="error")) if self.level.exact else self


def _gauge_level(gauge: Gauge, record: Record) -> StuckLevel | None:
    """Return the first stretch in which a gauge other than the load's stood still when it should have moved."""
    may_rest = not gauge.role.required
    if gauge.role.essential and (level := stuck_gauge(gauge.signal, record.load, may_rest)):
        return level
    if gauge.role.name == record.main_role and (level := dropped_out(gauge.signal, record.load)):
        return level
    read = gauge.signal
    if unread := int(np.isnan(gauge.values).sum()):  # its readings ended early, which is reported already
        read = Signal(gauge.values[:-unread])
    load = Signal(record.load.x[: len(read.x)]) if unread else record.load
    still = stopped_gauge(read, load, may_rest, least_fault(gauge, record))
    return StuckLevel(still.start, still.stop, at_extreme=False, exact=False) if still else None


def _levels(gauge: Gauge, record: Record) -> list[StuckLevel]:
    if gauge.role.name == record.load_role:
        return clipped_load(gauge.signal, record.main) or frozen_load(gauge.signal, record.main)
    level = None if gauge.role.steady else _gauge_level(gauge, record)
    return [level] if level else []


def _key(level: StuckLevel) -> str:
    if level.at_extreme:
        return "clipped.range" if level.exact else "clipped.flickers"
    return "dead_channel.frozen" if level.exact else "dead_channel.flickers"


def find_stuck(record: Record) -> list[Stuck]:
    """Return each stretch in which a gauge was clipped, frozen or stuck."""
    found = []
    for gauge in record.gauges:
        for level in _levels(gauge, record):
            file, line = record.place(level.start)
            last = record.lines[level.stop - 1]
            found.append(Stuck(finding(_key(level), channel=gauge.name, file=file, row=line, last=last), gauge, level))
    return found

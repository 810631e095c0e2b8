"""Finds the gauges of a record that stopped following the test, and names what happened to each."""

from dataclasses import dataclass, replace

from kabelab.records.record import Record
from kabelab.records.roles import Gauge
from kabelab.signals.stuck import StuckLevel, clipped_load, frozen_load, stuck_gauge
from kabelab_schemas.findings import Finding, finding


@dataclass(frozen=True)
class Stuck:
    """Whether this is an error depends on whether the result needs that stretch."""

    finding: Finding
    gauge: Gauge
    level: StuckLevel

    def needed(self) -> "Stuck":
        """A channel that still flickers may be telling the truth, so it never fails a test."""
        return replace(self, finding=replace(self.finding, severity="error")) if self.level.exact else self


def _levels(gauge: Gauge, record: Record) -> list[StuckLevel]:
    if gauge.role.name == record.load_role:
        return clipped_load(gauge.signal, record.main) or frozen_load(gauge.signal, record.main)
    if gauge.role.essential and not gauge.role.steady:
        level = stuck_gauge(gauge.signal, record.load, may_rest=not gauge.role.required)
        return [level] if level else []
    return []


def find_stuck(record: Record) -> list[Stuck]:
    found = []
    for gauge in record.gauges:
        for level in _levels(gauge, record):
            key = "dead_channel.frozen"
            if level.at_extreme:
                key = "clipped.range" if level.exact else "clipped.flickers"
            file, line = record.place(level.start)
            last = record.lines[level.stop - 1]
            found.append(Stuck(finding(key, channel=gauge.name, file=file, row=line, last=last), gauge, level))
    return found

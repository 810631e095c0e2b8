"""A test's record: its logs joined, with each gauge in its role."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from kabelab.arrays import Floats, Ints, Mask
from kabelab.kinds.inputs import Inputs
from kabelab.kinds.roles import Gauge, Role, find_clock, find_gauges
from kabelab.read.log import Hints, Log, LogColumn
from kabelab_schemas.findings import Finding, naming, refuse
from kabelab_schemas.sheets.common import Logged, Source

LEAST_ROWS = 3


@dataclass(frozen=True)
class Record:
    gauges: list[Gauge]
    lines: Ints
    files: list[str]
    parts: Ints  # which of the files each row is from
    time_s: Floats | None = None
    skipped: tuple[tuple[int, int, int], ...] = ()  # what a person left out: the part, its first line and its last

    @property
    def after_skip(self) -> Mask:
        found = np.zeros(len(self.lines), bool)
        for part, first, last in self.skipped:
            found[1:] |= (self.parts[1:] == part) & (self.lines[:-1] < first) & (self.lines[1:] > last)
        return found

    def place(self, row: int) -> dict[str, Any]:
        """Where a row is, as a finding names it."""
        return dict(file=self.files[self.parts[row]], row=int(self.lines[row]))

    def only(self, kept: Mask) -> "Record":
        if np.count_nonzero(kept) < LEAST_ROWS:
            raise refuse("file_unreadable.too_few", file=self.files[0], count=np.count_nonzero(kept))
        if kept.all():
            return self
        gauges = [replace(gauge, values=gauge.values[kept]) for gauge in self.gauges]
        return replace(
            self,
            gauges=gauges,
            lines=self.lines[kept],
            parts=self.parts[kept],
            time_s=None if self.time_s is None else self.time_s[kept],
        )

    def channels(self) -> dict[str, Floats]:
        """Each role's mean over its gauges, zeroed at the record's start."""
        by_role: dict[str, list[Floats]] = {}
        for gauge in self.gauges:
            start = gauge.values[np.isfinite(gauge.values).argmax()] if gauge.zero else 0.0
            by_role.setdefault(gauge.role.name, []).append(gauge.values - start)
        return {role: each[0] if len(each) == 1 else np.mean(each, axis=0) for role, each in by_role.items()}


def hints_of(source: Logged) -> Hints:
    return Hints(source.worksheet, source.rows, source.decimal, source.encoding)


def _part(log: Log, shown: str, roles: list[Role], time: list[Source] | None, findings: list[Finding]) -> Record:
    own: list[Finding] = []
    try:
        with naming(shown):
            gauges, clock = find_gauges(roles, log, own), find_clock(time, log)
    finally:
        findings += [*log.findings, *(replace(found, file=shown) for found in own)]
    return Record(gauges, log.lines, [shown], np.zeros(len(log.lines), np.int16), clock)


def read_record(
    source: Logged, roles: list[Role], time: list[Source] | None, inputs: Inputs, findings: list[Finding]
) -> Record:
    parts = [_part(*inputs.log(name, hints_of(source)), roles, time, findings) for name in source.log or []]
    record = parts[0]
    for part in parts[1:]:
        odd = {gauge.role.name for gauge in part.gauges} ^ {gauge.role.name for gauge in record.gauges}
        if odd:
            names = ", ".join(gauge.name for gauge in part.gauges)
            raise refuse("channel_missing.unmapped", file=part.files[0], channel=min(odd), columns=names)
    if len(parts) > 1:
        clocks = [part.time_s for part in parts if part.time_s is not None]
        record = Record(
            [
                replace(gauge, values=np.concatenate([part.gauges[at].values for part in parts]))
                for at, gauge in enumerate(record.gauges)
            ],
            np.concatenate([part.lines for part in parts]),
            [part.files[0] for part in parts],
            np.repeat(np.arange(len(parts)), [len(part.lines) for part in parts]),
            np.concatenate(clocks) if len(clocks) == len(parts) else None,
        )
    kept = np.ones(len(record.lines), bool)
    skipped = tuple((at, *span) for at, name in enumerate(source.log or []) for span in source.skipped_in(name))
    for at, first, last in skipped:
        kept &= (record.parts != at) | (record.lines < first) | (record.lines > last)
    return replace(record.only(kept), skipped=skipped)


def typed_record(
    readings: list[list[float]],
    roles: list[Role],
    time: list[Source] | None,
    inputs: Inputs,
    findings: list[Finding],
) -> Record:
    """Readings written by hand, whose columns have positions but no names."""
    columns = [LogColumn(at, f"column {at}", None, values) for at, values in enumerate(np.array(readings, float).T, 1)]
    return _part(Log(columns, np.arange(1, len(readings) + 1)), inputs.sheet_file, roles, time, findings)

"""A test's record: its logs joined, with each gauge in its role."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from kabelab.arrays import Floats, Ints, Mask
from kabelab.inputs.logs.log import Hints, Log, LogColumn
from kabelab.inputs.records.named_files import Inputs
from kabelab.inputs.records.one_clock import on_one_clock
from kabelab.inputs.records.origin import with_origin
from kabelab.inputs.records.roles import Gauge, Role, find_clock, find_gauges
from kabelab.methods.signals.jumps import Watch
from kabelab.methods.signals.seams import CLOCK_GAP, PAUSE, intervals
from kabelab.methods.signals.signal import Signal
from kabelab_schemas.findings import Finding, keeping, naming, refuse
from kabelab_schemas.sheets.common import Logged, Sheet, Source

LEAST_ROWS = 3


@dataclass(frozen=True)
class Record:
    """Its first role is the load, and its second the main displacement."""

    gauges: list[Gauge]
    lines: Ints  # each row's line in its file
    files: list[str]
    parts: Ints  # which of the files each row is from
    rows: Ints  # each row's place in the record as it was read, which outlasts the leaving out of others
    time_s: Floats | None = None
    skips: tuple[int, ...] = ()  # the first of `rows` after each stretch that a person left out
    notes: tuple[Finding, ...] = ()  # what was found in reading it
    specimen: str | None = None  # its id, in a test of several
    undone: tuple[str, ...] = ()  # the repairs that a person has turned down, as the sheet names them

    @cached_property
    def _roles(self) -> list[str]:
        return list(dict.fromkeys(gauge.role.name for gauge in self.gauges))

    @property
    def load_role(self) -> str:
        return self._roles[0]

    @property
    def main_role(self) -> str:
        return self._roles[1]

    @cached_property
    def load(self) -> Signal:
        return self.signal(self.load_role)

    @cached_property
    def main(self) -> Signal:
        return self.signal(self.main_role)

    @property
    def numbers(self) -> list[int]:
        return [gauge.number for gauge in self.gauges]

    @cached_property
    def displacements(self) -> list[Gauge]:
        """Those that were read to the end."""
        lengths = [gauge for gauge in self.gauges if gauge.role.quantity in ("length", "angle")]
        return [gauge for gauge in lengths if np.isfinite(gauge.values[-1])]

    def gauge(self, number: int) -> Gauge:
        return self.gauges[self.numbers.index(number)]

    def of(self, role: str) -> list[Gauge]:
        return [gauge for gauge in self.gauges if gauge.role.name == role]

    def signal(self, role: str) -> Signal:
        """The mean of a role's gauges, not zeroed."""
        gauges = self.of(role)
        return gauges[0].signal if len(gauges) == 1 else Signal(np.mean([each.values for each in gauges], axis=0))

    @cached_property
    def _intervals(self) -> Floats:
        """Each step's time over the usual time there. With no clock, it is unknown."""
        return np.full(len(self.lines) - 1, np.nan) if self.time_s is None else intervals(self.time_s)

    @cached_property
    def watch(self) -> Watch:
        unbroken = np.diff(self.rows) == 1
        return Watch(unbroken, timed=unbroken & (self._intervals < CLOCK_GAP) & (np.diff(self.parts) == 0))

    @cached_property
    def seams(self) -> list[int]:
        """The last reading before each pause and each new file. A gap that is known to be ours is no pause."""
        is_pause = self._intervals > PAUSE * np.diff(self.rows)
        is_seam = is_pause | (np.diff(self.parts) != 0)
        after_skips = np.searchsorted(self.rows, self.skips)
        return np.setdiff1d(np.flatnonzero(is_seam), after_skips - 1).tolist()

    def place(self, reading: int) -> tuple[str, int]:
        """The file and the line of a reading."""
        return self.files[self.parts[reading]], int(self.lines[reading])

    def with_values(self, number: int, values: Floats) -> "Record":
        gauges = [replace(gauge, values=values) if gauge.number == number else gauge for gauge in self.gauges]
        return replace(self, gauges=gauges)

    def only(self, kept: Mask) -> "Record":
        if np.count_nonzero(kept) < LEAST_ROWS:
            raise refuse("file_unreadable.too_few", file=self.files[0], count=np.count_nonzero(kept))
        if kept.all():
            return self
        return replace(
            self,
            gauges=[replace(gauge, values=gauge.values[kept]) for gauge in self.gauges],
            lines=self.lines[kept],
            parts=self.parts[kept],
            rows=self.rows[kept],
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


def _part(log: Log, shown: str, roles: list[Role], time: list[Source] | None) -> Record:
    with keeping(log.findings), naming(shown):
        gauges = find_gauges(roles, log)
        clock = find_clock(time, log)
        load_clock = gauges[0].clock
        if load_clock and (load_clock.unit or not time):
            clock = load_clock.values if load_clock.unit else None
        aligned = on_one_clock(gauges, clock)
    lines = log.lines
    found = [gauge.doubt for gauge in gauges if gauge.doubt]
    if aligned:
        gauges = aligned.gauges
        lines = lines[aligned.rows]
        clock = None if clock is None else clock[aligned.rows]
        found += aligned.findings
    notes = (*log.findings, *(replace(each, file=shown) for each in found))
    gauges = [replace(gauge, clock=None) for gauge in gauges]  # the record has one for them all
    return Record(gauges, lines, [shown], np.zeros(len(lines), np.int16), np.arange(len(lines)), clock, notes=notes)


def _joined(parts: list[Record]) -> Record:
    first = parts[0]
    for part in parts[1:]:
        odd = {gauge.role.name for gauge in part.gauges} ^ {gauge.role.name for gauge in first.gauges}
        if odd:
            names = ", ".join(gauge.name for gauge in part.gauges)
            raise refuse("channel_missing.unmapped", file=part.files[0], channel=min(odd), columns=names)
    lengths = [len(part.lines) for part in parts]
    clocks = [part.time_s for part in parts if part.time_s is not None]
    return Record(
        gauges=[
            replace(gauge, values=np.concatenate([part.gauges[at].values for part in parts]))
            for at, gauge in enumerate(first.gauges)
        ],
        lines=np.concatenate([part.lines for part in parts]),
        files=[part.files[0] for part in parts],
        parts=np.repeat(np.arange(len(parts)), lengths),
        rows=np.arange(sum(lengths)),
        time_s=np.concatenate(clocks) if len(clocks) == len(parts) else None,
        notes=tuple(note for part in parts for note in part.notes),
    )


def read_record(source: Logged, roles: list[Role], time: list[Source] | None, inputs: Inputs) -> Record:
    names = source.log or []
    parts = [_part(*inputs.log(name, hints_of(source)), roles, time) for name in names]
    record = parts[0] if len(parts) == 1 else _joined(parts)
    kept = np.ones(len(record.lines), bool)
    for part, name in enumerate(names):
        for first, last in source.skipped_in(name):
            kept &= (record.parts != part) | (record.lines < first) | (record.lines > last)
    resumed = np.flatnonzero(kept[1:] & ~kept[:-1]) + 1
    record = replace(
        record.only(kept),
        skips=tuple(resumed.tolist()),
        specimen=None if isinstance(source, Sheet) else getattr(source, "id", None),
        undone=tuple(source.undo_repairs),
    )
    return with_origin(record)


def typed_record(
    specimen: str, readings: list[list[float]], roles: list[Role], time: list[Source] | None, inputs: Inputs
) -> Record:
    """Readings written by hand, whose columns have positions but no names."""
    columns = [LogColumn(at, f"column {at}", None, values) for at, values in enumerate(np.array(readings, float).T, 1)]
    record = _part(Log(columns, np.arange(1, len(readings) + 1)), inputs.sheet_file, roles, time)
    return with_origin(replace(record, specimen=specimen))

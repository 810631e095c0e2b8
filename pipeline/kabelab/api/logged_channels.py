"""A test's logs as they were written: any channel against time, with each finding where it happened."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from kabelab.api.lab import PreviewBasis
from kabelab.api.result import Result
from kabelab.arrays import Floats, Ints, runs
from kabelab.disk.lab_folder import readable
from kabelab.figures.charts import COLOURS, GREY, INK, RED, Chart, LineStyle, Series
from kabelab.figures.plotly_window import AxisSpan
from kabelab.inputs.logs.log import Log, LogColumn
from kabelab.inputs.records.cleaning import MarkedFault, Trace
from kabelab.inputs.records.named_files import LogCache
from kabelab.inputs.records.record import hints_of
from kabelab.inputs.records.repairs import bridged
from kabelab.inputs.records.roles import find_clock
from kabelab.inputs.records.undo_repairs import is_same_repair
from kabelab.kinds.found_test import Test
from kabelab.methods.signals.marks import OVER_RANGE
from kabelab.output.words import Words
from kabelab.steps.discover.find_tests import with_sheet
from kabelab_schemas.findings import Finding, InputError
from kabelab_schemas.sheets.common import Logged, Sheet, Source
from kabelab_schemas.sheets.fields import Section
from kabelab_schemas.sheets.joint import JointSheet
from kabelab_schemas.sheets.soil import CompressionSheet, Cylinder, specimens_of
from kabelab_schemas.sheets.wall.sheet import WallSheet

NEIGHBOURS = 60  # readings on each side of a fault: few enough to tell apart
MARGIN = 0.15  # of the values' range, above and below: room for a mark's ring and its number
ChannelPath = tuple[str | int, ...]
LineSpan = tuple[int, int]  # the first line and the last
SkippedLines = tuple[int, int, str]  # those, and the file if there are several


@dataclass(frozen=True)
class LogOwner:
    """The sheet itself, or one of its specimens: whichever names a log."""

    path: ChannelPath  # in the sheet
    specimen: str | None
    section: Logged

    def skipping(self, log: str, span: LineSpan) -> list[list[Any]]:
        """Return its `skip_rows` with one more span. The file is named only where there are several."""
        file = log if len(self.section.log or []) > 1 else ""
        return _as_typed(list(dict.fromkeys([*self.section.skip_rows, (*span, file)])))

    def restoring(self, skipped: SkippedLines) -> list[list[Any]]:
        """Return its `skip_rows` without one of them."""
        return _as_typed([each for each in self.section.skip_rows if each != skipped])

    def switching(self, repair: str, to_undone: bool) -> list[str]:
        """Return its `undo_repairs`, with one repair undone or made again."""
        others = [each for each in self.section.undo_repairs if each != repair]
        return [*others, repair] if to_undone else others


def _as_typed(skips: Sequence[SkippedLines]) -> list[list[Any]]:
    return [[first, last, file] if file else [first, last] for first, last, file in skips]


def log_owners(sheet: Sheet | None) -> list[LogOwner]:
    """List the sheet, or those of its specimens, that name a log."""
    owners = [LogOwner((), None, sheet)] if isinstance(sheet, Logged) else []
    for at, specimen in enumerate(specimens_of(sheet)):
        owners.append(LogOwner(("specimens", at), specimen.id, specimen))
    return [owner for owner in owners if owner.section.log]


@dataclass(frozen=True)
class OpenLog:
    """A log that has been read, for looking at."""

    owner: LogOwner
    name: str  # as the sheet has it
    file: str  # as findings have it
    log: Log
    time_s: Floats | None  # where every reading has a time, and it never runs backward

    def across(self, by_time: bool) -> Floats:
        """Return each reading's place on the axis: its time, or else its line."""
        return self.time_s if by_time and self.time_s is not None else self.log.lines.astype(float)

    def lines_between(self, low: float, high: float, by_time: bool) -> LineSpan | None:
        """Return the file's lines that a brush from `low` to `high` covers."""
        across = self.across(by_time)
        lines = self.log.lines[(across >= low) & (across <= high)]
        return (int(lines[0]), int(lines[-1])) if len(lines) else None

    @property
    def first_gauge(self) -> int:
        """The position of the first column that is no clock or counter, which only ever rise."""
        channels = self.log.channels
        return next((each for each in channels if (np.diff(each.values) < 0).any()), channels[0]).position

    def around(self, line: int, position: int, by_time: bool) -> tuple[AxisSpan, AxisSpan | None]:
        """Return the stretches of both axes that show a column's reading on a line among its neighbours."""
        at = int(self.readings_at([line])[0])
        near = slice(max(at - NEIGHBOURS, 0), at + NEIGHBOURS + 1)
        across = self.across(by_time)[near]
        values = next(column.values[near] for column in self.log.channels if column.position == position)
        values = values[np.abs(values) < OVER_RANGE]
        margin = MARGIN * float(np.ptp(values)) if len(values) else 0
        up = (float(values.min()) - margin, float(values.max()) + margin) if margin else None
        return (float(across[0]), float(across[-1])), up

    def readings_at(self, lines: Sequence[int]) -> Ints:
        """Return the reading on each line. A line with none gets the next reading, or the last."""
        return np.minimum(np.searchsorted(self.log.lines, lines), len(self.log.lines) - 1)


def _clock_named(section: Section) -> list[Source] | None:
    if isinstance(section, WallSheet | JointSheet | CompressionSheet | Cylinder):
        return section.channels.time if section.channels else None
    return None


def _clock(sheet: Sheet, owner: LogOwner, log: Log) -> Floats | None:
    try:
        time_s = find_clock(_clock_named(owner.section) or _clock_named(sheet), log)
    except InputError:
        return None
    if time_s is None or not (np.diff(time_s) >= 0).all():
        return None
    return time_s


def open_log(lab: PreviewBasis, test: Test, sheet: Sheet, owner: LogOwner, name: str, logs: LogCache) -> OpenLog:
    """Read one log of a sheet. Raises InputError if the file is missing or cannot be read."""
    path = with_sheet(test, sheet, lab.files).files[name]
    if isinstance(path, Finding):
        raise InputError(path)
    file = readable(path)
    log = logs.load(lab.folder.raw / path, hints_of(owner.section), file)
    return OpenLog(owner, name, file, log, _clock(sheet, owner, log))


@dataclass(frozen=True)
class Mark:
    """A finding, with the lines of the log that it is about."""

    finding: Finding
    lines: tuple[int, ...]
    position: int | None  # of the column, where the finding is about one


def _mark(fault: MarkedFault, trace: Trace, file: str) -> Mark:
    return Mark(fault.finding, tuple(line for name, line in fault.places if name == file), trace.position)


def marks_in(opened: OpenLog, findings: Sequence[Finding], traces: Sequence[Trace]) -> list[Mark]:
    """List every finding that has a place in this log, from first to last."""
    marks = []
    for trace in traces:
        if trace.specimen == opened.owner.specimen:
            marks += [_mark(fault, trace, opened.file) for fault in trace.faults]
    traced = {fault.finding.message() for trace in traces for fault in trace.faults}
    first, last = opened.owner.section.rows or (0, np.inf)
    for found in findings:
        is_traced = replace(found, effects=()).message() in traced
        if found.file == opened.file and found.row and first <= found.row <= last and not is_traced:
            marks.append(Mark(found, (found.row,), None))
    return sorted((mark for mark in marks if mark.lines), key=lambda mark: mark.lines[0])


def column_label(column: LogColumn) -> str:
    """Return a column's name with its unit."""
    return f"{column.name} [{column.unit}]" if column.unit else column.name


def _skipped(w: Words, opened: OpenLog, across: Floats, values: Floats) -> list[Series]:
    lines = opened.log.lines
    is_skipped = np.zeros(len(lines), bool)
    for first, last in opened.owner.section.skipped_in(opened.name):
        is_skipped |= (lines >= first) & (lines <= last)
    series = []
    for number, (start, stop) in enumerate(runs(is_skipped)):
        part = slice(start, stop)
        style: LineStyle = "bold" if stop - start > 1 else "crosses"
        read_off = ((w.label("row"), lines[part]),)
        series.append(Series(w("chart_left_out"), across[part], values[part], style, INK, (), number == 0, read_off))
    return series


def channel_chart(w: Words, opened: OpenLog, column: LogColumn, marks: Sequence[Mark], by_time: bool) -> Chart:
    """Chart one column, with its marks numbered from 1. Those about another channel are grey."""
    across = opened.across(by_time)
    lines = opened.log.lines
    values = np.where(np.abs(column.values) < OVER_RANGE, column.values, np.nan)
    label = column_label(column)
    series = [Series(label, across, values, "trace", COLOURS[0], read_off=((w.label("row"), lines),))]
    series += _skipped(w, opened, across, values)
    unknown = np.isnan(values)
    heights = np.zeros(len(values)) if unknown.all() else bridged(values, unknown)
    for number, mark in enumerate(marks, 1):
        at = opened.readings_at(mark.lines)
        shade = RED if mark.position in (None, column.position) else GREY
        name = w("chart_mark_n", n=number, channel=mark.finding.channel or "").strip()
        notes = [str(number)] * len(at)
        series.append(
            Series(name, across[at], heights[at], "rings", shade, notes, False, ((w.label("row"), lines[at]),))
        )
    is_timed = by_time and opened.time_s is not None
    x_label = f"{w.label('time')} [s]" if is_timed else w.label("row")
    name = f"channel {opened.owner.specimen} {opened.name} {column.position} {is_timed}"
    return Chart(name, f"{label} ({opened.name})", x_label, label, series)


@dataclass(frozen=True)
class RepairChoice:
    """One repair of a log, which a person may undo, or make again."""

    owner: LogOwner
    name: str  # as `undo_repairs` has it
    findings: list[Finding]  # empty for an undone repair that the record no longer needs
    is_undone: bool


def repair_choices(sheet: Sheet, result: Result | None) -> list[RepairChoice]:
    """List the repairs of each log: those that are made, and then those that were undone."""
    traces = result.exhibits.traces if result else ()
    choices = []
    for owner in log_owners(sheet) if sheet.repairs_faults else []:
        undone = owner.section.undo_repairs
        by_name: dict[str, list[Finding]] = {}
        for fault in (fault for trace in traces if trace.specimen == owner.specimen for fault in trace.faults):
            if fault.repair:
                by_name.setdefault(fault.repair, []).append(fault.finding)
        for name, findings in by_name.items():
            if not any(is_same_repair(name, each) for each in undone):
                choices.append(RepairChoice(owner, name, findings, is_undone=False))
        for name in undone:
            findings = next((own for each, own in by_name.items() if is_same_repair(name, each)), [])
            choices.append(RepairChoice(owner, name, findings, is_undone=True))
    return choices

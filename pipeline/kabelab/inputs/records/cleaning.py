"""Checks and repairs a record, and says what each repair did to the results."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from kabelab.arrays import Points, sketch
from kabelab.inputs.records.checks import inspect
from kabelab.inputs.records.effects import KeyResults, effects_between, results_or_none
from kabelab.inputs.records.inspection import Fault, Inspection
from kabelab.inputs.records.record import Record
from kabelab.inputs.records.repairs import applied, bridged
from kabelab.inputs.records.roles import Gauge
from kabelab.inputs.records.stuck_channels import Stuck, find_stuck
from kabelab.inputs.records.undo_repairs import is_undone, judge_undone, repair_name
from kabelab.methods.signals.marks import OVER_RANGE
from kabelab_schemas.findings import Finding, keeping

MOST_MARKS = 200  # on a figure
TRACE_POINTS = 2000


@dataclass(frozen=True)
class Comparison:
    """A repair's finding, and how to get the record without it and with it. Both have the other repairs that were made."""

    finding: Finding
    logged: Callable[[], Record]
    repaired: Callable[[], Record]


@dataclass(frozen=True)
class MarkedFault:
    """A finding about one gauge, with each place where it happened."""

    finding: Finding  # without its effects, which a bare frame may yet change
    places: tuple[tuple[str, int], ...]  # the file and the line
    repair: str | None = None  # its name in `undo_repairs`, if it has a repair


@dataclass(frozen=True)
class Trace:
    """One faulty gauge before and after, against the line in the log or, for several files, the reading's number."""

    channel: str
    file: str
    unit: str
    by_line: bool
    logged: Points
    used: Points
    marks: Points
    position: int = 0  # of its column in the log
    specimen: str | None = None
    faults: tuple[MarkedFault, ...] = ()


@dataclass(frozen=True)
class Cleaned:
    """The record that is evaluated, with what was found in it and what the repairs changed."""

    record: Record
    unrepaired: Record | None  # where a repair was made
    findings: list[Finding]  # without those of `stuck`
    stuck: list[Stuck]
    traces: list[Trace]
    comparisons: tuple[Comparison, ...] = ()

    @property
    def all_findings(self) -> list[Finding]:
        """The findings, with those of the stuck gauges."""
        return self.findings + [stuck.finding for stuck in self.stuck]

    def needing(self, is_needed: Callable[[Stuck], bool]) -> "Cleaned":
        """Return a copy in which each stuck stretch that the result rests on is marked as needed."""
        return replace(self, stuck=[stuck.needed() if is_needed(stuck) else stuck for stuck in self.stuck])


def _repaired(inspection: Inspection, chosen: set[int]) -> Record:
    """Return the record with the repairs of those faults, by their places in the inspection."""
    return applied(
        inspection.readable, [each.repair for at, each in enumerate(inspection.faults) if each.repair and at in chosen]
    )


def _with_effects(
    inspection: Inspection, made: set[int], used: Record, results: KeyResults
) -> tuple[list[Finding], list[Comparison]]:
    """Add to each repair's finding the results without it and with it. Both have the other repairs that were made."""
    has_repairs = any(fault.repair for fault in inspection.faults)
    as_used = results_or_none(partial(results, used)) if has_repairs else ()
    findings = []
    comparisons = []
    for at, fault in enumerate(inspection.faults):
        found = fault.finding
        if fault.repair:
            other = partial(_repaired, inspection, made ^ {at})
            otherwise = results_or_none(partial(results, other()))
            if at in made:
                found = replace(found, effects=effects_between(otherwise, as_used))
                comparisons.append(Comparison(found, other, lambda: used))
            else:
                found = replace(found, case="undone", effects=effects_between(as_used, otherwise))
                comparisons.append(Comparison(found, lambda: used, other))
        findings.append(found)
    return findings, comparisons


def _as_kept(fault: Fault) -> Finding:
    return replace(fault.finding, case="kept") if fault.repair else fault.finding


def _marked(fault: Fault, logged: Record) -> MarkedFault:
    readings = np.searchsorted(logged.rows, fault.rows[:MOST_MARKS])
    places = tuple(logged.place(reading) for reading in readings)
    return MarkedFault(replace(fault.finding, effects=()), places, repair_name(fault.finding) if fault.repair else None)


def _trace(gauge: Gauge, logged: Record, used: Record, faults: list[Fault]) -> Trace:
    rows = [row for fault in faults for row in fault.rows[:MOST_MARKS].tolist()]
    by_line = len(logged.files) == 1
    places = (logged.lines if by_line else np.arange(len(logged.lines)) + 1).astype(float)
    raw = np.where(np.abs(gauge.values) < OVER_RANGE, gauge.values, np.nan)
    shown = sketch(raw, points=TRACE_POINTS)
    after = used.gauge(gauge.number).values if gauge.number in used.numbers else np.empty(0)
    kept = sketch(after, points=TRACE_POINTS)
    marked = np.searchsorted(logged.rows, rows)
    heights = bridged(raw, np.isnan(raw))[marked] if rows else np.empty(0)
    return Trace(
        gauge.name,
        logged.files[0],
        gauge.unit,
        by_line,
        logged=Points(places[shown], raw[shown]),
        used=Points(places[np.searchsorted(logged.rows, used.rows[kept])], after[kept]),
        marks=Points(places[marked], heights),
        position=gauge.position,
        specimen=logged.specimen,
        faults=tuple(_marked(fault, logged) for fault in faults),
    )


def _traces(logged: Record, used: Record, faults: list[Fault], stuck: list[Stuck]) -> list[Trace]:
    by_gauge: dict[int, list[Fault]] = {}
    for fault in faults:
        by_gauge.setdefault(fault.gauge, []).append(fault)
    for each in stuck:
        ends = used.rows[[each.level.start, each.level.stop - 1]]
        by_gauge.setdefault(each.gauge.number, []).append(Fault(each.finding, each.gauge.number, ends))
    return [_trace(gauge, logged, used, by_gauge[gauge.number]) for gauge in logged.gauges if gauge.number in by_gauge]


def clean(
    logged: Record,
    repair: bool,
    results: KeyResults,
    signs: Callable[[Inspection], Inspection] | None = None,
    in_contact_only: bool = False,
) -> Cleaned:
    """Look for a record's faults, and make each repair that has not been turned down.

    Without `repair`, the faults are only reported, though dead gauges, blanks and a first row of zeros are still left
    out. `results` evaluates a record, to show each repair's effect. `signs` is the kind's check of the gauges' signs.
    """
    with keeping(logged.notes):
        inspection = inspect(logged, in_contact_only)
    if signs:
        inspection = signs(inspection)
    if repair:
        offered = {at for at, fault in enumerate(inspection.faults) if fault.repair}
        made = {at for at in offered if not is_undone(inspection.faults[at].finding, logged.undone)}
        record = inspection.repaired if made == offered else _repaired(inspection, made)
        findings, comparisons = _with_effects(inspection, made, record, results)
    else:
        record = inspection.readable
        comparisons = []
        findings = [_as_kept(fault) for fault in inspection.faults]
    stuck = find_stuck(record)
    unrepaired = None if record is inspection.readable else inspection.readable
    faults = [replace(fault, finding=found) for fault, found in zip(inspection.faults, findings, strict=True)]
    findings += judge_undone(logged.undone, inspection.faults)
    traces = _traces(logged, record, faults, stuck)
    return Cleaned(record, unrepaired, [*logged.notes, *findings], stuck, traces, tuple(comparisons))

"""From an inspection to the record that is used, and to findings that say what each repair did to the results."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from kabelab.arrays import Points, sketch
from kabelab.records.checks import inspect
from kabelab.records.inspection import Fault, Inspection
from kabelab.records.record import Record
from kabelab.records.repairs import applied, bridged
from kabelab.records.roles import Gauge
from kabelab.signals.marks import OVER_RANGE
from kabelab.signals.stuck import StuckLevel, clipped_load, frozen_load, stuck_gauge
from kabelab_schemas.effects import Effect
from kabelab_schemas.findings import Finding, InputError, finding, keeping

NOTABLE = 0.005  # a result that a repair moves by less is not listed, unless it is the main one
MOST_EFFECTS = 3
MOST_MARKS = 200  # on a figure
TRACE_POINTS = 2000


@dataclass(frozen=True)
class KeyResult:
    """One main result of a test, as a repair's finding quotes it."""

    symbol: str
    unit: str
    value: float | None


KeyResults = Callable[[Record], Sequence[KeyResult]]  # the chief result first. It may raise ValueError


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


@dataclass(frozen=True)
class Stuck:
    """Whether this is an error depends on whether the result needs that stretch."""

    finding: Finding
    gauge: Gauge
    level: StuckLevel

    def needed(self) -> "Stuck":
        """A channel that still flickers may be telling the truth, so it never fails a test."""
        return replace(self, finding=replace(self.finding, severity="error")) if self.level.exact else self


@dataclass(frozen=True)
class Cleaned:
    record: Record
    unrepaired: Record | None  # where a repair was made
    findings: list[Finding]  # without those of `stuck`
    stuck: list[Stuck]
    traces: list[Trace]

    @property
    def all_findings(self) -> list[Finding]:
        return self.findings + [stuck.finding for stuck in self.stuck]

    def needing(self, is_needed: Callable[[Stuck], bool]) -> "Cleaned":
        """With an error for each stuck stretch that the result rests on."""
        return replace(self, stuck=[stuck.needed() if is_needed(stuck) else stuck for stuck in self.stuck])


def _by_symbol(results: KeyResults, record: Record) -> dict[str, KeyResult]:
    try:
        return {each.symbol: each for each in results(record)}
    except (InputError, ValueError):
        return {}


def _effects(without: dict[str, KeyResult], repaired: dict[str, KeyResult]) -> tuple[Effect, ...]:
    effects: list[Effect] = []
    for symbol, each in (repaired or without).items():
        before = without[symbol].value if without else None
        after = repaired[symbol].value if repaired else None
        if before is None and after is None:
            continue
        has_moved = not before or not after or abs(before / after - 1) > NOTABLE
        if not effects or (has_moved and without and repaired):
            effects.append(Effect(symbol, each.unit, before, after))
    return tuple(effects[:MOST_EFFECTS])


def _with_effects(inspection: Inspection, results: KeyResults) -> list[Finding]:
    """Each repair is set against the record that has all the other repairs."""
    repairs = [fault.repair for fault in inspection.faults if fault.repair]
    repaired = _by_symbol(results, inspection.repaired) if repairs else {}
    findings = []
    for fault in inspection.faults:
        if fault.repair is None:
            findings.append(fault.finding)
            continue
        without = applied(inspection.readable, [each for each in repairs if each is not fault.repair])
        findings.append(replace(fault.finding, effects=_effects(_by_symbol(results, without), repaired)))
    return findings


def _as_kept(fault: Fault) -> Finding:
    return replace(fault.finding, case="kept") if fault.repair else fault.finding


def _levels(gauge: Gauge, record: Record) -> list[StuckLevel]:
    if gauge.role.name == record.load_role:
        return clipped_load(gauge.signal, record.main) or frozen_load(gauge.signal, record.main)
    if gauge.role.essential and not gauge.role.steady:
        level = stuck_gauge(gauge.signal, record.load, may_rest=not gauge.role.required)
        return [level] if level else []
    return []


def _stuck(record: Record) -> list[Stuck]:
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


def _trace(gauge: Gauge, logged: Record, used: Record, rows: list[int]) -> Trace:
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
    )


def _traces(inspection: Inspection, used: Record, stuck: list[Stuck]) -> list[Trace]:
    marks: dict[int, list[int]] = {}
    for fault in inspection.faults:
        marks.setdefault(fault.gauge, []).extend(fault.rows[:MOST_MARKS].tolist())
    for each in stuck:
        marks.setdefault(each.gauge.number, []).extend(used.rows[[each.level.start, each.level.stop - 1]].tolist())
    logged = inspection.logged
    return [_trace(gauge, logged, used, marks[gauge.number]) for gauge in logged.gauges if gauge.number in marks]


def clean(
    logged: Record,
    repair: bool,
    results: KeyResults,
    signs: Callable[[Inspection], Inspection] | None = None,
    in_contact_only: bool = False,
) -> Cleaned:
    """Without `repair`, the faults are reported and the record stays as logged. `signs` is the kind's check of them."""
    with keeping(logged.notes):
        inspection = inspect(logged, in_contact_only)
    if signs:
        inspection = signs(inspection)
    if repair:
        record = inspection.repaired
        findings = _with_effects(inspection, results)
    else:
        record = inspection.readable
        findings = [_as_kept(fault) for fault in inspection.faults]
    stuck = _stuck(record)
    unrepaired = None if record is inspection.readable else inspection.readable
    return Cleaned(record, unrepaired, [*logged.notes, *findings], stuck, _traces(inspection, record, stuck))

"""Takes out of a record what the rig put in. Each repair is reported, and drawn on the trace as logged."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from kabelab.arrays import Floats, Mask, sketch
from kabelab.kinds.record import Record
from kabelab.kinds.reduced import Reduced
from kabelab.kinds.roles import Gauge
from kabelab.signals.steps import Signal, find_jumps, find_spikes
from kabelab.signals.stuck import OVER_RANGE, clipped_load, frozen_load, is_flat, is_only_noise, stuck_gauge
from kabelab_schemas.findings import Finding, finding, refuse

# The least faults worth a warning, as shares of how far the channel has moved so far.
LOAD_SPIKE, GAUGE_SPIKE, JUMP = 0.02, 0.025, 0.02
MINOR = 0.002  # of the main gauge's range: less in a secondary gauge cannot matter
CLOCK_GAP = 1.8  # times the steps around it
UNITS = {"force": "kN", "length": "mm", "angle": "rad", "strain": "", "time": "s"}
_MOST_MARKS = 200


@dataclass(frozen=True)
class Stuck:
    """Whether this is an error depends on whether the result needs that stretch."""

    found: Finding
    gauge: Gauge
    row: int


def correlation(a: Floats, b: Floats) -> float:
    a, b = a - a.mean(), b - b.mean()
    return float(np.einsum("i,i", a, b) / (np.sqrt(np.einsum("i,i", a, a) * np.einsum("i,i", b, b)) or 1))


def _bridged(values: Floats, bad: Mask) -> Floats:
    rows = np.arange(len(values))
    return np.where(bad, np.interp(rows, rows[~bad], values[~bad]), values) if bad.any() else values


class Cleaner:
    """Works on a record whose first role is the load and whose second is the main displacement."""

    def __init__(self, record: Record, result: Reduced, repair: bool) -> None:
        self.logged = self.record = record
        self.result, self.repair = result, repair
        self.load_role, self.main_role = list(dict.fromkeys(g.role.name for g in record.gauges))[:2]
        self.rows = np.arange(len(record.lines))  # of the logged record
        self.marks: dict[int, list[int]] = {}  # by column

    def gauges(self, role: str) -> list[Gauge]:
        return [gauge for gauge in self.record.gauges if gauge.role.name == role]

    def signal(self, role: str) -> Signal:
        return Signal(np.mean([gauge.values for gauge in self.gauges(role)], axis=0))

    def report(self, key: str, gauge: Gauge, rows: list[int], **values: Any) -> None:
        place = self.record.place(rows[0]) if rows else dict(file=self.record.files[0])
        self.result.findings.append(finding(key, channel=gauge.name, **place, **values))
        self.marks.setdefault(gauge.position, []).extend(self.rows[rows[:_MOST_MARKS]].tolist())

    def case(self, code: str, repaired: str) -> str:
        return f"{code}.{repaired if self.repair else 'kept'}"

    def change(self, gauge: Gauge, values: Floats | None) -> None:
        """Give a gauge new readings, or take it out."""
        kept = [replace(g, values=values) if g is gauge and values is not None else g for g in self.record.gauges]
        self.record = replace(self.record, gauges=[g for g in kept if g is not gauge])

    def flip(self, gauge: Gauge, key: str) -> None:
        self.report(self.case(*key.split(".")), gauge, [])
        if self.repair:
            self.change(gauge, -gauge.values)

    def swap(self, one: str, other: str) -> None:
        roles = {one: self.gauges(other)[0].role, other: self.gauges(one)[0].role}
        self.record = replace(
            self.record, gauges=[replace(g, role=roles.get(g.role.name, g.role)) for g in self.record.gauges]
        )

    def _drop_rows(self, bad: Mask) -> None:
        self.record, self.rows = self.record.only(~bad), self.rows[~bad]

    def _dead(self) -> None:
        for gauge in self.record.gauges:
            read = gauge.values[np.abs(gauge.values) < OVER_RANGE]
            silent = not len(read) or (is_flat(read) and not gauge.role.steady)
            if silent or (gauge.role.required and not gauge.role.steady and is_only_noise(Signal(read))):
                if gauge.role.required and len(self.gauges(gauge.role.name)) == 1:
                    raise refuse("dead_channel.needed", file=self.record.files[0], channel=gauge.name)
                # A lone gauge that reads no movement changes no sum, and may be right.
                stays = len(read) and gauge.role.essential and len(self.gauges(gauge.role.name)) == 1
                self.report("dead_channel.flat" if stays else "dead_channel.dropped", gauge, [])
                if not stays:
                    self.change(gauge, None)

    def _gaps(self) -> None:
        bad = np.zeros(len(self.rows), bool)
        for gauge in self.record.gauges:
            missing = ~(np.abs(gauge.values) < OVER_RANGE)
            if missing.any():
                self.report("missing_values.samples", gauge, np.flatnonzero(missing).tolist(), count=missing.sum())
                if gauge.role.essential:
                    bad |= missing
                else:  # the wall's own values need not lose these rows; past its last reading the gauge is unknown
                    after = np.arange(len(missing)) > np.flatnonzero(~missing)[-1]
                    self.change(gauge, np.where(after, np.nan, _bridged(gauge.values, missing)))
        self._drop_rows(bad)

    def _least(self, gauge: Gauge, main: Signal) -> float:
        secondary = (
            gauge.role.name != self.main_role and gauge.role.quantity == self.gauges(self.main_role)[0].role.quantity
        )
        return MINOR * min(main.span, 100) * secondary

    def _spikes(self) -> None:
        load, main = self.signal(self.load_role), self.signal(self.main_role)
        bad = np.zeros(len(self.rows), bool)
        for gauge in self.record.gauges:
            is_load, own = gauge.role.name == self.load_role, Signal(_bridged(gauge.values, np.isnan(gauge.values)))
            share = LOAD_SPIKE if is_load else GAUGE_SPIKE if gauge.role.essential else 4 * GAUGE_SPIKE
            least = share * np.abs(own.bounds).max() if gauge.role.steady else self._least(gauge, main)
            spikes = find_spikes(own, main if is_load else load, share, least)
            if spikes.any():
                self.report(self.case("spike", "removed"), gauge, np.flatnonzero(spikes).tolist(), count=spikes.sum())
                if self.repair and gauge.role.essential:
                    bad |= spikes
                elif self.repair:
                    self.change(gauge, np.where(spikes, _bridged(own.x, spikes), gauge.values))
        self._drop_rows(bad)

    def _breaks(self) -> Mask:
        """The steps in which the specimen may have moved unseen."""
        breaks = (np.diff(self.record.parts) != 0) | (np.diff(self.rows) > 1) | self.logged.after_skip[self.rows[1:]]
        if self.record.time_s is not None and len(steps := np.diff(self.record.time_s)) > 2:
            around = np.r_[steps[1], steps, steps[-2]]
            ticks = steps[steps > 0]
            usual = np.maximum(np.minimum(around[:-2], around[2:]), ticks.min() if len(ticks) else 0)
            breaks |= (steps > CLOCK_GAP * usual) | (steps < 0)
        return breaks

    def _jumps(self, under_load: bool) -> None:
        load, main, breaks = self.signal(self.load_role), self.signal(self.main_role), self._breaks()
        if under_load:  # a ram comes down and goes back as fast as it likes
            breaks |= np.abs(load.x[1:]) < 0.1 * np.abs(load.x).max()
        moving = [
            g for g in self.record.gauges if g.role.quantity in ("length", "angle") and np.isfinite(g.values).all()
        ]
        signals = [Signal(gauge.values) for gauge in moving]
        for gauge, own in zip(moving, signals, strict=True):
            others = [s for g, s in zip(moving, signals, strict=True) if g.role.essential and g is not gauge and s.span]
            if jumps := find_jumps(own, load, others, breaks, JUMP, self._least(gauge, main)):
                rows, sizes = list(jumps), list(jumps.values())
                self.report(
                    self.case("jump", "removed"),
                    gauge,
                    rows,
                    count=len(rows),
                    size=sizes[0],
                    unit=UNITS[gauge.role.quantity],
                )
                if self.repair:
                    self.change(gauge, gauge.values - np.cumsum(np.bincount(rows, sizes, len(own.x))))

    def _opposed(self) -> None:
        """Gauges that are averaged must move the same way, or they cancel."""
        for role in (self.load_role, self.main_role):
            first, *rest = self.gauges(role)
            for gauge in rest:
                if correlation(first.values, gauge.values) < -0.5:
                    self.flip(gauge, "sign_reversed.partner")

    def clean(self, under_load: bool = False) -> None:
        self._dead()
        self._gaps()
        self._opposed()
        self._spikes()
        self._jumps(under_load)

    def stuck(self) -> list[Stuck]:
        load, main, found = self.signal(self.load_role), self.signal(self.main_role), []
        for gauge in self.record.gauges:
            if gauge.role.name == self.load_role:
                spans = clipped_load(gauge.values, main) or frozen_load(gauge.values, main)
            elif gauge.role.essential and not gauge.role.steady:
                spans = [span] if (span := stuck_gauge(Signal(gauge.values), load, not gauge.role.required)) else []
            else:
                continue
            for start, stop in spans:
                at_its_end = gauge.values[start] in (gauge.values.max(), gauge.values.min())
                self.report(
                    "clipped.range" if at_its_end else "dead_channel.frozen",
                    gauge,
                    [start, stop - 1],
                    last=self.record.lines[stop - 1],
                )
                found.append(Stuck(self.result.findings[-1], gauge, start))
        return found

    def needs(self, stuck: Stuck) -> None:
        """The result rests on that stretch. With `repair = false`, a person has chosen the record as it is."""
        if self.repair:
            self.result.findings[self.result.findings.index(stuck.found)] = replace(stuck.found, severity="error")

    def draw(self) -> None:
        """Keep each marked gauge's trace, before and after, for the test's page."""
        cleaned = {gauge.position: gauge.values for gauge in self.record.gauges}
        one_file = len(self.logged.files) == 1
        places = self.logged.lines if one_file else np.arange(1, len(self.logged.lines) + 1)
        for gauge in self.logged.gauges:
            if (key := gauge.position) in self.marks:
                raw = np.where(np.abs(gauge.values) < OVER_RANGE, gauge.values, np.nan)
                shown, marks = sketch(raw, points=2000), self.marks[key]
                after = cleaned.get(key, np.empty(0))
                kept = sketch(after, points=2000)
                self.result.drawings.setdefault("traces", []).append(dict(
                    channel=gauge.name, file=self.logged.files[0], unit=UNITS[gauge.role.quantity], by_line=one_file,
                    logged=[places[shown].tolist(), raw[shown].tolist()],
                    used=[places[self.rows[kept]].tolist(), after[kept].tolist()],
                    marks=[places[marks].tolist(), _bridged(raw, np.isnan(raw))[marks].tolist() if marks else []],
                ))  # fmt: skip

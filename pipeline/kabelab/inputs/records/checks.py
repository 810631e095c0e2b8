"""Runs the signal checks over a record's gauges, and names what they find."""

from dataclasses import replace

import numpy as np

from kabelab.arrays import Mask, correlation
from kabelab.inputs.records.counters import unrolled, without_zero_row
from kabelab.inputs.records.inspection import Inspection
from kabelab.inputs.records.record import Record
from kabelab.inputs.records.repairs import Bridge, Flip, LeaveOut, Shift, bridged
from kabelab.inputs.records.roles import Gauge
from kabelab.methods.signals import seams
from kabelab.methods.signals.following import lost_load
from kabelab.methods.signals.jumps import Jump, Verdict, find_jumps
from kabelab.methods.signals.marks import OVER_RANGE, find_marks
from kabelab.methods.signals.signal import Signal
from kabelab.methods.signals.spikes import find_spikes
from kabelab.methods.signals.steps import LEAST_READINGS, step_at
from kabelab.methods.signals.stuck import is_only_noise
from kabelab.methods.signals.zero_drift import zero_drift
from kabelab_schemas.findings import refuse

# The least spikes worth a warning, as shares of how far the channel has moved so far.
LOAD_SPIKE, GAUGE_SPIKE, OTHER_SPIKE = 0.02, 0.025, 0.1
MINOR = 0.002  # of the main gauge's span: less in a secondary gauge cannot matter,
LONGEST_SPAN_MM = 100  # and a long last push does not make the early cycles matter less
IN_CONTACT = 0.1  # of the peak load: below it, a ram comes down and goes back as fast as it likes
OPPOSED = -0.5  # a correlation below this is no accident


def _readings(gauge: Gauge) -> Mask:
    return np.abs(gauge.values) < OVER_RANGE


def _is_dead(gauge: Gauge, record: Record) -> bool:
    read = _readings(gauge)
    if not read.any():
        return True
    if gauge.role.steady:
        return False
    if np.ptp(gauge.values[read]) == 0:
        return True
    partner = record.of(record.main_role if gauge.role.name == record.load_role else record.load_role)[0]
    read &= _readings(partner)
    if read.all():
        return is_only_noise(gauge.signal, partner.signal)
    return is_only_noise(Signal(gauge.values[read]), Signal(partner.values[read]))


def _dead_gauges(inspection: Inspection) -> Inspection:
    for gauge in inspection.readable.gauges:
        record = inspection.readable
        if not _is_dead(gauge, record):
            continue
        is_alone = len(record.of(gauge.role.name)) == 1
        if gauge.role.required and is_alone:
            raise refuse("dead_channel.needed", file=record.files[0], channel=gauge.name)
        if is_alone and gauge.role.essential and _readings(gauge).any():
            # A lone gauge that reads no movement changes no sum, and may be right.
            inspection = inspection.report("dead_channel.flat", gauge)
        else:
            others = [each for each in record.gauges if each is not gauge]
            inspection = inspection.report("dead_channel.dropped", gauge).settled(replace(record, gauges=others))
    return inspection


def _blanks(inspection: Inspection) -> Inspection:
    record = inspection.readable
    unusable = np.zeros(len(record.lines), bool)
    for gauge in inspection.readable.gauges:
        missing = ~_readings(gauge)
        if not missing.any():
            continue
        inspection = inspection.report("missing_values.samples", gauge, np.flatnonzero(missing), count=missing.sum())
        if gauge.role.essential:
            unusable |= missing
        else:  # the main values need not lose these rows; past its last reading, the gauge is unknown
            values = bridged(gauge.values, missing)
            values[np.flatnonzero(~missing)[-1] + 1 :] = np.nan
            record = record.with_values(gauge.number, values)
    return inspection.settled(record.only(~unusable))


def _leave_out(inspection: Inspection, key: str, gauge: Gauge, bad: Mask) -> Inspection:
    at = np.flatnonzero(bad)
    if not len(at):
        return inspection
    rows = inspection.repaired.rows[at]
    repair = LeaveOut(rows) if gauge.role.essential else Bridge(gauge.number, rows)
    return inspection.report(key, gauge, at, repair, count=len(at))


def _marks(inspection: Inspection) -> Inspection:
    for number in inspection.repaired.numbers:
        gauge = inspection.repaired.gauge(number)
        inspection = _leave_out(inspection, "missing_values.marks", gauge, find_marks(gauge.signal))
    return inspection


def _opposed(inspection: Inspection) -> Inspection:
    """Flip a gauge that runs against the one that it is averaged with, since the two would cancel."""
    record = inspection.repaired
    for role in (record.load_role, record.main_role):
        first, *partners = record.of(role)
        for gauge in partners:
            if correlation(first.values, gauge.values) < OPPOSED:
                inspection = inspection.report("sign_reversed.partner", gauge, repair=Flip(gauge.number))
    return inspection


def least_fault(gauge: Gauge, record: Record) -> float:
    """Return the size of the least fault in a gauge that could matter. For the main gauge and the load, that is 0."""
    main = record.of(record.main_role)[0]
    if gauge.role.name == record.main_role or gauge.role.quantity != main.role.quantity:
        return 0.0
    return MINOR * min(main.signal.span, LONGEST_SPAN_MM)


def _load_spikes(load: Signal, main: Signal) -> Mask:
    """Return the load's wild readings. A signal that was lost for a while is left for its own finding."""
    wild = find_spikes(load, main, LOAD_SPIKE)
    if wild.any():
        for still in lost_load(load, main):
            wild[still.start : still.stop] = False
    return wild


def _spikes_in(gauge: Gauge, record: Record) -> Mask:
    if gauge.role.name == record.load_role:
        return _load_spikes(gauge.signal, record.main)
    share = GAUGE_SPIKE if gauge.role.essential else OTHER_SPIKE
    least = share * gauge.signal.size if gauge.role.steady else least_fault(gauge, record)
    return find_spikes(gauge.signal, record.load, share, least)


def _spikes(inspection: Inspection) -> Inspection:
    for number in inspection.repaired.numbers:
        gauge = inspection.repaired.gauge(number)
        inspection = _leave_out(inspection, "spike.removed", gauge, _spikes_in(gauge, inspection.repaired))
    return inspection


def _shift(gauge: Gauge, jumps: list[Jump], record: Record) -> Shift:
    steps = [jump.step for jump in jumps]
    handled = np.concatenate([record.rows[step.first + 1 : step.last + 1] for step in steps])
    rows = record.rows[[step.last + 1 for step in steps]]
    return Shift(gauge.number, rows, np.array([step.size for step in steps]), handled)


def _jumps_in(gauge: Gauge, record: Record, in_contact_only: bool) -> list[Jump]:
    others = [each.signal for each in record.displacements if each.role.essential and each is not gauge]
    moving = [signal for signal in others if signal.span]
    jumps = find_jumps(gauge.signal, record.load, moving, record.watch, least_fault(gauge, record))
    if in_contact_only:
        load = np.abs(record.load.x)
        return [jump for jump in jumps if load[jump.step.last + 1] > IN_CONTACT * record.load.size]
    return jumps


def _jumps(inspection: Inspection, in_contact_only: bool) -> Inspection:
    record = inspection.repaired
    at_seams = set(record.seams)
    for gauge in record.displacements:
        groups: dict[str, list[Jump]] = {}
        for jump in _jumps_in(gauge, record, in_contact_only):
            at_seam = not at_seams.isdisjoint(range(jump.step.first, jump.step.last + 1))
            if jump.verdict is Verdict.RESEATED:
                groups.setdefault("seam.removed" if at_seam else "jump.removed", []).append(jump)
            elif not at_seam:  # there, the check of seams speaks
                is_unbroken = record.watch.unbroken[jump.step.first : jump.step.last + 1].all()
                groups.setdefault("jump.doubted" if is_unbroken else "seam.gap", []).append(jump)
        for key, jumps in groups.items():
            repair = _shift(gauge, jumps, record) if jumps[0].verdict is Verdict.RESEATED else None
            at = [jump.step.last + 1 for jump in jumps]
            size = jumps[0].step.size
            inspection = inspection.report(key, gauge, at, repair, count=len(at), size=size, unit=gauge.unit)
    return inspection


def _apart_at(at: int, record: Record, in_contact_only: bool) -> Gauge | None:
    """Return the first gauge that does not meet itself across the seam after the reading `at`."""
    if in_contact_only and np.abs(record.load.x[at : at + 2]).max() < IN_CONTACT * record.load.size:
        return None
    is_new_file = record.parts[at] != record.parts[at + 1]
    if is_new_file and seams.starts_from_zero(record.main, record.load, at):
        return record.of(record.main_role)[0]
    if seams.gauge_is_apart(record.main, at):
        if is_new_file or not seams.went_on(record.main, record.load, at):
            return record.of(record.main_role)[0]
        return None
    if seams.load_is_apart(record.load, at) and not seams.load_follows(record.main, record.load, at):
        return record.of(record.load_role)[0]
    secondary = [each for each in record.displacements if each.role.essential and each.role.name != record.main_role]
    apart = (each for each in secondary if seams.gauge_is_apart(each.signal, at, least_fault(each, record)))
    return next(apart, None) if is_new_file else None


def _seams(inspection: Inspection, in_contact_only: bool) -> Inspection:
    record = inspection.repaired
    if len(record.lines) < LEAST_READINGS:
        return inspection
    apart: dict[int, list[int]] = {}
    for at in record.seams:
        is_new_file = record.parts[at] != record.parts[at + 1]
        if gauge := _apart_at(at, record, in_contact_only):
            apart.setdefault(gauge.number, []).append(at)
        elif is_new_file and (leap := seams.amplitude_leap(record.main, record.load, at)):
            main = record.of(record.main_role)[0]
            inspection = inspection.report(
                "seam.amplitude", main, [at + 1], before=leap.before, after=leap.after, unit=main.unit
            )
    for number, places in apart.items():
        gauge = record.gauge(number)
        size = step_at(gauge.signal, places[0], places[0]).size
        after = [at + 1 for at in places]
        inspection = inspection.report("seam.apart", gauge, after, count=len(after), size=size, unit=gauge.unit)
    return inspection


def _lost_loads(inspection: Inspection) -> Inspection:
    """Leave out the readings with no load signal, so that they cannot pass for the specimen's failure."""
    for gauge in inspection.repaired.of(inspection.repaired.load_role):
        record = inspection.repaired
        signal = record.gauge(gauge.number).signal
        stretches = lost_load(signal, record.main)
        if not stretches:
            continue
        at = np.concatenate([np.arange(still.start, still.stop) for still in stretches])
        repair = LeaveOut(record.rows[at])
        inspection = inspection.report("dead_channel.lost", gauge, at, repair, last=record.lines[at[-1]])
    return inspection


def _drifting_zero(inspection: Inspection) -> Inspection:
    record = inspection.repaired
    drift = zero_drift(record.load, record.main)
    if drift is None:
        return inspection
    gauge = record.of(record.load_role)[0]
    share = abs(drift.size) / record.load.size
    ends = [drift.first, drift.last]
    key = f"zero_drift.{drift.shown_by}"
    return inspection.report(key, gauge, ends, size=drift.size, share=share, last=record.lines[drift.last])


def inspect(record: Record, in_contact_only: bool = False) -> Inspection:
    """Look for everything but stuck gauges, which are best judged once the signs are right.

    With `in_contact_only`, a displacement may do as it likes while there is no load, as a testing machine's ram does.
    Such a machine stops its log under any load, so the load's zero is not judged.
    """
    inspection = _blanks(_dead_gauges(Inspection(record, record, record)))
    inspection = _spikes(_opposed(_marks(unrolled(without_zero_row(inspection)))))
    inspection = _lost_loads(_seams(_jumps(inspection, in_contact_only), in_contact_only))
    return inspection if in_contact_only else _drifting_zero(inspection)

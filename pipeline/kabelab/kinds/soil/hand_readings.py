"""The row of zeros that a person leaves out. A dial is set to zero, and first read at 0.25 mm, already under load."""

from dataclasses import replace

import numpy as np

from kabelab.arrays import Floats
from kabelab.kinds.soil.record_checks import DISC_START
from kabelab.records.record import LEAST_ROWS, Record
from kabelab.records.roles import Gauge
from kabelab.soil.loading import READINGS_FOR_NOISE, compressive
from kabelab_schemas.findings import finding

ONE_STEP = 1.5  # of the step that follows: a first reading so near to zero is the dial's first stop
NEAR_ZERO = 0.5  # of the first reading: a curve that points back to less than this began at the dial's zero


def _begins_after_zero(load: Floats, dial: Floats) -> bool:
    """Whether the first reading is under load, and the dial's own zero is where that loading began."""
    load, dial = compressive(load, dial)
    step = dial[1] - dial[0]
    if not (load[0] > DISC_START * load.max() and dial[0] > 0 and step > 0):
        return False
    slope = (load[1] - load[0]) / step
    points_at_zero = slope > 0 and dial[0] - load[0] / slope < NEAR_ZERO * dial[0]
    return bool(dial[0] <= ONE_STEP * step or points_at_zero)


def _as_read(record: Record, role: str) -> Floats:
    return np.mean([gauge.values for gauge in record.of(role)], axis=0)


def _from_zero(gauge: Gauge) -> Gauge:
    start = gauge.values[0] if gauge.role.steady else 0.0
    return replace(gauge, values=np.r_[start, gauge.values])


def with_origin(record: Record, specimen: str, is_typed: bool) -> Record:
    """Return the record with the row of zeros put back, if it was left out. A short log may be hand readings too."""
    is_by_hand = is_typed or len(record.lines) < READINGS_FOR_NOISE
    load_is_tared_here = any(gauge.zero for gauge in record.of(record.load_role))
    if not is_by_hand or load_is_tared_here:
        return record
    load = _as_read(record, record.load_role)
    dial = _as_read(record, record.main_role)
    if len(load) < LEAST_ROWS or not _begins_after_zero(load, dial):
        return record
    file, line = record.place(0)
    note = finding("start_offset.origin_added", specimen=specimen, file=file, row=line, first=abs(dial[0]))
    time_s = record.time_s
    if time_s is not None:
        time_s = np.r_[2 * time_s[0] - time_s[1], time_s]
    return replace(
        record,
        gauges=[_from_zero(gauge) for gauge in record.gauges],
        lines=np.r_[record.lines[0] - 1, record.lines],
        parts=np.r_[record.parts[0], record.parts],
        rows=np.r_[record.rows[0], record.rows + 1],
        skips=tuple(row + 1 for row in record.skips),
        time_s=time_s,
        notes=(*record.notes, note),
    )

"""Puts back a row of zeros that a person left out, as when a zeroed dial is first read at 0.25 mm, under load."""

from dataclasses import replace

import numpy as np

from kabelab.arrays import Floats
from kabelab.inputs.records.record import Record
from kabelab.inputs.records.roles import UNITS
from kabelab.methods.signals.marks import OVER_RANGE
from kabelab_schemas.findings import finding

BY_HAND = 50  # readings: a record with fewer may have been written down by hand
LOADED = 0.01  # of the peak: a smaller first load is no load
LEAST_STEP = 0.3  # of the step that follows: a smaller first reading is the dial's zero itself
ONE_STEP = 1.5  # of the same: a first reading so near to zero is the dial's first stop
NEAR_ZERO = 0.5  # of the first reading: a curve that points back to less than this began at the dial's zero
MOST_BEND = 3  # times the next step's slope: a steeper line from the origin may come from a load cell's offset


def _begins_after_zero(load: Floats, dial: Floats) -> bool:
    """Whether the first reading is under load, and the dial's own zero is where that loading began."""
    sound = np.abs(load) < OVER_RANGE
    if len(load) < 2 or not sound[:2].all():
        return False
    first_load, second_load = load[:2] * np.sign(load[0])
    first_dial, second_dial = dial[:2] * np.sign(dial[0])
    step = second_dial - first_dial
    if not (first_load > LOADED * np.abs(load[sound]).max() and second_load > 0 and step > 0):
        return False
    if first_dial < LEAST_STEP * step:
        return False
    gain = second_load - first_load
    is_first_stop = first_dial <= ONE_STEP * step
    bends_little = first_load / first_dial <= MOST_BEND * gain / step
    if np.count_nonzero(sound) >= BY_HAND:
        return bool(is_first_stop and bends_little)
    points_at_zero = bends_little and first_dial - first_load * step / gain < NEAR_ZERO * first_dial
    return bool(is_first_stop or points_at_zero)


def _as_read(record: Record, role: str) -> Floats:
    return np.mean([gauge.values for gauge in record.of(role)], axis=0)


def with_origin(record: Record) -> Record:
    """Return the record with the row of zeros put back, if it was left out."""
    dial = _as_read(record, record.main_role)
    load_is_tared_here = any(gauge.zero for gauge in record.of(record.load_role))
    if load_is_tared_here or not _begins_after_zero(_as_read(record, record.load_role), dial):
        return record
    steps_back = dial[0] / (dial[1] - dial[0])

    def extended(values: Floats) -> Floats:
        return np.r_[values[0] - steps_back * (values[1] - values[0]), values]

    gauges = []
    for gauge in record.gauges:
        values = extended(gauge.values)
        if gauge.role.name == record.load_role:
            values[0] = 0.0
        elif gauge.role.steady:
            values[0] = values[1]
        gauges.append(replace(gauge, values=values))
    file, line = record.place(0)
    first = f"{abs(dial[0]):g} {UNITS[record.of(record.main_role)[0].role.quantity]}"
    note = finding("start_offset.origin_added", specimen=record.specimen, file=file, row=line, first=first)
    return replace(
        record,
        gauges=gauges,
        lines=np.r_[line - 1, record.lines],
        parts=np.r_[record.parts[0], record.parts],
        rows=np.r_[record.rows[0], record.rows + 1],
        skips=tuple(row + 1 for row in record.skips),
        time_s=None if record.time_s is None else extended(record.time_s),
        notes=(*record.notes, note),
    )

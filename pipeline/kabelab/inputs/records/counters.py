"""Removes numbers that come from the logger and no gauge: a first row of zeros, and a counter's rolling over."""

import numpy as np

from kabelab.inputs.records.inspection import Inspection
from kabelab.inputs.records.repairs import Shift
from kabelab.methods.signals.rollover import find_rollover
from kabelab.methods.signals.spikes import is_wild_end


def without_zero_row(inspection: Inspection) -> Inspection:
    """Drop a first row of zeros that the main gauge leaps away from. A machine writes it before it reads anything."""
    record = inspection.readable
    if record.load.x[0] or record.main.x[0] or not is_wild_end(record.main, 0):
        return inspection
    inspection = inspection.report("missing_values.zero_row", record.of(record.main_role)[0], [0])
    return inspection.settled(record.only(np.arange(len(record.rows)) > 0))


def unrolled(inspection: Inspection) -> Inspection:
    """Add its range back to each counter that rolled over. A displacement in doubt is left to the check of steps."""
    for gauge in inspection.repaired.gauges:
        rollover = find_rollover(gauge.signal)
        if rollover is None:
            continue
        after = rollover.steps + 1
        values = dict(count=len(after), size=abs(rollover.sizes[0]), unit=gauge.unit)
        if rollover.is_certain:
            # A load starts near zero, which a counter with no sign may show as its very top.
            whole = abs(rollover.sizes[0])
            at_start = whole * round(gauge.values[0] / whole) if gauge.role.quantity == "force" else 0.0
            rows = inspection.repaired.rows[np.r_[0, after]]
            repair = Shift(gauge.number, rows, np.r_[at_start, rollover.sizes], handled=after[:0])
            inspection = inspection.report("rollover.removed", gauge, after, repair, **values)
        elif gauge.role.quantity not in ("length", "angle"):
            inspection = inspection.report("rollover.doubted", gauge, after, None, **values)
    return inspection

"""Takes out of a record what the rig put in, and reports each thing that it takes out."""

import numpy as np

from kabelab.kinds.record import Record
from kabelab.kinds.reduced import Reduced
from kabelab_schemas.findings import finding, refuse


def clean(record: Record, result: Reduced) -> Record:
    kept = np.ones(len(record.lines), bool)
    for gauge in record.gauges:
        missing = ~np.isfinite(gauge.values)
        if missing.all() or np.ptp(gauge.values[~missing]) == 0:
            if gauge.role.required:
                raise refuse("dead_channel.needed", file=record.files[0], channel=gauge.name)
        elif missing.any():
            place = record.place(int(missing.argmax()))
            result.findings.append(finding("missing_values.samples", channel=gauge.name, count=missing.sum(), **place))
            kept &= ~missing
    return record.only(kept)

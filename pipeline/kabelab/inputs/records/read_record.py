"""Reading a test's record: its logs joined, with each gauge in its role."""

from dataclasses import replace

import numpy as np

from kabelab.inputs.logs.log import Log, LogColumn
from kabelab.inputs.records.named_files import Inputs
from kabelab.inputs.records.one_clock import on_one_clock
from kabelab.inputs.records.origin import with_origin
from kabelab.inputs.records.record import Record, hints_of
from kabelab.inputs.records.roles import Role, find_clock, find_gauges
from kabelab_schemas.findings import keeping, naming, refuse
from kabelab_schemas.sheets.common import Logged, Source
from kabelab_schemas.sheets.soil import Specimen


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
    """Read and join the logs that a sheet or a specimen names, without the lines that it skips."""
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
        specimen=source.id if isinstance(source, Specimen) else None,
        undone=tuple(source.undo_repairs),
    )
    return with_origin(record)


def typed_record(
    specimen: str, readings: list[list[float]], roles: list[Role], time: list[Source] | None, inputs: Inputs
) -> Record:
    """Make a record of readings that are typed in the sheet. Their columns have positions but no names."""
    columns = [LogColumn(at, f"column {at}", None, values) for at, values in enumerate(np.array(readings, float).T, 1)]
    record = _part(Log(columns, np.arange(1, len(readings) + 1)), inputs.sheet_file, roles, time)
    return with_origin(replace(record, specimen=specimen))

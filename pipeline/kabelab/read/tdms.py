"""National Instruments' TDMS. A group is to it what a worksheet is to a workbook."""

import logging
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
from nptdms import TdmsFile
from nptdms.log import log_manager

from kabelab.arrays import Floats
from kabelab.read.log import MAX_CHANNELS, Hints, Log, LogColumn, largest
from kabelab.read.units import split_header
from kabelab_schemas.findings import InputError, finding, refuse

log_manager.set_level(logging.ERROR)  # what it warns of becomes a finding


def _group(file: Any, hints: Hints) -> Any:
    groups = {group.name: group for group in file.groups() if any(len(channel) for channel in group.channels())}
    if not groups:
        raise refuse("file_unreadable.no_table")
    if hints.worksheet is None:
        return groups[largest({name: max(map(len, group.channels())) for name, group in groups.items()})]
    if hints.worksheet not in groups:
        raise refuse("file_unreadable.no_worksheet", name=hints.worksheet, names=", ".join(groups))
    return groups[hints.worksheet]


def _read(file: Any, hints: Hints, size: int) -> Log:
    group = _group(file, hints)
    channels = [(at, channel) for at, channel in enumerate(group.channels(), 1) if len(channel)]
    if len(channels) > MAX_CHANNELS:
        raise refuse("too_large.channels", limit=MAX_CHANNELS)
    count = max(len(channel) for _, channel in channels)
    if count > 8 * size:
        raise ValueError("it claims more readings than it can hold")
    # Rows line up only among channels that were sampled at one rate.
    steps = [channel.properties.get("wf_increment") for _, channel in channels if len(channel) > count / 2]
    step = Counter(steps).most_common(1)[0][0]
    first, last = hints.rows or (1, count)
    lines = np.arange(first, min(last, count) + 1)
    if not len(lines):
        raise hints.nothing_found()
    log = Log([], lines, layout=dict(worksheet=group.name))
    for at, channel in channels:
        own_step = channel.properties.get("wf_increment")
        values: Floats = np.full(count, np.nan)
        if own_step not in (None, step) or (own_step is None and len(channel) <= count / 2):
            log.findings.append(finding("file_layout.other_rate", channel=channel.name))
        elif channel.dtype.kind == "M":
            values[: len(channel)] = (channel[:] - channel[0]) / np.timedelta64(1, "s")
            log.clock = LogColumn(at, channel.name, "s", values[lines - 1])
        elif channel.dtype.kind in "fiub":
            values[: len(channel)] = channel[:]
            values[np.isinf(values)] = np.nan
            name, unit = split_header(channel.name)
            unit = str(channel.properties.get("unit_string") or unit or "") or None
            log.columns.append(LogColumn(at, name, unit, values[lines - 1], (channel.name,)))
    if not log.channels:
        raise refuse("file_unreadable.no_table")
    if step and not log.clock:
        log.clock = LogColumn(len(group.channels()) + 1, "time", "s", (lines - first).astype(float) * float(step))
    if file.file_status.incomplete_final_segment:
        log.findings.append(finding("truncated.file"))
    return log


def read_tdms(path: Path, hints: Hints) -> Log:
    with path.open("rb") as stream:  # given a path, it would trust an index file beside it
        try:
            return _read(TdmsFile.open(stream), hints, path.stat().st_size)
        except InputError:
            raise
        except Exception as error:  # npTDMS raises whatever its parser trips on
            raise refuse("file_unreadable.tdms", reason=str(error)[:80] or type(error).__name__) from None

"""National Instruments' TDMS. A group is to it what a worksheet is to a workbook."""

import logging
import re
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
from nptdms import TdmsFile
from nptdms.log import log_manager
from nptdms.scaling import get_scaling

from kabelab.arrays import Floats
from kabelab.read.log import MAX_CHANNELS, Hints, Log, LogColumn, largest
from kabelab.read.units import split_header
from kabelab_schemas.findings import Finding, InputError, finding, refuse

log_manager.set_level(logging.ERROR)  # what it warns of becomes a finding

_SCALE_TYPE = re.compile(r"NI_Scale\[\d+\]_Scale_Type")
_SECOND = np.timedelta64(1, "s")
STAMP_ERROR_S = 1.0  # the computer stamps each device's start, so channels that began together differ by less
READINGS_PER_BYTE = 8  # a digital line takes one bit


def _group(file: Any, hints: Hints) -> Any:
    groups = {group.name: group for group in file.groups() if any(len(channel) for channel in group.channels())}
    if not groups:
        raise refuse("file_unreadable.no_table")
    if hints.worksheet is None:
        return groups[largest({name: max(map(len, group.channels())) for name, group in groups.items()})]
    if hints.worksheet not in groups:
        raise refuse("file_unreadable.no_worksheet", name=hints.worksheet, names=", ".join(groups))
    return groups[hints.worksheet]


def _unknown_scale(*owners: Any) -> str | None:
    """The scale that the channel, its group or the file asks for, if npTDMS would give raw values in its place."""
    for owner in owners:
        if get_scaling(owner.properties, {}, {}) is not None:
            return None
        if owner.properties.get("NI_Scaling_Status") == "scaled" or owner.properties.get("NI_Number_Of_Scales") == 0:
            continue
        types = [str(value) for key, value in owner.properties.items() if _SCALE_TYPE.fullmatch(key)]
        if types:
            return ", ".join(types)
    return None


def _start_s(channel: Any, reference: Any) -> float:
    """When a channel's first reading was taken, from the time that `reference` was started."""
    start = float(channel.properties.get("wf_start_offset", 0))
    stamps = [each.properties.get("wf_start_time") for each in (channel, reference)]
    if all(isinstance(stamp, np.datetime64) for stamp in stamps):
        later = float((stamps[0] - stamps[1]) / _SECOND)
        if abs(later) > STAMP_ERROR_S:
            start += later
    return start


def _first_rows(channels: dict[int, Any], step: float | None) -> dict[int, int]:
    """The row, from 0, of each channel's first reading."""
    timed = {at: channel for at, channel in channels.items() if "wf_increment" in channel.properties}
    rows = dict.fromkeys(channels, 0)
    if step and timed:
        reference = next(iter(timed.values()))
        starts = {at: _start_s(channel, reference) for at, channel in timed.items()}
        earliest = min(starts.values())
        for at, start in starts.items():
            rows[at] = round((start - earliest) / step)
    return rows


def _usable(file: Any, group: Any, size: int) -> tuple[dict[int, Any], float | None, list[Finding]]:
    """The channels that can share rows, by position; their time step; and why the others are left out."""
    channels = {at: channel for at, channel in enumerate(group.channels(), 1) if len(channel)}
    if len(channels) > MAX_CHANNELS:
        raise refuse("too_large.channels", limit=MAX_CHANNELS)
    longest = max(map(len, channels.values()))
    if longest > READINGS_PER_BYTE * size:
        raise ValueError("it claims more readings than it can hold")
    # Rows line up only among channels that were sampled at one rate.
    steps = [channel.properties.get("wf_increment") for channel in channels.values() if len(channel) > longest / 2]
    step = Counter(steps).most_common(1)[0][0]
    usable = {}
    found = []
    for at, channel in channels.items():
        own_step = channel.properties.get("wf_increment")
        if own_step not in (None, step) or (own_step is None and len(channel) <= longest / 2):
            found.append(finding("file_layout.other_rate", channel=channel.name))
        elif scale := _unknown_scale(channel, group, file):
            found.append(finding("missing_values.unknown_scale", channel=channel.name, scale=scale))
        else:
            usable[at] = channel
    if not usable:
        unscaled = next(each for each in found if each.case == "unknown_scale")
        raise refuse("file_unreadable.unknown_scale", channel=unscaled.channel, **unscaled.values)
    return usable, step, found


def _read(file: Any, hints: Hints, size: int) -> Log:
    group = _group(file, hints)
    channels, step, found = _usable(file, group, size)
    first_rows = _first_rows(channels, step)
    longest = max(map(len, channels.values()))
    for at, row in first_rows.items():
        if row >= longest:
            raise refuse("file_unreadable.no_overlap", channel=channels[at].name)
        if row:
            found.append(finding("file_layout.later_start", channel=channels[at].name, count=row))
    count = max(first_rows[at] + len(channel) for at, channel in channels.items())
    first, last = hints.rows or (1, count)
    lines = np.arange(first, min(last, count) + 1)
    if not len(lines):
        raise hints.nothing_found()

    log = Log([], lines, layout=dict(worksheet=group.name))
    log.findings = [finding("file_layout.worksheet", name=group.name), *found]
    for at, channel in channels.items():
        values: Floats = np.full(count, np.nan)
        own_rows = slice(first_rows[at], first_rows[at] + len(channel))
        if channel.dtype.kind == "M":
            values[own_rows] = (channel[:] - channel[0]) / _SECOND
            log.clock = LogColumn(at, channel.name, "s", values[lines - 1])
        elif channel.dtype.kind in "fiub":
            values[own_rows] = channel[:]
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

"""Reads National Instruments' TDMS files. A group is to TDMS what a worksheet is to a workbook."""

import logging
import re
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from nptdms import TdmsFile
from nptdms.log import log_manager
from nptdms.scaling import get_scaling

from kabelab.arrays import Floats, Ints
from kabelab.inputs.logs.log import MAX_CHANNELS, Hints, Log, LogColumn, largest
from kabelab.inputs.logs.table.own_clocks import names_a_time, with_own_clocks
from kabelab.inputs.logs.units import split_header
from kabelab_schemas.findings import Finding, InputError, finding, refuse

log_manager.set_level(logging.ERROR)  # what it warns of becomes a finding

_SCALE_TYPE = re.compile(r"NI_Scale\[\d+\]_Scale_Type")
_SECOND = np.timedelta64(1, "s")
STAMP_ERROR_S = 1.0  # the computer stamps each device's start, so channels that began together differ by less
READINGS_PER_BYTE = 8  # a digital line takes one bit
HALF_STEP = 0.499  # just under a half, so that readings midway between two rows all go the same way


class _Pace(NamedTuple):
    """When a channel was read, counted from the start of the earliest."""

    start_s: float
    step_s: float
    readings: int

    def times_s(self) -> Floats:
        return self.start_s + self.step_s * np.arange(self.readings, dtype=float)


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


def _step_s(channel: Any) -> float | None:
    """Return the time between a waveform's readings, or None for a plain list of values."""
    step = float(channel.properties.get("wf_increment") or 0)
    return step if step > 0 else None


def _is_time(channel: Any) -> bool:
    name, unit = split_header(channel.name)
    return channel.dtype.kind == "M" or names_a_time(name, channel.properties.get("unit_string") or unit)


def _usable(file: Any, group: Any, size: int) -> tuple[dict[int, Any], list[Finding]]:
    """Return the channels that can be read, by position, and why the others are left out."""
    channels = {at: channel for at, channel in enumerate(group.channels(), 1) if len(channel)}
    if len(channels) > MAX_CHANNELS:
        raise refuse("too_large.channels", limit=MAX_CHANNELS)
    longest = max(map(len, channels.values()))
    if longest > READINGS_PER_BYTE * size:
        raise ValueError("it claims more readings than it can hold")
    timed_lengths = {len(channel) for channel in channels.values() if _is_time(channel)}
    usable = {}
    found = []
    for at, channel in channels.items():
        has_clock = _step_s(channel) or len(channel) in timed_lengths
        if not has_clock and len(channel) <= longest / 2:
            found.append(finding("file_layout.other_rate", channel=channel.name))
        elif scale := _unknown_scale(channel, group, file):
            found.append(finding("missing_values.unknown_scale", channel=channel.name, scale=scale))
        else:
            usable[at] = channel
    if not usable:
        unscaled = next(each for each in found if each.case == "unknown_scale")
        raise refuse("file_unreadable.unknown_scale", channel=unscaled.channel, **unscaled.values)
    return usable, found


def _paces(channels: dict[int, Any]) -> dict[int, _Pace]:
    """Return when each channel was read. A plain list goes with the waveform that is nearest to it in length."""
    waveforms = [channel for channel in channels.values() if _step_s(channel)]
    if not waveforms:
        return {at: _Pace(0.0, 1.0, len(channel)) for at, channel in channels.items()}
    earliest = min(_start_s(channel, waveforms[0]) for channel in waveforms)
    paces = {}
    for at, channel in channels.items():
        like = channel if _step_s(channel) else min(waveforms, key=lambda each: abs(len(each) - len(channel)))
        paces[at] = _Pace(_start_s(like, waveforms[0]) - earliest, _step_s(like) or 1.0, len(channel))
    longest_s = max(pace.readings * pace.step_s for pace in paces.values())
    for at, pace in paces.items():
        if pace.start_s >= longest_s:
            raise refuse("file_unreadable.no_overlap", channel=channels[at].name)
    return paces


def _columns(
    channels: dict[int, Any], rows_of: dict[int, Ints], count: int, wanted: slice
) -> tuple[list[LogColumn], list[LogColumn]]:
    """Return the channels of numbers, and those of time stamps in seconds since the first stamp."""
    numbers = []
    stamps = []
    origin = next((channel[0] for channel in channels.values() if channel.dtype.kind == "M"), None)
    for at, channel in channels.items():
        values: Floats = np.full(count, np.nan)
        if channel.dtype.kind == "M":
            values[rows_of[at]] = (channel[:] - origin) / _SECOND
            stamps.append(LogColumn(at, channel.name, "s", values[wanted]))
        elif channel.dtype.kind in "fiub":
            values[rows_of[at]] = channel[:]
            values[np.isinf(values)] = np.nan
            name, unit = split_header(channel.name)
            unit = str(channel.properties.get("unit_string") or unit or "") or None
            numbers.append(LogColumn(at, name, unit, values[wanted], (channel.name,)))
    return numbers, stamps


def _read(file: Any, hints: Hints, size: int) -> Log:
    group = _group(file, hints)
    channels, found = _usable(file, group, size)
    paces = _paces(channels)
    # The rows are steps of the fastest channel. Each reading goes to the nearest, and a step with none has no row.
    step_s = min(pace.step_s for pace in paces.values())
    steps_of = {pace: np.floor(pace.times_s() / step_s + HALF_STEP) for pace in set(paces.values())}
    steps = np.unique(np.concatenate(list(steps_of.values())))
    rows_of = {pace: np.searchsorted(steps, own_steps) for pace, own_steps in steps_of.items()}
    first, last = hints.rows or (1, len(steps))
    wanted = slice(first - 1, last)
    lines = np.arange(1, len(steps) + 1)[wanted]
    if not len(lines):
        raise hints.nothing_found()

    columns, stamps = _columns(channels, {at: rows_of[pace] for at, pace in paces.items()}, len(steps), wanted)
    log = Log(columns, lines, stamps[0] if stamps else None, layout=dict(worksheet=group.name))
    if not log.channels:
        raise refuse("file_unreadable.no_table")
    log.findings = [finding("file_layout.worksheet", name=group.name), *found]
    if file.file_status.incomplete_final_segment:
        log.findings.append(finding("truncated.file"))
    if not log.clock and any(map(_step_s, channels.values())):
        elapsed_s = (steps[wanted] - steps[first - 1]) * step_s
        log.clock = LogColumn(len(group.channels()) + 1, "time", "s", elapsed_s)
    if len({(pace.start_s, pace.step_s) for pace in rows_of}) == 1:
        return with_own_clocks(log, stamps)
    clocks = {}
    for number, (pace, rows) in enumerate(rows_of.items(), len(group.channels()) + 1):
        seconds = np.full(len(steps), np.nan)
        seconds[rows] = pace.times_s()
        clocks[pace] = LogColumn(number, "time", "s", seconds[wanted])
    return replace(log, columns=[replace(column, clock=clocks[paces[column.position]]) for column in columns])


def read_tdms(path: Path, hints: Hints) -> Log:
    """Read one group of a TDMS file as a log. Raises InputError if it cannot be read."""
    with path.open("rb") as stream:  # given a path, it would trust an index file beside it
        try:
            return _read(TdmsFile.open(stream), hints, path.stat().st_size)
        except InputError:
            raise
        except Exception as error:  # npTDMS raises whatever its parser trips on
            raise refuse("file_unreadable.tdms", reason=str(error)[:80] or type(error).__name__) from None

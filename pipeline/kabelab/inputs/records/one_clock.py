"""Puts gauges that were read at different moments on one clock, the load's.

Each gauge may have its own column of time, or the gauges may take turns on the rows. The load keeps its readings, so
its peak is a logged value. The other gauges are interpolated in time.
"""

from dataclasses import dataclass, replace

import numpy as np

from kabelab.arrays import Floats, Ints, Mask
from kabelab.inputs.records.roles import Gauge
from kabelab.methods.signals.marks import OVER_RANGE
from kabelab_schemas.findings import Finding, finding, refuse

LEAST_READINGS = 3  # a gauge with fewer has no pace, and is left for the checks to report
HOLE = 3  # times a gauge's usual gap: a longer one is missing readings, and is not bridged
SLOWER = 1.5  # readings of the load to one of a gauge: with more, most of that gauge's values are interpolated
BEND = 0.05  # of a gauge's range: if its readings miss their neighbours' line by more, a line is no safe guess
MOST_BENDS = 0.1  # of its readings may do so, as at a failure


@dataclass(frozen=True)
class OnOneClock:
    """The gauges at the moments of the load's readings."""

    gauges: list[Gauge]
    rows: Ints  # those of the log that remain
    findings: list[Finding]


def _is_sparse(read: Mask) -> bool:
    """Whether most of a gauge's readings are followed by a blank row."""
    rows = np.flatnonzero(read)
    return len(rows) >= LEAST_READINGS and bool(np.mean(np.diff(rows) > 1) > 0.5)


def _take_turns(reads: list[Mask], has_clock: bool) -> bool:
    """Whether the blank cells are the logger's way of writing, and no lost readings. The load's mask is the first."""
    if any(_is_sparse(read) for read in reads if not read.all()):
        return True
    return has_clock and any(read.any() and not (read & reads[0]).any() for read in reads[1:])


def _shared_clock(reads: list[Mask], time_s: Floats | None) -> Floats:
    """Return each row's time or, if that does not tell every gauge's readings apart, the number of its scan."""
    if time_s is not None and all((np.diff(time_s[read]) > 0).all() for read in reads):
        return time_s
    # A scan starts at each reading of the gauge that is read most often, or first.
    leader = min(reads, key=lambda read: (-np.count_nonzero(read), read.argmax()))
    return np.cumsum(leader, dtype=float)


def _spread(times: Floats, gauge: Gauge) -> Floats:
    """Return times that always rise. Readings that share a stamp, as in whole seconds, are spread evenly after it."""
    steps = np.diff(times, prepend=-np.inf)
    if (steps < 0).any():
        raise refuse("file_unreadable.clock_goes_back", channel=gauge.name)
    ticks = np.flatnonzero(steps > 0)
    if len(ticks) in (1, len(times)):
        return times
    after_last = 2 * times[ticks[-1]] - times[ticks[-2]]
    return np.interp(np.arange(len(times)), np.r_[ticks, len(times)], np.r_[times[ticks], after_last])


def _load_rows(read: Mask, clock: Floats, others_between: bool) -> Ints:
    """Return the rows of the load's readings, and those of any hole in them, which the checks then report."""
    timed = np.flatnonzero(np.isfinite(clock))
    read = read[timed]
    if read.all() or not (others_between or _is_sparse(read)):
        return timed
    stretch = np.cumsum(read)  # a reading, and the blank rows after it
    blanks = np.bincount(stretch, weights=~read)
    is_hole = blanks > HOLE * np.median(blanks[blanks > 0])
    return timed[read | is_hole[stretch]]


def _interpolated(moments: Floats, times: Floats, values: Floats) -> Floats:
    """Return a gauge's values at the load's moments. They are unknown in a hole, and beyond its readings."""
    found = np.interp(moments, times, values, left=np.nan, right=np.nan)
    gap = np.searchsorted(times, moments)  # the reading that follows each moment
    moments_in_gap = np.bincount(gap)
    usual = np.median(moments_in_gap[moments_in_gap > 0])
    is_exact = times[np.minimum(gap, len(times) - 1)] == moments
    found[(moments_in_gap[gap] > HOLE * usual) & ~is_exact] = np.nan
    # The load's first reading is the record's zero, so the gauge is extended back to it, by one step at most.
    first_step = times[1] - times[0]
    just_before = (moments < times[0]) & (moments > times[0] - first_step)
    found[just_before] = values[0] + (values[1] - values[0]) * (moments[just_before] - times[0]) / first_step
    return found


def _often_misses(guessed: Floats, values: Floats) -> bool:
    return bool(np.mean(np.abs(guessed - values) > BEND * np.ptp(values)) > MOST_BENDS)


def _is_too_slow(moments: Floats, load: Floats, times: Floats, values: Floats) -> bool:
    """Whether a gauge was read so seldom that straight lines between its readings miss how it moved.

    Its own readings may show that, or the load may: read only at the gauge's times, it would lose its cycles.
    """
    spanned = (moments >= times[0]) & (moments <= times[-1]) & (np.abs(load) < OVER_RANGE)
    moments = moments[spanned]
    load = load[spanned]
    if len(moments) <= SLOWER * len(times):
        return False
    from_neighbours = np.interp(times, times[::2], values[::2])
    seldom_load = np.interp(moments, times, np.interp(times, moments, load))
    return _often_misses(from_neighbours, values) or _often_misses(seldom_load, load)


def on_one_clock(gauges: list[Gauge], time_s: Floats | None) -> OnOneClock | None:
    """Return the gauges at the moments of the first, the load, or None if each row is one moment already."""
    reads = [np.isfinite(gauge.values) for gauge in gauges]
    if np.count_nonzero(reads[0]) < LEAST_READINGS:
        return None
    load_clock = gauges[0].clock
    own = [gauge.clock for gauge in gauges if gauge.clock]
    if load_clock and any(clock.position != load_clock.position for clock in own):
        seconds = {clock.position: clock.values for clock in own}
        clocks = [seconds[(gauge.clock or load_clock).position] for gauge in gauges]
    elif _take_turns(reads, has_clock=time_s is not None):
        clocks = [_shared_clock(reads, time_s)] * len(gauges)
    else:
        return None
    others_between = any(
        clock is clocks[0] and not (read & reads[0]).any() for clock, read in zip(clocks, reads, strict=True)
    )
    rows = _load_rows(reads[0], clocks[0], others_between)
    moments = clocks[0][rows]
    is_read = reads[0][rows]
    moments[is_read] = _spread(moments[is_read], gauges[0])

    moved = []
    findings = []
    last_moment = np.inf
    for gauge, clock in zip(gauges, clocks, strict=True):
        read = (np.abs(gauge.values) < OVER_RANGE) & np.isfinite(clock)
        with_load = clock is clocks[0] and np.array_equal(np.isfinite(gauge.values), reads[0])
        if with_load or np.count_nonzero(read) < LEAST_READINGS:
            moved.append(replace(gauge, values=gauge.values[rows]))
            continue
        times = _spread(clock[read], gauge)
        values = _interpolated(moments, times, gauge.values[read])
        if np.isnan(values).all():
            raise refuse("file_unreadable.no_shared_time", channel=gauge.name, load=gauges[0].name)
        moved.append(replace(gauge, values=values))
        is_too_slow = not gauge.role.steady and _is_too_slow(moments, moved[0].values, times, gauge.values[read])
        key = "clocks.too_slow" if is_too_slow else "clocks.interpolated"
        findings.append(finding(key, channel=gauge.name, load=gauges[0].name))
        if moments.max() - times[-1] <= HOLE * np.median(np.diff(times)):  # it was read to the end, at its own pace
            last_moment = min(last_moment, times[-1])
    kept = moments <= last_moment
    return OnOneClock([replace(gauge, values=gauge.values[kept]) for gauge in moved], rows[kept], findings)

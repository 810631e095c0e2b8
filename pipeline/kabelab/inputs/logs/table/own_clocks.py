"""Works out which clock each column was read by, in a log that has several columns of time."""

import re
from dataclasses import replace

import numpy as np

from kabelab.arrays import Floats
from kabelab.inputs.logs.log import SMALL, Log, LogColumn
from kabelab.inputs.logs.table.counters import names_a_counter
from kabelab.inputs.logs.units import factor, is_unit
from kabelab_schemas.findings import finding

_TIME_NAME = re.compile(r"(?i)^t$|x_value|time|elapsed|zeit|temps|tiempo|時間|時刻|経過")
FINEST_UNIT_S = 1e-3  # a column in μs holds only the fraction of a second
MOST_RESTARTS = 1 / 200  # of a clock's steps; the time within a cycle goes back more often
LEAST_TICKS = 1 / 100  # of its steps: a clock in whole seconds stands still for many readings
MOST_BLANKS = 0.05  # of its rows: so few are damaged cells, and their readings still count
SAME_MOMENT = 0.05  # of a step: clocks that differ by less were only rounded differently


def names_a_time(name: str, unit: str | None) -> bool:
    """Whether a column has a unit of time, or a name of time and no unit."""
    if unit and is_unit(unit):
        return (factor(unit, "time") or 0) >= FINEST_UNIT_S
    return bool(_TIME_NAME.search(name))


def _as_clock(column: LogColumn) -> LogColumn | None:
    """Return the column in seconds if it is a clock. One with no unit, as LabVIEW writes it, keeps its numbers."""
    if not names_a_time(column.name, column.unit):
        return None
    scale = factor(column.unit or "", "time")
    seconds = column.values * (scale or 1)
    end = int(np.nanargmax(seconds)) + 1
    if not np.nan_to_num(seconds[end:]).any():
        seconds[end:] = np.nan  # some loggers fill a short column up with zeros
    steps = np.diff(seconds[np.isfinite(seconds)])
    if len(steps) < SMALL or np.mean(steps > 0) < LEAST_TICKS or np.mean(steps < 0) > MOST_RESTARTS:
        return None
    known = np.flatnonzero(np.isfinite(seconds))
    span = np.arange(known[0], known[-1] + 1)
    if len(span) - len(known) <= MOST_BLANKS * len(span):
        seconds[span] = np.interp(span, known, seconds[known])
    return replace(column, values=seconds, unit="s" if scale else None)


def _rounding_s(clock: Floats) -> float:
    """Return how far a clock may be from the true time: a whole tick, if it repeats its values."""
    steps = np.diff(clock[np.isfinite(clock)])
    ticks = steps[steps > 0]
    if not len(ticks):
        return 0.0
    return float(np.median(ticks)) * (1 + SAME_MOMENT if (steps == 0).any() else SAME_MOMENT)


def _agree(one: LogColumn, other: LogColumn, any_origin: bool = False) -> bool:
    """Whether two clocks give the same moment in every row that has both."""
    apart = one.values - other.values
    apart = apart[np.isfinite(apart)]
    if not len(apart):
        return False
    # Clocks that differ by more than the test lasts count from different origins, such as 1970 and the test's start.
    duration = np.nanmax(one.values) - np.nanmin(one.values)
    if any_origin or abs(apart[0]) > duration:
        apart = apart - apart[0]
    return bool(np.abs(apart).max() <= max(_rounding_s(one.values), _rounding_s(other.values)))


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", _TIME_NAME.sub(" ", name).casefold()))


def _is_measured(column: LogColumn) -> bool:
    """Whether a column is a channel, and no time or step number."""
    quantities = ("force", "stress", "length", "strain", "angle")
    has_quantity = any(factor(column.unit or "", quantity) for quantity in quantities)
    return has_quantity or not names_a_counter(column.name, column.unit)


def _clock_of(column: LogColumn, clocks: list[LogColumn], measured: list[LogColumn]) -> LogColumn:
    """Return the clock that bears the column's name, such as "Load time", or else the one beside it."""
    name = _words(column.name)
    named = [clock for clock in clocks if name and name <= _words(clock.name)]
    if len(named) == 1:
        return named[0]
    before = [clock for clock in clocks if clock.position < column.position]
    after = clocks[len(before) :]
    if clocks[0].position < measured[0].position:  # each clock leads its channels
        return before[-1] if before else after[0]
    if clocks[-1].position > measured[-1].position:  # each follows them
        return after[0] if after else before[-1]
    return min(clocks, key=lambda clock: abs(clock.position - column.position))


def _distinct(clocks: list[LogColumn]) -> dict[int, LogColumn]:
    """Map each clock's position to the longest clock that agrees with it."""
    longest: list[LogColumn] = []
    by_position = {}
    for clock in sorted(clocks, key=lambda clock: np.count_nonzero(np.isnan(clock.values))):
        same = next((each for each in longest if _agree(each, clock)), None)
        if same is None:
            longest.append(clock)
        by_position[clock.position] = same or clock
    return by_position


def _doubt(log: Log, one: LogColumn, other: LogColumn) -> Log:
    doubt = finding("clocks.unassigned", first=one.name, second=other.name)
    return replace(log, findings=[*log.findings, doubt])


def with_own_clocks(log: Log, times_of_day: list[LogColumn]) -> Log:
    """Give each column its `clock`, if the log's clocks differ. `times_of_day` count from one common moment."""
    if len(times_of_day) + sum(names_a_time(column.name, column.unit) for column in log.columns) < 2:
        return log
    elapsed = [clock for column in log.channels if (clock := _as_clock(column))]
    measured = [column for column in log.channels if _is_measured(column)]
    clocks = times_of_day if len(times_of_day) > max(len(elapsed), 1) else elapsed
    if len(times_of_day) == len(elapsed) == 1:
        # These two share no origin, so they can be compared but not matched.
        left, right = sorted([times_of_day[0].position, elapsed[0].position])
        each_has_channels = {c.position > right for c in measured if c.position > left} == {True, False}
        if each_has_channels and not _agree(times_of_day[0], elapsed[0], any_origin=True):
            return _doubt(log, times_of_day[0], elapsed[0])
    distinct = _distinct(clocks)
    if len({clock.position for clock in distinct.values()}) < 2 or not measured:
        return log

    own = {column.position: distinct[_clock_of(column, clocks, measured).position] for column in measured}
    used = {clock.position: clock for clock in own.values()}
    if len(used) == 1:
        (only,) = used.values()
        others = [clock for clock in clocks if not _agree(only, clock, any_origin=True)]
        return _doubt(log, only, others[0]) if others and len(measured) > 1 else log
    columns = [replace(column, clock=own.get(column.position)) for column in log.columns]
    note = finding("clocks.several", names=", ".join(clock.name for clock in used.values()))
    return replace(log, columns=columns, findings=[*log.findings, note])

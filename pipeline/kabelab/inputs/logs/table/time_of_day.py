"""Converts columns of dates and times of day to seconds."""

import numpy as np
import pyarrow as pa

from kabelab.arrays import Floats

_TIME = r"(?P<a>\d+):(?P<b>\d+)(?::(?P<c>\d+))?(?:[.,:](?P<f>\d+))?"
_DAY = 86400.0


def _seconds(columns: list[pa.ChunkedArray]) -> Floats | None:
    """Return the seconds since the first midnight. A clock that goes back by most of a day has crossed another."""
    import pyarrow.compute as pc

    text = pc.binary_join_element_wise(*columns, b" ") if len(columns) > 1 else columns[0]

    def parts(pattern: str) -> list[Floats]:
        found = pc.extract_regex(text, pattern).combine_chunks().flatten()
        filled = [pc.if_else(pc.equal(part, b""), b"nan", part).fill_null(b"nan") for part in found]
        return [np.array(part.cast(pa.string()).cast(pa.float64()).to_numpy(zero_copy_only=False)) for part in filled]

    first, second, third, _ = parts(_TIME)
    if np.isnan(first).all():
        return None
    text = pc.replace_substring(text, b",", b".")
    fraction = np.nan_to_num(parts(r":\d+(?P<f>\.\d+)")[0])
    if np.isnan(third).all():  # Excel shortens times with fractions to mm:ss.s
        minutes = bool(fraction.any()) or np.nanmax(first) > 23
        seconds, period = (first * 60 + second + fraction, 3600.0) if minutes else (first * 3600 + second * 60, _DAY)
    else:
        seconds, period = first * 3600 + second * 60 + np.nan_to_num(third) + fraction, _DAY
    afternoon, morning = (
        pc.match_substring_regex(text, mark).to_numpy() for mark in ("(?i)\\d ?pm|午後", "(?i)\\d ?am|午前")
    )
    seconds += _DAY / 2 * ((afternoon & (first < 12)).astype(int) - (morning & (first == 12)))

    known = np.flatnonzero(np.isfinite(seconds))
    year, month, day = (part[known] for part in parts(r"(?P<y>\d{4})[-/.](?P<m>\d\d?)[-/.](?P<d>\d\d?)"))
    if np.isfinite(day).all():
        months = ((year - 1970) * 12 + month - 1).astype(int).astype("datetime64[M]")
        turns = months.astype("datetime64[D]").astype(float) + day
    else:
        turns = np.r_[0, np.cumsum(np.diff(seconds[known]) < -period / 2)]
    seconds[known] += (turns - turns[0]) * period
    return seconds


def times_of_day(columns: dict[int, pa.ChunkedArray]) -> dict[int, Floats]:
    """Return each clock in seconds since the first one's first row, by its last column.

    `columns` are the log's dates and times, by position. Those side by side are one clock.
    """
    clocks = {}
    parts = []
    for at, column in columns.items():
        parts.append(column)
        if at + 1 not in columns:
            if (seconds := _seconds(parts)) is not None:
                clocks[at] = seconds
            parts = []
    starts = [seconds[np.isfinite(seconds).argmax()] for seconds in clocks.values()]
    for seconds, start in zip(clocks.values(), starts, strict=True):
        midnights = round((start - starts[0]) / _DAY)  # two clocks may start on either side of one
        seconds -= starts[0] + midnights * _DAY
    return clocks

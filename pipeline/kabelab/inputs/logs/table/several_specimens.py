"""Tells whether the blocks of one export are one test, or several specimens one after another."""

import re

import numpy as np

from kabelab.arrays import Floats, Ints, Mask
from kabelab.inputs.logs.cells import as_text
from kabelab.inputs.logs.log import SMALL
from kabelab.inputs.logs.table.header import Line
from kabelab_schemas.findings import Finding, finding, refuse

FAR = 0.2  # of a channel's range in a block: it ended well away from where it began
NEAR = 0.1  # of that range: the next block begins where this one did
LEAP = 3  # times the block's largest step: the channel did not get back there by itself
LISTED = 8  # specimens in a message

_SPECIMEN = r"specimen|test ?piece|probe|[ée]prouvette|probeta|試験体|試験片|供試体|試料"
_NAME = r"name|id|label|bezeichnung|名称?|記号"
# "Specimen 2" and "Sample name: B" name a specimen. "Specimen cracked" and "Sample 200" do not.
_LABEL = re.compile(
    rf"(?i)\W*(?:(?:{_SPECIMEN}|sample)[ _]?(?:{_NAME})[\s:：=]+(?P<name>.+)"
    rf"|(?:{_SPECIMEN})[\s:：=#_]*(?:no\.?|number|番号)?[\s:：=#]*(?P<number>[a-z._-]*\d[a-z\d._-]*|[a-z]))\W*"
)


def refuse_several_specimens(others: list[Line], lines: Ints) -> None:
    """Refuses a record whose blocks stand under the names of different specimens."""
    name_above: dict[int, str] = {}  # by the block's first row
    for line, cells in others:
        label = _LABEL.fullmatch(" ".join(map(as_text, cells)))
        if label and line < lines[-1]:
            row = int(lines.searchsorted(lines.dtype.type(line)))
            name_above[row] = label["name"] or label["number"]
    names: list[str] = []
    starts: list[int] = []
    for row, name in name_above.items():
        if not names or name != names[-1]:
            names.append(name)
            starts.append(row)
    if len(names) > 1:
        stops = [*starts[1:], len(lines)]
        spans = zip(names[:LISTED], starts, stops, strict=False)
        listing = ", ".join(f"{name} = [{lines[start]}, {lines[stop - 1]}]" for name, start, stop in spans)
        raise refuse("file_unreadable.specimens", count=len(names), blocks=listing)


def _block_starts(lines: Ints) -> Ints:
    """Return the first row, and each row that follows a break in the lines. Some loggers double-space every row."""
    gaps = np.diff(lines)
    breaks = np.flatnonzero(gaps > gaps.min(initial=2**30)) + 1
    return np.r_[0, breaks]


class _Joins:
    """One channel at each join of two blocks, measured against its range in the earlier block."""

    def __init__(self, values: Floats, starts: Ints) -> None:
        began = values[starts[:-1]]
        ended = values[starts[1:] - 1]
        resumed = values[starts[1:]]
        highest = np.fmax.reduceat(values, starts)[:-1]
        lowest = np.fmin.reduceat(values, starts)[:-1]
        extent = highest - lowest
        steps = np.abs(np.diff(values, prepend=values[0]))
        steps[starts] = 0
        largest_step = np.fmax.reduceat(steps, starts)[:-1]

        self.moved: Mask = extent > LEAP * largest_step  # more than noise does
        self.resumes_at_start: Mask = np.abs(resumed - began) <= NEAR * extent
        self.leaps: Mask = np.abs(resumed - ended) > np.maximum(FAR * extent, LEAP * largest_step)
        self.went_both_ways: Mask = np.minimum(highest - began, began - lowest) > FAR * extent


def restarts(channels: list[Floats], counter: Floats | None, lines: Ints) -> list[Finding]:
    """Warns where a block looks like a new specimen. `counter` is the time or the step number.

    Either a channel leaps back to where the block before began, or the counter starts again after a loading in one
    direction. A test that is loaded both ways may well count each of its cycles from zero.
    """
    starts = _block_starts(lines)
    if len(starts) == 1:
        return []
    leaps_back = np.zeros(len(starts) - 1, bool)
    one_way = np.zeros(len(starts) - 1, bool)
    goes_on = np.zeros(len(starts) - 1, bool)
    for values in channels:
        joins = _Joins(values, starts)
        leaps_back |= joins.leaps & joins.resumes_at_start
        one_way |= joins.moved & joins.resumes_at_start
        goes_on |= joins.moved & joins.went_both_ways
    afresh = leaps_back
    if counter is not None:
        counts_again = counter[starts[1:]] < counter[starts[1:] - 1]
        afresh = leaps_back | (counts_again & one_way & ~goes_on)
    rows_left = len(lines) - starts[1:]
    new = starts[1:][afresh & (np.diff(starts) > SMALL) & (rows_left > SMALL)]
    if not len(new):
        return []
    return [finding("seam.blocks", row=lines[new[0]], count=len(new) + 1, first=lines[0], last=lines[new[0] - 1])]

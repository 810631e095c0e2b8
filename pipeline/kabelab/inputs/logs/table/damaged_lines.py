"""Finds the lines amid a record that are cut, run together or left out."""

import numpy as np

from kabelab.arrays import Floats, Ints, Mask, runs
from kabelab.inputs.logs.cells import CellKind, as_text, kind_of
from kabelab.inputs.logs.table.header import Line
from kabelab.inputs.logs.table.row_layout import is_summary
from kabelab_schemas.findings import Finding, finding

NEARBY = 10  # rows on each side, which show what a row should hold
QUOTED = 40  # characters of a line, in a message


def _has_slipped(values: Floats, widths: Ints, start: int, stop: int) -> bool:
    """Whether rows with cells to spare begin unlike the rows around them. If not, the spare cells are notes."""
    around = np.r_[max(start - NEARBY, 0) : start, stop : min(stop + NEARBY, len(widths))]
    around = around[widths[around] >= 0]
    if len(around) < 2:
        return True
    nearest = around[np.abs(around - start).argmin()]
    usual_step = np.fmax.reduce(np.abs(np.diff(values[:, around])), axis=1)
    known = np.isfinite(values[:, nearest]) & np.isfinite(usual_step)
    follows = np.abs(values[:, start] - values[:, nearest]) <= 2 * usual_step
    return not follows[known].all()


def _take_turns(values: Floats, short: Mask) -> bool:
    """Whether the short rows hold a channel that the full rows lack, as when channels are logged in turn."""
    if np.count_nonzero(short) < NEARBY:
        return False
    read = np.isfinite(values)
    return bool((read[:, short].any(axis=1) & ~read[:, ~short].any(axis=1)).any())


def damaged_rows(values: Floats, widths: Ints, needed: int, positional: bool) -> Ints:
    """Rows whose cells cannot be given to their columns. A row should have `needed` cells."""
    bad = np.zeros(len(widths), bool)
    for start, stop in runs(widths < 0):
        bad[start:stop] = _has_slipped(values, widths, start, stop)
    short = (widths >= 0) & (widths < needed)
    if positional and _take_turns(values, short):
        return np.flatnonzero(bad)
    for start, stop in runs(short):
        channel_stopped = positional and stop - start > 1
        bad[start:stop] = not channel_stopped
    return np.flatnonzero(bad)


def strays(others: list[Line], lines: Ints, columns: int) -> list[Finding]:
    """Warn of lone lines amid the record that hold a reading's numbers after a word, and so were left out."""
    between_readings = set((lines[:-1][np.diff(lines) == 2] + 1).tolist())
    found = []
    for line, cells in others:
        if line in between_readings:
            numbers = sum(kind_of(cell) in (CellKind.NUMBER, CellKind.CLOCK) for cell in cells)
            # A label may have taken the place of one number, but a summary that does so is no reading.
            needed = columns if is_summary(cells[0]) else columns - 1
            if numbers >= max(needed, 1):
                found.append((line, as_text(cells[0])))
    if not found:
        return []
    line, text = found[0]
    return [finding("missing_values.lines", row=line, count=len(found), text=text[:QUOTED])]

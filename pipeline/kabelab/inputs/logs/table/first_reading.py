"""Decides where a record begins. Its first reading may bear a label, and a row of coefficients may bear none."""

import re

import numpy as np

from kabelab.arrays import Floats, Mask
from kabelab.inputs.logs.cells import Cell, CellKind, as_text, kind_of
from kabelab.inputs.logs.table.counters import counts_up
from kabelab.inputs.logs.table.row_layout import is_summary
from kabelab_schemas.findings import Finding, finding

EARLY = 20  # readings that show how fast the channels move at the start
LEAP = 5  # times the largest early step: more than a channel moves between two readings
SLIGHT = 0.01  # of a channel's range: less is no leap, however still the start was
MOST_SETTINGS = 3  # rows, such as gain, offset and range

_START = re.compile(r"(?i)start|begin|ini|zero|first|初期|開始|ゼロ|零")
_SETTING = re.compile(
    r"(?i)coef|gain|factor|scale|cal|offset|sens|rate|capacity|limit|delta|^x0$|samples|points|^ch|係数|校正|較正|感度|容量|レンジ"
)


def leaps(row: Floats, readings: Floats) -> Mask:
    """Return the channels in which `row` is too far from the first of the `readings` to be the reading before it."""
    early_step = np.fmax.reduce(np.abs(np.diff(readings[:, :EARLY])), axis=1, initial=0.0)
    extent = np.fmax.reduce(readings, axis=1) - np.fmin.reduce(readings, axis=1)
    return np.abs(row - readings[:, 0]) > np.fmax(LEAP * early_step, SLIGHT * extent)


def without_label(cells: list[Cell]) -> tuple[str, list[Cell]]:
    """Return the first word of a line, and the line with that cell left blank."""
    for at, cell in enumerate(cells):
        if kind_of(cell) is CellKind.TEXT:
            return as_text(cell), [*cells[:at], "", *cells[at + 1 :]]
    return "", cells


def may_open_record(label: str) -> bool:
    """Whether a row with this label could be a reading, and no summary or setting."""
    return not (is_summary(label) or _SETTING.search(label))


def says_start(label: str) -> bool:
    """Whether a label says that its row is the start, as "Initial" does."""
    return bool(_START.search(label))


def settings_rows(values: Floats, counter: Floats | None, first_line: int) -> tuple[int, list[Finding]]:
    """Return how many of the first rows are coefficients with no label. `counter` is the time or the step number."""
    if values.shape[1] <= EARLY // 2:
        return 0, []
    doubted = [finding("missing_values.first_row", row=first_line)]
    row = values[:, 0]
    leaping = leaps(row, values[:, 1:])
    if counter is None:
        # A record may well open with zeros and then leap to its preload, but no coefficient is zero.
        filled = np.isfinite(row)
        if np.count_nonzero(filled) > 1 and leaping[filled].all() and row[filled].all():
            return 1, doubted
        return 0, []
    untimed = int(np.isfinite(counter).argmax())
    if 0 < untimed <= MOST_SETTINGS:
        # A reading that has only lost its time still leads into the next.
        if row[np.isfinite(row)].any() and leaps(row, values[:, untimed:]).any():
            return untimed, [finding("file_layout.settings", row=first_line, last=first_line + untimed - 1)]
    elif counts_up(counter[1:EARLY]) and (counter[0] > counter[1] or (counter[0] == counter[1] and leaping.any())):
        return 1, doubted
    return 0, []

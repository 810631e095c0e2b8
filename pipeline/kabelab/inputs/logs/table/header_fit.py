"""Checks that a header fits its readings. With a cell too few or too many, each name would go to its neighbour."""

from dataclasses import replace

import numpy as np

from kabelab.arrays import Floats, Mask
from kabelab.inputs.logs.cells import CellKind
from kabelab.inputs.logs.table.counters import counts_up, names_a_counter
from kabelab.inputs.logs.table.grid import Grid
from kabelab.inputs.logs.table.header import Header
from kabelab.inputs.logs.units import factor
from kabelab_schemas.findings import Finding, finding, refuse

NO_HEADER = Header({}, {}, {})
NEARLY_ALL = 0.98  # of the rows: a column so full is a channel, and not somebody's notes
THOUSAND = 1000

Columns = dict[int, Floats]  # those that hold any number, by position from 0


def _is_measure(unit: str) -> bool:
    return bool(factor(unit, "force") or factor(unit, "length"))


def _moved_right(header: Header) -> Header:
    names = {at + 1: name for at, name in header.names.items()}
    units = {at + 1: unit for at, unit in header.units.items()}
    aliases = {at + 1: others for at, others in header.aliases.items()}
    return replace(header, names=names, units=units, aliases=aliases, width=header.width + 1)


def _could_be_one_number(thousands: Floats, rest: Floats) -> Mask:
    """Return the rows in which two neighbouring cells could be the halves of a number such as 1,234.5."""
    whole = (thousands % 1 == 0) & (thousands != 0) & (np.abs(thousands) < THOUSAND)
    return whole & (rest >= 0) & (rest < THOUSAND)


def _splits_at_thousands(columns: Columns, is_long: Mask) -> bool:
    """Whether rows grow a cell just where a channel passes 999, so that its two halves joined go on smoothly."""
    changes = np.flatnonzero(np.diff(is_long))
    long_rows = changes + is_long[changes + 1]
    short_rows = changes + is_long[changes]
    explained = np.zeros(len(changes), bool)
    for at, column in columns.items():
        if at + 1 in columns:
            thousands = column[long_rows]
            rest = columns[at + 1][long_rows]
            joined = thousands * THOUSAND + np.sign(thousands) * rest
            smoother = np.abs(joined - column[short_rows]) < np.abs(thousands - column[short_rows])
            explained |= _could_be_one_number(thousands, rest) & smoother
    return bool(np.count_nonzero(explained) > len(changes) / 2)


def _has_commas_in_numbers(columns: Columns, width: int) -> bool:
    """Whether the cells beyond the header's `width` come from commas inside numbers."""
    if width not in columns:  # a split number leaves no empty column and no word after the last name
        return False
    has_decimal_point = any((column % 1 > 0).any() for column in columns.values())
    return not has_decimal_point or _splits_at_thousands(columns, np.isfinite(columns[width]))


def _always_splits(columns: Columns) -> bool:
    """Whether a channel may be over 999 in every row. A step number has the same digits, but counts up."""
    for at, column in columns.items():
        if at + 1 in columns and not counts_up(column) and _could_be_one_number(column, columns[at + 1]).all():
            return True
    return False


def _lacks_first_name(header: Header, kinds: tuple[CellKind, ...], columns: Columns) -> bool:
    """Whether the column without a name may be the first, as where a program numbers its rows."""
    if 0 not in header.names:
        return False
    if any(kind is CellKind.TEXT and _is_measure(header.units.get(at, "")) for at, kind in enumerate(kinds)):
        return True
    named_as_counter = names_a_counter(header.names[0], header.units.get(0))
    if 0 not in columns:
        return not named_as_counter
    if not counts_up(columns[0]):
        return False
    if not named_as_counter:
        return True
    # The first name suits a counter, but there may be two: the row's number, and then the time.
    numbers_rows = columns[0][0] == 1 and columns[0][-1] == len(columns[0])
    return bool(numbers_rows and 1 in columns and counts_up(columns[1]))


def _has_spare_names(header: Header, grid: Grid, columns: Columns) -> bool:
    """Whether the header has more cells than the rows, in a way that leaves their order in doubt."""
    kinds = grid.layout.kinds
    if header.width <= len(kinds):
        return False
    if not grid.layout.positional:
        return kinds[-1] is not CellKind.TEXT
    # Two tabs, typed to line the names up, leave a channel with no name.
    first_named = min(header.names)
    has_gap = any(at > first_named and at not in header.names for at in columns)
    return has_gap and header.width > grid.widths[: grid.count].max()


def _unnamed(header: Header, columns: int) -> tuple[Header, list[Finding]]:
    return NO_HEADER, [finding("file_layout.unnamed", row=header.line, names=header.width, columns=columns)]


def _fitted_to_more_columns(header: Header, grid: Grid, columns: Columns) -> tuple[Header, list[Finding]]:
    """Fit a header to rows that are wider. Cells beyond the last name are usually notes, which shift no name."""
    layout = grid.layout
    count = max(columns) + 1
    if not layout.positional:
        return _unnamed(header, count)
    if grid.cell_counts.get(header.line, 0) >= max(layout.cell_count, header.width + 1):
        return header, []  # its empty cells show which columns have no name
    if layout.delimiter == "," and _has_commas_in_numbers(columns, header.width):
        raise refuse("file_unreadable.ragged", row=header.line, names=header.width, columns=count)
    if header.width not in columns or np.isfinite(columns[header.width]).mean() < NEARLY_ALL:
        return header, []
    if _lacks_first_name(header, layout.kinds, columns) or (layout.delimiter == "," and _always_splits(columns)):
        return _unnamed(header, count)
    return header, [finding("file_layout.beyond_header", row=header.line, names=header.width, columns=count)]


def fitted(header: Header, grid: Grid, values: Floats) -> tuple[Header, list[Finding]]:
    """Return the header without what cannot be trusted, and any findings. `values` are the record's."""
    kinds = grid.layout.kinds
    if any(_is_measure(header.units.get(at, "")) for at in grid.layout.clocks):
        header = replace(header, units={})  # they start under the clock, so each is one column too far left
    if not header.names:
        return header, []
    columns = {at: column for at, column in zip(grid.numeric, values, strict=True) if not np.isnan(column).all()}
    if _has_spare_names(header, grid, columns):
        return _unnamed(header, len(kinds))
    if max(columns) < header.width:
        return header, []
    if (
        kinds[:2] == (CellKind.CLOCK, CellKind.CLOCK) and header.width == len(kinds) - 1
    ):  # one name for a date and a time
        return _moved_right(header), []
    return _fitted_to_more_columns(header, grid, columns)

"""Picks the record among a file's tables, and turns it into named channels."""

import numpy as np

from kabelab.arrays import Floats, Ints
from kabelab.inputs.logs.log import RIVAL, SMALL, Hints, Log, LogColumn
from kabelab.inputs.logs.table import first_reading, several_specimens
from kabelab.inputs.logs.table.arrangement import refuse_sideways
from kabelab.inputs.logs.table.counters import counts_up, names_a_counter
from kabelab.inputs.logs.table.damaged_lines import QUOTED, damaged_rows, strays
from kabelab.inputs.logs.table.find_tables import LogTable, ends_in_summary, find_tables, used_columns
from kabelab.inputs.logs.table.grid import Grid
from kabelab.inputs.logs.table.header import Header
from kabelab.inputs.logs.table.header_fit import fitted
from kabelab.inputs.logs.table.own_clocks import with_own_clocks
from kabelab.inputs.logs.table.time_of_day import times_of_day
from kabelab_schemas.findings import Finding, finding, refuse

MOST_DAMAGED = 0.05  # of the rows; with more, it is the layout that was misjudged
MOST_PREAMBLE = 50  # rows of numbers
FEW_DAMAGED = 2  # rows, which even a short record may lose


def _wanted(grid: Grid, hints: Hints) -> slice:
    """Return the grid's rows that lie on the lines asked for."""
    if not hints.rows:
        return slice(0, grid.count)
    first, last = hints.rows
    return slice(*np.searchsorted(grid.lines[: grid.count], [first, last + 1]).tolist())


def _ranked_tables(grid: Grid, hints: Hints) -> list[LogTable]:
    """Return the file's tables with the record first. That is the table with most of the wanted rows."""
    wanted = _wanted(grid, hints)
    if wanted.stop <= wanted.start:
        raise hints.nothing_found()
    tables = sorted(find_tables(grid), key=lambda table: (-len(table.rows(wanted)), not table.header.names))
    main = tables[0]
    if ends_in_summary(grid, main):
        tables.append(LogTable(main.header, main.last_column, [main.blocks.pop()]))
    return tables


def _admit_first_reading(grid: Grid, main: LogTable, hints: Hints) -> list[Finding]:
    """Adds the line above the record to the grid, if it is a reading with a label such as "Start"."""
    block = main.blocks[0]
    line = int(grid.lines[block.start]) - 1
    if hints.rows and not hints.rows[0] <= line <= hints.rows[1]:
        return []
    label, cells = first_reading.without_label(grid.other_line(line))
    if not label or not first_reading.may_open_record(label):
        return []
    if line == main.header.line and not first_reading.says_start(label):
        return []
    readings = grid.layout.readings(cells)
    if readings is None:
        return []
    row = np.array(readings)[grid.numeric]
    record = grid.values[:, block]
    lacking = np.count_nonzero(np.isnan(row) & np.isfinite(record[:, 0]))
    if lacking > 1:  # the label may have taken the place of one number
        return []
    if not first_reading.leaps(row, record).any():
        grid.make_reading(line, cells)
        return []
    key = "missing_values.labelled_start" if first_reading.says_start(label) else "file_layout.labelled_row"
    return [finding(key, row=line, text=label[:QUOTED])]


def _other_tables(grid: Grid, tables: list[LogTable], wanted: slice, lines: Ints) -> list[Finding]:
    """Report the tables that are left out. Refuse one that could as well be the record, which is on `lines`."""
    main, *others = tables
    found = []
    for table in others:
        left = grid.lines[table.rows(wanted)]
        if not len(left):
            continue
        if len(left) > max(SMALL, RIVAL * len(lines)):
            raise refuse("file_unreadable.tables", start=lines[0], end=lines[-1], row=left[0], last=left[-1])
        # Above the record, a table of settings with a row for each channel may be fairly long.
        is_long = len(left) > (SMALL if left[0] > lines[0] else MOST_PREAMBLE)
        may_belong = is_long and table.last_column == main.last_column
        key = "missing_values.table" if may_belong else "file_layout.small_table"
        found.append(finding(key, row=left[0], last=left[-1]))
    return found


def _cells_needed(widths: Ints, main: LogTable, header: Header, positional: bool) -> int:
    """Return how many cells a whole row has. Notes beyond the last name do not count."""
    # Where spaces separate the cells, a short row has always lost one, even if half the rows are short.
    usual = np.median(widths[:: len(widths) // 1000 + 1]) if positional else np.quantile(widths, 0.75)
    needed = min(int(usual), main.last_column + 1)
    return min(needed, header.width) if positional and header.names else needed


def _named(at: int, values: Floats, unit: str | None, header: Header) -> LogColumn:
    name = header.names.get(at) or f"column {at + 1}"
    return LogColumn(at + 1, name, unit, values, header.aliases.get(at, ()))


def _counters(log: Log) -> list[LogColumn]:
    """Return the columns that hold the time or a step number, and no measurement."""
    found = []
    for at, column in enumerate(log.channels):
        may_count = names_a_counter(column.name, column.unit) or (at == 0 and not column.aliases)
        if may_count and counts_up(column.values[first_reading.MOST_SETTINGS : first_reading.EARLY // 2]):
            found.append(column)
    return [*found, log.clock] if log.clock else found


def _without_settings(log: Log, values: Floats) -> Log:
    counters = _counters(log)
    counter = counters[0].values if counters else None
    count, found = first_reading.settings_rows(values, counter, int(log.lines[0]))
    log.findings += found
    return log.part(slice(count, None))


def _restarts(log: Log) -> list[Finding]:
    counters = _counters(log)
    counting = {column.position for column in counters}
    channels = [column.values for column in log.channels if column.position not in counting]
    return several_specimens.restarts(channels, counters[0].values if counters else None, log.lines)


def find_record(grid: Grid, hints: Hints) -> Log:
    """Return the grid's main table as a log, with findings about what was left out.

    Raises InputError if there is no table, or it could be read in more than one way.
    """
    layout = grid.layout
    tables = _ranked_tables(grid, hints)
    count_before = grid.count
    found = _admit_first_reading(grid, tables[0], hints)
    is_labelled = grid.count > count_before
    if is_labelled:
        tables = _ranked_tables(grid, hints)
    main = tables[0]
    wanted = _wanted(grid, hints)
    rows = main.rows(wanted)
    if not len(rows):
        raise hints.nothing_found()
    refuse_sideways(layout.kinds, grid.count, list(main.header.names.values()))

    is_unbroken = rows[-1] - rows[0] + 1 == len(rows)
    pick = slice(rows[0], rows[-1] + 1) if is_unbroken else rows  # a slice copies nothing
    values = grid.values[:, pick]
    lines = grid.lines[pick]
    widths = grid.widths[pick]
    found += _other_tables(grid, tables, wanted, lines)
    several_specimens.refuse_several_specimens(grid.others, lines)
    for column in values:
        column[np.isinf(column)] = np.nan
    if not any(np.isfinite(column).any() for column in values):
        raise refuse("file_unreadable.no_table")

    header, of_header = fitted(main.header, grid, values)
    found += of_header
    damaged = damaged_rows(values, widths, _cells_needed(widths, main, header, layout.positional), layout.positional)
    if len(damaged) > max(MOST_DAMAGED * len(lines), FEW_DAMAGED):
        raise refuse("file_unreadable.uneven", row=lines[damaged[0]], count=len(damaged))
    values[:, damaged] = np.nan
    found += strays(grid.others, lines, len(used_columns(grid, main.blocks[0])) + len(layout.clocks))

    log = Log([], lines, findings=found)
    for at, column in zip(grid.numeric, values, strict=True):
        log.columns.append(_named(at, column, layout.units[at] or header.units.get(at), header))
    stamps = {at: column.take(rows) for at, column in zip(layout.clocks, grid.clock_columns(), strict=True)}
    clocks = [_named(at, seconds, "s", header) for at, seconds in times_of_day(stamps).items()]
    log.clock = clocks[0] if clocks else None

    if len(lines) - 1 in damaged and widths[-1] >= 0:
        log.findings.append(finding("truncated.line", row=lines[-1]))
        log = log.part(slice(-1))
    if not len(log.lines):
        raise hints.nothing_found()
    start_is_given = hints.rows is not None and hints.rows[0] == lines[0]
    if not (is_labelled or start_is_given):
        log = _without_settings(log, values)
    log.findings += _restarts(log)
    first = int(np.searchsorted(lines, log.lines[0]))
    kept = slice(first, first + len(log.lines))
    return with_own_clocks(log, [clock.part(kept) for clock in clocks])

"""`Log`, a logger's file once it is read, and `Hints`, what a sheet may say about reading it."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from kabelab.arrays import Floats, Ints
from kabelab_schemas.findings import Finding, InputError, refuse

MAX_BYTES = 2 * 2**30
MAX_CHANNELS = 1000
SMALL = 4  # rows: a table of maxima or settings
RIVAL = 0.25  # another table with this share of the rows could as well be the record


@dataclass(frozen=True)
class Hints:
    """What a sheet may say of a file, where the file alone is ambiguous."""

    worksheet: str | None = None
    rows: tuple[int, int] | None = None
    decimal: str | None = None
    encoding: str | None = None

    def nothing_found(self) -> InputError:
        """Return the error for a file, or the rows asked for, with no table of numbers."""
        if self.rows:
            return refuse("file_unreadable.no_rows", first=self.rows[0], last=self.rows[1])
        return refuse("file_unreadable.no_table")


@dataclass(frozen=True)
class LogColumn:
    """One column of a log, in the unit that it was logged in. A missing reading is NaN."""

    position: int  # from 1, counting clock and text columns too
    name: str
    unit: str | None
    values: Floats
    aliases: tuple[str, ...] = ()  # the header as written, and its other rows
    clock: "LogColumn | None" = None  # its own time in each row, if the log has several; their positions differ
    per_cent: bool = False  # a workbook formats its cells so, and its values are those shown

    @property
    def empty(self) -> bool:
        """Whether it holds no number."""
        return bool(np.isnan(self.values[:64]).all() and np.isnan(self.values).all())

    def part(self, rows: slice) -> "LogColumn":
        """Return these rows of the column, and of its clock."""
        return replace(self, values=self.values[rows], clock=self.clock and self.clock.part(rows))


@dataclass
class Log:
    """The record that a file holds: its columns, and the line that each row came from."""

    columns: list[LogColumn]
    lines: Ints  # each row's line in the file, as an editor or Excel numbers it
    clock: LogColumn | None = None  # seconds since the first row, where the file has a time of day
    findings: list[Finding] = field(default_factory=list)
    layout: dict[str, Any] = field(default_factory=dict)  # how the file was understood

    @property
    def channels(self) -> list[LogColumn]:
        """The columns that hold any number."""
        return [column for column in self.columns if not column.empty]

    def part(self, rows: slice) -> "Log":
        """Return these rows of the log."""
        columns = [column.part(rows) for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[rows], clock=self.clock and self.clock.part(rows))


def largest(rows: dict[str, int]) -> str:
    """Return the worksheet or group with the most rows. Raises InputError if another could as well be the record."""
    most = max(rows.values())
    rivals = [name for name, count in rows.items() if count == most or count > max(SMALL, RIVAL * most)]
    if len(rivals) > 1:
        raise refuse("file_unreadable.worksheets", names=", ".join(rivals))
    return rivals[0]

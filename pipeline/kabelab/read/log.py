"""A logger's file, once read."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from kabelab.arrays import Floats, Ints
from kabelab_schemas.findings import Finding

MAX_BYTES = 2 * 2**30
MAX_CHANNELS = 1000


@dataclass(frozen=True)
class Hints:
    """What a sheet may say of a file, where the file alone is ambiguous."""

    worksheet: str | None = None
    rows: tuple[int, int] | None = None
    decimal: str | None = None

    def wants(self, line: int) -> bool:
        return self.rows is None or self.rows[0] <= line <= self.rows[1]


@dataclass(frozen=True)
class LogColumn:
    position: int  # from 1, counting clock and text columns too
    name: str
    unit: str | None
    values: Floats
    aliases: tuple[str, ...] = ()  # the header as written, and its other rows

    @property
    def empty(self) -> bool:
        return bool(np.isnan(self.values[:64]).all() and np.isnan(self.values).all())


@dataclass
class Log:
    columns: list[LogColumn]
    lines: Ints  # each row's line in the file, as an editor or Excel numbers it
    clock: LogColumn | None = None  # seconds since the first row, where the file has a time of day
    findings: list[Finding] = field(default_factory=list)
    layout: dict[str, Any] = field(default_factory=dict)  # how the file was understood

    @property
    def channels(self) -> list[LogColumn]:
        return [column for column in self.columns if not column.empty]

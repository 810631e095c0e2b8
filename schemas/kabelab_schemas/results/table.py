"""Describe a result table: its columns, which are read from its row's class, and its rules.

This does not import pandera, which costs more than pandas: the workers that draw pages need only the names.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import NoneType, UnionType
from typing import TYPE_CHECKING, Annotated, Any, Generic, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

if TYPE_CHECKING:
    import pandas as pd

R = TypeVar("R")
ROUNDING = 1 + 1e-9  # for comparing numbers that may be one and the same


@dataclass(frozen=True)
class Limits:
    """The range that a column's numbers must lie in, ends included."""

    low: float = -math.inf
    high: float = math.inf


Magnitude = Annotated[float, Limits(0)]
Percentage = Annotated[float, Limits(0, 100)]
Tally = Annotated[int, Limits(0)]
SideName = Literal["positive", "negative"]


@dataclass(frozen=True)
class TableColumn:
    """One column of a table: its type, and the values that it allows."""

    name: str
    type: type  # str, float, int or bool
    limits: Limits = Limits()
    choices: tuple[str, ...] = ()
    required: bool = True

    @property
    def allowed(self) -> str:
        """The allowed values in words, for the data dictionary."""
        if self.type is bool:
            return "True, False"
        bounds = (("≥", self.limits.low), ("≤", self.limits.high))
        limits = [f"{sign} {limit:g}" for sign, limit in bounds if math.isfinite(limit)]
        return ", ".join(self.choices or limits)


def _column(name: str, hint: Any) -> TableColumn:
    required = get_origin(hint) not in (Union, UnionType)
    if not required:
        (hint,) = (each for each in get_args(hint) if each is not NoneType)
    if get_origin(hint) is Literal:
        return TableColumn(name, str, choices=get_args(hint), required=required)
    if get_origin(hint) is Annotated:
        kind, limits = get_args(hint)
        return TableColumn(name, kind, limits, required=required)
    return TableColumn(name, hint, required=required)


@dataclass(frozen=True)
class RowRule:
    """A rule across columns. `is_broken` is True for each row that breaks it; an empty cell breaks none."""

    text: str
    is_broken: Callable[["pd.DataFrame"], "pd.Series"]


def at_most(lesser: str, greater: str) -> RowRule:
    """Make the rule that one column does not exceed another, beyond rounding."""
    return RowRule(f"{lesser} ≤ {greater}", lambda rows: rows[lesser] > ROUNDING * rows[greater])


@dataclass(frozen=True, eq=False)
class Table(Generic[R]):
    """The definition of one result table."""

    name: str
    row: type[R]  # a frozen dataclass, with a field for each column
    key: tuple[str, ...] | None = ()  # no two rows of a test share these. None where rows may repeat
    rules: tuple[RowRule, ...] = ()
    of_test: bool = True  # whether `test_id` comes first

    @cached_property
    def own_columns(self) -> list[TableColumn]:
        """The columns of its row's class."""
        return [_column(name, hint) for name, hint in get_type_hints(self.row, include_extras=True).items()]

    @property
    def columns(self) -> list[TableColumn]:
        """All its columns, with `test_id` first in a table of tests."""
        return [TableColumn("test_id", str), *self.own_columns] if self.of_test else self.own_columns

    @property
    def names(self) -> list[str]:
        """The names of its columns, without `test_id`."""
        return [column.name for column in self.own_columns]

    @property
    def unique(self) -> list[str]:
        """The columns whose values together identify a row. Empty where rows may repeat."""
        if self.key is None:
            return []
        return ["test_id", *self.key] if self.of_test else list(self.key)

    def of(self, rows: Iterable[R | None]) -> "Rows[R]":
        """Attach rows to this table, skipping any that are None."""
        return Rows(self, [row for row in rows if row is not None])


@dataclass(frozen=True)
class Rows(Generic[R]):
    """Some rows of one table."""

    table: Table[R]
    rows: Sequence[R]

"""How a row model describes its table.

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
    low: float = -math.inf
    high: float = math.inf


Magnitude = Annotated[float, Limits(0)]
Percentage = Annotated[float, Limits(0, 100)]
Tally = Annotated[int, Limits(0)]
SideName = Literal["positive", "negative"]


@dataclass(frozen=True)
class TableColumn:
    name: str
    type: type  # str, float, int or bool
    limits: Limits = Limits()
    choices: tuple[str, ...] = ()
    required: bool = True

    @property
    def allowed(self) -> str:
        """For the data dictionary."""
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
    """A rule that spans columns. It gives True for the rows that break it, which a row with an empty cell does not."""

    text: str
    is_broken: Callable[["pd.DataFrame"], "pd.Series"]


def at_most(lesser: str, greater: str) -> RowRule:
    return RowRule(f"{lesser} ≤ {greater}", lambda rows: rows[lesser] > ROUNDING * rows[greater])


@dataclass(frozen=True, eq=False)
class Table(Generic[R]):
    name: str
    row: type[R]  # a frozen dataclass, with a field for each column
    key: tuple[str, ...] | None = ()  # no two rows of a test share these. None where rows may repeat
    rules: tuple[RowRule, ...] = ()
    of_test: bool = True  # whether `test_id` comes first

    @cached_property
    def own_columns(self) -> list[TableColumn]:
        return [_column(name, hint) for name, hint in get_type_hints(self.row, include_extras=True).items()]

    @property
    def columns(self) -> list[TableColumn]:
        return [TableColumn("test_id", str), *self.own_columns] if self.of_test else self.own_columns

    @property
    def names(self) -> list[str]:
        """Without `test_id`."""
        return [column.name for column in self.own_columns]

    @property
    def unique(self) -> list[str]:
        if self.key is None:
            return []
        return ["test_id", *self.key] if self.of_test else list(self.key)

    def of(self, rows: Iterable[R | None]) -> "Rows[R]":
        return Rows(self, [row for row in rows if row is not None])


@dataclass(frozen=True)
class Rows(Generic[R]):
    """Some rows of one table."""

    table: Table[R]
    rows: Sequence[R]

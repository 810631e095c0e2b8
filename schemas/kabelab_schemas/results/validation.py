"""Turn rows into DataFrames, and check them against their table's pandera schema without altering them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from kabelab_schemas.results.table import Limits, RowRule, Table, TableColumn

if TYPE_CHECKING:
    import pandera.pandas as pa

_DTYPES: dict[type, Any] = {str: "string", float: "float64", int: "Int64", bool: "boolean"}


@dataclass(frozen=True)
class Violation:
    """A place where a table breaks its schema."""

    row: int  # from 0
    column: str
    value: str


def _checks(column: TableColumn) -> list["pa.Check"]:
    import pandera.pandas as pa

    checks = [pa.Check.isin(column.choices)] if column.choices else []
    if column.type is float:
        checks.append(pa.Check(np.isfinite, name="finite"))
    if column.limits != Limits():
        checks.append(pa.Check.in_range(column.limits.low, column.limits.high))
    return checks


def _holds(rule: RowRule) -> Callable[[pd.DataFrame], pd.Series]:
    return lambda rows: ~rule.is_broken(rows)


@cache
def schema(table: Table[Any]) -> "pa.DataFrameSchema":
    """Build a table's pandera schema."""
    import pandera.pandas as pa  # slow to import, and the workers validate nothing

    columns = {}
    for column in table.columns:
        columns[column.name] = pa.Column(_DTYPES[column.type], _checks(column), nullable=not column.required)
    rules = [pa.Check(_holds(rule), name=rule.text, ignore_na=False) for rule in table.rules]
    return pa.DataFrameSchema(columns, rules, strict=True, ordered=True, unique=table.unique or None, name=table.name)


@cache
def _empty_frame(table: Table[Any]) -> pd.DataFrame:
    """Make a table with no rows. Most of a small lab's tables are so, and a copy is far quicker than a new one."""
    return pd.DataFrame({column.name: pd.Series(dtype=_DTYPES[column.type]) for column in table.columns})


def frame_of(table: Table[Any], rows: Sequence[Mapping[str, object]]) -> pd.DataFrame:
    """Make a DataFrame of the rows. Unknown columns are kept, so that the schema can refuse them."""
    if not rows:
        return _empty_frame(table).copy()
    dtypes = {column.name: _DTYPES[column.type] for column in table.columns}
    for name in sorted(set[str]().union(*rows) - set(dtypes)):
        dtypes[name] = object
    return pd.DataFrame({name: pd.Series([row.get(name) for row in rows], dtype=kind) for name, kind in dtypes.items()})


def violations(table: Table[Any], frame: pd.DataFrame) -> list[Violation]:
    """List the places where the frame breaks its table's schema."""
    from pandera.errors import SchemaErrors

    try:
        schema(table).validate(frame, lazy=True)
    except SchemaErrors as errors:
        cases = errors.failure_cases[["index", "column", "check", "failure_case"]]
    else:
        return []
    rules = {rule.text for rule in table.rules}
    found = []
    for row, column, check, value in cases.itertuples(index=False):
        if check == "column_in_schema":
            found += [Violation(at, value, str(cell)) for at, cell in frame[value].dropna().items()]
        elif check in rules:
            found.append(Violation(int(row), f"({check})", "false"))
        else:
            found.append(Violation(int(row), str(column), str(value)))
    return list(dict.fromkeys(found))

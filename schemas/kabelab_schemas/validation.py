"""Rows become DataFrames here, and only by passing their table's pandera schema."""

import math
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pa

from kabelab_schemas.tables import TABLES, Column, Row

_DTYPES: dict[str, Any] = {"text": "string", "number": "float64", "count": "Int64", "flag": "boolean"}


def _checks(column: Column) -> list[pa.Check]:
    checks = [pa.Check.isin(column.choices)] if column.choices else []
    if column.type == "number":
        checks.append(pa.Check(np.isfinite, name="finite"))
    if column.low > -math.inf or column.high < math.inf:
        checks.append(pa.Check.in_range(column.low, column.high))
    return checks


@cache
def schema(name: str) -> pa.DataFrameSchema:
    table = TABLES[name]
    columns = {c.name: pa.Column(_DTYPES[c.type], _checks(c), nullable=not c.required) for c in table.columns}
    return pa.DataFrameSchema(columns, strict=True, ordered=True, unique=list(table.key) or None, name=name)


def _frame(name: str, rows: list[Row]) -> pd.DataFrame:
    columns = TABLES[name].columns
    return pd.DataFrame({c.name: pd.Series([row.get(c.name) for row in rows], dtype=_DTYPES[c.type]) for c in columns})


def validated(name: str, rows: list[Row]) -> pd.DataFrame:
    return schema(name).validate(_frame(name, rows))


def violations(name: str, rows: list[Row]) -> list[tuple[int, str, str]]:
    """The position, column and value of each cell that breaks the schema."""
    try:
        schema(name).validate(_frame(name, rows), lazy=True)
    except pa.errors.SchemaErrors as errors:
        cases = errors.failure_cases[["index", "column", "failure_case"]]
        return [(int(at), str(column), str(value)) for at, column, value in cases.itertuples(index=False)]
    return []

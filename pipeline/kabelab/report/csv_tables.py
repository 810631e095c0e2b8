"""CSV files that Excel opens as they are meant."""

import codecs
import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import csv

from kabelab.figures.charts import Chart

_RUNNABLE = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")


def inert(text: str) -> str:
    """Text that a spreadsheet would run gets an apostrophe."""
    return f"'{text}" if _RUNNABLE.match(text) else text


def _inert(texts: pd.Series) -> pd.Series:
    return texts.map({text: inert(str(text)) for text in texts.dropna().unique()})


def table_csv(frame: pd.DataFrame) -> bytes:
    texts = {str(name): _inert(frame[name]) for name in frame if not pd.api.types.is_numeric_dtype(frame[name])}
    return frame.assign(**texts).to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig", "replace")


def rows_csv(rows: Sequence[Mapping[str, object]]) -> bytes:
    return table_csv(pd.DataFrame(rows))


def record_csv(record: Mapping[str, NDArray[Any]]) -> bytes:
    """A long record. pyarrow writes numbers ten times as fast as pandas."""
    columns = {
        name: values if values.dtype.kind in "fiub" else _inert(pd.Series(values, dtype=object))
        for name, values in record.items()
    }
    file = io.BytesIO(codecs.BOM_UTF8)
    file.seek(0, io.SEEK_END)
    csv.write_csv(pa.table({name: pa.array(values, from_pandas=True) for name, values in columns.items()}), file)
    return file.getvalue()


def chart_csv(chart: Chart) -> bytes:
    """The points of a figure."""
    counts = [len(np.asarray(series.x)) for series in chart.series]
    columns = {
        "series": np.repeat([series.label for series in chart.series], counts),
        f"x: {chart.x_label}": np.concatenate([np.asarray(series.x) for series in chart.series]),
        f"y: {chart.y_label}": np.concatenate([np.asarray(series.y) for series in chart.series]),
    }
    return table_csv(pd.DataFrame(columns))

"""Write CSV files that Excel opens correctly: UTF-8 with a byte order mark, and no text run as a formula."""

import codecs
import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import repeat
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
from numpy.typing import ArrayLike, NDArray

from kabelab.figures.charts import Chart

_RUNNABLE = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")


def inert(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if _RUNNABLE.match(text) else text


def _inert(texts: pd.Series) -> pd.Series:
    runnable = {text: inert(text) for text in texts.dropna().unique() if isinstance(text, str) and text != inert(text)}
    return texts.replace(runnable) if runnable else texts


def table_csv(frame: pd.DataFrame) -> bytes:
    """Return a DataFrame as CSV."""
    texts = {str(name): _inert(frame[name]) for name in frame if not pd.api.types.is_numeric_dtype(frame[name])}
    return frame.assign(**texts).to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig", "replace")


def rows_csv(rows: Sequence[Mapping[str, object]]) -> bytes:
    """Return rows, each a mapping by column, as CSV."""
    return table_csv(pd.DataFrame(rows))


def record_csv(record: Mapping[str, NDArray[Any]]) -> bytes:
    """Return a long record as CSV. It uses pyarrow, which writes numbers ten times as fast as pandas."""
    columns = {
        name: values if values.dtype.kind in "fiub" else _inert(pd.Series(values, dtype=object))
        for name, values in record.items()
    }
    file = io.BytesIO(codecs.BOM_UTF8)
    file.seek(0, io.SEEK_END)
    pyarrow.csv.write_csv(
        pa.table({name: pa.array(values, from_pandas=True) for name, values in columns.items()}), file
    )
    return file.getvalue()


def _cells(values: ArrayLike) -> list[Any]:
    """Return values as cells. NaN, a gap in a line, becomes an empty cell."""
    cells = [inert(cell) if isinstance(cell, str) else cell for cell in np.asarray(values).tolist()]
    return [None if isinstance(cell, float) and math.isnan(cell) else cell for cell in cells]


def chart_csv(chart: Chart) -> bytes:
    """Return a chart's points as CSV. They are few, and making a DataFrame would take longer than writing them."""
    text = io.StringIO()
    writer = csv.writer(text)
    names = [dict(series.read_off).get("") for series in chart.series]  # of each point's test, where it has one
    has_names = any(own is not None for own in names)
    writer.writerow(["series", f"x: {chart.x_label}", f"y: {chart.y_label}", *(["test_id"] if has_names else [])])
    for series, own in zip(chart.series, names, strict=True):
        across = [chart.word_at(x) for x in series.x] if chart.x_words else series.x
        columns: list[Iterable[Any]] = [repeat(inert(series.label)), _cells(across), _cells(series.y)]
        if has_names:
            columns.append(repeat(None) if own is None else _cells(own))
        writer.writerows(zip(*columns, strict=False))
    return text.getvalue().encode("utf-8-sig", "replace")

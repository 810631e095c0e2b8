"""results.xlsx: every table, and a data dictionary."""

import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from kabelab.output.blocks import FileContents
from kabelab.output.excel.new_workbook import HEADER, new_workbook, number_format
from kabelab.output.words import Words
from kabelab_schemas.results.table import TableColumn
from kabelab_schemas.text.terms import unit_of

MOST_ROWS = 1_048_575  # a longer table goes on in another worksheet
MESSAGE_WIDTH, LEAST_WIDTH, FILTER_BUTTON = 90, 15, 4  # characters
DICTIONARY_WIDTHS = (24, 38, 24, 44, 9, 40)


@dataclass(frozen=True)
class FilledTable:
    """A table's columns, with its rows."""

    name: str
    columns: Sequence[TableColumn]
    frame: pd.DataFrame


def _write_text(page: Any, row: int, at: int, text: str) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take this for its own markup
        page.write_rich_string(row, at, text[:1], text[1:2], text[2:])
    else:
        page.write_string(row, at, text)


def _cell_writer(page: Any, values: pd.Series) -> Callable[[int, int, Any], object]:
    if pd.api.types.is_bool_dtype(values):
        return page.write_boolean
    return page.write_number if pd.api.types.is_numeric_dtype(values) else partial(_write_text, page)


def _write_rows(page: Any, frame: pd.DataFrame) -> None:
    """Write the cells below the headings, by rows, as XlsxWriter keeps them. A missing value leaves its cell empty."""
    writers = [_cell_writer(page, frame[name]) for name in frame]
    columns = [frame[name].to_numpy(object, na_value=None).tolist() for name in frame]  # type: ignore[call-overload]
    for row, values in enumerate(zip(*columns, strict=True), 1):
        for at, value in enumerate(values):
            if value is not None:
                writers[at](row, at, value)


def _worksheet(book: Any, w: Words, title: str, columns: Sequence[TableColumn], frame: pd.DataFrame) -> None:
    page = book.add_worksheet(title)
    header = book.add_format(HEADER)
    for at, column in enumerate(columns):
        style = book.add_format(dict(num_format=number_format(column.name))) if column.type is float else None
        width = MESSAGE_WIDTH if column.name == "message" else max(len(column.name) + FILTER_BUTTON, LEAST_WIDTH)
        page.set_column(at, at, width, style)
        page.write_string(0, at, column.name, header)
        page.data_validation(0, at, 0, at, dict(validate="any", input_message=w.heading(column.name, title)))
    _write_rows(page, frame[[column.name for column in columns]])
    page.freeze_panes(1, 1)
    page.autofilter(0, 0, len(frame), len(columns) - 1)


def _dictionary(book: Any, w: Words, tables: Sequence[FilledTable]) -> None:
    page = book.add_worksheet("dictionary")
    page.write_row(0, 0, w("dictionary_headings").split("|"), book.add_format(HEADER))
    entries = [(table.name, column) for table in tables for column in table.columns]
    for row, (name, column) in enumerate(entries, 1):
        meaning = [w.label(column.name, name), unit_of(column.name), column.allowed]
        page.write_row(row, 0, [name, w.label(name, "tables"), column.name, *meaning])
    for at, width in enumerate(DICTIONARY_WIDTHS):
        page.set_column(at, at, width)
    page.freeze_panes(1, 0)


def results_workbook(w: Words, tables: Sequence[FilledTable]) -> FileContents:
    """Make results.xlsx, with a worksheet for each table."""
    file = io.BytesIO()
    with new_workbook(file) as book:
        for table in tables:
            for part, start in enumerate(range(0, max(len(table.frame), 1), MOST_ROWS), 1):
                title = table.name if part == 1 else f"{table.name} {part}"
                _worksheet(book, w, title, table.columns, table.frame.iloc[start : start + MOST_ROWS])
        _dictionary(book, w, tables)
    return {"results.xlsx": file.getvalue()}

"""results.xlsx: every table, and a data dictionary."""

import datetime
import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pandas as pd
import xlsxwriter

from kabelab.report.html import Files
from kabelab.report.words import Words
from kabelab_schemas.tables import TABLES, Column
from kabelab_schemas.terms import unit_of

MOST_ROWS = 1_048_575  # a longer table goes on in another worksheet
HEADER = dict(bold=True, bg_color="#eeebe3", bottom=1)
_DIGITS = {
    "rad": "0.00000",
    "kN/rad": "0.0",
    "°": "0.0",
    "mm": "0.0##",
    "mm²": "0",
    "%": "0.0",
    "kN·rad": "0.0000",
    "": "0.000##",
}


@contextmanager
def new_workbook(file: io.BytesIO) -> Iterator[Any]:
    """A workbook where text stays text, and whose bytes do not depend on the time."""
    with xlsxwriter.Workbook(file, dict(in_memory=True, strings_to_formulas=False, strings_to_urls=False)) as book:
        book.set_properties(dict(created=datetime.datetime(2000, 1, 1)))
        yield book


def number_format(name: str) -> str:
    """Shows the unit in the cell, which still holds the bare number at full precision."""
    unit = unit_of(name)
    return _DIGITS.get(unit, "0.000") + f'" {unit}"' * bool(unit)


def _worksheet(book: Any, w: Words, title: str, columns: tuple[Column, ...], frame: pd.DataFrame) -> None:
    page, header = book.add_worksheet(title), book.add_format(HEADER)
    for at, column in enumerate(columns):
        style = book.add_format(dict(num_format=number_format(column.name))) if column.type == "number" else None
        page.set_column(at, at, 90 if column.name == "message" else max(len(column.name) + 4, 15), style)
        page.write_string(0, at, column.name, header)
        page.data_validation(0, at, 0, at, dict(validate="any", input_message=w.heading(column.name)))
        write = {"text": page.write_string, "flag": page.write_boolean}.get(column.type, page.write_number)
        values = frame[column.name].reset_index(drop=True).dropna()
        for row, value in zip(values.index.tolist(), values.tolist(), strict=True):
            write(row + 1, at, value)
    page.freeze_panes(1, 1)
    page.autofilter(0, 0, len(frame), len(columns) - 1)


def results_workbook(view: dict[str, Any], tables: dict[str, pd.DataFrame]) -> Files:
    w = Words(view["language"])
    with new_workbook(file := io.BytesIO()) as book:
        for name, frame in tables.items():
            for part, start in enumerate(range(0, max(len(frame), 1), MOST_ROWS), 1):
                _worksheet(
                    book, w, name + f" {part}" * (part > 1), TABLES[name].columns, frame.iloc[start : start + MOST_ROWS]
                )
        page = book.add_worksheet("dictionary")
        page.write_row(0, 0, w("dictionary_headings").split("|"), book.add_format(HEADER))
        entries = ((name, column) for name, table in TABLES.items() for column in table.columns)
        for row, (name, column) in enumerate(entries, 1):
            page.write_row(
                row,
                0,
                [
                    name,
                    w.label(name, "tables"),
                    column.name,
                    w.label(column.name),
                    unit_of(column.name),
                    column.allowed,
                ],
            )
        for at, width in enumerate((24, 38, 24, 44, 9, 40)):
            page.set_column(at, at, width)
        page.freeze_panes(1, 0)
    return {"results.xlsx": file.getvalue()}

"""results.xlsx: every table, and a data dictionary."""

import io
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from kabelab.output.blocks import FileContents
from kabelab.output.excel.new_workbook import HEADER, new_workbook, number_format
from kabelab.output.excel.worksheet_rows import with_rows
from kabelab.output.words import Words
from kabelab_schemas.results.table import TableColumn
from kabelab_schemas.text.terms import unit_of

MOST_ROWS = 1_048_575  # a longer table goes on in another worksheet
MESSAGE_WIDTH, LEAST_WIDTH, FILTER_BUTTON = 90, 15, 4  # characters
DICTIONARY_WIDTHS = (24, 38, 24, 44, 9, 40)


@dataclass(frozen=True)
class FilledTable:
    name: str
    columns: Sequence[TableColumn]
    frame: pd.DataFrame


def _lay_out(book: Any, w: Words, title: str, columns: Sequence[TableColumn], count: int) -> None:
    """A worksheet with all but its `count` rows."""
    page = book.add_worksheet(title)
    header = book.add_format(HEADER)
    for at, column in enumerate(columns):
        style = book.add_format(dict(num_format=number_format(column.name))) if column.type is float else None
        width = MESSAGE_WIDTH if column.name == "message" else max(len(column.name) + FILTER_BUTTON, LEAST_WIDTH)
        page.set_column(at, at, width, style)
        page.write_string(0, at, column.name, header)
        page.data_validation(0, at, 0, at, dict(validate="any", input_message=w.heading(column.name, title)))
    page.freeze_panes(1, 1)
    page.autofilter(0, 0, count, len(columns) - 1)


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


def _filled(empty: io.BytesIO, frames: Sequence[pd.DataFrame]) -> bytes:
    by_part = {f"xl/worksheets/sheet{number}.xml": frame for number, frame in enumerate(frames, 1)}
    file = io.BytesIO()
    with zipfile.ZipFile(empty) as source, zipfile.ZipFile(file, "w") as book:
        for part in source.infolist():
            content = source.read(part)
            if part.filename in by_part:
                content = with_rows(content, by_part[part.filename])
            book.writestr(part, content, zipfile.ZIP_DEFLATED, compresslevel=1)
    return file.getvalue()


def results_workbook(w: Words, tables: Sequence[FilledTable]) -> FileContents:
    empty = io.BytesIO()
    frames = []
    with new_workbook(empty) as book:
        for table in tables:
            for part, start in enumerate(range(0, max(len(table.frame), 1), MOST_ROWS), 1):
                frames.append(table.frame.iloc[start : start + MOST_ROWS])
                title = table.name if part == 1 else f"{table.name} {part}"
                _lay_out(book, w, title, table.columns, len(frames[-1]))
        _dictionary(book, w, tables)
    return {"results.xlsx": _filled(empty, frames)}

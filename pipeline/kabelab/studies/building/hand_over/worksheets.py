"""A building's workbooks: the table of walls to fill in, the walls' springs, and the storeys' curves."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from xlsxwriter.utility import quote_sheetname, xl_range_abs

from kabelab.output.excel.new_workbook import HEADER, new_workbook
from kabelab.output.words import Words
from kabelab.studies.building.hand_over.sections import (
    about_wall,
    cautions,
    messages,
    origin_cells,
    shown_cell,
    storey_cautions,
    why_no_percentile,
)
from kabelab.studies.building.hand_over.storey_tables import StoreyTable, comparison_table, load_tables, share_table
from kabelab.studies.building.house import House
from kabelab.studies.building.table.columns import COLUMNS, WITHIN, offered
from kabelab.studies.building.table.places import DIRECTIONS
from kabelab.studies.building.wall_springs import ORIGIN_COLUMNS, SPRING_COLUMNS, WallSpring, copied_headings

BLANK_ROWS = 1000  # that have a list to choose from, and a line of help
COLUMN_WIDTH, TEXT_WIDTH = 15, 100  # characters
LINE_HEIGHT = 16  # points
NOTE_LINE_BYTES = 150  # a merged cell does not grow to fit. In UTF-8, wide letters take more bytes too
_NOTE_COLUMNS = 9  # that a note spans
_NUMBER_FORMATS = {
    "k_kn_per_mm": "0.000",
    "p_u_kn": "0.00",
    "p_max_kn": "0.00",
    "disp_v_mm": "0.00",
    "disp_u_mm": "0.0",
}


def _heading_row(book: Any, page: Any, row: int, headings: Sequence[str]) -> None:
    style = book.add_format(HEADER | dict(text_wrap=True, valign="top"))
    for at, text in enumerate(headings):
        page.write_string(row, at, text, style)
    page.set_row(row, 3 * LINE_HEIGHT)


def _write(page: Any, row: int, at: int, value: Any, style: Any = None) -> None:
    """Write text as text, and leave what is unknown empty."""
    if isinstance(value, str):
        page.write_string(row, at, value, style)
    elif value is not None and not math.isnan(value):
        page.write_number(row, at, value, style)


def _notes(book: Any, page: Any, top: int, notes: Iterable[str]) -> None:
    for row, note in enumerate(notes, top):
        style = book.add_format(dict(text_wrap=True, valign="top", bold=row == 0))
        page.merge_range(row, 0, row, _NOTE_COLUMNS, "", style)
        page.write_string(row, 0, note, style)
        page.set_row(row, LINE_HEIGHT * (1 + len(note.encode()) // NOTE_LINE_BYTES))


def _lists(book: Any, w: Words, choices: Mapping[str, Sequence[str]]) -> dict[str, Any]:
    """Return what each column's drop-down list offers. The lab's names are too many for a rule, so a worksheet has them."""
    lists: dict[str, Any] = {column.key: list(offered(column, w.language).values()) for column in COLUMNS}
    lists["direction"] = list(DIRECTIONS)
    if any(choices.values()):
        page = book.add_worksheet(w("building_worksheet_lists"))
        page.set_column(0, len(choices), 2 * COLUMN_WIDTH)
        _heading_row(book, page, 0, [w.heading(key, WITHIN) for key in choices])
        for at, (key, names) in enumerate(choices.items()):
            for row, name in enumerate(names, 1):
                page.write_string(row, at, name)
            lists[key] = names and f"={quote_sheetname(page.name)}!{xl_range_abs(1, at, len(names), at)}"
    return lists


def table_workbook(
    w: Words, choices: Mapping[str, Sequence[str]], rows: Iterable[Sequence[Any]] = (), own: Sequence[str] = ()
) -> bytes:
    """Return a table of walls to fill in, with drop-down lists and a worksheet of help.

    `choices` are the lab's names, by column. Any `rows` follow COLUMNS, and then the person's `own` headings.
    """
    file = io.BytesIO()
    with new_workbook(file) as book:
        page = book.add_worksheet(w("building_worksheet_walls"))
        guide = book.add_worksheet(w("building_worksheet_help"))
        lists = _lists(book, w, choices)
        as_text = book.add_format(dict(num_format="@"))  # or Excel makes a date of 1-2
        _heading_row(book, page, 0, [*(w.heading(column.key, WITHIN) for column in COLUMNS), *own])
        page.freeze_panes(1, 1)
        for at, column in enumerate(COLUMNS):
            about = w(f"building_about_{column.key}")
            rule: dict[str, Any] = dict(validate="any", input_message=about)
            if lists[column.key]:
                rule |= dict(validate="list", source=lists[column.key], show_error=False)
            page.data_validation(1, at, BLANK_ROWS, at, rule)
            page.set_column(at, at, COLUMN_WIDTH, None if column.usual else as_text)
            guide.write_row(at, 0, [w.heading(column.key, WITHIN), about])
        for row, cells in enumerate(rows, 1):
            for at, value in enumerate(cells):
                _write(page, row, at, value)
        guide.write_string(len(COLUMNS) + 1, 1, w("building_about_more"))
        guide.set_column(0, 0, 2 * COLUMN_WIDTH)
        guide.set_column(1, 1, TEXT_WIDTH, book.add_format(dict(text_wrap=True)))
    return file.getvalue()


def blank_table(w: Words, choices: Mapping[str, Sequence[str]], ending: str) -> bytes:
    """Return an empty table of walls, as "xlsx" or "csv"."""
    if ending == "xlsx":
        return table_workbook(w, choices)
    text = io.StringIO()
    csv.writer(text).writerow(w.heading(column.key, WITHIN) for column in COLUMNS)
    return text.getvalue().encode("utf-8-sig")


def _springs_worksheet(book: Any, w: Words, house: House) -> None:
    page = book.add_worksheet(w("building_worksheet_springs"))
    springs = house.springs
    notes = [*cautions(w), *(found.message(w.language) for found in house.remarks if found.severity == "warning")]
    _notes(book, page, 0, notes)
    top = len(notes) + 1
    copied = copied_headings(springs)
    headings = [w.heading(name, WITHIN) for name in (*SPRING_COLUMNS, *ORIGIN_COLUMNS)]
    headings += [*copied, w.label("warnings", WITHIN)]
    _heading_row(book, page, top, headings)
    page.set_column(0, len(headings) - 2, COLUMN_WIDTH)
    page.set_column(len(SPRING_COLUMNS), len(SPRING_COLUMNS) + len(ORIGIN_COLUMNS) - 1, 3 * COLUMN_WIDTH)
    page.set_column(len(headings) - 1, len(headings) - 1, TEXT_WIDTH)
    styles = {name: book.add_format(dict(num_format=shape)) for name, shape in _NUMBER_FORMATS.items()}
    for row, spring in enumerate(springs, top + 1):
        cells = [(shown_cell(w, name, value), styles.get(name)) for name, value in spring.cells.items()]
        cells += [(text, None) for text in origin_cells(w, spring)]
        cells += [(spring.wall.copied.get(heading, ""), None) for heading in copied]
        cells.append((" ".join(about_wall(w, spring)), None))
        for at, (value, style) in enumerate(cells):
            _write(page, row, at, value, style)
    page.autofilter(top, 0, top + len(springs), len(headings) - 1)


def _curves_worksheet(book: Any, w: Words, springs: Sequence[WallSpring]) -> None:
    page = book.add_worksheet(w("building_worksheet_curves"))
    page.set_column(0, 1, COLUMN_WIDTH)
    page.set_column(2, 3, COLUMN_WIDTH, book.add_format(dict(num_format="0.00")))
    _heading_row(book, page, 0, [w.heading(name, WITHIN) for name in ("name", "curve_tag", "disp_mm", "load_kn")])
    row = 0
    for spring in springs:
        for disp_mm, load_kn in spring.curve.pairs():
            row += 1
            page.write_string(row, 0, spring.wall.title)
            page.write_row(row, 1, [spring.curve_tag, disp_mm, load_kn])
    page.freeze_panes(1, 0)


def springs_workbook(w: Words, house: House) -> bytes:
    """Return the workbook of each wall's spring and whole curve."""
    file = io.BytesIO()
    with new_workbook(file) as book:
        _springs_worksheet(book, w, house)
        _curves_worksheet(book, w, house.springs)
    return file.getvalue()


def _tables_worksheet(book: Any, name: str, tables: Sequence[StoreyTable], notes: Sequence[str] = ()) -> None:
    """Write tables one under another, and notes under those, so that the numbers' cells can be copied in one block."""
    page = book.add_worksheet(name)
    page.set_column(0, _NOTE_COLUMNS, COLUMN_WIDTH)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    bold = book.add_format(dict(bold=True))
    header = book.add_format(HEADER)
    over_numbers = book.add_format(HEADER | dict(align="right"))
    top = 0
    for table in tables:
        style = book.add_format(dict(num_format="0.0%" if table.is_of_shares else "0.00"))
        page.write_string(top, 0, table.caption, bold)
        for at, text in enumerate(table.headings):
            page.write_string(top + 1, at, text, header if at < len(table.named_by) else over_numbers)
        for row, (names, numbers) in enumerate(table.rows, top + 2):
            for at, value in enumerate([*names, *numbers]):
                _write(page, row, at, value, style)
        top += len(table.rows) + 3
    _notes(book, page, top, notes)


def storeys_workbook(w: Words, house: House, other: House | None) -> bytes:
    """Return the workbook of the storeys' loads, each wall's share, and any comparison with another table."""
    houses = [house, other] if other else [house]
    file = io.BytesIO()
    with new_workbook(file) as book:
        for number, each in enumerate(houses, 1):
            ending = f" {number}" if other else ""
            notes = [*why_no_percentile(w, each), *messages(w, each.findings), *storey_cautions(w)]
            _tables_worksheet(book, w("building_worksheet_storeys") + ending, load_tables(w, each), notes)
            shares = [share_table(w, storey) for storey in each.storeys]
            _tables_worksheet(book, w("building_worksheet_shares") + ending, shares)
        if other:
            _tables_worksheet(book, w("building_worksheet_comparison"), [comparison_table(w, house, other)])
    return file.getvalue()

"""A workbook that goes from characteristic values to a rating by live formulas, for one specimen or for a set.

Each formula is saved with kabelab's own result, so that a viewer that does not calculate shows it too.
"""

import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from kabelab.methods.hysteresis.lower_limit import LowerLimit
from kabelab.output.blocks import FileContents
from kabelab.output.excel.new_workbook import HEADER, new_workbook, number_format
from kabelab.output.words import Words
from kabelab_schemas.sheets.fields import Section

HEADINGS_ROW = 3  # from 0; the lines follow it
A4 = 9  # Excel's number for that paper
THREE_DECIMALS = "0.000"


@dataclass(frozen=True, kw_only=True)
class Working:
    """A kind's calculation. A formula names other lines in braces."""

    file: str
    title: str  # the name whose label the worksheet bears
    within: str = ""  # the table whose labels the lines bear
    settings: tuple[str, ...]  # keys of the sheet
    lines: tuple[str, ...]  # columns of the kind's table
    set_lines: tuple[str, ...] = ()  # those that only a set has
    formulas: Mapping[str, str]


@dataclass(frozen=True)
class RatedColumn:
    """One specimen's column of values."""

    id: str
    values: Mapping[str, float | None]
    typed: frozenset[str]  # a typed value stays as it is, whatever its formula gives


@dataclass(frozen=True)
class SetColumns:
    """What a set adds beside its specimens' columns."""

    heading: str  # of the lower limit
    limits: Mapping[str, LowerLimit]  # by line
    k: float
    k_formula: str | None  # over the cells {members}. Excel lacks some distributions
    values: Mapping[str, Any]


def rated_column(working: Working, test_id: str, sheet: Section, row: object, typed: Section | None) -> RatedColumn:
    """Gather one specimen's values for the workbook."""
    values = {name: getattr(sheet, name) for name in working.settings}
    values |= {name: getattr(row, name) for name in working.lines}
    return RatedColumn(test_id, values, frozenset(typed.model_dump(exclude_none=True) if typed else ()))


def _letter(column: int) -> str:
    from xlsxwriter.utility import xl_col_to_name  # only a page's files need it, and it is slow to import

    return str(xl_col_to_name(column))


class _Worksheet:
    def __init__(self, book: Any, title: str, working: Working) -> None:
        self.book = book
        self.page = book.add_worksheet(title)
        self.header = book.add_format(HEADER)
        self.working = working
        names = (*working.settings, *working.lines, *working.set_lines)
        self.rows = {name: row for row, name in enumerate(names, HEADINGS_ROW + 1)}

    def cell(self, column: int, name: str) -> str:
        return f"{_letter(column)}{self.rows[name] + 1}"

    def put(self, column: int, name: str, value: float | None, formula: str | None, form: str | None = None) -> None:
        """Write one cell. Given values are blue, as is usual in a checker's workbook."""
        if value is None:
            return
        style = self.book.add_format(dict(num_format=form or number_format(name)))
        if formula:
            self.page.write_formula(self.rows[name], column, formula, style, value)
        else:
            style.set_font_color("#0000c0")
            self.page.write_number(self.rows[name], column, value, style)

    def formula(self, name: str, column: int, settings_column: int) -> str:
        cells = {line: self.cell(column, line) for line in self.rows}
        cells |= {line: self.cell(settings_column, line) for line in self.working.settings}
        return self.working.formulas[name].format(**cells)

    def specimen(self, column: int, rated: RatedColumn) -> None:
        self.page.write_string(HEADINGS_ROW, column, rated.id, self.header)
        for name, value in rated.values.items():
            needs = re.findall(r"\{(\w+)\}", self.working.formulas.get(name, ""))
            follows = needs and name not in rated.typed and all(rated.values[need] is not None for need in needs)
            self.put(column, name, value, self.formula(name, column, column) if follows else None)

    def lower_limits(self, w: Words, first: int, of_set: SetColumns) -> None:
        mean, cov, k, factor, limit = range(first, first + 5)
        headings = [w.label("mean"), w.label("cov"), "k", w("variation_factor"), of_set.heading]
        self.page.write_row(HEADINGS_ROW, first, headings, self.header)
        for name, own in of_set.limits.items():
            members = f"{self.cell(1, name)}:{self.cell(first - 1, name)}"
            k_formula = of_set.k_formula and of_set.k_formula.format(members=members)
            self.put(mean, name, own.mean, f"=AVERAGE({members})")
            self.put(cov, name, own.cov, f"=STDEV({members})/{self.cell(mean, name)}", THREE_DECIMALS)
            self.put(k, name, of_set.k, k_formula, THREE_DECIMALS)
            self.put(factor, name, own.factor, f"=1-{self.cell(cov, name)}*{self.cell(k, name)}", THREE_DECIMALS)
            self.put(limit, name, own.value, f"={self.cell(mean, name)}*{self.cell(factor, name)}")
        for name in self.working.formulas:
            form = "0.0" if name in self.working.set_lines else None
            self.put(limit, name, of_set.values.get(name), self.formula(name, limit, 1), form)


def rating_workbook(
    w: Words, working: Working, title: str, columns: Sequence[RatedColumn], of_set: SetColumns | None = None
) -> FileContents:
    """Make the workbook, with a column for each specimen."""
    if not columns:
        return {}
    file = io.BytesIO()
    with new_workbook(file) as book:
        sheet = _Worksheet(book, w.label(working.title), working)
        sheet.page.write_string(0, 0, title, book.add_format(dict(bold=True, font_size=14)))
        sheet.page.write_string(1, 0, w("workbook_note"))
        for name, row in sheet.rows.items():
            if of_set or name not in working.set_lines:
                sheet.page.write_string(row, 0, w.label(name, working.within))
        for column, rated in enumerate(columns, 1):
            sheet.specimen(column, rated)
        if of_set:
            sheet.lower_limits(w, len(columns) + 1, of_set)
        sheet.page.set_column(0, 0, 34)
        sheet.page.set_column(1, len(columns) + 5, 16)
        sheet.page.freeze_panes(HEADINGS_ROW + 1, 1)
        sheet.page.set_landscape()
        sheet.page.set_paper(A4)
        sheet.page.fit_to_pages(1, 1)
    return {working.file: file.getvalue()}

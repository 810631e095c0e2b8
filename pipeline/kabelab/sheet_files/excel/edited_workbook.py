"""A person's workbook with some cells changed, whose formulas keep the values that Excel last gave them."""

import datetime
import io
import re
import zipfile
from functools import partial
from typing import Any
from xml.sax.saxutils import escape

import openpyxl
from openpyxl.comments import Comment
from openpyxl.formula import Tokenizer
from openpyxl.utils.datetime import to_excel
from openpyxl.utils.exceptions import IllegalCharacterError
from openpyxl.workbook.properties import CalcProperties
from openpyxl.worksheet.cell_range import CellRange

from kabelab_schemas.findings import FormCell

# openpyxl writes a formula with no value, which only Excel could then read.
_BARE_FORMULA = re.compile(r'<c r="(\w+)"((?: s="\d+")?)[^>]*>(<f[^>]*/>|<f[^<]*</f>)<v(?: ?/>|></v>)')
_BLOCK_OF_CELLS = re.compile(r"[A-Z]+\d+(:[A-Z]+\d+)?")


def _with_value(values: Any, formula: re.Match[str]) -> str:
    value = values[formula[1]].value
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        value = to_excel(value, values.parent.epoch)
    if isinstance(value, bool):
        sort, text = "b", str(int(value))
    else:
        sort, text = ("n", repr(value)) if isinstance(value, int | float) else ("str", escape(value or ""))
    return f'<c r="{formula[1]}"{formula[2]} t="{sort}">{formula[3]}<v>{text}</v>'


class EditedWorkbook:
    """An open workbook.

    Attributes:
        kept_boxes: The cells whose values the sheet goes on reading, which Excel must not calculate otherwise.
    """

    def __init__(self, content: bytes) -> None:
        self._book = openpyxl.load_workbook(io.BytesIO(content), rich_text=True)
        self._values = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
        self._written: list[FormCell] = []
        self.kept_boxes: list[FormCell] = []

    def add_worksheet(self, title: str, first_line: str) -> str:
        """Add a worksheet, and return its title, which is changed if it was taken."""
        worksheet = self._book.create_sheet(title)
        worksheet["A1"] = first_line
        return str(worksheet.title)

    def write(self, place: FormCell, value: Any) -> None:
        """Put a value in a cell. A formula that it replaces goes into the cell's note."""
        cell = self._book[place.worksheet][place.address]
        if cell.data_type == "f":
            notes = [cell.comment.text] if cell.comment else []
            cell.comment = Comment("\n".join([*notes, getattr(cell.value, "text", cell.value)]), "kabelab")
        try:
            cell.value = value
        except IllegalCharacterError:
            raise ValueError("a cell cannot hold a control character") from None
        if isinstance(value, str):
            cell.data_type = "s"  # even if it starts with =
        if "%" in cell.number_format or cell.is_date:  # the number would be read back as another
            cell.number_format = "General"
        self._written.append(place)

    def _has_moved(self, place: FormCell, seen: set[FormCell]) -> bool:
        """Whether a cell was written, or has a formula that may rest on one that was."""
        if place in self._written:
            return True
        cell = self._book[place.worksheet][place.address]
        if cell.data_type != "f" or place in seen:
            return False
        seen.add(place)
        formula = getattr(cell.value, "text", cell.value)  # an array formula is an object
        for reference in (token.value for token in Tokenizer(formula).items if token.subtype == "RANGE"):
            tab, _, cells = reference.replace("$", "").rpartition("!")
            tab = tab.strip("'").replace("''", "'") or place.worksheet
            if tab not in self._book or not _BLOCK_OF_CELLS.fullmatch(cells):  # a name, or a whole column
                return True
            block = CellRange(cells)
            last_row = min(block.max_row, self._book[tab].max_row)
            in_use = self._book[tab].iter_rows(block.min_row, last_row, block.min_col, block.max_col)
            if any(self._has_moved(FormCell(tab, each.coordinate), seen) for row in in_use for each in row):
                return True
        return False

    def saved(self) -> bytes:
        """Return the workbook's file. A box whose formula rests on a changed cell gets the value that the person saw."""
        for box in [box for box in self.kept_boxes if self._has_moved(box, set())]:
            self.write(box, self._values[box.worksheet][box.address].value)
        self._book.calculation = self._book.calculation or CalcProperties()  # not every program writes these
        self._book.calculation.fullCalcOnLoad = True
        bare = io.BytesIO()
        self._book.save(bare)
        values = {each.path.lstrip("/"): self._values[each.title] for each in self._book if each.title in self._values}
        whole = io.BytesIO()
        with zipfile.ZipFile(bare) as parts, zipfile.ZipFile(whole, "w", zipfile.ZIP_DEFLATED) as archive:
            for name in parts.namelist():
                part = parts.read(name)
                if name in values:
                    part = _BARE_FORMULA.sub(partial(_with_value, values[name]), part.decode()).encode()
                archive.writestr(name, part)
        return whole.getvalue()

"""From one cell of a table of tests to the value that its sheet gets. Whether that is allowed, the sheet then says."""

import datetime
import math
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from kabelab.editing.field_text import number_or_text, value_of
from kabelab.editing.importing.headings import Meaning
from kabelab.inputs.logs import cells, units
from kabelab.inputs.typed_cells import DASHES, bare, is_excel_error
from kabelab.output.words import Words
from kabelab.sheet_files.read_toml import loads
from kabelab_schemas.findings import InputError, refuse
from kabelab_schemas.sheets.description import FieldDescription
from kabelab_schemas.sheets.fields import LARGEST, find_date, half_width, keyword

_IN_PER_CENT = re.compile(r"(?i)_pct$|[%％]")
_FLAGS = {"はい": True, "○": True, "〇": True, "1": True, "いいえ": False, "×": False, "0": False}
_BETWEEN_FILES = re.compile(r"\s*\n\s*|(?<=\.\w{3})\s*[,;，、]\s*|(?<=\.\w{4})\s*[,;，、]\s*")  # after an ending
_CODE = re.compile(r"\(\d+\)|\d+-|\d+[dD]\d+")  # a variable's word that looks like a number: (1), 4D13
_A_TEST = re.compile("(の.*試験|試験|test)$")  # which a kind may be written with or without
_CLOSE_READINGS = 1.5  # the most that readings of one size differ by


def is_empty(cell: Any, meaning: Meaning | None) -> bool:
    """Whether a cell says nothing. A dash is no such cell where it could mean the negative side."""
    return cell == "" or (cell in DASHES and not (meaning and meaning.key.field.key == "side"))


def _holds_numbers(meaning: Meaning) -> bool:
    if meaning.name:
        return meaning.key.names[0] not in ("report", "accept")
    return meaning.key.field.value_type in ("number", "whole")


def _may_be_two_readings(text: str, field: FieldDescription) -> bool:
    """Whether "50,51" could be a list, and not one number."""
    pair = re.fullmatch(r"([1-9]\d*),([1-9]\d*)", text)
    if not pair or field.is_list or not field.is_averaged:
        return bool(pair) and field.is_list
    low, high = sorted(map(float, pair.groups()))
    return high <= _CLOSE_READINGS * low


def decimal_mark(filled: Iterable[tuple[Meaning, Any]]) -> str | None:
    """Return the mark that a table's numbers prove, "point" or "comma". None if they prove neither, or both."""
    proved = set()
    for meaning, cell in filled:
        if isinstance(cell, str) and _holds_numbers(meaning):
            text = cells.without_unit(cells.tidy(cell))[0]
            marks = cells.decimals(text)
            if len(marks) == 1 and not _may_be_two_readings(text, meaning.key.field):
                proved |= marks
    return proved.pop() if len(proved) == 1 else None


def _plain(number: float) -> int | float:
    """Return a number without the noise of its conversion, and a whole one without decimals."""
    number = float(f"{number:.15g}")
    return int(number) if number.is_integer() and abs(number) <= LARGEST else number


def _in_per_cent(meaning: Meaning) -> bool:
    return bool(_IN_PER_CENT.search(meaning.name or meaning.unit))


def _number(cell: str, meaning: Meaning, decimal: str | None, delimiter: str | None) -> Any:
    """Read one number, as in "1,820" or "1820 mm". Text that is none stays text."""
    text, unit = cells.without_unit(cells.tidy(cell))
    marks = cells.decimals(text)
    is_foreign = unit and unit != "%" and not units.same_unit(unit, meaning.unit)
    is_code = meaning.name and _CODE.fullmatch(half_width(cell))
    if not marks or is_foreign or is_code:
        return cell
    readings = {mark: cells.number(text, mark) for mark in marks}
    if len(set(readings.values())) > 1:
        decimal = decimal or ("point" if "," not in text and delimiter != ";" else None)
        if decimal is None:
            raise refuse("table_invalid.two_numbers", value=cell)
        readings = {decimal: readings[decimal]}
    number = next(iter(readings.values()))
    if unit == "%" and not _in_per_cent(meaning):
        number = number / 100 if meaning.unit in ("", "rad") else math.nan
    return _plain(number) if math.isfinite(number) else cell


def _numbers(cell: str, meaning: Meaning, decimal: str | None, delimiter: str | None) -> Any:
    """Read a cell that may hold one number or several."""
    field = meaning.key.field
    is_pair = _may_be_two_readings(cells.tidy(cell), field)
    may_be_thousands = field.is_list and decimal == "point" and "point" in cells.decimals(cells.tidy(cell))
    if is_pair and (decimal is None or may_be_thousands):
        raise refuse("table_invalid.two_numbers", value=cell)
    if decimal == "comma" or not is_pair:
        number = _number(cell, meaning, decimal, delimiter)
        if not isinstance(number, str) or meaning.name:
            return number
    if decimal == "comma":
        cell = re.sub(r"(?<=\d),(?=\d)", ".", cell)
    return value_of(field, cell.replace("\n", ";"))


def _converted(value: Any, factor: float) -> Any:
    if factor == 1:
        return value
    if isinstance(value, list):
        return [_converted(each, factor) for each in value]
    if type(value) not in (int, float):
        raise refuse("table_invalid.not_converted", value=str(value))
    return _plain(value * factor)


def chosen(field: FieldDescription, cell: Any) -> Any:
    """Return the word that a cell chooses, by that word or by its label in either language."""

    def stem(text: str) -> str:
        return _A_TEST.sub("", bare(text))

    for choice in field.choices:
        labels = [
            choice.meaning.en,
            choice.meaning.ja,
            Words().keyword(choice.value),
            Words("ja").keyword(choice.value),
        ]
        if stem(str(cell)) in filter(None, map(stem, [choice.value, *labels])):
            return choice.value
    return cell


def _text(cell: Any, meaning: Meaning) -> Any:
    field = meaning.key.field
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta) and field.key == "id":
        raise refuse("table_invalid.became_date", value=str(cell))
    if not field.is_list:
        return str(cell)
    names = list(filter(None, _BETWEEN_FILES.split(str(cell)))) if field.refers_to else value_of(field, str(cell))
    return names[0] if len(names) == 1 else names


def _channel(cell: Any) -> Any:
    """Read a log's column, or several. A whole number is a position, whether Excel holds it as a number or as text."""
    parts = [part.strip() for part in re.split(r"[,，、;\n]", str(cell)) if part.strip()]
    columns = [number_or_text(part) if part.isdecimal() else part for part in parts]
    return columns[0] if len(columns) == 1 else columns


def _inline(cell: Any) -> Any:
    """Return the list or the table that a cell spells as a sheet would, or None."""
    if isinstance(cell, str) and cell.startswith(("[", "{")):
        with suppress(InputError):
            return loads(f"x = {cell}")["x"]
    return None


def value_in(cell: Any, meaning: Meaning, decimal: str | None, delimiter: str | None) -> Any:
    """Return the sheet's value for a cell. Raises InputError."""
    field = meaning.key.field
    if is_excel_error(cell):
        raise refuse("sheet_invalid.cell_error")
    is_one_text = bool(meaning.name) or (field.value_type == "text" and not field.is_list)
    if not is_one_text and (inline := _inline(cell)) is not None:
        return _converted(inline, meaning.factor)
    if field.value_type == "channel" or field.key == "column":
        return _channel(cell)
    if _holds_numbers(meaning):
        if meaning.name and type(cell) not in (int, float, str):
            return str(cell)
        value = _numbers(cell, meaning, decimal, delimiter) if isinstance(cell, str) else cell
        return _converted(value, meaning.factor)
    if meaning.name or field.value_type == "text":
        return _text(cell, meaning)
    if field.value_type in ("section", "named"):
        raise refuse("table_invalid.group", key=str(meaning))
    if field.value_type == "rows":
        return _converted(value_of(field, str(cell).replace(";", "\n")), meaning.factor)
    if field.value_type == "date":
        return find_date(str(cell)) or cell
    if field.value_type == "flag":
        word = keyword(str(cell))
        return (_FLAGS | dict(true=True, yes=True, false=False, no=False)).get(word, cell)
    return [chosen(field, each) for each in value_of(field, str(cell))] if field.is_list else chosen(field, cell)

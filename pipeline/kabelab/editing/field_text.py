"""Between a sheet's value and the text of its field on a screen. Text that is no value stays text, and the sheet
then says what is wrong with it."""

import math
import re
from contextlib import suppress
from typing import Any

from kabelab.sheet_files.read_toml import loads
from kabelab.sheet_files.toml_values import inline, without_thousands
from kabelab_schemas.findings import InputError
from kabelab_schemas.sheets.declare import DRIFT
from kabelab_schemas.sheets.description import FieldDescription
from kabelab_schemas.sheets.fields import DECIMAL, LARGEST, half_width

_BETWEEN_VALUES = re.compile(r"[,，、;\t]")


def number_or_text(text: str) -> int | float | str:
    """Return the number that was typed, or the text if it is none."""
    plain = half_width(text)
    if not DECIMAL.fullmatch(plain) or abs(float(plain)) > LARGEST:
        return text.strip()
    return int(plain) if plain.lstrip("+-").isdecimal() else float(plain)


def _parts(text: str) -> list[str]:
    return [part.strip() for part in _BETWEEN_VALUES.split(text) if part.strip()]


def _row(line: str) -> list[Any]:
    """Split a row that was pasted from Excel, or typed with spaces or commas. An empty cell keeps its place."""
    cells = line.split("\t") if "\t" in line else _BETWEEN_VALUES.split(line)
    return [number_or_text(cell) for cell in (cells if len(cells) > 1 else line.split())]


def value_of(field: FieldDescription, text: str) -> Any:
    """Return the sheet's value for a field's text, or None for an empty field."""
    if not text.strip():
        return None
    if field.value_type == "rows":
        return [_row(line) for line in text.splitlines() if line.strip()]
    if field.is_list and text.lstrip().startswith("["):
        with suppress(InputError):
            return loads(f"x = {text}")["x"]
    if field.value_type not in ("number", "whole"):
        return _parts(text) if field.is_list else text.strip()
    text = without_thousands(field.key, text)
    numbers = [number_or_text(part) for part in _parts(text)]
    if (field.is_list or field.is_averaged) and len(numbers) > 1:
        return numbers
    number = number_or_text(text)
    return [number] if field.is_list and not isinstance(number, str) else number


def _single(field: FieldDescription, value: Any) -> str:
    if isinstance(value, dict | list | tuple):
        return inline(value)
    if field.refers_to == DRIFT and isinstance(value, float) and 1 / LARGEST < value < 1:
        denominator = round(1 / value)
        if math.isclose(value * denominator, 1):
            return f"1/{denominator}"
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _skip(span: Any) -> str:
    if not isinstance(span, list) or len(span) not in (2, 3):
        return str(span)
    lines = f"{span[0]}-{span[1]}"
    return f"{span[2]}: {lines}" if len(span) == 3 and span[2] else lines


def text_of(field: FieldDescription, value: Any) -> str:
    """Return a field's text for a sheet's value."""
    if value is None:
        return ""
    if not isinstance(value, list):
        return _single(field, value)
    if field.value_type == "rows":
        return "\n".join(", ".join(map(str, row)) if isinstance(row, list) else str(row) for row in value)
    if field.key == "skip_rows":
        is_one_span = bool(value) and isinstance(value[0], int)
        return _skip(value) if is_one_span else ", ".join(map(_skip, value))
    if any(isinstance(item, dict | list) or _BETWEEN_VALUES.search(str(item)) for item in value):
        return inline(value)
    return ", ".join(_single(field, item) for item in value)

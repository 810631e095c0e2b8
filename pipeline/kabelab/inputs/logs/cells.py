"""Reads one cell of a log: a number, a time, a word, a blank, or a mark for a missing reading."""

import math
import re
import unicodedata
from enum import Enum

from kabelab.inputs.logs.units import is_unit

Cell = str | float  # a workbook's numbers arrive as numbers


class CellKind(Enum):
    """What a cell holds."""

    NUMBER = "number"
    CLOCK = "clock"
    TEXT = "text"
    BLANK = "blank"
    GAP = "gap"  # a logger's mark for a reading that it could not take


_TIME = r"\d{1,4}:\d\d?(?::\d\d?)?(?:[.,:]\d+)?"
_DATE = r"\d{1,4}[-/.年](?:\d\d?|[A-Za-z]{3})[-/.月]\d{1,4}日?|\d\d? [A-Za-z]{3,9} \d{4}|[A-Za-z]{3,9} \d\d?,? \d{4}"
_CLOCK = re.compile(
    rf"(?:{_DATE})|(?:(?:{_DATE})[ T_,]+|\d+[d.] ?)?(?:午[前後] ?)?{_TIME}(?: ?[AaPp][Mm])?(?: ?(?:Z|UTC|JST|[-+]\d\d:?\d\d))?"
)
_GAP = re.compile(
    r"[-+*#?_./—―<>]+|[-+]?(?:nan|inf(?:inity)?|∞|1\.#\w+|n/?a|null|none|o\.?l\.?|ov(?:e?r|f)\w*(?: ?\w+)?|under\w*|err\w*"
    r"|open|burn ?out|off|#n/a|#[\w/]+[!?]|オーバー?|断線|欠測|エラー)",
    re.IGNORECASE,
)
SUMMARY = (
    r"(?i)^\W*(?:max|min|mean|ave|avg|total|sum|std|s\.?d|median|count|peak|range|mittel|moy"
    r"|最大|最小|最高|最低|平均|合計|標準偏差|計$)"
)
_GROUPED = r"[1-9]\d{0,2}(?:[%s '’]\d{3})+"
_NUMBERS = {
    "point": re.compile(rf"[-+]?(?:(?:\d+|{_GROUPED % ','})(?:\.\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?", re.ASCII),
    "comma": re.compile(rf"[-+]?(?:(?:\d+|{_GROUPED % '.'})(?:,\d*)?|,\d+)(?:[eEdD][-+]?\d+)?", re.ASCII),
}
_PLAIN = {
    "point": str.maketrans({"d": "e", "D": "e"} | dict.fromkeys(", '’")),
    "comma": str.maketrans({",": ".", "d": "e", "D": "e"} | dict.fromkeys(". '’")),
}
_ORDINARY = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")  # nearly every cell, so it is tried first
_NEGATIVE = re.compile(r"(?:[-−–‐▲△]\s*([\d.,].*))|\(([\d.,' ]+)\)|([\d.,' ]+)-")
_QUOTED = re.compile("[\"'“‘]([^\"'“”‘’]*)[\"'”’]")
_WITH_UNIT = re.compile(r"([-+]?[\d.,]*\d(?:[eE][-+]?\d+)?)\s*([^\d\s.,:+-]\S*)")


def tidy(cell: str) -> str:
    """Return a cell without padding, invisible characters or full-width forms, and with any minus sign in front."""
    if _ORDINARY.fullmatch(cell):
        return cell
    if not cell.isascii():
        cell = re.sub("[\u200b-\u200f\ufeff]", "", unicodedata.normalize("NFKC", cell))
    cell = cell.strip().removeprefix("=").strip("'\"").strip()
    if match := _NEGATIVE.fullmatch(cell):
        return "-" + (match[1] or match[2] or match[3])
    return "+" + cell[1:].lstrip() if cell.startswith("+ ") else cell


def without_unit(text: str) -> tuple[str, str | None]:
    """Split a cell such as "12.3 kN" into its number and its unit. Any other text has the unit None."""
    match = _WITH_UNIT.fullmatch(text)
    return (match[1], match[2]) if match and is_unit(match[2]) else (text, None)


def decimals(text: str) -> set[str]:
    """Return the decimal marks under which a tidy text is a number."""
    return {mark for mark, pattern in _NUMBERS.items() if pattern.fullmatch(text)}


def kind_of(cell: Cell) -> CellKind:
    """Return what a cell holds."""
    if not isinstance(cell, str) or _ORDINARY.fullmatch(cell):
        return CellKind.NUMBER
    text = tidy(cell)
    if not text:
        return CellKind.BLANK
    if decimals(without_unit(text)[0]):
        return CellKind.NUMBER
    if _CLOCK.fullmatch(text):
        return CellKind.CLOCK
    return CellKind.GAP if _GAP.fullmatch(text) else CellKind.TEXT


def number(cell: Cell, decimal: str, unit: str | None = None) -> float:
    """Return a cell's value, or NaN."""
    if not isinstance(cell, str):
        return cell
    if not _NUMBERS[decimal].fullmatch(cell):
        cell, own_unit = without_unit(tidy(cell))
        if own_unit not in (None, unit) or not _NUMBERS[decimal].fullmatch(cell):
            return math.nan
    return float(cell.translate(_PLAIN[decimal]))


def as_text(cell: Cell) -> str:
    """Return a cell's words, without padding or quotes around them."""
    if not isinstance(cell, str):
        return f"{cell:.15g}"
    text = " ".join(cell.replace("\ufeff", "").split())
    quoted = _QUOTED.fullmatch(text)
    return quoted[1].strip() if quoted else text


def trimmed(cells: list[Cell]) -> list[Cell]:
    """Return a row without the empty cells that trailing separators leave."""
    end = len(cells)
    while end and isinstance(last := cells[end - 1], str) and not last.strip():
        end -= 1
    return cells[:end]

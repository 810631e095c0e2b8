"""What people mean by the cells of a table that they typed: a word however spelt, a dash, a ditto, an error or a unit."""

import re
from collections.abc import Sequence
from itertools import chain, repeat
from typing import Any

from kabelab.inputs.logs import units
from kabelab_schemas.text.terms import caseless

DASHES = ("-", "‐", "–", "—", "―", "−", "－", "ー", "ｰ")  # ways to say that there is nothing
_DITTOS = ("〃", "同上", "″", "”", "々", "ditto")
_EXCEL_ERROR = re.compile(r"#(?:[A-Z/0]+[!?]|N/A|#{2,})")  # the last is a number that its column was too narrow for
_QUANTITIES = {"mm": "length", "kN": "force", "MPa": "stress", "rad": "angle"}
_ALSO_SPELT = {"°": "deg"}


def bare(text: str) -> str:
    """Strip text of what people vary: case, character width, spaces and punctuation. A lone sign is kept."""
    return re.sub(r"[\W_]+", "", caseless(text)) or caseless(text)


def is_excel_error(cell: object) -> bool:
    """Whether a cell shows an error, such as #REF!."""
    return isinstance(cell, str) and bool(_EXCEL_ERROR.fullmatch(cell))


def with_dittos(row: Sequence[Any], above: Sequence[Any]) -> list[Any]:
    """Return a row with each ditto mark replaced by the cell above it."""
    pairs = zip(row, chain(above, repeat("")), strict=False)
    return [over if str(cell).strip().lower() in _DITTOS else cell for cell, over in pairs]


def unit_factor(unit: str, own: str) -> float | None:
    """Return the factor from a typed unit to a key's `own`, or None if it is no such unit."""
    if caseless(unit) in (caseless(own), _ALSO_SPELT.get(own)):
        return 1.0
    return units.factor(unit, _QUANTITIES[own]) if own in _QUANTITIES else None

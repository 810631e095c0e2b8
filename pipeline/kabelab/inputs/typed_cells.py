"""What people mean by the cells of a table that they typed: a word however spelt, a dash, an error or a unit."""

import re

from kabelab.inputs.logs import units
from kabelab_schemas.text.terms import caseless

DASHES = ("-", "‐", "–", "—", "―", "−", "－", "ー", "ｰ")  # ways to say that there is nothing
_EXCEL_ERROR = re.compile(r"#(?:[A-Z/0]+[!?]|N/A|#{2,})")  # the last is a number that its column was too narrow for
_QUANTITIES = {"mm": "length", "kN": "force", "MPa": "stress", "rad": "angle"}
_ALSO_SPELT = {"°": "deg"}


def bare(text: str) -> str:
    """Strip text of what people vary: case, character width, spaces and punctuation. A lone sign is kept."""
    return re.sub(r"[\W_]+", "", caseless(text)) or caseless(text)


def is_excel_error(cell: object) -> bool:
    """Whether a cell shows an error, such as #REF!."""
    return isinstance(cell, str) and bool(_EXCEL_ERROR.fullmatch(cell))


def unit_factor(unit: str, own: str) -> float | None:
    """Return the factor from a typed unit to a key's `own`, or None if it is no such unit."""
    if caseless(unit) in (caseless(own), _ALSO_SPELT.get(own)):
        return 1.0
    return units.factor(unit, _QUANTITIES[own]) if own in _QUANTITIES else None

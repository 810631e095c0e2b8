"""What every workbook that kabelab writes has in common."""

import datetime
import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from kabelab_schemas.text.terms import unit_of

HEADER = dict(bold=True, bg_color="#eeebe3", bottom=1)
_DIGITS = {
    "rad": "0.00000", "kN/rad": "0.0", "°": "0.0", "mm": "0.0##", "mm²": "0", "%": "0.0", "kN·rad": "0.0000",
    "": "0.000##",
}  # fmt: skip


@contextmanager
def new_workbook(file: io.BytesIO) -> Iterator[Any]:
    """Open a workbook where text stays text, and whose bytes do not depend on the time."""
    import xlsxwriter  # slow to import, and `kabelab check` writes none

    with xlsxwriter.Workbook(file, dict(in_memory=True, strings_to_formulas=False, strings_to_urls=False)) as book:
        book.set_properties(dict(created=datetime.datetime(2000, 1, 1)))
        yield book


def number_format(name: str) -> str:
    """Return a cell format that shows the column's unit. The cell still holds the bare number."""
    unit = unit_of(name)
    shape = _DIGITS.get(unit, "0.000")
    return f'{shape}" {unit}"' if unit else shape

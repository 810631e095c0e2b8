"""The marks of an estimate whose agreement with its test proves less than it seems to."""

from collections.abc import Sequence
from typing import get_args

from kabelab.report.blocks import Note
from kabelab.report.words import Words
from kabelab_schemas.sheets.models import Basis
from kabelab_schemas.tables import Row

MARKS: tuple[str, ...] = get_args(Basis)  # each is a flag column of `ratios` and of `ratio_summary`


def marks_text(w: Words, row: Row) -> str:
    return w("between_marks").join(w.keyword(mark) for mark in MARKS if row[mark])


def marked(w: Words, text: str, row: Row) -> str:
    """A text, followed by the row's marks if it has any."""
    marks = marks_text(w, row)
    return w("marked", text=text, marks=marks) if marks else text


def mark_notes(w: Words, rows: Sequence[Row]) -> list[Note]:
    """What each mark means, for the marks that these rows have."""
    return [Note(w(f"{mark}_note")) for mark in MARKS if any(row[mark] for row in rows)]

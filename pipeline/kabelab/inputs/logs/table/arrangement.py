"""Refuses files in which a row is not one reading of every channel. Read as a table, they would mix channels."""

from kabelab.inputs.logs.cells import Cell, CellKind, as_text
from kabelab.inputs.logs.units import factor
from kabelab_schemas.findings import refuse

ENOUGH = 12  # rows, to see a pattern in
RUN = 40  # the first rows of a sample, which follow each other in the file


def _mixes_units(words: set[str]) -> bool:
    measures = {word for word in words if any(factor(word, quantity) for quantity in ("force", "length", "strain"))}
    return len({word.casefold() for word in measures}) > 1 and any(len(word) > 1 for word in measures)


def _takes_turns(words: list[str], firsts: list[str]) -> bool:
    """Whether labels come round in a fixed order, while the time or number in the first column stands still."""
    period = len(set(words))
    cyclic = 1 < period <= len(words) / 3 and words[period:] == words[:-period]
    return cyclic and 1 < len(set(firsts)) <= len(words) / period + 1 and firsts != words


def refuse_mixed_columns(rows: list[list[Cell]], kinds: list[CellKind]) -> None:
    """Raise InputError if channels share a column, with a label or a unit in each row to tell them apart.

    `rows` is a sample of the readings, and `kinds` what each column holds.
    """
    whole = [cells for cells in rows if len(cells) == len(kinds)]
    if len(whole) < ENOUGH:
        return
    firsts = [as_text(cells[0]) for cells in whole[:RUN]]
    for at in (at for at, kind in enumerate(kinds) if kind is CellKind.TEXT):
        words = [as_text(cells[at]) for cells in whole]
        if (at and kinds[at - 1] is CellKind.NUMBER and _mixes_units(set(words))) or _takes_turns(words[:RUN], firsts):
            raise refuse("file_unreadable.mixed", column=at + 1, words=", ".join(list(dict.fromkeys(words))[:4]))


def refuse_sideways(kinds: tuple[CellKind, ...], rows: int, names: list[str]) -> None:
    """Raise InputError if the channels run along the rows: a few long rows, each after a word, under no header."""
    named = any(char.isalpha() for name in names[1:] for char in name)
    if kinds[0] is CellKind.TEXT and not named and kinds.count(CellKind.NUMBER) >= max(3 * rows, ENOUGH):
        raise refuse("file_unreadable.sideways")

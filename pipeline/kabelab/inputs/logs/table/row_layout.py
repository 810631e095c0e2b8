"""Learns what a row of readings looks like in one file, from a sample of its rows."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from kabelab.inputs.logs.cells import (
    SUMMARY,
    Cell,
    CellKind,
    as_text,
    decimals,
    kind_of,
    number,
    tidy,
    trimmed,
    without_unit,
)
from kabelab.inputs.logs.delimiter import SPACES
from kabelab.inputs.logs.log import MAX_CHANNELS
from kabelab.inputs.logs.table.arrangement import refuse_mixed_columns
from kabelab_schemas.findings import refuse

_SUMMARY = re.compile(SUMMARY)
UNLABELLED = 10  # votes, against one for a row that starts with a word, as settings do
OPENING_LINES, SAMPLED_LINES = 60, 400  # a sample has a file's first lines, and others from all through it
_RULE = re.compile(r"[-_=.\s]*")  # a line drawn across the table, or a stray full stop


@dataclass(frozen=True)
class Layout:
    """What each column of a row of readings holds, and how its numbers are written."""

    kinds: tuple[CellKind, ...]  # NUMBER, CLOCK, TEXT, or BLANK where the sample had nothing
    decimals: tuple[str, ...]
    units: tuple[str | None, ...]  # where every cell carries its unit
    delimiter: str | None  # a workbook has none
    cell_count: int  # in most rows, with the empty cells at their end

    @property
    def positional(self) -> bool:
        """Whether an empty cell keeps its place. Where spaces separate the cells, it may shift the rest."""
        return self.delimiter != SPACES

    @property
    def numeric(self) -> list[int]:
        """The positions of the columns that may hold numbers."""
        return [at for at, kind in enumerate(self.kinds) if kind in (CellKind.NUMBER, CellKind.BLANK)]

    @property
    def clocks(self) -> list[int]:
        """The positions of the columns of dates or times."""
        return [at for at, kind in enumerate(self.kinds) if kind is CellKind.CLOCK]

    @cached_property
    def margin(self) -> int:
        """How many empty columns stand left of the table."""
        return next(at for at, kind in enumerate(self.kinds) if kind is not CellKind.BLANK)

    def _without_notes(self, cells: list[Cell]) -> list[Cell]:
        """Blank out settings that stand in the margin beside the readings, with an empty column between."""
        notes = [as_text(cell) for cell in cells[: self.margin]]
        beside = sum(map(bool, notes)) > 1 and not notes[-1]  # one word alone is the row's own label
        return [*[""] * self.margin, *cells[self.margin :]] if beside else cells

    def label(self, cells: list[Cell]) -> str:
        """Return what a row says in the columns of text that come before its numbers."""
        opening = zip(cells, self.kinds[: self.kinds.index(CellKind.NUMBER)], strict=False)
        return " ".join(as_text(cell) for cell, kind in opening if kind is CellKind.TEXT)

    def readings(self, cells: list[Cell], is_stage: bool = False) -> list[float] | None:
        """Return a row's value in each column, or None if it is a header, a remark or a summary.

        With `is_stage`, a label such as "Peak hold" names a part of the test, and no summary.
        """
        values = [math.nan] * len(self.kinds)
        numbers = gaps = words = 0
        cells = self._without_notes(cells) if self.margin else cells
        for at, (cell, expected) in enumerate(zip(cells, self.kinds, strict=False)):
            if expected in (CellKind.NUMBER, CellKind.BLANK):
                values[at] = value = number(cell, self.decimals[at], self.units[at])
                if value == value:
                    numbers += 1
                    continue
            kind = kind_of(cell)
            if (
                kind is CellKind.TEXT
                and not numbers
                and (expected is not CellKind.TEXT or (is_summary(cell) and not is_stage))
            ):
                return None
            if expected is CellKind.NUMBER:
                gaps += kind is CellKind.GAP
                words += kind in (CellKind.TEXT, CellKind.CLOCK)
        is_rule = not numbers and all(_RULE.fullmatch(tidy(str(cell))) for cell in cells)
        return values if (numbers or gaps) and words <= numbers and not is_rule else None


def is_summary(cell: Cell) -> bool:
    """Whether a cell starts with a word such as "Max" or "Mean"."""
    return isinstance(cell, str) and bool(_SUMMARY.match(tidy(cell)))


def _column_decimal(texts: list[str]) -> str | None:
    votes = Counter(next(iter(marks)) for text in texts if len(marks := decimals(text)) == 1)
    return votes.most_common(1)[0][0] if votes else None


def _decimals(columns: list[list[str]], delimiter: str | None, hint: str | None) -> tuple[str, ...]:
    """Return each column's decimal mark: by its own cells, else the sheet, else the file. "1,234" is no evidence."""
    own = [_column_decimal(texts) for texts in columns]
    shown = {mark for mark in own if mark}
    fallback = hint or (shown.pop() if len(shown) == 1 else None)
    for at, texts in enumerate(columns):
        marked = [text for text in texts if "," in text or "." in text]
        if marked and not (own[at] or fallback):
            if "," in marked[0]:
                doubtful = delimiter != "," or len(marked) == len(texts)
            else:  # "987" beside "1.234" is how a thousands point looks
                doubtful = delimiter != "," and any(re.fullmatch(r"-?\d{3}", text) for text in texts)
            if doubtful:
                raise refuse("file_unreadable.decimal", value=marked[0], column=at + 1)
    return tuple(mark or fallback or "point" for mark in own)


def find_layout(sample: list[list[Cell]], delimiter: str | None = None, decimal: str | None = None) -> Layout | None:
    """Return the layout that most of the sample's rows have, or None if no row holds a number."""
    rows = [(cells, [kind_of(cell) for cell in cells]) for cells in map(trimmed, sample)]
    rows = [(cells, kinds) for cells, kinds in rows if CellKind.NUMBER in kinds]
    if not rows:
        return None

    def opening(kinds: list[CellKind]) -> CellKind:
        return next(kind for kind in kinds if kind not in (CellKind.BLANK, CellKind.GAP))

    weights: Counter[tuple[CellKind, ...]] = Counter()
    for _, kinds in rows:
        shape = tuple(CellKind.NUMBER if kind is CellKind.GAP else kind for kind in kinds)
        weights[shape] += 1 if opening(kinds) is CellKind.TEXT else UNLABELLED
    usual = list(weights.most_common(1)[0][0])
    rows = [(cells, kinds) for cells, kinds in rows if opening(kinds) is opening(usual) or kinds[0] is CellKind.BLANK]
    widths = sorted(len(kinds) for _, kinds in rows)
    width = max(len(usual), widths[-min(2, len(widths))])  # one long row is damage, and two are a sparse channel

    found, texts, units = [], [], []
    for at in range(width):
        column = [(cells[at], kinds[at]) for cells, kinds in rows if at < len(kinds)]
        votes = Counter(
            CellKind.NUMBER if kind is CellKind.GAP else kind for _, kind in column if kind is not CellKind.BLANK
        )
        expected = usual[at] if at < len(usual) and usual[at] is not CellKind.BLANK else None
        found.append(expected or (votes.most_common(1)[0][0] if votes else CellKind.BLANK))
        numbers = [cell for cell, kind in column if kind is CellKind.NUMBER]
        parts = [without_unit(tidy(cell)) if isinstance(cell, str) else ("", None) for cell in numbers]
        texts.append([text for text, _ in parts] if found[-1] is CellKind.NUMBER else [])
        units.append(Counter(unit for _, unit in parts).most_common(1)[0][0] if parts else None)
    if found.count(CellKind.NUMBER) > MAX_CHANNELS:
        raise refuse("too_large.channels", limit=MAX_CHANNELS)
    refuse_mixed_columns([cells for cells, _ in rows], found)
    cell_counts = Counter(len(cells) for cells in sample if trimmed(cells))
    cell_count = cell_counts.most_common(1)[0][0]
    return Layout(tuple(found), _decimals(texts, delimiter, decimal), tuple(units), delimiter, cell_count)

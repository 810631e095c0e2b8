"""Word the values that have changed: in the summary and in changes.csv."""

import math
from collections.abc import Mapping, Sequence
from functools import cache

from kabelab.output.blocks import (
    LinkList,
    Note,
    PageBlock,
    RichText,
    TableBlock,
    page_link,
)
from kabelab.output.run_history import BETWEEN_PARTS, SET, Change, Moved
from kabelab.output.words import UNKNOWN, Words, digits
from kabelab_schemas.text.terms import glossary

CHANGES_FILE = "changes.csv"
# These keep the summary short enough to take in at a glance. The file has everything.
MOST_CHANGES = 200
MOST_VALUES = 2000
MOST_UNFOLDED = 12  # rows of changed results
MOST_CAUSES = 5  # named for one change
MOST_NAMED = 3  # of one result's values, in a sentence
LEAST_DIGITS, MOST_DIGITS = 4, 8
LEAST_PERCENT = 0.05  # a smaller change would read as +0.0 %
_FIRST = ("multiplier_rated", "multiplier", "p_a_kn", "p0_kn", "p_max_kn", "sigma_u_mpa", "c_mpa", "phi_deg")
_CSV_COLUMNS = ("when", "test_id", "name", "label", "before", "after", "change_pct", "cause")


def in_order(values: Sequence[Moved]) -> list[Moved]:
    """Sort changed values so that the main results come first."""
    return sorted(values, key=lambda each: _FIRST.index(each[0]) if each[0] in _FIRST else len(_FIRST))


def _cell_parts(name: str) -> list[str]:
    """Split a cell's name into its table, column and row. The list is empty for any other name."""
    parts = name.split(BETWEEN_PARTS)
    is_known = f"tables/{parts[0]}" in glossary() or parts[0] == "events"
    return parts if len(parts) > 1 and is_known else []


def is_estimate(name: str) -> bool:
    """Whether a value's name is that of an estimate, such as "mud_wall/p_max"."""
    return "/" in name and not _cell_parts(name)


def as_printed(name: str, value: float) -> str:
    """Format a value with the digits that a report gives it."""
    if is_estimate(name):
        return digits(value)
    cell = _cell_parts(name)
    return Words().value(cell[1] if cell else name, value)


def _heading(w: Words, column: str, within: str = "") -> str:
    """Return a column's heading, or its bare name if an earlier run stored one that has no label now."""
    return w.heading(column, within) if column in glossary() or f"{within}/{column}" in glossary() else column


@cache
def value_label(w: Words, name: str) -> str:
    """Return the label and unit for a value's name. `run_history` describes those names."""
    if cell := _cell_parts(name):
        table, column, *row = cell
        if (table, column) == ("variables", "text"):
            variable, _, word = BETWEEN_PARTS.join(row).partition(": ")
            return w.variable_value(variable, word)
        if table == "variables":
            return w.variable_heading(" ".join(row))
        if table == "events":
            row.insert(0, w.label(table))
        where = " ".join(map(w.keyword, row)) or w.label(table, "tables")
        return f"{_heading(w, column, table)} ({where})"
    estimator, _, quantity = name.rpartition("/")
    if estimator:
        return f"{w.estimator(estimator)}: {_heading(w, quantity, 'quantity')}"
    return _heading(w, name)


def percent(old: float | None, new: float | None) -> float | None:
    """Return the change in per cent, or None if a value is missing or the old one is zero."""
    return 100 * (new - old) / abs(old) if old and new is not None else None


def _percent_text(w: Words, old: float | None, new: float | None) -> str:
    change = percent(old, new)
    if old is None:
        return w("move_new")
    if new is None:
        return w("move_vanished")
    if change is None:
        return UNKNOWN
    decimals = 1 if abs(change) >= LEAST_PERCENT or change == 0 else -math.floor(math.log10(abs(change)))
    return f"{change:+.{decimals}f} %"


def _number(value: float | None, count: int) -> str:
    if value is None:
        return UNKNOWN
    return str(value) if isinstance(value, int) else digits(value, count)


def _from_to(w: Words, name: str, old: float | None, new: float | None) -> str:
    """Format "old → new", with as many digits as it takes to tell them apart."""
    if _cell_parts(name.rpartition("\n")[2])[:2] == ["variables", "text"]:
        return f"{w('yes' if old else 'no')} → {w('yes' if new else 'no')}"
    count = LEAST_DIGITS
    while count < MOST_DIGITS and _number(old, count) == _number(new, count):
        count += 1
    return f"{_number(old, count)} → {_number(new, count)}"


def _named(w: Words, name: str) -> str:
    """Label a value, after its member's id where `of_member` has added one."""
    member, _, own = name.rpartition("\n")
    return f"{member}: {value_label(w, own)}" if member else value_label(w, own)


def of_member(member: str, values: Sequence[Moved]) -> list[Moved]:
    """Put a set member's id before the name of each of its changed values."""
    return [(f"{member}\n{name}", old, new) for name, old, new in values]


def chief_moves(w: Words, values: Sequence[Moved]) -> str:
    """Word the first few changes in one line, and count the rest."""
    texts = []
    for name, old, new in values[:MOST_NAMED]:
        texts.append(f"{_named(w, name)} {_from_to(w, name, old, new)} ({_percent_text(w, old, new)})")
    if len(values) > MOST_NAMED:
        texts.append(w("move_more", count=len(values) - MOST_NAMED))
    return "; ".join(texts)


def _value_rows(w: Words, values: Sequence[Moved]) -> list[list[str]]:
    return [[_named(w, name), _from_to(w, name, old, new), _percent_text(w, old, new)] for name, old, new in values]


def moves_table(w: Words, values: Sequence[Moved], caption: str) -> TableBlock:
    """Make a folded table of changed values."""
    return TableBlock(w("move_headings").split("|"), _value_rows(w, values), caption, folded=True)


def minute(time: str) -> str:
    """Shorten an ISO time to its date, hour and minute."""
    return time[:16].replace("T", " ")


def _cause(w: Words, change: Change, most: int | None = None) -> str:
    names = ", ".join(change["causes"][:most])
    if most and len(change["causes"]) > most:
        names += " …"
    return w(f"move_cause_{change['cause']}", names=names)


def change_blocks(w: Words, changes: Sequence[Change], pages: Mapping[str, str]) -> list[PageBlock]:
    """Make a table of the changed results, and a folded one of their values. `pages` maps an id to its page."""
    if not changes:
        return []
    results: list[list[str | RichText]] = []
    values: list[list[str | RichText]] = []
    for change in changes[:MOST_CHANGES]:
        when = minute(change["when"])
        link = page_link(pages[change["id"]], "") if change["id"] in pages else None
        test = RichText(change["id"].removeprefix(SET), link)
        results.append([when, test, chief_moves(w, change["values"]) or UNKNOWN, _cause(w, change, MOST_CAUSES)])
        room = MOST_VALUES - len(values)
        values += [[when, test, *row] for row in _value_rows(w, change["values"][:room])]
    headings = w("change_headings").split("|")
    is_long = len(results) > MOST_UNFOLDED
    count = sum(len(change["values"]) for change in changes)
    blocks: list[PageBlock] = [
        TableBlock(headings, results, w("move_results", count=len(changes)) if is_long else "", folded=is_long),
        TableBlock([*headings[:2], *w("move_headings").split("|")], values, w("move_values", count=count), folded=True),
    ]
    if len(results) < len(changes) or len(values) < count:
        blocks.append(Note(w("move_cut", file=CHANGES_FILE)))
    return [*blocks, LinkList([RichText(CHANGES_FILE, CHANGES_FILE)])]


def changes_csv(w: Words, changes: Sequence[Change]) -> bytes:
    """Make changes.csv, with a row for every changed value."""
    import pandas as pd  # slow to import, and a page with a notice needs none of it

    from kabelab.output.csv_files import table_csv

    rows = []
    for change in changes:
        cause = _cause(w, change)
        for name, old, new in change["values"]:
            rows.append((change["when"], change["id"], name, value_label(w, name), old, new, percent(old, new), cause))
    frame = pd.DataFrame(rows, columns=_CSV_COLUMNS)
    return table_csv(frame.astype({"before": float, "after": float, "change_pct": float}))

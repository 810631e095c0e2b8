"""An import's plan in words, for the terminal and for the app."""

from collections.abc import Iterable
from itertools import groupby

from kabelab.editing.importing.plan import ImportPlan
from kabelab.editing.importing.table_tests import TableFault
from kabelab.output.words import Words


def _spans(rows: Iterable[int]) -> str:
    """Write rows as "2–5, 9"."""
    spans = []
    for _, run in groupby(enumerate(sorted(rows)), key=lambda pair: pair[1] - pair[0]):
        first, *rest = (row for _, row in run)
        spans.append(f"{first}–{rest[-1]}" if rest else str(first))
    return ", ".join(spans)


def fault_lines(w: Words, table: str, faults: Iterable[TableFault]) -> list[str]:
    """Word every fault with its row and column, in the table's order. Rows with the same fault share a line."""
    rows: dict[tuple[str, str, str, str], set[int]] = {}
    in_order = sorted(faults, key=lambda fault: (fault.place.worksheet, fault.place.row, fault.place.column.rjust(3)))
    for fault in in_order:
        place = fault.place
        rows.setdefault((place.worksheet, place.column, place.heading, fault.finding.message(w.language)), set()).add(
            place.row
        )
    lines = []
    for (worksheet, column, heading, message), numbers in rows.items():
        where = [f"{table} [{worksheet}]" if worksheet else table]
        where.append(w("import_rows" if len(numbers) > 1 else "import_row", rows=_spans(numbers)))
        if column:
            where.append(w("import_column", column=column) + (f" ({heading})" if heading else ""))
        lines.append(f"{', '.join(where)}: {message}")
    return lines


def reading_lines(w: Words, plan: ImportPlan) -> list[str]:
    """Say how the table was understood, wherever a heading is not itself a key."""
    variables = [heading for heading, keys in plan.read_as.items() if f"variables.{heading}" in keys]
    lines = []
    for heading, keys in plan.read_as.items():
        if others := [key for key in keys if key not in (heading, f"variables.{heading}")]:
            lines.append(f"{heading} → {', '.join(others)}")
    if variables:
        lines.append(w("import_variables", names=", ".join(variables)))
    if plan.unread_worksheets:
        lines.append(w("import_unread", names=", ".join(plan.unread_worksheets)))
    return lines

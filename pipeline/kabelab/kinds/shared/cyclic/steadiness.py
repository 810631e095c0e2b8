"""What a page shows of how steady the values are: their ranges, and both sides where those nearly tie."""

from collections.abc import Mapping

from kabelab.methods.hysteresis.loops import AS_FAR, Sides
from kabelab.methods.hysteresis.steadiness import STEADY, Steadiness
from kabelab.output.blocks import Note, PageBlock, TableBlock
from kabelab.output.words import Words
from kabelab_schemas.results.table import SideName

# The table's column for each symbol. That gives its label, its unit and its digits.
WALL_COLUMNS = {
    "Pmax": "p_max_kn", "Py": "p_y_kn", "K": "k_kn_per_rad", "δu": "drift_u_rad", "Pu": "p_u_kn", "μ": "mu", "P0": "p0_kn",
}  # fmt: skip
JOINT_COLUMNS = WALL_COLUMNS | {"K": "k_kn_per_mm", "δu": "disp_u_mm"}


def range_blocks(w: Words, steadiness: Steadiness | None, columns: Mapping[str, str], table: str) -> list[PageBlock]:
    """Make the table of each value's range. Typed values, and those of a typed envelope, have none."""
    if steadiness is None:
        return []
    rows = []
    for each in steadiness.ranges:
        column = columns[each.symbol]
        values = [w.value(column, value) for value in (each.value, each.low, each.high)]
        rows.append([w.heading(column, table), *values, f"{100 * each.move:.1f}"])
    headings = ["", w("steadiness_value"), w("steadiness_low"), w("steadiness_high"), w("steadiness_move")]
    return [TableBlock(headings, rows, w("steadiness_caption")), Note(w("steadiness_note", limit=STEADY))]


def _nearly_tie(sides: Sides) -> bool:
    ends = [side.envelope.end for side in sides.both]
    return len(ends) > 1 and min(ends) >= AS_FAR * max(ends)


def tie_blocks(
    w: Words, sides: Sides, rows: Mapping[SideName, object], columns: Mapping[str, str], table: str
) -> list[PageBlock]:
    """Make the table of both sides' values, if both were taken about as far. `rows` holds each side's values."""
    if not _nearly_tie(sides):
        return []
    cells = []
    for column in columns.values():
        cells.append([w.heading(column, table), *(w.value(column, getattr(row, column)) for row in rows.values())])
    return [TableBlock(["", *map(w.keyword, rows)], cells, w("tie_caption")), Note(w("tie_note"))]

"""A wall's other gauges, and the traces that show each repair."""

from typing import Any

from kabelab.figures.charts import COLOURS, Chart, Series, colour, columns, grouped
from kabelab.kinds.reduced import Reduced
from kabelab.report.blocks import Figures, Section, View, grid
from kabelab.report.wall_charts import drift_label
from kabelab.report.words import Words
from kabelab_schemas.tables import TABLES

# Each table's figure: what tells its lines apart, x, y, and the estimate of y.
_FIGURES = {
    "column_shares": ("column", "drift_rad", "share", "share_estimate"),
    "column_deformations": ("column", "drift_rad", "measured_mm", "estimate_mm"),
    "bolt_tensions": ("bolt", "load_kn", "retention", None),
    "flexural_shares": (None, "drift_rad", "flexural_share", None),
    "twists": (None, "load_kn", "twist_rad", None),
}


def repairs(w: Words, reduced: Reduced) -> Section:
    charts = []
    for number, trace in enumerate(reduced.drawings.get("traces", []), 1):
        series = [
            Series(w("as_logged"), trace["logged"][0], trace["logged"][1], "line", COLOURS[4]),
            Series(w("as_used"), trace["used"][0], trace["used"][1], "line", COLOURS[0]),
            Series(w("fault"), trace["marks"][0], trace["marks"][1], "hollow", "#a01818"),
        ]
        title = f"{trace['channel']} ({trace['file'].rpartition('/')[2]})"
        x_label, y_label = (
            w.label("row") if trace["by_line"] else w("reading_number"),
            f"{trace['channel']} [{trace['unit'] or '–'}]",
        )
        charts.append(
            Chart(f"trace-{number}", title, x_label, y_label, [each for each in series if len(each.x)], "count")
        )
    return Section(w("repairs"), [Figures(charts)] if charts else [])


def _chart(w: Words, view: View, table: str, part: str | None, rows: list[dict[str, Any]]) -> Chart:
    by, x, y, estimate = _FIGURES[table]
    series = []
    for at, (name, own) in enumerate((grouped(rows, by) if by else {"": rows}).items()):
        label = f"{w.label(by)} {name}" if by else w.label(y)
        series.append(Series(label, *columns(own, x, y), "joined", colour(at), in_legend=bool(by)))
        if estimate:
            series.append(Series(f"{label}: {w.label('estimate')}", *columns(own, x, estimate), "dashed", colour(at)))
    title = w.label(table, "tables") + (f": {w.keyword(part)}" if part else "")
    x_label, y_label = (
        drift_label(w, view) if x == "drift_rad" else w.heading(x),
        w("deformation") if part else w.heading(y),
    )
    name = table.replace("_", "-") + (f"-{part}" if part else "")
    drawn = [each for each in series if len(each.x)]
    return Chart(
        name,
        title,
        x_label,
        y_label,
        drawn,
        "drift" if x == "drift_rad" else "linear",
        from_zero=table == "column_shares" and all(min(s.y) >= 0 for s in drawn),
    )


def gauges(w: Words, view: View) -> Section:
    charts, tables = [], []
    for table in _FIGURES:
        if rows := view["rows"].get(table):
            parts: dict[Any, Any] = grouped(rows, "part") if "part" in rows[0] else {None: rows}
            charts += [chart for part, own in parts.items() if (chart := _chart(w, view, table, part, own)).series]
            tables.append(grid(w, rows, TABLES[table].names[1:], caption=w.label(table, "tables"), folded=True))
    return Section(w("other_gauges"), [Figures(charts), *tables] if tables else [])

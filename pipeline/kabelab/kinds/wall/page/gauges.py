"""The figures and tables of a wall's other gauges."""

from collections.abc import Sequence
from typing import Any

from kabelab.figures.charts import Chart, Series, colour, grouped, points_of
from kabelab.kinds.wall.page.charts import drift_label
from kabelab.kinds.wall.result import GaugeRows, WallResult
from kabelab.output.blocks import ChartList, PageBlock, PageSection, table_of
from kabelab.output.words import Words
from kabelab_schemas.results import wall as tables
from kabelab_schemas.results.table import Rows
from kabelab_schemas.results.wall import DeformationRow

MeasuredAndEstimated = tuple[float, float | None, float | None]  # at one drift


def _column_series(w: Words, columns: dict[str, list[MeasuredAndEstimated]]) -> list[Series]:
    series = []
    for at, (name, points) in enumerate(columns.items()):
        label = f"{w.label('column')} {name}"
        measured = points_of((drift, value) for drift, value, _ in points)
        estimated = points_of((drift, value) for drift, _, value in points)
        series.append(Series(label, *measured, "joined", colour(at)))
        series.append(Series(f"{label}: {w.label('estimate')}", *estimated, "dashed", colour(at)))
    return [each for each in series if len(each.x)]


def _share_chart(w: Words, gauges: GaugeRows, x_label: str) -> Chart:
    columns = {
        name: [(row.drift_rad, row.share, row.share_estimate) for row in rows]
        for name, rows in grouped(gauges.shares, lambda row: row.column).items()
    }
    series = _column_series(w, columns)
    from_zero = all(min(each.y) >= 0 for each in series)
    title = w.label("column_shares", "tables")
    return Chart("column-shares", title, x_label, w.heading("share"), series, "drift", from_zero)


def _deformation_chart(w: Words, part: str, of_part: Sequence[DeformationRow], x_label: str) -> Chart:
    columns = {
        name: [(row.drift_rad, row.measured_mm, row.estimate_mm) for row in rows]
        for name, rows in grouped(of_part, lambda row: row.column).items()
    }
    title = f"{w.label('column_deformations', 'tables')}: {w.keyword(part)}"
    return Chart(f"column-deformations-{part}", title, x_label, w("deformation"), _column_series(w, columns), "drift")


def _block_wall_charts(w: Words, gauges: GaugeRows, x_label: str) -> list[Chart]:
    bolts = []
    for at, (name, rows) in enumerate(grouped(gauges.bolts, lambda row: row.bolt).items()):
        points = points_of((row.load_kn, row.retention) for row in rows)
        bolts.append(Series(f"{w.label('bolt')} {name}", *points, "joined", colour(at)))
    shares = points_of((row.drift_rad, row.flexural_share) for row in gauges.flexure)
    flexure = Series(w.label("flexural_share"), *shares, "joined", colour(0), in_legend=False)
    twists = points_of((row.load_kn, row.twist_rad) for row in gauges.twists)
    twist = Series(w.label("twist_rad"), *twists, "joined", colour(0), in_legend=False)
    load = w.heading("load_kn")
    return [
        Chart("bolt-tensions", w.label("bolt_tensions", "tables"), load, w.heading("retention"), bolts),
        Chart(
            "flexural-shares",
            w.label("flexural_shares", "tables"),
            x_label,
            w.heading("flexural_share"),
            [flexure],
            "drift",
        ),
        Chart("twists", w.label("twists", "tables"), load, w.heading("twist_rad"), [twist]),
    ]


def gauge_section(w: Words, wall: WallResult) -> PageSection:
    """Make the section of the other gauges' charts and tables."""
    gauges = wall.gauges
    x_label = drift_label(w, wall)
    charts = [_share_chart(w, gauges, x_label)]
    for part, rows in grouped(gauges.deformations, lambda row: row.part).items():
        charts.append(_deformation_chart(w, part, rows, x_label))
    charts += _block_wall_charts(w, gauges, x_label)
    drawn = [chart for chart in charts if any(len(series.x) for series in chart.series)]
    every_table: list[Rows[Any]] = [
        tables.COLUMN_SHARES.of(gauges.shares),
        tables.DEFORMATIONS.of(gauges.deformations),
        tables.BOLT_TENSIONS.of(gauges.bolts),
        tables.FLEXURAL_SHARES.of(gauges.flexure),
        tables.TWISTS.of(gauges.twists),
    ]
    blocks: list[PageBlock] = [ChartList(drawn)] if drawn else []
    for each in every_table:
        if each.rows:
            caption = w.label(each.table.name, "tables")
            blocks.append(table_of(w, each.rows, each.table.names, caption=caption, folded=True))
    return PageSection(w("other_gauges"), blocks)

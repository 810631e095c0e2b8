"""Put every reading back into a chart, for the app to zoom in on. A page's chart holds only a thinned record."""

from dataclasses import replace

import numpy as np

from kabelab.figures.charts import Chart, Series
from kabelab.output.exhibits import RECORD_POINTS, Exhibits
from kabelab.output.words import Words

# The columns of record.csv that each kind of test draws against each other.
_CURVES = (
    ("drift_rad", "load_kn"),
    ("displacement_mm", "load_kn"),
    ("strain", "stress_mpa"),
    ("displacement_mm", "tau_mpa"),
)


def curve_columns(exhibits: Exhibits) -> tuple[str, str] | None:
    """Return the names of the record's x and y columns, or None if it has no such pair."""
    return next(((x, y) for x, y in _CURVES if x in exhibits.record and y in exhibits.record), None)


def _whole(series: Series, exhibits: Exhibits, x: str, y: str, w: Words) -> Series:
    record = exhibits.record
    if exhibits.record_curve and series.y is exhibits.record_curve.y:
        return replace(series, x=record[x], y=record[y], read_off=((w.label("row"), record["line"]),))
    if exhibits.logged_curve and series.y is exhibits.logged_curve.y and len(record[x]) > RECORD_POINTS:
        return replace(series, label=w("chart_sketched", name=series.label))
    for specimen, curve in exhibits.specimen_curves.items():
        if series.y is curve.y and np.ptp(curve.x) > 0:
            own = record["specimen_id"] == specimen
            scale = np.ptp(np.asarray(series.x)) / np.ptp(curve.x)  # a strain is drawn in per cent
            lines = ((w.label("row"), record["line"][own]),)
            return replace(series, x=scale * record[x][own], y=record[y][own], read_off=lines)
    return series


def with_every_reading(chart: Chart, exhibits: Exhibits, w: Words) -> Chart:
    """Return the chart with the whole record in place of each thinned curve."""
    columns = curve_columns(exhibits)
    if columns is None:
        return chart
    return replace(chart, series=[_whole(series, exhibits, *columns, w) for series in chart.series])

"""Keep a page's figures small on disk. The record itself is in record.csv, and the results are in the tables."""

import re
from dataclasses import replace

import numpy as np

from kabelab.arrays import Floats, sketch
from kabelab.figures.charts import Chart, Series

MOST_POINTS = 2500  # of a record in a page's figure, which is 600 pixels wide. The app has every reading
DIGITS = 5  # of the largest value of a long line
LONG = 10  # points of a line. A shorter one joins results, such as Py, and keeps every digit, as markers do
_MARKERS = ("points", "hollow", "rings", "crosses")
_PATH = re.compile(rb' d="[^"]*"')
_PAST_HUNDREDTHS = re.compile(rb"(?<=\.\d\d)\d+")
_INDENT = re.compile(rb">\n +<")


def _rounded(values: Floats) -> Floats:
    largest = np.abs(values[np.isfinite(values)]).max(initial=0)
    return np.round(values, DIGITS - 1 - int(np.floor(np.log10(largest)))) if largest else values


def _light(series: Series) -> Series:
    x, y = np.asarray(series.x), np.asarray(series.y)
    if len(x) < LONG or series.style in _MARKERS or x.dtype.kind not in "fi" or y.dtype.kind != "f":
        return series
    has_gaps = np.isnan(x).any() or np.isnan(y).any()
    if series.style == "trace" and not (has_gaps or series.read_off or len(series.notes)):
        kept = sketch(x, y, points=MOST_POINTS)
        x, y = x[kept], y[kept]
    return replace(series, x=_rounded(x), y=_rounded(y))


def light_chart(chart: Chart) -> Chart:
    """Thin a chart's records, keeping their extremes, and round its long lines."""
    return replace(chart, series=[_light(series) for series in chart.series])


def light_svg(svg: bytes) -> bytes:
    """Cut an SVG's lines to a hundredth of a point, and take out its indentation."""

    def short(path: re.Match[bytes]) -> bytes:
        return _PAST_HUNDREDTHS.sub(b"", path[0]).replace(b" \nL ", b"L")

    return _INDENT.sub(b"><", _PATH.sub(short, svg))

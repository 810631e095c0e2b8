"""Keep a page's figures small on disk. The record itself is in record.csv, and the results are in the tables."""

import re
from dataclasses import replace

import numpy as np

from kabelab.arrays import Floats, Ints
from kabelab.figures.charts import Chart, Series

TOLERANCE = 0.001  # of a record's width and height: half a pixel in a page's figure. The app has every reading
SHORT_RECORD = 1000  # readings. So few are all drawn
DIGITS = 5  # of the largest value of a long line
LONG = 10  # points of a line. A shorter one joins results, such as Py, and keeps every digit, as markers do
_LONGEST_STRETCH = 100  # readings between two that are kept, which limits the rounds that thinning takes
_MARKERS = ("points", "hollow", "rings", "crosses")
_PATH = re.compile(rb' d="[^"]*"')
_PAST_HUNDREDTHS = re.compile(rb"(?<=\.\d\d)\d+")
_INDENT = re.compile(rb">\n +<")


def _rounded(values: Floats) -> Floats:
    largest = np.abs(values[np.isfinite(values)]).max(initial=0)
    return np.round(values, DIGITS - 1 - int(np.floor(np.log10(largest)))) if largest else values


def _outline(x: Floats, y: Floats) -> Ints:
    """Return the readings that keep a record within TOLERANCE of its path, with its extremes (Douglas-Peucker)."""
    points = x / (np.ptp(x) or 1) + 1j * y / (np.ptp(y) or 1)
    is_kept = np.zeros(len(points), bool)
    is_kept[np.array([0, -1, x.argmin(), x.argmax(), y.argmin(), y.argmax()])] = True
    is_kept[::_LONGEST_STRETCH] = True
    while True:
        kept = np.flatnonzero(is_kept)
        stretch = np.minimum(np.cumsum(is_kept) - 1, len(kept) - 2)  # each reading's, between two that are kept
        chord = np.diff(points[kept])[stretch]
        offset = points - points[kept][stretch]
        along = (offset * chord.conj()).real / np.maximum(np.abs(chord) ** 2, np.finfo(float).tiny)
        distance = np.abs(offset - np.clip(along, 0, 1) * chord)
        is_furthest = distance == np.maximum.reduceat(distance, kept[:-1])[stretch]
        is_added = is_furthest & (distance > TOLERANCE)
        if not is_added.any():
            return kept
        is_kept |= is_added


def _light(series: Series) -> Series:
    x, y = np.asarray(series.x), np.asarray(series.y)
    if len(x) < LONG or series.style in _MARKERS or x.dtype.kind not in "fi" or y.dtype.kind != "f":
        return series
    is_one_plain_line = np.isfinite(x + y).all() and not (series.read_off or len(series.notes))
    if series.style == "trace" and len(x) > SHORT_RECORD and is_one_plain_line:
        kept = _outline(x, y)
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

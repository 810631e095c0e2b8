"""Turns a Chart into the plain data that plotly.js draws."""

import html
import math
from typing import Any

import numpy as np

from kabelab.arrays import Floats, Ints
from kabelab.figures.charts import DASHES, GREY, INK, Chart, Series, drift_ticks
from kabelab.figures.lettering import LEADER, NoteBox, NotePlace, dots_along, place_notes
from kabelab.figures.looks import Look, looks_of
from kabelab.figures.plotly_window import GAP, MOST_POINTS, Window, readings_to_draw
from kabelab_schemas.text.terms import one_in

Json = dict[str, Any]
_STYLES: dict[str, Json] = {
    "trace": dict(mode="lines", line=dict(width=1)),
    "line": dict(mode="lines", line=dict(width=1.8)),
    "bold": dict(mode="lines", line=dict(width=2.8)),
    "dashed": dict(mode="lines", line=dict(width=2)),
    "dotted": dict(mode="lines", line=dict(width=1.4)),
    "joined": dict(mode="lines+markers", line=dict(width=1.5), marker=dict(size=6)),
    "points": dict(mode="markers", marker=dict(size=8)),
    "hollow": dict(mode="markers", marker=dict(size=9, symbol="circle-open")),
    "rings": dict(mode="markers", marker=dict(size=16, symbol="circle-open", line=dict(width=2))),
    "crosses": dict(mode="markers", marker=dict(size=10, symbol="x")),
}
_STROKES = ("line", "bold", "dashed", "dotted", "joined")  # a note keeps off these, but may lie on a record
_SYMBOLS = [
    "circle",
    "square",
    "triangle-up",
    "diamond",
    "triangle-down",
    "triangle-left",
    "triangle-right",
    "pentagon",
]
FEW_READINGS = 300  # zoomed in to so few, each reading of a record gets a dot
LEAST_TICKS = 3  # with fewer of the usual drifts in sight, the axis is marked in plain radians
HEADROOM = 1.05  # so that a marker at the largest value is drawn whole
MOST_NOTES = 60  # in sight at once. Zooming in brings the others
_NOTE_PX = 12
_PLOT_PX = (440, 230)  # a small plot: notes that are clear of each other there have more room in a larger one
_GRID = "#e8e8e8"


def as_text(text: object) -> str:
    """Escape a text so that it shows as typed. Plotly reads tags in every label, and `%{...}` in a read-off."""
    return html.escape(str(text), quote=False).replace("%", "&#37;")


def _plain(value: Any) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if value is None or isinstance(value, int | float):
        return value
    return as_text(value)


def _picked(values: Any, readings: Ints) -> list[Any]:
    chosen = np.asarray(values)[readings]
    is_drawn = readings != GAP
    if chosen.dtype.kind == "f":  # nearly every array, so it is not gone through value by value
        is_drawn &= np.isfinite(chosen)
        cells = chosen.astype(object)
    else:
        cells = np.array([_plain(value) for value in chosen.tolist()], object)
    cells[~is_drawn] = None
    return list(cells)


def _is_long(series: Series) -> bool:
    return len(series.x) > MOST_POINTS and _STYLES[series.style]["mode"] == "lines"


def _is_record(series: Series) -> bool:
    return series.style == "trace" or _is_long(series)


def _read_off(chart: Chart, series: Series, readings: Ints, x: list[Any]) -> Json:
    """Return what the pointer shows at a reading."""
    columns = [_picked(values, readings) for _, values in series.read_off]
    across = "%{x|%Y-%m-%d}" if chart.x_axis == "date" else "%{x:.7~g}"
    if chart.x_axis == "drift":
        across = f"%{{x:.5f}} = %{{customdata[{len(columns)}]}}"
        columns.append([None if drift is None else one_in(drift) for drift in x])
    if chart.x_axis == "words":
        across = f"%{{customdata[{len(columns)}]}}"
        columns.append([None if place is None else as_text(chart.word_at(place)) for place in x])
    lines = [f"<b>{as_text(series.label)}</b>"] if series.label else []
    lines.append(f"{as_text(chart.y_label)}: %{{y:.5~g}}")
    lines.append(f"{as_text(chart.x_label)}: {across}")
    for position, (name, _) in enumerate(series.read_off):
        value = f"%{{customdata[{position}]}}"
        lines.append(f"{as_text(name)}: {value}" if name else value)
    read_off: Json = {"hovertemplate": "<br>".join(lines) + "<extra></extra>"}
    if columns:
        read_off["customdata"] = [list(row) for row in zip(*columns, strict=True)]
    return read_off


def _count_within(x: list[Any], y: list[Any], window: Window) -> int:
    inside = np.ones(len(x), bool)
    for values, span in ((x, window.x), (y, window.y)):
        if span:
            numbers = np.array(values, float)
            inside &= (numbers >= span[0]) & (numbers <= span[1])
    return int(inside.sum())


def _trace(chart: Chart, series: Series, window: Window, look: Look) -> Json:
    readings: Ints = np.arange(len(series.x))
    if _is_long(series):
        readings = readings_to_draw(np.asarray(series.x, float), np.asarray(series.y, float), window)
    x = _picked(series.x, readings)
    y = _picked(series.y, readings)
    style = _STYLES[series.style]
    line = {"color": look.colour, **style.get("line", {})}
    if look.dash:
        line["dash"] = ",".join(f"{length * line['width']:g}px" for length in DASHES[look.dash])
    symbol = _SYMBOLS[look.marker or 0] + ("-open" if look.is_hollow else "")
    trace = {
        "type": "scatter",
        "name": as_text(series.label),
        "x": x,
        "y": y,
        "mode": style["mode"],
        "line": line,
        "marker": {"color": look.colour, "symbol": symbol, "size": 4, **style.get("marker", {})},
        "showlegend": series.in_legend and bool(series.label),
        **_read_off(chart, series, readings, x),
    }
    if _is_record(series) and window != Window() and _count_within(x, y, window) <= FEW_READINGS:
        trace["mode"] = "lines+markers"
    return trace


def _traces(chart: Chart, window: Window) -> list[Json]:
    looks = looks_of(chart.series)
    return [_trace(chart, series, window, look) for series, look in zip(chart.series, looks, strict=True)]


def _on_axes(chart: Chart, x: Any, y: Any) -> Floats:
    """Return points as Plotly places a note: by the logarithm on a log axis, and by milliseconds on one of dates."""
    across = np.array(x, "datetime64[ms]").astype(float) if chart.x_axis == "date" else np.array(x, float)
    with np.errstate(all="ignore"):
        return np.column_stack([np.log10(across) if chart.x_axis == "log" else across, np.array(y, float)])


def _note(text: str, point: Floats, place: NotePlace, scale: Floats) -> Json:
    """Return one note. One at the end of a leader is placed on the axes, so that a larger plot moves it onto no other."""
    x, y = point.tolist()
    note = {"text": as_text(text), "font": {"size": _NOTE_PX}, "borderpad": 0, "x": x, "y": y, "arrowhead": 0}
    if not place.is_far:
        return note | {"ax": place.across, "ay": -place.up, "arrowcolor": "rgba(0,0,0,0)"}
    end_x, end_y = (point + (math.copysign(LEADER, place.across), place.up) / scale).tolist()
    end = {"axref": "x", "ayref": "y", "ax": end_x, "ay": end_y, "xanchor": "left" if place.across > 0 else "right"}
    return note | end | {"arrowcolor": GREY, "arrowwidth": 0.7}


def _notes(chart: Chart, traces: list[Json], window: Window) -> list[Json]:
    """Return the texts beside the points in sight, each where it is clear of the others."""
    noted = [
        (point, note)
        for series in chart.series
        if len(series.notes)
        for point, note in zip(_on_axes(chart, series.x, series.y), series.notes, strict=False)
        if note and np.isfinite(point).all()
    ]
    if not noted:
        return []
    drawn = [_on_axes(chart, trace["x"], trace["y"]) for trace in traces]
    low, high = np.nanmin(np.vstack(drawn), axis=0), np.nanmax(np.vstack(drawn), axis=0)
    if chart.from_zero:
        low = np.minimum(low, (0 if chart.x_axis in ("linear", "drift") else low[0], 0))
    for axis, span in enumerate((window.x, window.y)):
        low[axis], high[axis] = span or (low[axis], high[axis])
    noted = [(point, note) for point, note in noted if (low <= point).all() and (point <= high).all()][:MOST_NOTES]
    width, height = (_PLOT_PX[1], _PLOT_PX[1]) if chart.equal else _PLOT_PX
    scale = (width, height) / np.where(high > low, high - low, 1)
    strokes = [line for line, series in zip(drawn, chart.series, strict=True) if series.style in _STROKES]
    dots = np.vstack([np.empty((0, 2)), *(dots_along((line - low) * scale) for line in strokes)])
    in_plot = [(x, y, note) for point, note in noted for x, y in [(point - low) * scale]]
    plot = NoteBox(width / 2, height / 2, width + _NOTE_PX, height + 2 * _NOTE_PX)
    placed = zip(noted, place_notes(in_plot, dots, plot, _NOTE_PX), strict=True)
    return [_note(note, point, place, scale) for (point, note), place in placed if place]


def _drift_axis(traces: list[Json], window: Window) -> Json:
    drifts = [x for trace in traces for x in trace["x"] if x is not None] or [0.0]
    low, high = window.x or (min(drifts), max(drifts))
    ticks = [tick for tick in drift_ticks(low, high) if low <= tick <= high]
    if len(ticks) < LEAST_TICKS:
        return {"tickmode": "auto"}
    return {"tickmode": "array", "tickvals": ticks, "ticktext": [one_in(tick) for tick in ticks]}


def _from_zero(traces: list[Json], axis: str) -> list[float]:
    values = [value for trace in traces for value in trace[axis] if value is not None]
    return [0, HEADROOM * max(values, default=1)]


def _axis(label: str) -> Json:
    return {"title": {"text": as_text(label)}, "gridcolor": _GRID, "automargin": True, "exponentformat": "none"}


def _layout(chart: Chart, traces: list[Json], window: Window) -> Json:
    across = _axis(chart.x_label)
    up = _axis(chart.y_label)
    across["type"] = chart.x_axis if chart.x_axis in ("log", "date") else "linear"
    if chart.x_axis == "drift":
        across |= _drift_axis(traces, window)
    if chart.x_axis == "words":
        count = len(chart.x_words)
        across |= {"tickvals": list(range(count)), "ticktext": list(map(as_text, chart.x_words))}
        across |= {"range": [-0.5, count - 0.5], "zeroline": False}
    if chart.x_axis == "log":
        across["dtick"] = 1
    if chart.from_zero:
        up["rangemode"] = "tozero"
        if chart.x_axis in ("linear", "drift"):
            across["rangemode"] = "tozero"
    if chart.equal:
        up["scaleanchor"] = "x"
        up["constrain"] = across["constrain"] = "domain"
    if chart.equal and chart.from_zero:  # left to itself, Plotly cuts one axis short to keep the scales equal
        across["range"] = _from_zero(traces, "x")
        up["range"] = _from_zero(traces, "y")
    return {
        "xaxis": across,
        "yaxis": up,
        "annotations": _notes(chart, traces, window),
        "font": {"color": INK},
        "hovermode": "closest",
        "hoverlabel": {"align": "left", "bgcolor": "white"},
        "legend": {"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom"},
        "margin": {"l": 55, "r": 20, "t": 15, "b": 45},
        "uirevision": chart.name,  # the zoom stays while the lines are replaced
    }


def plotly_figure(chart: Chart, window: Window | None = None) -> Json:
    """Return a chart's data, layout and settings. A long record gives only the readings that the window needs."""
    window = window or Window()
    traces = _traces(chart, window)
    # Plotly's own buttons speak only English, and one of them sends the chart to its makers.
    config = {"displayModeBar": False, "showTips": False, "doubleClick": "reset" if chart.equal else "autosize"}
    return {"data": traces, "layout": _layout(chart, traces, window), "config": config}


def changes_with_zoom(chart: Chart) -> bool:
    """Whether zooming needs new data: other drift ticks, other readings of a record, or other places for notes."""
    return chart.x_axis == "drift" or any(_is_record(series) or len(series.notes) for series in chart.series)

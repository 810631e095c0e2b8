"""Draws a Chart with matplotlib, the same bytes every time."""

import io
import math
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib
import numpy as np
from matplotlib import dates, font_manager, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from kabelab.figures.charts import GREY, INK, Chart, Series, colour, drift_ticks
from kabelab.figures.font import FONT
from kabelab_schemas.terms import one_in

_STYLES: dict[str, dict[str, Any]] = {
    "trace": dict(lw=0.5, zorder=1),
    "line": dict(lw=1.3),
    "bold": dict(lw=2.1),
    "dashed": dict(lw=1.5, ls=(0, (5, 2))),
    "dotted": dict(lw=1.0, ls=(0, (1.5, 1.5))),
    "joined": dict(lw=1.1, ms=4),
    "points": dict(ls="", ms=5, zorder=4),
    "hollow": dict(ls="", marker="o", ms=6, mfc="none", zorder=4),
    "rings": dict(ls="", marker="o", ms=11, mfc="none", mew=1.2, zorder=3),
    "crosses": dict(ls="", marker="x", ms=7, mew=1.6, zorder=5),
}
_MARKERS = "os^Dv<>p"
_WIDTH, _PLOT_HEIGHT = 6.0, 3.3  # inches, as are the next four
_LABEL_HEIGHT, _TOP_MARGIN, _LEGEND_ROW, _LEGEND_GAP = 0.55, 0.15, 0.2, 0.05
_LEGEND_PLACES, _KEY_PLACES = 84, 8  # characters across the figure, and those that an entry's key takes
_MOST_ENTRIES, _MOST_LEGEND_COLUMNS = 18, 5
_RIGHT_PART = 0.6  # of the axis: a note beyond this ends at its point, to stay inside the figure
_SCREEN_DPI = 120
_LOCK = threading.Lock()  # matplotlib's settings are global, and Dask workers may run threads


class NotebookFigure(Figure):
    """Jupyter shows a plain Figure only once pyplot has been used. This one shows itself."""

    def _repr_png_(self) -> bytes:
        file = io.BytesIO()
        with _our_settings():
            self.savefig(file, format="png", dpi=_SCREEN_DPI)
        return file.getvalue()


@cache
def _settings() -> Any:
    font_manager.fontManager.addfont(FONT)
    return {
        "font.family": ["DejaVu Sans", "IPAexGothic"], "font.size": 9, "svg.fonttype": "path", "svg.hashsalt": "kabelab",
        "text.parse_math": False, "axes.grid": True, "grid.color": "#e8e8e8", "axes.axisbelow": True,
        "axes.spines.top": False, "axes.spines.right": False, "legend.frameon": False,
    }  # fmt: skip


def _drift_ticks(axes: Axes) -> None:
    ticks = drift_ticks(*axes.get_xlim())
    axes.set_xticks(ticks, [one_in(tick) for tick in ticks])


def _shape_axes(axes: Axes, chart: Chart) -> None:
    if chart.from_zero:
        axes.set_ylim(0, axes.get_ylim()[1] * 1.05)
        if chart.x_axis in ("linear", "drift") and axes.dataLim.x0 >= 0:
            axes.set_xlim(left=0)
    if chart.x_axis == "log":
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter(ticker.FormatStrFormatter("%g"))
        axes.xaxis.set_minor_formatter(ticker.NullFormatter())
    elif chart.x_axis == "drift":
        _drift_ticks(axes)
    elif chart.x_axis == "count":
        axes.xaxis.set_major_locator(ticker.MaxNLocator(6, integer=True))
        axes.ticklabel_format(axis="x", style="plain", useOffset=False)
    elif chart.x_axis == "date":
        low, high = axes.dataLim.intervalx
        axes.set_xlim(low - (margin := 2 + (high - low) / 20), high + margin)
        axes.xaxis.set_major_locator(ticker.MaxNLocator(4, integer=True))
        axes.xaxis.set_major_formatter(dates.DateFormatter("%Y-%m-%d"))
    axes.ticklabel_format(axis="y", scilimits=(-2, 5), useOffset=False)  # longer numbers would push the label out
    if chart.equal:
        axes.set_aspect("equal", adjustable="box")
    # Fixed places and few ticks: measuring the ticks' labels is most of a figure's cost.
    axes.locator_params("y", nbins=6)
    axes.set_title("", y=1)
    axes.xaxis.set_label_coords(0.5, -0.1)
    axes.yaxis.set_label_coords(-0.11, 0.5)
    axes.set(xlabel=chart.x_label, ylabel=chart.y_label)


def _legend_columns(entries: list[Series]) -> int:
    """As many as the longest label leaves room for. A full-width character takes two places, as in cp932."""
    longest = max((len(series.label.encode("cp932", "replace")) for series in entries), default=1)
    fitting = _LEGEND_PLACES // (longest + _KEY_PLACES)
    return min(max(fitting, 1), _MOST_LEGEND_COLUMNS)


def _annotate(axes: Axes, series: Series) -> None:
    for x, y, note in zip(np.asarray(series.x), np.asarray(series.y), series.notes, strict=False):
        side = "right" if x > _RIGHT_PART * axes.dataLim.x1 else "center"
        axes.annotate(note, (x, y), (-2, 5), textcoords="offset points", fontsize=8, color=INK, ha=side)


def _plot(axes: Axes, all_series: list[Series]) -> dict[int, Line2D]:
    """Each series' line, by the series' id. One with no colour of its own takes the next colour and marker."""
    lines = {}
    turn = 0
    for series in all_series:
        shade = series.colour or GREY
        marker = _MARKERS[0]
        if series.colour is None and series.style != "trace":
            shade = colour(turn)
            marker = _MARKERS[turn % len(_MARKERS)]
            turn += 1
        style = dict(_STYLES[series.style])
        if series.style in ("joined", "points"):
            style["marker"] = marker
        (lines[id(series)],) = axes.plot(series.x, series.y, color=shade, **style)
        _annotate(axes, series)
    return lines


def _figure(chart: Chart) -> Figure:
    entries = [series for series in chart.series if series.in_legend and series.label][:_MOST_ENTRIES]
    across = _legend_columns(entries)
    below = _LABEL_HEIGHT
    if entries:
        below += _LEGEND_ROW * math.ceil(len(entries) / across) + _LEGEND_GAP
    height = _PLOT_HEIGHT + below + _TOP_MARGIN
    figure = NotebookFigure((_WIDTH, height))
    axes = figure.add_axes((0.125, below / height, 0.85, _PLOT_HEIGHT / height))
    lines = _plot(axes, chart.series)
    _shape_axes(axes, chart)
    if entries:
        handles = [lines[id(series)] for series in entries]
        labels = [series.label for series in entries]
        figure.legend(handles, labels, loc="lower center", ncols=across, fontsize=8)
    return figure


@contextmanager
def _our_settings() -> Iterator[None]:
    with _LOCK, matplotlib.rc_context(_settings()), warnings.catch_warnings(action="ignore"):
        yield


def figure(chart: Chart) -> Figure:
    """For a notebook. It is tied to no window, and leaves matplotlib's settings as they were."""
    with _our_settings():
        return _figure(chart)


def svg(chart: Chart) -> bytes:
    file = io.BytesIO()
    with _our_settings():
        _figure(chart).savefig(file, format="svg", metadata={"Date": None, "Creator": None})
    return file.getvalue()

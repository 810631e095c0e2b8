"""Draws a Chart with matplotlib, the same bytes every time."""

import io
import threading
import warnings
from functools import cache
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib import dates, font_manager, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from kabelab.report.charts import GREY, INK, Chart, colour
from kabelab.report.csv_tables import table_csv
from kabelab.report.font import FONT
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
_USUAL_DRIFTS = [1, 2, 5, 10, 15, 30, 20, 50, 75, 100, 150, 200, 300, 450, 600, 1000, 2000, 5000, 10_000]
_WIDTH, _PLOT_HEIGHT, _LEGEND_ROW, _MOST_ENTRIES = 6.0, 3.3, 0.2, 18  # inches, and a count
_LOCK = threading.Lock()  # matplotlib's settings are global, and Dask workers may run threads


@cache
def _settings() -> Any:
    font_manager.fontManager.addfont(FONT)
    return {
        "font.family": ["DejaVu Sans", "IPAexGothic"], "font.size": 9, "svg.fonttype": "path", "svg.hashsalt": "kabelab",
        "text.parse_math": False, "axes.grid": True, "grid.color": "#e8e8e8", "axes.axisbelow": True,
        "axes.spines.top": False, "axes.spines.right": False, "legend.frameon": False,
    }  # fmt: skip


def _drift_ticks(axes: Axes) -> None:
    low, high = axes.get_xlim()
    ticks = [0.0]
    for drift in (sign / n for n in _USUAL_DRIFTS for sign in (1, -1)):
        if low <= drift <= high and all(abs(drift - tick) > 0.09 * (high - low) for tick in ticks):
            ticks.append(drift)
    axes.set_xticks(sorted(ticks), [one_in(tick) for tick in sorted(ticks)])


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


def svg(chart: Chart) -> bytes:
    entries = [series for series in chart.series if series.in_legend and series.label][:_MOST_ENTRIES]
    longest = max((len(series.label.encode("cp932", "replace")) for series in entries), default=1)
    across = min(max(84 // (longest + 8), 1), 5)
    below = 0.55 + _LEGEND_ROW * -(-len(entries) // across) + 0.05 * bool(entries)
    height = _PLOT_HEIGHT + below + 0.15
    with _LOCK, matplotlib.rc_context(_settings()), warnings.catch_warnings(action="ignore"):
        figure = Figure((_WIDTH, height))
        axes = figure.add_axes((0.125, below / height, 0.85, _PLOT_HEIGHT / height))
        handles, turn = {}, 0
        for series in chart.series:
            shade = series.colour or (GREY if series.style == "trace" else colour(turn))
            marker: dict[str, Any] = (
                dict(marker=_MARKERS[turn % 8 * (not series.colour)]) if series.style in ("joined", "points") else {}
            )
            turn += not series.colour and series.style != "trace"
            (handles[id(series)],) = axes.plot(series.x, series.y, color=shade, **_STYLES[series.style], **marker)
            for x, y, note in zip(np.asarray(series.x), np.asarray(series.y), series.notes, strict=False):
                axes.annotate(
                    note,
                    (x, y),
                    (-2, 5),
                    textcoords="offset points",
                    fontsize=8,
                    color=INK,
                    ha="right" if x > axes.dataLim.x1 * 0.6 else "center",
                )
        _shape_axes(axes, chart)
        if entries:
            figure.legend(
                [handles[id(s)] for s in entries],
                [s.label for s in entries],
                loc="lower center",
                ncols=across,
                fontsize=8,
            )
        figure.savefig(file := io.BytesIO(), format="svg", metadata={"Date": None, "Creator": None})
    return file.getvalue()


def data_csv(chart: Chart) -> bytes:
    counts = [len(np.asarray(series.x)) for series in chart.series]
    x, y = (np.concatenate([np.asarray(getattr(series, axis)) for series in chart.series]) for axis in "xy")
    frame = pd.DataFrame({"series": np.repeat([series.label for series in chart.series], counts), "x": x, "y": y})
    return table_csv(frame.set_axis(["series", f"x: {chart.x_label}", f"y: {chart.y_label}"], axis=1))

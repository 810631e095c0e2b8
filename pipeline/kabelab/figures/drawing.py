"""Draws a Chart with matplotlib, the same bytes every time."""

import io
import math
import os
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, cast

import matplotlib
import numpy as np
from matplotlib import dates, font_manager, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import Affine2D

from kabelab.figures.charts import DASHES, GREY, TICK_GAP, Chart, Series, drift_ticks
from kabelab.figures.font import FONT
from kabelab.figures.lettering import PLACE, NoteBox, dots_along, place_notes, places, printable, wrapped
from kabelab.figures.looks import Look, lines_through, looks_of
from kabelab.figures.sizes import LAYOUTS, FigureFormat, FigureLayout, FigureSize, layout_of
from kabelab.figures.svg_fonts import FAMILIES, with_fonts
from kabelab_schemas.text.terms import one_in

_STYLES: dict[str, dict[str, Any]] = {
    "trace": dict(lw=0.5, zorder=1),
    "line": dict(lw=1.3),
    "bold": dict(lw=2.1),
    "dashed": dict(lw=1.5),
    "dotted": dict(lw=1.0),
    "joined": dict(lw=1.1, ms=4),
    "points": dict(ls="", ms=5, zorder=4),
    "hollow": dict(ls="", marker="o", ms=6, mfc="none", zorder=4),
    "rings": dict(ls="", marker="o", ms=11, mfc="none", mew=1.2, zorder=3),
    "crosses": dict(ls="", marker="x", ms=7, mew=1.6, zorder=5),
}
_MARKERS = "os^Dv<>p"
_MARKER_SPACING = 0.15  # of the plot's diagonal, along a line that a marker tells apart
_LEADER = dict(arrowstyle="-", lw=0.4, color=GREY, shrinkA=0, shrinkB=2, patchA=None)
_POINTS_PER_INCH = 72
# In sizes of the font.
_LINE, _Y_TICKS, _X_TICKS, _EDGE, _RIGHT_EDGE, _TOP_EDGE, _LEGEND_GAP = 1.25, 4.2, 2.1, 0.6, 1.6, 1.3, 0.45
_KEY, _MONOCHROME_KEY = 2.6, 4.6  # the line in a legend. With no colour, it must show a whole turn of the longest dash
_KEY_GAP_PLACES = 3  # those that a legend's entry takes beside its line and its label
_MOST_ENTRIES, _MOST_LEGEND_COLUMNS = 48, 5
_MOST_WORD_LINES, _LONGEST_WORD = 4, 30  # under an axis of words: more would crowd out the plot
_SCREEN_DPI, _PRINT_DPI = 120, 600
_UNDATED: dict[FigureFormat, dict[str, None]] = {
    "svg": {"Date": None, "Creator": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    "png": {"Software": None},
}
_LOCK = threading.RLock()  # matplotlib's settings are global, and Dask workers may run threads
_spare_axes: dict[tuple[str, bool], Axes] = {}  # empty ones, by their kind of x axis and whether their scales are equal


class NotebookFigure(Figure):
    """A figure that shows itself in Jupyter and saves itself for print. A plain one shows only after pyplot is used."""

    def _repr_png_(self) -> bytes:
        file = io.BytesIO()
        self.savefig(file, format="png", dpi=_SCREEN_DPI)
        return file.getvalue()

    def savefig(self, fname: Any, **options: Any) -> None:
        """Save as matplotlib does, but keep text as text in an SVG or a PDF, and give a PNG 600 dpi by default."""
        is_path = isinstance(fname, str | os.PathLike)
        is_svg = (options.get("format") or (Path(fname).suffix[1:] if is_path else "")).lower() == "svg"
        with _our_settings():
            if not is_svg:
                super().savefig(fname, **options)
                return
            plain = io.StringIO()
            options["format"] = "svg"
            super().savefig(plain, **options)
            text = with_fonts(plain.getvalue())
        if is_path:
            Path(fname).write_bytes(text.encode())
        else:
            fname.write(text if isinstance(fname, io.TextIOBase) else text.encode())


@cache
def _settings() -> Any:
    font_manager.fontManager.addfont(FONT)
    return {
        "font.family": FAMILIES, "svg.fonttype": "none", "svg.hashsalt": "kabelab", "pdf.fonttype": 42,
        "savefig.dpi": _PRINT_DPI, "agg.path.chunksize": 10_000, "text.parse_math": False, "axes.grid": True,
        "grid.color": "#e8e8e8", "axes.axisbelow": True, "axes.spines.top": False, "axes.spines.right": False,
        "legend.frameon": False,
    }  # fmt: skip


@contextmanager
def _our_settings() -> Iterator[None]:
    with _LOCK, matplotlib.rc_context(_settings()), warnings.catch_warnings(action="ignore"):
        yield


def _mark_x_axis(axes: Axes, chart: Chart, layout: FigureLayout) -> None:
    page = LAYOUTS["page"]
    room = (layout.width / layout.font_pt) / (page.width / page.font_pt)  # for labels, beside that of a page
    if chart.x_axis == "log":
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter(ticker.FormatStrFormatter("%g"))
        axes.xaxis.set_minor_formatter(ticker.NullFormatter())
    elif chart.x_axis == "drift":
        ticks = drift_ticks(*axes.get_xlim(), gap=TICK_GAP / room)
        axes.set_xticks(ticks, [one_in(tick) for tick in ticks])
    elif chart.x_axis == "count":
        axes.xaxis.set_major_locator(ticker.MaxNLocator(round(8 * room), integer=True, steps=[1, 2, 5, 10]))
        axes.ticklabel_format(axis="x", style="plain", useOffset=False)
    elif chart.x_axis == "date":
        low, high = axes.dataLim.intervalx
        axes.set_xlim(low - (margin := 2 + (high - low) / 20), high + margin)
        axes.xaxis.set_major_locator(ticker.MaxNLocator(round(4 * room), integer=True))
        axes.xaxis.set_major_formatter(dates.DateFormatter("%Y-%m-%d"))


def _fitted_words(words: Sequence[str], width_places: float) -> tuple[list[str], bool, float]:
    """Fit an axis' words side by side, or else upright. Return them, whether upright, and the further lines needed."""
    room = int(width_places / len(words)) - 1
    lines = [wrapped(word, room).split("\n") for word in words]
    most_lines = max(map(len, lines))
    if most_lines <= _MOST_WORD_LINES and all(places(line) <= room for own in lines for line in own):
        return ["\n".join(own) for own in lines], False, most_lines - 1
    upright = [printable(word if len(word) <= _LONGEST_WORD else word[:_LONGEST_WORD] + "…") for word in words]
    return upright, True, max(map(places, upright)) * PLACE / _LINE


def _shape_axes(axes: Axes, chart: Chart, layout: FigureLayout) -> None:
    if chart.from_zero:
        axes.set_ylim(0, max(axes.get_ylim()[1], axes.dataLim.y1 * 1.05) * 1.05)
        if chart.x_axis in ("linear", "drift") and axes.dataLim.x0 >= 0:
            axes.set_xlim(left=0)
    _mark_x_axis(axes, chart, layout)
    axes.ticklabel_format(axis="y", scilimits=(-2, 5), useOffset=False)  # longer numbers would push the label out
    if chart.equal:
        axes.set_aspect("equal", adjustable="box")
        axes.apply_aspect()
    # Fixed places and few ticks: measuring the ticks' labels is most of a figure's cost.
    axes.locator_params("y", nbins=6)
    axes.set_title("", y=1)


def _plot_points(axes: Axes) -> tuple[float, float]:
    """Return the plot's width and height in points."""
    scale = _POINTS_PER_INCH / axes.figure.dpi
    return axes.bbox.width * scale, axes.bbox.height * scale


def _label_axes(axes: Axes, x_label: str, y_label: str, font_pt: float, x_ticks: float) -> None:
    width, height = _plot_points(axes)
    axes.xaxis.set_label_coords(0.5, -x_ticks * font_pt / height)
    axes.yaxis.set_label_coords(-_Y_TICKS * font_pt / width, 0.5)
    axes.set(xlabel=x_label, ylabel=y_label)


def _annotate(axes: Axes, lines: list[tuple[Series, Line2D]], font_pt: float) -> None:
    noted = []
    for series, line in lines:
        pairs = zip(np.asarray(line.get_xydata()), series.notes, strict=False)
        noted += [(point, printable(note)) for point, note in pairs if note and np.isfinite(point).all()]
    if not noted:
        return
    width, height = _plot_points(axes)
    axes.get_xlim()  # matplotlib fits the axes to the data only when it is asked for their ends
    to_plot = axes.transData + axes.transAxes.inverted() + Affine2D().scale(width, height)
    in_plot = to_plot.transform([point for point, _ in noted])
    strokes = [line for series, line in lines if series.style != "trace" and line.get_linestyle() != "None"]
    dots = np.vstack([np.empty((0, 2)), *(dots_along(to_plot.transform(line.get_xydata())) for line in strokes)])
    notes = [(x, y, note) for (x, y), (_, note) in zip(in_plot, noted, strict=True)]
    plot = NoteBox(width / 2, height / 2, width + font_pt, height + 2 * font_pt)  # a note may reach into the margin
    for (point, note), place in zip(noted, place_notes(notes, dots, plot, font_pt), strict=True):
        if place is None:
            continue
        style: dict[str, Any] = dict(textcoords="offset points", fontsize=font_pt, ha="center", va="center")
        if place.is_far:
            style["arrowprops"] = _LEADER | {"relpos": (0 if place.across > 0 else 1, 0.5)}
        axes.annotate(note, point, (place.across, place.up), **style)


def _plot(axes: Axes, series: Series, look: Look, pen: float) -> Line2D:
    style = dict(_STYLES[series.style])
    if look.dash:
        style["dashes"] = DASHES[look.dash]
    if look.marker is not None:
        style["marker"] = _MARKERS[look.marker]
        if "ms" not in style:  # each marker starts at another place, so that those of lines that coincide still show
            style |= dict(ms=5, markevery=(_MARKER_SPACING * (1 + look.marker) / len(_MARKERS), _MARKER_SPACING))
    if look.is_hollow:
        style["mfc"] = "white"
    style |= {key: style.get(key, 1) * pen for key in ("lw", "ms", "mew")}
    return axes.plot(series.x, series.y, color=look.colour, **style)[0]


def _blank_axes(layout: FigureLayout) -> Axes:
    axes = NotebookFigure().add_axes((0, 0, 1, 1))
    axes.tick_params(bottom=layout.has_tick_marks, left=layout.has_tick_marks)
    return axes


def _wipe(axes: Axes) -> None:
    """Empty the axes for the next chart. Unlike matplotlib's `clear`, this keeps the ticks."""
    for artist in [*axes.lines, *axes.texts, *axes.figure.legends]:
        artist.remove()
    axes.relim()
    axes.set_xlim(0, 1, auto=True)
    axes.set_ylim(0, 1, auto=True)


def _draw(axes: Axes, chart: Chart, layout: FigureLayout, monochrome: bool) -> Figure:
    layout = replace(layout, plot_height=chart.height * layout.plot_height)
    em = layout.font_pt / _POINTS_PER_INCH
    small_pt = layout.font_pt - 1
    small_em = small_pt / _POINTS_PER_INCH
    y_label = wrapped(chart.y_label, int((layout.plot_height + 2 * _TOP_EDGE * em) / (PLACE * em)))
    left = em * (_EDGE + _LINE * len(y_label.split("\n")) + _Y_TICKS)
    plot_width = layout.width - left - _RIGHT_EDGE * em
    x_label = wrapped(chart.x_label, int(plot_width / (PLACE * em)))

    legend_places = int(layout.width / (PLACE * small_em))
    key_length = _MONOCHROME_KEY if monochrome else _KEY
    key_places = round(key_length / PLACE) + _KEY_GAP_PLACES
    listed = [at for at, series in enumerate(chart.series) if series.in_legend and series.label][:_MOST_ENTRIES]
    labels = [wrapped(chart.series[at].label, legend_places - key_places) for at in listed]
    fitting = legend_places // (max(map(places, labels), default=0) + key_places)
    columns = min(max(fitting, 1), _MOST_LEGEND_COLUMNS)
    legend_rows = math.ceil(len(labels) / columns)
    legend_lines = legend_rows + sum(label.count("\n") for label in labels)

    x_ticks = _X_TICKS
    if chart.x_words:
        words, is_upright, more_lines = _fitted_words(chart.x_words, plot_width / (PLACE * em))
        x_ticks += _LINE * more_lines
        axes.set_xticks(range(len(words)), words, rotation=90 if is_upright else 0)
        axes.set_xlim(-0.5, len(words) - 0.5)

    below = em * (x_ticks + _LINE * len(x_label.split("\n")) + _EDGE)
    if labels:
        below += small_em * (_LINE * legend_lines + _LEGEND_GAP * legend_rows + _EDGE)
    height = below + layout.plot_height + _TOP_EDGE * em
    drawn = cast(Figure, axes.figure)
    drawn.set_size_inches(layout.width, height)
    axes.set_position((left / layout.width, below / height, plot_width / layout.width, layout.plot_height / height))
    looks = looks_of(chart.series, monochrome)
    lines = [(series, _plot(axes, series, look, layout.pen)) for series, look in zip(chart.series, looks, strict=True)]
    _shape_axes(axes, chart, layout)
    _label_axes(axes, x_label, y_label, layout.font_pt, x_ticks)
    _annotate(axes, lines, small_pt)
    if labels:
        spacing = dict(
            labelspacing=_LEGEND_GAP, handlelength=key_length, handletextpad=0.5, columnspacing=1.0, borderpad=0
        )
        through = lines_through(chart.series)
        keys: list[Any] = [
            (*(lines[line][1] for line in through if through[line] == at), lines[at][1]) for at in listed
        ]
        drawn.legend(keys, labels, loc="lower center", ncols=columns, fontsize=small_pt, **spacing)
    return drawn


def figure(chart: Chart, size: FigureSize | FigureLayout = "page", monochrome: bool = False) -> Figure:
    """Draw a chart as a matplotlib figure. It is tied to no window, and matplotlib's settings stay as they were."""
    layout = layout_of(size)
    with _our_settings():
        matplotlib.rcParams["font.size"] = layout.font_pt
        drawn = _draw(_blank_axes(layout), chart, layout, monochrome)
        drawn.axes[0].tick_params(labelsize=layout.font_pt)  # ticks are made later, under other settings
        return drawn


def figure_file(
    chart: Chart, ending: FigureFormat, size: FigureSize | FigureLayout = "page", monochrome: bool = False
) -> bytes:
    """Draw a chart as the bytes of an SVG, PDF or PNG file, with no date in it."""
    file = io.BytesIO()
    figure(chart, size, monochrome).savefig(file, format=ending, metadata=_UNDATED[ending])
    return file.getvalue()


def svg(chart: Chart) -> bytes:
    """Draw a chart as a page's SVG.

    Axes are reused, since a run draws thousands and new ones are a third of the cost.
    """
    layout = LAYOUTS["page"]
    file = io.StringIO()
    with _our_settings():
        matplotlib.rcParams["font.size"] = layout.font_pt
        kind = (chart.x_axis, chart.equal)
        axes = _spare_axes.pop(kind, None) or _blank_axes(layout)
        drawn = _draw(axes, chart, layout, monochrome=False)
        Figure.savefig(drawn, file, format="svg", metadata=_UNDATED["svg"])  # its own would apply the settings again
        _wipe(axes)
        _spare_axes[kind] = axes
        return with_fonts(file.getvalue()).encode()

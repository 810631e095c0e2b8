"""The menu with which any chart is saved for a paper."""

from collections.abc import Callable
from functools import partial
from typing import get_args

from nicegui import app, run, ui

from kabelab.disk.lab_folder import safe_name
from kabelab.figures.charts import Chart
from kabelab.figures.sizes import FigureFormat, FigureSize
from kabelab.output.csv_files import chart_csv
from kabelab.output.words import Words

_SIZES: tuple[FigureSize, ...] = ("one_column", "two_columns")


def _drawn(chart: Chart, ending: FigureFormat, size: FigureSize, monochrome: bool) -> bytes:
    from kabelab.figures.drawing import figure_file  # matplotlib is slow to import

    return figure_file(chart, ending, size, monochrome)


def _choices(w: Words, chart_now: Callable[[], Chart]) -> None:
    # A paper's figures are all alike, so the charts of a screen share these.
    chosen = app.storage.client.setdefault("figure", {"size": _SIZES[0], "monochrome": False})

    def file_name(ending: str) -> str:
        return f"{safe_name(chart_now().name.rpartition('/')[2])}.{ending}"

    async def save(ending: FigureFormat) -> None:
        if content := await run.io_bound(_drawn, chart_now(), ending, chosen["size"], chosen["monochrome"]):
            ui.download.content(content, file_name(ending))

    async def save_points() -> None:
        if content := await run.io_bound(chart_csv, chart_now()):
            ui.download.content(content, file_name("csv"))

    with ui.column().classes("p-3 gap-2"):
        ui.radio({size: w(f"figure_{size}") for size in _SIZES}).props("dense").bind_value(chosen, "size")
        ui.checkbox(w("figure_monochrome")).props("dense").bind_value(chosen, "monochrome")
        with ui.row().classes("gap-1 no-wrap"):
            for ending in get_args(FigureFormat):
                ui.button(ending.upper(), on_click=partial(save, ending)).props("outline dense").classes("px-2")
            ui.button("CSV", on_click=save_points).props("flat dense").classes("px-2")


def figure_menu(w: Words, chart_now: Callable[[], Chart]) -> None:
    """`chart_now` gives the chart as it is when a person saves it. The menu is filled when it is first opened."""

    def fill() -> None:
        if not menu.default_slot.children:
            with menu:
                _choices(w, chart_now)

    with ui.button(w("figure_save")).props("flat dense no-caps size=sm icon=download").classes("save-figure"):
        menu = ui.menu().props("anchor='bottom right' self='top right'").on_value_change(fill)

"""The menu with which any chart is saved for a paper."""

from collections.abc import Callable
from functools import partial

from nicegui import app, run, ui

from kabelab.api.chart_files import DRAWN_FORMATS, PAPER_SIZES, ChartFormat, chart_file
from kabelab.figures.charts import Chart
from kabelab.output.words import Words


def _choices(w: Words, chart_now: Callable[[], Chart]) -> None:
    # A paper's figures are all alike, so the charts of a screen share these.
    chosen = app.storage.client.setdefault("figure", {"size": PAPER_SIZES[0], "monochrome": False})

    async def save(ending: ChartFormat) -> None:
        if file := await run.io_bound(chart_file, chart_now(), ending, chosen["size"], chosen["monochrome"]):
            ui.download.content(*file)

    with ui.column().classes("p-3 gap-2"):
        ui.radio({size: w(f"figure_{size}") for size in PAPER_SIZES}).props("dense").bind_value(chosen, "size")
        ui.checkbox(w("figure_monochrome")).props("dense").bind_value(chosen, "monochrome")
        with ui.row().classes("gap-1 no-wrap"):
            for ending in DRAWN_FORMATS:
                ui.button(ending.upper(), on_click=partial(save, ending)).props("outline dense").classes("px-2")
            ui.button("CSV", on_click=partial(save, "csv")).props("flat dense").classes("px-2")


def figure_menu(w: Words, chart_now: Callable[[], Chart]) -> None:
    """Add the menu, which is filled when first opened. `chart_now` gives the chart as it is when it is saved."""

    def fill() -> None:
        if not menu.default_slot.children:
            with menu:
                _choices(w, chart_now)

    with ui.button(w("figure_save")).props("flat dense no-caps size=sm icon=download").classes("save-figure"):
        menu = ui.menu().props("anchor='bottom right' self='top right'").on_value_change(fill)

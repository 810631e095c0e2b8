"""A chart on the screen. It zooms and reads off, and zooming in on a long record brings back every reading."""

import asyncio
from collections.abc import Callable

from nicegui import ui
from nicegui.events import GenericEventArguments

from kabelab.figures.charts import Chart
from kabelab.figures.plotly_figure import Json, changes_with_zoom, plotly_figure
from kabelab.figures.plotly_window import AxisSpan, Window
from kabelab.output.words import Words
from kabelab_flows.app.shell.figure_menu import figure_menu

HEIGHT_PX = 400
# An event may carry whole traces, which must not be sent back to the server.
AXES_ONLY = "(event) => emit(Object.fromEntries(Object.entries(event).filter(([key]) => /^[xy]axis\\./.test(key))))"
# NiceGUI's own resizing raises an error for a chart on a tab that has just been left.
_RESIZE = """() => {
    const chart = getElement(%d);
    if (chart?.$el.offsetParent && chart.$el._fullLayout) chart.Plotly.Plots.resize(chart.$el);
}"""


class ChartView:
    """A chart that zooms. `adjust` may add to each figure before it is drawn."""

    def __init__(
        self, chart: Chart, w: Words, height_px: int = HEIGHT_PX, adjust: Callable[[Json], None] | None = None
    ) -> None:
        self.chart = chart
        self.window = Window()
        self._adjust = adjust
        self._resets = 0
        self._asked = Window()  # by `zoom_to`, and not with the pointer
        self._drag = "zoom"
        with ui.column().classes("w-full min-w-0 gap-0 relative"):
            with ui.row().classes("w-full items-center gap-1 no-wrap chart-bar"):
                self._title = ui.label(chart.title).classes("font-medium grow")
                self._pan = ui.button(w("chart_pan"), on_click=self._switch_drag).props("flat dense no-caps size=sm")
                ui.button(w("chart_whole"), on_click=self.show_whole).props("flat dense no-caps size=sm")
                figure_menu(w, lambda: self.chart)
            self.plot = ui.plotly(self._figure()).classes("w-full").style(f"height: {height_px}px")
            ui.element("q-resize-observer").on("resize", js_handler=_RESIZE % self.plot.id)
        self.plot.props["data-chart"] = chart.name
        self.plot.on("plotly_relayout", self._zoomed, js_handler=AXES_ONLY)
        self._w = w

    def _figure(self) -> Json:
        figure = plotly_figure(self.chart, self.window)
        figure["layout"]["uirevision"] = f"{self.chart.name} {self._resets}"
        figure["layout"]["dragmode"] = self._drag
        figure["config"]["responsive"] = False
        figure["layout"]["font"]["family"] = "var(--fonts)"  # of app.css, or a Japanese legend is measured too narrow
        for axis, span in (("xaxis", self._asked.x), ("yaxis", self._asked.y)):
            if span:
                figure["layout"][axis]["range"] = list(span)
        if self._adjust:
            self._adjust(figure)
        return figure

    def redraw(self) -> None:
        self.plot.update_figure(self._figure())

    def show(self, chart: Chart) -> None:
        """Replace the chart. The zoom stays if the new one has the same name."""
        if chart.name != self.chart.name:
            self.window = self._asked = Window()
        self.chart = chart
        self._title.text = chart.title
        self.redraw()

    def show_whole(self) -> None:
        self.zoom_to(None, None)

    def zoom_to(self, x: AxisSpan | None, y: AxisSpan | None) -> None:
        self.window = self._asked = Window(x, y)
        self._resets += 1
        self.redraw()

    def _switch_drag(self) -> None:
        self._pan.text = self._w("chart_zoom" if self._drag == "zoom" else "chart_pan")
        self._drag = "pan" if self._drag == "zoom" else "zoom"
        self.redraw()

    async def _zoomed(self, event: GenericEventArguments) -> None:
        window = self.window.after(event.args)
        if window == self.window:
            return
        self.window = window
        if window.x is None:
            self._asked = Window()
        chart = self.chart
        if not changes_with_zoom(chart):
            return
        figure = await asyncio.to_thread(self._figure)
        if self.window == window and self.chart is chart:
            self.plot.update_figure(figure)


def chart_view(chart: Chart, w: Words, height_px: int = HEIGHT_PX) -> ChartView:
    return ChartView(chart, w, height_px)

"""The tab for looking at a record: its loops, one cycle singled out, and any channel against time."""

from nicegui import ui

from kabelab.api.logged_channels import log_owners
from kabelab.api.result_view import LoopView
from kabelab.output.words import Words
from kabelab_flows.app.form.edit_follower import Follower
from kabelab_flows.app.form.sheet_edit import SheetEdit
from kabelab_flows.app.shell.chart_view import ChartView
from kabelab_flows.app.test.channel_view import ChannelView

HEIGHT_PX = 480
ALL_CYCLES = 0
TYPING_MS = 300  # a drift is read off when typing has paused for this long


class _LoopPanel:
    def __init__(self, edit: SheetEdit, w: Words) -> None:
        self._edit = edit
        self._w = w
        self._loops = LoopView()
        self._view: ChartView | None = None
        self._nothing = ui.label(w("chart_nothing"))
        self._place = ui.column().classes("w-full")
        with ui.row().classes("items-center") as self._controls:
            ui.button(w("chart_previous"), on_click=lambda: self._step(-1)).props("flat no-caps")
            self._cycle = ui.select({ALL_CYCLES: ""}, value=ALL_CYCLES, label=w.label("cycle")).classes("w-40")
            ui.button(w("chart_next"), on_click=lambda: self._step(1)).props("flat no-caps")
            self._alone = ui.switch(w("chart_alone"))
        self._values = ui.label().classes("text-sm")
        with ui.row().classes("items-center") as self._reading:
            self._at = ui.input(on_change=self._redraw).props(f"dense outlined debounce={TYPING_MS}").classes("w-72")
            self._loads = ui.label().classes("read-off font-medium").props("role=status")
        self._reading.set_visibility(False)
        self._cycle.on_value_change(self._redraw)
        self._alone.on_value_change(self._redraw)
        self._nothing.set_visibility(False)
        self._controls.set_visibility(False)
        self.refresh = Follower(edit, self._work, self._draw).refresh

    def _work(self) -> LoopView:
        result = self._edit.result
        return LoopView.of(result, self._w) if result else LoopView()

    def _draw(self, loops: LoopView) -> None:
        self._loops = loops
        self._nothing.set_visibility(loops.chart is None)
        self._place.set_visibility(loops.chart is not None)
        self._controls.set_visibility(bool(loops.cycles))
        options = {ALL_CYCLES: self._w("chart_all_cycles")} | {number: str(number) for number in loops.cycles}
        self._cycle.set_options(options, value=self._cycle.value if self._cycle.value in options else ALL_CYCLES)
        self._redraw()

    def _step(self, by: int) -> None:
        numbers = [ALL_CYCLES, *self._loops.cycles]
        self._cycle.value = numbers[(numbers.index(self._cycle.value) + by) % len(numbers)]

    def _redraw(self) -> None:
        loops = self._loops
        number = self._cycle.value
        self._values.text = loops.values.get(number, "")
        chart = loops.showing(self._w, number, self._alone.value)
        if chart is None:
            return
        self._reading.set_visibility(loops.sides is not None)
        self._at.label = self._w("chart_at_drift" if chart.x_axis == "drift" else "chart_at_displacement")
        chart, self._loads.text = loops.read_off(self._w, chart, self._at.value)
        if self._view:
            self._view.show(chart)
        else:
            with self._place:
                self._view = ChartView(chart, self._w, HEIGHT_PX)


async def show(edit: SheetEdit, w: Words) -> None:
    """Draw the Charts tab."""
    with ui.column().classes("w-full"):
        ui.label(w("chart_help")).classes("text-sm text-gray-600")
        loops = _LoopPanel(edit, w)
        heading = ui.label(w("chart_channels")).classes("text-lg font-medium")
        heading.bind_visibility_from(edit, "sheet", lambda sheet: bool(log_owners(sheet)))
        channels = ChannelView(edit, w, with_brush=False)
    await loops.refresh()
    await channels.refresh()

"""The tab for looking at a record: its loops, one cycle singled out, and any channel against time."""

from dataclasses import dataclass, field

from nicegui import ui

from kabelab.api.logged_channels import log_owners
from kabelab.api.result import Result, exhibits_of, linked_of, parts_of
from kabelab.figures.charts import Chart
from kabelab.kinds.shared.cyclic.loop_chart import LoopRecord, cycle_readings, loop_chart, with_cycle
from kabelab.output.blocks import charts_in
from kabelab.output.full_charts import with_every_reading
from kabelab.output.words import Words
from kabelab_flows.app.form.edit_follower import Follower
from kabelab_flows.app.form.sheet_edit import SheetEdit
from kabelab_flows.app.shell.chart_view import ChartView
from kabelab_flows.app.test.channel_view import ChannelView

HEIGHT_PX = 480
ALL_CYCLES = 0


def main_chart(result: Result, w: Words) -> Chart | None:
    """The loops of a wall or a joint, even if it has failed. Of any other test, the first chart of its page."""
    exhibits = exhibits_of(result)
    if record := LoopRecord.of(exhibits):
        return loop_chart(w, record, getattr(linked_of(result).result, "sides", None))
    charts = charts_in(parts_of(result, w).sections)
    return with_every_reading(charts[0], exhibits, w) if charts else None


@dataclass(frozen=True)
class _Loops:
    chart: Chart | None = None
    record: LoopRecord | None = None
    cycles: dict[int, slice] = field(default_factory=dict)
    values: dict[int, str] = field(default_factory=dict)  # each cycle's row of the table, as one line


class _LoopView:
    def __init__(self, edit: SheetEdit, w: Words) -> None:
        self._edit = edit
        self._w = w
        self._loops = _Loops()
        self._view: ChartView | None = None
        self._nothing = ui.label(w("chart_nothing"))
        self._place = ui.column().classes("w-full")
        with ui.row().classes("items-center") as self._controls:
            ui.button(w("chart_previous"), on_click=lambda: self._step(-1)).props("flat no-caps")
            self._cycle = ui.select({ALL_CYCLES: ""}, value=ALL_CYCLES, label=w.label("cycle")).classes("w-40")
            ui.button(w("chart_next"), on_click=lambda: self._step(1)).props("flat no-caps")
            self._alone = ui.switch(w("chart_alone"))
        self._values = ui.label().classes("text-sm")
        self._cycle.on_value_change(self._redraw)
        self._alone.on_value_change(self._redraw)
        self._nothing.set_visibility(False)
        self._controls.set_visibility(False)
        self.refresh = Follower(edit, self._work, self._draw).refresh

    def _cycle_values(self, result: Result) -> dict[int, str]:
        w = self._w
        lines = {}
        for row in getattr(linked_of(result).result, "cycles", ()):
            named = [
                f"{w.label(name)} {w.with_unit(name, value)}" for name, value in vars(row).items() if name != "cycle"
            ]
            lines[row.cycle] = " · ".join(named)
        return lines

    def _work(self) -> _Loops:
        result = self._edit.result
        if result is None:
            return _Loops()
        exhibits = exhibits_of(result)
        record = LoopRecord.of(exhibits)
        cycles = cycle_readings(exhibits) if record else {}
        return _Loops(main_chart(result, self._w), record, cycles, self._cycle_values(result))

    def _draw(self, loops: _Loops) -> None:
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
        chart = loops.chart
        number = self._cycle.value
        self._values.text = loops.values.get(number, "")
        if chart is None:
            return
        if loops.record and number in loops.cycles:
            chart = with_cycle(self._w, chart, loops.record, number, loops.cycles[number], self._alone.value)
        if self._view:
            self._view.show(chart)
        else:
            with self._place:
                self._view = ChartView(chart, self._w, HEIGHT_PX)


async def show(edit: SheetEdit, w: Words) -> None:
    with ui.column().classes("w-full"):
        ui.label(w("chart_help")).classes("text-sm text-gray-600")
        loops = _LoopView(edit, w)
        heading = ui.label(w("chart_channels")).classes("text-lg font-medium")
        heading.bind_visibility_from(edit, "sheet", lambda sheet: bool(log_owners(sheet)))
        channels = ChannelView(edit, w, with_brush=False)
    await loops.refresh()
    await channels.refresh()

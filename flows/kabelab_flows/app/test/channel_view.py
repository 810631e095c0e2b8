"""Any channel of a log against time, with each finding marked. Lines may be brushed out of it."""

from dataclasses import dataclass
from functools import partial

from nicegui import ui
from nicegui.events import GenericEventArguments

from kabelab.api.logged_channels import Mark, OpenLog, channel_chart, column_label, log_owners, marks_in
from kabelab.figures.charts import RED, Chart
from kabelab.figures.plotly_figure import Json
from kabelab.output.words import Words
from kabelab_flows.app.form.edit_follower import Follower
from kabelab_flows.app.form.sheet_edit import SheetEdit
from kabelab_flows.app.shell.chart_view import ChartView
from kabelab_flows.app.shell.kept_column import KeptColumn
from kabelab_schemas.findings import InputError
from kabelab_schemas.sheets.key_labels import with_labels

HEIGHT_PX = 320


@dataclass(frozen=True)
class _ShownChannel:
    log_names: list[str]
    log_number: int
    opened: OpenLog
    position: int
    marks: list[Mark]
    chart: Chart


class ChannelView:
    """One channel's chart, with the choice of log and channel, and the findings in it."""

    def __init__(self, edit: SheetEdit, w: Words, with_brush: bool) -> None:
        self._edit = edit
        self._w = w
        self._shown: _ShownChannel | None = None
        self._view: ChartView | None = None
        self._brushes = 0
        self._going_to: Mark | None = None  # to be shown close up, once its channel has been drawn
        self._problem = ui.label().classes("text-negative")
        with ui.column().classes("w-full gap-2") as self._box:
            self._follower = Follower(edit, self._work, self._draw)
            self.refresh = self._follower.refresh
            self._choices()
            self._chart_place = ui.column().classes("w-full")
            self._brushing = ui.toggle({False: w("chart_zoom"), True: w("decide_brush")}, value=False)
            self._brushing.props("no-caps unelevated").on_value_change(self._redraw)
            self._brush_row()
            for element in (self._brushing, self._brush_controls):
                element.set_visibility(with_brush)
            self._findings = KeptColumn(gap=1)
        self._box.set_visibility(False)

    def _choices(self) -> None:
        w = self._w
        with ui.row().classes("items-center"):
            self._log = ui.select({}, label=w("chart_log")).classes("min-w-40")
            self._channel = ui.select({}, label=w.label("channel")).classes("min-w-48")
            self._by_time = ui.toggle({True: w.label("time"), False: w.label("row")}, value=True)
            self._by_time.props("no-caps unelevated")
        for choice in (self._log, self._channel, self._by_time):
            choice.on_value_change(self._chosen)

    def _brush_row(self) -> None:
        w = self._w
        with ui.row().classes("items-center") as self._brush_controls:
            self._first = ui.number(w("decide_first_line"), min=1, precision=0, on_change=self._redraw).classes("w-32")
            self._last = ui.number(w("decide_last_line"), min=1, precision=0, on_change=self._redraw).classes("w-32")
            self._leave = ui.button(w("decide_leave_out"), on_click=self._leave_out).props("no-caps outline")
            self._leave.disable()

    async def _chosen(self) -> None:
        await self.refresh()

    def _work(self) -> _ShownChannel | str:
        """Return what to show, or why nothing can be."""
        edit = self._edit
        sheet = edit.in_force
        logs = [(owner, name) for owner in log_owners(sheet) for name in owner.section.log or []]
        if sheet is None or not logs:
            return ""
        number = min(self._log.value or 0, len(logs) - 1)
        result = edit.result
        try:
            opened = edit.open_log(sheet, *logs[number])
        except InputError as error:
            return error.message(self._w.language)
        marks = marks_in(opened, result.findings, result.exhibits.traces) if result else []
        columns = {column.position: column for column in opened.log.channels}
        wanted = [self._channel.value, *(mark.position for mark in marks), opened.first_gauge]
        position = next(each for each in wanted if each in columns)
        chart = channel_chart(self._w, opened, columns[position], marks, self._by_time.value)
        names = [f"{owner.specimen}: {name}" if owner.specimen else name for owner, name in logs]
        return _ShownChannel(names, number, opened, position, marks, chart)

    def _draw(self, shown: _ShownChannel | str) -> None:
        self._problem.text = shown if isinstance(shown, str) else ""
        self._problem.set_visibility(bool(self._problem.text))
        self._box.set_visibility(not isinstance(shown, str))
        if isinstance(shown, str):
            return
        is_other_log = self._shown is not None and self._shown.log_number != shown.log_number
        self._shown = shown
        if is_other_log:  # lines that were chosen in one file mean nothing in the next
            self._first.value = self._last.value = None
        self._log.set_options(dict(enumerate(shown.log_names)), value=shown.log_number)
        self._log.set_visibility(len(shown.log_names) > 1)
        channels = {column.position: column_label(column) for column in shown.opened.log.channels}
        self._channel.set_options(channels, value=shown.position)
        self._by_time.set_visibility(shown.opened.time_s is not None)
        if self._view:
            self._view.show(shown.chart)
        else:
            with self._chart_place:
                self._view = ChartView(shown.chart, self._w, HEIGHT_PX, self._with_brush)
            self._view.plot.props["data-chart"] = "channel"
            self._view.plot.on("plotly_selected", self._brushed, js_handler="(event) => emit(event.range?.x ?? [])")
        self._list_findings(shown.marks)
        if self._going_to and self._going_to.position in (None, shown.position):
            self._view.zoom_to(*shown.opened.around(self._going_to.lines[0], shown.position, self._by_time.value))
        self._going_to = None

    def _list_findings(self, marks: list[Mark]) -> None:
        with self._findings.redrawing():
            for number, mark in enumerate(marks, 1):
                self._findings.keep((number, mark), partial(self._finding, number, mark))

    def _finding(self, number: int, mark: Mark) -> None:
        with ui.row().classes("w-full items-center no-wrap"):
            name = self._w("chart_mark_n", n=number, channel="").strip()
            ui.button(name, on_click=partial(self._go_to, mark)).props("flat dense no-caps").classes("shrink-0")
            ui.label(with_labels(mark.finding).message(self._w.language)).classes("text-sm")

    async def _go_to(self, mark: Mark) -> None:
        """Show the finding's channel, close up."""
        self._going_to = mark
        if mark.position and mark.position != self._channel.value:
            self._channel.value = mark.position  # which refreshes
        else:
            await self.refresh()

    def _span(self) -> tuple[int, int] | None:
        first, last = self._first.value, self._last.value
        if first is None or last is None or not 1 <= first <= last:
            return None
        return int(first), int(last)

    def _with_brush(self, figure: Json) -> None:
        layout = figure["layout"]
        layout["selectionrevision"] = self._brushes + 1  # Plotly's own outline gives way to the band below
        if self._brushing.value:
            layout |= {"dragmode": "select", "selectdirection": "h"}
        span = self._span()
        if span and self._shown:
            opened = self._shown.opened
            low, high = opened.across(self._by_time.value)[opened.readings_at(span)].tolist()
            band = {"type": "rect", "x0": low, "x1": high, "yref": "paper", "y0": 0, "y1": 1}
            layout["shapes"] = [band | {"fillcolor": RED, "opacity": 0.2, "line": {"color": RED}}]

    def _redraw(self) -> None:
        self._leave.set_enabled(self._span() is not None)
        if self._view:
            self._view.redraw()

    def _brushed(self, event: GenericEventArguments) -> None:
        if not event.args or self._shown is None:
            return
        self._brushes += 1
        span = self._shown.opened.lines_between(min(event.args), max(event.args), self._by_time.value)
        self._first.value, self._last.value = span or (None, None)
        self._redraw()

    def _leave_out(self) -> None:
        span = self._span()
        opened = self._shown.opened if self._shown else None
        if span and opened and (owner := self._edit.as_it_is_now(opened.owner)):
            self._edit.set((*owner.path, "skip_rows"), owner.skipping(opened.name, span))
            self._first.value = self._last.value = None

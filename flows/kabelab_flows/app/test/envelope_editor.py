"""Dragging, adding and deleting the points of an envelope, with the values beside the computed ones."""

import re

from nicegui import ui
from nicegui.events import GenericEventArguments

from kabelab.editing.envelope_edits import EnvelopeEdits, Redrawing
from kabelab.figures.charts import COLOURS
from kabelab.figures.plotly_figure import Json
from kabelab.output.words import Words
from kabelab_flows.app.form.edit_follower import Follower
from kabelab_flows.app.form.sheet_edit import SheetEdit
from kabelab_flows.app.form.value_table import value_table
from kabelab_flows.app.shell.chart_view import ChartView
from kabelab_schemas.sheets.common import Sheet
from kabelab_schemas.sheets.wall.sheet import WallSheet

HEIGHT_PX = 460
REACH_PX = 16  # a click this near to a point means that point
# Plotly lets a shape be dragged, but no marker. A path keeps its size, where a circle would be resized by its edge.
_HANDLE = {
    "type": "path", "path": "M-7,0L0,7L7,0L0,-7Z", "xsizemode": "pixel", "ysizemode": "pixel",
    "fillcolor": "white", "line": {"color": COLOURS[0], "width": 2},
}  # fmt: skip
_MOVED = re.compile(r"shapes\[(\d+)\]\.xanchor")
_SHAPES_ONLY = "(event) => emit(Object.fromEntries(Object.entries(event).filter(([key]) => key.endsWith('anchor'))))"
# Plotly reports a click only on a reading, so the place of any other is worked out from its axes.
_CLICKED = """(event) => {
    const {xaxis, yaxis} = event.currentTarget._fullLayout;
    const box = event.currentTarget.getBoundingClientRect();
    const across = event.clientX - box.left - xaxis._offset;
    const down = event.clientY - box.top - yaxis._offset;
    if (across < 0 || across > xaxis._length || down < 0 || down > yaxis._length) return;
    emit({x: xaxis.p2d(across), load: yaxis.p2d(down), x_per_px: 1 / xaxis._m, load_per_px: -1 / yaxis._m});
}"""


def _has_bare_frame(sheet: Sheet | None) -> bool:
    return isinstance(sheet, WallSheet) and bool(sheet.bare_frame)


class EnvelopeEditor:
    """The chart whose points can be dragged, and the table of values beside it."""

    def __init__(self, edit: SheetEdit, w: Words) -> None:
        self._edit = edit
        self._w = w
        self._edits = EnvelopeEdits()
        self._shown: Redrawing | None = None
        self._view: ChartView | None = None
        self._redraws = 0
        with ui.column().classes("w-full gap-2") as self._box:
            self.refresh = Follower(edit, self._work, self._draw).refresh
            ui.label(w("decide_envelope")).classes("text-lg font-medium")
            with ui.row().classes("items-center"):
                tools = {tool: w(f"decide_tool_{tool}") for tool in ("move", "add", "delete")}
                self._tool = ui.toggle(tools, value="move", on_change=self._redraw).props("no-caps unelevated")
                self._reset = ui.button(w("decide_computed_again"), on_click=lambda: edit.set(("envelope",), None))
                self._reset.props("flat no-caps")
            hint = ui.label().classes("text-sm text-gray-600")
            hint.bind_text_from(self._tool, "value", lambda tool: w(f"decide_hint_{tool}"))
            of_frame = ui.label(w("decide_with_frame")).classes("text-sm text-gray-600")
            of_frame.bind_visibility_from(edit, "sheet", _has_bare_frame)
            with ui.row().classes("w-full items-start"):
                self._chart_place = ui.column().classes("grow min-w-0").style("flex-basis: 32rem")
                self._value_place = ui.column().classes("envelope-values")
        self._box.set_visibility(False)

    def _work(self) -> Redrawing | None:
        result = self._edit.result
        return self._edits.redrawing(self._w, self._edit.lab, result) if result else None

    def _draw(self, shown: Redrawing | None) -> None:
        self._shown = shown
        self._box.set_visibility(shown is not None)
        if shown is None:
            return
        self._reset.set_visibility(shown.redrawn is not None)
        self._value_place.clear()
        with self._value_place:
            results = {
                self._w("decide_saved"): self._edit.saved_result,
                self._w("decide_computed"): shown.computed,
                self._w("decide_redrawn"): shown.redrawn,
            }
            value_table(self._w, shown.kind, results)
        if self._view:
            self._redraws += 1
            self._view.show(shown.chart)
            return
        with self._chart_place:
            self._view = ChartView(shown.chart, self._w, HEIGHT_PX, self._with_handles)
        self._view.plot.props["data-chart"] = "redrawing"
        self._view.plot.on("plotly_relayout", self._dragged, js_handler=_SHAPES_ONLY)
        self._view.plot.on("click", self._clicked, js_handler=_CLICKED)

    def _redraw(self) -> None:
        self._redraws += 1
        if self._view:
            self._view.redraw()

    def _with_handles(self, figure: Json) -> None:
        layout = figure["layout"]
        figure["config"]["edits"] = {"shapePosition": True}
        layout["editrevision"] = self._redraws + 1  # a handle goes where the sheet has it, not where it was dropped
        layout["xaxis"]["rangemode"] = layout["yaxis"]["rangemode"] = "nonnegative"
        if self._tool.value != "move":
            layout["dragmode"] = False
        elif self._shown:
            layout["shapes"] = [_HANDLE | {"xanchor": x, "yanchor": load} for x, load in self._shown.drawing.points]

    def _take(self, shown: Redrawing, changed: Redrawing) -> None:
        if changed.drawing == shown.drawing:
            self._redraw()
            return
        self._shown = changed  # a second change may come before the first has been evaluated
        self._redraw()
        self._edit.set(("envelope",), changed.drawing.typed(shown.side))

    def _dragged(self, event: GenericEventArguments) -> None:
        shown = self._shown
        moved = next(filter(None, map(_MOVED.fullmatch, event.args)), None)
        if shown and moved:
            load = event.args[f"shapes[{moved[1]}].yanchor"]
            self._take(shown, shown.moving(int(moved[1]), event.args[moved[0]], load))

    def _clicked(self, event: GenericEventArguments) -> None:
        shown = self._shown
        if shown is None:
            return
        click = event.args
        if self._tool.value == "add":
            self._take(shown, shown.adding(click["x"], click["load"]))
        elif self._tool.value == "delete":
            x_reach = REACH_PX * click["x_per_px"]
            load_reach = REACH_PX * click["load_per_px"]
            number = shown.drawing.nearest(click["x"], click["load"], x_reach, load_reach)
            if number is not None:
                self._take(shown, shown.deleting(number))

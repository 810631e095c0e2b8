"""Beside the form: the result of the sheet as it is typed, or what it still needs."""

import asyncio
from collections.abc import Sequence
from functools import partial

from nicegui import ui

from kabelab.api.result import Result
from kabelab.api.result_view import ratio_pairs
from kabelab.editing.field_errors import FieldError
from kabelab.figures.charts import Chart
from kabelab.output.blocks import charts_in, values_of
from kabelab.output.words import Words
from kabelab_flows.app.form.state import FormState
from kabelab_flows.app.shell.chart_view import ChartView, chart_view
from kabelab_flows.app.shell.kept_column import KeptColumn
from kabelab_flows.app.shell.sections_view import badge

CHART_HEIGHT_PX = 280


def _first_chart(result: Result, w: Words) -> Chart | None:
    return next(iter(charts_in(result.page_parts(w).sections)), None)


def _go_to(form: FormState, error: FieldError) -> None:
    if slot := form.slot_for(error.path):
        ui.run_javascript(f"getHtmlElement({slot.box.id}).scrollIntoView({{block: 'center', behavior: 'smooth'}})")


def error_list(form: FormState, errors: Sequence[FieldError]) -> None:
    """List the errors, each as a link to its field. An unknown key has no field, so it can be removed here."""
    for error in errors:
        with ui.element().classes("remark"):
            if error.is_stray:
                ui.label(error.message).classes("form-error flex-1")
                remove = partial(form.reshape, error.path, None)
                ui.button(form.w("form_remove"), on_click=remove).props("flat dense size=sm")
            elif error.label:
                text = error.message if error.label in error.message else f"{error.label}: {error.message}"
                ui.label(text).classes("form-error cursor-pointer").on("click", partial(_go_to, form, error))
            else:
                ui.label(error.message).classes("form-error")


class FormResult:
    """The panel beside the form."""

    def __init__(self, form: FormState) -> None:
        self._form = form
        self._result: Result | None = None
        self._view: ChartView | None = None
        with ui.element().classes("form-result").props("aria-live=polite"):
            self._numbers = KeptColumn(gap=0)
            self._chart = ui.element().classes("form-result-chart")
            self._warnings = ui.element()

    def _blanks(self, blanks: Sequence[FieldError]) -> None:
        """Name the fields that are still to be filled in, each label once, as a link to the first that has it."""
        firsts: dict[str, FieldError] = {}
        for blank in blanks:
            firsts.setdefault(blank.label.rpartition(" › ")[2], blank)
        with ui.row().classes("form-blanks gap-x-3 gap-y-0"):
            for label, blank in firsts.items():
                ui.label(label).classes("nicegui-link cursor-pointer").on("click", partial(_go_to, self._form, blank))

    def _values(self, result: Result) -> None:
        linked = result.linked
        if linked.kind is None or linked.values is None:
            return
        with ui.element().classes("values"):
            pairs = values_of(self._form.w, linked.values, linked.kind.checked, linked.kind.tables[0].name).pairs
            for label, value in [*pairs, *ratio_pairs(self._form.w, result)]:
                with ui.element():
                    ui.label(label)
                    ui.label(str(value)).classes("font-medium whitespace-nowrap")

    async def show(self, result: Result | None, errors: Sequence[FieldError], warnings: Sequence[FieldError]) -> None:
        w = self._form.w
        self._result = result
        has_result = result is not None and result.status in ("ok", "warning")
        with self._numbers.redrawing():
            with ui.row().classes("items-center gap-2"):
                ui.label(w("form_result" if has_result else "form_no_result")).classes("caption")
                if result and has_result:
                    badge(w, result.status)
            for error in filter(self._form.is_marked, errors):
                self._numbers.keep(error, partial(error_list, self._form, [error]))
            blanks = [error for error in errors if not self._form.is_marked(error)]
            self._numbers.keep(blanks, partial(self._blanks, blanks))
            if result:
                self._values(result)
        with self._warnings.clear():
            for warning in warnings:
                ui.label(warning.message).classes("banner warning text-sm mt-1")
        chart = await asyncio.to_thread(_first_chart, result, w) if result and has_result else None
        if result is not self._result or self._chart.is_deleted:
            return
        self._chart.set_visibility(chart is not None)
        if chart and self._view:
            self._view.show(chart)
        elif chart:
            with self._chart:
                self._view = chart_view(chart, w, CHART_HEIGHT_PX)

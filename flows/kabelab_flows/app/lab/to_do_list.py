"""What needs doing, a fold for each cause. The warnings that a person ticks in one are accepted together."""

import asyncio
from collections import defaultdict
from functools import partial

from nicegui import ui

from kabelab.api.lab_summary import Cause, LabSummary, Task
from kabelab.api.overview import Overview
from kabelab.editing.accept_together import accept_together
from kabelab.output.blocks import RichText
from kabelab.output.words import Words
from kabelab_flows.app.form.signing import signing
from kabelab_flows.app.shell.addresses import screen_of_set, screen_of_test
from kabelab_flows.app.shell.context import AppContext
from kabelab_flows.app.shell.kept_column import KeptColumn
from kabelab_flows.app.shell.sections_view import SectionsView, badge
from kabelab_schemas.findings import Finding
from kabelab_schemas.sheets.key_labels import with_labels

# Warnings that are mended by typing in the sheet. The others call for a look at the record.
_OF_THE_SHEET = {
    "duplicate_id",
    "soil_missing",
    "uplift_missing",
    "implausible",
    "out_of_range",
    "unused",
    "test_missing",
    "no_multiplier",
}


def _where_to_mend(w: Words, overview: Overview, test_id: str, found: Finding) -> RichText | None:
    test = overview.site.linked.linker.tests[test_id]
    if found.key == "waiting.no_sheet":
        return RichText(w("shell_mend_new"), screen_of_test(test_id, "sheet"))
    if test.sheet_file is None or found.code == "waiting":
        return None
    if found.code.startswith("photo"):
        return RichText(w("shell_mend_photos"), screen_of_test(test_id, "photos"))
    if found.severity == "error" or found.code in _OF_THE_SHEET:
        return RichText(w("shell_mend_sheet"), screen_of_test(test_id, "sheet"))
    return RichText(w("shell_mend_decide"), screen_of_test(test_id, "decide"))


def _texts(w: Words, task: Task) -> tuple[str, ...]:
    return tuple(with_labels(found).message(w.language) for found in task.findings)


class ToDoList:
    """The list on one screen. When the lab changes, folds and reasons stay, and a tick stays while its words do."""

    def __init__(self, context: AppContext, w: Words) -> None:
        self.context = context
        self.w = w
        self._is_open: dict[str, bool] = {}  # by cause
        self._ticked: dict[str, set[tuple[str, ...]]] = defaultdict(set)  # by cause: each task's name and words
        self._reasons: dict[str, str] = {}  # by cause
        self._overview = context.overview  # the lab as the list shows it
        self._list = KeptColumn(gap=0)
        self._refusals = ui.column().classes("items-stretch gap-1")

    def show(self, overview: Overview, summary: LabSummary) -> None:
        """Draw the list as the lab is now."""
        self._overview = overview
        notices = summary.notices()
        with self._list.redrawing():
            if summary.tests and not notices and not summary.causes:
                ui.label(self.w("nothing_to_do"))
            for block in notices:
                self._list.keep(block, partial(SectionsView(self.w, overview).remarks, block))
            for cause in summary.causes:
                is_open = self._is_open.get(cause.key, cause.key in summary.unfolded)
                self._list.keep(cause, partial(self._fold, cause, is_open))

    def _fold(self, cause: Cause, is_open: bool) -> None:
        def fill() -> None:
            if fold.value and not body.default_slot.children:
                with body:
                    self._tasks(cause)

        def toggled() -> None:
            self._is_open[cause.key] = fold.value
            fill()

        with ui.expansion(value=is_open, on_value_change=toggled).classes("cause") as fold:
            with fold.props("dense switch-toggle-side").add_slot("header"), ui.element().classes("cause-head"):
                badge(self.w, cause.urgency)
                ui.label(cause.title(self.w)).classes("caption")
                ui.label(_texts(self.w, cause.tasks[0])[0]).classes("first soft")
            body = ui.column().classes("w-full items-stretch gap-0")
        fill()

    def _mark(self, task: Task) -> tuple[str, ...]:
        return task.name, *_texts(self.w, task)

    def _task(self, task: Task) -> None:
        ui.link(task.name, screen_of_set(task.name) if task.is_set else screen_of_test(task.name))
        with ui.element().classes("flex-1"):
            for text in _texts(self.w, task):
                ui.label(text)
        if not task.is_set and (link := _where_to_mend(self.w, self._overview, task.name, task.findings[0])):
            ui.link(link.text, link.link or "")

    def _tick_box(self, cause: Cause, task: Task) -> ui.checkbox:
        ticked = self._ticked[cause.key]
        mark = self._mark(task)
        box = ui.checkbox(value=mark in ticked).props("dense")
        box.props["aria-label"] = self.w("to_do_tick", name=task.name)
        return box.on_value_change(lambda event: ticked.add(mark) if event.value else ticked.discard(mark))

    def _tasks(self, cause: Cause) -> None:
        # Only a warning can be accepted, and one alone is better decided on its own screen.
        has_ticks = cause.urgency == "warning" and (len(cause.tasks) > 1 or cause.tasks[0].is_set)
        boxes = []
        with ui.element().classes("tasks"):
            for task in cause.tasks:
                with ui.element().classes("remark"):
                    if has_ticks:
                        boxes.append(self._tick_box(cause, task))
                    self._task(task)
        if not has_ticks:
            return
        with ui.row().classes("items-center"):
            tick_all = ui.checkbox(self.w("to_do_tick_all", count=len(boxes))).props("dense").classes("my-2")
            tick_all.on_value_change(lambda event: [box.set_value(event.value) for box in boxes])
            ui.label(self.w("to_do_accept_note")).classes("soft text-sm flex-1")
        reason = signing(self.w, self.w("to_do_accept"), partial(self._accept, cause))
        reason.set_value(self._reasons.get(cause.key, ""))
        reason.on_value_change(lambda: self._reasons.update({cause.key: reason.value}))

    async def _accept(self, cause: Cause, who: str, why: str) -> None:
        tasks = [task for task in cause.tasks if self._mark(task) in self._ticked[cause.key]]
        outcome = await asyncio.to_thread(accept_together, self._overview, tasks, who, why)
        self._ticked[cause.key].clear()
        self._reasons.pop(cause.key, None)
        self.context.saved(*outcome.saved)
        with self._refusals.clear():
            if outcome.saved:
                ui.notify(self.w("to_do_accepted", count=len(outcome.saved)))
            for name, error in outcome.refused.items():
                ui.label(self.w("to_do_not_accepted", name=name, reason=error.said(self.w))).classes("banner error")
        await asyncio.to_thread(self.context.refresh)

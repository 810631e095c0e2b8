"""Bringing in old tests: a table is dropped with its files, checked, and imported."""

import asyncio
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from nicegui import ui

from kabelab.editing.history import NotSaved, Signature
from kabelab.editing.importing.dropped_table import MOST_FILES, ImportPreview, import_dropped, preview, table_to_fill
from kabelab.kinds import KINDS
from kabelab.output.words import Words
from kabelab_flows.app.form.drop_zone import DropZone
from kabelab_flows.app.form.fields import LOOK
from kabelab_flows.app.form.signing import signing
from kabelab_flows.app.form.state import STYLE
from kabelab_flows.app.shell.context import AppContext
from kabelab_flows.app.shell.sections_view import folded, heading, title

T = TypeVar("T")
ROWS_SHOWN = 10  # of the new tests at a time, so that the button stays in sight
PROGRESS_EVERY_S = 0.3


def _lines(lines: Sequence[str], look: str = "") -> None:
    for line in lines:
        ui.label(line).classes(f"w-full break-words {look}")


class ImportScreen:
    """The screen of one tab."""

    def __init__(self, context: AppContext, w: Words) -> None:
        self.context = context
        self.w = w
        self._progress: tuple[str, int, int] | None = None  # None while nothing is under way
        self._changes = 0  # to the files or the kind. A check that was begun before one is not shown
        ui.add_css(STYLE)
        title(w("import_title"))
        with ui.element().classes("form-group max-w-4xl"):
            ui.label(w("import_help")).classes("note")
            self.zone = DropZone(w, self._forget_check, MOST_FILES, w("import_drop"))
            with ui.row().classes("items-center gap-3"):
                kinds = {each: w.keyword(each) for each in KINDS}
                self.kind = ui.select(kinds, label=w("import_kind"), clearable=True, on_change=self._forget_check)
                self.kind.props(LOOK).classes("w-80")
                ui.button(w("import_check"), on_click=lambda: self._check(None))
                ui.button(w("import_download"), on_click=self._download).props("outline")
            self.step = ui.label().classes("soft").props("role=status")
            self.bar = ui.linear_progress(show_value=False)
            self.body = ui.column().classes("w-full items-stretch gap-2")
        self._show_progress()
        ui.timer(PROGRESS_EVERY_S, self._show_progress)

    def _forget_check(self) -> None:
        self._changes += 1
        self.body.clear()

    def _note_progress(self, step: str, done: int, total: int) -> None:
        self._progress = step, done, total

    def _show_progress(self) -> None:
        self.step.visible = self.bar.visible = self._progress is not None
        if self._progress:
            step, done, total = self._progress
            self.step.text = self.w(step) + (f" {done}/{total}" if total else "")
            self.bar.value = done / max(total, 1)

    async def _work(self, function: Callable[..., T], *arguments: Any) -> T:
        """Work on the dropped files off the event loop, and show the progress. Raises NotSaved."""
        self.zone.require_all_arrived()
        if self._progress:
            raise NotSaved("import_busy")
        self._progress = "import_checking", 0, 0
        try:
            given = (self.w, self.context.folder, self.zone.dropped, *arguments, self._note_progress)
            return await asyncio.to_thread(function, *given)
        finally:
            self._progress = None

    def _say(self, text: str, look: str) -> None:
        ui.label(text).classes(f"banner {look}").props("role=alert")

    async def _download(self) -> None:
        try:
            ui.download.content(await self._work(table_to_fill, self.kind.value), "tests.xlsx")
        except NotSaved as error:
            with self.body.clear():
                self._say(error.said(self.w), "error")

    async def _check(self, table: str | None) -> None:
        changes = self._changes
        try:
            found = await self._work(preview, table, self.kind.value)
        except NotSaved as error:
            with self.body.clear():
                self._say(error.said(self.w), "error")
            return
        if changes == self._changes:
            with self.body.clear():
                self._draw(found)

    def _take_off(self, table: str) -> None:
        """Make room for the corrected table, whose name is hard to find among hundreds of logs."""
        self.zone.dropped.remove(table)
        self.zone.redraw()

    def _draw(self, found: ImportPreview) -> None:
        w = self.w
        if not found.tables:
            self._say(w("import_no_table"), "error")
            return
        heading(found.tables[0])
        if len(found.tables) > 1:
            other = ui.select(found.tables, label=w("import_which"), value=found.tables[0]).props(LOOK)
            other.on_value_change(lambda event: self._check(event.value))
        if (found.faults or found.run_errors) and found.tables[0] in self.zone.dropped.files:
            ui.button(w("import_take_off"), on_click=lambda: self._take_off(found.tables[0])).props("outline").classes(
                "self-start"
            )
        if found.reading:
            folded(w("import_headings"), lambda: _lines(found.reading))
        if found.faults:
            self._say(w("import_faulty_drop"), "error")
            _lines(found.faults, "form-error")
            return
        ui.label(w("import_would_make", new=len(found.new), unchanged=found.unchanged))
        if found.run_errors:
            self._say(w("import_would_fail"), "warning")
            _lines(found.run_errors)
        if found.new:
            names = ("id", "kind", "folder", "files")
            columns = [dict(name=name, field=name, label=w(f"import_of_{name}"), align="left") for name in names]
            table = ui.table(columns=columns, rows=found.new, pagination=ROWS_SHOWN)
            table.props("flat dense wrap-cells :rows-per-page-options=[]")
            table.props[":pagination-label"] = "(first, last, total) => `${first}–${last} / ${total}`"
            signing(w, w("import_save"), lambda who, why: self._import(found.tables[0], who), reason="")

    async def _import(self, table: str, who: str) -> None:
        folders = await self._work(import_dropped, table, self.kind.value, Signature.now(who, ""))
        self.context.saved(*folders)
        await asyncio.to_thread(self.context.refresh)
        with self.body:  # the button that was pressed goes with the check
            self.zone.dropped.clear()
            self.zone.redraw()
            ui.label(self.w("import_done", count=len(folders))).classes("banner").props("role=status")
            ui.link(self.w("import_see"), "/")

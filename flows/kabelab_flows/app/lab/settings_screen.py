"""The lab's settings: `lab.toml` through the same form as a sheet, with the same history."""

import asyncio
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from nicegui import ui

from kabelab.editing.field_errors import FieldError, field_error, label_at
from kabelab.editing.fill_in_sheet import OWN_KEYS, Offers
from kabelab.editing.history import HistoryEntry, NotSaved, Signature
from kabelab.editing.save_sheet import SavedSheet, open_sheet, put_back, save_sheet
from kabelab.editing.settings_faults import default_faults, own_faults
from kabelab.editing.unsaved_edits import PendingSheet
from kabelab.kinds import KINDS, kind_named
from kabelab.output.words import Words
from kabelab_flows.app.form.browser_copy import keep_text, keep_unsaved_copy
from kabelab_flows.app.form.conflict_dialog import ask_to_settle
from kabelab_flows.app.form.history_list import HistoryList
from kabelab_flows.app.form.live_result import error_list
from kabelab_flows.app.form.sections import section_fields
from kabelab_flows.app.form.signing import signing
from kabelab_flows.app.form.state import STYLE, FormState, form_body
from kabelab_flows.app.shell.context import AppContext
from kabelab_flows.app.shell.sections_view import heading, title
from kabelab_flows.runtime.prefect_server import is_schedule
from kabelab_schemas.sheets import LabSettings
from kabelab_schemas.sheets.description import describe
from kabelab_schemas.sheets.typed import KeyPath, Typed, value_at


class SettingsForm:
    """The form for `lab.toml`: the lab's own keys, and the defaults of each kind."""

    def __init__(self, context: AppContext, w: Words, opened: SavedSheet) -> None:
        self.context = context
        self.w = w
        self.opened = opened
        self.pending = PendingSheet(opened.typed)
        self.own = FormState(w, lambda: self.pending.typed, partial(self._apply, ()), self._draw, hidden=("defaults",))
        self.kinds = {kind: self._form_of(kind) for kind in KINDS}
        self._open_kind: str | None = None
        ui.add_css(STYLE)
        self._body = form_body().classes("max-w-4xl")
        self._errors = ui.element()
        self._latest = (
            ui.button(w("save_load_latest"), on_click=self._load_latest).props("outline").classes("self-start")
        )
        self._latest.set_visibility(False)
        with ui.element().classes("form-group max-w-4xl"):
            keep_text(signing(w, w("settings_save"), self._save), f"reason {opened.path}")
        heading(w("history_title"))
        self.history = HistoryList(w, context.folder, self._put_back)
        self._draw()
        keep_unsaved_copy(w, opened.path, self.pending, self._restore)

    def _restore(self, typed: Typed) -> None:
        """Take the edits that the browser kept, and open the kind whose defaults they change."""
        before = {kind: self._defaults(kind) for kind in KINDS}
        self.pending.change({(): typed})
        self._choose_kind(next((kind for kind in KINDS if self._defaults(kind) != before[kind]), None))

    def _form_of(self, kind: str) -> FormState:
        tests = self.context.lab.snapshot.linker.tests.values()
        offers = Offers(references={test.lasting_name: test.kind for test in tests if test.kind})
        at = ("defaults", kind)
        return FormState(
            self.w, partial(self._defaults, kind), partial(self._apply, at), self._draw, offers=offers, is_defaults=True
        )

    def _defaults(self, kind: str) -> Typed:
        defaults = value_at(self.pending.typed, ("defaults", kind))
        return defaults if isinstance(defaults, dict) else {}

    def _apply(self, at: KeyPath, changes: Mapping[KeyPath, Any], typing: bool) -> None:
        self.pending.change({(*at, *path): value for path, value in changes.items()}, typing)
        self._check()

    def _schedule_errors(self, typed: Typed) -> list[FieldError]:
        cron = typed.get("schedule")
        if cron is None or is_schedule(str(cron)):
            return []
        label = label_at(self.w, LabSettings, typed, ("schedule",))
        return [FieldError(("schedule",), label, self.w("bad_schedule", cron=cron))]

    def _check(self) -> bool:
        typed = self.pending.typed
        own_errors = [field_error(self.w, found, LabSettings, typed) for found in own_faults(typed)]
        self.own.show_errors([*own_errors, *self._schedule_errors(typed)])
        for kind, form in self.kinds.items():
            sheet = kind_named(kind).sheet
            form.show_errors([field_error(self.w, found, sheet, form.typed()) for found in default_faults(typed, kind)])
        forms = [self.own, *self.kinds.values()]
        with self._errors.clear():
            for form in forms:
                error_list(form, form.errors)
        return not any(form.errors for form in forms)

    def _choose_kind(self, kind: str | None) -> None:
        self._open_kind = kind
        self._draw()

    def _draw(self) -> None:
        w = self.w
        for form in (self.own, *self.kinds.values()):
            form.forget_fields()
        with self._body.clear():
            for fault in self.opened.faults:
                ui.label(w("form_unreadable", reason=fault.message(w.language))).classes("banner error")
            section_fields(self.own, LabSettings, label=w("shell_settings"))
            heading(describe(LabSettings, "defaults").label[w.language])
            ui.label(w("settings_defaults")).classes("form-help")
            kinds = {kind: w.keyword(kind) for kind in KINDS}
            ui.toggle(
                kinds, value=self._open_kind, clearable=True, on_change=lambda event: self._choose_kind(event.value)
            ).classes("self-start")
            if self._open_kind:
                form = self.kinds[self._open_kind]
                of_one_test = [key for key in OWN_KEYS if key != "specimens" and key not in form.typed()]
                form.hidden = ("kind", *of_one_test, *{"replicates"} - form.typed().keys())
                section_fields(form, kind_named(self._open_kind).sheet)
        self._check()

    async def _load_latest(self) -> None:
        latest = await asyncio.to_thread(open_sheet, self.context.folder.settings)
        pending = self.pending
        pending.move_onto(latest.typed, await ask_to_settle(self.w, pending.start, pending.typed, latest.typed))
        await self._show(latest)

    async def _show(self, opened: SavedSheet) -> None:
        self.opened = opened
        self._latest.set_visibility(False)
        self._draw()
        await self.history.show(self.opened)

    async def _write(self, write: Callable[[], None]) -> None:
        typed = self.pending.typed
        try:
            await asyncio.to_thread(write)
        except NotSaved as error:
            self._latest.set_visibility(error.key == "save_stale")
            raise
        self.context.saved(self.opened.path)
        written = await asyncio.to_thread(open_sheet, self.opened.path)
        self.pending.take_written(typed, written.typed)
        await self._show(written)

    async def _save(self, who: str, why: str) -> None:
        if not self._check():
            raise NotSaved("settings_faulty")
        if not self.pending.changed and not self.opened.faults:
            raise NotSaved("settings_unchanged")
        signature = Signature.now(who, why)
        await self._write(
            partial(save_sheet, self.context.folder, self.opened, self.pending.typed, signature, self.w.language)
        )
        ui.notify(self.w("settings_saved"), type="positive", position="top")

    async def _put_back(self, entry: HistoryEntry, who: str, why: str) -> None:
        if self.pending.changed:
            raise NotSaved("save_unsaved_first")
        await self._write(partial(put_back, self.context.folder, entry, self.opened, Signature.now(who, why)))


async def show(context: AppContext, w: Words) -> None:
    """Draw the settings screen."""
    title(w("shell_settings"))
    opened = await asyncio.to_thread(open_sheet, context.folder.settings)
    await SettingsForm(context, w, opened).history.show(opened)

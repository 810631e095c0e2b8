"""The bar at the foot of a test's screen, while its sheet has changes to save or to undo."""

from nicegui import ui

from kabelab.editing.history import NotSaved
from kabelab.output.words import Words
from kabelab_flows.app.form.browser_copy import keep_text
from kabelab_flows.app.form.sheet_edit import SheetEdit
from kabelab_flows.app.shell.frame import person, remember_person, when_changed

_UNLESS_COMPOSING = "(event) => event.keyCode == 13 && !event.isComposing && emit()"  # Enter also confirms kanji


class SaveBar:
    """The buttons that undo, discard and save, with the fields for who and why."""

    def __init__(self, edit: SheetEdit, w: Words) -> None:
        self.edit = edit
        self.w = w
        with ui.footer().classes("save-bar items-center gap-x-3 gap-y-1 py-2") as self.bar:
            with ui.row().classes("banner error w-full").props("role=alert") as self.refusal:
                self.why_not = ui.label().classes("flex-1")
                self.load_latest = ui.button(w("save_load_latest"), on_click=self._load_latest).props("outline")
            self.unsaved = ui.label(w("shell_unsaved")).classes("badge warning")
            self.undo = ui.button(w("shell_undo"), on_click=edit.undo).props("flat dense")
            self.discard = ui.button(w("shell_discard"), on_click=self._discard).props("flat dense")
            self.name = ui.input(w("shell_name"), value=person()).props("dense outlined").classes("w-32")
            self.reason = ui.input(w("shell_reason")).props("dense outlined").classes("flex-1")
            self.reason.on("keydown.enter", self._save, js_handler=_UNLESS_COMPOSING)
            self.save = ui.button(w("shell_save"), on_click=self._save)
        if edit.test.sheet_file is None:
            self.reason.set_value(w("shell_new_test"))
        keep_text(self.reason, f"reason {edit.opened.path}")
        self.refusal.set_visibility(False)
        self._update()
        when_changed(lambda: (edit.changed, edit.can_undo, edit.has_dropped), self._update)

    def _update(self) -> None:
        edit = self.edit
        is_unsaved = edit.changed or edit.has_dropped
        self.bar.set_visibility(is_unsaved or edit.can_undo)
        self.unsaved.set_visibility(is_unsaved)
        self.undo.set_enabled(edit.can_undo)
        for control in (self.discard, self.save):
            control.set_enabled(is_unsaved)
        if not is_unsaved:
            self.refusal.set_visibility(False)

    def _refuse(self, text: str, is_stale: bool = False) -> None:
        self.why_not.set_text(text)
        self.load_latest.set_visibility(is_stale)
        self.refusal.set_visibility(True)

    def _discard(self) -> None:
        self.edit.discard()
        if self.edit.test.sheet_file:
            self.reason.set_value("")

    async def _load_latest(self) -> None:
        await self.edit.load_latest(self.w)
        self.refusal.set_visibility(False)

    async def _save(self) -> None:
        who = self.name.value.strip()
        why = self.reason.value.strip()
        if not who or not why:
            self._refuse(self.w("shell_who_and_why"))
            return
        remember_person(who)
        self.save.props("loading")
        try:
            await self.edit.save(who, why)
        except NotSaved as error:
            self._refuse(error.said(self.w), error.key == "save_stale")
        else:
            self.reason.set_value("")
            self._update()
            ui.notify(self.w("shell_saved"), type="positive", position="top")
        finally:
            self.save.props(remove="loading")

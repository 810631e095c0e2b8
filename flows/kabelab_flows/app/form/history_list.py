"""The History tab: who changed what, when and why, and the way to put a version back."""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial

from nicegui import ui

from kabelab.disk.lab_folder import LabFolder, readable
from kabelab.editing.history import HistoryEntry
from kabelab.editing.save_sheet import SavedSheet
from kabelab.editing.sheet_versions import Version, versions
from kabelab.output.words import Words
from kabelab_flows.app.form.sheet_edit import SheetEdit
from kabelab_flows.app.form.signing import signing
from kabelab_flows.app.form.state import STYLE

PutBack = Callable[[HistoryEntry, str, str], Awaitable[None]]


class HistoryList:
    """The versions of a sheet or of `lab.toml`, each with a button that puts it back."""

    def __init__(self, w: Words, lab: LabFolder, put_back: PutBack) -> None:
        self.w = w
        self._lab = lab
        self._put_back = put_back
        self._shown: list[Version] | None = None
        ui.add_css(STYLE)
        self._list = ui.element().classes("form-group history")
        self._dialog = ui.dialog()

    def _ask(self, version: Version) -> None:
        w = self.w
        entry = version.entry

        async def put_back(who: str, why: str) -> None:
            await self._put_back(entry, who, why)
            self._dialog.close()
            ui.notify(w("history_done"), type="positive", position="top")

        with self._dialog.clear(), ui.card():
            ui.label(w("history_ask", name=readable(entry.path.name), when=version.when))
            signing(w, w("history_confirm"), put_back)
            ui.button(w("history_cancel"), on_click=self._dialog.close).props("flat")
        self._dialog.open()

    def _version(self, version: Version) -> None:
        w = self.w
        entry = version.entry
        with ui.element().classes("form-item"):
            with ui.row().classes("items-center gap-x-4 gap-y-0"):
                ui.label(version.when).classes("caption")
                ui.label(entry.signature.who).classes("caption")
                ui.label(w("history_changed" if entry.before else "history_made", name=readable(entry.path.name)))
                if entry.before:
                    ui.button(w("history_put_back"), on_click=partial(self._ask, version)).props("flat dense").classes(
                        "ml-auto"
                    )
            ui.label(entry.signature.why)
            for label, old, new in version.changes:
                ui.label(f"{label}: {old} → {new}").classes("soft text-sm")

    async def show(self, opened: SavedSheet) -> None:
        found = await asyncio.to_thread(versions, self.w, self._lab, opened)
        if found == self._shown:
            return
        self._shown = found
        with self._list.clear():
            ui.label(self.w("history_help" if found else "history_none")).classes("soft note")
            for version in found:
                self._version(version)


async def show(edit: SheetEdit, w: Words) -> None:
    """Draw the History tab."""
    history = HistoryList(w, edit.context.folder, edit.put_back)
    shown_lab = edit.lab

    async def follow() -> None:
        nonlocal shown_lab
        if edit.lab is not shown_lab:  # typing changes no history
            shown_lab = edit.lab
            await history.show(edit.opened)

    await history.show(edit.opened)
    edit.on_change(follow)

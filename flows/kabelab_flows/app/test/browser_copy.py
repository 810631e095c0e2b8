"""A copy of the unsaved sheet in the browser's tab, so that a reload or a restart of the app loses nothing typed."""

import json
import tomllib

import tomlkit
from nicegui import ui

from kabelab.fingerprint import fingerprint
from kabelab.output.words import Words
from kabelab_flows.app.form.sheet_edit import SheetEdit

PATIENCE_S = 30  # a tablet that is still drawing charts answers late


def _key(edit: SheetEdit) -> str:
    """Return the copy's key in the browser, as a string of script."""
    return json.dumps(f"unsaved {fingerprint(ascii([edit.context.folder.root, edit.sheet_file]))}")


def _keep(edit: SheetEdit) -> None:
    if edit.changed and edit.can_undo:
        copy = f"{fingerprint(ascii(edit.opened.typed))}\n{tomlkit.dumps(edit.typed)}"  # as TOML, in which a date stays a date
        ui.run_javascript(f"sessionStorage.setItem({_key(edit)}, {json.dumps(copy)})")
    else:
        ui.run_javascript(f"sessionStorage.removeItem({_key(edit)})")


def _restore(edit: SheetEdit, w: Words, copy: str) -> None:
    made_on, _, text = copy.partition("\n")
    if made_on == fingerprint(ascii(edit.opened.typed)):
        edit.change({(): tomllib.loads(text)})
        ui.notify(w("shell_restored"), type="info", position="top")
    elif tomllib.loads(text) != edit.typed:
        ui.notify(w("shell_not_restored"), type="warning", position="top", timeout=0, close_button=w("shell_close"))


def keep_unsaved_copy(edit: SheetEdit, w: Words) -> None:
    """Restore the browser's copy if there is one, and keep it up to date."""

    async def begin() -> None:
        try:
            copy = await ui.run_javascript(f"sessionStorage.getItem({_key(edit)})", timeout=PATIENCE_S)
        except TimeoutError:  # the tab was closed
            return
        if copy and not edit.can_undo:
            _restore(edit, w, copy)
        _keep(edit)
        edit.on_change(lambda: _keep(edit))

    ui.timer(0, begin, once=True)  # a timer waits for the browser to connect

"""A copy of unsaved edits in the browser's tab, so that a reload, a link or a restart of the app loses nothing typed."""

import json
import tomllib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import tomlkit
from nicegui import ui

from kabelab.editing.unsaved_edits import PendingSheet
from kabelab.output.words import Words
from kabelab_flows.app.form.conflict_dialog import ask_to_settle
from kabelab_flows.app.shell.frame import when_changed
from kabelab_schemas.sheets.merge import merged
from kabelab_schemas.sheets.typed import Typed

PATIENCE_S = 30  # a tablet that is still drawing charts answers late


async def _stored(key: str) -> str | None:
    """Return what the tab keeps under a key, which is quoted as JSON. Raises TimeoutError if the tab was closed."""
    text: str | None = await ui.run_javascript(f"sessionStorage.getItem({key})", timeout=PATIENCE_S)
    return text


def keep_text(box: ui.input, name: str) -> None:
    """Bring back what was typed in a field that is no part of a sheet, until the field is as it began again."""
    key = json.dumps(f"text {name}")
    start = box.value

    def keep() -> None:
        change = f"removeItem({key})" if box.value == start else f"setItem({key}, {json.dumps(box.value or '')})"
        box.client.run_javascript(f"sessionStorage.{change}")

    async def begin() -> None:
        with suppress(TimeoutError):
            if (text := await _stored(key)) and box.value == start:
                box.set_value(text)

    box.on_value_change(keep)
    ui.timer(0, begin, once=True)


def keep_unsaved_copy(w: Words, path: Path, pending: PendingSheet, restore: Callable[[Typed], object]) -> None:
    """Bring back the browser's copy of the edits to a file, if there is one, and keep it up to date.

    `restore` gets the sheet as it is now, with those edits made again.
    """
    key = json.dumps(f"edits {path}")

    def keep() -> None:
        """Store the copy, as TOML in which a date stays a date. The browser then also asks before it leaves."""
        if pending.is_edited:
            copy = json.dumps(tomlkit.dumps({"start": pending.start, "typed": pending.typed}))
            ui.run_javascript(
                f"onbeforeunload = (event) => event.preventDefault(); sessionStorage.setItem({key}, {copy})"
            )
        else:
            ui.run_javascript(f"onbeforeunload = null; sessionStorage.removeItem({key})")

    async def begin() -> None:
        try:
            text = await _stored(key)
        except TimeoutError:
            return
        if text:
            copy = tomllib.loads(text)
            versions = (copy["start"], copy["typed"], pending.typed)
            typed = merged(*versions, await ask_to_settle(w, *versions))
            if typed != pending.typed:
                restore(typed)
                ui.notify(w("shell_restored"), type="info", position="top")
        keep()
        when_changed(lambda: (pending.start, pending.typed), keep)

    ui.timer(0, begin, once=True)  # a timer waits for the browser to connect

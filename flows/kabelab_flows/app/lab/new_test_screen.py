"""A new test: its files are dropped here and saved as a folder, and its sheet is then filled in on its own screen."""

import asyncio
import datetime

from nicegui import ui

from kabelab.api.lab import PreviewBasis
from kabelab.disk.lab_folder import readable
from kabelab.editing.history import NotSaved, Signature
from kabelab.editing.uploads import save_new_test
from kabelab.kinds import KINDS
from kabelab.output.words import Words
from kabelab_flows.app.form.browser_copy import keep_text
from kabelab_flows.app.form.drop_zone import DropZone
from kabelab_flows.app.form.fields import LOOK
from kabelab_flows.app.form.signing import signing
from kabelab_flows.app.form.state import STYLE
from kabelab_flows.app.shell.addresses import screen_of_test
from kabelab_flows.app.shell.context import AppContext
from kabelab_flows.app.shell.sections_view import heading, title
from kabelab_schemas.sheets.fields import find_date


def _refreshed(context: AppContext) -> PreviewBasis:
    with context.lock:
        context.refresh()
        return context.lab.snapshot


def _from_files(context: AppContext, w: Words) -> None:
    async def save(who: str, why: str) -> None:
        zone.require_all_arrived()
        date = find_date(day.value or "")
        if date is None or not name.value.strip():
            raise NotSaved("new_needs_name")
        signature = Signature.now(who, why)
        lab = context.folder
        folder = await asyncio.to_thread(save_new_test, lab, date, name.value, zone.dropped, signature, kind.value)
        zone.clear()
        name.set_value("")
        day.set_value(today)
        context.saved(folder)
        tests = (await asyncio.to_thread(_refreshed, context)).linker.tests.values()
        made = [test for test in tests if lab.raw / test.folder == folder]
        ui.navigate.to(screen_of_test(made[0].id, "sheet") if made else "/")

    ui.label(w("new_help")).classes("note")
    today = datetime.date.today().isoformat()
    with ui.row().classes("gap-3"):
        name = ui.input(w("new_name"), placeholder="SB75").props(LOOK)
        day = ui.input(w("new_date"), value=today).props(f"{LOOK} type=date stack-label")
    keep_text(name, "name of a new test")
    keep_text(day, "date of a new test")
    zone = DropZone(w, lambda: no_files.set_visibility(not zone.dropped.make_a_test))
    with ui.row().classes("items-center gap-3") as no_files:
        ui.label(w("new_no_files")).classes("soft")
        kind = ui.select({each: w.keyword(each) for each in KINDS}, label=w("new_kind")).props(LOOK).classes("w-56")
    signing(w, w("new_save"), save, reason=w("new_title"))


async def show(context: AppContext, w: Words) -> None:
    """Draw the folders that wait for a sheet, and the place to drop a new test's files."""
    tests = (await asyncio.to_thread(_refreshed, context)).linker.tests.values()
    ui.add_css(STYLE)
    title(w("new_title"))
    ui.link(w("import_link"), "/import")
    waiting = [test for test in tests if any(found.code == "waiting" for found in test.findings)]
    if waiting:
        heading(w("new_waiting"))
        for test in reversed(waiting):
            ui.link(readable(test.folder) or "raw", screen_of_test(test.id, "sheet"))
        heading(w("new_from_files"))
    with ui.element().classes("form-group max-w-3xl"):
        _from_files(context, w)

"""One test's screen: its tabs share one unsaved sheet, and one bar saves it."""

import json
from collections.abc import Awaitable, Callable
from functools import partial

from nicegui import run, ui

from kabelab.kinds import kind_named
from kabelab.output.words import Words
from kabelab_flows.app.form import history_list, sheet_form
from kabelab_flows.app.form.sheet_edit import SheetEdit
from kabelab_flows.app.shell.addresses import screen_of_test
from kabelab_flows.app.shell.context import AppContext
from kabelab_flows.app.shell.frame import when_changed
from kabelab_flows.app.shell.sections_view import badge, title
from kabelab_flows.app.test import charts_tab, decide_tab, photos_tab, result_tab, rig_tab

TabPanel = Callable[[SheetEdit, Words], Awaitable[None] | None]


def _status(edit: SheetEdit) -> str:
    """Return the status to show. A new test has not failed: its sheet is still being filled in."""
    status = edit.result.status if edit.result else "failed"
    return "waiting" if status == "failed" and edit.test.sheet_file is None else status


def _may_have_photos(edit: SheetEdit) -> bool:
    if edit.test.kind is None:
        return True
    keys = kind_named(edit.test.kind).sheet.model_fields
    return "photos" in keys or "specimens" in keys


def _panels(edit: SheetEdit, tabs: ui.tabs) -> dict[str, TabPanel]:
    panels: dict[str, TabPanel] = {
        "result": partial(result_tab.show, tabs=tabs),
        "sheet": sheet_form.show,
        "charts": charts_tab.show,
        "decide": decide_tab.show,
        "photos": photos_tab.show,
        "rig": rig_tab.show,
    }
    if not _may_have_photos(edit):
        del panels["photos"]
    if not rig_tab.applies(edit):
        del panels["rig"]
    panels["history"] = history_list.show
    return panels


def _head(edit: SheetEdit, w: Words) -> None:
    def draw() -> None:
        subtitle = edit.context.overview.subtitle(w, edit.test_id)
        with head.clear():
            with ui.row().classes("items-center gap-3"):
                title(edit.test_id)
                badge(w, _status(edit))
            if subtitle is not None:
                ui.label(subtitle).classes("soft")
            else:
                ui.label(w("shell_no_such", name=edit.test_id)).classes("banner error").props("role=alert")
            if names := edit.context.arriving_in(edit.test.folder):
                ui.label(w("shell_arriving", names=", ".join(names))).classes("banner warning")

    head = ui.column().classes("gap-0")
    edit.on_change(draw)
    when_changed(lambda: edit.context.arriving_in(edit.test.folder), draw)
    draw()


async def _tabs(edit: SheetEdit, w: Words, first: str) -> None:
    """Make the tabs. Each is drawn when it is first opened."""
    tabs = ui.tabs().props("dense align=left outside-arrows mobile-arrows active-color=primary")
    undrawn = _panels(edit, tabs)
    with tabs:
        for name in undrawn:
            ui.tab(name, w(f"shell_tab_{name}"))
    with ui.tab_panels(tabs, value=first if first in undrawn else "result", animated=False) as pages:
        bodies = {name: ui.tab_panel(name) for name in undrawn}

    def keep_in_address() -> None:
        address = screen_of_test(edit.test_id, str(pages.value))
        ui.run_javascript(f"history.replaceState(null, '', {json.dumps(address)})")

    async def draw() -> None:
        name = str(pages.value)
        if panel := undrawn.pop(name, None):
            with bodies[name]:
                if pending := panel(edit, w):
                    await pending

    pages.on_value_change(keep_in_address)
    pages.on_value_change(draw)
    when_changed(lambda: edit.test_id, keep_in_address)
    await draw()


async def show(context: AppContext, w: Words, test_id: str, tab: str) -> SheetEdit | None:
    """Draw a test's screen. Return None if there is no such test."""
    version = context.version
    try:
        edit = await run.io_bound(SheetEdit, context, test_id)
    except ValueError:
        edit = None
    if edit is None:
        ui.label(w("shell_no_such", name=test_id))
        ui.link(w("shell_all_tests"), "/")
        return None
    _head(edit, w)
    when_changed(lambda: context.version, edit.refresh)
    if context.version != version:
        await edit.refresh()
    await _tabs(edit, w, "sheet" if edit.test.sheet_file is None and tab == "result" else tab)
    return edit

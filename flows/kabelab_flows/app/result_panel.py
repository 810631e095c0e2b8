"""The Result tab: the sections of the test's page, for the sheet as it is being changed."""

from functools import partial

from nicegui import run, ui

from kabelab.lab.result import Result, exhibits_of
from kabelab.report.blocks import Note, PageSection, RemarkList, remark
from kabelab.report.full_charts import with_every_reading
from kabelab.report.words import Words
from kabelab_flows.app.edit import SheetEdit
from kabelab_flows.app.issuing import issue_button, page_button
from kabelab_flows.app.sections import SectionsView


def _faults(edit: SheetEdit, w: Words) -> list[PageSection]:
    remarks = [remark(w, found) for found in edit.errors]
    return [PageSection(w("to_do"), [Note(w("shell_no_result")), RemarkList(remarks)])]


def _actions(edit: SheetEdit, w: Words, result: Result, page: str) -> None:
    with ui.row().classes("items-center justify-end"):
        page_button(w, page)
        if result.status in ("ok", "warning"):
            warnings = sum(found.severity == "warning" for found in result.findings)
            issue_button(edit.context, w, edit.test_id, warnings, lambda: edit.changed)


async def show(edit: SheetEdit, w: Words, tabs: ui.tabs) -> None:
    """It is drawn again only while it is in sight, so that typing on another tab stays quick."""
    body = ui.column().classes("items-stretch gap-2")
    is_outdated = False

    async def draw() -> None:
        result = edit.result
        overview = edit.context.overview
        page = overview.site.folders.get(edit.test_id)
        if result is None or page is None:
            with body.clear():
                SectionsView(w, overview).show(_faults(edit, w) if page else [])
            return
        sections = await run.io_bound(overview.test_sections, w, result, not edit.changed)
        if sections is None or result is not edit.result:
            return
        detailed = partial(with_every_reading, exhibits=exhibits_of(result), w=w)
        with body.clear():
            _actions(edit, w, result, page)
            SectionsView(w, overview, page, detailed).show(sections)

    async def draw_if_in_sight() -> None:
        nonlocal is_outdated
        if is_outdated and tabs.value == "result":
            is_outdated = False
            await draw()

    async def outdate() -> None:
        nonlocal is_outdated
        is_outdated = True
        if tabs.value != "result":
            body.clear()
        await draw_if_in_sight()

    edit.on_change(outdate)
    tabs.on_value_change(draw_if_in_sight)
    await draw()

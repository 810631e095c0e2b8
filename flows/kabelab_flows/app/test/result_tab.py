"""The Result tab: the sections of the test's page, for the sheet as it is being changed."""

from functools import partial

from nicegui import run, ui

from kabelab.api.overview import Overview
from kabelab.api.result import Result
from kabelab.api.result_view import in_detail, spring_scripts
from kabelab.disk.lab_folder import CannotRun
from kabelab.output.blocks import FileContents, Note, PageSection, RemarkList, remark
from kabelab.output.words import Words
from kabelab_flows.app.form.sheet_edit import SheetEdit
from kabelab_flows.app.shell.addresses import screen_of_design
from kabelab_flows.app.shell.report_buttons import issue_button, issued_reports, page_button
from kabelab_flows.app.shell.sections_view import SectionsView
from kabelab_schemas.sheets.common import Sheet
from kabelab_schemas.sheets.joint import JointSheet
from kabelab_schemas.sheets.key_labels import with_labels
from kabelab_schemas.sheets.wall.sheet import WallSheet


def _faults(edit: SheetEdit, w: Words) -> list[PageSection]:
    remarks = [remark(w, with_labels(found)) for found in edit.errors]
    return [PageSection(w("to_do"), [Note(w("shell_no_result")), RemarkList(remarks)])]


def _spring_button(edit: SheetEdit, w: Words) -> None:
    """Add the button that fits a spring.

    It only sets the sheet's key, so the fit is undone and saved as any change is.
    """

    async def fit() -> None:
        button.props("loading")
        with ui.context.client.content:  # the button is gone once the result is drawn again
            edit.set(("fit_spring",), True)
            await edit.settled()
            if edit.result and edit.result.exhibits.spring:
                ui.notify(w("spring_save_hint"))
            else:
                ui.notify(w("spring_not_fitted"), type="warning")

    button = ui.button(w("spring_fit_button"), on_click=fit).props("outline").tooltip(w("spring_fit_hint"))


def _can_fit(sheet: Sheet | None) -> bool:
    return isinstance(sheet, WallSheet | JointSheet) and bool(sheet.log) and not sheet.fit_spring


def _downloads(w: Words, scripts: FileContents) -> None:
    with ui.row().classes("items-center justify-end"):
        ui.label(w("spring_download")).classes("note")
        for name, content in scripts.items():
            ui.button(name, on_click=partial(ui.download.content, content, name)).props("flat dense no-caps")


def _as_saved(edit: SheetEdit, shown: Result) -> Overview:
    """Return the lab, if the result on the screen is its own. Only that can be issued."""
    overview = edit.context.overview
    if edit.changed:
        raise CannotRun("shell_issue_unsaved")
    if not overview.has(shown):
        raise CannotRun("issue_not_shown")
    return overview


def _actions(edit: SheetEdit, w: Words, result: Result, page: str) -> None:
    with ui.row().classes("items-center justify-end"):
        if isinstance(edit.test.sheet, WallSheet) and edit.test.sheet.all_models:
            ui.link(w("design_from_wall"), screen_of_design(edit.test_id))
        page_button(w, page)
        if result.status in ("ok", "warning"):
            if _can_fit(edit.sheet):
                _spring_button(edit, w)
            issue_button(edit.context, w, edit.test_id, partial(_as_saved, edit, result))
    issued_reports(edit.context, w, edit.test_id)


class ResultPanel:
    """The result's sections. They are drawn only while in sight, so that typing on another tab stays quick."""

    def __init__(self, edit: SheetEdit, w: Words, tabs: ui.tabs) -> None:
        self.edit = edit
        self.w = w
        self.tabs = tabs
        self.body = ui.column().classes("items-stretch gap-2")
        self._shown: str | None = None  # a change to another test must not cost this one its zoom

    async def update(self) -> None:
        edit = self.edit
        result = edit.result
        overview = edit.context.overview
        page = overview.site.folders.get(edit.test_id)
        showing = overview.fingerprint_of(result) if result else None
        if showing and showing == self._shown:
            return
        self._shown = None
        if self.tabs.value != "result" or page is None:
            self.body.clear()
            return
        if result is None:
            with self.body.clear():
                SectionsView(self.w, overview).show(_faults(edit, self.w))
            return
        sections = await run.io_bound(overview.test_sections, self.w, result, not edit.changed)
        scripts = await run.io_bound(spring_scripts, result, self.w)
        if sections is None or result is not edit.result:
            return
        detailed = partial(in_detail, result, self.w)
        self._shown = showing
        with self.body.clear():
            _actions(edit, self.w, result, page)
            if scripts:
                _downloads(self.w, scripts)
            SectionsView(self.w, overview, page, detailed).show(sections)


async def show(edit: SheetEdit, w: Words, tabs: ui.tabs) -> None:
    """Draw the Result tab."""
    panel = ResultPanel(edit, w, tabs)
    edit.on_change(panel.update)
    tabs.on_value_change(panel.update)
    await panel.update()

"""A building's springs: a blank table to take away, and the results of a filled one."""

from functools import partial

from nicegui import events, run, ui

from kabelab.output.blocks import PageSection, RemarkList, remark
from kabelab.output.words import Words
from kabelab.studies.building.on_screen import blank_tables, results_of
from kabelab.studies.building.table_cells import MAX_BYTES
from kabelab_flows.app.shell.context import AppContext
from kabelab_flows.app.shell.sections_view import SectionsView
from kabelab_schemas.findings import InputError


def _download_button(text: str, name: str, content: bytes) -> ui.button:
    return ui.button(text, on_click=partial(ui.download.content, content, name))


def show(context: AppContext, w: Words) -> None:
    """Draw the building's tab."""

    async def receive(event: events.UploadEventArguments) -> None:
        data = await event.file.read()
        upload.reset()
        view = SectionsView(w, context.overview)
        try:
            computed = await run.io_bound(results_of, w, data, event.file.name)
        except InputError as error:
            with body.clear():
                view.show([PageSection(w("to_do"), [RemarkList([remark(w, found) for found in error.findings])])])
            return
        if computed is None:  # the app is stopping
            return
        section, files = computed
        with body.clear():
            with ui.row():
                for name, content in files.items():
                    _download_button(w("building_download", name=name), name, content)
            ui.label(w("building_near_yield")).classes("banner warning")
            view.show([section])

    def refuse() -> None:
        with body.clear():
            ui.label(w("building_too_large")).classes("banner error").props("role=alert")

    ui.label(w("building_help")).classes("note")
    with ui.row():
        for ending, blank in blank_tables(w).items():
            _download_button(w("building_blank", ending=f".{ending}"), f"walls.{ending}", blank).props("outline")
    upload = ui.upload(auto_upload=True, max_file_size=MAX_BYTES, on_upload=receive, on_rejected=refuse)
    upload.props("flat").classes("form-drop max-w-3xl")
    with upload.add_slot("header"), ui.row().classes("w-full items-center p-3 gap-3"):
        with ui.button(w("building_choose")).props("color=white text-color=primary"):
            ui.element("q-uploader-add-trigger")
        ui.label(w("building_drop"))
    body = ui.column().classes("w-full items-stretch gap-2")

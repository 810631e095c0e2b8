"""A building's springs: a blank table to take away, and the results of a filled one."""

from functools import partial

from nicegui import events, run, ui

from kabelab.output.blocks import FileContents, Note, PageBlock, PageSection, RemarkList, TableBlock, remark
from kabelab.output.words import Words
from kabelab.studies.building.building_springs import BuildingSprings, building_from_bytes, files_of, springs_in
from kabelab.studies.building.columns import WITHIN
from kabelab.studies.building.output_files import blank_csv, blank_workbook, cautions, shown_cell
from kabelab.studies.building.table_cells import MAX_BYTES
from kabelab.studies.building.wall_springs import SPRING_COLUMNS
from kabelab_flows.app.shell.context import AppContext
from kabelab_flows.app.shell.sections_view import SectionsView
from kabelab_schemas.findings import InputError

MOST_SHOWN = 200  # walls, and findings: a screen with more is slow to draw
_SIZES = ("width_mm", "height_mm", "thickness_mm")  # shown as they were typed


def _cell(w: Words, name: str, value: object) -> str:
    value = shown_cell(w, name, value)
    if isinstance(value, str):
        return value
    return f"{value:g}" if name in _SIZES else w.value(name, value)


def _results(w: Words, building: BuildingSprings) -> PageSection:
    springs = springs_in(building)
    rows = [[_cell(w, name, value) for name, value in spring.cells.items()] for spring in springs[:MOST_SHOWN]]
    blocks: list[PageBlock] = [
        RemarkList([remark(w, found) for found in building.findings[:MOST_SHOWN]]),
        TableBlock([w.heading(name, WITHIN) for name in SPRING_COLUMNS], rows, w("building_count", count=len(springs))),
    ]
    if len(springs) > MOST_SHOWN:
        blocks.append(Note(w("building_more", count=len(springs) - MOST_SHOWN)))
    return PageSection("", [*blocks, *map(Note, cautions(w)[1:])])


def _download_button(text: str, name: str, content: bytes) -> ui.button:
    return ui.button(text, on_click=partial(ui.download.content, content, name))


def _compute(w: Words, data: bytes, name: str) -> tuple[BuildingSprings, FileContents]:
    building = building_from_bytes(data, name)
    return building, files_of(building, w)


def show(context: AppContext, w: Words) -> None:
    async def receive(event: events.UploadEventArguments) -> None:
        data = await event.file.read()
        upload.reset()
        view = SectionsView(w, context.overview)
        try:
            computed = await run.io_bound(_compute, w, data, event.file.name)
        except InputError as error:
            with body.clear():
                view.show([PageSection(w("to_do"), [RemarkList([remark(w, found) for found in error.findings])])])
            return
        if computed is None:  # the app is stopping
            return
        building, files = computed
        with body.clear():
            with ui.row():
                for name, content in files.items():
                    _download_button(w("building_download", name=name), name, content)
            ui.label(w("building_near_yield")).classes("banner warning")
            view.show([_results(w, building)])

    def refuse() -> None:
        with body.clear():
            ui.label(w("building_too_large")).classes("banner error").props("role=alert")

    ui.label(w("building_help")).classes("note")
    with ui.row():
        for ending, blank in (("xlsx", blank_workbook), ("csv", blank_csv)):
            _download_button(w("building_blank", ending=f".{ending}"), f"walls.{ending}", blank(w)).props("outline")
    upload = ui.upload(auto_upload=True, max_file_size=MAX_BYTES, on_upload=receive, on_rejected=refuse)
    upload.props("flat").classes("form-drop max-w-3xl")
    with upload.add_slot("header"), ui.row().classes("w-full items-center p-3 gap-3"):
        with ui.button(w("building_choose")).props("color=white text-color=primary"):
            ui.element("q-uploader-add-trigger")
        ui.label(w("building_drop"))
    body = ui.column().classes("w-full items-stretch gap-2")

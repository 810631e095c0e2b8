"""A building: its table of walls to drop or to edit, a second one to compare it with, and their results."""

import json
from collections.abc import Callable
from contextlib import suppress
from copy import deepcopy
from functools import partial
from pathlib import Path

from nicegui import app, events, run, ui

from kabelab.output.blocks import PageSection, RemarkList, remark
from kabelab.output.words import Words
from kabelab.studies.building.on_screen import (
    MAX_BYTES,
    EditedTable,
    LabSources,
    blank_table,
    file_makers,
    result_sections,
    tables_as_text,
    tables_from_text,
)
from kabelab_flows.app.design.wall_grid import WallGrid
from kabelab_flows.app.shell.context import AppContext
from kabelab_flows.app.shell.frame import when_changed
from kabelab_flows.app.shell.sections_view import SectionsView
from kabelab_schemas.findings import InputError

MOST_UNDONE = 50  # steps that are kept
KEPT_AS = "kabelab-building"  # in the browser's own storage
MOST_KEPT = 500_000  # characters, or about 2,000 walls: the browser sends back at most 1 MB at once
BLANK_NAMES = ("walls.xlsx", "walls-2.xlsx")
Downloads = dict[str, Callable[[], bytes]]


async def _download(name: str, make: Callable[[], bytes]) -> None:
    if content := await run.io_bound(make):
        ui.download.content(content, name)


def _faults(w: Words, error: InputError) -> PageSection:
    return PageSection(w("to_do"), [RemarkList([remark(w, found) for found in error.findings])])


def _results(w: Words, tables: list[EditedTable], shown: int, lab: LabSources) -> tuple[list[PageSection], Downloads]:
    """Compute the table that is shown, beside the other if that has walls."""
    houses = {}
    faults = []
    for at, table in enumerate(tables):
        try:
            if any(table.rows):
                houses[at] = table.house(w, lab)
        except InputError as error:
            faults.append(_faults(w, error))
    if shown not in houses:
        return faults, {}
    pair = (houses[0], houses[1]) if len(houses) == len(tables) else None
    downloads = file_makers(w, houses[shown], houses[1] if pair and shown == 0 else None)
    return [*faults, *result_sections(w, houses[shown], pair)], downloads


class BuildingPanel:
    """The building's tab. Each browser tab keeps its own tables, and a new one starts from those last changed."""

    def __init__(self, context: AppContext, w: Words) -> None:
        self.context = context
        self.w = w
        self.lab = self._sources()
        self.tables = list(map(EditedTable, BLANK_NAMES))
        self._earlier: list[list[EditedTable]] = []
        self._turn = 0  # goes up with each change, so that a slow result of an earlier table is dropped
        ui.label(w("building_help")).classes("note")
        self.which = ui.toggle({0: w("building_first"), 1: w("building_second")}, value=0, on_change=self._show)
        self.which.props("no-caps").classes("self-start")
        self._draw_files()
        self._draw_editing()
        self.body = ui.column().classes("w-full items-stretch gap-2")
        ui.timer(0, self._restore, once=True)
        when_changed(lambda: context.version, self._take_lab)

    def _sources(self) -> LabSources:
        site = self.context.overview.site
        return LabSources(site.linked.tests, site.linked.sets, site.settings.name or "")

    @property
    def table(self) -> EditedTable:
        """The table that is shown."""
        return self.tables[self.which.value]

    def _draw_files(self) -> None:
        w = self.w
        upload = ui.upload(auto_upload=True, max_file_size=MAX_BYTES, on_upload=self._receive, on_rejected=self._refuse)
        self.upload = upload.props("flat").classes("form-drop max-w-3xl")
        with upload.add_slot("header"), ui.row().classes("w-full items-center p-3 gap-3"):
            with ui.button(w("building_choose")).props("color=white text-color=primary"):
                ui.element("q-uploader-add-trigger")
            ui.label(w("building_drop"))
        with ui.row():
            for ending in ("xlsx", "csv"):
                blank = partial(self._download_blank, ending)
                ui.button(w("building_blank", ending=f".{ending}"), on_click=blank).props("outline")
            ui.button(w("building_copy"), on_click=self._copy_first).bind_visibility_from(self.which, "value", bool)

    def _draw_editing(self) -> None:
        w = self.w
        self.grid = WallGrid(w, self.lab, self._set)
        with ui.row().classes("items-center"):
            ui.button(w("building_add"), on_click=lambda: self._change(lambda: self.table.add([]))).props("outline")
            ui.button(w("building_duplicate"), on_click=lambda: self._with_ticked(self.table.add)).props("outline")
            ui.button(w("building_remove"), on_click=lambda: self._with_ticked(self.table.remove)).props("outline")
            ui.button(w("building_clear"), on_click=self._clear).props("outline")
            self.undo = ui.button(w("building_undo"), on_click=self._undo).props("outline")
            ui.button(w("building_download_table"), on_click=self._download_table).props("outline")

    async def _restore(self) -> None:
        kept = app.storage.tab.get("building")
        if kept is None:
            with suppress(TimeoutError):
                kept = tables_from_text(await ui.run_javascript(f"localStorage.getItem('{KEPT_AS}')", timeout=10) or "")
        if kept and not self._earlier:  # the person may have been quicker
            self.tables = kept
        await self._show()

    def _keep(self) -> None:
        """Leave the tables with the browser, where they outlast the app."""
        text = tables_as_text(self.tables)
        kept = json.dumps(text if len(text) <= MOST_KEPT else "")
        self.body.client.run_javascript(f"localStorage.setItem('{KEPT_AS}', {kept})")

    async def _take_lab(self) -> None:
        self.lab = self._sources()
        self.grid.offer(self.lab)
        await self._compute()

    async def _change(self, change: Callable[[], object], redraws_grid: bool = True) -> None:
        self._earlier = [*self._earlier[-MOST_UNDONE:], deepcopy(self.tables)]
        change()
        self._keep()
        await (self._show() if redraws_grid else self._compute())

    async def _undo(self) -> None:
        if self._earlier:
            self.tables = self._earlier.pop()
            self._keep()
            await self._show()

    async def _set(self, rows: list[int], key: str, text: str) -> None:
        await self._change(partial(self.table.fill, rows, key, text), redraws_grid=False)

    async def _with_ticked(self, action: Callable[[list[int]], None]) -> None:
        if ticked := await self.grid.ticked():
            await self._change(partial(action, ticked))

    async def _replace(self, table: EditedTable) -> None:
        await self._change(partial(self.tables.__setitem__, self.which.value, table))

    async def _clear(self) -> None:
        await self._replace(EditedTable(BLANK_NAMES[self.which.value]))

    async def _copy_first(self) -> None:
        await self._replace(self.tables[0].copy(self.w("building_copy_ending")))

    async def _download_blank(self, ending: str) -> None:
        await _download(f"walls.{ending}", partial(blank_table, self.w, self.lab.choices, ending))

    async def _download_table(self) -> None:
        await _download(f"{Path(self.table.file).stem}.xlsx", partial(self.table.workbook, self.w, self.lab))

    async def _receive(self, event: events.UploadEventArguments) -> None:
        data = await event.file.read()
        self.upload.reset()
        try:
            if table := await run.io_bound(EditedTable.from_file, data, event.file.name):
                await self._replace(table)
        except InputError as error:
            self._draw_results([_faults(self.w, error)], {})

    def _refuse(self) -> None:
        with self.body.clear():
            ui.label(self.w("building_too_large")).classes("banner error").props("role=alert")

    async def _show(self) -> None:
        self.grid.show(self.table)
        await self._compute()

    async def _compute(self) -> None:
        if self.body.client.has_socket_connection:  # the lab may change after the person has left
            app.storage.tab["building"] = self.tables
        self.undo.set_enabled(bool(self._earlier))
        self._turn = turn = self._turn + 1
        self.body.classes("opacity-40 pointer-events-none")  # what it shows is of the table before the change
        computed = await run.io_bound(_results, self.w, deepcopy(self.tables), self.which.value, self.lab)
        if computed and turn == self._turn:
            self._draw_results(*computed)

    def _draw_results(self, sections: list[PageSection], downloads: Downloads) -> None:
        with self.body.classes(remove="opacity-40 pointer-events-none").clear():
            if downloads:
                with ui.row().classes("items-center gap-2"):
                    ui.label(self.w("building_hand_over")).classes("caption")
                    for name, make in downloads.items():
                        ui.button(name, on_click=partial(_download, name, make)).props(
                            "no-caps dense padding='2px 8px'"
                        )
            SectionsView(self.w, self.context.overview).show(sections)


def show(context: AppContext, w: Words) -> None:
    """Draw the building's tab."""
    BuildingPanel(context, w)

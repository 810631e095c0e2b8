"""A replicate set's screen."""

from functools import partial

from nicegui import run, ui

from kabelab.fingerprint import fingerprint
from kabelab.output.blocks import PageSection
from kabelab.output.words import Words
from kabelab_flows.app.shell.context import AppContext
from kabelab_flows.app.shell.frame import when_changed
from kabelab_flows.app.shell.kept_column import KeptColumn
from kabelab_flows.app.shell.report_buttons import issue_button, issued_reports, page_button
from kabelab_flows.app.shell.sections_view import SectionsView, title


async def show(context: AppContext, w: Words, name: str) -> None:
    """Draw a set's screen."""
    body = KeptColumn()
    shown = context.overview

    def draw_set(page: str, sections: list[PageSection]) -> None:
        with ui.row().classes("items-center"):
            title(name)
            ui.space()
            page_button(w, page)
            issue_button(context, w, f"set:{name}", lambda: shown)
        issued_reports(context, w, f"set:{name}")
        SectionsView(w, shown, page).show(sections)

    async def draw() -> None:
        nonlocal shown
        overview = context.overview
        sections = await run.io_bound(overview.set_sections, w, name)
        shown = overview
        with body.redrawing():
            if sections is None:
                ui.label(w("shell_no_such", name=name))
            else:
                page = overview.site.set_folders[name]
                body.keep((page, fingerprint(sections)), partial(draw_set, page, sections))

    when_changed(lambda: context.version, draw)
    await draw()

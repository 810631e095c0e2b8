"""A replicate set's screen."""

from nicegui import run, ui

from kabelab.output.words import Words
from kabelab_flows.app.shell.context import AppContext
from kabelab_flows.app.shell.frame import when_changed
from kabelab_flows.app.shell.report_buttons import issue_button, issued_reports, page_button
from kabelab_flows.app.shell.sections_view import SectionsView, title


async def show(context: AppContext, w: Words, name: str) -> None:
    """Draw a set's screen."""
    body = ui.column().classes("items-stretch gap-2")

    async def draw() -> None:
        overview = context.overview
        sections = await run.io_bound(overview.set_sections, w, name)
        with body.clear():
            if sections is None:
                ui.label(w("shell_no_such", name=name))
                return
            page = overview.site.set_folders[name]
            with ui.row().classes("items-center"):
                title(name)
                ui.space()
                page_button(w, page)
                issue_button(context, w, f"set:{name}", lambda: overview)
            issued_reports(context, w, f"set:{name}")
            SectionsView(w, overview, page).show(sections)

    when_changed(lambda: context.version, draw)
    await draw()

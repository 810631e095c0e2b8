"""The first screen: what needs doing, every test, and the rest of the summary."""

from nicegui import run, ui
from nicegui.events import ValueChangeEventArguments
from starlette.datastructures import QueryParams

from kabelab.api.lab_summary import LabSummary
from kabelab.output.words import Words
from kabelab_flows.app.lab.list_of_tests import ListOfTests
from kabelab_flows.app.lab.to_do_list import ToDoList
from kabelab_flows.app.shell.addresses import screen_of_new
from kabelab_flows.app.shell.context import AppContext
from kabelab_flows.app.shell.frame import when_changed
from kabelab_flows.app.shell.sections_view import SectionsView, folded, heading, title


async def show(context: AppContext, w: Words, query: QueryParams) -> None:
    """Draw the first screen, and again whenever the lab changes."""
    above = ui.column().classes("items-stretch gap-2")
    to_do = ToDoList(context, w)
    listing = ListOfTests(w, query)
    below = ui.column().classes("items-stretch gap-2")
    is_more_open = False

    def note_fold(event: ValueChangeEventArguments) -> None:
        nonlocal is_more_open
        is_more_open = event.value

    async def draw() -> None:
        overview = context.overview
        summary = await run.io_bound(LabSummary, w, overview)
        if summary is None:  # the app is stopping
            return
        view = SectionsView(w, overview)
        with above.clear():
            title(w("summary"))
            ui.label(summary.counts()).classes("soft")
            if summary.tests:
                heading(w("to_do"))
            else:
                ui.label(w("shell_no_tests"))
                ui.link(w("shell_first_test"), screen_of_new()).classes("text-lg")
        to_do.show(overview, summary)
        listing.show(summary)
        with below.clear():
            view.show([summary.changes()])
            if summary.tests:
                more = folded(w("shell_more"), lambda: view.show(summary.other_sections()))
                more.on_value_change(note_fold).set_value(is_more_open)

    when_changed(lambda: context.version, draw)
    await draw()

"""The first screen: what needs doing, every test, and the rest of the summary."""

from nicegui import run, ui
from starlette.datastructures import QueryParams

from kabelab.api.lab_summary import LabSummary
from kabelab.api.overview import Overview
from kabelab.output.blocks import Remark, RichText
from kabelab.output.words import Words
from kabelab_flows.app.lab.list_of_tests import ListOfTests
from kabelab_flows.app.shell.addresses import screen_of_new, screen_of_test
from kabelab_flows.app.shell.context import AppContext
from kabelab_flows.app.shell.frame import when_changed
from kabelab_flows.app.shell.sections_view import SectionsView, folded, heading, title
from kabelab_schemas.findings import Finding
from kabelab_schemas.sheets.key_labels import with_labels

SHOWN_AT_ONCE = 8  # of what needs doing, so that the list of tests stays in sight
# Warnings that are mended by typing in the sheet. The others call for a look at the record.
_OF_THE_SHEET = {
    "duplicate_id",
    "soil_missing",
    "uplift_missing",
    "implausible",
    "out_of_range",
    "unused",
    "test_missing",
    "no_multiplier",
}


def _where_to_mend(w: Words, overview: Overview, test_id: str, found: Finding) -> RichText | None:
    test = overview.site.linked.linker.tests[test_id]
    if found.key == "waiting.no_sheet":
        return RichText(w("shell_mend_new"), screen_of_test(test_id, "sheet"))
    if test.sheet_file is None or found.code == "waiting":
        return None
    if found.code.startswith("photo"):
        return RichText(w("shell_mend_photos"), screen_of_test(test_id, "photos"))
    if found.severity == "error" or found.code in _OF_THE_SHEET:
        return RichText(w("shell_mend_sheet"), screen_of_test(test_id, "sheet"))
    return RichText(w("shell_mend_decide"), screen_of_test(test_id, "decide"))


def _to_do(w: Words, overview: Overview, summary: LabSummary) -> list[Remark]:
    """List what needs doing: the most urgent first, and of those the latest."""
    remarks = []
    for test in reversed(summary.tests):
        for found in test.findings:
            severity = "waiting" if found.code == "waiting" else found.severity
            name = RichText(test.id, screen_of_test(test.id))
            link = _where_to_mend(w, overview, test.id, found)
            remarks.append(Remark(severity, found.code, with_labels(found).message(w.language), test=name, link=link))
    return summary.to_do(remarks)


def _show_to_do(view: SectionsView, remarks: list[Remark]) -> None:
    def show(part: list[Remark]) -> None:
        with ui.element():
            for each in part:
                view.remark(each)

    heading(view.w("to_do"))
    if not remarks:
        ui.label(view.w("nothing_to_do"))
    show(remarks[:SHOWN_AT_ONCE])
    if len(remarks) > SHOWN_AT_ONCE:
        folded(view.w("shell_show_all", count=len(remarks)), lambda: show(remarks[SHOWN_AT_ONCE:]))


async def show(context: AppContext, w: Words, query: QueryParams) -> None:
    """Draw the first screen, and again whenever the lab changes."""
    above = ui.column().classes("items-stretch gap-2")
    listing = ListOfTests(w, query)
    below = ui.column().classes("items-stretch gap-2")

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
                _show_to_do(view, _to_do(w, overview, summary))
            else:
                ui.label(w("shell_no_tests"))
                ui.link(w("shell_first_test"), screen_of_new()).classes("text-lg")
        listing.show(summary)
        with below.clear():
            view.show([summary.changes()])
            if summary.tests:
                folded(w("shell_more"), lambda: view.show(summary.other_sections()))

    when_changed(lambda: context.version, draw)
    await draw()

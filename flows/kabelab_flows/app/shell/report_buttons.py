"""The links above a test's or a set's result: its page, its issued reports, a draft, and issuing."""

from collections.abc import Callable
from functools import partial
from urllib.parse import quote, urlencode

from fastapi.responses import PlainTextResponse, Response
from nicegui import run, ui

from kabelab.api.overview import Overview
from kabelab.disk.lab_folder import CannotRun
from kabelab.issuing.from_the_app import DraftReport, EarlierReport, earlier_reports, issue_as_seen
from kabelab.output.words import Words
from kabelab_flows.app.shell.addresses import lab_file
from kabelab_flows.app.shell.context import AppContext
from kabelab_flows.app.shell.frame import when_changed
from kabelab_flows.app.shell.kept_column import KeptColumn
from kabelab_flows.app.shell.sections_view import SectionsView, badge
from kabelab_schemas.findings import Language

DRAFT_ADDRESS = "/draft.pdf"
_LANGUAGES = {"en": "English", "ja": "日本語"}


def draft_response(context: AppContext, name: str, language: Language, reason: str) -> Response:
    """Answer with a draft of the report, from the saved sheets. Nothing is written."""
    w = Words(language)
    try:
        with context.lock:
            context.refresh()
            draft = DraftReport(w, context.lab, name)
    except CannotRun as error:
        return PlainTextResponse(w(error.key, **error.values), status_code=409)
    shown_as = f"inline; filename*=UTF-8''{quote(draft.file_name)}"
    headers = {"Content-Disposition": shown_as, "Cache-Control": "no-store"}
    return Response(draft.pdf(reason), media_type="application/pdf", headers=headers)


def _issue(context: AppContext, w: Words, name: str, seen: Overview, reason: str) -> tuple[str, str]:
    """Run the lab, and issue the report if its numbers are those that the person saw."""
    context.runs.request()
    context.runs.wait()
    paths = issue_as_seen(w, seen, name, reason)
    context.refresh()
    context.request_run()  # so that the summary and the live page say that it was issued
    return paths


def _warning_count(context: AppContext, w: Words, name: str) -> int:
    """Count the warnings that the report will give."""
    try:
        with context.lock:
            return DraftReport(w, context.lab, name).warning_count()
    except CannotRun:
        return 0  # issuing will say why there is no report


async def _ask(context: AppContext, w: Words, name: str, seen: Overview) -> None:
    """Ask whether to issue the report, and return once the question is closed."""
    client = ui.context.client
    earlier = await run.io_bound(earlier_reports, w, seen, name) or []
    warnings = await run.io_bound(_warning_count, context, w, name)

    def preview() -> None:
        query = urlencode(dict(name=name, language=language.value, reason=reason.value))
        ui.navigate.to(f"{DRAFT_ADDRESS}?{query}", new_tab=True)

    async def confirm() -> None:
        if not yes.enabled:  # the second half of a double click
            return
        yes.disable()
        yes.props("loading")
        paths = None
        try:
            paths = await run.io_bound(_issue, context, Words(language.value), name, seen, reason.value)
        except CannotRun as error:
            question.set_text(w(error.key, **error.values))
        except OSError as error:
            question.set_text(w("cannot_write", path=error.filename or "issued/", reason=error.strerror or error))
        yes.delete()
        choices.delete()
        reason.delete()
        if paths:
            path, pdf = paths
            question.set_text(w("issued", path=path))
            with body:
                ui.link(w("issue_open_pdf"), lab_file(pdf), new_tab=True)
                ui.link(w("shell_open_report"), lab_file(f"{path}/index.html"), new_tab=True)

    with client.content, ui.dialog().props("no-backdrop-dismiss") as dialog, ui.card():
        with ui.column() as body:
            question = ui.label(w("shell_issue_ask", name=name.removeprefix("set:")))
            if warnings:
                with ui.row().classes("items-baseline"):
                    badge(w, "warning")
                    ui.label(w("shell_issue_warnings", count=warnings))
            reason = ui.input(w("issue_reason")).classes("w-full")
            reason.set_visibility(any(each.is_own for each in earlier))
            with ui.row().classes("items-center") as choices:
                ui.label(w("issue_language"))
                language = ui.toggle(_LANGUAGES, value=seen.site.settings.language).props("no-caps")
                ui.button(w("issue_preview"), on_click=preview).props("outline")
        with ui.row().classes("self-end"):
            ui.button(w("shell_close"), on_click=dialog.close).props("flat")
            yes = ui.button(w("shell_issue_yes"), on_click=confirm)
    await dialog


def issued_reports(context: AppContext, w: Words, name: str) -> None:
    """Link to each issued report, and say whether it still stands or what has changed."""
    box = KeptColumn(gap=1).classes("issued-reports empty:hidden")

    def one(report: EarlierReport) -> None:
        with ui.row().classes("items-center"):
            for folder, title in report.titles.items():
                ui.link(title, lab_file(f"{folder}/index.html"), new_tab=True)
            for mark in report.marks or [w("stands")]:
                ui.label(mark).classes("badge warning" if report.marks else "badge ok")
        SectionsView(w, context.overview).show([report.details])

    async def draw() -> None:
        overview = context.overview
        reports = await run.io_bound(earlier_reports, w, overview, name) or []
        if box.is_deleted:
            return
        with box.redrawing():
            for report in reports:
                box.keep(report, partial(one, report))

    when_changed(lambda: context.version, draw)
    ui.timer(0, draw, once=True)


def page_button(w: Words, page: str) -> None:
    """Link to the static page."""
    ui.link(w("shell_page"), lab_file(f"processed/{page}/index.html"), new_tab=True)


def issue_button(context: AppContext, w: Words, name: str, on_screen: Callable[[], Overview]) -> None:
    """Add the button that issues a report. `name` is a test's id, or "set:" and a set's name.

    `on_screen` returns the lab as the screen shows it, or raises CannotRun if the screen shows something else.
    """

    async def clicked() -> None:
        if not button.enabled:
            return
        button.disable()
        try:
            await _ask(context, w, name, on_screen())
        except CannotRun as error:
            ui.notify(w(error.key), type="warning")
        finally:
            button.enable()

    button = ui.button(w("shell_issue"), on_click=clicked).props("outline")

"""The links above a test's or a set's result: its page to print, and issuing its report."""

from collections.abc import Callable
from pathlib import Path

from nicegui import run, ui

from kabelab.lab.folder import CannotRun
from kabelab.lab.issued import issue
from kabelab.lab.lock import held
from kabelab.lab.overview import Overview
from kabelab.lab.state import load_state
from kabelab.report.words import Words
from kabelab_flows.app.context import AppContext
from kabelab_flows.app.links import lab_file
from kabelab_flows.app.sections import badge


def _issue(context: AppContext, name: str, seen: Overview) -> Path:
    """Only what the person saw is frozen."""
    context.runs.request()
    context.runs.wait()
    with held(context.folder):
        state = load_state(context.folder)
        if not seen.agrees_with(state, name):
            raise CannotRun("shell_issue_moved")
        lab_words = Words(seen.site.settings.language)  # the page is in the lab's language
        return issue(lab_words, context.folder, state, name)


def _ask(context: AppContext, w: Words, name: str, warnings: int) -> None:
    seen = context.overview

    async def confirm() -> None:
        yes.props("loading")
        folder = None
        try:
            folder = await run.io_bound(_issue, context, name, seen)
        except CannotRun as error:
            question.set_text(w(error.key, **error.values))
        except OSError as error:
            question.set_text(w("cannot_write", path=error.filename or "issued/", reason=error.strerror or error))
        yes.delete()
        if folder:
            path = folder.relative_to(context.folder.root).as_posix()
            question.set_text(w("issued", path=path))
            with body:
                ui.link(w("shell_open_report"), lab_file(f"{path}/index.html"), new_tab=True)

    with ui.context.client.content, ui.dialog(value=True) as dialog, ui.card():
        with ui.column() as body:
            question = ui.label(w("shell_issue_ask", name=name.removeprefix("set:")))
            if warnings:
                with ui.row().classes("items-baseline"):
                    badge(w, "warning")
                    ui.label(w("shell_issue_warnings", count=warnings))
        with ui.row().classes("self-end"):
            ui.button(w("shell_close"), on_click=dialog.close).props("flat")
            yes = ui.button(w("shell_issue_yes"), on_click=confirm)


def page_button(w: Words, page: str) -> None:
    ui.link(w("shell_page"), lab_file(f"processed/{page}/index.html"), new_tab=True)


def issue_button(
    context: AppContext, w: Words, name: str, warnings: int, is_unsaved: Callable[[], bool] = lambda: False
) -> None:
    """`name` is a test's id, or "set:" and a set's name."""

    def clicked() -> None:
        if is_unsaved():
            ui.notify(w("shell_issue_unsaved"), type="warning")
        else:
            _ask(context, w, name, warnings)

    ui.button(w("shell_issue"), on_click=clicked).props("outline")

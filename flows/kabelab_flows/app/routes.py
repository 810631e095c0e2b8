"""Which screen or file answers at each address."""

from pathlib import Path

from fastapi import HTTPException, Request
from fastapi.responses import FileResponse, PlainTextResponse, Response
from nicegui import app, ui

from kabelab.disk.lab_folder import CannotRun
from kabelab.figures.font import FONT
from kabelab.output.words import Words
from kabelab_flows.app.design import screen
from kabelab_flows.app.form.browser_copy import keep_unsaved_copy
from kabelab_flows.app.lab import (
    compare_screen,
    import_screen,
    lab_screen,
    new_test_screen,
    set_screen,
    settings_screen,
)
from kabelab_flows.app.shell import report_buttons
from kabelab_flows.app.shell.context import AppContext
from kabelab_flows.app.shell.frame import frame
from kabelab_flows.app.test import one_test_screen
from kabelab_flows.app.test.save_bar import SaveBar
from kabelab_schemas.findings import Language

PATIENCE_S = 120  # for a screen whose logs must be read first
_PARTS_OF_A_PAGE = (".svg", ".jpg", ".js", ".ttf")  # their page has just been brought up to date


def _file_under(top: Path, name: str) -> Response:
    """Serve a file under `top`. Neither a name nor a link leads out of it, or into its hidden folders."""
    try:
        real_top = top.resolve()
        path = (top / name).resolve()
        is_inside = path.is_relative_to(real_top) and path.is_file()
    except (OSError, ValueError):
        is_inside = False
    if not is_inside or any(part.startswith(".") for part in path.relative_to(real_top).parts):
        raise HTTPException(404)
    return FileResponse(path, headers={"Cache-Control": "no-cache"})


def _add_files(context: AppContext) -> None:
    @app.get("/processed/{name:path}")
    def processed(name: str) -> Response:
        try:
            if not name.endswith(_PARTS_OF_A_PAGE):
                context.bring_up_to_date()
        except CannotRun as error:
            w = Words(context.overview.site.settings.language)
            return PlainTextResponse(w("shell_run_failed", reason=w(error.key, **error.values)), status_code=503)
        return _file_under(context.folder.processed, name)

    @app.get("/issued/{name:path}")
    def issued(name: str) -> Response:
        return _file_under(context.folder.issued, name)

    @app.get(report_buttons.DRAFT_ADDRESS)
    def draft(name: str, language: Language, reason: str = "") -> Response:
        return report_buttons.draft_response(context, name, language, reason)

    @app.get("/fonts/japanese.ttf")
    def font() -> Response:
        return FileResponse(FONT)


def add_routes(context: AppContext) -> None:
    """Give each address its screen or file."""
    _add_files(context)

    @ui.page("/", response_timeout=PATIENCE_S)
    async def lab(request: Request) -> None:
        await lab_screen.show(context, frame(context), request.query_params)

    @ui.page("/test", response_timeout=PATIENCE_S)
    async def test(id: str = "", tab: str = "result") -> None:
        w = frame(context, id)
        if edit := await one_test_screen.show(context, w, id, tab):
            SaveBar(edit, w)
            keep_unsaved_copy(w, edit.opened.path, edit.pending, edit.restore)

    @ui.page("/set", response_timeout=PATIENCE_S)
    async def replicate_set(name: str = "") -> None:
        await set_screen.show(context, frame(context, name), name)

    @ui.page("/compare", response_timeout=PATIENCE_S)
    async def compare(request: Request) -> None:
        await compare_screen.show(context, frame(context), request.query_params)

    @ui.page("/new", response_timeout=PATIENCE_S)
    async def new() -> None:
        await new_test_screen.show(context, frame(context))

    @ui.page("/import")
    def import_tests() -> None:
        import_screen.ImportScreen(context, frame(context))

    @ui.page("/design", response_timeout=PATIENCE_S)
    async def design(id: str = "", tab: str = "question") -> None:
        await screen.show(context, frame(context), id, tab)

    @ui.page("/settings", response_timeout=PATIENCE_S)
    async def settings() -> None:
        await settings_screen.show(context, frame(context))

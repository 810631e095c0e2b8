"""What every screen has: the header, the language, the person's name, and what the lab is busy with."""

import json
from collections.abc import Awaitable, Callable
from pathlib import Path
from urllib.parse import quote, unquote

from nicegui import app, ui

from kabelab.output.words import Words
from kabelab_flows.app.shell.addresses import screen_of_new
from kabelab_flows.app.shell.context import AppContext
from kabelab_flows.app.shell.guard import YEAR_S
from kabelab_schemas.findings import Language

LANGUAGE_COOKIE = "kabelab-language"
NAME_COOKIE = "kabelab-name"
TICK_S = 0.1  # how soon a screen sees what another thread did; each look only compares numbers
_STYLE = Path(__file__).with_name("app.css")
# The list of tests keeps its search and filters in its address, which the tab remembers on leaving it.
_REMEMBER_LIST = """<script>
addEventListener("pagehide", () => location.pathname == "/" && sessionStorage.setItem("list", location.search));
</script>"""
_TO_LAST_LIST = """(event) => {
  event.currentTarget.search = location.pathname == "/" ? location.search : sessionStorage.getItem("list") ?? "";
}"""
_OTHER_LANGUAGE = {"en": ("ja", "日本語"), "ja": ("en", "English")}


def _cookie(name: str) -> str:
    return unquote(ui.context.client.request.cookies.get(name, ""))


def _set_cookie(name: str, value: str) -> str:
    """Return the line of script that sets a cookie."""
    cookie = f"{name}={quote(value, safe='')}; path=/; max-age={YEAR_S}; samesite=lax"
    return f"document.cookie = {json.dumps(cookie)};"


def person() -> str:
    """Return the name last given in this browser, or an empty one."""
    return str(app.storage.client.get("person", _cookie(NAME_COOKIE)))


def remember_person(name: str) -> None:
    """Keep a person's name in this browser."""
    app.storage.client["person"] = name
    ui.run_javascript(_set_cookie(NAME_COOKIE, name))


def _language(context: AppContext) -> Language:
    languages: dict[str, Language] = {"en": "en", "ja": "ja"}
    return languages.get(_cookie(LANGUAGE_COOKIE), context.overview.site.settings.language)


def when_changed(value: Callable[[], object], react: Callable[[], Awaitable[None] | None]) -> None:
    """Call `react` on this screen whenever `value` has come to give something else."""
    last = value()

    async def look() -> None:
        nonlocal last
        if (now := value()) != last:
            last = now
            if pending := react():
                await pending

    ui.timer(TICK_S, look)


def _run_status(context: AppContext, w: Words) -> None:
    @ui.refreshable
    def status() -> None:
        run = context.runs.status
        if run.step:
            ui.spinner(color="white")
            count = f" {run.done}/{run.total}" if run.total else ""
            ui.label(w(run.step) + count).classes("run-status")
        elif not run.trouble and not context.trouble:
            ui.label(w("shell_behind" if context.is_behind else "shell_up_to_date")).classes("run-status")

    with ui.row().classes("items-center gap-2 text-sm").props("role=status"):
        status()
    when_changed(lambda: (context.runs.status, context.trouble is None, context.is_behind), lambda: _redraw(status))


def _redraw(part: ui.refreshable) -> None:
    part.refresh()


def _trouble_text(context: AppContext, w: Words) -> str:
    if context.trouble:
        return w("shell_out_of_step", reason=w(context.trouble.key, **context.trouble.values))
    if trouble := context.runs.status.trouble:
        return w("shell_run_failed", reason=w(trouble.key, **trouble.values))
    return ""


def _trouble_banner(context: AppContext, w: Words) -> None:
    def update() -> None:
        label.set_text(_trouble_text(context, w))
        banner.set_visibility(bool(label.text))

    with ui.row().classes("banner error").props("role=alert") as banner:
        label = ui.label().classes("flex-1")
        ui.button(w("shell_try_again"), on_click=context.request_run).props("outline no-caps")
    update()
    when_changed(lambda: _trouble_text(context, w), update)


def frame(context: AppContext, title: str | None = None) -> Words:
    """Draw what every screen has around its content."""
    w = Words(_language(context))
    lab_name = context.overview.site.settings.name or context.folder.root.name
    other, other_name = _OTHER_LANGUAGE[w.language]
    ui.page_title(" · ".join(filter(None, [title, lab_name, "kabelab"])))
    ui.add_css(_STYLE)
    ui.add_head_html(_REMEMBER_LIST)
    ui.add_css(f"#popup::after {{ content: {json.dumps(w('shell_disconnected'), ensure_ascii=False)}; }}")
    ui.colors(primary="#005a8f")
    ui.query("html").props(f"lang={w.language}")
    with ui.header().classes("items-center gap-x-5 gap-y-1 py-2"):
        ui.link(lab_name, "/").classes("text-lg font-bold")
        ui.link(w("shell_all_tests"), "/").on("click", js_handler=_TO_LAST_LIST)
        ui.link(w("shell_new_test"), screen_of_new())
        ui.link(w("design_title"), "/design")
        ui.link(w("shell_settings"), "/settings")
        ui.space()
        _run_status(context, w)
        # Unsaved changes are brought back after a reload, so the browser need not ask.
        switch = _set_cookie(LANGUAGE_COOKIE, other) + "window.onbeforeunload = null; location.reload();"
        ui.button(other_name).props("flat dense no-caps color=white").on("click", js_handler=f"() => {{ {switch} }}")
    _trouble_banner(context, w)
    return w

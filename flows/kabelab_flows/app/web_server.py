"""The web server: bound at once, so that a port in use is said before anything slow; and stopped in good order."""

import gc
import logging
import os
import signal
import socket
import threading
import time
import webbrowser
from collections.abc import Iterator
from contextlib import closing, contextmanager
from urllib.parse import urlencode

import uvicorn
from fastapi import FastAPI
from nicegui import ui

from kabelab.disk.lab_folder import CannotRun, LabFolder
from kabelab.output.words import Words
from kabelab_flows.app.routes import add_routes
from kabelab_flows.app.shell.background_runs import RunLab
from kabelab_flows.app.shell.context import AppContext
from kabelab_flows.app.shell.guard import Access, Guard, access_for, secret_file
from kabelab_flows.flow.resident_process import ResidentProcess
from kabelab_flows.runtime.folder_watcher import SETTLE_S
from kabelab_flows.runtime.prefect_server import HOST
from kabelab_flows.runtime.terminal import say

RECONNECT_S = 120  # a tablet that sleeps for less than this keeps what was typed on it
GRACE_S = 3  # for requests under way when the app is stopped
_EVERY_ADDRESS = ("0.0.0.0", "::", "")


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno and error.errno > 0 else error
        raise CannotRun("shell_no_port", host=host, port=port, reason=reason) from None


def address_of(host: str, port: int, access: Access) -> str:
    name = socket.gethostname() if host in _EVERY_ADDRESS else host
    if ":" in name:
        name = f"[{name}]"
    query = f"?{urlencode({'secret': access.secret})}" if access.secret else ""
    return f"http://{name}:{port}/{query}"


@contextmanager
def serving(
    lab: LabFolder,
    run_lab: RunLab,
    listener: socket.socket,
    access: Access,
    publishes: bool,
    settle_s: float = SETTLE_S,
) -> Iterator[AppContext]:
    """The app, in threads of its own. NiceGUI allows one in a process.

    One that `publishes` keeps processed/ up to date with what others put in raw/, and not only with what it saves.
    """
    try:
        context = AppContext(lab, run_lab, settle_s)
    except ValueError as error:  # the lab went bad between two looks at it
        raise CannotRun("bad_input", reason=error) from None
    site = FastAPI(openapi_url=None)
    add_routes(context)
    # Compressing Plotly takes longer than sending it over loopback or a lab's own network.
    ui.run_with(
        site, title="kabelab", reconnect_timeout=RECONNECT_S, show_welcome_message=False, gzip_middleware_factory=None
    )
    gc.freeze()  # or each full collection would walk all that was imported, while a person waits
    config = uvicorn.Config(
        Guard(site, access), ws="wsproto", log_level="error", proxy_headers=False, timeout_graceful_shutdown=GRACE_S
    )
    server = uvicorn.Server(config)
    stop = threading.Event()
    web = threading.Thread(target=server.run, args=[[listener]], name="web", daemon=True)
    web.start()
    watcher = threading.Thread(target=context.watch, args=[stop, publishes], name="watch", daemon=True)
    watcher.start()
    try:
        while web.is_alive() and not server.started:
            time.sleep(0.05)
        if not server.started:
            raise CannotRun("shell_not_started")
        if publishes:
            context.request_run()
        yield context
    finally:
        stop.set()
        context.runs.close()
        logging.getLogger("uvicorn.error").disabled = True  # a request that is cut short now is no fault
        server.should_exit = True
        web.join(2 * GRACE_S)
        watcher.join()  # Python aborts if it ends while a thread is inside OpenCV


@contextmanager
def app_beside(w: Words, lab: LabFolder, port: int, settle_s: float) -> Iterator[None]:
    """For `serve`, whose Prefect server it shares."""
    access = access_for(HOST)
    with (
        listen(HOST, port) as listener,
        closing(ResidentProcess(lab)) as flow,
        serving(lab, flow, listener, access, publishes=False, settle_s=settle_s) as context,
    ):
        say(w("shell_serving", url=address_of(HOST, port, access)))
        try:
            yield
        finally:
            context.finish(w)


def run_app(w: Words, lab: LabFolder, run_lab: RunLab, host: str, port: int, open_browser: bool) -> None:
    """Until Ctrl+C or SIGTERM, either of which raises KeyboardInterrupt."""
    lab.require_raw()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    access = access_for(host)
    with listen(host, port) as listener:
        say(w("shell_opening", path=lab.root))
        with serving(lab, run_lab, listener, access, publishes=True) as context:
            address = address_of(host, port, access)
            say(w("shell_serving", url=address))
            if access.secret:
                say(w("shell_secret", path=secret_file()))
            if open_browser:
                threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
            try:
                while True:
                    time.sleep(1)  # on Windows, Ctrl+C does not end a wait for an event
            finally:
                context.finish(w)

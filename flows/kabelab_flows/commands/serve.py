"""`kabelab serve`: runs the lab on its schedule, and when files have stopped arriving."""

import datetime
import os
import signal
import threading
import time
from contextlib import ExitStack
from typing import TYPE_CHECKING

from kabelab.disk.lab_folder import CannotRun, LabFolder
from kabelab.output.words import Words
from kabelab.sheet_files.read_sheet import read_settings
from kabelab_flows.runtime.folder_watcher import FolderWatcher
from kabelab_flows.runtime.prefect_server import embedded
from kabelab_flows.runtime.terminal import say, words_for

if TYPE_CHECKING:
    from kabelab_flows.flow.deployment import Deployment

RETRY_S = 600  # after a run that could not be done
LOOK_FOR_LAB_S = 2


class _Service:
    """What `serve` keeps between two looks at the lab."""

    def __init__(self, w: Words, lab: LabFolder, cron: str | None, settle_s: float, dask: str | None) -> None:
        self.w, self.lab, self.cron, self.dask = w, lab, cron, dask
        self.watcher = FolderWatcher(lab, settle_s)
        self.stop = threading.Event()
        self.deployment: Deployment | None = None
        self.due_at: float | None = 0.0  # the catch-up at the start
        self._said = ""

    def tell(self, text: str) -> None:
        """Print a line with the time. A trouble that lasts is said once."""
        if text != self._said:
            say(f"{datetime.datetime.now():%Y-%m-%d %H:%M:%S} {text}")
        self._said = text

    def wait_for_lab(self) -> None:
        """Wait until raw/ can be read, as when a share connects after logon. Until then its language is unknown."""
        while not self.stop.is_set():
            try:
                self.lab.require_raw()
            except CannotRun as error:
                sentences = [Words(language)("flow_waiting_for_lab", **error.values) for language in ("en", "ja")]
                self.tell("\n".join(sentences))
                self.stop.wait(LOOK_FOR_LAB_S)
            else:
                self.w = words_for(self.lab.root)
                return

    def register(self) -> "Deployment":
        """Return the deployment, registered anew if the schedule has changed."""
        from kabelab_flows.flow.deployment import Deployment

        cron = self.cron or read_settings(self.lab).schedule
        if self.deployment is None or self.deployment.cron != cron:
            self.deployment = Deployment(self.w, self.lab, cron, self.dask)
            self.tell(
                self.w("serving", path=self.lab.root, cron=cron, url=os.environ["PREFECT_API_URL"].removesuffix("/api"))
            )
        return self.deployment

    def step(self) -> None:
        """Look at the folder and the schedule once, and do the run that is due."""
        now = time.monotonic()
        self.watcher.look(now)
        deployment = self.register()
        is_due = self.due_at is not None and now >= self.due_at
        run = deployment.next_run(wanted=is_due or self.watcher.ready(now))
        if run:
            self.tell(self.w("run_started", name=run.name))
            self.due_at = time.monotonic() + RETRY_S
            state = deployment.execute(run, self.watcher.hand_over(now), self.stop)
            if state and state.is_crashed():
                self.tell(state.message or "")
            elif state and state.is_final():
                self.due_at = None


def serve(
    w: Words,
    lab: LabFolder,
    cron: str | None,
    settle_s: float,
    port: int,
    dask: str | None,
    app_port: int | None = None,
) -> None:
    """Serve the lab until Ctrl+C or SIGTERM."""
    service = _Service(w, lab, cron, settle_s, dask)
    for sign in (signal.SIGINT, signal.SIGTERM):
        signal.signal(sign, lambda *_: service.stop.set())
    service.wait_for_lab()
    if service.stop.is_set():
        return
    with embedded(port, with_ui=True) as ready, ExitStack() as beside:
        import kabelab_flows.flow.deployment  # noqa: F401 - while the server starts

        ready()
        service.register()
        if app_port:
            from kabelab_flows.app.web_server import app_beside

            beside.enter_context(app_beside(service.w, lab, app_port, settle_s))
        while not service.stop.is_set():
            try:
                ready()
                service.step()
            except CannotRun as error:
                service.tell(service.w(error.key, **error.values))
            except Exception as error:  # the server may be restarting, or the share away: try again in a moment
                service.tell(service.w("serve_trouble", reason=f"{type(error).__name__}: {error}"))
            service.stop.wait(min(max(settle_s / 4, 1), 10))

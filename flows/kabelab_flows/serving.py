"""`kabelab serve`: runs the lab on its schedule, and when files have stopped arriving."""

import datetime
import itertools
import json
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from typing import TYPE_CHECKING

import psutil

from kabelab.lab.arrivals import Arrivals
from kabelab.lab.folder import CannotRun, LabFolder
from kabelab.lab.sheets import read_settings
from kabelab.report.words import Words
from kabelab_flows.server import embedded
from kabelab_flows.terminal import say

if TYPE_CHECKING:
    from kabelab_flows.deployment import Deployment

RETRY_S = 600  # after a run that could not be done


class _Service:
    def __init__(self, w: Words, lab: LabFolder, cron: str | None, settle_s: float, dask: str | None) -> None:
        self.w, self.lab, self.cron, self.dask = w, lab, cron, dask
        self.arrivals, self.stop = Arrivals(lab, settle_s), threading.Event()
        self.deployment: Deployment | None = None
        self.due_at: float | None = 0.0  # the catch-up at the start
        self._said = ""

    def tell(self, text: str) -> None:
        """A trouble that lasts is said once."""
        if text != self._said:
            say(f"{datetime.datetime.now():%Y-%m-%d %H:%M:%S} {text}")
        self._said = text

    def register(self) -> "Deployment":
        from kabelab_flows.deployment import Deployment

        cron = self.cron or read_settings(self.lab).schedule
        if self.deployment is None or self.deployment.cron != cron:
            self.deployment = Deployment(self.lab, cron)
            self.tell(
                self.w("serving", path=self.lab.root, cron=cron, url=os.environ["PREFECT_API_URL"].removesuffix("/api"))
            )
        return self.deployment

    def _execute(self, order: dict[str, object], cancelled: Callable[[], bool]) -> int:
        with psutil.Popen([sys.executable, "-P", "-m", "kabelab_flows.scheduled"], stdin=subprocess.PIPE) as child:
            child.stdin.write(json.dumps(order).encode() + b"\n")
            child.stdin.flush()
            for tick in itertools.count(1):
                if child.poll() is not None or self.stop.wait(0.2) or (tick % 10 == 0 and cancelled()):
                    break
            with suppress(psutil.Error):  # a run may be killed at any moment, and the next one mends it
                for process in [*child.children(recursive=True), child] if child.poll() is None else []:
                    process.kill()
            return int(child.wait() or 0)

    def step(self) -> None:
        self.arrivals.look(now := time.monotonic())
        deployment = self.register()
        run = deployment.next_run(self.arrivals.ready(now) or (self.due_at is not None and now >= self.due_at))
        if run:
            self.tell(self.w("run_started", name=run.name))
            order = dict(
                lab=str(self.lab.root), force=bool(run.parameters.get("force")), dask=self.dask, flow_run=str(run.id)
            )
            cancelled = partial(deployment.is_cancelled, run.id)
            code = self._execute(order | dict(arriving=self.arrivals.hand_over(now)), cancelled)
            self.due_at = None if code in (0, 1) or cancelled() else time.monotonic() + RETRY_S
            deployment.close(run.id, code)


def serve(
    w: Words,
    lab: LabFolder,
    cron: str | None,
    settle_s: float,
    port: int,
    dask: str | None,
    app_port: int | None = None,
) -> None:
    lab.require_raw()
    service = _Service(w, lab, cron, settle_s, dask)
    for sign in (signal.SIGINT, signal.SIGTERM):
        signal.signal(sign, lambda *_: service.stop.set())
    with embedded(port, with_ui=True) as ready, ExitStack() as beside:
        ready()
        service.register()
        if app_port:
            from kabelab_flows.app.server import app_beside

            beside.enter_context(app_beside(w, lab, app_port))
        while not service.stop.is_set():
            try:
                ready()
                service.step()
            except CannotRun as error:
                service.tell(w(error.key, **error.values))
            except Exception as error:  # the server may be restarting, or the share away: try again in a moment
                service.tell(w("serve_trouble", reason=f"{type(error).__name__}: {error}"))
            service.stop.wait(min(max(settle_s / 4, 0.5), 10))

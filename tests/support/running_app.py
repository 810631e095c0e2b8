"""The app on a test's lab, and a browser's tab on it. Its runs are done in its own process, with no Prefect.

By hand: python tests/support/running_app.py LAB PORT
"""

import os
import re
import signal
import subprocess
import sys
import tempfile
import time
import urllib.error
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import quote, urlsplit

from kabelab_flows.runtime.prefect_server import HOST, free_port

START_S = 120
PATIENCE_MS = 30_000


def fetch(url, **headers):
    """The status and the body. The status is None if nothing answers."""
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor())
    try:
        with opener.open(urllib.request.Request(url, headers=headers), timeout=START_S) as reply:
            return reply.status, reply.read()
    except urllib.error.HTTPError as error:
        return error.code, error.read()
    except OSError:
        return None, b""


class RunningApp:
    """`command` is followed by the port. On leaving, the app must stop in good order, having printed no traceback."""

    def __init__(self, lab, command=None):
        self.port = free_port()
        self.url = f"http://{HOST}:{self.port}/"
        self.command = [*map(str, command or [sys.executable, __file__, lab.root]), str(self.port)]

    def start(self):
        self.output = tempfile.TemporaryFile()  # noqa: SIM115 - closed in stop
        self.process = subprocess.Popen(self.command, stdout=self.output, stderr=subprocess.STDOUT)
        deadline = time.monotonic() + START_S
        while fetch(self.url + "favicon.ico")[0] is None:
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.stop()
                raise AssertionError("the app did not start")
            time.sleep(0.1)
        return self

    def stop(self):
        if self.output.closed:
            return
        self.process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(60)
        self.process.kill()
        with self.output:
            self.output.seek(0)
            self.printed = self.output.read().decode(errors="replace")
        assert "Traceback" not in self.printed, self.printed
        assert self.process.wait() == 0 or sys.platform == "win32", self.printed

    def __enter__(self):
        return self.start()

    def __exit__(self, *error):
        self.stop()


@contextmanager
def tab_on(browser, url, language="en", width=1280, name="Technician"):
    """Fails on any script error, and on any request to another place than the app."""
    top = f"http://{urlsplit(url).netloc}/"
    profile = browser.new_context(viewport=dict(width=width, height=1000))
    cookies = {"kabelab-language": language, "kabelab-name": quote(name)}
    profile.add_cookies([dict(name=key, value=value, url=top) for key, value in cookies.items()])
    profile.set_default_timeout(PATIENCE_MS)
    page = profile.new_page()
    faults = []

    def refuse(route):
        faults.append(route.request.url)
        route.abort()

    page.route(re.compile(f"^(?!{re.escape(top)})https?:"), refuse)
    page.on("pageerror", lambda error: faults.append(str(error)))
    try:
        visit(page, url)
        yield page
    finally:
        profile.close()
    assert faults == []


def connected(page):
    page.wait_for_function("window.did_handshake")


def visit(page, address):
    page.goto(address)
    connected(page)


def save(page, reason="checked against the notebook"):
    """Through the bar at the foot of a test's screen, in English."""
    bar = page.locator(".save-bar")
    field = bar.get_by_label("Reason").element_handle()
    field.fill(reason)
    bar.get_by_role("button", name="Save").click()
    page.get_by_text("Saved.", exact=True).first.wait_for()
    # That may still be the word of an earlier save. The reason is emptied by this one.
    page.wait_for_function("field => field.value === ''", arg=field)


def _serve(root, port):
    from kabelab.disk.lab_folder import LabFolder
    from kabelab.disk.lock import held
    from kabelab.steps.whole_run import run_lab
    from kabelab_flows.app.shell.guard import access_for
    from kabelab_flows.app.web_server import listen, serving

    lab = LabFolder(root)

    def run_here(progress, arriving):
        with held(lab):
            run_lab(lab, arriving=arriving)

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), serving(lab, run_here, listen(HOST, port), access_for(HOST), publishes=False):
        while True:
            time.sleep(1)
    os._exit(0)  # a run may be under way, and Python aborts if it ends while a thread is inside OpenCV


if __name__ == "__main__":
    _serve(Path(sys.argv[1]).absolute(), int(sys.argv[2]))

"""Prefect's server, started for the life of one command: on loopback, private, and silent.

Prefect reads its settings when it is imported, so `embedded` must come first. The server starts in a child
process while this one imports the rest.
"""

import os
import re
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

from filelock import FileLock
from platformdirs import user_cache_path

from kabelab.disk.lab_folder import CannotRun, LabFolder, name_suffix
from kabelab_flows.runtime.server_process import HOST, STOP_S

if TYPE_CHECKING:
    from prefect.schedules import Schedule

COMMAND = [sys.executable, "-P", "-m", "kabelab_flows.runtime.server_process"]
START_TIMEOUT_S = 300
PRIVATE = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
    "PREFECT_SERVER_ALLOW_EPHEMERAL_MODE": "false",
}
_QUIET = {
    "PREFECT_LOGGING_LEVEL": "CRITICAL",
    "PREFECT_SERVER_LOGGING_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_INTERNAL_LEVEL": "CRITICAL",
    # These two go to the run's log on the server. A task that went well adds no line.
    "PREFECT_LOGGING_LOGGERS_PREFECT_FLOW_RUNS_LEVEL": "INFO",
    "PREFECT_LOGGING_LOGGERS_PREFECT_TASK_RUNS_LEVEL": "WARNING",
}
_EXCEPTION = re.compile(r"(?m)^[\w.]+(?:Error|Exception): .*")  # the last line of a traceback
# What SQLite and Alembic say of a damaged or half-made database. One that is locked, or on a full disk, is sound.
_DAMAGE = re.compile(
    r"(?:sqlite3|sqlalchemy|alembic)\..*(?:not a database|malformed|already exists|duplicate column"
    r"|no such (?:table|column|index)|NoSuchTable|locate revision)"
)


def wants_prefect_log() -> bool:
    """Return whether a person has asked to see Prefect's log on the terminal."""
    return os.environ.get("PREFECT_LOGGING_LEVEL", "CRITICAL") != "CRITICAL"


def lab_key(lab: LabFolder) -> str:
    """Return the name of a lab's deployment, of its runs' tag and of their summaries."""
    return f"kabelab-{name_suffix(str(lab.root.resolve()), 8)}"


def home() -> Path:
    """Return the folder of Prefect's database.

    It is our own, so that a user's profile cannot point a run at Prefect Cloud; and local, since SQLite fails on shares.
    """
    return (
        Path(os.environ.get("KABELAB_HOME") or user_cache_path("kabelab", appauthor=False))
        / f"prefect-{version('prefect')}"
    )


def _keep_private() -> None:
    """Turn Prefect's telemetry and its terminal log off. Call it before Prefect is first imported."""
    os.environ.update(PRIVATE)
    for name, value in (_QUIET | {"PREFECT_HOME": str(home())}).items():
        os.environ.setdefault(name, value)


def local_schedule(cron: str) -> "Schedule":
    """Have Prefect read cron text, in this machine's time zone. Raises CannotRun if it is no schedule."""
    _keep_private()
    home().mkdir(parents=True, exist_ok=True)
    from prefect.schedules import Cron
    from tzlocal import get_localzone_name

    try:
        return Cron(cron, timezone=get_localzone_name() or "UTC")
    except ValueError:
        raise CannotRun("bad_schedule", cron=cron) from None


def is_schedule(cron: str) -> bool:
    """Return whether `serve` would accept this cron text."""
    try:
        local_schedule(cron)
    except CannotRun:
        return False
    return True


def free_port(wanted: int = 0) -> int:
    """Return the wanted port if it is free, or any free one for 0."""
    with socket.socket() as probe:
        if os.name != "nt":
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((HOST, wanted))
        except (OSError, OverflowError) as error:
            raise CannotRun("no_server", reason=f"port {wanted}: {error}") from None
        return probe.getsockname()[1]


class _Server:
    """The server's process, as its parent sees it."""

    def __init__(self, port: int, with_ui: bool) -> None:
        self.port, self.with_ui = port, with_ui
        self.has_answered = False
        self.errors = tempfile.TemporaryFile()  # noqa: SIM115 - closed in stop
        # Two first starts on one database race. The lock is held until the server answers.
        self.starting = FileLock(home() / "starting.lock", thread_local=False)
        self.starting.acquire()
        self._launch()

    def _launch(self) -> None:
        database = home() / "prefect.db"
        origins = f"http://{HOST}:{self.port},http://localhost:{self.port}"
        settings = {
            "PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS": origins,
            "PREFECT_SERVER_API_CSRF_PROTECTION_ENABLED": "true",
            "PREFECT_SERVER_UI_ENABLED": str(self.with_ui),
            "PREFECT_SERVER_UI_API_URL": "/api",
            "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(home() / "ui"),
            "PREFECT_SERVER_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{database}",
            "PREFECT_API_BLOCKS_REGISTER_ON_START": "false",
            "PY_KEY_VALUE_DISABLE_BEARTYPE": "true",  # a library under Prefect would wrap its functions in type checks
            # Task runs are always recorded. The feed of events and its automations would slow a lone run for nothing.
            "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_ENABLED": str(self.with_ui),
            "PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED": str(self.with_ui),
        }
        self.errors.seek(0)
        self.errors.truncate()
        command = [*COMMAND, str(self.port), str(os.getpid()), "ui" if self.with_ui else "api", str(database)]
        self.process = subprocess.Popen(
            command, env=os.environ | settings, stdin=subprocess.PIPE, stdout=self.errors, stderr=self.errors
        )

    def _answers(self) -> bool:
        deadline = time.monotonic() + START_TIMEOUT_S
        while self.process.poll() is None and time.monotonic() < deadline:
            with suppress(OSError), socket.create_connection((HOST, self.port), 1):
                return True
            time.sleep(0.02)
        return False

    def _why_it_failed(self) -> str:
        if self.process.poll() is None:
            self.process.kill()
            self.process.wait()
            return f"no answer after {START_TIMEOUT_S} s"
        self.errors.seek(0)
        said = self.errors.read().decode(errors="replace").strip()
        exceptions = _EXCEPTION.findall(said)
        last_words = exceptions[-1] if exceptions else said.rpartition("\n")[2]
        return last_words.strip() or f"exit code {self.process.returncode}"

    def _start_afresh_if_damaged(self) -> None:
        """Set a damaged database aside, as a kill during the first start can leave. It holds only the history of runs."""
        reason = self._why_it_failed()
        if not _DAMAGE.match(reason):
            raise CannotRun("no_server", reason=reason)
        for file in home().glob("prefect.db*"):
            file.replace(file.with_name(f"damaged-{file.name}"))
        self._launch()
        if not self._answers():
            raise CannotRun("no_server", reason=self._why_it_failed())

    def wait(self) -> None:
        """Wait until the server answers, and start it again if it has died since it last did."""
        try:
            if not self.starting.is_locked and self.process.poll() is not None:
                self.starting.acquire()
                self._launch()
            if not self._answers():
                self._start_afresh_if_damaged()
            self.has_answered = True
        finally:
            self.starting.release()

    def stop(self) -> None:
        with suppress(subprocess.TimeoutExpired):
            # This closes its input, which is the sign to stop. One that was never used has nothing to write.
            self.process.communicate(timeout=STOP_S + 5 if self.has_answered else 0)
        self.process.kill()
        self.process.wait()
        self.starting.release()
        self.errors.close()


@contextmanager
def embedded(port: int = 0, with_ui: bool = False) -> Iterator[Callable[[], None]]:
    """Point Prefect at PREFECT_API_URL, or else at a server of our own. Yields a function that waits for it."""
    _keep_private()
    if os.environ.get("PREFECT_API_URL"):
        try:
            yield _check_server
        finally:
            _flush_client()
        return
    home().mkdir(parents=True, exist_ok=True)
    port = free_port(port)
    no_proxy = ",".join(filter(None, [os.environ.get("no_proxy") or os.environ.get("NO_PROXY"), HOST]))
    os.environ.update(
        PREFECT_HOME=str(home()), PREFECT_API_URL=f"http://{HOST}:{port}/api", NO_PROXY=no_proxy, no_proxy=no_proxy
    )
    server = _Server(port, with_ui)
    try:
        yield server.wait
    finally:
        _flush_client()
        server.stop()
        del os.environ["PREFECT_API_URL"]


def _check_server() -> None:
    from prefect import get_client

    with get_client(sync_client=True) as client:
        if client.api_healthcheck():
            raise CannotRun("no_answer", url=client.api_url)


def _flush_client() -> None:
    """Send the task states and log lines that are still queued, while the server is still up.

    Prefect itself waits for them only when Python ends, and offers no public call that does so sooner.
    """
    if "prefect.events.worker" in sys.modules:
        from prefect.events.worker import EventsWorker
        from prefect.logging.handlers import APILogWorker

        for worker in (EventsWorker, APILogWorker):
            with suppress(Exception):
                worker.drain_all(timeout=10)

"""What runs inside the process of Prefect's server. `prefect_server.py` starts and stops it.

It stands in for `prefect server start`, which checks no Host header and outlives a parent that is killed.
A run waits for this process to start, so it imports nothing of the pipeline.
"""

import asyncio
import gc
import os
import signal
import socket
import sqlite3
import sys
from contextlib import closing
from pathlib import Path
from types import FrameType
from typing import Any

from kabelab_flows.runtime.end_with_parent import end_with_parent

HOST = "127.0.0.1"
STOP_S = 10  # for the server to write what it has been sent
PRUNE_EVERY_S = 24 * 3600
_ASKED_BY_A_RUN = ("/csrf-token", "/admin", "/flows", "/flow_runs", "/logs", "/events", "/artifacts")


def _is_migrated(database: Path) -> bool:
    """Return whether a server has started on this database before. Raises if the file is damaged.

    Each version of Prefect has a database of its own, so its migrations need to run only once.
    """
    with closing(sqlite3.connect(database)) as connection:
        connection.execute("select count(*) from sqlite_master")
        return connection.execute("pragma user_version").fetchone() == (1,)


def _mark_migrated(database: Path) -> None:
    with closing(sqlite3.connect(database, timeout=60)) as connection:
        connection.execute("pragma user_version = 1")


async def _prune_old_runs() -> None:
    """Delete the runs that are past Prefect's retention period, now and then daily.

    Prefect's own timer for this does not run in a server that has no UI.
    """
    from prefect.server.database import provide_database_interface
    from prefect.server.services.db_vacuum import vacuum_old_flow_runs

    while True:
        await vacuum_old_flow_runs(db=provide_database_interface())
        await asyncio.sleep(PRUNE_EVERY_S)


def serve(port: int, parent_pid: int, with_ui: bool, database: Path) -> None:
    """Answer on loopback until the parent closes this process's input, or dies."""
    end_with_parent(parent_pid, grace_s=STOP_S)
    # Ctrl+C and a service's stop reach the parent too. It has a run's end to report, and would try for minutes.
    for sign in (signal.SIGINT, signal.SIGTERM):
        signal.signal(sign, signal.SIG_IGN)
    gc.disable()  # nearly all that starting up makes is kept
    is_migrated = _is_migrated(database)
    os.environ["PREFECT_SERVER_DATABASE_MIGRATE_ON_START"] = str(not is_migrated)
    import uvicorn
    from prefect.server.api import server as api

    from kabelab_flows.runtime.other_sites import closed_to_other_sites

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            await super().startup(sockets)
            if not self.started:
                return
            if not is_migrated:
                await asyncio.to_thread(_mark_migrated, database)
            gc.freeze()  # or each full collection would walk all of Prefect's models again
            gc.enable()
            self.pruning = asyncio.create_task(_prune_old_runs())

        async def main_loop(self) -> None:
            """Serve until the parent closes the pipe, or dies. uvicorn's own loop looks only ten times a second."""
            # Not sooner: on Windows, a pending read stalls the loading of DLLs.
            await asyncio.to_thread(os.read, 0, 1)

        def handle_exit(self, sig: int, frame: FrameType | None) -> None:
            """Ignore a signal. uvicorn puts its own handlers in place of ours."""

    # FastAPI builds each router as it first looks through it, so those that a run needs go first.
    routers: Any = sorted(api.API_ROUTERS, key=lambda router: router.prefix not in _ASKED_BY_A_RUN)
    api.API_ROUTERS = routers
    app = closed_to_other_sites(api.create_app(ephemeral=not with_ui))
    Server(uvicorn.Config(app, host=HOST, port=port, log_level="error", timeout_graceful_shutdown=2)).run()
    os._exit(0)  # tearing down the interpreter would take seconds


if __name__ == "__main__":
    serve(int(sys.argv[1]), int(sys.argv[2]), sys.argv[3] == "ui", Path(sys.argv[4]))

"""No process of ours outlives the one that started it, however that one ends."""

import multiprocessing
import os
import threading
import time
from contextlib import suppress

import psutil

LOOK_EVERY_S = 0.25


def _wait_for_end(pid: int) -> None:
    """Wait for a process to end. Not by reading a pipe from it: on Windows, a pending read stalls the loading of DLLs."""
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(pid)
        if os.name == "nt":
            process.wait()
            return
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(LOOK_EVERY_S)


def end_with_parent(pid: int | None = None, grace_s: float = 0) -> None:
    """End this process `grace_s` after its parent ends.

    Give the `pid` unless multiprocessing started it: on Windows, a virtual environment's launcher stands between the two.
    """

    def watch() -> None:
        if pid is not None:
            _wait_for_end(pid)
        elif parent := multiprocessing.parent_process():
            parent.join()
        else:
            return
        time.sleep(grace_s)
        os._exit(1)  # a run may be killed at any moment, and the next one mends it

    threading.Thread(target=watch, name="parent", daemon=True).start()

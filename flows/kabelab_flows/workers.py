"""A process for each core. A job that crashes or hangs takes only its own process down."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import TimeoutError as TimedOut
from typing import Any

from pebble import ProcessExpired, ProcessPool

from kabelab.lab.work import Crash, attempt

TIMEOUT_S = 1800


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else min(os.cpu_count() or 1, 60)


def _prepare() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for library in ("OMP", "OPENBLAS", "MKL", "OPENCV_FOR"):  # the processes already fill the cores
        os.environ[f"{library}_THREADS_NUM" if library == "OPENCV_FOR" else f"{library}_NUM_THREADS"] = "1"

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()


class Workers:
    def __init__(self, count: int, timeout_s: float = TIMEOUT_S) -> None:
        self.timeout_s = timeout_s
        # Forking a process that runs Prefect's threads could copy a held lock.
        self.pool = ProcessPool(count, initializer=_prepare, context=multiprocessing.get_context("spawn"))

    def __call__(self, function: Callable[[Any], Any], job: Any) -> Any:
        try:
            return self.pool.schedule(attempt, args=[function, job], timeout=self.timeout_s).result()
        except TimedOut:
            return Crash(f"no result after {self.timeout_s:g} s")
        except ProcessExpired as error:
            return Crash(f"its process ended with code {error.exitcode}")

    def close(self) -> None:
        self.pool.stop()
        self.pool.join()

"""A process for each core. A job that crashes or hangs takes only its own process down."""

import multiprocessing
import os
import pickle
import signal
import sys
import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Protocol

from pebble import CONSTS, ProcessExpired, ProcessPool

from kabelab.steps.jobs import Crash, attempt, crash_of
from kabelab_flows.runtime.end_with_parent import end_with_parent

TIMEOUT_S = 1800
LONGEST_SOCKET_FOLDER = 70  # bytes. The fork server's socket lies 32 deeper, and Linux allows 107
STOPPED = Crash("the run was stopped")
CONSTS.sleep_unit = 0.02  # seconds between pebble's looks at its workers. A run waits for one as it ends


class Workers(Protocol):
    """The processes that do a run's jobs: those of this machine, or those of a Dask cluster."""

    count: int  # of the jobs that can run at once

    def __call__(self, function: Callable[[Any], Any], job: Any) -> Any:
        """Do a job, and return what `attempt` gives. Many threads may call it at once."""

    def close(self) -> None:
        """End the jobs that are under way."""


def cores() -> int:
    """Count the cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else min(os.cpu_count() or 1, 60)


def call_pickled(pickled: bytes) -> Any:
    """Do a job that Dask has passed on. It is here so that the workers need not import Dask."""
    function, job = pickle.loads(pickled)
    return function(job)


def prepare_process() -> None:
    """Leave Ctrl+C to the parent, and keep the numerical libraries to one thread."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"):
        os.environ[name] = "1"  # the processes already fill the cores


def _prepare_worker() -> None:
    prepare_process()
    end_with_parent()


def _start_method() -> Any:
    """Return how workers are started. Never by forking this process, whose Prefect threads may hold a lock.

    On Linux they are forked from a clean process, which starts now and imports the pipeline once for them all.
    """
    if sys.platform != "linux" or len(os.fsencode(tempfile.gettempdir())) > LONGEST_SOCKET_FOLDER:
        return multiprocessing.get_context("spawn")
    from multiprocessing import forkserver

    os.environ["PYTHONSAFEPATH"] = "1"  # or that process would import a lab's own .py files from the working folder
    forkserver.set_forkserver_preload(["kabelab_flows.runtime.worker_imports"])
    forkserver.ensure_running()
    return multiprocessing.get_context("forkserver")


class LocalWorkers:
    """The workers of this machine. They keep the time limit, since Prefect's cannot interrupt a task in a thread."""

    def __init__(self, count: int, timeout_s: float = TIMEOUT_S) -> None:
        self.count = count
        self._timeout_s = timeout_s
        self._pool = ProcessPool(count, initializer=_prepare_worker, context=_start_method())
        self._under_way: set[Future[Any]] = set()
        self._is_closed = False
        self._changing = threading.Lock()

    def __call__(self, function: Callable[[Any], Any], job: Any) -> Any:
        with self._changing:
            if self._is_closed:
                return STOPPED
            future = self._pool.schedule(attempt, args=[function, job], timeout=self._timeout_s)
            self._under_way.add(future)
        try:
            return future.result()
        except TimeoutError:
            return Crash(f"no result after {self._timeout_s:g} s")
        except ProcessExpired as error:
            return Crash(f"its process ended with code {error.exitcode}", lost_worker=True)
        except Exception as error:  # it was cancelled, or it could not be pickled
            return STOPPED if future.cancelled() else crash_of(error)
        finally:
            with self._changing:
                self._under_way.discard(future)

    def close(self) -> None:
        with self._changing:
            self._is_closed = True
            for future in self._under_way:
                future.cancel()
        self._pool.stop()
        self._pool.join()

"""Workers on a Dask cluster: one that is given, or one of our own.

Prefect's tasks stay on this machine, and hand their jobs to Dask. With prefect-dask's runner each worker would have
to reach Prefect's server, which listens on loopback alone.
"""

import logging
import multiprocessing
import os
import pickle
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from typing import Any

from distributed import Client, KilledWorker, LocalCluster, Worker, WorkerPlugin, get_worker

from kabelab.disk.lab_folder import CannotRun, LabFolder
from kabelab.steps.jobs import Crash, crash_of
from kabelab.store.run_state import product_fingerprint
from kabelab_flows.runtime.prefect_server import HOST, lab_key
from kabelab_flows.runtime.workers import TIMEOUT_S, LocalWorkers, call_pickled, cores
from kabelab_schemas.findings import crash_reason

CONNECT_S = 15
FIRST_WORKER_S = 60
# A job may queue behind one that hangs before its own time starts. After that, the cluster has lost its workers.
PATIENCE_S = 3 * TIMEOUT_S


class _OwnProcesses(WorkerPlugin):
    """A process for each of a Dask worker's threads, since Dask cannot stop a job that hangs in a thread."""

    def __init__(self, timeout_s: float) -> None:
        self.timeout_s = timeout_s

    def setup(self, worker: Worker) -> None:
        multiprocessing.current_process().daemon = False  # or it may start none. They end with it all the same
        self.workers = LocalWorkers(worker.state.nthreads, self.timeout_s)

    def teardown(self, worker: Worker) -> None:
        self.workers.close()


def _on_worker(plugin: str, pickled: bytes) -> Any:
    """Do a job on a Dask worker. It stays pickled, so that Dask's own process need not import the pipeline."""
    own: Any = get_worker().plugins[plugin]
    return own.workers(call_pickled, pickled)


class DaskWorkers:
    """The workers of a cluster. What a killed run left on it is replaced by the next run of the same `name`."""

    def __init__(self, client: Client, name: str, timeout_s: float = TIMEOUT_S) -> None:
        self.count = max(sum(client.nthreads().values()), 1)
        self._client = client
        self._name = name
        client.register_plugin(_OwnProcesses(timeout_s), name)

    def __call__(self, function: Callable[[Any], Any], job: Any) -> Any:
        try:
            future = self._client.submit(_on_worker, self._name, pickle.dumps((function, job)), pure=False)
            return future.result(PATIENCE_S)
        except KilledWorker as error:
            return Crash(crash_reason(error), lost_worker=True)
        except Exception as error:
            return crash_of(error)

    def close(self) -> None:
        with suppress(Exception):  # the cluster may be gone, or this closed already
            self._client.unregister_worker_plugin(self._name)
        self._client.close()


def _fitness(raw: str, store: str) -> tuple[str, bool]:
    return product_fingerprint(), os.path.isdir(raw) and os.access(store, os.W_OK)


def _own_cluster() -> LocalCluster:
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    return LocalCluster(
        n_workers=cores(),
        threads_per_worker=1,
        host=HOST,
        dashboard_address=None,
        scheduler_kwargs=dict(dashboard_address=f"{HOST}:0"),
        silence_logs=logging.CRITICAL,
    )


@contextmanager
def dask_workers(address: str, lab: LabFolder) -> Iterator[DaskWorkers]:
    """Connect to a cluster, and check that its workers have this same kabelab and see this lab at the same path."""
    with ExitStack() as stack:
        if address == "local":
            address = stack.enter_context(_own_cluster()).scheduler_address
        try:
            client = stack.enter_context(Client(address, timeout=CONNECT_S, set_as_default=False))
            client.wait_for_workers(1, timeout=FIRST_WORKER_S)
            fitness = client.run(_fitness, str(lab.raw), str(lab.store))
        except Exception as error:
            reason = str(error).split("\n")[0] or type(error).__name__
            raise CannotRun("no_cluster", address=address, reason=reason) from None
        for worker, (source, sees_lab) in fitness.items():
            if source != product_fingerprint() or not sees_lab:
                raise CannotRun("worker_unfit", worker=worker, path=lab.root)
        yield stack.enter_context(closing(DaskWorkers(client, lab_key(lab))))

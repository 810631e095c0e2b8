"""A Dask cluster to run on: one that is given, or one of our own."""

import logging
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from kabelab.lab.folder import CannotRun, LabFolder
from kabelab.lab.state import source_digest
from kabelab_flows.server import HOST, PRIVATE
from kabelab_flows.workers import cores

TIMEOUT_S = 15


def _prepare_worker(raw: str, store: str) -> tuple[str, bool]:
    os.environ.update(PRIVATE)
    return source_digest(), os.path.isdir(raw) and os.access(store, os.W_OK)


@contextmanager
def scheduler(address: str | None, lab: LabFolder) -> Iterator[str | None]:
    """The address of a scheduler whose workers have this kabelab, and see this lab at the same path."""
    if address is None:
        yield None
        return
    from distributed import Client, LocalCluster

    with ExitStack() as stack:
        if address == "local":
            logging.getLogger("distributed").setLevel(logging.CRITICAL)
            own = LocalCluster(
                n_workers=cores(),
                threads_per_worker=1,
                host=HOST,
                dashboard_address=None,
                scheduler_kwargs=dict(dashboard_address=f"{HOST}:0"),
                silence_logs=logging.CRITICAL,
            )
            address = stack.enter_context(own).scheduler_address
        try:
            with Client(address, timeout=TIMEOUT_S, set_as_default=False) as client:
                client.wait_for_workers(1, timeout=4 * TIMEOUT_S)
                workers = client.run(_prepare_worker, str(lab.raw), str(lab.store))
        except Exception as error:
            raise CannotRun(
                "no_cluster", address=address, reason=str(error).split("\n")[0] or type(error).__name__
            ) from None
        for worker, (source, sees_lab) in workers.items():
            if source != source_digest() or not sees_lab:
                raise CannotRun("worker_unfit", worker=worker, path=lab.root)
        yield address

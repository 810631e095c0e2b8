"""A lab's deployment. Prefect's runner registers it, starts its runs, cancels them and reports their crashes."""

import asyncio
import datetime
import multiprocessing
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from uuid import UUID

from prefect import get_client
from prefect.client.schemas.objects import FlowRun
from prefect.runner import Runner
from prefect.states import Cancelled, State
from prefect.types.entrypoint import EntrypointType

from kabelab.disk.lab_folder import LabFolder
from kabelab.output.words import Words
from kabelab_flows.flow.served_flow import Order, served_flow
from kabelab_flows.runtime.prefect_server import lab_key, local_schedule

LOOK_EVERY_S = 0.2
CANCEL_S = 40  # Prefect gives a cancelled run 30 s to end by itself


class Deployment:
    """The lab's flow, registered with Prefect on a schedule."""

    def __init__(self, w: Words, lab: LabFolder, cron: str, dask: str | None) -> None:
        self.cron = cron
        self._w = w
        self._client = get_client(sync_client=True)  # kept, since making one costs more than a look at the queue
        self._order = Order(lab, dask)
        self._runner = Runner(lab_key(lab), prefetch_seconds=0, limit=1, pause_on_shutdown=False)
        self._id: UUID = asyncio.run(
            self._runner.aadd_flow(
                served_flow(self._order),
                schedule=local_schedule(cron),
                paused=False,
                description=f"{w('flow_deployment')}\n\n    {lab.root}",
                tags=[lab_key(lab)],
                entrypoint_type=EntrypointType.MODULE_PATH,
            )
        )

    def next_run(self, wanted: bool) -> FlowRun | None:
        """Return the latest run that is due, cancelling those that were missed; or else a new one if `wanted`."""
        now = datetime.datetime.now(datetime.UTC)
        due = self._client.get_scheduled_flow_runs_for_deployments([self._id], scheduled_before=now)
        if not due:
            return self._client.create_flow_run_from_deployment(self._id) if wanted else None
        due.sort(key=lambda run: (bool(run.parameters.get("force")), run.expected_start_time))
        for missed in due[:-1]:
            self._client.set_flow_run_state(missed.id, Cancelled(message=self._w("flow_missed")), force=True)
        return self._client.read_flow_run(due[-1].id)

    def execute(self, run: FlowRun, arriving: list[str], stop: threading.Event) -> State[object] | None:
        """Do the run that is due, or cancel it on `stop`. Return the state that it ended in.

        The runner is started for one run at a time. Left to poll, it would do every missed run, and could not be told
        which files are still arriving.
        """
        self._order.arriving = arriving
        with ThreadPoolExecutor(1) as thread:  # in the main thread, the runner would take SIGTERM over
            running = thread.submit(asyncio.run, self._runner.start(run_once=True))
            while not wait([running], LOOK_EVERY_S).done:
                if stop.is_set() and self._runner.started:
                    self._runner.execute_in_background(self._runner.astop)
                    wait([running], CANCEL_S)
                    for left in multiprocessing.active_children():
                        left.kill()
            running.result()
        return self._client.read_flow_run(run.id).state

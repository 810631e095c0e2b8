"""The one way to launch a run, for `kabelab run`, for `serve` and for the app.

Prefect and the pipeline are slow to import, so nothing here imports them until there is something to do.
"""

import datetime
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, ExitStack, closing
from typing import TYPE_CHECKING

from kabelab.disk.lab_folder import LabFolder, scan
from kabelab.disk.lock import held
from kabelab.output.words import Words
from kabelab.store.run_state import RunReport, RunState, load_state, write_run
from kabelab_flows.runtime import terminal
from kabelab_flows.runtime.terminal import Progress

if TYPE_CHECKING:
    from kabelab_flows.runtime.workers import Workers


def launch(
    lab: LabFolder,
    force: bool,
    run_flow: Callable[[RunState], RunReport],
    when_waiting: Callable[[str], None],
    when_idle: Callable[[RunReport], None] = lambda report: None,
) -> RunReport:
    """Lock the lab, load its state, and call `run_flow` unless there is nothing to do.

    `when_waiting` is told who holds the lock. `when_idle` is called in place of `run_flow`, under the lock too.
    """
    lab.require_raw()
    with held(lab, when_waiting):
        state = load_state(lab)
        idle = None if force else idle_run(lab, state)
        if idle is None:
            return run_flow(state)
        when_idle(idle)
        return idle


def idle_run(lab: LabFolder, state: RunState | None = None) -> RunReport | None:
    """Repeat the last run's report, or return None if an input or an output has changed since."""
    state = state or load_state(lab)
    if state.run is None or not state.is_idle(lab, scan(lab.raw)):
        return None
    finished = datetime.datetime.now().astimezone().isoformat(timespec="seconds")
    run = state.run.copy()
    run.update({"finished": finished, "processed": [], "reused": run["reused"] + run["processed"], "changed": []})
    write_run(lab, run)
    return run


def workers_for(dask: str | None, lab: LabFolder) -> AbstractContextManager["Workers"]:
    """Start the workers: on the Dask cluster at that address, or else on this machine."""
    if dask:
        from kabelab_flows.runtime.dask_cluster import dask_workers

        return dask_workers(dask, lab)
    from kabelab_flows.runtime.workers import LocalWorkers, cores

    return closing(LocalWorkers(cores()))


class FlowHere:
    """The flow, run in this process. Its server and workers start when first needed, and stop when `stack` closes."""

    def __init__(self, lab: LabFolder, stack: ExitStack, dask: str | None = None) -> None:
        self._lab = lab
        self._stack = stack
        self._dask = dask
        self._wait_for_server: Callable[[], None] | None = None
        self._workers: Workers | None = None

    def start(self) -> tuple[Callable[[], None], "Workers"]:
        """Start what is not yet started. Return the function that waits for the server, and the workers."""
        from kabelab_flows.runtime import prefect_server

        if self._wait_for_server is None:
            self._wait_for_server = self._stack.enter_context(prefect_server.embedded())
        from kabelab.sheet_files.read_sheet import read_settings

        read_settings(self._lab)  # a faulty lab.toml is refused before the wait for Prefect
        # While the server starts on one core, the other does these imports and then those of the workers.
        from kabelab_flows.flow.lab_flow import warm_up

        if self._workers is None:
            self._workers = self._stack.enter_context(workers_for(self._dask, self._lab))
            warm_up()
        return self._wait_for_server, self._workers

    def run(self, state: RunState, progress: Progress, force: bool = False, arriving: Sequence[str] = ()) -> RunReport:
        """Run the flow on a lab whose lock the caller holds. The tests of the `arriving` files wait."""
        wait_for_server, workers = self.start()
        from kabelab.steps.whole_run import earlier_run
        from kabelab_flows.flow.lab_flow import Setting, process

        earlier = earlier_run(self._lab, state, force)
        wait_for_server()
        return process(Setting(self._lab, workers, progress, earlier, arriving), force)


def run_once(w: Words, lab: LabFolder, force: bool, dask: str | None = None) -> RunReport:
    """Launch a run from the terminal, with a server and workers that last for this run alone."""

    def run_flow(state: RunState) -> RunReport:
        with terminal.progress(w) as progress, ExitStack() as stack:
            return FlowHere(lab, stack, dask).run(state, progress, force)

    return launch(lab, force, run_flow, lambda holder: terminal.say(w("waiting_for_lock", holder=holder), error=True))

"""One run: takes the lab, and starts Prefect only if there is something to do."""

import datetime
from contextlib import AbstractContextManager, closing
from typing import TYPE_CHECKING

from kabelab.disk.lab_folder import LabFolder, scan
from kabelab.disk.lock import held
from kabelab.output.words import Words
from kabelab.store.run_state import RunReport, State, load_state, write_run
from kabelab_flows.runtime import terminal

if TYPE_CHECKING:
    from kabelab_flows.runtime.workers import Workers


def idle_run(lab: LabFolder, state: State | None = None) -> RunReport | None:
    """If no input and no output has changed, the last run's outcome once more. Give the `state` if it has been read."""
    state = state or load_state(lab)
    if state.run is None or not state.is_idle(lab, scan(lab.raw)):
        return None
    finished = datetime.datetime.now().astimezone().isoformat(timespec="seconds")
    run = state.run.copy()
    run.update({"finished": finished, "processed": [], "reused": run["reused"] + run["processed"], "changed": []})
    write_run(lab, run)
    return run


def workers_for(dask: str | None, lab: LabFolder) -> AbstractContextManager["Workers"]:
    if dask:
        from kabelab_flows.runtime.dask_cluster import dask_workers

        return dask_workers(dask, lab)
    from kabelab_flows.runtime.workers import LocalWorkers, cores

    return closing(LocalWorkers(cores()))


def run_once(w: Words, lab: LabFolder, force: bool, dask: str | None = None) -> RunReport:
    lab.require_raw()
    with held(lab, lambda holder: terminal.say(w("waiting_for_lock", holder=holder), error=True)):
        state = load_state(lab)
        if not force and (idle := idle_run(lab, state)):
            return idle
        from kabelab_flows.runtime import prefect_server

        with terminal.progress(w) as progress, prefect_server.embedded() as ready:
            from kabelab.sheet_files.read_sheet import read_settings

            read_settings(lab)  # a faulty lab.toml is refused before the wait for Prefect
            with workers_for(dask, lab) as workers:
                # The whole pipeline and what it remembers are read while the server starts.
                from kabelab.steps.whole_run import earlier_run
                from kabelab_flows.flow.lab_flow import Setting, process

                earlier = earlier_run(lab, state, force)
                ready()
                return process(Setting(lab, workers, progress, earlier), force)


def exit_code(run: RunReport) -> int:
    return 1 if run["failed"] or run["undrawn"] else 0


def issue_report(w: Words, lab: LabFolder, name: str, report_words: Words) -> None:
    """Brings the lab up to date first, so that what is frozen is what raw/ gives now."""
    run_once(w, lab, force=False)
    from kabelab.issuing.issue_report import PDF, issue
    from kabelab.steps.whole_run import run_lab

    with held(lab):
        folder = issue(report_words, lab, load_state(lab), name)
        terminal.say(w("issued", path=folder / "index.html"))
        terminal.say(w("look_at", path=folder / PDF))
        run_lab(lab)  # only the summary and the live pages change, which is not worth starting Prefect for

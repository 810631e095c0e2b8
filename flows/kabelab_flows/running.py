"""One run: takes the lab, and starts Prefect only if there is something to do."""

import datetime
from collections.abc import Sequence
from uuid import UUID

from kabelab.lab.folder import LabFolder, scan
from kabelab.lab.lock import held
from kabelab.lab.state import RunReport, load_state, write_run
from kabelab.report.words import Words
from kabelab_flows import terminal


def idle_run(lab: LabFolder) -> RunReport | None:
    """If no input and no output has changed, the last run's outcome once more."""
    state = load_state(lab)
    if state.run is None or not state.is_idle(lab, scan(lab.raw)):
        return None
    finished = datetime.datetime.now().astimezone().isoformat(timespec="seconds")
    run = state.run.copy()
    run.update({"finished": finished, "processed": [], "reused": run["reused"] + run["processed"], "changed": []})
    write_run(lab, run)
    return run


def run_once(
    w: Words,
    lab: LabFolder,
    force: bool,
    dask: str | None = None,
    arriving: Sequence[str] = (),
    scheduled: UUID | None = None,
) -> RunReport:
    """`scheduled` is a deployment's flow run. It goes through Prefect even when idle, to be recorded as done."""
    lab.require_raw()
    with held(lab, lambda holder: terminal.say(w("waiting_for_lock", holder=holder), error=True)):
        idle = None if force else idle_run(lab)
        if idle and not scheduled:
            return idle
        from kabelab.lab.sheets import read_settings
        from kabelab_flows import cluster, server

        if not scheduled:
            read_settings(lab)  # a faulty lab.toml is refused before the wait for Prefect

        with (
            terminal.progress(w) as progress,
            server.embedded() as ready,
            cluster.scheduler(None if idle else dask, lab) as address,
        ):
            from prefect import get_client

            from kabelab_flows.flows import Setting, process

            ready()
            with get_client(sync_client=True) as client:
                flow_run = client.read_flow_run(scheduled) if scheduled else None
            return process(Setting(lab, progress, list(arriving), idle=idle), force, address, flow_run)


def exit_code(run: RunReport) -> int:
    return 1 if run["failed"] or run["undrawn"] else 0


def issue_report(w: Words, lab: LabFolder, name: str, report_words: Words) -> None:
    """Brings the lab up to date first, so that what is frozen is what raw/ gives now."""
    run_once(w, lab, force=False)
    from kabelab.lab.issuing import PDF, issue
    from kabelab.lab.run import run_lab

    with held(lab):
        folder = issue(report_words, lab, load_state(lab), name)
        terminal.say(w("issued", path=folder / "index.html"))
        terminal.say(w("look_at", path=folder / PDF))
        run_lab(lab)  # only the summary and the live pages change, which is not worth starting Prefect for

"""The flow that `kabelab serve` deploys.

Prefect starts a process for each of its runs, so a crash, a leak or an upgrade touches one run alone.
"""

import signal
from dataclasses import dataclass, field
from typing import Any

from prefect import Flow, get_client, get_run_logger
from prefect.client.schemas.filters import FlowRunFilter, TaskRunFilter
from prefect.runtime import flow_run
from prefect.states import Crashed, State

from kabelab.disk.lab_folder import CannotRun, LabFolder
from kabelab.output.words import Words
from kabelab.store.run_state import RunReport, RunState
from kabelab_flows.flow.final_state import could_not_run, final_state, lab_flow
from kabelab_flows.flow.job_tasks import failed_test, title_of
from kabelab_flows.flow.launch import launch, workers_for
from kabelab_flows.runtime import terminal
from kabelab_flows.runtime.end_with_parent import end_with_parent
from kabelab_flows.runtime.prefect_server import lab_key
from kabelab_flows.runtime.terminal import use_utf8
from kabelab_schemas.findings import crash_reason


@dataclass
class Order:
    """What `serve` tells a run. Each run's process gets a copy of it as it stands then."""

    lab: LabFolder
    dask: str | None
    arriving: list[str] = field(default_factory=list)


def _close_killed_runs(w: Words, lab: LabFolder) -> None:
    """Mark killed runs as crashed, or they would show as running for ever. Call it while holding the lab."""
    unfinished = dict(type=dict(any_=["PENDING", "RUNNING", "CANCELLING"]))
    others = dict(state=unfinished, tags=dict(all_=[lab_key(lab)]), id=dict(not_any_=[flow_run.id]))
    with get_client(sync_client=True) as client:
        for killed in client.read_flow_runs(flow_run_filter=FlowRunFilter.model_validate(others)):
            client.set_flow_run_state(killed.id, Crashed(message=w("flow_killed")), force=True)
            its_tasks = TaskRunFilter.model_validate(dict(state=unfinished, flow_run_id=dict(any_=[killed.id])))
            for task in client.read_task_runs(task_run_filter=its_tasks):
                client.set_task_run_state(task.id, Crashed(message=w("flow_killed")), force=True)


def _show_old_failures(idle: RunReport) -> None:
    """Make a failed task for each failed test, from the last run's report and without importing the pipeline."""
    for name in idle["failed"]:
        lines = [line.removeprefix(f"{name}: ") for line in idle["to_do"] if line.startswith(f"{name}: ")]
        failed_test(title_of("unchanged", name), lines)


def _run(w: Words, order: Order, force: bool) -> State[Any]:
    lab = order.lab

    def run_flow(state: RunState) -> RunReport:
        from kabelab.steps.whole_run import earlier_run
        from kabelab_flows.flow.lab_flow import Setting, run_steps

        _close_killed_runs(w, lab)
        earlier = earlier_run(lab, state, force)
        with terminal.progress(w) as progress, workers_for(order.dask, lab) as workers:
            return run_steps(Setting(lab, workers, progress, earlier, order.arriving), force)

    def when_waiting(holder: str) -> None:
        get_run_logger().info(w("waiting_for_lock", holder=holder))
        terminal.say(w("waiting_for_lock", holder=holder), error=True)

    def when_idle(idle: RunReport) -> None:
        _close_killed_runs(w, lab)
        _show_old_failures(idle)

    run = launch(lab, force, run_flow, when_waiting, when_idle)
    terminal.say(terminal.run_summary(w, lab, run))
    return final_state(run)


def run_order(order: Order, force: bool) -> State[Any]:
    """Do one run, in the process that Prefect has started for it."""
    end_with_parent()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches `serve` too, which then cancels this run
    use_utf8()
    w = terminal.words_for(order.lab.root)
    try:
        return _run(w, order, force)
    except (CannotRun, OSError) as trouble:
        return could_not_run(order.lab, trouble)
    except Exception as error:  # its traceback goes to the run's log
        terminal.say(w("shell_run_crashed", reason=crash_reason(error)), error=True)
        raise


def served_flow(order: Order) -> Flow[..., Any]:
    """Make the flow to deploy. The order is no parameter, so that Prefect's UI cannot point it at another folder."""

    @lab_flow
    def process_lab(force: bool = False) -> State[Any]:
        return run_order(order, force)

    return process_lab

"""The flow's name, its log and the state that a run ends in. Imports Prefect, but not the pipeline."""

import logging
from typing import Any

from prefect import flow, get_run_logger
from prefect.states import Completed, Crashed, Failed, State

from kabelab.disk.lab_folder import CannotRun, LabFolder
from kabelab.output.words import Words
from kabelab.store.run_state import RunReport
from kabelab_flows.runtime.prefect_server import wants_prefect_log
from kabelab_flows.runtime.terminal import run_counts, words_for

lab_flow = flow(
    name="kabelab",
    description="Process what is new or changed in the lab; with `force`, everything.",
    persist_result=False,
)


def _is_news(record: logging.LogRecord) -> bool:
    """Keep a line of the log unless it repeats a failed task's first finding, which Prefect would do twice."""
    return not str(record.msg).startswith(("Finished in state Failed", "Task run failed with state"))


logging.getLogger("EventsWorker").setLevel(logging.ERROR)  # on a busy machine, it says that it is still sending
logging.getLogger("prefect.task_runs").addFilter(_is_news)
for name in ("prefect.flow_runs", "prefect.task_runs"):
    logging.getLogger(name).propagate = wants_prefect_log()  # otherwise a run's log goes to the server alone


def final_state(run: RunReport) -> State[Any]:
    """Return Completed, or Failed whenever `kabelab run` exits with 1."""
    w = Words(run["language"])
    message = run_counts(w, run)
    if run["undrawn"]:
        message += " " + w("flow_undrawn", count=len(run["undrawn"]))
    if run["failed"] or run["undrawn"]:
        return Failed(message=message)
    return Completed(message=message)


def could_not_run(lab: LabFolder, trouble: CannotRun | OSError) -> State[Any]:
    """Log why, and return Crashed, as Prefect calls a run that its surroundings stopped."""
    w = words_for(lab.root)
    if isinstance(trouble, CannotRun):
        message = w(trouble.key, **trouble.values)
    else:
        message = w("cannot_write", path=trouble.filename or lab.root, reason=trouble.strerror or trouble)
    get_run_logger().error(message)
    return Crashed(message=message)

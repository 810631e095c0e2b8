"""The Prefect flow: discover, reduce, link, publish. Its state, its log and its table say how each test fared."""

import gc
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import fastapi.encoders  # noqa: F401 - Prefect would import it at the flow's start, when the run is waiting
from prefect import get_run_logger, tags
from prefect.context import TagsContext
from prefect.states import State

from kabelab.disk.lab_folder import CannotRun, LabFolder
from kabelab.kinds.linked_test import LinkedTest
from kabelab.output.words import Words
from kabelab.steps.link.linked_lab import LinkedLab, all_tables
from kabelab.steps.reduce.reduction import Reductions
from kabelab.steps.whole_run import Discovered, EarlierRun
from kabelab.store.run_state import RunReport
from kabelab_flows.flow.final_state import could_not_run, final_state, lab_flow
from kabelab_flows.flow.job_tasks import Sealed, WorkerJobs, failed_test, log_lines, title_of
from kabelab_flows.flow.step_tasks import discover, link, publish, reduce
from kabelab_flows.flow.summary_artifact import create_summary
from kabelab_flows.runtime.prefect_server import lab_key
from kabelab_flows.runtime.terminal import Progress, run_summary
from kabelab_flows.runtime.workers import Workers
from kabelab_schemas.findings import status
from kabelab_schemas.results.lab import TESTS
from kabelab_schemas.results.validation import frame_of, violations

all_tables()  # imports every kind of test now, while Prefect's server is still starting
gc.freeze()  # or each full collection would walk all that was imported


@dataclass(frozen=True)
class Setting:
    """What a run needs that is no parameter: it cannot be stored, or must not be changed from Prefect's UI."""

    lab: LabFolder
    workers: Workers
    progress: Progress
    earlier: EarlierRun
    arriving: Sequence[str] = ()


def warm_up() -> None:
    """Import what linking needs and the workers do not, so that a run does it while it waits for them to start."""
    import scipy.special  # noqa: F401

    violations(TESTS, frame_of(TESTS, []))  # pandera imports its checks at its first validation


def _step_at_fault(failed: LinkedTest, reductions: Reductions) -> str:
    if status(failed.test.findings) == "failed":
        return "discover"
    if status(reductions.results[failed.test.id].findings) == "failed":
        return "reduce"
    return "link"


def _show_failed_tests(
    found: Sealed[Discovered], reductions: Sealed[Reductions], linked: Sealed[LinkedLab], shown: set[str]
) -> None:
    """Make a failed task for each failed test that has none yet."""
    w = Words(found.value.settings.language)
    upstream: dict[str, list[Any]] = {"discover": [found], "reduce": [reductions], "link": [linked]}
    for each in linked.value.tests:
        if each.status == "failed" and each.test.id not in shown:
            step = _step_at_fault(each, reductions.value)
            failed_test(title_of(step, each.test.id), log_lines(each.findings, w), wait_for=upstream[step])


def run_steps(setting: Setting, force: bool) -> RunReport:
    """Do the four steps, inside a flow run and on a lab whose lock the caller holds."""
    found = discover(setting.lab, force, Sealed(setting.arriving), Sealed(setting.earlier))
    w = Words(found.value.settings.language)

    reduce_jobs = WorkerJobs(setting.workers, setting.progress, w, after=found, task_each=True)
    reductions = reduce(found, reduce_jobs)

    linked = link(found, reductions)
    _show_failed_tests(found, reductions, linked, reduce_jobs.failed)

    page_jobs = WorkerJobs(setting.workers, setting.progress, w, after=linked, task_each=False)
    run = publish(found, reductions, linked, page_jobs).value

    create_summary(w, setting.lab, run, linked.value.tests)
    get_run_logger().info(run_summary(w, setting.lab, run))
    return run


def process(setting: Setting, force: bool) -> RunReport:
    """Run the flow in this process, on a lab whose lock the caller holds."""
    ends: list[RunReport | CannotRun | OSError] = []

    @lab_flow
    def process_lab(force: bool = False) -> State[Any]:
        try:
            with TagsContext(current_tags=set()):  # a task that has a tag first asks the server for its turn
                run = run_steps(setting, force)
        except (CannotRun, OSError) as trouble:
            ends.append(trouble)
            return could_not_run(setting.lab, trouble)
        ends.append(run)
        return final_state(run)

    with tags(lab_key(setting.lab)):
        state = process_lab(force, return_state=True)
    if not ends:
        state.result()  # raises what ended the run
    if isinstance(ends[0], Exception):
        raise ends[0]
    return ends[0]

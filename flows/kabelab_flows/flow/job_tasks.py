"""Handing jobs to the workers, and the tasks that show them in Prefect under their own names."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from functools import partial
from typing import Any, Generic, TypeVar

from prefect import get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.exceptions import TerminationSignal
from prefect.runtime import task_run
from prefect.states import Failed, State

from kabelab.output.words import Words
from kabelab.steps.jobs import Crash, Refusal, collected, crash_of
from kabelab_flows.runtime.terminal import Progress
from kabelab_flows.runtime.workers import Workers
from kabelab_schemas.findings import Finding, crash_reason

T = TypeVar("T")
LONGEST_NAME = 200  # characters. Prefect drops the states of a task whose name is far longer
LOGGED_FINDINGS = 50  # of one test; its page has them all
UNCACHED: dict[str, Any] = dict(cache_policy=NO_CACHE, persist_result=False)  # the lab's own store is the cache


class Sealed(Generic[T]):
    """A value on its way from one task to the next.

    Prefect walks through all that a list or a dataclass holds, which would be the whole lab. `quote` stops that too,
    but it also cuts the graph's edge.
    """

    def __init__(self, value: T) -> None:
        self.value = value


def _lost_its_worker(outcome: Any) -> bool:
    """Return whether a job is worth a second try. A hang or a bug would only happen again."""
    return isinstance(outcome, Crash) and outcome.lost_worker


def _should_retry(task: object, run: object, state: State[Any]) -> bool:
    return isinstance(state.data, Sealed) and _lost_its_worker(state.data.value)


def title_of(step: str, name: str) -> str:
    """Name a task, such as "reduce SB75"."""
    return f"{step} {name}"[:LONGEST_NAME]


def log_lines(findings: Sequence[Finding], w: Words) -> list[str]:
    """Word a test's findings for the run's log: the errors, and then the warnings that may be their cause."""
    errors = [found for found in findings if found.severity == "error"]
    warnings = [found for found in findings if found.severity == "warning"]
    lines = []
    for found in [*errors, *warnings][:LOGGED_FINDINGS]:
        traceback = found.values.get("traceback", "")
        lines.append(f"{found.message(w.language)}\n{traceback}")
    return lines


def _trouble_lines(trouble: Crash | OSError) -> list[str]:
    if isinstance(trouble, OSError):
        return [crash_reason(trouble)]
    return [f"{trouble.reason}\n{trouble.traceback}"]


def _failed(title: str, lines: Sequence[str], outcome: Any = None) -> State[Any]:
    for line in lines:
        get_run_logger().error(f"{title}: {line.rstrip()}")
    first_line = "".join(lines[:1]).partition("\n")[0]
    return Failed(message=first_line, data=Sealed(outcome))


@task(task_run_name="{title}", retries=1, retry_condition_fn=_should_retry, **UNCACHED)
def job(title: str, work: Callable[[], Any], w: Words) -> Sealed[Any] | State[Any]:
    """Reduce one test, in a worker."""
    if task_run.run_count > 1:
        get_run_logger().warning(f"{title}: {w('flow_second_try')}")
    outcome = work()
    if isinstance(outcome, Refusal):
        return _failed(title, log_lines(outcome.findings, w), outcome)
    if isinstance(outcome, Crash | OSError):
        return _failed(title, _trouble_lines(outcome), outcome)
    return Sealed(outcome)


@task(task_run_name="{title}", **UNCACHED)
def failed_test(title: str, lines: list[str]) -> State[Any]:
    """Show a failure that has no task of its own: of a page, of a test in a step for the whole lab, or an old one."""
    return _failed(title, lines)


class WorkerJobs:
    """A step's `Mapper`, which hands its jobs to the workers. Make it in the flow, outside any task.

    With `task_each`, every job is a task. Otherwise only one that failed is: a task for each page would slow a run.
    """

    def __init__(self, workers: Workers, progress: Progress, w: Words, after: Sealed[Any], task_each: bool) -> None:
        self.failed: set[str] = set()  # the names of the jobs whose tasks have failed
        self._workers = workers
        self._progress = progress
        self._w = w
        self._task_each = task_each
        self._upstream: list[Any] = [after]  # for the graph's edges
        # Prefect rolls back a task, and all its other children, when one child fails. So a job is no child of its step.
        self._in_flow = copy_context()

    def __call__(self, step: str, function: Callable[[Any], Any], jobs: dict[str, Any]) -> dict[str, Any]:
        do = self._as_task if self._task_each else self._without_task
        outcomes = {}
        # With one thread to spare, no worker waits while Prefect records a state.
        with ThreadPoolExecutor(self._workers.count + 1) as threads:
            try:
                futures = {}
                for name, each in jobs.items():
                    work = partial(self._workers, function, each)
                    futures[name] = threads.submit(self._in_flow.copy().run, do, step, name, work)
                for name in jobs:
                    outcomes[name] = futures.pop(name).result()
                    self._progress(step, len(outcomes), len(jobs))
            except (KeyboardInterrupt, TerminationSignal):
                threads.shutdown(wait=False, cancel_futures=True)
                self._workers.close()  # or leaving this block would wait for the jobs that are under way
                raise
        return collected(outcomes)

    def _as_task(self, step: str, name: str, work: Callable[[], Any]) -> Any:
        state = job(title_of(step, name), work, self._w, wait_for=self._upstream, return_state=True)
        if not state.is_completed():
            self.failed.add(name)
        result: Any = state.result(raise_on_failure=False)
        return result.value if isinstance(result, Sealed) else crash_of(result)

    def _without_task(self, step: str, name: str, work: Callable[[], Any]) -> Any:
        outcome = work()
        if _lost_its_worker(outcome):
            outcome = work()
        if isinstance(outcome, Crash | OSError):
            failed_test(title_of(step, name), _trouble_lines(outcome), wait_for=self._upstream)
        return outcome

"""The tasks that bear a name: one for each test to reduce, and one for each failure that has no such task."""

from collections.abc import Callable, Sequence
from contextvars import copy_context
from functools import partial
from typing import Any, Generic, TypeVar

from prefect import get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.exceptions import TerminationSignal
from prefect.futures import PrefectFuture
from prefect.runtime import task_run
from prefect.states import Failed, State
from prefect.task_runners import ThreadPoolTaskRunner

from kabelab.output.words import Words
from kabelab.steps.jobs import Crash, Refusal, collected, crash_of, crash_reason
from kabelab_flows.runtime.terminal import Progress
from kabelab_flows.runtime.workers import Workers
from kabelab_schemas.findings import Finding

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


def _lost_its_worker(task: object, run: object, state: State[Any]) -> bool:
    """A hang or a bug would only happen again."""
    outcome = state.data.value if isinstance(state.data, Sealed) else None
    return isinstance(outcome, Crash) and outcome.lost_worker


def title_of(step: str, name: str) -> str:
    return f"{step} {name}"[:LONGEST_NAME]


def log_lines(findings: Sequence[Finding], w: Words) -> list[str]:
    """The errors first. A warning may be their cause."""
    errors = [found for found in findings if found.severity == "error"]
    warnings = [found for found in findings if found.severity == "warning"]
    lines = []
    for found in [*errors, *warnings][:LOGGED_FINDINGS]:
        traceback = found.values.get("traceback", "")
        lines.append(f"{found.message(w.language)}\n{traceback}")
    return lines


def trouble_lines(trouble: Crash | OSError) -> list[str]:
    if isinstance(trouble, OSError):
        return [crash_reason(trouble)]
    return [f"{trouble.reason}\n{trouble.traceback}"]


def _failed(title: str, lines: Sequence[str], outcome: Any = None) -> State[Any]:
    for line in lines:
        get_run_logger().error(f"{title}: {line.rstrip()}")
    first_line = "".join(lines[:1]).partition("\n")[0]
    return Failed(message=first_line, data=Sealed(outcome))


@task(task_run_name="{title}", retries=1, retry_condition_fn=_lost_its_worker, **UNCACHED)
def job(title: str, work: Callable[[], Any], w: Words) -> Sealed[Any] | State[Any]:
    """Reduce one test, in a worker."""
    if task_run.run_count > 1:
        get_run_logger().warning(f"{title}: {w('flow_second_try')}")
    outcome = work()
    if isinstance(outcome, Refusal):
        return _failed(title, log_lines(outcome.findings, w), outcome)
    if isinstance(outcome, Crash | OSError):
        return _failed(title, trouble_lines(outcome), outcome)
    return Sealed(outcome)


@task(task_run_name="{title}", **UNCACHED)
def failed_test(title: str, lines: list[str]) -> State[Any]:
    """A test that failed in a step that takes the lab as a whole, or in an earlier run. Or a page that failed."""
    return _failed(title, lines)


class JobTasks:
    """The reduce step's `Mapper`, which makes a task of each job. Make it in the flow, outside any task."""

    def __init__(self, workers: Workers, progress: Progress, w: Words, after: Sealed[Any]) -> None:
        self.failed: set[str] = set()  # the names of the jobs whose tasks have failed
        self._workers = workers
        self._progress = progress
        self._w = w
        self._upstream: list[Any] = [after]  # for the graph's edges
        # Prefect rolls back a task, and all its other children, when one child fails. So a job is no child of its step.
        self._in_flow = copy_context()

    def __call__(self, step: str, function: Callable[[Any], Any], jobs: dict[str, Any]) -> dict[str, Any]:
        return collected(self._in_flow.run(self._outcomes, step, function, jobs))

    def _outcomes(self, step: str, function: Callable[[Any], Any], jobs: dict[str, Any]) -> dict[str, Any]:
        outcomes = {}
        # With one thread to spare, no worker waits while Prefect records a state.
        with ThreadPoolTaskRunner[Any](self._workers.count + 1) as threads:
            try:
                futures = {}
                for name, each in jobs.items():
                    work = partial(self._workers, function, each)
                    parameters = dict(title=title_of(step, name), work=work, w=self._w)
                    futures[name] = threads.submit(job, parameters, wait_for=self._upstream)
                for name in jobs:
                    outcomes[name] = self._outcome(name, futures.pop(name))
                    self._progress(step, len(outcomes), len(jobs))
            except (KeyboardInterrupt, TerminationSignal):
                self._workers.close()  # or leaving this block would wait for the jobs that are under way
                raise
        return outcomes

    def _outcome(self, name: str, future: PrefectFuture[Any]) -> Any:
        result = future.result(raise_on_failure=False)
        if not future.state.is_completed():
            self.failed.add(name)
        return result.value if isinstance(result, Sealed) else crash_of(result)

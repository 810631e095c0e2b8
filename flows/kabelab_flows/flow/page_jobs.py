"""The pages of a run, drawn by its workers. Only one that could not be drawn becomes a task.

Recording a task for each page slows a run, and a page that was drawn has nothing to say.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import Any

from prefect.exceptions import TerminationSignal

from kabelab.steps.jobs import Crash, collected
from kabelab_flows.flow.job_tasks import Sealed, failed_test, title_of, trouble_lines
from kabelab_flows.runtime.terminal import Progress
from kabelab_flows.runtime.workers import Workers


class PageJobs:
    """The publish step's `Mapper`. Make it in the flow, outside any task."""

    def __init__(self, workers: Workers, progress: Progress, after: Sealed[Any]) -> None:
        self._workers = workers
        self._progress = progress
        self._upstream: list[Any] = [after]  # for the graph's edges
        self._in_flow = copy_context()  # see JobTasks

    def _outcome(self, function: Callable[[Any], Any], job: Any) -> Any:
        outcome = self._workers(function, job)
        if isinstance(outcome, Crash) and outcome.lost_worker:
            return self._workers(function, job)
        return outcome

    def __call__(self, step: str, function: Callable[[Any], Any], jobs: dict[str, Any]) -> dict[str, Any]:
        outcomes = {}
        # With one thread to spare, the next job is ready when a worker is.
        with ThreadPoolExecutor(self._workers.count + 1) as threads:
            try:
                futures = {name: threads.submit(self._outcome, function, job) for name, job in jobs.items()}
                for name, future in futures.items():
                    outcomes[name] = future.result()
                    self._progress(step, len(outcomes), len(jobs))
            except (KeyboardInterrupt, TerminationSignal):
                self._workers.close()  # or leaving this block would wait for the jobs that are under way
                raise
        for name, outcome in outcomes.items():
            if isinstance(outcome, Crash | OSError):
                self._in_flow.run(failed_test, title_of(step, name), trouble_lines(outcome), wait_for=self._upstream)
        return collected(outcomes)

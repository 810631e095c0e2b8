"""The Prefect flow: the pipeline's run, with a task for each test and each page."""

from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.futures import as_completed
from prefect.task_runners import ThreadPoolTaskRunner

from kabelab.lab.folder import Lab
from kabelab.lab.run import run_lab
from kabelab.lab.work import collected
from kabelab_flows.workers import Workers, cores

Progress = Callable[[str, int, int], None]  # the step, how many are done, and of how many


@task(cache_policy=NO_CACHE, task_run_name="{step} {name}", persist_result=False)
def work(step: str, name: str, call: Callable[[], Any]) -> Any:
    return call()


def process(lab: Lab, force: bool, progress: Progress) -> dict[str, Any]:
    """Run the flow on a lab whose lock the caller holds."""
    with closing(Workers(cores())) as workers:

        def mapper(step: str, function: Callable[[Any], Any], jobs: dict[str, Any]) -> dict[str, Any]:
            futures = {name: work.submit(step, name, partial(workers, function, job)) for name, job in jobs.items()}
            for done, _ in enumerate(as_completed(list(futures.values())), 1):
                progress(step, done, len(jobs))
            return collected({name: future.result() for name, future in futures.items()})

        @flow(name="kabelab", task_runner=ThreadPoolTaskRunner(cores() + 1), persist_result=False)
        def process_lab(path: str) -> dict[str, Any]:
            return run_lab(Lab(Path(path)), mapper, force)

        return process_lab(str(lab.root))

"""The Prefect flow: the pipeline's run, with a task for each test and each page."""

import gc
from collections.abc import Callable
from contextlib import ExitStack, closing
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from prefect import flow, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import FlowRun
from prefect.flow_engine import run_flow
from prefect.futures import PrefectFuture
from prefect.task_runners import ThreadPoolTaskRunner

from kabelab.lab.folder import LabFolder
from kabelab.lab.run import run_lab
from kabelab.lab.state import RunReport, digest
from kabelab.lab.work import Crash, attempt, collected, crash_reason
from kabelab.report.words import Words
from kabelab_flows.terminal import run_summary
from kabelab_flows.workers import Workers, cores

Runner = Callable[[Callable[[Any], Any], Any], Any]


@dataclass
class Setting:
    """What a run needs that is no parameter: it cannot be stored, or must not be changed from Prefect's UI."""

    lab: LabFolder
    progress: Callable[[str, int, int], None]  # the step, how many are done, and of how many
    arriving: list[str] = field(default_factory=list)
    runner: Runner = attempt
    idle: RunReport | None = None


gc.freeze()  # or each full collection would walk all that was imported
_setting: ContextVar[Setting] = ContextVar("setting")


def lab_key(root: Path) -> str:
    return f"kabelab-{digest(str(root))[:8]}"


@task(cache_policy=NO_CACHE, task_run_name="{step} {name}", persist_result=False)
def work(step: str, name: str, call: Callable[[], Any]) -> Any:
    return call()


def _outcome(future: PrefectFuture[Any]) -> Any:
    try:
        return future.result()
    except Exception as error:  # Dask gave up on a job that kept killing its worker
        return Crash(crash_reason(error))


def _map(step: str, function: Callable[[Any], Any], jobs: dict[str, Any]) -> dict[str, Any]:
    setting, results = _setting.get(), {}
    futures = {name: work.submit(step, name, partial(setting.runner, function, job)) for name, job in jobs.items()}
    for name in jobs:
        results[name] = _outcome(futures.pop(name))
        setting.progress(step, len(results), len(jobs))
    return collected(results)


def _process(force: bool) -> RunReport:
    setting = _setting.get()
    if setting.idle:
        return setting.idle
    run = run_lab(setting.lab, _map, force, setting.arriving)
    summary = run_summary(Words(run["language"]), setting.lab, run)
    indented = "".join(f"    {line}\n" for line in summary.splitlines())  # as code, so that names stay text
    create_markdown_artifact(indented, key=lab_key(setting.lab.root), description="QA summary")
    return run


@flow(name="kabelab", persist_result=False)
def process_lab(force: bool = False) -> RunReport:
    """Process what is new or changed in the lab; with `force`, everything."""
    return _process(force)  # Dask pickles this function with its globals, and a ContextVar cannot be pickled


def process(
    setting: Setting,
    force: bool,
    scheduler: str | None = None,
    flow_run: FlowRun | None = None,
    workers: Workers | None = None,
) -> RunReport:
    """Run the flow on a lab whose lock the caller holds.

    `flow_run` is one that a deployment has scheduled, and `workers` are ones that outlive the run.
    """
    with ExitStack() as stack:
        task_runner: Any = ThreadPoolTaskRunner(cores() + 1)
        if scheduler:
            from prefect_dask import DaskTaskRunner

            task_runner = DaskTaskRunner(address=scheduler)
        else:
            setting.runner = workers or stack.enter_context(closing(Workers(cores())))
        stack.callback(_setting.reset, _setting.set(setting))
        result: Any = run_flow(process_lab.with_options(task_runner=task_runner), flow_run, dict(force=force))
        return result

"""The four steps of a run, as Prefect's tasks."""

from collections.abc import Sequence

from prefect import task

from kabelab.disk.lab_folder import LabFolder
from kabelab.steps.jobs import Mapper
from kabelab.steps.link.linked_lab import LinkedLab
from kabelab.steps.reduce.reduction import Reductions
from kabelab.steps.whole_run import Discovered, EarlierRun, discover_step, link_step, publish_step, reduce_step
from kabelab.store.run_state import RunReport
from kabelab_flows.flow.job_tasks import UNCACHED, Sealed


@task(task_run_name="discover", **UNCACHED)
def discover(
    lab: LabFolder, force: bool, arriving: Sealed[Sequence[str]], earlier: Sealed[EarlierRun]
) -> Sealed[Discovered]:
    """Find the sheets, their files and their ids."""
    return Sealed(discover_step(lab, force, arriving.value, earlier.value))


@task(task_run_name="reduce", **UNCACHED)
def reduce(found: Sealed[Discovered], mapper: Mapper) -> Sealed[Reductions]:
    """Reduce each test that is new or changed."""
    return Sealed(reduce_step(found.value, mapper))


@task(task_run_name="link", **UNCACHED)
def link(found: Sealed[Discovered], reductions: Sealed[Reductions]) -> Sealed[LinkedLab]:
    """Do all that needs another test, and validate the tables."""
    return Sealed(link_step(found.value, reductions.value))


@task(task_run_name="publish", **UNCACHED)
def publish(
    found: Sealed[Discovered], reductions: Sealed[Reductions], linked: Sealed[LinkedLab], mapper: Mapper
) -> Sealed[RunReport]:
    """Write the tables, and the pages that have changed."""
    return Sealed(publish_step(found.value, reductions.value, linked.value, mapper))

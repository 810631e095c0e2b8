"""A lab's deployment on the Prefect server, and its queue of runs."""

import datetime
from contextlib import suppress
from uuid import UUID

from prefect import get_client
from prefect.client.schemas.actions import DeploymentScheduleCreate
from prefect.client.schemas.filters import DeploymentFilter, FlowRunFilter
from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.schedules import CronSchedule
from prefect.states import Cancelled, Crashed
from tzlocal import get_localzone_name

from kabelab.lab.folder import CannotRun, LabFolder
from kabelab_flows.flows import lab_key, process_lab


def local_schedule(cron: str) -> CronSchedule:
    try:
        return CronSchedule(cron=cron, timezone=get_localzone_name() or "UTC")
    except ValueError:
        raise CannotRun("bad_schedule", cron=cron) from None


class Deployment:
    def __init__(self, lab: LabFolder, cron: str) -> None:
        self.cron, schedule = cron, DeploymentScheduleCreate(schedule=local_schedule(cron))
        with get_client(sync_client=True) as client:
            self.id = client.create_deployment(
                client.create_flow(process_lab),
                name=lab_key(lab.root),
                description=f"Runs while `kabelab serve` is up for this lab:\n\n    {lab.root}",
                schedules=[schedule],
                parameter_openapi_schema=process_lab.parameters.model_dump_for_openapi(),
                paused=False,
            )

    def next_run(self, wanted: bool) -> FlowRun | None:
        """The run to do now: the latest that is due, or a new one if `wanted`. It stands for any that were missed."""
        now = datetime.datetime.now(datetime.UTC)
        due_by_now = FlowRunFilter.model_validate(
            dict(state=dict(type=dict(any_=["SCHEDULED"])), next_scheduled_start_time=dict(before_=now))
        )
        with get_client(sync_client=True) as client:
            due = client.read_flow_runs(
                deployment_filter=DeploymentFilter.model_validate(dict(id=dict(any_=[self.id]))),
                flow_run_filter=due_by_now,
            )
            due.sort(key=lambda run: (bool(run.parameters.get("force")), run.expected_start_time))
            for missed in due[:-1]:
                client.set_flow_run_state(missed.id, Cancelled(message="A later run stands for this one."), force=True)
            return due[-1] if due else client.create_flow_run_from_deployment(self.id) if wanted else None

    def is_cancelled(self, flow_run: UUID) -> bool:
        """Whether a person has cancelled it in the UI. A server that does not answer is no reason to stop."""
        with suppress(Exception), get_client(sync_client=True) as client:
            state = client.read_flow_run(flow_run).state
            return state is not None and (state.is_cancelling() or state.is_cancelled())
        return False

    def close(self, flow_run: UUID, exit_code: int) -> None:
        """A run whose process has ended must not stay scheduled or running."""
        with get_client(sync_client=True) as client:
            state = client.read_flow_run(flow_run).state
            if state is not None and state.is_cancelling():
                client.set_flow_run_state(flow_run, Cancelled(), force=True)
            elif state is None or not state.is_final():
                client.set_flow_run_state(
                    flow_run, Crashed(message=f"The run ended with exit code {exit_code}."), force=True
                )

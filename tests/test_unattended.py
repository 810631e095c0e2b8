"""`serve` and a Dask cluster, as real processes on loopback."""

import datetime
import json
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, suppress

import httpx
import psutil
import pytest

from kabelab.lab.lock import held
from kabelab_flows.server import free_port
from support import COMMAND, SHEET, kabelab, wall_log


def wait_for(condition):
    deadline = time.monotonic() + 240
    while not (met := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.3)
    return met


class PatientTransport(httpx.HTTPTransport):
    """Prefect's server answers 503 while its database is locked, and its own client then asks again."""

    def handle_request(self, request):
        while (response := super().handle_request(request)).status_code == 503:
            response.close()
            time.sleep(0.3)
        return response


def processed(lab):
    with suppress(OSError):
        return json.loads((lab.processed / "run.json").read_text(encoding="utf-8"))["inputs"]
    return {}


@pytest.mark.skipif(sys.platform == "win32", reason="stops the service with SIGTERM")
def test_serve_catches_up_takes_a_drop_skips_missed_runs_and_leaves_no_child(lab, rng, monkeypatch, tmp_path):
    monkeypatch.setenv("TZ", "Asia/Tokyo")
    monkeypatch.setenv("KABELAB_HOME", str(tmp_path / "home"))  # a history without the other tests' runs
    lab.add("first", SHEET, wall_log(rng, 900))
    port, said = free_port(), tmp_path / "said.txt"
    with said.open("wb") as output:
        command = [*COMMAND, "serve", str(lab.root), "--settle", "1", "--port", str(port)]
        service = psutil.Popen(command, stdout=output, stderr=output)
    try:
        wait_for(lambda: processed(lab))
        api = httpx.Client(
            base_url=f"http://127.0.0.1:{port}/api", trust_env=False, transport=PatientTransport(), timeout=60
        )
        assert api.post("/deployments/filter").status_code == 403  # no page can drive it without a token
        assert "access-control-allow-origin" not in api.get("/health", headers={"Origin": "http://localhost:1"}).headers
        token = api.get("/csrf-token", params=dict(client="test")).json()["token"]
        api.headers.update({"Prefect-Csrf-Token": token, "Prefect-Csrf-Client": "test"})
        (deployment,) = api.post("/deployments/filter").json()
        assert [deployment["schedules"][0]["schedule"][key] for key in ("cron", "timezone")] == [
            "0 19 * * *",
            "Asia/Tokyo",
        ]

        lab.settings.write_text("language = 3")  # while no run can start, three fall due
        wait_for(lambda: b"language cannot be 3" in said.read_bytes())
        late = dict(
            type="SCHEDULED", state_details=dict(scheduled_time=str(datetime.datetime(2020, 1, 1, tzinfo=datetime.UTC)))
        )
        missed = [
            api.post(f"/deployments/{deployment['id']}/create_flow_run", json=dict(state=late)).json()["id"]
            for _ in range(3)
        ]
        lab.add("second", SHEET, wall_log(rng, 900))
        lab.settings.unlink()

        def states():
            return sorted(api.get(f"/flow_runs/{run}").json()["state_type"] for run in missed)

        wait_for(
            lambda: states() == ["CANCELLED", "CANCELLED", "COMPLETED"] and b"second" in lab.table_bytes()["walls.csv"]
        )
        summaries = api.post("/artifacts/filter", json=dict(artifacts=dict(type=dict(any_=["markdown"])))).json()
        assert summaries and all("index.html" in summary["data"] for summary in summaries)
        assert wait_for(lambda: [run for run in api.post("/task_runs/filter").json() if run["name"] == "reduce first"])

        with held(lab):  # so that the run cannot end before it is cancelled
            api.post(f"/deployments/{deployment['id']}/create_flow_run", json=dict(parameters=dict(force=True)))
            wait_for(lambda: f"pid {os.getpid()}".encode() in said.read_bytes())
            name = re.findall(r"Run (\S+) started", said.read_text(encoding="utf-8"))[-1]
            run = api.post("/flow_runs/filter", json=dict(flow_runs=dict(name=dict(any_=[name])))).json()[0]["id"]
            api.post(f"/flow_runs/{run}/set_state", json=dict(state=dict(type="CANCELLING"), force=True))
            wait_for(lambda: api.get(f"/flow_runs/{run}").json()["state_type"] == "CANCELLED")

        children = service.children(recursive=True)
        service.send_signal(signal.SIGTERM)
        assert service.wait(60) == 0
        assert [child for child in psutil.wait_procs(children, 10)[1] if child.status() != "zombie"] == []
    finally:
        with suppress(psutil.Error):
            service.kill()


def test_a_scheduler_and_two_workers_give_the_same_bytes(lab, rng):
    for name in "abc":
        lab.add(name, SHEET, wall_log(rng, 900))
    lab.run()
    alone, port = (lab.table_bytes(), (lab.processed / "tests/a/envelope.svg").read_bytes()), str(free_port())
    address = f"tcp://127.0.0.1:{port}"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    commands = [
        ["scheduler", "--port", port, *local],
        *[["worker", address, "--nthreads", "1", "--no-nanny", *local]] * 2,
    ]
    with ExitStack() as stack:
        for command in commands:
            process = stack.enter_context(
                subprocess.Popen([sys.executable, "-m", "dask", *command], stderr=subprocess.DEVNULL)
            )
            stack.callback(process.kill)
        assert "Processed 3" in kabelab("run", lab.root, "--force", "--dask", address).stdout
    assert (lab.table_bytes(), (lab.processed / "tests/a/envelope.svg").read_bytes()) == alone

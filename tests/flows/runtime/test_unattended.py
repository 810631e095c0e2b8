"""`serve`, a Dask cluster and what Prefect shows of their runs, as real processes on loopback.

Prefect's server is slow to start, so these tests share one `serve`. The last one stops it.
"""

import json
import os
import re
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress
from pathlib import Path

import httpx
import numpy as np
import psutil
import pytest
from distributed import Client, LocalCluster

from kabelab import open_lab
from kabelab.disk.lock import held
from kabelab.output.words import Words
from kabelab.steps.jobs import Crash
from kabelab_flows.runtime.dask_cluster import DaskWorkers
from kabelab_flows.runtime.prefect_server import HOST, embedded, free_port, home, lab_key
from support.labs import TestLab
from support.logs import wall_log
from support.processes import COMMAND, prefect_servers, survivors, wait_for
from support.running_app import RunningApp, fetch, save, tab_on
from support.sheets import SHEET

pytestmark = pytest.mark.slow

SOIL = dict(kind="compression", measured=dict(sigma_u_mpa=0.5, e50_mpa=150, phi_deg=10))
STEPS = dict.fromkeys(["discover", "reduce", "link", "publish"], "COMPLETED")
FAILURES = dict.fromkeys(["discover typo", "reduce garbled", "link {frameless}"], "FAILED")


class PatientTransport(httpx.HTTPTransport):
    """Prefect's server answers 503 while its database is locked, and its own client then asks again."""

    def handle_request(self, request):
        while (response := super().handle_request(request)).status_code == 503:
            response.close()
            time.sleep(0.3)
        return response


class PrefectApi(httpx.Client):
    def __init__(self, url):
        super().__init__(base_url=url, trust_env=False, transport=PatientTransport(), timeout=60)
        token = self.get("/csrf-token", params=dict(client="test")).json()["token"]
        self.headers.update({"Prefect-Csrf-Token": token, "Prefect-Csrf-Client": "test"})

    def find(self, what, **filters):
        return self.post(f"/{what}/filter", json=filters).raise_for_status().json()

    def runs(self, lab, *states):
        """The earliest first."""
        wanted = dict(tags=dict(all_=[lab_key(lab)]), state=dict(type=dict(any_=states)))
        return self.find("flow_runs", flow_runs=wanted, sort="EXPECTED_START_TIME_ASC")

    def state(self, run):
        return self.get(f"/flow_runs/{run['id']}").json()["state_type"]

    def tasks(self, run, last="publish"):
        """By name, once the last of them has been recorded."""

        def recorded():
            tasks = {task["name"]: task for task in self.find("task_runs", flow_runs=dict(id=dict(any_=[run["id"]])))}
            return tasks if tasks.get(last, {}).get("end_time") else None

        return wait_for(recorded)

    def log(self, run, until="Finished in state"):
        def lines():
            logs = self.find("logs", logs=dict(flow_run_id=dict(any_=[run["id"]])))
            return logs if any(until in log["message"] and not log["task_run_id"] for log in logs) else None

        return "\n".join(log["message"] for log in wait_for(lines))

    def table(self, run):
        (artifact,) = self.find("artifacts", artifacts=dict(flow_run_id=dict(any_=[run["id"]])))
        assert artifact["type"] == "table"
        return {row["Test"]: row for row in json.loads(artifact["data"])}


def states_of(tasks):
    return {name: task["state_type"] for name, task in tasks.items()}


def said_by(app):
    return os.pread(app.output.fileno(), 10**6, 0).decode()


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """The lab, `serve` with its app, and Prefect's API, once the run at the start has ended."""
    if sys.platform == "win32":
        pytest.skip("stops the service with SIGTERM")
    lab = TestLab(tmp_path_factory.mktemp("served") / "試験 lab")
    log = wall_log(np.random.default_rng(7), 900)
    lab.add("SB75", SHEET, log)
    lab.add("soil", SOIL)
    lab.add("typo", SHEET | dict(lenght_mm=910))
    lab.add("garbled", SHEET, {"log.csv": "no readings"})
    lab.add("{frameless}", SHEET | dict(bare_frame="F9"), log)
    port = free_port()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", "Asia/Tokyo")
        app = RunningApp(lab, [*COMMAND, "serve", lab.root, "--settle", 1, "--port", port, "--app-port"]).start()
    try:
        with closing(PrefectApi(f"http://{HOST}:{port}/api")) as api:
            wait_for(lambda: api.runs(lab, "FAILED", "COMPLETED", "CRASHED"))
            yield lab, app, api
    finally:
        app.stop()


@pytest.fixture(scope="module")
def cluster():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(Path(__file__).parents[2]), prepend=os.pathsep)
        options = dict(host=HOST, dashboard_address=None, scheduler_kwargs=dict(dashboard_address=f"{HOST}:0"))
        with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
            yield cluster


def test_the_steps_form_a_graph_and_each_failed_test_is_a_failed_task(served):
    lab, app, api = served
    run = api.runs(lab, "FAILED")[0]
    tasks = api.tasks(run)
    reduced = dict.fromkeys(["reduce SB75", "reduce soil", "reduce {frameless}"], "COMPLETED")
    assert states_of(tasks) == STEPS | FAILURES | reduced
    nodes = dict(api.get(f"/flow_runs/{run['id']}/graph-v2").json()["nodes"])
    edges = {(nodes[parent["id"]]["label"], node["label"]) for node in nodes.values() for parent in node["parents"]}
    assert {("discover", "reduce"), ("reduce", "link"), ("link", "publish"), ("discover", "reduce SB75")} <= edges

    log = api.log(run)
    assert re.search("discover typo: .*lenght_mm", log) and re.search("reduce garbled: .*log.csv", log)
    assert re.search("link {frameless}: .*F9", log) and "Traceback" not in log
    assert "failed 3" in run["state"]["message"] and "Finished in state" not in said_by(app)
    table = api.table(run)
    assert (table["SB75"]["Status"], table["typo"]["Status"]) == ("ok", "failed") and "F9" in str(table["{frameless}"])
    assert b"SB75" in lab.table_bytes()["walls.csv"]


def test_the_server_is_closed_to_other_pages_and_keeps_local_time(served):
    _, _, api = served
    assert httpx.post(f"{api.base_url}deployments/filter", trust_env=False).status_code == 403  # it has no token
    opening = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Protocol": "prefect"}
    opening |= {"Sec-WebSocket-Version": "13", "Sec-WebSocket-Key": "A" * 22 + "=="}
    own = f"http://{HOST}:{api.base_url.port}"
    for origin, status in ((own, 101), ("http://localhost:1", 403)):
        with httpx.stream(
            "GET", f"{own}/api/events/out", headers=opening | {"Origin": origin}, trust_env=False
        ) as reply:
            assert reply.status_code == status
    assert httpx.get(f"{own}/api/health", headers={"Host": "elsewhere.example"}, trust_env=False).status_code == 403
    schedule = api.find("deployments")[0]["schedules"][0]["schedule"]
    assert (schedule["cron"], schedule["timezone"]) == ("0 19 * * *", "Asia/Tokyo")


def test_a_server_that_starts_deletes_the_runs_that_ended_over_90_days_ago(served, monkeypatch):
    _, _, api = served
    flow = api.post("/flows/", json=dict(name="earlier")).json()
    body = dict(flow_id=flow["id"], state=dict(type="COMPLETED"))
    old, recent = (api.post("/flow_runs/", json=body).json()["id"] for _ in range(2))
    with closing(sqlite3.connect(home() / "prefect.db", timeout=60)) as database, database:
        for run, age in ((old, "-91 days"), (recent, "-89 days")):
            database.execute("update flow_run set end_time = datetime('now', ?) where id = ?", (age, run))
    monkeypatch.setattr(os, "environ", dict(os.environ))  # a copy, for `embedded` to change
    with embedded() as ready:
        ready()
        wait_for(lambda: api.get(f"/flow_runs/{old}").status_code == 404)
    assert api.get(f"/flow_runs/{recent}").status_code == 200


def test_the_server_stays_until_its_parent_has_reported_a_stop(served):
    """A service manager sends SIGTERM to every process at once."""
    _, app, api = served
    (server,) = prefect_servers(app.process.pid)
    server.terminate()
    with pytest.raises(psutil.TimeoutExpired):
        server.wait(1)
    assert api.get("/health").json() is True


def test_of_missed_runs_one_is_done_and_a_run_can_be_cancelled(served):
    lab, app, api = served
    (deployment,) = api.find("deployments", deployments=dict(name=dict(any_=[lab_key(lab)])))
    create = f"/deployments/{deployment['id']}/create_flow_run"
    killed = api.post(create, json=dict(state=dict(type="RUNNING"))).json()
    lab.settings.write_text("language = 3")  # while no run can start, three fall due
    wait_for(lambda: "language cannot be 3" in said_by(app))
    late = dict(type="SCHEDULED", state_details=dict(scheduled_time="2020-01-01T00:00:00Z"))
    missed = [api.post(create, json=dict(state=late)).json() for _ in range(3)]
    lab.settings.unlink()
    wait_for(lambda: sorted(map(api.state, missed)) == ["CANCELLED", "CANCELLED", "FAILED"])
    assert api.state(killed) == "CRASHED"

    with held(lab):  # the removal of lab.toml starts one more run when it has settled, and that one must wait
        (waiting,) = wait_for(lambda: api.runs(lab, "RUNNING"))
        api.log(waiting, until=f"pid {os.getpid()}")
        api.post(f"/flow_runs/{waiting['id']}/set_state", json=dict(state=dict(type="CANCELLING")))
        wait_for(lambda: api.state(waiting) == "CANCELLED")

    (idle,) = [run for run in missed if api.state(run) == "FAILED"]
    unchanged = dict.fromkeys(["unchanged typo", "unchanged garbled", "unchanged {frameless}"], "FAILED")
    wait_for(lambda: states_of(api.tasks(idle, last="unchanged typo")) == unchanged)
    assert re.search("unchanged garbled: .*log.csv", api.log(idle))


def test_serve_waits_for_its_share_and_a_kill_in_mid_run_leaves_no_process(served, lab, tmp_path, monkeypatch):
    _, _, api = served
    monkeypatch.setenv("PREFECT_API_URL", str(api.base_url))
    said = tmp_path / "said.txt"
    with said.open("wb") as output:
        service = psutil.Popen([*COMMAND, "serve", str(lab.root)], stdout=output, stderr=output)
    try:
        wait_for(lambda: b"Waiting for" in said.read_bytes() or service.poll() is not None)
        assert service.poll() is None and not lab.root.exists()
        with held(lab):  # so that the run cannot end by itself
            lab.add("soil", SOIL)
            wait_for(lambda: f"pid {os.getpid()}".encode() in said.read_bytes())
            children = service.children(recursive=True)
            service.kill()
            assert children and survivors(children) == []
    finally:
        with suppress(psutil.Error):
            service.kill()


def test_a_save_in_the_app_goes_through_the_same_server_and_shows_old_failures_but_no_unchanged_test(served, browser):
    lab, app, api = served
    with tab_on(browser, app.url + "test?id=SB75&tab=sheet") as page:
        page.get_by_label(Words().label("length_mm", "WallSheet")).first.fill("1820")
        save(page)
    table = wait_for(lambda: fetch(app.url + "processed/tables/walls.csv")[1]).decode()
    assert repr(open_lab(lab.root).result("SB75").multiplier) in table
    (run,) = [run for run in api.runs(lab, "FAILED") if run["deployment_id"] is None]
    assert states_of(api.tasks(run)) == STEPS | FAILURES | {"reduce SB75": "COMPLETED"}
    assert re.search("reduce garbled: .*log.csv", api.log(run)) and "soil" not in api.log(run)
    assert set(api.table(run)) == {"typo", "garbled", "{frameless}", "SB75"}
    assert len(prefect_servers(app.process.pid)) == 1


def test_on_dask_the_bytes_are_the_same_and_a_lost_worker_is_tried_once_more(served, cluster, lab, rng, monkeypatch):
    _, _, api = served
    lab.add("wall", SHEET, wall_log(rng, 900))
    lab.add("dies once", SOIL)
    lab.run()
    alone = lab.table_bytes()["walls.csv"], lab.table_bytes()["soils.csv"]
    figure = (lab.processed / "tests/wall/envelope.svg").read_bytes()
    lab.add("dies always", SOIL)
    lab.add("bug", SOIL)
    lab.add("sieved", dict(kind="grading", size_mm=[0.001, 0.005, 0.075, 2], passing_pct=[12, 30, 62, 100]))

    monkeypatch.setenv("PREFECT_API_URL", str(api.base_url))
    command = [
        sys.executable,
        "-m",
        "support.faulty_kabelab",
        "run",
        lab.root,
        "--force",
        "--dask",
        cluster.scheduler_address,
    ]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=400)
    assert done.returncode == 1 and "Processed 2" in done.stdout, done.stderr
    assert not re.search("Traceback|Task run", done.stdout + done.stderr)
    assert (lab.table_bytes()["walls.csv"], lab.table_bytes()["soils.csv"]) == alone
    assert (lab.processed / "tests/wall/envelope.svg").read_bytes() == figure

    (run,) = api.runs(lab, "FAILED")
    tries = {name: (task["state_type"], task["run_count"]) for name, task in api.tasks(run).items()}
    assert tries["reduce dies once"] == ("COMPLETED", 2) and tries["reduce dies always"] == ("FAILED", 2)
    assert tries["reduce bug"] == tries["link sieved"] == ("FAILED", 1)
    assert [name for name in tries if name.startswith("draw ")] == ["draw tests/bug"]
    assert (lab.root / "page has died").exists() and tries["draw tests/bug"] == ("FAILED", 1)
    assert all(f", in faulty_{step}" in api.log(run) for step in ("job", "link", "page"))


def test_on_dask_a_hang_fails_alone(cluster):
    with closing(DaskWorkers(Client(cluster, set_as_default=False), "hang", timeout_s=3)) as workers:
        assert [workers(time.sleep, 600), workers(abs, -1)] == [Crash("no result after 3 s"), 1]


def test_a_drop_starts_a_run_and_stopping_in_mid_run_leaves_no_process(served):
    lab, app, api = served
    with held(lab):
        lab.add("dropped", SOIL)
        wait_for(lambda: api.runs(lab, "RUNNING"))
        children = psutil.Process(app.process.pid).children(recursive=True)
        app.stop()
        assert survivors(children) == []

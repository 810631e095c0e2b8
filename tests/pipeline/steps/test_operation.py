"""Reruns, damage, full disks, open files and crashes, in one process."""

import errno
import os
import shutil
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from kabelab.disk import atomic_write
from kabelab.disk.lab_folder import CannotRun
from kabelab.disk.lock import held
from kabelab.steps.jobs import Crash, in_process
from kabelab.steps.reduce import reduction
from kabelab.store import run_state
from kabelab_flows.flow.launch import idle_run
from kabelab_flows.runtime import prefect_server
from kabelab_flows.runtime.folder_watcher import Arrivals
from kabelab_flows.runtime.workers import STOPPED, LocalWorkers
from support import MUD_WALL, SHEET, wall_log


def soil(sigma_u):
    return dict(kind="compression", measured=dict(sigma_u_mpa=sigma_u, e50_mpa=150, phi_deg=10))


@pytest.fixture
def lab(lab):
    lab.add("soil", soil(0.5))
    lab.add("other", soil(0.9))
    lab.add(
        "wall",
        dict(
            kind="wall", measured=dict(p_max_kn=5), model=MUD_WALL | dict(layers=[dict(soil="soil", thickness_mm=60)])
        ),
    )
    lab.run()
    return lab


def test_only_what_changed_is_redone_and_the_summary_says_why(lab):
    assert idle_run(lab)["processed"] == []
    lab.add("soil", soil(0.6))
    assert idle_run(lab) is None
    done = []
    run = lab.run(mapper=lambda step, function, jobs: done.extend(jobs) or in_process(step, function, jobs))
    assert (run["processed"], run["uses"]) == (["soil"], {"wall": ["soil"]})
    assert {"tests/soil", "tests/wall"} <= set(done) and "tests/other" not in done
    assert [(c["id"], c["cause"], c["causes"]) for c in run["changed"]] == [
        ("soil", "files", ["2026-12-01/soil/test.toml"]),
        ("wall", "tests", ["soil"]),
    ]
    assert "0.5000 → 0.6000" in lab.page()


def test_a_removed_test_leaves_the_tables_and_pages(lab):
    (mine := lab.processed / "my notes.txt").write_text("mine")
    shutil.rmtree(lab.raw / "2026-12-01/other")
    assert lab.run()["changed"][0]["cause"] == "removed"
    assert b"other" not in b"".join(lab.table_bytes().values()) and not (lab.processed / "tests/other").exists()
    assert mine.exists() and len(list(lab.store.glob("*.zip"))) == 2


def test_an_upgrade_recomputes(lab, monkeypatch):
    for module in (run_state, reduction):
        monkeypatch.setattr(module, "source_digest", lambda: "newer")
    assert idle_run(lab) is None and lab.run()["reused"] == []


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[: len(data) // 2], lambda data: data.replace(b"0.5", b"0.7")]
)
def test_a_damaged_store_or_output_is_mended(lab, damage):
    tables, page = lab.table_bytes(), lab.page("tests/wall")
    for path in lab.processed.rglob("*.*"):
        if path.is_file():
            path.write_bytes(damage(path.read_bytes()))
    assert idle_run(lab) is None
    lab.run()
    assert (lab.table_bytes(), lab.page("tests/wall")) == (tables, page)


def test_a_full_disk_leaves_whole_files(lab, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    tables = lab.table_bytes()
    lab.add("soil", soil(0.6))
    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(atomic_write.os, "fsync", full)
        lab.run()
    assert lab.table_bytes() == tables and not list(lab.processed.rglob("*.partial"))
    assert lab.run()["processed"] == ["soil"]


def test_a_table_open_in_excel_is_written_beside_itself(lab, monkeypatch):
    def refusing(self, target, replace=Path.replace):
        if Path(target).name == "soils.csv":
            raise PermissionError(errno.EACCES, "in use")
        return replace(self, target)

    lab.add("soil", soil(0.625))
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", refusing)
        lab.run()
    assert b"0.625" in lab.table_bytes()["soils.new.csv"] and "soils.new.csv" in lab.page()
    assert idle_run(lab) is None
    lab.run()
    assert b"0.625" in lab.table_bytes()["soils.csv"] and "soils.new.csv" not in lab.table_bytes()


def test_an_empty_raw_wipes_nothing_unless_forced(lab):
    tables = lab.table_bytes()
    shutil.rmtree(lab.raw / "2026-12-01")
    with pytest.raises(CannotRun, match="raw_emptied"):
        lab.run()
    assert lab.table_bytes() == tables and lab.run(force=True)["reused"] == [] and lab.table_bytes() != tables


def test_a_second_run_is_told_who_holds_the_lab(lab):
    with held(lab), pytest.raises(CannotRun, match=f"pid {os.getpid()}"), held(lab, patience_s=0):
        pass


def test_a_file_that_grows_during_its_run_waits(lab, rng):
    log = lab.add("growing", SHEET, wall_log(rng, 900)) / "log.csv"

    def appending(step, function, jobs):
        log.write_bytes(log.read_bytes() + b"\n" * (step == "reduce"))
        return in_process(step, function, jobs)

    assert lab.run(mapper=appending)["waiting"] == ["growing"]
    assert lab.run(arriving=["2026-12-01/growing/photo.jpg"])["waiting"] == ["growing"]
    assert lab.run()["processed"] == ["growing"]


def test_arrivals_settle_and_one_endless_file_holds_up_nothing_else(lab):
    arrivals = Arrivals(lab, 10)
    arrivals.look(0)
    assert not arrivals.ready(5) and arrivals.ready(10) and arrivals.hand_over(10) == [] and not arrivals.ready(99)
    lab.add("new", soil(1))
    for now in range(100, 151, 5):
        assert not arrivals.ready(now - 1)
        lab.add("endless", None, {"log.csv": "1,2\n" * now})
        arrivals.look(now)
    assert arrivals.ready(150) and arrivals.hand_over(150) == ["2026-12-01/endless/log.csv"]


def test_a_job_that_crashes_or_hangs_fails_alone():
    with closing(LocalWorkers(1, timeout_s=2)) as workers:
        died, raised, hung, sound = [workers(*job) for job in ((os._exit, 3), (int, "x"), (time.sleep, 60), (abs, -1))]
    assert [each.lost_worker for each in (died, raised, hung)] == [True, False, False]
    assert "Traceback" in raised.traceback and hung.reason == "no result after 2 s" and sound == 1


def test_closing_the_workers_does_not_wait_for_a_job():
    workers = LocalWorkers(1)
    with ThreadPoolExecutor() as threads:
        assert workers(abs, -1) == 1
        endless = threads.submit(workers, time.sleep, 600)
        workers.close()
    assert endless.result() == workers(abs, -1) == STOPPED


# Stands for Prefect's server: it reads its database, and then listens until its input is closed.
SMALL_SERVER = """
import os, socket, sqlite3, sys
{fault}
sqlite3.connect(os.environ["PREFECT_HOME"] + "/prefect.db").execute("create table if not exists runs (name)")
with socket.create_server(("127.0.0.1", int(sys.argv[1]))):
    sys.stdin.read()
"""


@pytest.fixture
def database(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "environ", os.environ | {"KABELAB_HOME": str(tmp_path)})  # a copy, for `embedded` to change
    prefect_server.home().mkdir()
    path = prefect_server.home() / "prefect.db"
    path.write_text("the history of runs")
    return path


def test_a_damaged_database_is_set_aside(database, monkeypatch):
    monkeypatch.setattr(prefect_server, "COMMAND", [sys.executable, "-c", SMALL_SERVER.format(fault="")])
    with prefect_server.embedded() as ready:
        ready()
    assert database.with_name("damaged-prefect.db").read_text() == "the history of runs"


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ("import nothing_installed", "No module named"),
        ("raise sqlite3.OperationalError('database is locked')", "database is locked"),
        ("os._exit(9)", "exit code 9"),
    ],
)
def test_a_server_that_fails_for_another_cause_says_so_and_keeps_its_database(database, monkeypatch, fault, reason):
    monkeypatch.setattr(prefect_server, "COMMAND", [sys.executable, "-c", SMALL_SERVER.format(fault=fault)])
    with pytest.raises(CannotRun, match=reason), prefect_server.embedded() as ready:
        ready()
    assert database.read_text() == "the history of runs"


def test_a_crashed_test_is_tried_again(lab):
    def crashing(step, function, jobs):
        return in_process(step, function, jobs) | ({"other": Crash("killed")} if step == "reduce" else {})

    run = lab.run(mapper=crashing, force=True)
    assert (run["failed"], run["processed"]) == (["other"], ["soil", "wall"]) and idle_run(lab) is None
    assert lab.run()["failed"] == []

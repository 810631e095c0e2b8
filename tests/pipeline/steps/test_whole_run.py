"""Reruns, damage, full disks, open files and crashes, in one process."""

import errno
import shutil
from pathlib import Path

import pytest

from kabelab.disk import atomic_write
from kabelab.disk.lab_folder import CannotRun
from kabelab.steps.jobs import Crash, in_process
from kabelab.steps.reduce import reduction
from kabelab.store import run_state
from kabelab_flows.flow.launch import idle_run
from support.labs import TestLab
from support.logs import wall_log
from support.sheets import MUD_WALL, SHEET, typed_soil

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("blank_figures")]


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    lab = TestLab(tmp_path_factory.mktemp("first"))
    lab.add("soil", typed_soil(0.5))
    lab.add("other", typed_soil(0.9))
    lab.add(
        "wall",
        dict(
            kind="wall", measured=dict(p_max_kn=5), model=MUD_WALL | dict(layers=[dict(soil="soil", thickness_mm=60)])
        ),
    )
    lab.run()
    return lab


@pytest.fixture
def lab(lab, first_run):
    """A copy of a lab that has been run, with nothing left to do."""
    shutil.copytree(first_run.root, lab.root)
    lab.run()  # copied files are new to the test for idleness, but nothing is computed or drawn again
    return lab


def test_only_what_changed_is_redone_and_the_summary_says_why(lab):
    assert idle_run(lab)["processed"] == []
    lab.add("soil", typed_soil(0.6))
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
        monkeypatch.setattr(module, "product_fingerprint", lambda: "newer")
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
    lab.add("soil", typed_soil(0.6))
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

    lab.add("soil", typed_soil(0.625))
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


def test_a_file_that_grows_during_its_run_waits(lab, rng):
    log = lab.add("growing", SHEET, wall_log(rng, 900)) / "log.csv"

    def appending(step, function, jobs):
        log.write_bytes(log.read_bytes() + b"\n" * (step == "reduce"))
        return in_process(step, function, jobs)

    assert lab.run(mapper=appending)["waiting"] == ["growing"]
    assert lab.run(arriving=["2026-12-01/growing/photo.jpg"])["waiting"] == ["growing"]
    assert lab.run()["processed"] == ["growing"]


def test_a_crashed_test_is_tried_again(lab):
    def crashing(step, function, jobs):
        return in_process(step, function, jobs) | ({"other": Crash("killed")} if step == "reduce" else {})

    run = lab.run(mapper=crashing, force=True)
    assert (run["failed"], run["processed"]) == (["other"], ["soil", "wall"]) and idle_run(lab) is None
    assert lab.run()["failed"] == []

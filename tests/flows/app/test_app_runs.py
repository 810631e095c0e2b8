"""The app's runs and its view of the disk, with no browser."""

import subprocess
import sys
import threading

import psutil
import pytest

from kabelab.disk.lab_folder import CannotRun
from kabelab.disk.lock import held
from kabelab.output.words import Words
from kabelab.steps.whole_run import run_lab
from kabelab.store.run_state import load_state
from kabelab_flows.app.shell.background_runs import Runs
from kabelab_flows.app.shell.context import AppContext
from kabelab_flows.runtime.prefect_server import is_schedule
from support.logs import wall_log
from support.processes import survivors
from support.sheets import SHEET

pytestmark = pytest.mark.slow


def test_requests_during_a_run_become_one_more_run():
    started, go_on, calls = threading.Event(), threading.Event(), []

    def run_lab(progress):
        calls.append(len(calls))
        progress("draw", 1, 2)
        started.set()
        go_on.wait()

    runs = Runs(run_lab)
    runs.request()
    started.wait()
    assert (runs.status.step, runs.status.done, runs.status.total) == ("draw", 1, 2)
    runs.request()
    runs.request()
    go_on.set()
    runs.wait()
    assert calls == [0, 1]


def test_a_run_that_fails_says_why_and_the_next_one_clears_it():
    faults = [ZeroDivisionError("a bug"), OSError(28, "No space left on device")]

    def run_lab(progress):
        if faults:
            raise faults.pop()

    runs = Runs(run_lab)
    for reason in ("No space left", "a bug"):
        runs.request()
        with pytest.raises(CannotRun, match=reason):
            runs.wait()
    runs.request()
    runs.wait()
    assert runs.status.trouble is None


def test_a_lab_that_cannot_be_read_keeps_its_results_and_says_so(lab, rng):
    lab.add("SB75", SHEET, wall_log(rng, 900))
    context = AppContext(lab, lambda progress, arriving: None)
    lab.settings.write_text("language = 3")
    context.refresh()
    assert context.trouble.key == "bad_input" and context.lab.ids == ["SB75"]
    lab.settings.write_text('name = "Wall lab"')
    context.refresh()
    assert context.trouble is None and context.overview.site.settings.name == "Wall lab"


def test_a_run_agrees_with_the_screen_only_while_that_test_is_unchanged(lab):
    sheet = dict(kind="grading", size_mm=[0.001, 0.005, 0.075, 2], passing_pct=[12, 30, 62, 100])
    lab.add("clay", sheet)
    context = AppContext(lab, lambda progress, arriving: None)
    seen = context.overview
    lab.add("other", sheet)
    lab.run()
    assert seen.agrees_with(load_state(lab), "clay")
    lab.add("clay", sheet | dict(passing_pct=[12, 35, 62, 100]))
    lab.run(arriving=["2026-12-01/clay/test.toml"])
    assert not seen.agrees_with(load_state(lab), "clay")
    context.refresh()
    assert not context.overview.agrees_with(load_state(lab), "clay")


def test_the_app_holds_back_a_file_that_is_being_copied_but_not_one_that_it_saved(lab):
    sheet = dict(kind="grading", size_mm=[0.001, 0.005, 0.075, 2], passing_pct=[12, 30, 62, 100])
    lab.add("copied", sheet)
    context = AppContext(lab, lambda progress, arriving: run_lab(lab, arriving=arriving))

    def run_after_saving(*paths):
        context.saved(*paths)
        context.runs.wait()
        return load_state(lab).run

    assert run_after_saving()["processed"] == ["copied"]  # it was there at the start
    lab.add("copied", None, {"notes.txt": "half of it"})
    lab.add("saved", sheet)
    run = run_after_saving(next(lab.raw.glob("*/saved")))
    assert (run["processed"], run["waiting"]) == (["saved"], ["copied"])
    context.watcher.settle_s = 0  # as if the minute had passed
    context.bring_up_to_date()
    assert load_state(lab).run["waiting"] == []


KILLED_APP = """
import pathlib, sys
from kabelab.disk.lab_folder import LabFolder
from kabelab_flows.flow.resident_process import ResidentProcess
ResidentProcess(LabFolder(pathlib.Path(sys.argv[1])))(lambda step, done, total: print(step, flush=True))
"""


def test_the_process_of_a_run_ends_when_the_app_is_killed(lab):
    lab.add("SB75", SHEET)
    with held(lab), psutil.Popen([sys.executable, "-c", KILLED_APP, lab.root], stdout=subprocess.PIPE) as app:
        assert app.stdout.readline().strip() == b"shell_waiting_for_run"
        children = app.children(recursive=True)
        app.kill()
        assert children and survivors(children) == []


@pytest.mark.parametrize("text", ["0 19 * * *", "*/15 8-18 * * mon-fri", "0 3 L jul *", "0 9 * * 1#2", "@daily"])
def test_a_schedule_is_accepted(text):
    assert is_schedule(text)


@pytest.mark.parametrize("text", ["19:00", "0 19 * *", "0 24 * * *", "0 9 * * 5L", "0 9 LW * *", "毎日"])
def test_what_serve_would_refuse_is_no_schedule(text):
    assert not is_schedule(text)


def test_stopping_lets_the_run_of_a_save_finish_or_says_that_it_did_not(lab, capsys):
    sheet = dict(kind="grading", size_mm=[0.001, 0.005, 0.075, 2], passing_pct=[12, 30, 62, 100])
    lab.raw.mkdir(parents=True)
    context = AppContext(lab, lambda progress, arriving: run_lab(lab, arriving=arriving))
    context.saved(lab.add("saved", sheet))
    context.finish(Words())
    assert load_state(lab).run["processed"] == ["saved"]
    assert "not up to date" not in capsys.readouterr().err
    lab.add("copied", sheet)
    context.finish(Words())
    assert "not up to date" in capsys.readouterr().err

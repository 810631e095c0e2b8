"""In Chromium: the app is killed in the middle of a save, and then stopped just after one."""

import sys

import pandas as pd
import pytest
from playwright.sync_api import expect

from kabelab.editing.history import entries_of
from support.running_app import PATIENCE_MS, RunningApp, save, tab_on
from support.sheets import typed_soil

pytestmark = pytest.mark.slow

# The real `run_app`, with runs that are slow enough to be under way when it is stopped. It dies in its first save ever.
APP = """
import os, pathlib, sys, time
from kabelab.disk.lab_folder import LabFolder
from kabelab.editing import save_sheet
from kabelab.output.words import Words
from kabelab.steps.whole_run import run_lab
from kabelab_flows.app.web_server import run_app

lab = LabFolder(pathlib.Path(sys.argv[1]))
if not lab.history.exists():
    save_sheet.put_in_place = lambda partial, path: os._exit(9)

def run_slowly(progress, arriving):
    time.sleep(1.5)
    run_lab(lab, arriving=arriving)

try:
    run_app(Words(), lab, run_slowly, "127.0.0.1", int(sys.argv[2]), open_browser=False)
except KeyboardInterrupt:
    pass
"""


def test_a_kill_leaves_no_trace_and_loses_no_typing_and_a_stop_publishes_what_was_saved(lab, browser):
    sheet = lab.add("clay", typed_soil(0.5)) / "test.toml"
    before = sheet.read_bytes()
    app = RunningApp(lab, [sys.executable, "-c", APP, lab.root])
    with app, tab_on(browser, app.url + "test?id=clay&tab=sheet") as page:
        page.on("dialog", lambda question: question.accept())
        strength = page.locator('[data-key="measured.sigma_u_mpa"] input')
        reason = page.get_by_label("Reason")
        strength.fill("0.65")
        reason.fill("read again")
        page.wait_for_function("Object.values(sessionStorage).join().includes('0.65')")
        page.wait_for_function("Object.values(sessionStorage).includes('read again')")
        reason.press("Enter")
        assert app.process.wait(60) == 9
        app.output.close()
        assert sheet.read_bytes() == before and list(lab.raw.rglob("*.partial"))

        app.start()
        assert entries_of(lab, sheet) == [] and not list(lab.raw.rglob("*.partial"))
        page.get_by_text("Your unsaved changes were brought back").wait_for()  # the tab reloads by itself
        expect(strength).to_have_value("0.65", timeout=PATIENCE_MS)
        expect(reason).to_have_value("read again", timeout=PATIENCE_MS)
        save(page, "read again")
        app.stop()
    assert "Finishing" in app.printed and "not up to date" not in app.printed
    assert pd.read_csv(lab.processed / "tables" / "soils.csv").sigma_u_mpa.tolist() == [0.65]
    assert [entry.signature.why for entry in entries_of(lab, sheet)] == ["read again"]

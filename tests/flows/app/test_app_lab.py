"""The lab's screen, a test's result, issuing and a restart, in Chromium."""

import json
import shutil
import tomllib

import numpy as np
import pytest
from playwright.sync_api import expect

from kabelab import open_lab
from kabelab.output.words import Words
from support.labs import TestLab
from support.logs import wall_log
from support.running_app import PATIENCE_MS, RunningApp, connected, fetch, save, tab_on
from support.sheets import SHEET

pytestmark = pytest.mark.slow

W = Words()
MARKUP = "<img src=x onerror=boom()> {{ boom() }}"
expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    lab = TestLab(tmp_path_factory.mktemp("lab"))
    rng = np.random.default_rng(7)
    lab.add("土壁 A&B#1", SHEET | dict(series="straw", notes=MARKUP), wall_log(rng, 900, peak=9))
    lab.add("W2", SHEET | dict(series="straw"), wall_log(rng, 900, peak=11))
    lab.add("W3", SHEET | dict(series=MARKUP), wall_log(rng, 900, peak=7))
    lab.add("lost", SHEET)
    with RunningApp(lab) as app:
        yield lab, app


def listed(page):
    return page.locator(".test-list tbody a[href^='/test']")


def length_field(page):
    return page.get_by_label(W.label("length_mm", "WallSheet")).first


def test_search_filter_and_order_survive_back_and_text_stays_text(shared, browser):
    lab, app = shared
    with tab_on(browser, app.url) as page:
        expect(page.locator(".test-list")).to_contain_text(MARKUP)
        page.get_by_label("Search").fill("ＳＴＲＡＷ")
        page.get_by_label("Status").click()
        page.get_by_role("option", name="ok").click()
        page.wait_for_url("**search=*status=ok*")
        expect(listed(page)).to_have_count(2)
        page.get_by_role("columnheader", name="Main values").click()
        page.wait_for_url("**sort=values*")
        page.get_by_role("columnheader", name="Main values").click()
        page.wait_for_url("**order=down*")
        expect(listed(page)).to_have_text(["W2", "土壁 A&B#1"])
        listed(page).last.click()
        multiplier = open_lab(lab.root).result("土壁 A&B#1").multiplier
        expect(page.locator(".headline")).to_contain_text(W.value("multiplier", multiplier))
        expect(page.get_by_text(MARKUP).first).to_be_visible()
        expect(page.locator(".js-plotly-plot").first).to_be_visible()
        page.go_back()
        expect(listed(page)).to_have_text(["W2", "土壁 A&B#1"])
        assert "status=ok" in page.url
        connected(page)
        page.get_by_role("button", name="日本語").click()
        expect(page.get_by_role("heading", name="要対応")).to_be_visible()


def test_what_needs_doing_leads_to_the_sheet_and_goes_when_it_is_mended_on_disk(shared, browser):
    lab, app = shared
    with tab_on(browser, app.url) as page:
        assert page.get_by_role("link", name="Mend the sheet").get_attribute("href") == "/test?id=lost&tab=sheet"
        folder = lab.raw / "2026-12-01"
        shutil.copy(folder / "W3" / "log.csv", folder / "lost")
        expect(page.get_by_role("link", name="Mend the sheet")).to_have_count(0)
        lab.settings.write_text("language = 3")
        expect(page.get_by_text("these are its earlier results")).to_be_visible()
        lab.settings.unlink()
        expect(page.get_by_text("these are its earlier results")).to_be_hidden()


def test_a_new_test_waits_and_a_grading_has_only_the_tabs_that_it_can_use(shared, browser, rng):
    lab, app = shared
    with tab_on(browser, app.url) as page:
        lab.add("clay", dict(kind="grading", size_mm=[0.001, 0.005, 0.075, 2], passing_pct=[12, 30, 62, 100]))
        lab.add("new", None, wall_log(rng, 900))
        page.get_by_role("link", name="Fill in its sheet").click()
        expect(page.locator(".screen-title + .badge")).to_contain_text("waiting")
        expect(page.locator(".save-bar").get_by_label("Reason")).to_have_value("New test")
        page.goto(app.url + "test?id=clay&tab=history")
        expect(page.get_by_role("tab")).to_have_text(["Result", "Sheet", "Charts", "Decide", "History"])


def test_a_report_is_issued_with_the_numbers_on_the_screen(shared, browser):
    lab, app = shared
    with tab_on(browser, app.url + "test?id=W2") as page:
        page.get_by_role("button", name="Issue the report").click()
        page.get_by_role("button", name="Issue", exact=True).click()
        link = page.get_by_role("link", name="Open the report").get_attribute("href", timeout=4 * PATIENCE_MS)
        (manifest,) = lab.issued.glob("W2/*/issued.json")
        multiplier = json.loads(manifest.read_bytes())["values"]["multiplier"]
        expect(page.locator(".headline")).to_contain_text(W.value("multiplier", multiplier))
        page.goto(app.url)
        connected(page)
        page.get_by_text(W("shell_more")).click()
        expect(page.locator(f'a[href="{link}"]')).to_be_visible()
        expect(page.locator('a[href="/processed/results.xlsx"]')).to_be_visible()
    assert b"This copy does not change" in fetch(app.url + link.lstrip("/"))[1]


def test_unsaved_changes_outlive_a_restart_and_are_then_saved(shared, browser):
    lab, app = shared
    with tab_on(browser, app.url + "test?id=W3&tab=sheet") as page:
        page.on("dialog", lambda question: question.accept())
        length_field(page).fill("1820")
        page.wait_for_function("Object.values(sessionStorage).some((copy) => copy.includes('length_mm = 1820'))")
        app.stop()
        app.start()
        expect(page.get_by_text("Your unsaved changes were brought back.")).to_be_visible()
        expect(length_field(page)).to_have_value("1820")
        page.get_by_role("button", name="Save").click()
        expect(page.get_by_text("Give your name and a reason")).to_be_visible()
        save(page)
    assert tomllib.loads((lab.raw / "2026-12-01/W3/test.toml").read_text(encoding="utf-8"))["length_mm"] == 1820

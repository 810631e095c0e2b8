"""What was decided or issued holds for what was on the screen, in Chromium."""

import json
import re

import numpy as np
import pytest
from playwright.sync_api import expect

from kabelab import open_lab
from kabelab.example import simulated_day
from kabelab.output.words import Words
from support.labs import TestLab
from support.logs import wall_log
from support.running_app import PATIENCE_MS, RunningApp, save, tab_on, visit
from support.sheets import SHEET, typed_soil, typed_wall, wall_of

pytestmark = pytest.mark.slow

LOAD, TOP = "Load [kN]", "H1 [mm]"
expect.set_options(timeout=PATIENCE_MS)


def log(wild_in, offset_kn):
    table = wall_log(np.random.default_rng(3), 1200)
    table[LOAD] += offset_kn
    table.loc[[300, 400, 500], wild_in] = [300, -250, 400]
    return table


def cylinders(seed):
    """Two specimens, of which the first has the photo 1.jpg, and the second the log 2.csv."""
    rng = np.random.default_rng(seed)
    sheet, files = simulated_day.photographed_specimens(rng, simulated_day.cylinders(rng, 0.7, 55))
    first, second = sheet["specimens"][:2]
    del second["photo"]
    files = {"1.csv": files[first["log"]], "1.jpg": files[first["photo"]], "2.csv": files[second["log"]]}
    return sheet | dict(specimens=[first | dict(log="1.csv", photo="1.jpg"), second | dict(log="2.csv")]), files


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    lab = TestLab(tmp_path_factory.mktemp("signed") / "lab")
    lab.add("logged", SHEET, log(TOP, 0.3))
    lab.add("shared", SHEET, log(TOP, 0))
    lab.add("cylinders", *cylinders(seed=5))
    lab.add("clay", typed_soil(0.5))
    lab.add("planned", wall_of("none yet"))
    lab.add("typed", typed_wall(10))
    for name in "abc":
        lab.add(name, typed_wall(10, replicates="A"))
    return lab


@pytest.fixture(scope="module")
def app(lab):
    with RunningApp(lab) as app:
        yield app


@pytest.fixture(scope="module")
def page(app, browser):
    with tab_on(browser, app.url) as page:
        yield page


def button(page, about, action):
    return page.locator(".decision", has_text=about).get_by_role("button", name=action, exact=True)


def accept(page, about, reason):
    button(page, about, "Accept").dblclick()
    page.get_by_label("Why", exact=True).fill(reason)
    page.get_by_role("button", name="Confirm").click()
    expect(button(page, reason, "Withdraw")).to_be_visible()
    expect(page.get_by_role("dialog")).to_have_count(0)


def test_each_decision_opens_again_when_the_log_is_replaced(lab, app, page):
    visit(page, app.url + "test?id=logged&tab=decide")
    leave_out(page, 700, 702)
    accept(page, "H1 has wild readings", "a loose cable")
    accept(page, "the load starts at", "a small offset")
    page.get_by_role("button", name="Add points").click()
    chart = page.locator("[data-chart=redrawing]")
    page.wait_for_function("plot => plot._fullLayout.dragmode === false", arg=chart.element_handle())
    chart.click()
    expect(page.get_by_role("button", name="Back to the computed envelope")).to_be_visible()
    save(page)

    lab.add("logged", None, log(LOAD, 1.0))
    expect(button(page, "Load has wild readings", "Accept")).to_be_visible()
    expect(button(page, "the load starts at", "Accept")).to_be_visible()
    expect(page.locator(".decision", has_text="not what was accepted earlier")).to_have_count(2)
    in_force = open_lab(lab.root).result("logged").linked.test.sheet
    assert (in_force.envelope, in_force.skip_rows) == (None, [])

    button(page, "Lines to leave out", "Apply it again").click()
    expect(button(page, "Lines 700–702", "Use them again")).to_be_visible()
    button(page, "is not applied", "Withdraw").click()
    expect(page.locator(".decision", has_text="is not applied")).to_have_count(0)  # the rows below it move up
    accept(page, "the load starts at", "a preload")
    save(page, "looked at the new log")
    result = open_lab(lab.root).result("logged")
    assert [found.code for found in result.findings if found.code in ("spike", "lapsed") and not found.accepted] == [
        "spike"
    ]
    signed = [each.key for each in result.linked.test.sheet.decisions if each.why == "looked at the new log"]
    assert sorted(signed) == ["accept", "envelope", "skip_rows"]


def test_an_exclusion_and_a_photos_correction_lapse_with_their_own_files(lab, app, page):
    visit(page, app.url + "test?id=cylinders&tab=photos")
    page.get_by_role("button", name="Set the failure line").click()
    ring = page.locator(".photo-canvas [data-ring='2']")
    ring.hover()
    page.mouse.down()
    place = ring.bounding_box()
    page.mouse.move(place["x"], place["y"] + 60, steps=3)
    page.mouse.up()
    expect(page.locator(".save-bar")).to_be_visible()
    page.get_by_role("tab", name="Decide").click()
    page.get_by_role("button", name="Exclude", exact=True).last.click()
    page.get_by_label("Why", exact=True).fill("dropped")
    page.get_by_role("button", name="Confirm").click()
    expect(button(page, "dropped", "Include again")).to_be_visible()
    save(page)

    def in_force():
        first, second = open_lab(lab.root).result("cylinders").linked.test.sheet.specimens
        return bool(first.failure_line_px), bool(second.exclude)

    assert in_force() == (True, True)
    lapsed = page.locator(".decision", has_text="is not applied")
    again = cylinders(seed=6)[1]
    lab.add("cylinders", None, {"2.csv": again["2.csv"]})
    expect(lapsed).to_have_count(1)
    assert in_force() == (True, False)
    lab.add("cylinders", None, {"1.jpg": again["1.jpg"]})
    expect(lapsed).to_have_count(2)
    assert in_force() == (False, False)


def leave_out(page, first, last):
    page.get_by_label("First line").fill(str(first))
    page.get_by_label("Last line").fill(str(last))
    page.get_by_role("button", name="Leave these lines out").click()
    expect(button(page, f"Lines {first}–{last}", "Use them again")).to_be_visible()


def test_lines_that_two_tabs_left_out_are_merged_and_lapse_together(lab, app, page):
    visit(page, app.url + "test?id=shared&tab=decide")
    leave_out(page, 100, 102)
    with page.context.new_page() as other:
        visit(other, app.url + "test?id=shared&tab=decide")
        leave_out(other, 200, 202)
        save(other)
    page.locator(".save-bar").get_by_label("Reason").fill("a pause")
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Load the newer version").click()
    expect(button(page, "Lines 200–202", "Use them again")).to_be_visible()
    save(page)
    assert len(open_lab(lab.root).result("shared").linked.test.sheet.skip_rows) == 2
    lab.add("shared", None, log(LOAD, 0))
    expect(button(page, "Lines to leave out", "Apply it again")).to_be_visible()


def test_a_picked_soil_stays_when_an_earlier_one_of_its_name_arrives(lab, app, page):
    visit(page, app.url + "test?id=planned&tab=sheet")
    page.locator(".q-select", has_text="none yet").click()
    page.get_by_role("option", name="clay").click()
    save(page)
    lab.add("clay", typed_soil(0.9), day="2026-11-01")
    result = open_lab(lab.root).result("planned")
    assert result.linked.uses == ("clay@2026-12-01",) and "duplicate_id" not in [each.code for each in result.findings]


def test_a_soil_that_arrives_is_offered_and_the_fields_stay_as_they_are(lab, app, page):
    visit(page, app.url + "test?id=planned&tab=sheet")
    notes = page.get_by_label("Notes").element_handle()
    page.locator(".q-select", has_text=re.compile("clay@|none yet")).click()
    lab.add("loam", typed_soil(0.7))
    page.get_by_role("option", name="loam").wait_for()
    assert notes.evaluate("field => field.isConnected")


def issue(page):
    page.get_by_role("button", name="Issue the report").dblclick()
    page.get_by_role("button", name="Issue", exact=True).dblclick()
    page.get_by_role("link", name="Open the PDF").wait_for(timeout=2 * PATIENCE_MS)
    page.get_by_role("button", name="Close").click()


def test_what_is_issued_after_discard_is_on_the_screen_and_the_set_shows_what_moves(lab, app, page):
    visit(page, app.url + "test?id=typed&tab=sheet")
    page.get_by_label("Notes").fill("to be discarded")
    expect(page.locator(".save-bar").get_by_role("button", name="Discard")).to_be_enabled()
    with page.context.new_page() as other:
        visit(other, app.url + "test?id=typed&tab=sheet")
        other.get_by_label("Series").fill("seen")
        other.get_by_label("Wall length").fill("500")
        save(other)
    page.get_by_text("· seen ·").wait_for()
    page.locator(".save-bar").get_by_role("button", name="Discard").click()
    page.get_by_role("tab", name="Result").click()
    saved = open_lab(lab.root).result("typed")
    assert saved.linked.test.sheet.length_mm == 500
    expect(page.locator(".headline")).to_contain_text(Words().value("multiplier", saved.multiplier))
    issue(page)
    (record,) = lab.issued.glob("typed/*/issued.json")
    assert json.loads(record.read_bytes())["values"]["multiplier"] == saved.multiplier

    visit(page, app.url + "set?name=A")
    issue(page)
    expect(page.locator(".issued-reports")).to_contain_text("its numbers stand")
    lab.add("b", typed_wall(15, replicates="A"))
    expect(page.locator(".issued-reports")).to_contain_text("its numbers have moved")
    expect(page.locator(".issued-reports")).to_contain_text("→")

"""A screen that is drawn again loses no click and nothing typed, in Chromium."""

import numpy as np
import pytest
from playwright.sync_api import expect

from support.labs import TestLab
from support.logs import wall_log
from support.running_app import PATIENCE_MS, tab_on, visit
from support.sheets import SHEET, typed_soil, typed_wall

pytestmark = pytest.mark.slow

expect.set_options(timeout=PATIENCE_MS)
IS_THERE = "element => element.isConnected"
AT_ONCE = "buttons => buttons.forEach(button => button.click())"
IMPLAUSIBLE_MPA = 470


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    lab = TestLab(tmp_path_factory.mktemp("redraws") / "lab")
    table = wall_log(np.random.default_rng(3), 1200)
    table["Load [kN]"] += 0.3
    table.loc[300, "H1 [mm]"] = 300
    table.loc[500, "Load [kN]"] = 400
    lab.add("logged", SHEET | dict(skip_rows=[[700, 702], [800, 802]]), table)
    for name in "abc":
        lab.add(name, typed_wall(10, replicates="A", series="walls"))
    for name in ("hard", "harder"):
        lab.add(name, typed_soil(IMPLAUSIBLE_MPA))
    return lab


@pytest.fixture(scope="module")
def page(url, browser):
    with tab_on(browser, url) as page:
        yield page


def click_both(page, action):
    buttons = page.locator(".decision").get_by_role("button", name=action, exact=True)
    expect(buttons).to_have_count(2)
    buttons.evaluate_all(AT_ONCE)
    expect(buttons).to_have_count(0)


def test_quick_clicks_all_count_and_leave_the_other_buttons_in_place(url, page):
    visit(page, url + "test?id=logged&tab=decide")
    offset = page.locator(".decision", has_text="the load starts at").get_by_role("button").element_handle()
    click_both(page, "Use them again")
    assert offset.evaluate(IS_THERE)
    click_both(page, "Leave as logged")


def test_a_reason_that_is_being_typed_outlasts_other_tests_arriving(lab, url, page):
    visit(page, url)
    cause = page.locator(".cause", has_text="Implausible value")
    reason = cause.get_by_label("Reason")
    reason.fill("fired clay")
    field = reason.element_handle()
    lab.add("soft", typed_soil(0.6))
    page.locator(".test-list").get_by_role("link", name="soft").wait_for()
    assert field.evaluate(IS_THERE)
    lab.add("hardest", typed_soil(IMPLAUSIBLE_MPA))
    expect(cause).to_contain_text("Tests: 3")
    expect(reason).to_have_value("fired clay")


def test_a_form_offers_a_new_set_and_a_new_test_to_copy(lab, url, page):
    visit(page, url + "test?id=a&tab=sheet")
    page.locator('[data-key="replicates"]').get_by_role("button").click()
    lab.add("newcomer", typed_wall(10, replicates="B"))
    page.locator(".q-menu").get_by_text("B", exact=True).wait_for()
    page.keyboard.press("Escape")
    page.get_by_label("Copy from an earlier test").click()
    page.get_by_role("option", name="newcomer").wait_for()


def test_a_set_and_a_series_stay_as_they_are_until_one_of_their_own_tests_changes(lab, url, page):
    visit(page, url + "set?name=A")
    issue = page.get_by_role("button", name="Issue the report").element_handle()
    with page.context.new_page() as series, page.context.new_page() as tests:
        visit(series, url + "compare?series=walls")
        chart = series.locator(".js-plotly-plot").first.element_handle()
        visit(tests, url)
        for name in ("unrelated", "apart"):  # by the second, every screen has had time for the first
            lab.add(name, typed_soil(0.6))
            tests.locator(".test-list").get_by_role("link", name=name).wait_for()
        assert issue.evaluate(IS_THERE) and chart.evaluate(IS_THERE)
        lab.add("b", typed_wall(15, replicates="A", series="walls"))
        page.wait_for_function("element => !element.isConnected", arg=issue)
        series.wait_for_function("element => !element.isConnected", arg=chart)


def test_a_houses_ticked_rows_stay_when_a_soil_arrives_in_their_list(lab, url, page):
    visit(page, url + "design?tab=building")
    table = b"name,panel,width_mm,height_mm,thickness_mm\nY1,full,805,2625,70\n"
    page.locator("input[type=file]").set_input_files(dict(name="house.csv", mimeType="text/csv", buffer=table))
    page.get_by_text("no wall has a direction").wait_for()
    page.locator(".ag-header-select-all input:visible").first.check()
    lab.add("cored", typed_soil(0.6))
    grid = page.locator(".nicegui-aggrid").element_handle()
    page.wait_for_function("grid => JSON.stringify(getElement(grid).api.getColumnDefs()).includes('cored')", arg=grid)
    expect(page.locator(".ag-row-selected").first).to_be_visible()

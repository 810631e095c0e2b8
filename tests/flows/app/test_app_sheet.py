"""In Chromium: a new test from its logger's file, a sheet in two tabs, its history, and the lab's settings."""

import tomllib

import pytest

from support.logs import wall_log
from support.running_app import connected, save
from support.sheets import SHEET

pytestmark = pytest.mark.slow


def field(page, key):
    return page.locator(f'[data-key="{key}"]')


def pick(page, box, option):
    box.locator(".q-select").first.click()
    page.get_by_role("option", name=option).click()
    page.get_by_role("listbox").wait_for(state="hidden")


def drop(page, name, content):
    page.locator("input[type=file]").set_input_files(dict(name=name, mimeType="text/csv", buffer=content))


def test_a_new_wall_goes_from_its_log_to_a_saved_result(lab, rng, start_app, open_tab):
    frame = wall_log(rng)
    lab.add("Last week", SHEET, frame, day="2026-11-24")
    frame = frame.rename(columns=lambda name: name.replace("H2", "CH3"))
    page = open_tab(start_app(lab) + "new")
    page.get_by_label("Name of the test").fill("../SB75")
    page.get_by_label("Day of the test").fill("2026-12-01")

    page.route("**/upload/*", lambda route: route.abort(), times=1)
    drop(page, "cut.csv", b"1,2\n")
    page.get_by_text("cut.csv was cut off").wait_for()
    page.locator(".q-uploader__file").wait_for(state="detached")
    drop(page, "荷重.csv", frame.to_csv(index=False).encode())
    page.locator(".q-chip", has_text="荷重.csv").wait_for()
    page.get_by_role("button", name="Save and fill in").click()
    page.get_by_text("“../SB75” cannot be used").wait_for()
    assert [path.name for path in lab.raw.iterdir()] == ["2026-11-24"]
    page.get_by_label("Name of the test").fill("SB75")
    page.get_by_role("button", name="Save and fill in").click()

    page.locator(".form-blanks").get_by_text("Loading method").wait_for()
    connected(page)
    page.get_by_role("button", name="Copy its rig").click()
    page.locator(".form-result").get_by_text("No column is the sill's gauge").wait_for()
    pick(page, page.locator("[data-column]", has_text="CH3"), "(H2)")
    field(page, "channels.bottom").get_by_text("CH3").wait_for()
    assert page.evaluate("scrollY") > 0
    length = field(page, "length_mm")
    length.locator("input").fill("91o")
    length.get_by_text("“91o” is not a number").wait_for()
    length.locator("input").fill("910")
    expected = lab.results().row("walls", "Last week").p0_kn
    page.locator(".form-result", has_text="Wall multiplier").get_by_text(f"{expected:.2f}").first.wait_for()
    folder = lab.raw / "2026-12-01" / "SB75"
    assert [path.name for path in folder.iterdir()] == ["荷重.csv"]
    save(page)
    assert tomllib.loads((folder / "test.toml").read_text(encoding="utf-8"))["channels"]["bottom"] == "CH3"
    assert lab.results().row("walls", "SB75").p0_kn == pytest.approx(expected)


def test_two_tabs_lose_nothing_and_a_version_is_put_back(lab, start_app, open_tab):
    typed = dict(kind="wall", length_mm=910, measured=dict(p_max_kn=7.0))
    sheet = lab.add("W", typed) / "test.toml"
    original = sheet.read_text()
    url = start_app(lab)
    first = open_tab(url + "test?id=W&tab=sheet")
    second = open_tab(url + "test?id=W&tab=sheet", name="Ito")
    field(second, "series").locator("input").fill("<b>B</b>")
    second.get_by_role("button", name="Save", exact=True).wait_for()
    field(first, "length_mm").locator("input").fill("1820")
    save(first, "measured again")
    saved_first = sheet.read_text()

    second.locator(".save-bar").get_by_label("Reason").fill("renamed")
    second.get_by_role("button", name="Save", exact=True).click()
    second.get_by_text("changed on disk or in another tab").wait_for()
    assert sheet.read_text() == saved_first
    second.get_by_role("button", name="Load the newer version").click()
    second.get_by_text("changed on disk or in another tab").wait_for(state="hidden")
    save(second, "renamed")
    assert tomllib.loads(sheet.read_text()) == typed | dict(length_mm=1820, series="<b>B</b>")

    second.get_by_role("tab", name="History").click()
    second.get_by_text("→ <b>B</b>").wait_for()
    second.locator(".history .form-item", has_text="measured again").get_by_role("button").click()
    second.get_by_role("dialog").get_by_label("Reason").fill("the wrong wall")
    second.get_by_role("button", name="Put back").click()
    second.locator(".history").get_by_text("the wrong wall").wait_for()
    assert sheet.read_text() == original


def test_the_settings_are_saved_only_when_sound(lab, start_app, open_tab):
    lab.raw.mkdir(parents=True)
    lab.settings.write_text('name = "Mud lab"  # as on the door\nschedule = "0 18 * * *"\n')
    page = open_tab(start_app(lab) + "settings")
    page.get_by_role("button", name="wall").click()
    height = field(page, "gauges.height_mm")
    height.locator("input").fill("-1")
    page.get_by_label("Reason").fill("our rig")
    page.get_by_role("button", name="Save the settings").click()
    page.get_by_text("Nothing was saved").wait_for()
    height.locator("input").fill("2730")
    schedule = field(page, "schedule")
    schedule.locator("input").fill("19:00")
    schedule.get_by_text("19:00 is no cron schedule").wait_for()
    schedule.locator("input").fill("30 19 * * *")
    page.get_by_role("button", name="Save the settings").click()
    page.get_by_text("The settings are saved").wait_for()
    assert "# as on the door" in lab.settings.read_text()
    assert tomllib.loads(lab.settings.read_text())["defaults"] == dict(wall=dict(gauges=dict(height_mm=2730)))

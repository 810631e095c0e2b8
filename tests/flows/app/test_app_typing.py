"""In Chromium: nothing that was typed or dropped is lost, and a test day takes little typing."""

import io
import re
import tomllib

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from kabelab.example import simulate
from support.labs import TestLab
from support.logs import wall_log
from support.running_app import PATIENCE_MS, connected, save, tab_on, visit
from support.sheets import LAYER, MUD_WALL, SHEET

pytestmark = pytest.mark.slow

CYLINDERS = [dict(id=str(n), diameter_mm=125, height_mm=250, peak_load_kn=7.0) for n in (1, 2, 3)]
expect.set_options(timeout=PATIENCE_MS)


def coats(*thicknesses):
    return dict(kind="wall", model=MUD_WALL | dict(layers=[LAYER | dict(thickness_mm=each) for each in thicknesses]))


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    lab = TestLab(tmp_path_factory.mktemp("typing"))
    lab.add("soil", dict(kind="compression", specimens=CYLINDERS))
    lab.add("coats", coats(60, 15))
    log = wall_log(np.random.default_rng(7), 900)
    lab.add("W1", SHEET | dict(model=MUD_WALL, replicates="ＨＤ－Ａ"), log, day="last-autumn")
    return lab


@pytest.fixture(scope="module")
def page(url, browser):
    with tab_on(browser, url) as page:
        page.on("dialog", lambda question: question.accept())
        yield page


def box(page, key):
    return page.locator(f'[data-key="{key}"] input')


def saved(lab, name):
    return tomllib.loads(next(lab.raw.glob(f"*/{name}/test.toml")).read_text(encoding="utf-8"))


def drop(page, files):
    page.locator("input[type=file]").set_input_files(
        [dict(name=name, mimeType="application/octet-stream", buffer=content) for name, content in files.items()]
    )
    expect(page.locator(".form-drop ~ * .q-chip")).to_have_count(len(files))


def photo():
    file = io.BytesIO()
    Image.new("RGB", (60, 80), "grey").save(file, "JPEG")
    return file.getvalue()


def kept_in_the_browser(page, text):
    page.wait_for_function("text => Object.values(sessionStorage).some((copy) => copy.includes(text))", arg=text)


def test_changes_to_other_cylinders_are_merged_and_a_conflict_is_asked_about(lab, url, page, browser):
    visit(page, url + "test?id=soil&tab=sheet")
    box(page, "specimens.1.peak_load_kn").fill("7.2")
    box(page, "specimens.2.peak_load_kn").fill("7.3")
    kept_in_the_browser(page, "7.3")
    with tab_on(browser, url + "test?id=soil&tab=sheet") as other:
        box(other, "specimens.0.peak_load_kn").fill("6.1")
        box(other, "specimens.2.peak_load_kn").fill("6.3")
        save(other)
    page.locator(".save-bar").get_by_label("Reason").fill("read again")
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Load the newer version").click()
    expect(page.locator(".conflict")).to_have_text([re.compile("Specimens 3.*Mine: 7.3.*Saved meanwhile: 6.3")])
    expect(page.get_by_role("button", name="Keep these")).to_be_disabled()
    page.get_by_text("Saved meanwhile").click()
    page.get_by_role("button", name="Keep these").click()
    expect(box(page, "specimens.0.peak_load_kn")).to_have_value("6.1")
    save(page)
    assert [each["peak_load_kn"] for each in saved(lab, "soil")["specimens"]] == [6.1, 7.2, 6.3]


def test_an_edit_on_disk_to_another_layer_is_kept(lab, url, page):
    visit(page, url + "test?id=coats&tab=sheet")
    box(page, "model.layers.0.thickness_mm").fill("45")
    kept_in_the_browser(page, "thickness_mm = 45")
    lab.add("coats", coats(60, 22))
    page.locator(".save-bar").get_by_label("Reason").fill("measured")
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Load the newer version").click()
    expect(box(page, "model.layers.1.thickness_mm")).to_have_value("22")
    save(page)
    assert saved(lab, "coats") == coats(45, 22)


def test_typing_outlives_an_edit_on_disk_and_another_language_and_save_takes_a_dropped_photo(lab, url, page):
    visit(page, url + "test?id=W1&tab=sheet")
    box(page, "length_mm").fill("1,820")
    kept_in_the_browser(page, "length_mm = 1820")
    folder = lab.add("W1", saved(lab, "W1") | dict(notes="from the disk"), day="last-autumn")
    page.get_by_role("button", name="日本語").click()
    page.get_by_text("未保存の変更を復元しました").wait_for()
    page.get_by_role("button", name="English").click()
    page.get_by_text("Your unsaved changes were brought back").wait_for()
    expect(page.locator(".form-result .values")).to_contain_text(re.compile(r"estimate.*\d\.\d\d"))
    page.get_by_text("Add or replace logs and photos").click()
    drop(page, {"peak.jpg": photo()})
    save(page)
    assert (folder / "peak.jpg").read_bytes() == photo()
    assert (saved(lab, "W1")["length_mm"], saved(lab, "W1")["notes"]) == (1820, "from the disk")


def test_settings_and_the_search_outlive_leaving_their_screens(url, page):
    visit(page, url)
    page.get_by_label("Search").fill("autumn")
    page.wait_for_url("**search=autumn")
    page.get_by_role("link", name="Settings").click()
    connected(page)
    box(page, "name").fill("Mud lab")
    kept_in_the_browser(page, "Mud lab")
    page.get_by_role("link", name="Tests", exact=True).click()
    expect(page.locator(".test-list tbody a[href^='/test']")).to_have_text(["W1"])
    page.get_by_role("link", name="Settings").click()
    expect(box(page, "name")).to_have_value("Mud lab")


def test_design_keeps_its_question(url, page):
    visit(page, url + "design")
    fields = page.locator(".design input[type=number]")  # length, α, the wanted value, and the span's ends
    expect(fields.last).not_to_have_value("")
    for number, text in ((2, "1.5"), (4, "77"), (1, ""), (1, "0.9")):
        fields.nth(number).fill(text)
        if text:
            page.wait_for_url(lambda now, text=text: f"={text}" in now)
        else:
            page.wait_for_timeout(600)  # longer than the pause after which a number is sent
    page.reload()
    for number, text in ((2, "1.5"), (4, "77"), (1, "0.9")):
        expect(fields.nth(number)).to_have_value(text)


def test_five_cylinders_take_one_set_of_sizes_and_open_with_no_red(lab, url, page, rng):
    visit(page, url + "new")
    page.get_by_label("Name of the test").fill("clay")
    kept_in_the_browser(page, "clay")
    page.reload()
    expect(page.get_by_label("Name of the test")).to_have_value("clay")
    logs = {
        f"c{n}.csv": simulate.as_csv(simulate.cylinder_log(rng, simulate.Skeleton(0.6, 0.01, 2.2, 0.5)))
        for n in range(1, 6)
    }
    drop(page, logs | {f"photo{n}.jpg": photo() for n in range(1, 6)})
    page.get_by_role("button", name="Save and fill in").click()
    expect(page.locator(".form-blanks")).to_contain_text("Height")
    connected(page)
    red = page.locator(".form-error:not(:empty)")
    expect(red).to_have_count(0)
    box(page, "specimens.0.height_mm").focus()
    box(page, "specimens.0.diameter_mm").fill("125")
    expect(page.locator(".form-faulty")).to_have_attribute("data-key", "specimens.0.height_mm")
    box(page, "specimens.0.height_mm").fill("250")
    box(page, "specimens.4.height_mm").fill("248")
    page.get_by_role("button", name="Fill these sizes down").click()
    save(page)
    rows = [(each["photo"], each["diameter_mm"], each["height_mm"]) for each in saved(lab, "clay")["specimens"]]
    assert rows == [(f"photo{n}.jpg", 125, 248 if n == 5 else 250) for n in range(1, 6)]
    assert "clay" not in page.evaluate("Object.values(sessionStorage)")  # or the next new test would have its name


def test_a_wall_takes_its_set_from_a_list_and_waits_while_its_log_grows(lab, url, page, rng):
    text = wall_log(rng, 900).to_csv(index=False)
    log = lab.add("W2", SHEET, {"log.csv": text[:20_000]}) / "log.csv"
    page.goto(url + "new")  # which reads the lab at once
    visit(page, url + "test?id=W2&tab=sheet")
    expect(page.get_by_text("may not be whole")).to_be_visible()
    expect(page.locator("header")).not_to_contain_text("Up to date")
    log.write_text(text)
    expect(page.locator(".screen-title + .badge")).to_contain_text("waiting")
    page.locator('[data-key="replicates"]').get_by_role("button").click()
    page.locator(".q-menu").get_by_text("HD-A").click()
    expect(box(page, "replicates")).to_have_value("HD-A")

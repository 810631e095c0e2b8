"""The app's Photos tab, in Chromium: each tool changes the values at once, and the sheet once it is saved."""

import re
import tomllib

import numpy as np
import pytest
from playwright.sync_api import expect
from pytest import approx

from kabelab.example import simulated_day
from kabelab.example.moving_wall import MovingWall, shear_cracks
from kabelab.example.wall_photo import SIZE_MM, wall_photo
from kabelab.inputs.photos.image_file import as_jpeg
from kabelab.methods.photo.panel.frame_edges import to_panel
from support.labs import TestLab
from support.logs import wall_log
from support.running_app import PATIENCE_MS, RunningApp, save, tab_on
from support.sheets import MUD_WALL, SHEET

pytestmark = pytest.mark.slow

PHOTO = wall_photo(np.random.default_rng(1), 420)
TO_SCREEN = (
    "(svg, [x, y]) => { const at = new DOMPoint(x, y).matrixTransform(svg.getScreenCTM()); return [at.x, at.y]; }"
)


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    lab = TestLab(tmp_path_factory.mktemp("photos"))
    rng = np.random.default_rng(2)
    files = {"log.csv": wall_log(rng, 900), "a.jpg": as_jpeg(PHOTO.image, 90)}
    lab.add("wall", SHEET | dict(model=MUD_WALL, photos=[dict(file="a.jpg", stage="peak")]), files)
    sheet, files = simulated_day.photographed_specimens(rng, simulated_day.cylinders(rng, 0.7, 55))
    lab.add("soil", sheet | dict(specimens=[sheet["specimens"][0] | dict(failure_angle_deg=60)]), files)
    sheet, files = simulated_day.photographed_specimens(rng, simulated_day.discs(rng, 0.2, 20))
    for disc in sheet["specimens"][1:]:
        del disc["photo"]
    lab.mm_per_px = sheet["specimens"][0].pop("mm_per_px")
    del sheet["specimens"][0]["diameter_mm"]
    lab.add("cores", sheet, files)
    wall = MovingWall(np.random.default_rng(1), 1700)
    images = {"before.jpg": wall.photo(wall.plaster), "peak.jpg": wall.photo(wall.loaded(shear_cracks(450)), 1 / 50)}
    stages = [dict(file="before.jpg", stage="before"), dict(file="peak.jpg", stage="peak")]
    lab.add("moved", *simulated_day.with_photos((dict(kind="wall", model=MUD_WALL), {}), images, photos=stages))
    with RunningApp(lab) as app:
        lab.url = app.url
        yield lab


class Photos:
    def __init__(self, page):
        self.page = page
        self.canvas = page.locator(".photo-canvas")
        self.values = page.locator(".photo-values")
        self.canvas.wait_for()

    def choose(self, tool, hint):
        self.page.get_by_role("button", name=tool).click()
        self.page.get_by_text(hint).wait_for()

    def number(self, before):
        return float(re.search(rf"{before} ([\d.]+)", self.values.inner_text())[1])

    def ring(self, number):
        place = self.canvas.locator(f"[data-ring='{number}']").locator("..").get_attribute("transform")
        return np.array(re.findall(r"-?[\d.]+", place), float)

    def settle(self, before):
        expect(self.values).not_to_have_text(re.compile(f"^({re.escape(before)}|Measuring…)$"), timeout=PATIENCE_MS)

    def drag(self, *points_px):
        """Returns when the values have changed."""
        before = self.values.inner_text()
        self.canvas.evaluate("svg => svg.scrollIntoView({block: 'center'})")
        first, *rest = [self.canvas.evaluate(TO_SCREEN, list(map(float, point))) for point in points_px]
        self.page.mouse.move(*first)
        self.page.mouse.down()
        for point in rest:
            self.page.mouse.move(*point, steps=3)
        self.page.mouse.up()
        self.settle(before)


def on_panel(x_mm, y_mm):
    x, y, scale = np.linalg.inv(to_panel(PHOTO.corners_px, *SIZE_MM)) @ (x_mm, y_mm, 1)
    return x / scale, y / scale


def sheet_of(lab, name):
    return tomllib.loads((lab.raw / "2026-12-01" / name / "test.toml").read_text(encoding="utf-8"))


def test_cracks_are_erased_and_drawn_and_the_saved_sheet_gives_what_was_shown(lab, browser):
    with tab_on(browser, lab.url + "test?id=wall&tab=photos") as page:
        photos = Photos(page)
        found = photos.number("h′ =")
        assert found == approx(420, rel=0.05)
        photos.choose("Erase cracks", "Drag a box")
        photos.drag(PHOTO.corners_px.min(0), PHOTO.corners_px.max(0))
        assert photos.number("h′ =") == 0 and photos.number("found automatically: h′ =") == found

        photos.choose("Draw a crack", "Drag along")
        photos.drag(on_panel(60, 300), on_panel(60, 500))
        page.get_by_role("button", name="Zoom in").click()
        page.wait_for_function("document.querySelector('.photo-canvas').viewBox.baseVal.x > 0")
        photos.drag(on_panel(60, 1200), on_panel(70, 1350), on_panel(60, 1500))
        assert photos.number("h′ =") == approx(500, abs=12)
        photos.choose("Erase cracks", "Drag a box")
        photos.drag(on_panel(20, 1260), on_panel(120, 1290))
        shown = photos.number("h′ =")
        assert shown == approx(200, abs=10)
        assert "erased_px" not in sheet_of(lab, "wall")["photos"][0]
        save(page, "pencil marks")

    assert lab.results().row("cracks", "wall").h_prime_mm == approx(shown, abs=0.5)
    signed = {(each["key"], each["who"], each["why"]) for each in sheet_of(lab, "wall")["decisions"]}
    assert signed == {
        ("photos.erased_px", "Technician", "pencil marks"),
        ("photos.drawn_px", "Technician", "pencil marks"),
    }


def test_a_corner_is_moved_and_that_is_undone(lab, browser):
    with tab_on(browser, lab.url + "test?id=wall&tab=photos", width=820) as page:
        photos = Photos(page)
        at_first = photos.values.inner_text()
        photos.choose("Move corners", "Drag each ring")
        corner = photos.ring(3)
        assert corner == approx(PHOTO.corners_px[3], abs=8)
        photos.drag(corner, corner + np.array([30, -150]))
        assert photos.ring(3) - corner == approx([0, -150], abs=10)  # sideways, it snaps back to the panel's edge
        page.get_by_role("button", name="Undo").click()
        expect(photos.values).to_have_text(at_first, timeout=PATIENCE_MS)
        assert photos.ring(3) == approx(corner)


def test_the_failure_line_is_set_in_place_of_a_typed_angle(lab, browser):
    with tab_on(browser, lab.url + "test?id=soil&tab=photos") as page:
        photos = Photos(page)
        before = photos.values.inner_text()
        assert before.endswith("typed, and used: αf = 60.0°")
        page.get_by_role("button", name="Use the photo's value").click()
        photos.settle(before)
        found = photos.number("αf =")
        photos.choose("Set the failure line", "Drag the three rings")
        photos.drag(photos.ring(2), photos.ring(2) + np.array([0, 120]))
        shown = photos.number("αf =")
        assert abs(shown - found) > 2
        save(page)
    row = lab.results().row("compression_specimens", "soil")
    assert (row.failure_angle_deg, row.photo_angle_deg) == approx((shown, found), abs=0.05)


def test_setting_the_scale_mends_a_test_that_failed_for_want_of_it(lab, browser):
    assert lab.results().row("tests", "cores").status == "failed"
    with tab_on(browser, lab.url + "test?id=cores&tab=photos") as page:
        photos = Photos(page)
        photos.choose("Set the scale", "Type a length")
        page.get_by_label("Length between the rings").fill("40")
        photos.drag(photos.ring(1), photos.ring(0) + np.array([40 / lab.mm_per_px, 0]))
        assert photos.number("Area") == approx(0.97 * np.pi * 30**2, rel=0.03)
        save(page)
        page.get_by_text("Up to date").wait_for(timeout=4 * PATIENCE_MS)
    assert sheet_of(lab, "cores")["specimens"][0]["scale"]["length_mm"] == 40
    assert lab.results().row("tests", "cores").status != "failed"


def test_a_slider_goes_through_the_stages_and_cracks_take_the_colour_of_slip_or_opening(lab, browser):
    with tab_on(browser, lab.url + "test?id=moved&tab=photos") as page:
        photos = Photos(page)
        expect(photos.values).to_contain_text("Old cracks")
        page.locator(".photo-stage").click(position=dict(x=235, y=10))
        expect(photos.values).to_contain_text("Largest slip", timeout=PATIENCE_MS)
        assert photos.number("h′ =") == approx(450, rel=0.15)
        expect(photos.canvas.locator(".by-slip, .field, .pen-old")).to_have_count(3)
        page.get_by_role("button", name="Opening").click()
        expect(photos.canvas.locator(".by-opening")).to_have_count(1)

        page.goto((lab.processed / "tests/moved/index.html").as_uri())
        expect(page.locator("figure.photo:visible output")).to_contain_text("Largest slip")
        page.get_by_label("Opening").check()
        assert page.locator(".by-opening").is_visible() and not page.locator(".by-slip").is_visible()
        page.get_by_label("Stage").fill("0")
        expect(page.locator("figure.photo:visible output")).to_contain_text("Old cracks")

"""Looking, deciding and following a test at the rig, in Chromium."""

import re
import tomllib

import numpy as np
import pytest
from playwright.sync_api import expect

from kabelab import open_lab
from support.labs import TestLab
from support.logs import wall_log
from support.opensees import require_opensees
from support.running_app import PATIENCE_MS, save, tab_on
from support.sheets import SHEET

pytestmark = pytest.mark.slow

HEADER = 2  # a log's row 0 is on this line
SPIKE_ROW = 1500
LONG = 50_000
AT_THE_RIG = wall_log(np.random.default_rng(3))
expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    rng = np.random.default_rng(7)
    lab = TestLab(tmp_path_factory.mktemp("charts") / "lab")
    for name, rows in (("long", LONG), ("faulty", 3000)):
        log = wall_log(rng, rows)
        log.loc[SPIKE_ROW, "Load [kN]"] = 30.0
        if name == "faulty":
            log.loc[1800:, "H1 [mm]"] += 25
        lab.add(name, SHEET, log)
    lab.add("sound", SHEET, wall_log(rng))
    lab.add("short", SHEET, wall_log(np.random.default_rng(3), 900))
    lab.add("running", SHEET, AT_THE_RIG[:1400])
    peaks = {"1": 7.0, "2": 7.2, "3": 3.0}
    specimens = [dict(id=name, diameter_mm=125, height_mm=250, peak_load_kn=peak) for name, peak in peaks.items()]
    lab.add("soil", dict(kind="compression", specimens=specimens))
    return lab


def folder(lab, name):
    return lab.raw / "2026-12-01" / name


def saved(lab, name):
    return tomllib.loads((folder(lab, name) / "test.toml").read_text(encoding="utf-8"))


class Plot:
    def __init__(self, page, name):
        self.page = page
        self.element = page.locator(f"[data-chart={name}]")
        self.until("plot._fullLayout && plot.data.length")

    def until(self, condition):
        self.page.wait_for_function(f"plot => {condition}", arg=self.element.element_handle())

    def get(self, expression):
        return self.element.evaluate(f"plot => {expression}")

    def pixel(self, x, y):
        self.element.evaluate("plot => plot.scrollIntoView({block: 'center'})")
        box = self.element.bounding_box()
        across, down = (
            self.get(f"plot._fullLayout.{axis}._offset + plot._fullLayout.{axis}.d2p({value})")
            for axis, value in (("xaxis", x), ("yaxis", y))
        )
        return box["x"] + across, box["y"] + down

    def drag(self, start, end):
        self.page.mouse.move(*self.pixel(*start))
        self.page.mouse.down()
        self.page.mouse.move(*self.pixel(*end), steps=4)
        self.page.mouse.up()

    def click(self, x, y):
        self.page.mouse.click(*self.pixel(x, y))


def test_looking_at_a_long_record(lab, url, browser):
    record = open_lab(lab.root).result("long").record
    with tab_on(browser, url + "test?id=long&tab=charts") as page:
        loops = Plot(page, "loops")
        assert loops.get("plot.data[0].x.length") < LONG / 5

        loops.drag((0.045, 7.5), (0.055, 4))
        inside = record[record.drift_rad.between(0.046, 0.054)]
        loops.until(f"plot.data[0].x.filter(x => x >= 0.046 && x <= 0.054).length == {len(inside)}")
        reading = inside.iloc[(inside.drift_rad - 1 / 20).abs().argmin()]
        page.mouse.move(*loops.pixel(reading.drift_rad, reading.load_kn))
        expect(loops.element.locator(".hovertext")).to_contain_text(re.compile(r"Load \[kN\]: \d\.\d+.*= 1/20"))

        page.mouse.dblclick(*loops.pixel(0.05, 5))
        loops.until("plot._fullLayout.xaxis.range[0] < -0.019")

        page.get_by_role("button", name="Previous cycle").click()
        page.get_by_text("Hide the other cycles").click()
        loops.until("plot.data.length == 1 && plot.data[0].name == 'Cycle 24'")
        assert loops.get("Math.min(...plot.data[0].x)") == pytest.approx(-1 / 50, rel=0.01)

        channel = Plot(page, "channel")
        assert channel.get("[plot.data[1].x, plot.data[1].y]") == [[SPIKE_ROW], [30]]
        page.get_by_role("button", name="Mark 1").click()
        channel.until("plot.data[0].mode == 'lines+markers'")
        page.get_by_label("Channel").click()
        page.get_by_role("option", name="V3 [mm]").click()
        channel.until("plot.data[0].name == 'V3 [mm]'")
        page.get_by_role("button", name="Mark 1").click()
        channel.until("plot.data[0].name == 'Load [kN]' && plot.data[0].mode == 'lines+markers'")
        assert channel.get("plot._fullLayout.yaxis.autorange") is False

        page.get_by_label("Read off at a drift").fill("1/120")
        load = lab.results().row("wall_loads", "long", side="negative", drift_rad=1 / 120).load_kn
        expect(page.locator(".read-off")).to_contain_text(f"{load:.2f}")

        page.get_by_role("tab", name="History").click()
        page.set_viewport_size(dict(width=820, height=1000))
        page.get_by_role("tab", name="Charts").click()
        loops.until("plot._fullLayout.width > 700 && plot._fullLayout.width < 820")


def decide(page, about, action, reason=None):
    page.locator(".decision", has_text=about).get_by_role("button", name=action).click()
    if reason:
        page.get_by_label("Why", exact=True).fill(reason)
        page.get_by_role("button", name="Confirm").click()
        expect(page.locator(".decision", has_text=reason)).to_be_visible()
        expect(page.get_by_role("dialog")).to_have_count(0)


def test_deciding_on_faults_lines_and_the_side(lab, url, browser):
    with tab_on(browser, url + "test?id=faulty&tab=decide") as page:
        decide(page, "step out of H1", "Leave as logged")
        expect(page.get_by_role("button", name="Repair again")).to_be_visible()
        decide(page, "this repair was undone", "Accept", "the wall did <b>slip</b>")

        channel = Plot(page, "channel")
        page.get_by_role("button", name="Drag to choose lines").click()
        channel.until("plot._fullLayout.dragmode == 'select'")
        channel.drag((SPIKE_ROW - 40, 10), (SPIKE_ROW + 40, 10))
        page.get_by_role("button", name="Leave these lines out").click()
        expect(page.get_by_text("wild readings")).to_have_count(0)

        page.get_by_role("button", name="negative").click()
        expect(page.locator(".envelope-values [data-value=side]")).to_have_text(["positive", "negative", "–"])
        save(page)
    sheet = saved(lab, "faulty")
    assert sheet["undo_repairs"] == ["jump: H1"]
    assert sheet["accept"] == {"jump.undone": "the wall did <b>slip</b>"}
    assert sheet["side"] == "negative"
    assert sheet["skip_rows"][0] == pytest.approx([SPIKE_ROW - 40 + HEADER, SPIKE_ROW + 40 + HEADER], abs=5)


def test_excluding_a_specimen(lab, url, browser):
    with tab_on(browser, url + "test?id=soil&tab=decide") as page:
        decide(page, "Specimen 3", "Exclude", "dropped on the floor")
        expect(page.locator(".decided-values [data-value=n]")).to_have_text(["3", "2"])
        save(page)
    assert saved(lab, "soil")["specimens"][2]["exclude"] == "dropped on the floor"


def test_a_button_fits_a_spring(lab, url, browser):
    require_opensees()
    with tab_on(browser, url + "test?id=short") as page:
        page.get_by_role("button", name="Fit a spring").click()
        with page.expect_download(timeout=5 * PATIENCE_MS) as download:
            page.get_by_role("button", name="hysteretic.tcl").click(timeout=4 * PATIENCE_MS)
        script = download.value.path().read_text(encoding="utf-8")
        assert 'test "short"' in script and "uniaxialMaterial Parallel" in script
        save(page)
    assert saved(lab, "short")["fit_spring"] is True


def test_redrawing_the_envelope(lab, url, browser):
    as_computed = f"{open_lab(lab.root).result('sound').p_max_kn:.2f} kN"
    with tab_on(browser, url + "test?id=sound&tab=decide") as page:
        plot = Plot(page, "redrawing")
        p_max = page.locator(".envelope-values [data-value=p_max_kn]")
        points = plot.get("plot.layout.shapes.map(shape => [shape.xanchor, shape.yanchor])")
        x, load = min(points, key=lambda point: abs(point[0] - 0.04))
        plot.drag((x, load), (x, 7.15))
        expect(p_max).to_have_text([as_computed, as_computed, re.compile(r"7\.1\d")])

        page.get_by_role("button", name="Add points").click()
        plot.until("plot._fullLayout.dragmode === false")
        plot.click(0.09, 2)
        plot.until(f"plot.data.at(-1).x.length == {len(points) + 2}")  # with the origin
        page.get_by_role("button", name="Delete points").click()
        plot.click(*points[-1])
        plot.until(f"plot.data.at(-1).x.length == {len(points) + 1}")
        page.locator(".save-bar").get_by_role("button", name="Undo").click()
        plot.until(f"plot.data.at(-1).x.length == {len(points) + 2}")
        save(page)
    envelope = saved(lab, "sound")["envelope"]
    assert len(envelope) == len(points) + 1
    assert min(envelope, key=lambda point: point[1] if point[0] > 0.05 else 9) == pytest.approx([0.09, 2], rel=0.03)
    assert open_lab(lab.root).result("sound").p_max_kn == pytest.approx(7.15, abs=0.05)


def test_following_a_log_at_the_rig(lab, url, browser):
    def write(rows):
        rows.to_csv(folder(lab, "running") / "log.csv", mode="a", header=False, index=False)

    log = AT_THE_RIG.copy()
    log.loc[SPIKE_ROW, "Load [kN]"] = 30.0
    with tab_on(browser, url + "test?id=running&tab=rig") as page:
        verdict = page.locator(".rig-verdict")
        expect(verdict).to_contain_text("Keep loading")
        write(log[1400:1600])
        expect(page.locator(".rig-faults")).to_contain_text(f"from line {SPIKE_ROW + HEADER}")
        Plot(page, "loops").until("plot.data[0].x.length == 1599")
        expect(verdict).to_contain_text("Keep loading")
        write(log[1600:])
        expect(verdict).to_contain_text("may stop: the load has fallen to 0.8 Pmax. But check the faults")

"""The static pages' charts zoom and read off from disk, and load nothing for it until they are asked."""

import re
import shutil

import numpy as np
import pytest
from pytest import approx

from kabelab.issuing.issue_report import issue
from kabelab.output.words import Words
from kabelab.store.run_state import load_state
from support.labs import TestLab
from support.logs import wall_log
from support.sheets import MUD_WALL, SHEET

pytestmark = pytest.mark.slow

MARKUP = "<img src=x onerror=\"document.title='ran'\"></script>"


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    lab = TestLab(tmp_path_factory.mktemp("charts") / "試験 lab")
    sheet = SHEET | dict(model=MUD_WALL, series=MARKUP)
    lab.add("A", sheet, wall_log(np.random.default_rng(3)))
    lab.run()
    lab.report = issue(Words(), lab, load_state(lab), "A")
    return lab


def opened_chart(tab, page):
    tab.goto(page.as_uri())
    figure = tab.locator("figure[data-chart]").first
    figure.get_by_role("button", name="Zoom and read off").click()
    figure.locator(".nsewdrag").wait_for()
    return figure


def span(figure):
    low, high = figure.locator(".plot").evaluate("plot => plot.layout.xaxis.range")
    return high - low


def on_screen(figure, x, y):
    """Where a point of the data is."""
    box = figure.locator(".nsewdrag").bounding_box()
    across, up = figure.locator(".plot").evaluate("plot => [plot.layout.xaxis.range, plot.layout.yaxis.range]")
    return box["x"] + np.interp(x, across, [0, box["width"]]), box["y"] + np.interp(y, up, [box["height"], 0])


def test_the_peak_is_read_off_and_zoomed_into(lab, tab):
    figure = opened_chart(tab, lab.processed / "tests/A/index.html")
    wall = lab.results().row("walls", "A")
    sign = 1 if wall.side == "positive" else -1
    x, y = on_screen(figure, sign * wall.drift_at_p_max_rad, sign * wall.p_max_kn)
    tab.mouse.move(x, y)
    shown = figure.locator(".hovertext").first.text_content().replace("−", "-")
    assert float(re.search(r"kN\]?\)?: (-?[\d.]+)", shown)[1]) == approx(sign * wall.p_max_kn, rel=0.02)

    whole = span(figure)
    tab.mouse.down()
    tab.mouse.move(x - sign * 30, y + sign * 40, steps=4)
    tab.mouse.up()
    figure.locator(".xtick", has_text="0.0").first.wait_for()
    assert span(figure) < whole / 5
    figure.get_by_role("button", name="Show all").click()
    figure.locator(".xtick", has_text="1/").first.wait_for()
    assert span(figure) == approx(whole)

    tab.emulate_media(media="print")
    assert figure.locator("img").is_visible() and not figure.locator(".plot").is_visible()


def test_a_page_loads_no_script_until_it_is_asked(lab, tab):
    loaded = []
    tab.on("request", lambda request: loaded.append(request.url))
    tab.goto((lab.processed / "tests/A/index.html").as_uri())
    assert any(url.endswith(".svg") for url in loaded) and not any(url.endswith(".js") for url in loaded)
    assert len(list(lab.processed.rglob("plotly*"))) == 1


def test_the_summarys_charts_open_and_a_users_text_stays_text(lab, tab):
    tab.goto((lab.processed / "index.html").as_uri())
    for figure in tab.locator("figure[data-chart]").all():
        figure.locator("img").click()
        figure.locator(".nsewdrag").wait_for()
    assert MARKUP in " ".join(tab.locator(".plot text").all_text_contents())
    assert tab.title() != "ran"


def test_an_issued_report_needs_nothing_of_processed(lab, tab, tmp_path):
    shutil.copytree(lab.issued, tmp_path / "issued")
    assert span(opened_chart(tab, tmp_path / lab.report.relative_to(lab.root) / "index.html")) > 0


def test_a_report_that_is_sent_alone_keeps_its_pictures(lab, browser, tmp_path):
    shutil.copytree(lab.report, tmp_path / "a" / "b" / "report")
    with browser.new_page() as page:
        page.goto((tmp_path / "a/b/report/index.html").as_uri())
        figure = page.locator("figure[data-chart]").first
        figure.get_by_role("button").click()
        figure.get_by_text("was not copied with this page").wait_for()
        assert figure.locator("img").is_visible() and figure.locator("img").evaluate("img => img.naturalWidth") > 0

"""What a run publishes, in both languages: the pages in Chromium, the workbooks and the springs."""

import re
from urllib.parse import unquote, urlparse
from urllib.request import url2pathname

import formulas
import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

from kabelab.example import simulated_day
from kabelab.issuing.issue_report import issue
from kabelab.output.words import Words
from kabelab.steps.link.linked_lab import all_tables
from kabelab.store.run_state import load_state
from support.labs import TestLab
from support.logs import wall_log
from support.models import hanging_walls
from support.opensees import pushed
from support.sheets import MUD_WALL, SHEET

pytestmark = pytest.mark.slow


MARKUP, FORMULA = '</script><img src=x onerror="throw 1">\'$x^$', "=1+1"


@pytest.fixture(scope="module", params=["en", "ja"])
def lab(request, tmp_path_factory):
    lab, rng = TestLab(tmp_path_factory.mktemp("報告 #1")), np.random.default_rng(5)
    lab.add("荒壁 #1", *simulated_day.cylinders(rng, 0.6, 50, mix={MARKUP: 1}), day="2026-11-30")
    lab.add("cores", *simulated_day.discs(rng, 0.2, 20, mix={MARKUP: 2}))
    lab.add("broken", SHEET)
    lab.add("no sheet", None, wall_log(rng, 900))
    for name, peak in (("w1", 6), ("w2", 6.5), ("w3", 7.4)):
        sheet = SHEET | dict(replicates="type A", alpha=0.9, series=FORMULA, notes=MARKUP)
        lab.add(
            name, sheet | (dict(model=MUD_WALL | dict(name=MARKUP)) if name == "w1" else {}), wall_log(rng, 1500, peak)
        )
    lab.settings.write_text(f'language = "{request.param}"')
    assert lab.run()["undrawn"] == {}
    return lab


def open_page(tab, lab, folder=""):
    tab.goto((lab.processed / folder / "index.html").as_uri())


def test_every_page_works_offline_fits_the_screen_and_links_to_real_files(lab, tab):
    pages = list(lab.processed.rglob("index.html"))
    assert {page.parent.parent.name for page in pages} >= {"tests", "days", "sets", "mixes"}
    for page in pages:
        tab.goto(page.as_uri())
        for width in (1280, 360):
            tab.set_viewport_size(dict(width=width, height=800))
            assert not tab.evaluate("document.documentElement.scrollWidth > innerWidth"), (page, width)
        assert tab.evaluate("[...document.images].every(image => image.naturalWidth > 0)"), page
        for link in tab.eval_on_selector_all("a[href]", "all => all.map(a => a.href)"):
            assert (lab.root / url2pathname(urlparse(link).path)).exists(), unquote(link)


def test_the_summary_leads_with_what_needs_doing_and_can_be_searched_and_sorted(lab, tab):
    open_page(tab, lab)
    assert "broken/log.csv" in tab.locator("section").first.inner_text()

    def names():
        return tab.locator(".long tbody tr:visible td:first-child").all_inner_texts()

    tab.locator(".long th button").filter(has_text=re.compile("Main values|主な値")).click()
    assert names()[:5] == ["w1", "w2", "w3", "cores", "荒壁 #1"]  # by Pmax, then by σu
    tab.locator("input[type=search]").fill("Ｗ2")
    assert names() == ["w2"]


@pytest.mark.parametrize("folder", ["tests/w1", "sets/type A"])
def test_a_report_prints_on_a4_with_the_criterion_that_governs(lab, tab, folder):
    open_page(tab, lab, folder)
    assert MARKUP in tab.inner_text("body")
    pdf = tab.pdf(prefer_css_page_size=True)
    assert len(re.findall(rb"/Type /Page\b", pdf)) <= 2 and re.search(rb"/MediaBox \[0 0 59[45][\d.]* 84[12]", pdf)
    tab.emulate_media(media="print")
    assert tab.locator(".paper").is_visible() and "◀" in tab.locator("tr.marked").inner_text()


WIDTH_IN_EM = """node => {
  const range = new Range();
  range.selectNodeContents(node);
  return range.getBoundingClientRect().width / parseFloat(getComputedStyle(node).fontSize);
}"""


def test_pages_bring_a_japanese_font_for_machines_with_none(lab, tab):
    for folder in (lab.processed, lab.processed / "tests/w2", issue(Words(), lab, load_state(lab), "w2")):
        tab.goto((folder / "index.html").as_uri())
        assert tab.evaluate("document.fonts.load('15px kabelab', '壁倍率').then(fonts => fonts.length)") == 1
        heading = tab.locator("h2").first
        if not (words := heading.inner_text()).isascii():  # the box for a missing glyph is 0.6 em wide
            assert heading.evaluate(WIDTH_IN_EM) > 0.7 * len(words)


def test_the_workbook_is_the_tables(lab):
    book = openpyxl.load_workbook(lab.processed / "results.xlsx")
    assert book.sheetnames == [*all_tables(), "dictionary"] and book["walls"].freeze_panes == "B2"
    assert (book["ratios"]["B2"].value, book["ratios"]["B2"].data_type) == (FORMULA, "s")
    walls = pd.read_excel(lab.processed / "results.xlsx", "walls", engine="openpyxl")
    assert walls.p0_kn.tolist() == approx(pd.read_csv(lab.processed / "tables/walls.csv").p0_kn.tolist(), rel=1e-14)
    assert book["dictionary"].max_row == 1 + sum(len(table.columns) for table in all_tables().values())


@pytest.mark.parametrize("folder, count", [("tests/w1", 6), ("sets/type A", 42)])
def test_the_live_formulas_give_our_numbers(lab, folder, count):
    path = lab.processed / folder / "multiplier.xlsx"
    live, saved = (openpyxl.load_workbook(path, data_only=only).active for only in (False, True))
    solved = {
        key.rpartition("!")[2]: cell.value[0, 0]
        for key, cell in formulas.ExcelModel().loads(str(path)).finish().calculate().items()
    }
    cells = [cell.coordinate for row in live.iter_rows() for cell in row if cell.data_type == "f"]
    assert len(cells) == count and [solved[cell] for cell in cells] == approx([saved[cell].value for cell in cells])


def assert_springs_keep_to_their_curves(folder):
    """Takes each spring through its corners, then far past both ends and back. Returns the corners."""
    points = pd.read_csv(folder / "springs.csv")
    cycles = np.interp(np.linspace(0, 6, 601), range(7), [0, 1 / 15, -1 / 15, 0.02, -1, 1, 0])
    paths, wanted = [], []
    for tag, spring in points.groupby("tag"):
        drift = np.r_[spring.drift_rad, cycles]
        factor = np.where(drift < 0, -spring.negative_factor.max(), spring.positive_factor.max())
        paths.append((tag, drift))
        wanted += list(factor * np.interp(np.abs(drift), spring.drift_rad, spring.load_kn))
    assert np.concatenate(pushed(folder / "springs.py", *paths)) == approx(wanted, rel=1e-3, abs=1e-3)
    return points


def test_opensees_follows_each_spring_both_ways_and_past_its_end(lab):
    points = assert_springs_keep_to_their_curves(lab.processed / "tests/w1")
    assert points.tag.nunique() == 5
    assert points.query("tag == 1").load_kn.max() == approx(6, rel=0.01)


@pytest.mark.usefixtures("blank_figures")
def test_no_spring_of_an_odd_wall_exceeds_its_peak(tmp_path):
    lab = TestLab(tmp_path)
    ragged = [[at / 1000, 9.0 + at % 2] for at in range(1, 101)]
    lab.add("ragged", dict(kind="wall", loading="tie_rod", envelope=ragged))
    lab.add("stiffening", dict(kind="wall", loading="tie_rod", envelope=[[0.03, 2], [0.04, 10]]))
    lab.add("typed", dict(kind="wall", measured=dict(p_max_kn=10, p_u_kn=11, drift_v_rad=0.01, drift_u_rad=0.05)))
    frame = hanging_walls(1, column_fb_mpa=10) | dict(type="mud_frame")
    lab.add("broken", dict(kind="wall", model={key: value for key, value in frame.items() if value is not None}))
    lab.run()
    loads = assert_springs_keep_to_their_curves(lab.processed / "tests/broken").load_kn
    assert loads.tolist()[-2:] == approx([lab.results().estimate("broken", "p_column", "mud_frame"), 0])
    for name in ("ragged", "stiffening", "typed"):
        points = assert_springs_keep_to_their_curves(lab.processed / "tests" / name)
        assert points.load_kn.max() == approx(10)

"""Tests side by side: a series' page, the same from Python and in the app, and what a wall's page gained for it."""

import html
import re
import textwrap
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect
from pytest import approx

from kabelab import open_lab
from kabelab.api.overview import Overview
from kabelab.example import simulated_day
from kabelab.example.papers import HOUSES
from kabelab.methods.hysteresis.cycles import Cycle
from kabelab.methods.hysteresis.repeats import repeated_cycles, strength_losses
from kabelab.output.blocks import Note, TableBlock, charts_in
from kabelab.output.pages.lists import main_values
from kabelab.output.words import Words, wording
from kabelab.steps.link.series_views import MOST_ON_A_PAGE, series_view
from kabelab.studies.series.page import series_sections
from kabelab.studies.series.view import SeriesChoices
from kabelab_schemas.text.terms import glossary
from support.labs import TestLab
from support.logs import wall_log
from support.running_app import connected
from support.series import joined_lines, sections
from support.sheets import MUD_WALL, SHEET, typed_wall

pytestmark = pytest.mark.slow

W = Words()


def soil(kind, c_mpa, phi_deg, **more):
    return dict(kind=kind, measured=dict(c_mpa=c_mpa, phi_deg=phi_deg)) | more


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    lab = TestLab(tmp_path_factory.mktemp("series") / "lab")
    rng = np.random.default_rng(2)
    for name, peak, thickness in (("A1", 4, 30), ("A2", 6, 30), ("B1", 10, 55)):
        lab.add(name, typed_wall(peak, series="coats", variables=dict(thickness_mm=thickness)))
    lab.add("B10", typed_wall(21, 2000, series="coats", variables=dict(thickness_mm=55), bare_frame="軸組"))
    lab.add("軸組", typed_wall(1, series="軸組"))
    events = [dict(drift=drift, text="ひび") for drift in ("1/100", "-1/100", "1/15", "1/2")]
    log = wall_log(rng, 1200)
    lab.add("壁", SHEET | dict(model=MUD_WALL, events=events, notes="模擬"), log * [1, *[-1] * (log.shape[1] - 1)])
    cylinders, logs = simulated_day.cylinders(rng, 0.6, 50)
    lab.add("荒壁", cylinders | dict(series="土", notes="模擬", mix=dict(sand_pct=0)), logs)
    lab.add("土1", soil("compression", 0.3, 10, series="土", mix=dict(sand_pct=20)))
    lab.add("土2", soil("direct_shear", 0.2, 20, series="土", mix=dict(sand_pct=10), compare_with="土1"))
    lab.add("粒度", dict(kind="grading", size_mm=[0.001, 0.075, 2], passing_pct=[10, 60, 100]))
    lab.add("接合", dict(kind="joint", envelope=[[2, 9], [10, 12], [50, 8]]))
    lab.settings.write_text('language = "ja"')
    report = lab.run()
    assert (report["failed"], report["undrawn"]) == ([], {})
    return lab


@pytest.fixture(scope="module")
def opened(study):
    return open_lab(study.root)


def blocks(shown, kind):
    return [block for section in shown for block in section.blocks if isinstance(block, kind)]


def row(table, label):
    return next([str(cell).replace("\u00a0", " ") for cell in cells[1:]] for cells in table.rows if cells[0] == label)


def chart(shown, name):
    return next(each for each in charts_in(shown) if each.name == name)


def test_a_series_has_its_page_and_is_linked_to(study, opened):
    files = {path.stem for path in (study.processed / "series/coats").glob("*.svg")}
    assert files == set(opened.compare("coats").figures) >= {"envelopes", "envelopes-per-metre", "envelopes-frame"}
    assert 'href="series/coats/index.html"' in study.page()
    assert 'href="../../series/coats/index.html"' in study.page("tests/A1")
    assert opened.table("variables").set_index(["test_id", "name"]).value["土1", "sand_pct"] == 20


def test_like_tests_are_averaged(opened):
    _, each, means = blocks(sections(opened, ["A1", "A2", "B1"]), TableBlock)
    assert row(each, "Maximum load Pmax [kN]") == ["4.00", "6.00", "10.00"]
    assert means.headings[1:] == ["thickness 30 mm", "thickness 55 mm"]
    assert row(means, "Maximum load Pmax [kN]") == ["5.00 (0.28)", "10.00"]


@pytest.mark.parametrize("choices, heading, shown", [
    ({}, "[kN]", 20), (dict(with_frame=True), "[kN]", 21), (dict(per_metre=True), "[kN/m]", 10),
    (dict(per_metre=True, with_frame=True), "[kN/m]", 10.5),
])  # fmt: skip
def test_a_choice_holds_for_curves_and_values_alike(opened, choices, heading, shown):
    compared = sections(opened, ["B10"], **choices)
    assert max(chart(compared, "envelopes").series[0].y) == approx(shown)
    assert row(blocks(compared, TableBlock)[0], f"Maximum load Pmax {heading}") == [f"{shown:.2f}"]


def test_a_wall_without_the_chosen_side_is_named(opened):
    compared = sections(opened, ["A1", "壁"], side="negative")
    assert blocks(compared, TableBlock)[0].headings[1:] == ["壁"]
    assert W("series_no_side", names="A1") in [note.text for note in blocks(compared, Note)]


def test_true_and_apparent_drift_are_told_apart(opened):
    compared = sections(opened, ["A1", "A2", "壁"], group_by="together")
    assert [each.label for each in chart(compared, "envelopes").series][1:] == [
        "A2 (Apparent drift)",
        "壁 (True drift)",
    ]
    assert row(blocks(compared, TableBlock)[2], "Count") == ["2", "1"]


@pytest.mark.parametrize("group_by", [None, "together", "series"])
def test_no_line_joins_two_methods(study, opened, group_by):
    figure = chart(sections(opened, ["荒壁", "土1", "土2"], group_by=group_by), "soils-c_mpa-by-sand_pct")
    assert [x for x, _ in joined_lines(figure)] == [[0, 20]]
    assert "一面せん断試験" in (study.processed / "mixes/sand_pct/c-mpa.svg").read_text(encoding="utf-8")


def test_each_other_variable_divides_the_lines(lab):
    for peak, (thickness, braces) in enumerate([(30, 0), (55, 0), (30, 1), (55, 1)], 4):
        lab.add(f"w{peak}", typed_wall(peak, variables={"厚さ/t_mm": thickness, "braces": braces}))
    opened = open_lab(lab.root)
    (figure,) = charts_in(sections(opened, opened.ids, result="p_max_kn", variable="厚さ/t_mm"))[1:]
    assert joined_lines(figure) == [([30, 55], [4, 5]), ([30, 55], [6, 7])]
    assert figure.x_label == "厚さ/t [mm]" and re.fullmatch(r"[\w-]+", figure.name, re.ASCII)


def test_cores_against_cylinders_give_ochis_mean_differences(lab):
    for name, (cs, phi_s, _, ca, phi_a) in HOUSES.items():
        lab.add(name, soil("compression", ca, phi_a))
        lab.add(f"cores-{name}", soil("direct_shear", cs, phi_s, compare_with=name))
    opened = open_lab(lab.root)
    table = blocks(sections(opened, opened.ids), TableBlock)[-1]
    assert row(table, "Mean")[-2:] == ["-0.323", "+0.075"]
    assert list(map(float, row(table, "Standard deviation")[-2:])) == approx([0.22, 0.43], abs=0.015)


def test_an_estimates_point_is_named(opened):
    points = chart(sections(opened, ["壁"]), "estimate-p_max-mud_wall").series[1]
    assert (points.notes, points.y) == (["壁"], [opened.result("壁").p_peak_kn])


def test_a_huge_series_shows_its_latest_tests_and_says_so(opened):
    one = opened.result("A1").linked
    many = [replace(one, test=replace(one.test, id=f"w{number}")) for number in range(5000)]
    view = series_view(many, {each.test.id: "" for each in many})
    compared = series_sections(W, view, SeriesChoices())
    assert (len(view.tests), view.tests[-1].id) == (MOST_ON_A_PAGE, "w4999")
    assert "4960 earlier ones" in blocks(compared, Note)[0].text
    assert len(chart(compared, "envelopes").series) == 20


@pytest.mark.parametrize("tests, choices, offered", [
    ("coat", {}, "coats"), ("coats", dict(result="p_max"), "p_max_kn"), ("coats", dict(variable="t"), "thickness_mm"),
    ("coats", dict(group_by="x"), "together"), ("coats", dict(side="left"), "negative"),
])  # fmt: skip
def test_an_unknown_choice_lists_the_known_ones(opened, tests, choices, offered):
    with pytest.raises(ValueError, match=offered):
        opened.compare(tests, **choices)


def test_the_manuals_example_runs(study, monkeypatch):
    monkeypatch.chdir(study.root.parent)
    manual = (Path(__file__).parents[3] / "docs/series.md").read_text(encoding="utf-8")
    exec(textwrap.dedent(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1]), {})
    assert Path("envelopes.pdf").exists() and "降伏耐力" in Path("yield.svg").read_text(encoding="utf-8")


def test_loads_at_the_usual_drifts_agree_with_the_rating(opened):
    wall = opened.result("壁")
    loads = wall.table("wall_loads").set_index(["side", "drift_rad"]).load_kn
    assert loads[wall.side, 1 / 150] == wall.p_spec_kn
    assert (loads["positive"].index.max(), loads["negative"].index.max()) == (1 / 50, 1 / 10)
    assert opened.result("A1").table("wall_loads").set_index("drift_rad").load_kn[1 / 100] == approx(3.2)


def test_an_observation_is_marked_on_the_side_that_went_so_far(opened):
    seen = chart(opened.result("壁").page_parts(W).sections, "hysteresis").series[-1]
    assert (seen.x, seen.notes) == ([1 / 100, -1 / 100, -1 / 15], ["1", "2", "3"])
    assert list(np.sign(seen.y)) == [1, -1, -1]


def test_a_walls_cycles_are_drawn_against_drift(opened):
    wall = opened.result("壁")
    shown = wall.page_parts(W).sections
    assert {"stiffness", "damping", "energy", "strength-loss", "uplift"} <= set(wall.figures)
    assert chart(shown, "energy").series[0].y[-1] == approx(wall.table("cycles").energy_kn_rad.sum())
    assert [each.x[-1] for each in chart(shown, "stiffness").series] == approx([1 / 50] * 3, rel=0.02)


def test_a_smaller_cycle_is_no_repeat_and_loses_no_strength():
    peaks = [(0.01, 10), (0.0102, 9), (0.005, 3), (0.01, 8), (0.02, 12)]
    cycles = repeated_cycles([Cycle(0, 0, drift, -drift, load, -load, 0) for drift, load in peaks])
    assert [cycle.repeat for cycle in cycles] == [1, 2, None, 3, 1]
    assert [loss.percent for cycle in cycles for loss in strength_losses(cycle)] == approx([10, 10, 20, 20])


def test_a_soils_page_says_which_cylinders_were_dropped(opened):
    soil = opened.result("荒壁")
    strengths = soil.table("compression_specimens").set_index("specimen_id").sigma_u_mpa
    dropped = blocks(soil.page_parts(W).sections, TableBlock)[-1]
    why = {strengths.idxmin(): W("dropped_weakest"), strengths.idxmax(): W("dropped_strongest")}
    assert {cells[0]: cells[-1] for cells in dropped.rows} == why


def test_main_values_sort_by_the_name_and_the_number_that_they_show(opened):
    cells = main_values(W, Overview.of(opened).site.listed)
    texts = [cell.text.split(",")[0].split("\u00a0") for cell in sorted(cells, key=lambda cell: cell.order)]
    firsts = [(name, float(number)) for name, number, *_ in texts]
    assert firsts == sorted(firsts) and len({name for name, _ in firsts}) > 2


def test_no_english_key_is_left_on_a_japanese_page(study):
    """Files keep their names."""
    keys = {key.rpartition("/")[2].lstrip("=") for key in (*glossary(), *wording())}
    keys -= {"rad", "mm", "k", "n", "c0", "p0", "r2"}  # units and symbols
    left = {}
    for path in (*study.processed.rglob("*.html"), *study.processed.rglob("*.svg")):
        text = path.read_text(encoding="utf-8")
        text = re.sub(r"<(style|script|metadata)\b.*?</\1>", "", text, flags=re.DOTALL)
        text = re.sub(r"[\w/.-]+\.(csv|toml|xlsx|json|py|tcl)\b", "", html.unescape(re.sub(r"<[^>]*>", " ", text)))
        words = set(re.findall(r"\b[a-z][a-z0-9_]*\b", text, re.ASCII))
        if found := {word for word in words if word in keys or "_" in word or word == "all"}:
            left[path.relative_to(study.processed).as_posix()] = found
    assert left == {}


def test_tests_are_picked_compared_and_saved_in_the_app(study, start_app, open_tab):
    page = open_tab(start_app(study) + "?search=coats&sort=test_id&order=down")
    expect(page.locator(".test-list tbody a[href^='/test']")).to_have_text(["B10", "B1", "A2", "A1"])
    page.locator(".test-list tbody .q-checkbox").first.click()
    page.get_by_role("button", name="Compare the 1 picked").click()
    page.wait_for_url("**/compare?id=B10")
    connected(page)
    page.get_by_text("Per metre of wall").click()
    page.wait_for_url("**per_metre=1")
    expect(page.get_by_role("row", name="Maximum load Pmax [kN/m]")).to_contain_text("10.00", timeout=30_000)
    page.locator(".save-figure").first.click()
    with page.expect_download() as saved:
        page.get_by_role("button", name="SVG").click()
    assert "Load [kN/m]</text>" in saved.value.path().read_text(encoding="utf-8")
    page.go_back()
    page.get_by_role("button", name="Compare the 1 picked").wait_for()

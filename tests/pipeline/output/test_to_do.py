"""What needs doing, by cause: its order, a set's warnings, and one decision for many tests."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from kabelab import open_lab
from kabelab.api.overview import Overview
from kabelab.editing.accept_together import accept_together
from kabelab.editing.history import NotSaved
from kabelab.output.pages.lists import strength_ratio
from kabelab.output.pages.to_do import causes, measured_move
from kabelab.output.words import Words
from kabelab_schemas.findings import catalogue, finding
from kabelab_schemas.text.repair_effects import Effect
from kabelab_schemas.text.terms import glossary
from support.sheets import MUD_WALL, typed_wall


def soil(sigma_u_mpa):
    """A soil that is far too strong, and so has a warning."""
    return dict(kind="compression", measured=dict(sigma_u_mpa=sigma_u_mpa))


def overview_of(lab):
    return Overview.of(open_lab(lab.root))


def test_causes_are_counted_and_ordered_by_what_they_move(lab):
    lab.add("w", typed_wall(4))
    (listed,) = overview_of(lab).site.listed

    def spike(logged):
        return replace(finding("spike.removed"), effects=(Effect("P0", "kN", logged, 10),))

    found = [spike(10.1), spike(14), finding("unsteady.peak", move=0.06), finding("file_missing.named")]
    found += [replace(found[2], code="protocol", values={})] * 3 + [finding("implausible.ratio")]
    tests = [replace(listed, id=f"t{at}", findings=(each,)) for at, each in enumerate(found)]
    ordered = causes(tests)
    assert [cause.title(Words()) for cause in ordered] == [
        "Missing file · Tests: 1",
        "Implausible value · Tests: 1",
        "Spike · Tests: 2 · moves a result by up to 40%",
        "Unsteady values · Tests: 1 · moves a result by up to 6%",
        "Departs from the protocol · Tests: 3",
    ]
    assert [task.name for task in ordered[2].tasks] == ["t1", "t0"]


def test_every_cause_has_words():
    codes = {code for code, cases in catalogue().items() if any(each["severity"] != "info" for each in cases.values())}
    assert {code for code in codes if f"code/{code}" not in glossary()} == set()


def test_a_sets_warning_is_shown_once_and_accepted_for_every_member(lab):
    for peak, fibre in ((4.0, "straw"), (4.1, "straw"), (4.2, "bamboo")):
        lab.add(f"w{peak}", typed_wall(peak, replicates="A", variables=dict(fibre=fibre), failure_mode=f"mode {peak}"))
    seen = overview_of(lab)
    (cause,) = [each for each in causes(seen.site.listed) if each.first.key == "replicates.variables"]
    assert [(task.name, task.findings[0].values["names"]) for task in cause.tasks] == [("A", "fibre")]
    assert len(accept_together(seen, cause.tasks, "Sato", "same batch").saved) == 3
    assert lab.results().rows("findings", case="variables").accepted.tolist() == ["same batch"] * 3


def test_one_decision_covers_what_was_ticked_and_seen_and_no_more(lab):
    for name in ("ticked", "changed", "gone", "left"):
        lab.add(name, soil(470))
    seen = overview_of(lab)
    (cause,) = causes(seen.site.listed)
    ticked = [task for task in cause.tasks if task.name != "left"]
    with pytest.raises(NotSaved, match="reason"):
        accept_together(seen, ticked, "Sato", " ")
    lab.add("changed", soil(900))
    (lab.raw / "2026-12-01/gone/test.toml").unlink()
    assert list(accept_together(seen, ticked, "Sato", "fired clay").refused) == ["gone"]
    opened = open_lab(lab.root)
    assert {name: opened.result(name).status for name in opened.ids} == dict(
        ticked="ok", changed="warning", left="warning"
    )
    assert [(each.who, each.why) for each in opened.result("ticked").linked.test.sheet.decisions] == [
        ("Sato", "fired clay")
    ]


@pytest.mark.slow
def test_the_summary_shows_the_own_model_and_no_empty_page_is_written(lab):
    lab.add("tested", typed_wall(4, series="tested", model=MUD_WALL))
    lab.add("planned", dict(kind="wall", series="planned", model=MUD_WALL))
    lab.run()
    assert [path.name for path in (lab.processed / "series").iterdir()] == ["tested"]
    assert "series/planned" not in lab.page() + lab.page("tests/planned")
    in_sight = re.sub(r"<details.*?</details>", "", lab.page(), flags=re.DOTALL)
    assert "standard skeleton</td>" in lab.page() and "standard skeleton</td>" not in in_sight
    listed = {test.id: test for test in overview_of(lab).site.listed}
    assert re.fullmatch(r"mud wall\s[\d.]+(\s▼)?", strength_ratio(Words(), listed["tested"]).text)


@pytest.mark.slow
def test_ticked_warnings_are_accepted_and_words_filter_in_the_app(lab, start_app, open_tab):
    for name, fibre in dict(a="straw", b="straw rope", c="straw").items():
        lab.add(name, soil(470) | dict(series="s", variables=dict(fibre=fibre)))
    lab.run()
    address = start_app(lab)
    page = open_tab(address)
    for name in "ab":
        page.get_by_role("checkbox", name=f"Tick {name}", exact=True).click()
    page.get_by_label("Reason").fill("fired clay")
    page.get_by_role("button", name="Accept the ticked").click()
    expect(page.get_by_text("Implausible value · Tests: 1")).to_be_visible(timeout=30_000)
    page.get_by_label("Only tests with").click()
    page.get_by_role("option", name="Fibre: straw", exact=True).click()
    expect(page.locator(".test-list tbody a[href^='/test']")).to_have_text(["c", "a"])
    page.goto(address + "processed/series/s/index.html")
    page.get_by_label("Fibre").first.select_option("straw")
    expect(page.locator(".long tbody tr:visible a")).to_have_text(["a", "c"])


def test_a_preload_is_ranked_by_its_shift_and_an_offset_gives_no_figure(lab):
    travel = np.linspace(0, 20, 401)
    for name, last_kn in dict(preloaded=0, offset=3).items():
        load = np.interp(travel, [0, 2, 10, 20], [1, 4, 5, last_kn])
        lab.add(name, dict(kind="joint", log="log.csv"), pd.DataFrame({"Disp [mm]": travel, "Load [kN]": load}))
    (cause,) = [each for each in causes(overview_of(lab).site.listed) if each.first.code == "start_offset"]
    moves = {task.name: measured_move(task.findings[0]) for task in cause.tasks}
    assert list(moves) == ["preloaded", "offset"] and moves["offset"] is None
    assert moves["preloaded"] == cause.first.values["shift"] > 0.1

"""What changed between runs."""

import shutil

import pandas as pd
import pytest
from pytest import approx

from kabelab import open_lab
from kabelab.api.overview import Overview
from kabelab.output.pages.changed_values import change_blocks, chief_moves
from kabelab.output.words import Words
from kabelab.steps.changes import moved_values
from support.labs import TestLab
from support.sheets import MUD_WALL

NOW = "2026-12-01T19:00:00+09:00"
TYPED = dict(p_max_kn=10.0, p_y_kn=6.0, p_u_kn=9.0, mu=5.0, p_spec_kn=7.0)
ON_SOIL = dict(kind="wall", model=MUD_WALL | dict(layers=[dict(soil="soil", thickness_mm=60)]))


def wall(scale=1.0, **keys):
    measured = {name: value * scale if name.endswith("_kn") else value for name, value in TYPED.items()}
    return dict(kind="wall", loading="tie_rod", length_mm=910, measured=measured) | keys


def soil(sigma_u):
    return dict(kind="compression", measured=dict(sigma_u_mpa=sigma_u, e50_mpa=150, phi_deg=10))


class Watched:
    """A lab whose results are compared as a run compares them, without the cost of publishing."""

    def __init__(self, root):
        self.lab = TestLab(root)
        self.add = self.lab.add
        self.results = {}

    def changes(self):
        before = self.results
        self.results = moved_values.snapshots(Overview.of(open_lab(self.lab.root)).site, before)
        return {change["id"]: change for change in moved_values.find_changes(before, self.results, NOW)}


@pytest.fixture
def watched(tmp_path):
    return Watched(tmp_path)


def moves(change):
    return {name: (old, new) for name, old, new in change["values"]}


def test_every_moved_new_and_vanished_value_is_named(watched):
    watched.add("w", wall())
    assert watched.changes() == {}
    changed = wall(1.25)
    del changed["length_mm"]
    changed["measured"]["k_kn_per_rad"] = 900.0
    watched.add("w", changed)
    (change,) = watched.changes().values()
    assert moves(change)["multiplier"][1] is None and moves(change)["k_kn_per_rad"] == (None, 900)
    assert moves(change)["p_y_kn"] == (6, 7.5) and "mu" not in moves(change)
    rows = change_blocks(Words(), [change], {})[1].rows
    assert len(rows) == len(change["values"]) and {row[-1] for row in rows} == {"+25.0 %", "new", "vanished"}


def test_a_change_is_measured_from_the_last_good_result_across_failed_runs(watched):
    for name, scale in (("a", 1), ("b", 1.1), ("c", 1.2)):
        watched.add(name, wall(scale, replicates="A"))
    watched.changes()
    p0_kn = watched.results["set:A"]["values"]["p0_kn"]
    watched.add("a", wall(replicates="A", lenght_mm=1))
    assert {name: each["cause"] for name, each in watched.changes().items()} == {"a": "failed", "set:A": "tests"}
    assert watched.changes() == {}
    watched.add("a", wall(1.25, replicates="A"))
    mended = watched.changes()
    assert moves(mended["a"])["p_max_kn"] == (10, 12.5) and moves(mended["set:A"])["p0_kn"][0] == p0_kn


def test_an_estimate_is_measured_from_before_its_soil_failed(watched):
    watched.add("soil", soil(0.5))
    watched.add("w", ON_SOIL)
    watched.changes()
    watched.add("soil", "not a sheet")
    assert set(watched.changes()) == {"soil", "w"}
    watched.add("soil", soil(0.5))
    assert {each["cause"] for each in watched.changes().values()} == {"back"}


@pytest.mark.parametrize("how", ["folder", "id", "both", "set", "earlier namesake"])
def test_a_new_name_is_no_change(watched, how):
    for name, scale in (("a", 1), ("b", 1.1), ("c", 1.2)):
        watched.add(name, wall(scale, replicates="A"))
    watched.changes()
    day = watched.lab.raw / "2026-12-01"
    if how in ("id", "both"):
        watched.add("a", wall(replicates="A", id="first"))
    if how in ("folder", "both"):
        (day / "a").rename(day / "renamed")
    if how == "set":
        for name, scale in (("a", 1), ("b", 1.1), ("c", 1.2)):
            watched.add(name, wall(scale, replicates="B"))
    if how == "earlier namesake":
        watched.add("a", wall(2), day="2026-11-01")
    assert watched.changes() == {}


def test_a_renamed_test_that_also_moved_is_measured_from_its_old_self(watched):
    watched.add("a", wall())
    watched.add("gone", wall(2))
    watched.changes()
    watched.add("a", wall(1.25, id="first"))
    shutil.rmtree(watched.lab.raw / "2026-12-01/gone")
    found = watched.changes()
    assert moves(found["first"])["p_max_kn"] == (10, 12.5) and found["gone"]["cause"] == "removed"


def test_a_specimen_that_is_in_no_mean_is_watched_too(watched):
    def cylinders(weakest):
        sizes = dict(diameter_mm=50, height_mm=100)
        peaks = (weakest, 1.0, 1.05, 1.1, 1.2)
        return dict(
            kind="compression", specimens=[sizes | dict(id=str(n), peak_load_kn=p) for n, p in enumerate(peaks)]
        )

    watched.add("soil", cylinders(0.9))
    watched.changes()
    watched.add("soil", cylinders(0.945))
    text = "; ".join(chief_moves(Words("ja"), [each]) for each in watched.changes()["soil"]["values"])
    assert "[MPa] (0) 0.4584 → 0.4813 (+5.0 %)" in text and "sigma" not in text


def test_a_small_change_shows_in_the_digits_and_in_per_cent():
    assert chief_moves(Words(), [("p_y_kn", 5.0, 5.0002)]).endswith("5.0000 → 5.0002 (+0.004 %)")


@pytest.mark.slow
@pytest.mark.usefixtures("blank_figures")
def test_the_summary_and_its_file_have_every_value(tmp_path):
    lab = TestLab(tmp_path)
    lab.add("w", wall())
    lab.run()
    lab.add("w", wall(1.25))
    (change,) = lab.run()["changed"]
    listed = pd.read_csv(lab.processed / "changes.csv", encoding="utf-8-sig")
    assert list(listed.change_pct) == approx([25] * change["count"]) and change["count"] > 5
    assert lab.page().count('<td class="short">+25.0 %') == change["count"]

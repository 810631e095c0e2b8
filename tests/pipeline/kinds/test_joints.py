"""Joints: one way and both ways, their sets, their drafts and their files."""

import io
import tomllib

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.legend import Legend
from pytest import approx

from kabelab import open_lab
from kabelab.api.result_view import LoopView
from kabelab.editing.importing.new_tables import starting_table
from kabelab.issuing.issue_report import issue
from kabelab.methods.hysteresis.lower_limit import k_for_95
from kabelab.output.words import Words
from kabelab.steps.discover.draft_sheet import draft_files, guess
from kabelab.store.run_state import load_state

SHEET = dict(kind="joint", log="log.csv")


def logged(*corners):
    corners = np.array([(0, 0), *corners], float)
    at = np.linspace(0, len(corners) - 1, 80 * (len(corners) - 1) + 1)
    travel, load = (np.interp(at, np.arange(len(corners)), corners[:, axis]) for axis in (0, 1))
    return pd.DataFrame({"Displacement [mm]": travel, "Load [kN]": load})


def one_way(scale=1.0):
    """With three unloadings to zero. Lines I and III meet at the corner (2, 12)."""
    cycles = [(1, 6), (0.2, 0), (1, 6), (2, 12), (0.8, 0), (2, 12), (6, 16), (4, 0), (6, 16)]
    return logged(*cycles, (10, 20), (20, 18), (28, 14)) * [1, scale]


def test_a_joint_worked_by_hand(lab):
    lab.add("j", SHEET | dict(alpha=0.9), one_way())
    results = lab.results()
    row = results.row("joints", "j")
    assert (row.p_max_kn, row.p_y_kn, row.k_kn_per_mm, row.disp_u_mm) == approx((20, 12, 6, 24), rel=0.005)
    assert row.p_u_kn * (24 - row.p_u_kn / 12) == approx(12 + 128 + 190 + 68, rel=0.005)
    assert (row.governs, row.p0_kn, row.p_a_kn) == ("p_y", approx(12, rel=0.005), approx(10.8, rel=0.005))
    assert results.codes("j") == set()


def test_both_ways_the_last_push_is_evaluated_and_gauges_are_averaged(lab):
    log = logged((1, 6), (-1, -6), (2, 12), (0, -1), (-2, -12), (-10, -20), (-20, -18), (-28, -14))
    travel = log.pop("Displacement [mm]")
    log["D1 [mm]"], log["D2 [mm]"] = 1.1 * travel, 0.9 * travel
    lab.add("j", SHEET | dict(channels=dict(displacement=["D1", "D2"])), log)
    row = lab.results().row("joints", "j")
    assert (row.side, row.p_max_kn, row.disp_u_mm) == ("negative", approx(20), approx(24, rel=0.005))


@pytest.mark.parametrize("keys, p_max", [({}, 16), (dict(displacement_limit_mm=50), 20)])
def test_the_limit_bounds_the_maximum(lab, keys, p_max):
    lab.add("j", dict(kind="joint", envelope=[[2, 9], [10, 12], [50, 20]]) | keys)
    row = lab.results().row("joints", "j")
    assert (row.p_max_kn, row.p_peak_kn) == approx((p_max, 20))


@pytest.mark.parametrize("log, code", [
    (logged((2, 12), (10, 20)), "ended_early"),
    (one_way(1000), "implausible"),
    (one_way() * [0.001, 1], "implausible"),
    (one_way(-1), "sign_reversed"),
])  # fmt: skip
def test_doubts_are_reported(lab, log, code):
    lab.add("j", SHEET, log)
    assert code in lab.results().codes("j")


def add_set(lab, scales, **keys):
    for number, scale in enumerate(scales):
        lab.add(f"j{number}", SHEET | dict(replicates="HD") | keys, one_way(scale))


@pytest.mark.slow
def test_six_joints_are_rated_drawn_and_issued(lab):
    scales = np.array([0.9, 0.95, 1, 1.03, 1.06, 1.1])
    add_set(lab, scales, alpha=0.8)
    assert lab.run()["warning"] == []
    row = open_lab(lab.root).table("joint_sets").iloc[0]
    p0 = 12 * (scales.mean() - 2.336 * scales.std(ddof=1))
    assert (row.k, row.p0_kn, row.p_a_kn) == approx((2.336, p0, 0.8 * p0), rel=0.005)
    assert "95 % lower limit" in lab.page("sets/HD") and "Displacement" in lab.page("tests/j0")
    book = openpyxl.load_workbook(lab.processed / "sets/HD/rating.xlsx", data_only=True)
    assert list(book.active.values)[-1][-1] == approx(row.p_a_kn)
    assert (issue(Words(), lab, load_state(lab), "HD") / "issued.json").is_file()


@pytest.mark.slow
@pytest.mark.parametrize("scales, codes, has_p0, has_pa", [
    ([1], {"few_specimens"}, False, False),
    ([0.95, 1, 1.05], {"few_specimens"}, True, True),
    ([0.5, 1], {"few_specimens", "replicates"}, False, False),
    ([0.9, 0.95, 1, 1, 1.05, 1.1], {"replicates"}, True, False),
])  # fmt: skip
def test_a_doubtful_set_says_so(lab, scales, codes, has_p0, has_pa):
    add_set(lab, scales)
    results = lab.results()
    row = results.row("joint_sets")
    assert (results.codes("j0"), pd.notna(row.p0_kn), pd.notna(row.p_a_kn)) == (codes, has_p0, has_pa)
    assert lab.run()["undrawn"] == {}


def test_unlike_joints_are_not_rated(lab):
    add_set(lab, [0.9, 0.95, 1, 1.03, 1.06])
    lab.add("other", SHEET | dict(replicates="HD", alpha=0.5), one_way(1.1))
    results = lab.results()
    assert pd.isna(results.row("joint_sets").p0_kn) and "differ" in results.message("other", "replicates")


@given(st.integers(2, 200))
def test_k_falls_towards_the_normal_deviate(count):
    assert k_for_95(count) > k_for_95(count + 1) > 1.645


def test_a_log_with_unloadings_is_drafted_as_a_joint(lab):
    folder = lab.add("j", None, one_way())
    draft = guess(folder, ["log.csv"], {})
    assert draft.typed == SHEET | dict(channels=dict(load="Load", displacement="Displacement"))
    assert draft.to_fill == ("kind",)  # a wall that is pushed one way has this shape too
    assert guess(folder, ["log.csv"], {}, "wall").typed["kind"] == "wall"


def test_a_joint_first_read_under_load_keeps_its_stiffness(lab):
    travel = np.arange(0, 26, 0.25)
    log = pd.DataFrame({"Disp [mm]": travel, "Load [kN]": 10 * (travel / 12 * np.exp(1 - travel / 12)) ** 0.7})
    for name, rows in dict(whole=log, no_zeros=log[1:], not_tared=log[1:] + np.array([0, 2])).items():
        lab.add(name, dict(kind="joint", log="log.csv"), rows)
    found = lab.results()
    assert found.row("joints", "no_zeros").k_kn_per_mm == approx(found.row("joints", "whole").k_kn_per_mm)
    assert found.codes("no_zeros") == set() and "start_offset" in found.codes("not_tared")


def screw(*more):
    """Two loops at each of 1, 2 and 4 mm, in kN as large, and a push to failure. A loop of ±a holds 0.4 a² kN·mm."""
    corners = []
    for a in (1, 1, 2, 2, 4, 4):
        corners += [(a, a), (0, -0.2 * a), (-a, -a), (0, 0.2 * a)]
    return logged(*corners, (4, 4), (8, 5), (12, 3), *more)


def test_a_joint_has_its_cycles_and_both_sides(lab):
    lab.add("j", SHEET, screw())
    joint = open_lab(lab.root).result("j")
    repeats = joint.table("joint_cycles")[1::2]
    assert repeats.disp_pos_mm.tolist() == approx([1, 2, 4]) and repeats.secant_kn_per_mm.tolist() == approx([1] * 3)
    assert repeats.energy_kn_mm.tolist() == approx([0.4, 1.6, 6.4], rel=1e-3)
    assert repeats.h_eq.tolist() == approx([0.2 / np.pi] * 3, rel=1e-3)
    sides = joint.table("joint_sides").set_index("side")
    assert sides.p_max_kn.to_dict() == approx(dict(positive=5, negative=4))
    assert sides.lower_bound.to_dict() == dict(positive=False, negative=True)
    assert joint.eeep_p_yield_kn * (10 - joint.eeep_p_yield_kn / 2) == approx(8 + 18 + 9, rel=0.03)
    assert {"stiffness", "damping", "energy"} <= set(joint.figures)
    assert "kN·mm" in LoopView.of(joint, Words()).values[2]


def test_a_gauge_that_drops_to_zero_under_load_is_reported_and_closes_no_cycle(lab):
    log = screw((0, -0.5), (-12, -3))
    rest = pd.DataFrame({"Displacement [mm]": 0.0, "Load [kN]": np.r_[-3, -2, np.zeros(60)]})
    lab.add("j", SHEET, pd.concat([log, rest]))
    found = lab.results()
    assert found.row("findings", "j", code="dead_channel").row == approx(len(log) + 2, abs=1)
    assert len(found.rows("joint_cycles", "j")) == 6


def test_a_small_preload_is_a_note_and_an_offset_warns(lab):
    preloaded = screw((14, 0))
    preloaded.loc[:80, "Load [kN]"] = np.linspace(0.15, 1, 81)
    lab.add("preloaded", SHEET, preloaded)
    lab.add("loaded", SHEET, preloaded[:-30])  # the last reading is under load, but the loops show the zero
    lab.add("offset", SHEET, screw() + np.array([0, 0.15]))
    findings = lab.results().rows("findings", code="start_offset").set_index("test_id")
    assert findings.severity.to_dict() == dict(preloaded="info", loaded="info", offset="warning")
    assert findings["case"].to_dict() == dict(preloaded="seated", loaded="seated", offset="load")


@pytest.mark.parametrize("mm, kn, kind", [(1, 1, "joint"), (15, 2, "wall"), (1, 30, "wall")])
def test_a_draft_tells_a_screw_from_a_light_wall_and_a_stiff_one(lab, mm, kn, kind):
    assert guess(lab.add("j", None, screw() * [mm, kn]), ["log.csv"], {}).typed["kind"] == kind


@pytest.mark.parametrize("log", [logged((1, 3), (3, 5), (4, 2)), one_way().set_axis(["Load", "Disp"], axis=1)])
def test_a_draft_says_so_where_nothing_tells_the_kind(lab, log):
    folder = lab.add("j", None, log)
    files = draft_files(str(folder), ["log.csv"], {}, "en")
    assert "do not tell" in files["test.toml"].decode() and tomllib.loads(files["test.toml"].decode()) == {}
    assert "do not tell" in openpyxl.load_workbook(io.BytesIO(files["test.xlsx"])).active["A1"].value
    assert "kind" not in guess(folder, ["log.csv"], {}, "joint").to_fill
    (row,) = starting_table(folder / "tests.csv", folder, None, {}, lambda *step: None).rows
    assert row.cells == {("id",): "log", ("log",): "log.csv"} and ("kind",) in row.to_check


def test_one_push_of_a_screw_is_a_joint_and_several_such_logs_are_a_soil(lab):
    logs = dict.fromkeys(["1.csv", "2.csv"], logged((1, 3), (8, 5), (25, 2)))
    folder = lab.add("j", None, logs)
    assert [guess(folder, names, {}).typed["kind"] for names in (["1.csv"], list(logs))] == ["joint", "compression"]
    rows = starting_table(folder / "tests.csv", folder, None, {}, lambda *step: None).rows
    assert [("kind",) in row.cells for row in rows] == [False, False]  # two screws, or two cylinders


def test_joints_are_compared_by_side_and_by_their_cycles(lab):
    for scale in (1, 2):
        lab.add(f"x{scale}", SHEET | dict(variables=dict(screws=scale)), screw() * [1, scale])
    lab.add("one way", SHEET, one_way())
    opened = open_lab(lab.root)

    def plotted(**choices):
        lines = opened.compare("all", variable="screws", **choices).plot().axes[0].lines
        return sorted({round(float(y), 1) for line in lines for y in line.get_ydata()})

    assert {"joint-stiffness", "joint-damping", "joint-energy"} <= set(opened.compare("all").figures)
    assert plotted(result="p_max_kn") == [5, 10] and plotted(result="p_max_kn", side="negative") == [4, 8]
    assert plotted(result="energy_kn_mm") == [15.7, 31.4]  # a first loop begins lower than its repeat


def test_a_load_that_is_shed_before_the_gauge_peaks_is_still_the_cycles_peak(lab):
    lab.add("j", SHEET, logged((0.8, 2), (1, -0.1), (-0.8, -2), (-1, 0.1), (0, 0.2), (2, 3), (9, 2)))
    cycle = lab.results().row("joint_cycles", "j")
    assert (cycle.load_pos_kn, cycle.load_neg_kn, cycle.secant_kn_per_mm) == approx((2, -2, 2), rel=0.06)


def test_a_cycle_that_gives_energy_back_is_named(lab):
    lab.add("j", SHEET, logged((1, 2), (0, 0.2), (-1, -2), (0, -0.2), (2, 3), (9, 2)))
    assert "no joint can: 1." in lab.results().row("findings", "j", case="joint_energy").message


@pytest.mark.parametrize("sign", [1, -1])
def test_a_joint_that_is_loaded_one_way_has_a_cycle_for_each_unloading(lab, sign):
    lab.add("j", SHEET, one_way() * sign)
    joint = open_lab(lab.root).result("j")
    cycles = joint.table("joint_cycles")
    assert (cycles.disp_pos_mm + cycles.disp_neg_mm).tolist() == approx([sign, 2 * sign, 6 * sign])
    assert cycles.secant_kn_per_mm.tolist() == approx([6, 6, 16 / 6])
    assert cycles.energy_kn_mm.tolist() == approx([3 - 2.4, 2.4 + 9 - 7.2, 7.2 + 56 - 16])
    assert cycles.h_eq.iloc[-1] == approx(47.2 / (np.pi * 16 * 6))
    assert joint.plot("stiffness").axes[0].lines[0].get_xdata() == approx([1, 2, 6])
    assert set(joint.record.cycle) == {0, 1, 2, 3}


def test_an_overshoot_of_zero_is_no_other_side_and_a_crack_is_no_unloading(lab):
    lab.add("overshot", SHEET, logged((2, 8), (1, 0), (-0.1, -1), (4, 12), (3, 0), (0.1, -2), (6, 14), (12, 9)))
    lab.add("cracked", SHEET, logged((2, 8), (2.2, 0.3), (6, 14), (12, 9), (10, 0)))
    found = lab.results()
    assert found.rows("joint_cycles", "overshot").secant_kn_per_mm.tolist() == approx([4, 3])
    assert found.rows("joint_cycles", "cracked").empty


@pytest.mark.parametrize("mm, kind", [(3, None), (12, "joint")])
def test_a_draft_does_not_take_concrete_for_a_heavy_joint(lab, mm, kind):
    folder = lab.add("j", None, logged((0.8 * mm, 300), (mm, 200)))
    assert guess(folder, ["log.csv"], {}).typed.get("kind") == kind


def test_a_legend_names_a_group_whose_first_joint_has_no_cycles(lab):
    for number in range(14):
        log = screw() if number > 1 else logged((2, 3), (8, 5), (12, 3))
        lab.add(f"j{number:02}", SHEET | dict(variables=dict(wood=["cedar", "cypress"][number % 2])), log)
    chart = open_lab(lab.root).compare("all").plot("joint-energy")
    assert [text.get_text() for text in chart.findobj(Legend)[0].texts] == ["wood: cedar", "wood: cypress"]

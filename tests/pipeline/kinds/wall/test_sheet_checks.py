"""Walls whose sizes, typed values or logs contradict each other."""

import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from kabelab.example import published_sheets
from kabelab.kinds import parse_sheet
from kabelab.kinds.wall.sheet_checks import judge_sheet
from kabelab.methods.hysteresis.envelope import from_points
from kabelab.methods.hysteresis.redrawn import judge_redrawn
from kabelab.methods.wall.qa import in_rad, judge_side
from kabelab.methods.wall.rating import RatingRules, rate
from kabelab.methods.wall.sides import side_row, wall_sides
from kabelab.methods.wall.typed_results import judge_typed
from support.logs import wall_log
from support.sheets import LAYER, MUD_WALL, SHEET

RULES = RatingRules(length_mm=1820, alpha=0.9)
TYPED = dict(p_y_kn=8.0, p_max_kn=15.0, p_u_kn=13.0, mu=4.0, p_spec_kn=9.0)


def keys(findings):
    return [found.own_key.removeprefix("implausible.") for found in findings]


def sized(length=910, height=2730, base=1010, **more):
    sheet = SHEET | dict(gauges=dict(height_mm=height, base_mm=base), length_mm=length) | more
    return keys(judge_sheet(parse_sheet(sheet, "test.toml")))


def photo(*size_mm):
    return [dict(file="p.jpg", size_mm=size_mm)]


@pytest.mark.parametrize("sizes", [
    dict(model=MUD_WALL, photos=photo(805, 2625)), dict(length=455, base=700), dict(length=7280, base=7400),
    dict(length=None), dict(length=1820, base=1920, model=MUD_WALL), dict(length=3640, photos=photo(790, 345)),
    dict(length=600, height=700, base=700), dict(loading="fixed_base", base=3000),
    dict(model=MUD_WALL | dict(layers=[LAYER | dict(sigma_u_mpa=0.68, c_mpa=0.36)])),
])  # fmt: skip
def test_usual_sizes_fit(sizes):
    assert sized(**sizes) == []


@pytest.mark.parametrize("sizes, key", [
    (dict(height=1010, base=2730), "sizes.gauges.base_mm.length_mm"),
    (dict(length=1820, height=1920, base=2730), "sizes.gauges.base_mm.length_mm"),
    (dict(length=None, height=1010, base=2730), "sizes.gauges.base_mm.gauges.height_mm"),
    (dict(length=9100), "sizes.gauges.base_mm.length_mm"),
    (dict(length=9100, loading="fixed_base"), "sizes.gauges.height_mm.length_mm"),
    (dict(height=273), "sizes.gauges.height_mm.length_mm"),
    (dict(length=0.91), "value.length_mm"),
    (dict(height=1365, model=MUD_WALL), "sizes.model.height_mm.gauges.height_mm"),
    (dict(model=MUD_WALL | dict(width_mm=1715)), "sizes.model.width_mm.length_mm"),
    (dict(photos=photo(2625, 805)), "sizes.photos.size_mm.length_mm"),
    (dict(length=1820, photos=photo(171.5, 262.5)), "sizes.photos.size_mm.gauges.height_mm"),
    (dict(model=MUD_WALL | dict(layers=[LAYER | dict(c_mpa=0.9)])), "layer"),
])  # fmt: skip
def test_one_slip_in_the_sizes_gives_one_warning(sizes, key):
    assert sized(**sizes) == [key]


@pytest.mark.parametrize("change, key", [
    (dict(p_u_kn=15.5), "order.p_u_kn"),
    (dict(p_u_kn=24.0, mu=1.4), "order.p_u_kn"),
    (dict(p_y_kn=16.0), "order.p_y_kn"),
    (dict(p_peak_kn=14.0), "order.p_max_kn"),
    (dict(p0_kn=7.5), "relation.p0_kn"),
    (dict(p0_kn=6.0), "relation.p0_kn"),
    (dict(p_a_kn=6.9), "relation.p_a_kn"),
    (dict(multiplier=2.2), "relation.multiplier"),
    (dict(ds=0.45), "relation.ds"),
    (dict(p_two_thirds_kn=11.0), "relation.p_two_thirds_kn"),
    (dict(p_ductility_kn=8.0), "relation.p_ductility_kn"),
    (dict(k_kn_per_rad=1000.0, drift_y_rad=0.0062), "relation.k_kn_per_rad"),
    (dict(k_kn_per_rad=1000.0, drift_u_rad=1 / 15), "relation.mu"),
    (dict(drift_y_rad=0.008, drift_v_rad=0.017), "relation.drift_v_rad"),
    (dict(drift_u_rad=0.03, drift_at_p_max_rad=0.04), "order.drift_at_p_max_rad"),
])  # fmt: skip
def test_one_slip_in_typed_results_gives_one_warning(change, key):
    assert keys(judge_typed(TYPED | change, RULES)) == [key]


@pytest.mark.parametrize("name, within, above", [("p0_kn", 8.0, 8.4), ("p_a_kn", 7.2, 7.6), ("multiplier", 2.0, 2.2)])
def test_one_criterion_caps_the_rating(name, within, above):
    assert judge_typed({"p_y_kn": 8.0, name: within}, RULES) == []
    assert keys(judge_typed({"p_y_kn": 8.0, name: above}, RULES)) == ["criterion"]


@given(st.floats(3, 60), st.floats(0.003, 0.012), st.floats(0.5, 0.8), st.floats(0.3, 1), st.booleans(), st.data())
def test_any_part_of_a_true_result_passes_as_printed(peak, knee, share, left, as_fractions, data):
    envelope = from_points(np.array([knee, 0.03, 0.1]), peak * np.array([share, 1, left]))
    printed = {}
    row = side_row(wall_sides(dict(positive=envelope), RULES, None).evaluated, RULES, "true")
    for name, value in vars(row).items():
        if not isinstance(value, float):
            continue
        if name.startswith("drift"):
            printed[name] = 1 / round(1 / value) if as_fractions else round(value, 4)
        elif name == "multiplier":
            printed[name] = int(value * 10) / 10
        elif isinstance(value, float):
            printed[name] = round(value, 2 if name == "ds" else 1)
    chosen = data.draw(st.sets(st.sampled_from(sorted(printed)), min_size=3))
    assert judge_typed(printed, RULES) == judge_typed({name: printed[name] for name in chosen}, RULES) == []


def test_the_papers_results_pass_though_a_slipping_wall_has_pu_over_pmax():
    walls = [sheet for sheet in published_sheets().values() if sheet["kind"] == "wall"]
    typed = [sheet["measured"] for sheet in walls if "measured" in sheet]
    assert any(rate(each, RULES).get("p_u_kn", 0) > each.get("p_max_kn", 99) for each in typed)
    assert [found for each in typed for found in judge_typed(each, RULES)] == []
    assert [found for sheet in walls for found in judge_sheet(parse_sheet(sheet, "test.toml"))] == []


@pytest.mark.parametrize("points, expected", [
    ([(0.005, 5), (0.02, 9), (0.04, 10), (0.06, 6)], []),
    ([(0.005, 5), (0.02, 9), (0.04, 10.6)], ["envelope_load"]),
    ([(0.002, 5), (0.02, 9), (0.04, 10)], ["envelope_load"]),
    ([(0.005, 5), (0.04, 10), (0.06, 10)], ["envelope_load"]),
    ([(0.005, 5), (0.04, 10), (0.06, 6), (0.1, 5)], ["envelope_end"]),
])  # fmt: skip
def test_a_typed_envelope_may_bridge_a_dip_and_no_more(points, expected):
    logged = from_points(np.array([0.005, 0.02, 0.03, 0.04, 0.06]), np.array([5, 9, 6, 10, 6]))
    assert keys(judge_redrawn(from_points(*np.array(points).T), logged, in_rad)) == expected


@pytest.mark.parametrize("end, expected", [(0.01, ["drift"]), (0.1, [])])
def test_an_early_failure_is_no_wrong_unit_if_the_push_went_far(end, expected):
    envelope = from_points(np.array([0.002, 0.005, 0.008, end]), np.array([5, 7, 5, 4]))
    side = wall_sides(dict(positive=envelope), RULES, None).evaluated
    assert keys(judge_side(side, side_row(side, RULES, "true"), RULES)) == expected


def as_workbook(log):
    log.to_excel(file := io.BytesIO(), index=False)
    return {"log.xlsx": file.getvalue()}


def test_one_log_is_not_several_walls(lab, rng):
    logs = [wall_log(rng, 1500, peak) for peak in (7, 7.1, 6.8)]
    in_newtons = logs[0].assign(**{"Load [kN]": logs[0]["Load [kN]"].round(2) * 1000})
    thirds = dict(
        sound=({}, logs[2]),
        copied=(dict(gauges=dict(height_mm=2600, base_mm=1000)), logs[0]),
        converted=({}, in_newtons.rename(columns={"Load [kN]": "Load [N]"}).iloc[:, ::-1]),
        cut=(dict(log="log.xlsx"), as_workbook(logs[0][:-60])),
    )
    for name, third in thirds.items():
        for number, (more, files) in enumerate([({}, logs[0]), ({}, logs[1]), third]):
            lab.add(f"{name}{number}", SHEET | dict(replicates=name) | more, files)
    found = lab.results()
    assert found.rows("replicates").dropna(subset="multiplier_rated").replicates.tolist() == ["sound"]
    assert "cut0, cut2" in found.message("cut2", "replicates") and found.codes("sound2") == set()


def test_a_multiplier_outside_practice(lab):
    for name, factor in dict(low=0.2, usual=1, high=5, absurd=10).items():
        measured = {key: value if key == "mu" else value * factor for key, value in TYPED.items()}
        for number in range(3):
            lab.add(f"{name}{number}", dict(kind="wall", length_mm=1820, replicates=name, measured=measured))
    found = lab.results()
    assert found.row("replicates", replicates="high").multiplier_rated == approx(9.6)
    assert "9.6" in found.message("high0", "replicates") and "0.3" in found.message("low0", "replicates")
    assert found.rows("findings", "usual0").empty and found.codes("high0") == found.codes("low0") == set()
    assert found.row("findings", "absurd0", severity="warning")["case"] == "multiplier"


def test_what_is_not_typed_is_said(lab):
    lab.add("no-length", dict(kind="wall", measured=TYPED))
    for kind, measured in dict(wall=dict(side="positive"), compression={}, direct_shear=dict(n=3), grading={}).items():
        lab.add(kind, dict(kind=kind, measured=measured))
    found = lab.results()
    assert "length_mm" in found.row("findings", "no-length", severity="info").message
    assert all("incomplete" in found.codes(kind) for kind in ("wall", "compression", "direct_shear"))
    assert found.codes("grading")

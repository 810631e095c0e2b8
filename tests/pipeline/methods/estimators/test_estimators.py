"""The papers' numbers, sums by hand, what physics demands of any wall, and a few pins of our own output."""

import inspect
from typing import get_args

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from kabelab import InputError, block_wall, board_wall, mud_frame, mud_wall, mud_wall_squat, standard_skeleton
from kabelab.estimates.ratios import MeasuredSide
from kabelab.example import other_papers, papers
from kabelab.methods.estimators import ESTIMATORS
from kabelab.methods.estimators.frame_columns import column_loads
from kabelab.methods.estimators.frame_panels import pullout_kn_of
from kabelab.methods.estimators.layers import Coat
from kabelab.methods.estimators.quantities import MAIN_STRENGTH, MeasuredColumn
from kabelab.output.words import wording
from kabelab_schemas.sheets import shape
from kabelab_schemas.sheets.wall.sheet import WallSheet
from kabelab_schemas.sheets.wall.typed_values import WallValues
from kabelab_schemas.text.terms import one_in, unit_of
from support.models import WALL, arguments, cases, frame, hanging_walls, layers
from support.sheets import LAYER


@st.composite
def frames(draw):
    places = draw(st.sets(st.tuples(st.sampled_from(["hanging", "sill"]), st.integers(1, 4)), min_size=1))
    is_marked = draw(st.booleans())
    panels = [
        dict(
            position=at,
            bay=bay,
            width_mm=draw(st.floats(1200, 2700)),
            height_mm=draw(st.floats(300, 1100)),
            pulls_out=draw(st.booleans()) if is_marked else None,
            layers=draw(layers),
        )
        for at, bay in sorted(places)
    ]
    columns = dict(column_width_mm=draw(st.floats(60, 180)), column_fb_mpa=draw(st.none() | st.floats(10, 60)))
    return frame("A-1") | columns | dict(panels=panels, pullout_kn=draw(st.floats(1, 15)))


def halves(coats):
    return [coat | dict(thickness_mm=coat["thickness_mm"] / 2) for coat in coats] * 2


def thicker(coats, by):
    return [coats[0] | dict(thickness_mm=coats[0]["thickness_mm"] + by), *coats[1:]]


def test_mud_wall_by_hand():
    found = mud_wall(**WALL, layers=[LAYER | dict(phi_deg=0)])
    x = np.roots([9000 / 2, 7000 * 105**2, -7000 * 105**2 * 805]).max()
    assert found.quantities["p_u2"] == approx(525 * 805 * 60 * 0.3 / 2625e3)
    assert found.quantities["k"] == approx(x**2 * 9000 * (805 - x / 3) / 2625**2 / 1000)
    assert found.load_kn[1:3].tolist() == approx(np.array([0.64, 1]) * found.quantities["p_max"], rel=1e-5)


def test_a_wall_softens_with_its_soil():
    found = mud_wall(**WALL, layers=[LAYER | dict(curve=([0, 0.02, 0.04], [0, 0.6, 0.3]))])
    assert np.interp([0.035, 0.06, 0.075], found.drift_rad, found.load_kn) / found.quantities["p_max"] == approx(
        [1, 0.75, 0.5625], rel=2e-3
    )


@given(layers, st.floats(0.1, 30), st.floats(400, 1200))
def test_thickness_never_weakens_a_wall_and_splitting_a_layer_changes_nothing(coats, more, width):
    one, thick, split = (
        mud_wall(**WALL | dict(width_mm=width), layers=each).quantities
        for each in (coats, thicker(coats, more), halves(coats))
    )
    assert split == approx(one) and all(thick[name] > one[name] > 0 for name in one)


@pytest.mark.slow
@given(frames(), st.floats(0.1, 20))
def test_a_frame_obeys_physics(model, more):
    def changed(how):
        return mud_frame(
            **model | dict(panels=[panel | dict(layers=how(panel["layers"])) for panel in model["panels"]])
        )

    found, thick = mud_frame(**model), changed(lambda coats: thicker(coats, more))
    assert changed(halves).quantities == approx(found.quantities)
    assert found.columns.share.sum(0) == approx(1) and found.columns.share.min() >= 0
    assert (np.diff(found.drift_rad) > 0).all()
    assert found.load_kn[1] / found.drift_rad[1] <= found.quantities["k"] * 1.001
    assert thick.quantities["k"] > found.quantities["k"]
    assert found.quantities["p_max"] <= found.quantities["p_peak"] == found.load_kn.max()
    assert found.quantities["column_stress"] <= (model["column_fb_mpa"] or np.inf)
    assert np.isfinite(list(found.bilinear(loading="tie_rod", length_mm=1820).values())).all()


def test_slender_columns_keep_a_frame_from_its_panels_strength():
    found = mud_frame(**hanging_walls(1, 2, column_width_mm=75, column_depth_mm=75))
    p_max = found.quantities["p_max"]
    assert p_max == approx(0.1 * found.quantities["k"], rel=1e-3) and p_max < 2 * found.panels[0].strength_kn / 3
    assert found.quantities["column_stress"] == approx(p_max * 1000 / 3 * 1750 / (75**3 / 6))
    assert cases(found)[-2:] == ["unreached", "column_stress"]


@pytest.mark.parametrize("sills, lever_mm", [(0, 1750), (1, 875 / 2)])
@pytest.mark.parametrize("fb, breaks", [(8, True), (100, False)])
def test_a_frame_stops_where_a_column_breaks(sills, lever_mm, fb, breaks):
    model = hanging_walls(1, 2, column_width_mm=120, column_depth_mm=90)
    model["panels"] += [panel | dict(position="sill") for panel in model["panels"]] * sills
    found = mud_frame(**model, column_fb_mpa=fb)
    p_column = 3 * fb * 90 * 120**2 / 6 / lever_mm / 1000
    assert found.quantities["p_column"] == approx(p_column)
    assert found.quantities["p_max"] == approx(p_column if breaks else mud_frame(**model).quantities["p_max"])
    assert found.load_kn[-1] == approx(found.quantities["p_max"]) and ("column_breaks" in cases(found)) == breaks
    assert (found.columns.drift_rad[-1] == found.drift_rad[-1] < 0.1) == breaks


@pytest.mark.parametrize("thick_bay", [0, 1])
def test_unmarked_joints_pull_out_at_the_ends_in_the_weaker_direction(thick_bay):
    model = frame("B-1")

    def marked(*marks):
        panels = [panel | dict(pulls_out=mark) for panel, mark in zip(model["panels"], marks, strict=True)]
        panels[thick_bay]["layers"] = thicker(panels[thick_bay]["layers"], 20)
        return mud_frame(**model | dict(panels=panels))

    ways = [marked(False, True, True, False).quantities, marked(True, False, False, True).quantities]
    assert ways[0]["p_max"] != approx(ways[1]["p_max"])
    assert marked(*[None] * 4).quantities == approx(min(ways, key=lambda way: way["p_max"]))
    assert "all_joints_hold" in cases(marked(*[False] * 4))


@pytest.mark.parametrize("keys", [dict(column_width_mm=90), dict(pullout_kn=5), dict(pullout_kn=3, column_fb_mpa=18)])
def test_a_frames_draws_are_limited_as_the_frame_is(keys):
    def with_soil(sigma_u):
        model = hanging_walls(1, 2, **keys)
        return model | dict(panels=[panel | dict(layers=[Coat(60, sigma_u, None, 10)]) for panel in model["panels"]])

    strengths = np.array([0.6, 0.2, 0.4, 1.2])
    drawn = ESTIMATORS["mud_frame"].draw(**with_soil(strengths))
    for at, sigma_u in enumerate(strengths):
        whole = mud_frame(**with_soil(float(sigma_u))).quantities
        assert {name: drawn[name][at] for name in drawn} == approx({name: whole[name] for name in drawn}, rel=0.02)


@pytest.mark.parametrize("name, p_max, k", [("A-1", 5.314, 140.4), ("B-2", 10.567, 679.6)])
def test_our_own_frame_results_have_not_moved(name, p_max, k):
    """These pin kabelab's output. No source prints them."""
    found = mud_frame(**frame(name))
    assert (found.quantities["p_max"], found.quantities["k"]) == approx((p_max, k), rel=0.002)


def test_ochis_four_frames_are_on_the_safe_side_as_his_text_says():
    for name, ((peak, _, _), *_) in papers.FRAMES.items():
        assert mud_frame(**frame(name)).quantities["p_max"] < peak


def test_equal_columns_share_equally_until_one_is_let_go():
    columns = mud_frame(**frame("A-1")).columns
    assert columns.share[:, 1] == approx([1 / 3] * 3)
    assert columns.share[:, -1] == approx([0.5, 0.5, 0])
    assert columns["share"] is columns.share and columns["sill"] is columns.deformations_mm["sill"]


def test_rounding_gives_no_column_a_share_below_zero():
    thin = [dict(thickness_mm=5, sigma_u_mpa=1, e50_mpa=30, phi_deg=0)]
    panels = [
        dict(position="hanging", width_mm=1200, height_mm=724.1996634669059, pulls_out=True, layers=thin),
        dict(position="sill", width_mm=1200, height_mm=300, layers=thin),
    ]
    assert mud_frame(**frame("A-1") | dict(panels=panels, pullout_kn=1)).columns.share.min() >= 0


def test_the_shares_after_pull_out_reduce_to_eq_5_31():
    h, h1, h3, ei, s1, s2, slack = 2625, 875, 875, 7000 * 105**4 / 12, 11e3, 4e3, 20.0
    beta = (2 * s1 * h1 * (h3 + h1) ** 2 - s2 * h1 * h3**2 - 6 * ei * slack) / (s1 * h1 * (h3**2 + 2 * (h3 + h1) ** 2))
    k = np.array([[3 / (h3 + h1) ** 2], [12 / h3**2], [3 / (h3 + h1) ** 2]]) * ei / h
    loads, _ = column_loads(np.array([2 * (s1 + s2) * h1 / h]), k, np.array([[slack], [0], [slack]]))
    assert loads[0, 0] == approx((1 - beta) * s1 * h1 / h)


def test_pull_out_from_screws_and_hardware():
    assert pullout_kn_of(dict(count=2, diameter_mm=4, thread_mm=30, specific_gravity=0.36), 3.6) == approx(
        2**0.5 * 38.1 * 0.216 * 0.24 + 5.4
    )


@pytest.mark.parametrize("keys, printed_p_u", [
    (dict(width_mm=1685), 0.093 * 70 * 1.685),
    (dict(width_mm=1685, to_end=True), 0.074 * 70 * 1.685),
    (dict(width_mm=790), 0.073 * 70 * 0.79),
    (dict(panel="small", width_mm=790, height_mm=690), 5.16),
])  # fmt: skip
def test_the_design_sheets_printed_springs(keys, printed_p_u):
    found = standard_skeleton(**dict(height_mm=2500, thickness_mm=70) | keys)
    assert found.quantities["p_u"] == approx(printed_p_u, rel=0.01)
    assert found.findings == []


def test_soils_outside_the_design_curves_range():
    found = standard_skeleton(width_mm=790, height_mm=2500, thickness_mm=70, sigma_u_mpa=[0.2, 0.5])
    assert [each.case for each in found.findings] == ["weak_soil", "uneven_coats"]


def test_the_second_family():
    full, small = (
        standard_skeleton(panel=p, width_mm=1670, height_mm=930, thickness_mm=70, curves="kiseisoku")
        for p in ("full", "small")
    )
    assert (full.quantities["p_max"], small.quantities["p_max"]) == approx((0.1164 * 116.9, 0.126 * 116.9))


def test_boards_from_geometry_and_typed_overrides():
    geometry = arguments(other_papers.GEOMETRY) | dict(k6_kn_per_rad=1878.85)
    found = board_wall(**geometry, alpha=0.9).quantities
    table_6 = dict(k1=2728, k2=23657, k3=1128, k5=2124, p_y=4.65, k_slip=1112.6)  # partly by back-fitted inputs
    assert {name: found[name] for name in table_6} == approx(table_6, rel=0.003)
    assert found["multiplier"] == approx(0.9 * 4.65 / 1.96 / 0.91, rel=0.003)
    assert board_wall(**geometry | dict(p_ya_kn=3)).quantities["p_y"] == 3
    assert board_wall(**geometry | dict(dowels=0)).quantities["k"] == approx(found["k3"] / 9)
    del geometry["friction"]
    with pytest.raises(InputError, match="friction"):
        board_wall(**geometry)


def test_k6_is_a_tenons_spring_at_the_columns_spacing():
    found = board_wall(**arguments(other_papers.GEOMETRY), alpha=0.9).quantities
    spring_kn_per_mm = 30 * 30 * (7490 / 50) / 18 / 1000
    assert found["k6"] == approx(spring_kn_per_mm * 910**2 / 2450)
    assert found["multiplier"] == approx(0.9 * 4.65 / 1.96 / 0.91, rel=0.002)  # Table 6's Py governs


@given(st.floats(50, 600), st.floats(1, 200), st.floats(20, 600), st.floats(20, 600))
def test_blocks_mirror_and_gain_from_thickness(thickness, more, a1, a2):
    def strengths(t, areas):
        found = block_wall(**arguments(other_papers.BLOCKS) | dict(thickness_mm=t, bolt_area_mm2=areas)).quantities
        return [found["p_max"], found["p_max_negative"]]

    assert strengths(thickness, [a1, a2]) == approx(strengths(thickness, [a2, a1])[::-1])
    assert 0 < strengths(thickness, [a1, a2])[0] < strengths(thickness + more, [a1, a2])[0]


@pytest.mark.parametrize("model, keys", [
    (mud_wall, WALL | dict(layers=[LAYER], h0_mm=3000)),
    (mud_frame, frame("B-1") | dict(height_mm=1700)),
    (mud_frame, frame("B-1") | dict(column_e_mpa=[7000, 7000])),
    (board_wall, arguments(other_papers.GEOMETRY) | dict(width_mm=1000)),
    (block_wall, arguments(other_papers.BLOCKS) | dict(bolt_pitch_mm=0)),
])  # fmt: skip
def test_impossible_geometry_is_an_error(model, keys):
    with pytest.raises(ValueError, match=r"_mm|_mpa"):
        model(**keys)


SCREWS = dict(count=2, diameter_mm=4, thread_mm=30, specific_gravity=0.4)
SOUND = {
    "mud_wall": WALL | dict(layers=[LAYER | dict(c_mpa=0.2)], h0_mm=400),
    "mud_wall_squat": WALL | dict(layers=[LAYER | dict(c_mpa=0.2)], width_mm=1715),
    "mud_frame": frame("A-1") | dict(screws=SCREWS, hardware_kn=1, column_fb_mpa=60),
    "standard_skeleton": dict(width_mm=790, height_mm=2500, thickness_mm=70, sigma_u_mpa=[0.6, 0.7], coats_mm=[40, 13]),
    "board_wall": arguments(other_papers.GEOMETRY) | dict(alpha=0.9, length_mm=910),
    "block_wall": arguments(other_papers.BLOCKS) | dict(thickness_negative_mm=200, bolt_yield_mpa=400),
}  # fmt: skip
MAY_BE_ZERO = {"phi_deg", "c_mpa", "hardware_kn", "dowels", "slip_rad", "friction"}


def spoilt(value, bad, key=None):
    """Copies of some arguments, each with one value replaced by `bad`, and that value's key."""
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from ((at, value | {name: copy}) for at, copy in spoilt(inner, bad, name))
    elif isinstance(value, list):
        yield from ((at, [copy, *value[1:]]) for at, copy in spoilt(value[0], bad, key))
    elif not isinstance(value, bool):
        yield key, bad


@pytest.mark.parametrize("bad", [0, -1, float("nan"), float("inf"), "ten"])
@pytest.mark.parametrize("model", ESTIMATORS)
def test_any_bad_value_is_refused_by_name(model, bad):
    for key, keys in spoilt(SOUND[model], bad):
        if bad == 0 and key in MAY_BE_ZERO:
            continue
        with pytest.raises(ValueError, match=key):
            ESTIMATORS[model].estimate(**keys)


PANEL = dict(position="hanging", width_mm=1715, height_mm=875, layers=[LAYER])


@pytest.mark.parametrize("model, keys, named", [
    ("mud_wall", dict(layers=[dict(thickness_mm=60, sigma_u_mpa=0.6, e50_mpa=150)]), "lacks phi_deg"),
    ("mud_wall", dict(layers=[LAYER | dict(soil="clay")]), "no key soil"),
    ("mud_wall", dict(layers=LAYER), "must be a list"),
    ("mud_wall", dict(layers=[]), "at least one layer"),
    ("mud_wall", dict(layers=[LAYER | dict(phi_deg=90)]), "phi_deg"),
    ("mud_wall", dict(layers=[LAYER | dict(curve=([0, 0.02], [0, 0.6, 0.3]))]), "curve"),
    ("mud_frame", dict(panels=[PANEL | dict(pull_out=True)]), "no key pull_out"),
    ("mud_frame", dict(panels=[PANEL | dict(bay=1.5)]), "bay"),
    ("mud_frame", dict(screws=dict(count=2)), "lacks diameter_mm"),
    ("mud_frame", dict(pullout_kn=None, screws=None, hardware_kn=0), "needs pullout_kn"),
    ("standard_skeleton", dict(curves="other"), "curves"),
    ("standard_skeleton", dict(coats_mm=[40]), "coats_mm"),
    ("block_wall", dict(bolt_area_mm2=84.3), "two areas"),
])  # fmt: skip
def test_missing_and_unknown_keys_are_refused_by_name(model, keys, named):
    with pytest.raises(ValueError, match=named):
        ESTIMATORS[model].estimate(**SOUND[model] | keys)


@pytest.mark.parametrize("section", shape.sections(WallSheet, "model"))
def test_an_estimator_declares_what_its_sheet_and_its_function_have(section):
    (model,) = shape.choices(section, "type")
    estimator = ESTIMATORS[model]
    assert section.model_fields.keys() - set(estimator.inputs) <= {"type", "name", "basis", "calibrate_on", "lath_mm"}
    assert [name for name in estimator.inputs if name not in estimator.estimate.__doc__] == []
    for name, parameter in inspect.signature(estimator.estimate).parameters.items():
        if name in section.model_fields and not section.model_fields[name].is_required():
            assert parameter.default == section.model_fields[name].default
    found = estimator.estimate(**SOUND[model])
    assert list(found.quantities) == list(estimator.quantities) and MAIN_STRENGTH in found.quantities
    for quantity in estimator.quantities.values():
        assert all(unit_of(column) == quantity.unit for column in quantity.against)
    assert repr(found).startswith(f"Estimate(p_max={found.quantities['p_max']:.4g} kN") and len(repr(found)) < 100
    assert found._repr_html_().count("<tr>") == len(found.quantities)


def test_a_measured_side_has_every_column_that_a_quantity_may_name():
    assert set(get_args(MeasuredColumn)) <= set(vars(MeasuredSide)) & WallValues.model_fields.keys()


def test_a_panel_is_in_the_first_bay_unless_it_says():
    unsaid, said = (mud_frame(**frame("A-1") | dict(panels=[panel])) for panel in (PANEL, PANEL | dict(bay=1)))
    assert unsaid.quantities == said.quantities


SQUAT = WALL | dict(width_mm=1715)


def without_e50(coats):
    return [{key: value for key, value in coat.items() if key != "e50_mpa"} for coat in coats]


def test_without_e50_the_strengths_stand_and_200_sigma_u_is_assumed():
    whole_frame = frame("B-1")
    panels = [panel | dict(layers=without_e50(panel["layers"])) for panel in whole_frame["panels"]]
    pairs = [
        (mud_wall(**WALL, layers=[LAYER]), mud_wall(**WALL, layers=without_e50([LAYER]))),
        (mud_wall_squat(**SQUAT, layers=[LAYER]), mud_wall_squat(**SQUAT, layers=without_e50([LAYER]))),
        (mud_frame(**whole_frame), mud_frame(**whole_frame | dict(panels=panels))),
    ]
    for whole, cores in pairs:
        assert cores.quantities["p_max"] == whole.quantities["p_max"]
        assert "assumed_e50" in cases(cores) and "assumed_e50" not in cases(whole)
    assert pairs[0][1].quantities == mud_wall(**WALL, layers=[LAYER | dict(e50_mpa=120)]).quantities


@pytest.mark.parametrize("model, sizes, curve, left, said", [
    (mud_wall, WALL, None, [64 / 79, 43.2 / 79], ["design_softening"]),
    (mud_wall_squat, SQUAT, None, [0.44, 0.181], ["design_softening"]),
    (mud_wall, WALL, ([0, 0.01, 0.02], [0, 1, 0.9]), [0.9 * 64 / 75, 0.9 * 43.2 / 75], ["design_softening"]),
    (mud_wall, WALL, ([0, 0.01, 0.06], [0, 1, 0.5]), [0.767, 0.6], []),
])  # fmt: skip
def test_a_full_wall_falls_as_the_design_curve_where_its_soil_tells_nothing(model, sizes, curve, left, said):
    found = model(**sizes, layers=[LAYER | dict(curve=curve)])
    loads = np.interp([1 / 15, 1 / 10], found.drift_rad, found.load_kn)
    assert loads / found.quantities["p_max"] == approx(left, abs=0.002) and cases(found)[1:] == said


def test_a_frames_panels_add_up_to_it_and_fail_as_ochi_saw():
    found = mud_frame(**frame("B-1"))
    assert [panel.failure_mode for panel in found.panels] == ["crushing", "pull_out", "pull_out", "crushing"]
    assert sum(panel.strength_kn for panel in found.panels) * 875 / 2625 == approx(found.quantities["p_max"])
    assert found.quantities["p_y"] == approx(0.64 * found.quantities["p_max"])
    curves = found.panels[1].curves
    last_held = np.flatnonzero(curves.load_kn > curves.pulled_out_kn)[-1]
    assert curves.load_kn[last_held] == approx(3.28) and curves.load_kn[-1] == curves.pulled_out_kn[-1]


def test_the_pages_note_on_pull_outs_gives_the_models_own_drifts():
    drifts = [1 / mud_frame(**frame(name)).quantities["drift_pullout"] for name in papers.FRAMES]
    estimated = [f"1/{n:.0f}" for n in drifts]
    seen = [one_in(1 / max(papers.PULL_OUTS[name])) for name in papers.FRAMES]
    japanese = wording()["pull_outs_seen"][1]
    assert "、".join(estimated) in japanese and "、".join(seen) in japanese


def test_bolts_that_yield_on_one_side_only():
    buttressed = arguments(other_papers.BLOCKS) | other_papers.BUTTRESSED
    plain = block_wall(**buttressed)
    stress, negative = plain.quantities["bolt_stress"], plain.quantities["bolt_stress_negative"]
    assert (stress, negative) == approx((921, 5796), rel=0.001) and cases(plain) == ["bolt_stress"]
    found = block_wall(**buttressed, bolt_yield_mpa=2000)
    assert found.quantities["p_bolt_yield_negative"] == approx(55.79 * 2000 / negative, rel=0.001)
    assert "p_bolt_yield" not in found.quantities and cases(found) == ["bolts_yield"]
    assert block_wall(**buttressed, bolt_yield_mpa=6000).findings == []

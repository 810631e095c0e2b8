"""Design questions: varying a model's inputs, and solving for one."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from kabelab import InputError, design_wall, mud_frame, mud_wall, mud_wall_squat, open_lab
from kabelab.estimates.soils import NamedSoil, SoilDraws
from kabelab.example import other_papers
from kabelab.studies.design.questions import design_of
from kabelab.studies.design.search import crossings, with_edges
from kabelab_schemas.sheets.wall.sheet import WallSheet
from support.models import WALL, frame, hanging_walls
from support.sheets import LAYER, MUD_WALL

RATED = dict(length_mm=910, loading="tie_rod")
MULTIPLIER = "bilinear_multiplier"
TWO_COATS = [LAYER | dict(thickness_mm=45), LAYER | dict(thickness_mm=15, sigma_u_mpa=1, e50_mpa=220)]
SKELETON = dict(type="standard_skeleton", width_mm=790, height_mm=2500, thickness_mm=70)
MODELS = [MUD_WALL, frame("B-1") | dict(type="mud_frame"), SKELETON, other_papers.GEOMETRY, other_papers.BLOCKS]


@pytest.fixture(scope="module")
def design():
    return design_wall(MUD_WALL | dict(layers=TWO_COATS), **RATED)


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model["type"])
def test_every_input_of_every_model_can_be_set(model):
    design = design_wall(model, **RATED)
    for key, each in design.described_inputs.items():
        value = each.value + 1 if each.is_whole else each.value * 0.95
        assert design.changed({key: value}).inputs[key] == approx(value), key
        assert each.label.en != each.label.ja
    assert design.changed({}).quantities == design.quantities


@settings(max_examples=5)
@given(st.floats(0.8, 3))
def test_the_thickness_that_is_found_gives_the_wanted_multiplier(design, wanted):
    (thickness,) = design.solve("thickness_mm", MULTIPLIER, wanted).mean
    coats = [coat | dict(thickness_mm=coat["thickness_mm"] * thickness / 60) for coat in TWO_COATS]
    assert mud_wall(**WALL, layers=coats).bilinear(**RATED)[MULTIPLIER] == approx(wanted, rel=1e-5)


def test_a_wider_wall_is_longer_and_turns_squat(design):
    table = design.vary({"width_mm": [805, 1715], "layers.2.thickness_mm": [15, 20]}, MULTIPLIER).table
    squat = mud_wall_squat(**WALL | dict(width_mm=1715), layers=TWO_COATS)
    assert table[MULTIPLIER][1] == approx(squat.bilinear(length_mm=1820, loading="tie_rod")[MULTIPLIER])
    assert table.estimator.tolist() == ["mud_wall", "mud_wall_squat"] * 2
    assert table.in_range.tolist() == [True, False] * 2 and table.p05.isna().all()


@pytest.mark.parametrize("model", MODELS[:4], ids=lambda model: model["type"])
def test_a_length_that_does_not_fit_the_model_changes_no_answer(model):
    length = 3640 if "panels" in model else 895 if model is SKELETON else 910
    right, wrong = (design_wall(model, length_mm=mm, loading="tie_rod") for mm in (length, 2 * length))
    assert wrong.quantities == right.quantities and MULTIPLIER in right.quantities
    said = [str(each.vary({"height_mm": [each.inputs["height_mm"]]}).findings) for each in (right, wrong)]
    assert ["design_length" in each for each in said] == [False, True]


@pytest.mark.parametrize("model, key, other", [
    (MODELS[1], "panels.1.width_mm", "panels.3.width_mm"), (MODELS[3], "width_mm", "column_spacing_mm"),
])  # fmt: skip
def test_the_widths_of_one_bay_change_together(model, key, other):
    before = design_wall(model).inputs
    after = design_wall(model).changed({key: before[key] + 100}).inputs
    assert {name: after[name] - before[name] for name in before if after[name] != before[name]} == {
        key: 100,
        other: 100,
    }


def test_an_answer_gives_its_layers(design):
    solution = design.solve("thickness_mm", "p_max", 1.2 * design.quantities["p_max"])
    assert solution.layers.thickness_mm.tolist() == approx([54, 18], rel=1e-5)
    assert "54.0 + 18.0 mm" in solution.message()


def test_a_stronger_soil_has_more_cohesion_even_if_that_was_typed():
    design = design_wall(MUD_WALL | dict(layers=[LAYER | dict(c_mpa=0.25)]))
    assert design.changed({"sigma_u_mpa": 1.2}).quantities["p_max"] == approx(2 * design.quantities["p_max"])


@pytest.mark.parametrize("vary, quantity, wanted, count, said", [
    ("thickness_mm", "p_max", 100, 0, "No solution from 20\u00a0mm to 180\u00a0mm: the result is at most"),
    ("thickness_mm", "p_max", 0.1, 0, "exceeded throughout"),
    ("column_e_mpa", "p_max", 7, 0, "does not change the result"),
    ("thickness_mm", "p_max", 12, 1, "outside the model's range"),
    ("height_mm", "p_max", 5.5, 1, "or less"),
    ("width_mm", "p_max", 12.8, 3, "several answers"),
])  # fmt: skip
def test_an_answer_is_said_plainly(design, vary, quantity, wanted, count, said):
    solution = design.solve(vary, quantity, wanted)
    assert len(solution.mean) == count and said in solution.message()
    assert "Not known" in solution.message() and "求められません" in solution.message("ja")


def test_a_thickness_is_shown_rounded_up():
    per_mm = 0.079 * 0.79
    assert "70.1\u00a0mm or more" in design_wall(SKELETON).solve("thickness_mm", "p_max", 70.01 * per_mm).message()
    assert " 70\u00a0mm or more" in design_wall(SKELETON).solve("thickness_mm", "p_max", 70 * per_mm).message()


def test_a_count_is_solved_in_whole_numbers():
    design = design_wall(other_papers.GEOMETRY)
    with_3, with_4 = design.vary({"dowels": [3, 4]}, "k").table.k
    assert design.solve("dowels", "k", (with_3 + with_4) / 2).mean == [4]


def test_a_search_finds_jumps_and_answers_beside_a_gap():
    def function(x):
        if x > 2.2:
            return None
        return 3 - x if x < 1.5 else x + 1

    falling, jump = crossings(function, [0, 1.4, 2, 3], 2)
    assert (falling.x, falling.rises, falling.short_of) == (approx(1, rel=1e-5), False, None)
    assert (jump.x, jump.reached, jump.short_of) == approx((1.5, 2.5, 1.5), rel=1e-5)
    scan = with_edges(lambda x: function(x) is None, [1.6, 2, 3])
    assert [each.x for each in crossings(function, scan, 3.1)] == approx([2.1], rel=1e-5)


def test_the_5th_percentile_of_a_multiplier_is_that_of_every_draw_rated_in_full(rng):
    sigma_u, e50 = np.array([[0.6], [150]]) * np.exp(np.c_[[0, 0], rng.normal(0, [[0.15], [0.25]], (2, 300))])
    curve = np.array([0, 0.012, 0.05]), np.array([0, 0.6, 0.2])
    clay = NamedSoil("compression", 0.6, 150, 10, curve=curve, draws=SoilDraws(sigma_u, e50))
    model = MUD_WALL | dict(layers=[dict(soil="clay", thickness_mm=60)])
    sheet = WallSheet.model_validate(dict(kind="wall", model=model, **RATED))
    solution = design_of(sheet, sheet.model, {"clay": clay}.get).solve("thickness_mm", MULTIPLIER, 1.2)
    (thickness,) = solution.p05
    coats = [
        LAYER | dict(thickness_mm=thickness, sigma_u_mpa=s, e50_mpa=e, curve=curve)
        for s, e in zip(sigma_u, e50, strict=True)
    ]
    multipliers = [mud_wall(**WALL, layers=[coat]).bilinear(**RATED)[MULTIPLIER] for coat in coats]
    assert np.quantile(multipliers, 0.05) == approx(1.2, rel=0.01) and thickness > solution.mean[0]


@pytest.mark.parametrize("keys", [dict(column_fb_mpa=20), dict(pullout_kn=9, column_width_mm=150, column_depth_mm=150)])
def test_the_5th_percentile_of_a_frames_multiplier_allows_for_its_columns_and_joints(rng, keys):
    sigma_u, e50 = np.array([[0.6], [150]]) * np.exp(np.c_[[0, 0], rng.normal(0, [[0.15], [0.25]], (2, 200))])
    clay = NamedSoil("compression", 0.6, 150, 10, draws=SoilDraws(sigma_u, e50))
    rated = dict(length_mm=1820, loading="tie_rod")

    def of(layer):
        model = hanging_walls(1, **keys)
        return model | dict(panels=[model["panels"][0] | dict(layers=[layer])])

    model = of(dict(soil="clay", thickness_mm=60)) | dict(type="mud_frame")
    sheet = WallSheet.model_validate(dict(kind="wall", model=model, **rated))
    (p05,) = design_of(sheet, sheet.model, {"clay": clay}.get).vary({"thickness_mm": [60]}, MULTIPLIER).table.p05
    frames = [mud_frame(**of(LAYER | dict(sigma_u_mpa=s, e50_mpa=e))) for s, e in zip(sigma_u, e50, strict=True)]
    assert p05 == approx(np.quantile([each.bilinear(**rated)[MULTIPLIER] for each in frames], 0.05), rel=0.02)


@pytest.mark.parametrize("ask, said", [
    (lambda design: design.vary({"thick": [1]}), "no input 'thick'"),
    (lambda design: design.vary({"width_mm": 800}), "list of values"),
    (lambda design: design.vary({"thickness_mm": [50], "layers.1.thickness_mm": [20]}), "one moves the other"),
    (lambda design: design.solve("width_mm", "p_max_calibrated", 5), "needs calibrate_on"),
    (lambda design: design.solve("width_mm", "p_max", 5, between=(900, 800)), "between"),
])  # fmt: skip
def test_a_faulty_question_is_refused(design, ask, said):
    with pytest.raises(ValueError, match=said):
        ask(design)


def add_walls(lab):
    lab.add("clay", dict(kind="compression", measured=dict(sigma_u_mpa=0.6, e50_mpa=150, phi_deg=10)))
    model = MUD_WALL | dict(layers=[dict(soil="clay", thickness_mm=60)])
    for at, peak in enumerate([4.9, 4.4, 4.0]):
        lab.add(f"past{at}", dict(kind="wall", series="past", model=model, measured=dict(p_peak_kn=peak)))
    lab.add("next", dict(kind="wall", model=model | dict(calibrate_on="past"), **RATED), day="2026-12-08")
    lab.add("lost", dict(kind="wall", model=MUD_WALL | dict(layers=[dict(soil="gone", thickness_mm=60)])))


def test_a_design_starts_from_a_labs_wall(lab):
    add_walls(lab)
    opened = open_lab(lab.root)
    estimates = opened.result("next").table("estimates").query("estimator == 'mud_wall'").set_index("quantity")
    assert opened.design("next").quantities == approx(estimates.value.to_dict())
    solution = opened.design("next").solve("thickness_mm", "p_max_calibrated", 4)
    assert solution.p05 == approx([60 * 4 / estimates.p05["p_max_calibrated"]], rel=1e-5)
    longer = opened.design("next", length_mm=1820)
    assert longer.inputs["width_mm"] == 1715
    assert longer.quantities == opened.design("next").changed({"width_mm": 1715}).quantities
    with pytest.raises(InputError, match="gone"):
        opened.design("lost")


@pytest.mark.slow
def test_a_run_marks_a_squat_wall_and_tells_why_a_calibration_moved(lab):
    add_walls(lab)
    lab.add("squat", dict(kind="wall", model=MUD_WALL | dict(width_mm=1715)), day="2026-12-08")
    lab.run()
    assert all("ours, not validated" in lab.page(page) for page in ("", "days/2026-12-08", "tests/squat"))
    assert "Leave-one-out CoV" in lab.page("series/past") and "(n = 3)" in lab.page()
    unconcerned = lab.page("tests/squat")
    lab.add("past3", dict(kind="wall", series="past", model=MUD_WALL, measured=dict(p_peak_kn=6)))
    lab.run()
    assert "the series that it is calibrated on changed" in lab.page() and lab.page("tests/squat") == unconcerned


@pytest.mark.slow
def test_the_design_screen(lab, start_app, open_tab):
    add_walls(lab)
    page = open_tab(start_app(lab) + "design")
    page.get_by_text("in this lab's own (n = 3)").wait_for()
    page.get_by_label("Wanted value").fill("1.5")
    (thickness,) = open_lab(lab.root).design("next").solve("thickness_mm", MULTIPLIER, 1.5).mean
    page.get_by_text(f"{np.ceil(10 * thickness) / 10:g} mm or more").wait_for()
    page.get_by_label("Wanted value").fill("15")
    page.get_by_text("No solution from 20").wait_for()
    page.get_by_label("Wall length").fill("1000")
    page.get_by_text("clear width is now 895 mm").wait_for()
    longer = dict(kind="wall", model=MUD_WALL | dict(width_mm=1715), length_mm=1820, loading="tie_rod")
    lab.add("next", longer, day="2026-12-08")
    page.get_by_text("clear width is now 1715 mm").wait_for()
    assert page.get_by_label("Wall length").input_value() == "1820"

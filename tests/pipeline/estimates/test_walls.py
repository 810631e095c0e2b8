"""A wall's estimates from its sheet and its soils, set against what was measured."""

import numpy as np
import pytest
from pytest import approx

from kabelab import (
    mud_wall,
    open_lab,
)
from kabelab.estimates.ratios import summarise_ratios
from kabelab.estimates.soils import NamedSoil, SoilDraws
from kabelab.estimates.walls import estimate_wall
from kabelab.example import other_papers, papers, simulated_day
from kabelab.kinds.wall.values import rules_of
from kabelab.output.blocks import charts_in
from kabelab.output.words import Words
from kabelab_schemas.sheets.wall.sheet import WallSheet
from kabelab_schemas.sheets.wall.typed_values import WallValues
from support.logs import wall_log
from support.models import WALL, cases, frame, sheet_with
from support.sheets import LAYER, MUD_WALL, SHEET


def test_a_block_walls_estimates_are_drawn_over_its_hysteresis(lab, rng):
    lab.add("blocks", *simulated_day.block_wall(rng, model=other_papers.BLOCKS | dict(bolt_yield_mpa=400)))
    chart = charts_in(open_lab(lab.root).result("blocks").page_parts(Words()).sections)[0]
    levels = [series.y[0] for series in chart.series if "block" in series.label.lower()]
    assert chart.name == "hysteresis" and levels == approx([22.53, -22.53, 3.2, -3.2], rel=0.03)


@pytest.mark.parametrize("name, p_max, k", [
    ("SS66", 4.86, 362.5), ("SB75", 6.02, 442.8), ("BB68", 7.21, 422.8), ("BB73", 8.27, 522.9),
])  # fmt: skip
def test_back_fitted_layers_give_ochis_table_4_4(lab, name, p_max, k):
    sheets = {path.partition("/")[2]: sheet for path, sheet in papers.published_sheets().items()}
    model = sheets[name]["model"]
    for each in [name, *(layer["soil"] for layer in model["layers"])]:
        lab.add(each, sheets[each])
    found = lab.results()
    assert (found.estimate(name, "p_max"), found.estimate(name, "k")) == approx((p_max, k), rel=0.015)
    assert sum(layer["thickness_mm"] for layer in model["layers"]) + model["lath_mm"] == approx(int(name[2:]))
    assert found.rows("ratios", name, estimator="mud_wall")[["back_fitted", "in_sample"]].all(axis=None)


@pytest.mark.slow
@pytest.mark.parametrize("language, marks", [("en", "back-fitted, in-sample"), ("ja", "入力を逆算、式の元データ")])
def test_marks_follow_a_ratio_wherever_it_is_shown(lab, language, marks):
    wall = dict(kind="wall", measured=dict(p_peak_kn=5))
    lab.add("fitted", wall | dict(model=MUD_WALL | dict(basis=["In-sample", "back fitted"])))
    lab.add("plain", wall | dict(model=MUD_WALL))
    lab.add("apart", wall | dict(model=MUD_WALL, series="apart"))
    lab.settings.write_text(f'language = "{language}"')
    found = lab.results()
    flags = ["back_fitted", "in_sample"]
    assert found.rows("ratios", "fitted")[flags].to_numpy().tolist() == [[True, True], [True, False]]
    assert not found.rows("ratios", "plain")[flags].any(axis=None)
    assert found.rows("ratio_summary", estimator="mud_wall").in_sample.tolist() == [True, False]
    lab.run()
    assert all(marks in lab.page(page) for page in ("", "tests/fitted", "days/2026-12-01"))
    assert marks not in lab.page("tests/plain")
    assert marks in (lab.processed / "figures/ratios-1.csv").read_text(encoding="utf-8")


def test_a_wall_is_estimated_from_typed_values_alone():
    scale = np.r_[1, np.linspace(0.8, 1.2, 2001)]
    clay = NamedSoil("compression", 0.6, 150, 10, draws=SoilDraws(sigma_u_mpa=0.6 * scale))
    sheet = sheet_with(MUD_WALL | dict(layers=[dict(soil="clay", thickness_mm=60)]))
    measured = WallValues(p_peak_kn=5, p_max_kn=4.5, k_kn_per_rad=400, lower_bound=True)
    found = estimate_wall(sheet, {"clay": clay}.get, evaluated=measured, h_prime_mm=300)
    own, with_h_prime, design = found.models
    assert (own.name, with_h_prime.name, design.name) == ("mud_wall", "mud_wall_measured_h", "standard_skeleton")
    assert with_h_prime.estimate.quantities == mud_wall(**WALL, layers=[LAYER], h0_mm=300).quantities
    p_max, p_y, k, *_ = own.values
    assert p_max.band == approx((0.82 * p_max.value, 1.18 * p_max.value), rel=1e-3)
    assert k.band is None and p_y.ratio is None
    assert (p_max.ratio.experiment, design.ratios[0].experiment) == (5, 4.5)
    assert p_max.ratio.lower_bound and not p_max.ratio.is_unsafe
    assert {each.quantity for each in summarise_ratios(found.ratios)} == {"k", "bilinear_k"}


def test_an_assumed_e50_and_the_soils_scatter_are_labelled(lab, rng):
    lab.add("cores", *simulated_day.discs(rng, 0.2, 20))
    lab.add("old", dict(kind="wall", model=MUD_WALL | dict(layers=[dict(soil="cores", thickness_mm=60)])))
    old = open_lab(lab.root).result("old")
    estimates = old.table("estimates")
    assert estimates.assumed_e50.tolist() == (estimates.estimator == "mud_wall").tolist()
    shown = str(old.page_parts(Words()).sections)
    assert all(text in shown for text in ("(E50 assumed)", "(assumed)", "5 – 95 %, soil"))


@pytest.mark.parametrize("length_mm, is_noted", [(900, False), (805, True), (1820, True)])
def test_a_multiplier_over_another_length_than_its_models_is_noted(length_mm, is_noted):
    sheet = WallSheet.model_validate(dict(kind="wall", model=MUD_WALL, length_mm=length_mm, loading="tie_rod"))
    assert ("other_length" in cases(estimate_wall(sheet, {}.get, rules=rules_of(sheet)))) == is_noted


def test_every_model_of_a_wall_says_its_own_fault():
    no_soil = MUD_WALL | dict(layers=[dict(soil="gone", thickness_mm=30)] * 2)
    too_low = frame("B-1") | dict(type="mud_frame", height_mm=1700)
    found = estimate_wall(sheet_with(too_low, no_soil, dict(type="board_wall", dowels=2, slip_rad=0)), {}.get)
    assert [each.case for each in found.findings] == ["geometry", "absent", "no_lath", "formula"]
    assert [model.name for model in found.models] == ["standard_skeleton"]


def test_each_side_of_a_block_wall_meets_its_own_estimate():
    sides = [WallValues(side="negative", p_peak_kn=30), WallValues(side="positive", p_peak_kn=20)]
    logged = estimate_wall(sheet_with(other_papers.BLOCKS), {}.get, evaluated=sides[0], sides=sides)
    assert {each.quantity: each.experiment for each in logged.ratios} == dict(p_max=20, p_max_negative=30)
    typed = estimate_wall(sheet_with(other_papers.BLOCKS), {}.get, evaluated=WallValues(p_max_kn=20))
    assert [each.quantity for each in typed.ratios] == ["p_max"]


def test_models_bands_and_ratios_in_a_lab(lab, rng):
    lab.add("soil", *simulated_day.cylinders(rng, 0.6, 45))
    lab.add("cores", *simulated_day.discs(rng, 0.2, 20))
    of_soil, of_cores = (
        MUD_WALL | dict(layers=[layer | dict(thickness_mm=60)])
        for layer in (dict(soil="soil"), dict(soil="cores", e50_mpa=150))
    )
    lab.add("wall", SHEET | dict(models=[of_soil, of_cores | dict(name="old")]), wall_log(rng))
    lab.add("squat", dict(kind="wall", model=MUD_WALL | dict(width_mm=1715, lath_mm=10)))
    lab.add("blocks", *simulated_day.block_wall(rng, model=other_papers.BLOCKS))
    found = lab.results()
    band = found.row("estimates", "wall", estimator="mud_wall", quantity="p_u1")
    assert (band.p95 - band.p05) / band.value == approx(3.29 * found.row("soils", "soil").sigma_u_cov, rel=0.08)
    assert set(found.rows("ratios", "wall").estimator) == {"mud_wall", "old", "standard_skeleton"}
    assert found.rows("estimates", "wall", estimator="old").p05.notna().tolist()[:5] == [True, True, False, True, True]
    assert found.codes("squat") == {"out_of_range"} and set(found.rows("estimates", "squat").estimator) == {
        "mud_wall_squat",
        "standard_skeleton",
    }
    assert found.estimate("squat", "p_max", "standard_skeleton") == approx(0.1 * 70 * 1.715)
    assert found.rows("findings", case="no_lath").test_id.tolist() == ["wall"]
    assert found.rows("ratios", "blocks").lower_bound.tolist() == [False, True]


def test_estimated_shares_stand_beside_the_measured(lab, rng):
    lab.add("frame", *simulated_day.frame(rng, model=frame("A-2") | dict(type="mud_frame")))
    found = lab.results()
    late = found.rows("column_shares", stage="1/10")
    assert late.share_estimate.tolist() == approx([0.5, 0.5, 0]) and late.share.notna().all()
    assert found.rows("column_deformations", stage="1/10", column="3").estimate_mm.sum() == approx(262.5, rel=0.01)

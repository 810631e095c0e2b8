"""Squat walls, estimates in the rater's terms, a frame's panels, bolts, and calibration on a lab's own tests."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from test_estimators import WALL, arguments, cases, frame, layers, wall_of

from kabelab import block_wall, evaluate_wall, mud_frame, mud_wall, mud_wall_squat, open_lab
from kabelab.api.result import parts_of
from kabelab.estimates import NamedSoil, SoilDraws, estimate_wall
from kabelab.estimates.calibration import StrengthRatios
from kabelab.estimates.ratios import Marks, Ratio
from kabelab.example import other_papers, papers, simulated_day
from kabelab.methods.estimators.quantities import PEAK_LOAD
from kabelab.output.blocks import charts_in
from kabelab.output.pages.calibration import calibration_section
from kabelab.output.words import Words, wording
from kabelab_schemas.text.terms import one_in
from support import LAYER, MUD_WALL

SQUAT = WALL | dict(width_mm=1715)
RATIOS = [0.92, 0.89, 0.76, 0.66]


def test_a_squat_wall_by_hand():
    found = mud_wall_squat(**SQUAT, layers=[LAYER | dict(c_mpa=0.25)])
    x = np.roots([9000 / 2, 7000 * 105**2, -7000 * 105**2 * 1715]).max()
    k_bending = x**2 * 9000 * (1715 - x / 3) / 2625**2 / 1000
    assert found.quantities["p_max"] == approx(0.85 * 1715 * 60 * 0.25 * np.cos(np.radians(10)) / 1500)
    assert found.quantities["k"] == approx(1 / (1 / k_bending + 3600 / (1715 * 9000)))
    assert found.load_kn.max() == approx(found.quantities["p_max"])


@pytest.mark.parametrize("width, phi, governs, said", [
    (805, 10, "p_bending", ["bending_governs", "design_softening", "not_squat"]),
    (1715, 10, "p_shear", ["shear_governs", "design_softening"]),
    (5000, 30, "p_shear", ["only_shear", "design_softening"]),
])  # fmt: skip
def test_a_squat_wall_says_which_mode_governs(width, phi, governs, said):
    found = mud_wall_squat(**WALL | dict(width_mm=width), layers=[LAYER | dict(phi_deg=phi)])
    assert found.quantities["p_max"] == found.quantities[governs] and cases(found) == said


def test_a_squat_wall_has_a_band_though_some_draws_cannot_bend():
    clay = NamedSoil("compression", 0.6, 150, 30, draws=SoilDraws(phi_deg=np.r_[30, np.linspace(20, 45, 99)]))
    model = MUD_WALL | dict(name="long", width_mm=3535, layers=[dict(soil="clay", thickness_mm=60)])
    own, _ = estimate_wall(wall_of(model), {"clay": clay}.get).models
    assert (own.name, own.type, own.marks.unvalidated) == ("long", "mud_wall_squat", True)
    assert own.values[0].band.p05 < own.values[0].value < own.values[0].band.p95


@given(layers, st.sampled_from(["tie_rod", "fixed_base"]))
def test_an_estimate_is_rated_as_a_test_that_followed_its_curve_would_be(coats, loading):
    softening = [coat | dict(curve=([0, 0.012, 0.05], [0, 1, 0.4])) for coat in coats]
    estimate = mud_wall(**WALL, layers=softening)
    drift = np.union1d(np.linspace(0, 0.1, 1001), estimate.drift_rad)
    settings = dict(loading=loading, length_mm=910, alpha=0.9)
    tested = evaluate_wall(drift, np.interp(drift, estimate.drift_rad, estimate.load_kn), **settings)
    expected = [tested.p_y_kn, tested.k_kn_per_rad, tested.p_u_kn, tested.mu, tested.p0_kn, tested.multiplier]
    assert list(estimate.bilinear(**settings).values()) == approx(expected, rel=0.01)


def test_a_multiplier_needs_the_loading_and_the_length():
    estimate = mud_wall(**WALL, layers=[LAYER])
    assert list(estimate.bilinear(length_mm=910))[-1] == "bilinear_mu"
    assert list(estimate.bilinear(loading="tie_rod"))[-1] == "bilinear_p0"
    assert block_wall(**arguments(other_papers.BLOCKS)).bilinear() == {}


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


def test_a_block_walls_estimates_are_drawn_over_its_hysteresis(lab, rng):
    lab.add("blocks", *simulated_day.block_wall(rng, model=other_papers.BLOCKS | dict(bolt_yield_mpa=400)))
    chart = charts_in(parts_of(open_lab(lab.root).result("blocks"), Words()).sections)[0]
    levels = [series.y[0] for series in chart.series if "block" in series.label.lower()]
    assert chart.name == "hysteresis" and levels == approx([22.53, -22.53, 3.2, -3.2], rel=0.03)


def ratio(value, name="mud_wall", quantity="p_max", lower_bound=False, method="mud_wall"):
    return Ratio("past", name, quantity, PEAK_LOAD, value, 1, lower_bound, Marks(False, False), method)


def expected_factors(ratios):
    logs = np.log(ratios)
    spread = stats.t.ppf(0.95, len(logs) - 1) * logs.std(ddof=1) * np.sqrt(1 + 1 / len(logs))
    return np.exp(logs.mean() + np.array([-spread, 0, spread]))


@given(st.lists(st.floats(0.3, 3), min_size=4, max_size=9))
def test_a_calibration_leaves_its_own_test_out(values):
    pool = StrengthRatios({str(at): [ratio(value)] for at, value in enumerate(values)}).pool("mud_wall")
    found = pool.calibration(without="0")
    assert [found.p05, found.factor, found.p95] == approx(expected_factors(values[1:]), rel=1e-6)
    left_out = [value / pool.calibration(without=str(at)).factor for at, value in enumerate(values)]
    assert pool.leave_one_out_cov() == approx(np.std(left_out, ddof=1) / np.mean(left_out), abs=1e-9)


def test_a_test_gives_a_calibration_one_plain_ratio_of_the_same_method():
    unlike = [ratio(9, quantity="p_max_calibrated"), ratio(9, method="mud_wall_measured_h")]
    by_test = {str(at): [*unlike, ratio(value), ratio(2 * value, name="weak")] for at, value in enumerate(RATIOS)}
    ratios = StrengthRatios(by_test | {"stopped": [ratio(9, lower_bound=True)]})
    _, factor, _ = expected_factors(RATIOS)
    assert ratios.pool("mud_wall", "another name").calibration().factor == approx(factor)
    assert ratios.pool("mud_wall", "weak").calibration().factor == approx(2 * factor)
    table, _, caution = calibration_section(Words(), ratios.by_method()).blocks
    assert table.rows[0][1:3] == ["4", f"{factor:.3f}"] and f"{np.mean(RATIOS):.2f} in this lab" in caution.text


def test_a_series_that_calibrates_on_itself(lab):
    plain = mud_wall(**WALL, layers=[LAYER]).quantities["p_max"]
    ratios = [0.5, *RATIOS]
    for at, value in enumerate(ratios):
        model = MUD_WALL | dict(calibrate_on="past")
        lab.add(f"w{at}", dict(kind="wall", series="past", model=model, measured=dict(p_peak_kn=value * plain)))
    lab.add("misspelt", dict(kind="wall", model=MUD_WALL | dict(calibrate_on="pasts")))
    lab.add("alone", dict(kind="wall", model=MUD_WALL, measured=dict(p_peak_kn=5)))
    found = lab.results()
    for at in range(len(ratios)):
        row = found.row("estimates", f"w{at}", quantity="p_max_calibrated")
        assert [row.p05, row.value, row.p95] == approx(plain * expected_factors(np.delete(ratios, at)))
    assert found.codes("misspelt") == {"few_specimens"} and found.codes("w0") == set()
    assert "0.81" in found.message("w0", "estimate_note") and "0.75 in this lab" in found.message("w0", "estimate_note")
    assert "this lab" not in found.message("alone", "estimate_note")
    tried = open_lab(lab.root).preview("w0", measured=dict(p_peak_kn=9)).table("estimates").set_index("quantity")
    assert tried.value["p_max_calibrated"] == approx(plain * expected_factors(RATIOS)[1])

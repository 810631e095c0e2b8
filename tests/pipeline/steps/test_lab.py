"""Discovery, linking and publishing, in one process."""

import string

import pytest
from pytest import approx

from kabelab.disk.lab_folder import safe_name
from kabelab.example import simulated_day
from kabelab.output.words import wording
from kabelab.steps.link.linked_lab import all_tables
from kabelab_schemas.findings import catalogue
from kabelab_schemas.text import terms
from support import LAYER, MUD_WALL, SHEET, wall_log


def typed_soil(sigma_u):
    return dict(kind="compression", measured=dict(sigma_u_mpa=sigma_u, e50_mpa=150, phi_deg=10))


def wall_of(soil, **more):
    return dict(kind="wall", model=MUD_WALL | dict(layers=[dict(soil=soil, thickness_mm=60)])) | more


def test_true_drift_leaves_out_the_rocking(lab, rng):
    log = wall_log(rng)
    lab.add("tie", SHEET, log)
    lab.add("fixed", SHEET | dict(loading="fixed_base"), log)
    found = lab.results()
    tie, fixed = (found.rows("cycles", name).drift_pos_rad.iloc[-1] for name in ("tie", "fixed"))
    assert (tie, fixed) == approx((1 / 50, 1 / 50 + 0.0031), abs=2e-4)  # 0.0035 at the peak; a repeat carries 0.89
    assert found.rows("walls").drift_basis.tolist() == ["apparent", "true"]


def test_a_measured_soil_feeds_the_estimate_and_the_ratio(lab, rng):
    lab.add("wall", SHEET | wall_of("土"), wall_log(rng), day="2026-11-01")
    lab.add("土", *simulated_day.cylinders(rng, 0.6, 50))
    found = lab.results()
    sigma_u = found.row("soils", "土").sigma_u_mpa
    assert found.estimate("wall", "p_u1") == approx(0.34 * 60 * sigma_u * 805 * (52.5 + 644) / 2625e3)
    ratio = found.row("ratios", "wall", estimator="mud_wall", quantity="p_max")
    assert ratio.ratio == approx(found.row("walls", "wall").p_peak_kn / found.estimate("wall", "p_max"))


def test_a_lower_bound_stays_out_of_the_summary(lab):
    for name, peak, bound in (("a", 5, False), ("b", 7, False), ("c", 1, True)):
        lab.add(name, dict(kind="wall", model=MUD_WALL, measured=dict(p_max_kn=peak, lower_bound=bound)))
    found = lab.results()
    summary = found.row("ratio_summary", estimator="mud_wall", quantity="p_max")
    assert (summary["n"], summary["mean"], summary["cov"]) == approx((2, 6 / found.estimate("a", "p_max"), 2**0.5 / 6))


def test_the_earliest_keeps_a_name(lab):
    lab.add("土", typed_soil(1.0), day="2026-12-08")
    lab.add("土", typed_soil(0.5))
    lab.add("other", typed_soil(0.7) | dict(id="土"), day="2026-12-09")
    for name, soil in (("bare", "土"), ("early", "土@2026-12-01"), ("late", "土@2026-12-08")):
        lab.add(name, wall_of(soil))
    found = lab.results()
    assert found.estimate("late", "p_max") == approx(2 * found.estimate("bare", "p_max"))
    assert found.estimate("early", "p_max") == found.estimate("bare", "p_max")
    assert (found.codes("bare"), found.codes("early"), found.codes("late")) == ({"duplicate_id"}, set(), set())
    assert found.row("tests", "土@2026-12-09").status == "failed"


def test_a_broken_soil_does_not_pass_its_name_to_a_later_one(lab):
    lab.add("土", typed_soil(-1))
    lab.add("土", typed_soil(1), day="2026-12-08")
    lab.add("wall", wall_of("土"))
    found = lab.results()
    assert "soil_missing" in found.codes("wall") and found.rows("estimates", estimator="mud_wall").empty


@pytest.mark.parametrize("change, code, words", [
    (dict(log="gone.csv"), "file_missing", "log.csv"),
    (dict(log="../../../lab.csv"), "sheet_invalid", "outside"),
    (dict(lenght_mm=1), "sheet_invalid", "length_mm"),
    (dict(alpha=True), "sheet_invalid", "not a number"),
    (dict(length_mm=[910, 91]), "sheet_invalid", "decimal point"),
    (dict(gauges={}), "sheet_invalid", "gauges.height_mm"),
    (dict(model=MUD_WALL | dict(layers=[LAYER | dict(phi=3)])), "sheet_invalid", "model.layers[1].phi is"),
    (dict(model=MUD_WALL | dict(layers=[LAYER | dict(phi_deg=80)])), "sheet_invalid", "impossible"),
    (dict(channels=dict(load="Q")), "channel_missing", "V3"),
    (dict(channels=dict(top="H1", bottom=3)), "channel_missing", "both"),
    (dict(channels=dict(load="H2")), "unit_unknown", "mm"),
])  # fmt: skip
def test_bad_input_fails_its_own_test_and_says_why(lab, rng, change, code, words):
    log = wall_log(rng, 900)
    lab.add("good", SHEET, log)
    lab.add("bad", SHEET | change, log)
    found = lab.results()
    assert words in found.message("bad", code) and "2026-12-01/bad/" in found.message("bad", code)
    assert found.rows("walls").test_id.tolist() == ["good"]


def test_typed_text_stays_text(lab):
    lab.add("x", typed_soil(1) | dict(id="../<b>&", series="=1+1", notes="<script>"))
    lab.run()
    assert "&lt;script&gt;" in lab.page(f"tests/{safe_name('../<b>&')}") and "<b>&" not in lab.page()
    assert b"'=1+1" in lab.table_bytes()["tests.csv"]


def test_both_languages_have_every_sentence_with_the_same_values():
    def names(text):
        found = [name for _, name, _, _ in string.Formatter().parse(text) if name]
        return {name.removesuffix("_en").removesuffix("_ja") for name in found}  # a value may come in both languages

    pairs = [(case["en"], case["ja"]) for cases in catalogue().values() for case in cases.values()]
    for english, japanese in [*pairs, *wording().values()]:
        assert names(english) == names(japanese), english
    assert all(terms.label(name, "ja", table) for table, spec in all_tables().items() for name in spec.names)

"""Linking: a soil feeds a wall's estimate, and a name belongs to its earliest test."""

import pytest
from pytest import approx

from kabelab import open_lab
from kabelab.example import simulated_day
from kabelab.steps.link.linker import Linker
from support.logs import wall_log
from support.sheets import MUD_WALL, SHEET, typed_soil, wall_of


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


@pytest.mark.parametrize("changed, is_linked_again", [("used", True), ("other", False)])
def test_a_changed_soil_has_only_its_own_walls_linked_again(lab, changed, is_linked_again):
    for name, sigma_u in dict(used=0.5, other=0.6, strong=1.0).items():
        lab.add(name, typed_soil(sigma_u))
    lab.add("wall", wall_of("used"))
    before = open_lab(lab.root).snapshot.linker
    after = before.replacing(before.tests[changed], before.reduced["strong"])
    afresh = Linker(list(after.tests.values()), after.reduced)
    assert ("wall" not in after.kept) == is_linked_again
    assert after.linked("wall").fingerprint == afresh.linked("wall").fingerprint
    assert (after.linked("wall").fingerprint != before.linked("wall").fingerprint) == is_linked_again

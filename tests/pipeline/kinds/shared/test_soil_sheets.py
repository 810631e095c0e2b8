"""Sizes, counts, regressions and typed values of soil tests, and the public functions' refusals."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from kabelab import evaluate_compression, fit_coulomb, grading_fractions
from kabelab.disk.lab_folder import scan
from kabelab.example import papers, simulated_day
from kabelab.kinds.shared.soil.set_checks import check_regression
from kabelab.kinds.shared.soil.size_checks import odd_ones
from kabelab.kinds.shared.soil.typed_checks import check_cohesion
from kabelab.methods.soil.strength import cohesion_mpa
from kabelab.sheet_files.read_sheet import read_settings
from kabelab.steps.discover.find_tests import discover
from kabelab.steps.reduce.reduction import reduce_test

SIGMA = np.array([0.05, 0.1, 0.2, 0.3, 0.4])
TYPED = dict(kind="compression", measured=dict(sigma_u_mpa=0.6))


def cylinders(first=None, **every):
    specimens = [
        dict(id=str(kn), diameter_mm=125, height_mm=250, mass_g=4700, peak_load_kn=kn) | every for kn in range(20, 25)
    ]
    specimens[0] |= first or {}
    return dict(kind="compression", specimens=specimens)


def discs(first=None, **every):
    specimens = [
        dict(id=str(mpa), diameter_mm=60, normal_stress_mpa=mpa, peak_load_kn=0.5 + 0.3 * mpa) | every
        for mpa in SIGMA.tolist()
    ]
    specimens[0] |= first or {}
    return dict(kind="direct_shear", specimens=specimens)


def warnings(lab, sheet):
    """The `code.case` of each warning or error, whose sentences must be whole in both languages."""
    lab.add("soil", sheet)
    (test,) = discover(lab.raw, scan(lab.raw), read_settings(lab))
    findings = [*test.findings, *reduce_test(test, lab.raw).findings]
    assert all(found.message("ja") != found.message("en") for found in findings)
    return {found.key for found in findings if found.severity != "info"}


def regression_keys(sigma, tau):
    sigma, tau = np.array(sigma), np.array(tau)
    return [found.key for found in check_regression(list("abcde"), sigma, tau, fit_coulomb(sigma, tau).r2)]


@pytest.mark.parametrize("sheet, case", [
    (cylinders(diameter_mm=62.5, mass_g=1200), "slender_cylinder"),
    (cylinders(diameter_mm=250, height_mm=125, mass_g=9400), "squat_cylinder"),
    (cylinders(dict(diameter_mm=[125, 125, 134])), "unlike_size"),
    (cylinders(dict(mass_g=4070)), "unlike_density"),
    (discs(diameter_mm=30), "small_disc"),
    (discs(diameter_mm=20, thickness_mm=60), "thick_disc"),
    (discs(area_mm2=11310), "disc_area"),
    (discs(dict(diameter_mm=62)), "unlike_size"),
    (discs(dict(mass_g=13), mass_g=42, thickness_mm=10), "unlike_density"),
    (TYPED | dict(measured=dict(sigma_u_mpa=0.5, c_mpa=0.9, phi_deg=20)), "cohesion"),
    (TYPED | dict(measured=dict(sigma_u_mpa=0.5, c_mpa=0.4)), "cohesion"),
    (TYPED | dict(measured=dict(sigma_u_mpa=0.65, c_mpa=0.28, phi_deg=18, n=1)), "cohesion"),
    (TYPED | dict(measured=dict(sigma_u_mpa=0.6, c_cov=4)), "cov"),
    (TYPED | dict(strain_limit=1), "strain_limit"),
    (TYPED | dict(strain_limit=0.00034), "strain_limit"),
    (TYPED | dict(water_content_pct=0.6), "water_content"),
    (TYPED | dict(mix=dict(sand_pct=0.2)), "mix_percent"),
    (discs() | dict(mix=dict(straw_pct=0.02)), "mix_percent"),
    (dict(kind="grading", size_mm=[0.005, 0.075, 2], passing_pct=[0.2, 0.6, 1]), "passing"),
    (dict(kind="grading", measured=dict(clay_pct=0.2, silt_pct=0.3, sand_pct=0.5)), "fractions"),
])  # fmt: skip
def test_each_doubt_has_its_own_case(lab, sheet, case):
    assert f"implausible.{case}" in warnings(lab, sheet)


@pytest.mark.parametrize("sheet", [
    cylinders(), cylinders(height_mm=125, mass_g=2350), cylinders(height_mm=380, mass_g=7100), discs(area_mm2=2600),
    TYPED | dict(strain_limit=0.15, water_content_pct=0.7, mix=dict(sand_pct=0, straw_pct=0.5, straw_kg=0.4)),
])  # fmt: skip
def test_sound_sheets_have_no_warning(lab, sheet):
    assert warnings(lab, sheet) == set()


def test_an_excluded_specimen_is_not_compared(lab):
    assert warnings(lab, cylinders(dict(mass_g=3000, exclude="hollow"))) == {"few_specimens.compression"}


def test_fractions_of_one_are_scaled(lab):
    lab.add("soil", dict(kind="grading", measured=dict(clay_pct=0.2, silt_pct=0.35, sand_pct=0.45)))
    row = lab.results().row("gradings", "soil")
    assert (row.clay_pct, row.sand_pct, row.soil_class) == (approx(20), approx(45), "cohesive")


def test_ochis_printed_means_are_no_contradiction():
    printed = [row[2:] for row in papers.HOUSES.values()]
    printed += [(sigma_u, c, phi) for rows in papers.SOILS.values() for sigma_u, _, c, phi in rows]
    assert {found.severity for row in printed for found in check_cohesion(*row, are_means=True)} == {"info"}


@given(st.floats(0.2, 5), st.floats(0, 50))
def test_rounding_is_no_contradiction(sigma_u, phi):
    assert check_cohesion(round(sigma_u, 2), round(cohesion_mpa(sigma_u, phi), 2), round(phi), are_means=False) == []


def test_a_set_that_varies_throughout_has_no_odd_one():
    assert odd_ones(dict(a=60, b=80, c=100, d=130, e=160), 1.1) == []
    assert odd_ones(dict(a=60, b=99, c=100, d=101, e=160), 1.1) == ["a", "e"]
    assert odd_ones(dict(a=60, b=100), 1.1) == []


@pytest.mark.slow
def test_constants_say_how_many_specimens_they_rest_on(lab, rng):
    sheet, files = simulated_day.cylinders(rng, 0.7, 52)
    lab.add("whole", sheet, files)
    kept = lab.results().rows("compression_specimens", "whole", used=True).specimen_id.tolist()
    first, second, _ = (specimen for specimen in sheet["specimens"] if specimen["id"] in kept)
    del first["failure_angle_deg"], second["failure_angle_deg"], first["mass_g"], first["log"]
    first["peak_load_kn"] = 0.7 * np.pi * 62.5**2 / 1000
    lab.add("partial", sheet, files)
    found = lab.results()
    counts = ["n", "n_sigma_u", "n_e50", "n_phi", "n_density"]
    assert found.row("soils", "whole")[counts].tolist() == [5, 3, 3, 3, 3]
    assert found.row("soils", "partial")[counts].tolist() == [5, 3, 2, 1, 2]
    assert len(found.rows("findings", "partial", code="few_specimens")) == 3
    lab.run()
    assert "Specimens used for c and φ" in lab.page("tests/partial")


def test_an_angle_on_a_dropped_cylinder_alone_is_reported(lab):
    assert warnings(lab, cylinders(dict(failure_angle_deg=55))) == {"few_specimens.angles"}


@given(st.floats(0.1, 0.4), st.floats(0.05, 0.8), st.lists(st.floats(-0.02, 0.02), min_size=5, max_size=5))
def test_discs_within_two_percent_of_a_line_fit_it(c, slope, errors):
    assert regression_keys(SIGMA, (c + slope * SIGMA) * (1 + np.array(errors))) == []


@given(st.integers(0, 4), st.sampled_from([0.1, 0.75, 1.25, 10]))
def test_one_stray_disc_is_named_with_its_right_strength(odd, factor):
    tau = 0.2 + 0.4 * SIGMA
    spoiled = np.where(np.arange(5) == odd, factor * tau, tau)
    (found,) = check_regression(list("abcde"), SIGMA, spoiled, fit_coulomb(SIGMA, spoiled).r2)
    assert (found.values["specimen"], found.values["expected"]) == ("abcde"[odd], approx(tau[odd]))


def test_exchanged_stresses_and_a_lone_stress_are_reported():
    assert regression_keys(SIGMA[[3, 1, 2, 0, 4]], 0.2 + 0.4 * SIGMA) == ["scatter.regression"]
    assert regression_keys([0.1, 0.1, 0.1, 0.3], [0.24, 0.25, 0.24, 0.32]) == ["few_specimens.lone_stress"]


@pytest.mark.parametrize("call, words", [
    (lambda: evaluate_compression([0, 1, 2], [0, 1, 2], area_mm2=np.nan, height_mm=100), "area_mm2"),
    (lambda: evaluate_compression([0, 1, 2], [0, 1, 2], area_mm2=100, height_mm=np.inf), "finite"),
    (lambda: evaluate_compression([0, 0, 0], [0, 1, 2], area_mm2=100, height_mm=100), "does not rise"),
    (lambda: fit_coulomb([-0.1, -0.2], [0.2, 0.3]), "negative"),
    (lambda: fit_coulomb([0.1, 0.1], [0.2, 0.3]), "different"),
    (lambda: grading_fractions([0, 2], [10, 90]), "above 0"),
    (lambda: grading_fractions([2, 2], [10, 90]), "once"),
    (lambda: grading_fractions([0.075, 2], [10, 190]), "0 to 100"),
    (lambda: grading_fractions([0.075, 2], [90, 10]), "retained"),
])  # fmt: skip
def test_bad_arguments_are_refused(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_a_slightly_curved_envelope_has_no_stray_disc():
    sigma, tau = np.array([0.05, 0.1, 0.2, 0.4]), np.array([0.0376, 0.0761, 0.1472, 0.2643])
    assert check_regression("abcd", sigma, tau, fit_coulomb(sigma, tau).r2) == []

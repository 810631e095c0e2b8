"""A wall's values from its record: the bilinear model, the criteria and the multiplier."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from kabelab import evaluate_wall
from kabelab.example.simulate import AMPLITUDES, Skeleton, wall_loops
from kabelab.methods.hysteresis.bilinear import eeep, elasto_plastic
from kabelab.methods.wall.rating import RatingRules, rate


def path(*corners, steps=60):
    """A record that runs straight between (drift, load) corners."""
    corners = np.array([(0, 0), *corners], float)
    at = np.linspace(0, len(corners) - 1, steps * (len(corners) - 1) + 1)
    return tuple(np.interp(at, np.arange(len(corners)), corners[:, axis]) for axis in (0, 1))


def codes(result):
    return {found.code for found in result.findings if found.severity != "info"}


def test_the_model_of_a_curve_worked_by_hand():
    model = elasto_plastic(np.array([0, 0.01, 0.04, 0.05, 0.06]), np.array([0, 6, 10, 10, 6.0]), 1 / 15)
    area = 0.03 + 0.24 + 0.1 + 0.045
    assert (model.p_y, model.k, model.x_u) == approx((6, 600, 0.055))
    assert model.p_u * (0.055 - model.p_u / 600 / 2) == approx(area)
    assert model.ds == approx((2 * 0.055 * 600 / model.p_u - 1) ** -0.5)


def test_eeep_of_an_elasto_plastic_curve_is_that_curve():
    curve = eeep(np.array([0, 0.01, 0.08]), np.array([0, 5.0, 5]))
    assert (curve.p_yield, curve.k, curve.end) == approx((5, 500, 0.08))


@pytest.mark.parametrize("rows", [800, 20_000, 1_000_000])
@pytest.mark.parametrize("push", [0.1, -0.1])
def test_a_noisy_record_gives_its_skeletons_values(rng, rows, push):
    skeleton, dense = Skeleton(), np.linspace(0, 0.1, 20_001)
    drift, load = wall_loops(skeleton, rows, push=push)
    drift = np.round(drift * 2730 + rng.normal(0, 0.02, len(drift)), 2) / 2730
    found = evaluate_wall(drift, load + rng.normal(0, 0.01, len(load)))
    truth = elasto_plastic(dense, skeleton(dense), 1 / 15)
    values = (found.p_max_kn, found.p_y_kn, found.k_kn_per_rad, found.p_u_kn, found.drift_u_rad)
    assert values == approx((truth.p_max, truth.p_y, truth.k, truth.p_u, truth.x_u), rel=0.03)
    assert found.side == ("positive" if push > 0 else "negative")
    assert found.cycles.drift_pos_rad.tolist() == approx(np.repeat(AMPLITUDES, 3).tolist(), rel=0.02, abs=1e-4)
    assert codes(found) == set()


@pytest.mark.slow
@given(st.floats(0.1, 100), st.floats(2, 5), st.floats(0.02, 0.04), st.integers(800, 4000))
def test_scaling_and_mirroring_a_record_scale_and_mirror_its_values(scale, bend, at, rows):
    drift, load = wall_loops(Skeleton(7, at, bend), rows)
    one, other = evaluate_wall(drift, load), evaluate_wall(-drift, -scale * load)
    assert (other.p0_kn, other.p_u_kn, other.mu) == approx((scale * one.p0_kn, scale * one.p_u_kn, one.mu))
    assert (one.side, other.side) == ("positive", "negative")
    assert one.p_peak_kn == load.max()


@given(st.lists(st.tuples(st.floats(-0.1, 0.1), st.floats(-50, 50)), min_size=3, max_size=40))
def test_any_record_gives_consistent_values_or_a_clear_error(points):
    try:
        found = evaluate_wall(*np.round(points, 5).T)
    except ValueError as error:
        assert "envelope" in str(error)
        return
    assert 0.4 - 1e-9 <= found.p_y_kn / found.p_max_kn <= 0.9 + 1e-9
    assert found.mu >= 1 and 0 < found.p_max_kn <= found.p_peak_kn
    for _, side in found.envelopes.groupby("side"):
        assert side.drift_rad.abs().is_monotonic_increasing


def test_relaxation_at_the_end_is_no_peak_passed(rng):
    drift, load = path((0.005, 6), (0.07, 10), (0.07, 9))
    assert evaluate_wall(drift + rng.normal(0, 1e-5, len(drift)), load).lower_bound


def test_py_does_not_leap_where_the_envelope_is_nearly_straight():
    x = np.array([0, 0.02, 0.04, 0.05])
    shares = [elasto_plastic(x, np.array([0, 4 + bend, 8.6, 10]), 1).p_y / 10 for bend in np.linspace(0, 0.5, 501)]
    assert shares[0] == approx(0.4) and max(shares) > 0.8
    assert np.abs(np.diff(shares)).max() < 0.02


def test_without_a_line_of_equal_area_pu_is_py():
    model = elasto_plastic(np.array([0, 0.02, 0.03, 0.04]), np.array([0, 1, 9.5, 10]), 1)
    assert model.no_root
    assert (model.p_u, model.mu) == approx((4, 0.04 / model.x_y))


@pytest.mark.parametrize("corners, code", [
    ([(0.005, 6), (0.02, 9)], "ended_early"),
    ([(0.02, 0.5), (0.07, 10)], "yield_irregular"),
    ([(0.005, 6), (0.02, 10), (0.025, 7), (0.03, 9.5), (0.07, 9)], "recovered"),
    ([(0.005, 6000), (0.07, 10_000)], "implausible"),
])  # fmt: skip
def test_doubts_are_reported(corners, code):
    assert code in codes(evaluate_wall(*path(*corners)))


def test_the_multiplier_needs_the_specified_drift():
    short, whole = (evaluate_wall(*path((end / 5, 6), (end, 10)), length_mm=1000, alpha=0.9) for end in (0.005, 0.05))
    assert short.multiplier is None
    assert (whole.governs, whole.multiplier) == ("p_spec", approx(0.9 * 4 / 1.96))


def test_typed_values_give_all_that_follows():
    row = rate(dict(p_max_kn=9, p_y_kn=5, k_kn_per_rad=800, p_u_kn=8, drift_u_rad=0.05, p_spec_kn=5.5), RatingRules())
    assert (row["mu"], row["p_ductility_kn"], row["p0_kn"]) == approx((5, 4.8, 4.8))


def test_a_typed_p0_gives_the_multiplier():
    assert rate(dict(p0_kn=3.92), RatingRules(alpha=0.5, length_mm=1000))["multiplier"] == approx(1)


def test_a_reversed_load_is_refused():
    drift, load = wall_loops(Skeleton(), 900)
    with pytest.raises(ValueError, match="sign"):
        evaluate_wall(drift, -load)


@pytest.mark.slow
def test_the_notebook_functions_import_no_prefect():
    code = "import sys, kabelab; [getattr(kabelab, n) for n in kabelab.__all__]; sys.exit('prefect' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0

"""An estimate's curve, rated as a test's would be."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from kabelab import block_wall, evaluate_wall, mud_wall
from kabelab.example import other_papers
from support.models import WALL, arguments, layers
from support.sheets import LAYER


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

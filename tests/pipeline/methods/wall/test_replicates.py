"""The rating of a set from its walls' four criteria."""

import pytest
from pytest import approx

from kabelab import rate_replicates


def criteria(p_spec):
    return dict(p_y_kn=9, p_ductility_kn=9, p_two_thirds_kn=9, p_spec_kn=p_spec)


def test_the_variation_factor():
    row = rate_replicates([criteria(p) for p in (4, 5, 6)], length_mm=1000)
    assert (row["p0_kn"], row["governs"], row["multiplier_rated"]) == (approx(5 - 0.471, abs=5e-4), "p_spec", 2.3)


@pytest.mark.parametrize("length", [910, 1820, 955])
def test_no_tenth_is_lost_to_floating_point(length):
    for tenths in range(1, 25):
        exact = round(tenths * 0.196 * length / 1000, 8)
        assert rate_replicates([criteria(exact)] * 3, length_mm=length)["multiplier_rated"] == tenths / 10
        assert rate_replicates([criteria(exact - 1e-4)] * 3, length_mm=length)["multiplier_rated"] == (tenths - 1) / 10

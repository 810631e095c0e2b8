"""An estimator calibrated on a lab's own tests."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from kabelab import mud_wall, open_lab
from kabelab.estimates.calibration import StrengthRatios
from kabelab.estimates.ratios import Marks, Ratio
from kabelab.methods.estimators.quantities import PEAK_LOAD
from kabelab.output.pages.calibration import calibration_section
from kabelab.output.words import Words
from support.models import WALL
from support.sheets import LAYER, MUD_WALL

RATIOS = [0.92, 0.89, 0.76, 0.66]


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

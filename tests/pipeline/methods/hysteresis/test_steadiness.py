"""The ranges of a wall's and a joint's values, and the doubts about how their records were taken."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from kabelab import evaluate_wall, open_lab
from kabelab.example.simulate import Skeleton, wall_loops
from kabelab.methods.hysteresis import relogging
from kabelab.methods.hysteresis.path import Path
from kabelab.output.words import Words

SOUND = [(0.005, 6), (0.02, 9), (0.04, 10), (0.06, 7)]
LINGERING = [(0.005, 6), (0.02, 10), (0.03, 8.02), (0.06, 7.98), (0.065, 5)]  # near 0.8 Pmax all the way
WALL = dict(kind="wall", log="log.csv", loading="fixed_base")
JOINT = dict(kind="joint", log="log.csv")


def path(corners, steps=60, start=0.0):
    corners = np.array([(0, start), *corners], float)
    at = np.linspace(0, len(corners) - 1, steps * (len(corners) - 1) + 1)
    return tuple(np.interp(at, np.arange(len(corners)), corners[:, axis]) for axis in (0, 1))


def wall_log(drift, load):
    return pd.DataFrame({"Drift [rad]": drift, "Load [kN]": load})


def joint_log(mm, load):
    return pd.DataFrame({"Displacement [mm]": mm, "Load [kN]": load})


def warnings(result):
    return {found.key for found in result.findings if found.severity != "info"}


def test_a_sound_wall_has_narrow_ranges_that_never_change():
    record = wall_loops(Skeleton(), 3000)
    wall = evaluate_wall(*record)
    assert warnings(wall) == set() and wall.ranges == evaluate_wall(*record).ranges
    low, high = wall.ranges["Py"]
    assert 0.97 * wall.p_y_kn < low <= wall.p_y_kn <= high < 1.03 * wall.p_y_kn and low < high


@pytest.mark.parametrize("corners, key, symbol", [
    (LINGERING, "unsteady.ultimate", "μ"),
    ([(0.01, 4), (0.018, 7.1), (0.024, 9.2), (0.03, 10), (0.07, 10)], "unsteady.yield", "Py"),
])  # fmt: skip
def test_an_ill_conditioned_curve_gives_its_range_and_its_cause(corners, key, symbol):
    wall = evaluate_wall(*path(corners))
    low, high = wall.ranges[symbol]
    (found,) = [each for each in wall.findings if each.code == "unsteady"]
    assert found.key == key
    assert all(f"{symbol} {low:#.3g}–{high:#.3g}" in found.message(language) for language in ("en", "ja"))


def tied():
    """Both sides carry 4 kN at 1/150, which is their P0. Past that they differ by a third."""
    small = [(0.008, 4.8), (0, 0), (-0.008, -4.8), (0, 0)]
    pulled = [(-0.008, -4.8), (-0.012, -7.2), (-0.07, -9), (-0.055, 0)]
    return path([*small, (0.008, 4.8), (0.016, 9.6), (0.07, 12), (0.05, 0), (0, 0), *pulled])


def test_a_tie_between_unlike_sides_is_unsteady_until_a_side_is_named():
    wall = evaluate_wall(*tied())
    assert "unsteady.side" in warnings(wall) and wall.ranges["Pmax"] == approx((9, 12), rel=0.02)
    assert warnings(evaluate_wall(*tied(), side="positive")) == set()


def test_the_cost_does_not_grow_with_the_record(monkeypatch):
    lengths = []
    monkeypatch.setattr(relogging, "Path", lambda x, *more: lengths.append(len(x)) or Path(x, *more))
    assert warnings(evaluate_wall(*wall_loops(Skeleton(), 100_000))) == set()
    assert set(lengths) == {relogging.MOST_READINGS}


def test_the_ranges_are_of_what_is_left_after_the_bare_frame(lab):
    drift, net = path(LINGERING)
    frame = 60 * np.minimum(drift, 0.05)
    lab.add("frame", dict(kind="wall", loading="fixed_base", envelope=[[0.05, 3], [0.1, 3]]))
    lab.add("gross", WALL, wall_log(drift, net + frame))
    lab.add("net", WALL | dict(bare_frame="frame"), wall_log(drift, net + frame))
    found = lab.results()
    assert "unsteady" in found.codes("net") - found.codes("gross")


@settings(max_examples=15)
@given(st.floats(-0.5, 0.5).filter(lambda kn: not 0.09 < abs(kn) < 0.13), st.integers(6, 600))
def test_an_offset_is_found_at_any_rate(offset, steps):
    drift, load = path(SOUND, steps)
    assert ("start_offset.load" in warnings(evaluate_wall(drift, load + offset))) == (abs(offset) > 0.1)


def test_one_noisy_reading_in_the_wait_is_no_offset():
    drift, load = path(SOUND)
    assert warnings(evaluate_wall(np.r_[0, 0, drift], np.r_[0.3, -0.1, load])) == set()


def test_a_preload_is_not_to_be_zeroed_and_a_tare_is(lab):
    broken = [(2, 6), (8, 10), (14, 9), (18, 0), (20, 0)]
    mm, load = path(broken)
    logs = dict(preload=joint_log(*path(broken, start=-2)), tare=joint_log(mm, load - 2))
    zeroed = dict(channels=dict(load=dict(column="Load", zero=True)))
    for name, log in logs.items():
        lab.add(name, JOINT, log)
        lab.add(f"{name}-zeroed", JOINT | zeroed, log)
    found = lab.results()
    cases = found.rows("findings", code="start_offset").set_index("test_id")["case"].to_dict()
    assert cases == {"preload": "preloaded", "preload-zeroed": "preload_zeroed", "tare": "load"}
    assert "zero = true" not in found.message("preload", "start_offset")
    assert (
        found.row("joints", "preload").p_max_kn == found.row("joints", "tare-zeroed").p_max_kn == approx(10, rel=0.01)
    )


def test_a_slow_first_cycle_does_not_hide_that_the_rest_are_peaks_alone():
    drift, load = path([(0.005, 6), (0.01, 8), (0, 0), (-0.01, -8), (0, 0)])
    peaks = np.repeat([0.02, 0.03, 0.05, 0.07], 2) * np.tile([1, -1], 4)
    assert "coarse.samples" in warnings(evaluate_wall(np.r_[drift, peaks], np.r_[load, 9 * np.sign(peaks)]))


def test_a_push_that_is_past_yield_in_one_step_is_coarse():
    drift, load = path(SOUND)
    kept = np.r_[0, 100 : len(drift)]
    assert "coarse.rise" in warnings(evaluate_wall(drift[kept], load[kept]))


@pytest.mark.parametrize("at_yield, digit, is_doubted", [(0.001, 1e-6, True), (0.3, 0.1, True), (0.3, 0.01, False)])
def test_a_yield_that_the_gauge_did_not_measure(lab, at_yield, digit, is_doubted):
    mm, load = path([(at_yield, 8), (5, 10), (15, 7)])
    lab.add("j", JOINT, joint_log(digit * np.round(mm / digit), load))
    assert ("yield_unmeasured" in set(lab.results().rows("findings")["case"])) == is_doubted


def test_a_page_gives_the_ranges_and_both_sides_of_a_tie(lab):
    drift, load = tied()
    lab.add("wall", WALL, wall_log(drift, load))
    lab.add("joint", JOINT, joint_log(300 * drift, load))
    lab.add("redrawn", WALL | dict(envelope=[list(point) for point in SOUND]), wall_log(*path(SOUND)))
    opened = open_lab(lab.root)

    def tables(name):
        blocks = opened.result(name).page_parts(Words()).sections[0].blocks
        return {block.caption: block.rows for block in blocks if hasattr(block, "caption")}

    for name in ("wall", "joint"):
        assert len(tables(name)["How steady the values are"]) == 7
        assert [float(cell) for cell in tables(name)["Both sides"][0][1:]] == approx([12, 9], rel=0.02)
    assert not {"How steady the values are", "Both sides"} & set(tables("redrawn"))


def test_a_peak_that_one_reading_carries_is_coarse():
    drift, load = path([(0.005, 6), (0.02, 8), (0.06, 8)])
    assert warnings(evaluate_wall(drift, load, drift_limit=0.06)) == set()
    load[150] = 9.9
    assert warnings(evaluate_wall(drift, load, drift_limit=0.06)) == {"coarse.between"}


def test_a_long_record_is_not_coarse_for_the_readings_that_were_passed_over(monkeypatch):
    monkeypatch.setattr(relogging, "MOST_READINGS", 1500)
    drift, load = wall_loops(Skeleton(), 6000)
    assert warnings(evaluate_wall(drift + np.random.default_rng(4).normal(0, 3e-4, len(drift)), load)) == set()

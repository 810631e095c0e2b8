"""Mishaps in a cylinder's or a disc's record, and the sound records that look like them."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from kabelab.example import simulated_day
from kabelab.example.simulate import Skeleton
from kabelab.methods.soil.loading import first_contact, second_specimen

LOAD = {"cylinders": "Load [kN]", "discs": "Shear [N]"}
ROLE = {"cylinders": "load", "discs": "shear_load"}
TRAVEL = "Disp [mm]"
SHAPES = st.sampled_from([Skeleton(1, 2.5, 2.2, 0.5), Skeleton(1, 1.0, 1.5, 0.1), Skeleton(1, 12, 3.0)])


def simulated(kind, rng):
    sheet, files = simulated_day.cylinders(rng, 0.7, 52) if kind == "cylinders" else simulated_day.discs(rng, 0.2, 25)
    return sheet, {name: pd.read_csv(io.BytesIO(text)) for name, text in files.items()}


def loading(shape, end=10.0, rows=300):
    travel = np.linspace(0, end, rows)
    return shape(travel), travel


def with_slack(log, kind, mm):
    idle = log.iloc[[0] * 50].assign(**{TRAVEL: np.linspace(-mm, 0, 50, endpoint=False)})
    idle[LOAD[kind]] = np.random.default_rng(1).normal(0, 5e-4 * log[LOAD[kind]].max(), 50)
    return pd.concat([idle, log]).drop(columns="Time [s]", errors="ignore")


@pytest.mark.parametrize("kind", LOAD)
@pytest.mark.parametrize("share, words", [(0.04, "starts at"), (-0.04, "below zero")])
def test_an_offset_is_reported_and_zeroing_mends_it(lab, rng, kind, share, words):
    sheet, logs = simulated(kind, rng)
    column = LOAD[kind]
    shifted = {name: log.assign(**{column: log[column] + share * log[column].max()}) for name, log in logs.items()}
    lab.add("sound", sheet, logs)
    lab.add("offset", sheet, shifted)
    lab.add("zeroed", sheet | dict(channels={ROLE[kind]: dict(column=column, zero=True)}), shifted)
    found = lab.results()
    assert found.codes("sound") == found.codes("zeroed") == set()
    assert found.codes("offset") == {"start_offset"} and words in found.message("offset", "start_offset")
    assert found.row("soils", "zeroed").c_mpa == approx(found.row("soils", "sound").c_mpa, rel=0.005)


@pytest.mark.parametrize("kind", LOAD)
def test_a_late_start_is_reported(lab, rng, kind):
    sheet, logs = simulated(kind, rng)
    name, log = next(iter(logs.items()))
    start = int(np.argmax(log[LOAD[kind]] > 0.3 * log[LOAD[kind]].max()))
    lab.add("late", sheet, logs | {name: log[start:]})
    assert name in lab.results().message("late", "start_offset")


def test_a_seating_load_is_no_offset_if_the_cell_returns_to_zero(lab, rng):
    sheet, logs = simulated("cylinders", rng)
    log = logs["c1.csv"].drop(columns="Time [s]")
    seated = log[int(np.argmax(log["Load [kN]"] > 0.025 * log["Load [kN]"].max())) :]
    end = log.iloc[-1].to_numpy()
    unloading = pd.DataFrame(np.linspace(end, [0, end[1] - 0.5], 20), columns=log.columns)
    lab.add("unloaded", sheet, logs | {"c1.csv": pd.concat([seated, unloading])})
    lab.add("unknown", sheet, logs | {"c1.csv": seated})
    found = lab.results()
    assert (found.codes("unloaded"), found.codes("unknown")) == (set(), {"start_offset"})


def test_slack_in_a_disc_is_reported_with_the_line_that_mends_it(lab, rng):
    sheet, logs = simulated("discs", rng)
    slack = {name: with_slack(log, "discs", 0.5) for name, log in logs.items()}
    lab.add("sound", sheet, logs)
    lab.add("slack", sheet, slack)
    lab.add("harmless", sheet, {name: with_slack(log, "discs", 0.1) for name, log in logs.items()})
    lines = lab.results().rows("findings", "slack", code="slack").row
    cut = [disc | dict(rows=[int(line), 451]) for disc, line in zip(sheet["specimens"], lines, strict=True)]
    lab.add("cut", sheet | dict(specimens=cut), slack)
    found = lab.results()
    for name in ("cut", "harmless"):
        assert found.codes(name) == set()
        assert found.row("soils", name).c_mpa == approx(found.row("soils", "sound").c_mpa, rel=0.005)


def test_slack_in_a_cylinder_matters_only_without_the_origin_correction(lab, rng):
    sheet, logs = simulated("cylinders", rng)
    slack = {name: with_slack(log, "cylinders", 2) for name, log in logs.items()}
    lab.add("sound", sheet, logs)
    lab.add("corrected", sheet, slack)
    lab.add("toe", sheet | dict(origin_correction=False), logs)
    lab.add("uncorrected", sheet | dict(origin_correction=False), slack)
    found = lab.results()
    assert found.row("soils", "corrected").e50_mpa == approx(found.row("soils", "sound").e50_mpa, rel=0.005)
    assert [found.codes(name) for name in ("corrected", "toe", "uncorrected")] == [set(), set(), {"slack"}]


@given(SHAPES, st.floats(0, 3))
def test_contact_is_where_the_load_begins(shape, slack):
    travel = np.linspace(0, 10, 1000)
    assert first_contact(shape(np.maximum(travel - slack, 0)), travel).travel == approx(slack, abs=0.02)


@given(SHAPES, st.floats(0.3, 3), st.sampled_from([0, 10, 14]), st.sampled_from([12, 300]))
def test_a_second_specimen_is_found_weaker_or_stronger_reset_or_running_on(shape, strength, origin, rows):
    load, travel = loading(shape, rows=rows)
    assert second_specimen(np.r_[load, strength * load], np.r_[travel, origin + travel]) == rows


@given(SHAPES, st.floats(0.1, 0.7), st.integers(1, 4))
def test_preload_cycles_are_no_second_specimen(shape, share, cycles):
    load, travel = loading(shape, rows=2000)
    turn = int(np.argmax(load > share * load.max()))
    order = np.r_[np.tile(np.r_[0:turn, turn:0:-1], cycles), 0:2000]
    assert second_specimen(load[order], travel[order]) is None


@given(SHAPES, st.integers(60, 280))
def test_an_unloading_loop_is_no_second_specimen(shape, turn):
    load, travel = loading(shape)
    share = np.abs(np.linspace(-1, 1, 41))
    loop_travel = travel[turn] * (0.7 + 0.3 * share)
    assert second_specimen(np.insert(load, turn, share * load[turn]), np.insert(travel, turn, loop_travel)) is None


@pytest.mark.parametrize("kind", LOAD)
def test_two_specimens_in_one_log_are_reported_at_the_second(lab, rng, kind):
    sheet, logs = simulated(kind, rng)
    (name, first), (_, second), *_ = logs.items()
    lab.add("two", sheet, logs | {name: pd.concat([first, second])})
    assert lab.results().row("findings", "two", code="several_specimens").row == approx(len(first) + 2, abs=2)


@pytest.mark.parametrize("kind, low_limit", [
    ("cylinders", dict(strain_limit=0.006)), ("discs", dict(displacement_limit_mm=0.4)),
])  # fmt: skip
def test_a_curve_still_rising_at_the_limit_is_a_note(lab, rng, kind, low_limit):
    sheet, logs = simulated(kind, rng)
    lab.add("peaked", sheet, logs)
    lab.add("rising", sheet | low_limit, logs)
    found = lab.results()
    assert found.rows("findings", code="still_rising").test_id.tolist() == ["rising"] * len(logs)
    assert found.codes("rising") == set()


def test_a_disc_stopped_at_the_limit_is_still_rising(lab, rng):
    sheet, logs = simulated("discs", rng)
    lab.add("stopped", sheet | dict(displacement_limit_mm=0.4), {name: log[:65] for name, log in logs.items()})
    assert lab.results().rows("findings", "stopped").code.tolist() == ["still_rising"] * len(logs)


def test_a_typed_normal_stress_is_held_to_the_logged_one(lab, rng):
    sheet, logs = simulated("discs", rng)
    for name, stresses in dict(right=[0.08, 0.16, 0.24, 0.32], wrong=[0.08, 0.16, 0.24, 0.36]).items():
        discs = [disc | dict(normal_stress_mpa=mpa) for disc, mpa in zip(sheet["specimens"], stresses, strict=True)]
        lab.add(name, sheet | dict(specimens=discs), logs)
    found = lab.results()
    assert found.codes("right") == set() and "0.36" in found.message("wrong", "implausible")
    assert found.row("soils", "wrong").phi_deg == found.row("soils", "right").phi_deg


@pytest.mark.parametrize("kind, factor", [("cylinders", 0.5), ("discs", 0.1)])
def test_one_gauge_with_a_wrong_factor_is_unlike_its_fellows(lab, rng, kind, factor):
    sheet, logs = simulated(kind, rng)
    name, log = next(iter(logs.items()))
    lab.add("odd", sheet, logs | {name: log.assign(**{TRAVEL: factor * log[TRAVEL]})})
    assert "Check its gauge" in lab.results().message("odd", "implausible")

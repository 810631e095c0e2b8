"""A channel that no longer answers to the others is named, at any sampling rate. What a specimen does is not."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from kabelab.example import simulate
from kabelab.methods.signals.following import lost_load, stopped_gauge
from kabelab.methods.signals.signal import Signal
from kabelab.methods.signals.stuck import is_only_noise, stuck_gauge
from kabelab.methods.signals.zero_drift import zero_drift
from support.logs import wall_log
from support.rig import at_the_rig
from support.sheets import SHEET

LOAD, TOP, SILL, LEFT = "Load [kN]", "H1 [mm]", "H2 [mm]", "V3 [mm]"
LOG = wall_log(np.random.default_rng(5), 3000)
PULLED = int(np.argmax(LOG[TOP] - LOG[TOP][0] > 70))  # in the last push, before the peak
ROWS = st.sampled_from([600, 3000, 20_000])
SEEDS = st.integers(0, 1000)


def flicker(count, digit):
    return np.random.default_rng(0).integers(-1, 2, count) * digit


def dead(column, first, level=None, digit=0.01, log=LOG, stop=None):
    values = log[column].to_numpy().copy()
    values[first:stop] = (values[first] if level is None else level) + flicker(len(values[first:stop]), digit)
    return log.assign(**{column: values})


def signals(log, *columns):
    return [Signal(log[column].to_numpy()) for column in columns]


def cases(found, name="wall"):
    rows = found.rows("findings", name).query("severity != 'info'")
    return set(rows.code + "." + rows.case)


@settings(max_examples=6)
@given(ROWS, SEEDS)
def test_a_sound_wall_follows_throughout(rows, seed):
    load, top, *others = signals(wall_log(np.random.default_rng(seed), rows), LOAD, TOP, SILL, LEFT, "V4 [mm]")
    assert lost_load(load, top) == []
    assert zero_drift(load, top) is None
    assert stopped_gauge(top, load, may_rest=False) is None
    assert [stopped_gauge(gauge, load, may_rest=True) for gauge in others] == [None] * 3


@settings(max_examples=10)
@given(ROWS, st.floats(0.1, 0.8), st.sampled_from([TOP, LEFT]))
def test_a_gauge_that_only_flickers_is_found_where_it_stuck(rows, share, column):
    log = wall_log(np.random.default_rng(1), rows)
    first = int(share * len(log))
    still = stopped_gauge(*signals(dead(column, first, log=log), column, LOAD), may_rest=column != TOP)
    assert (still.start, still.stop) == (approx(first, abs=0.02 * len(log)), len(log))


@settings(max_examples=10)
@given(ROWS, st.floats(0.1, 0.8), st.sampled_from([0, None, -3, 50]), st.sampled_from([0.001, 0.03]))
def test_a_lost_load_is_found_whatever_it_then_reads(rows, share, level, digit):
    log = wall_log(np.random.default_rng(1), rows)
    first = int(share * len(log))
    (still,) = lost_load(*signals(dead(LOAD, first, level, digit, log), LOAD, TOP))
    assert (still.start, still.stop) == (approx(first, abs=0.02 * len(log)), len(log))


def test_a_pulled_load_cable_is_no_failure(lab):
    lab.add("wall", SHEET, dead(LOAD, PULLED, 0, 0.003))
    lab.add("stopped", SHEET, LOG[:PULLED])
    lab.add("broke", SHEET | dict(undo_repairs=["dead_channel: Load"]), dead(LOAD, PULLED, 0, 0.003))
    found = lab.results()
    assert {"dead_channel.lost", "ended_early.wall"} <= cases(found)
    assert found.row("walls", "wall").lower_bound
    assert found.row("walls", "wall").multiplier == approx(found.row("walls", "stopped").multiplier, rel=0.005)
    assert "dead_channel.undone" in cases(found, "broke")
    assert not found.row("walls", "broke").lower_bound


def test_a_cable_that_is_plugged_in_again_leaves_the_right_values(lab):
    lab.add("wall", SHEET, dead(LOAD, PULLED, 0, 0.003, stop=PULLED + 25))
    lab.add("sound", SHEET, LOG)
    found = lab.results()
    assert "dead_channel.lost" in cases(found)
    assert found.row("walls", "wall").p_u_kn == approx(found.row("walls", "sound").p_u_kn, rel=0.01)


def test_a_wild_load_that_is_left_in_makes_no_gauge_look_stuck():
    held = LOG.loc[LOG.index.repeat(np.where(LOG.index == PULLED, 200, 1))].reset_index(drop=True)
    held.loc[PULLED + 100, LOAD] = 30
    assert stopped_gauge(*signals(held, TOP, LOAD), may_rest=False) is None


def pushed(after_the_peak, rng):
    travel = np.linspace(0, 20, 800)
    load = np.where(travel < 10, 10 * np.tanh(travel / 4), after_the_peak(travel - 10))
    return Signal(load + rng.normal(0, 0.01, len(load))), Signal(travel)


@pytest.mark.parametrize("after_the_peak", [
    lambda on: 2.5 + 0 * on,  # a fracture that leaves friction
    lambda on: 0.8 * np.exp(-on / 3),  # one whose remains tear away
    lambda on: np.where(on < 3, 9.87 - on, 0),  # one that comes after the failure
    lambda on: 10 * np.tanh((on + 10) / 4),  # a plateau
], ids=range(4))  # fmt: skip
def test_a_fracture_or_a_plateau_is_no_dead_cable(after_the_peak, rng):
    assert lost_load(*pushed(after_the_peak, rng)) == []


@pytest.mark.parametrize("level", [0.4, 1.5])
def test_a_pulled_cable_may_settle_above_zero_with_its_noise(level, rng):
    (still,) = lost_load(*pushed(lambda on: level + 0 * on, rng))
    assert (still.start, still.stop) == (400, 800)


def rocking(rng, per_cycle, amplitudes=range(4, 34, 3), hold=0):
    """A rocking wall's gauge and load, which is level at every peak. The ram waits there for `hold` of a cycle."""
    peaks = np.outer(amplitudes, [1, 1, -1, -1]).ravel()
    times = np.cumsum(np.tile([0.5, hold], len(peaks) // 2))
    mm = np.interp(np.arange(0, times[-1], 1 / per_cycle), np.r_[0, times], np.r_[0, peaks])
    return mm, Signal(10 * np.tanh(mm / 2) + rng.normal(0, 0.01, len(mm)))


@pytest.mark.parametrize("per_cycle", [100, 2000])
@pytest.mark.parametrize("noise", [0, 0.01])
def test_a_gauge_out_of_stroke_is_found_under_a_level_load(per_cycle, noise, rng):
    mm, load = rocking(rng, per_cycle)
    level = stuck_gauge(Signal(mm.clip(max=20) + rng.normal(0, noise, len(mm))), load, may_rest=False)
    assert level.at_extreme and level.exact == (noise == 0) and mm[level.start] == approx(20, abs=1)


@pytest.mark.parametrize("per_cycle", [100, 2000])
@pytest.mark.parametrize("hold", [0, 0.3])
@pytest.mark.parametrize("amplitudes", [[5, 10, 20, 30], [5, 8, 30], [30]])
def test_a_ram_that_is_held_at_every_peak_is_not_out_of_stroke(per_cycle, hold, amplitudes, rng):
    mm, load = rocking(rng, per_cycle, np.repeat(amplitudes, 3), hold)
    assert stuck_gauge(Signal(mm.round(2)), load, may_rest=False) is None


@settings(max_examples=30)
@given(st.integers(1000, 6000), SEEDS)
def test_brief_holds_before_a_long_last_push_are_not_out_of_stroke(rows, seed):
    drift, load = simulate.wall_loops(simulate.Skeleton(24, 1 / 25, 3.0), rows, (0.002, 0.005, 0.01, 0.02), 0.07)
    top = 1500 * drift + np.random.default_rng(seed).normal(0, 0.004, len(drift))
    assert stuck_gauge(Signal(top), Signal(load), may_rest=False) is None


def test_a_sill_gauge_may_wait_under_a_level_load_but_not_under_a_rising_one(rng):
    _, load = rocking(rng, 400, np.repeat([1, 2, 30], 3))
    assert stuck_gauge(Signal((load.x / 5).round(2)), load, may_rest=True) is None
    assert stuck_gauge(Signal((load.x / 5).round(2).clip(max=1.7)), load, may_rest=True).at_extreme


@pytest.mark.parametrize("change, is_stuck", [(lambda t: np.exp(-5 * t) - 1, False), (lambda t: -(t**3), True)])
def test_one_wait_is_a_held_ram_only_if_the_load_relaxes(change, is_stuck, rng):
    mm = np.linspace(0, 30, 600).clip(max=20)
    load = 10 * np.tanh(mm / 4) + change(np.linspace(-2, 1, 600).clip(min=0)) + rng.normal(0, 0.01, 600)
    assert bool(stuck_gauge(Signal(mm + rng.normal(0, 0.005, 600)), Signal(load), may_rest=False)) == is_stuck


@pytest.mark.parametrize("readings, lost", [(1, []), (4, [(PULLED, PULLED + 4)])])
def test_a_test_that_is_stopped_just_after_its_cable_came_loose(readings, lost):
    log = dead(LOAD, PULLED, 0)[: PULLED + readings]
    assert [(still.start, still.stop) for still in lost_load(*signals(log, LOAD, TOP))] == lost


def test_no_dead_reading_is_left_in_a_very_dense_record(rng):
    travel = np.linspace(0, 20, 300_000)
    load = np.where(np.arange(len(travel)) < 100_003, 10 * np.tanh(travel / 6), 0) + rng.normal(0, 0.01, len(travel))
    (still,) = lost_load(Signal(load), Signal(travel))
    assert 99_000 < still.start <= 100_003 and still.stop == len(load)


def test_a_signal_that_dies_away_through_a_filter_goes_whole(rng):
    (still,) = lost_load(*pushed(lambda on: 9.87 * np.exp(-np.abs(on) / 0.01), rng))
    assert still.start == approx(400, abs=1)


def test_a_gauge_that_rests_on_its_seat_or_against_a_stop_is_not_stuck(rng):
    _, load = simulate.wall_loops(simulate.Skeleton(7), 3000)
    sill = np.zeros(len(load))
    for row in range(1, len(load)):  # it slides across a bolt hole whenever the load passes 2 kN
        sill[row] = np.clip(sill[row - 1] + 0.2 * np.sign(load[row]) * (abs(load[row]) > 2), -1, 1)
    for gauge in (np.maximum(load - 1, 0), sill):
        noisy = (gauge + rng.normal(0, 0.005, len(load))).round(2)
        assert stopped_gauge(Signal(noisy), Signal(load), may_rest=True) is None


@pytest.mark.parametrize("first, case", [(0, "dead_channel.flat"), (900, "dead_channel.flickers")])
def test_a_dead_uplift_gauge_is_named(lab, first, case):
    lab.add("wall", SHEET, dead(LEFT, first))
    found = lab.results()
    assert cases(found) == {case}
    assert "V3" in found.message("wall", "dead_channel")


def test_a_dead_strain_gauge_on_a_column_is_named(lab, rng):
    strains = {
        f"S{n} [με]": (sign * 40 * LOG[LOAD] + rng.normal(0, 1, len(LOG))).round()
        for n, sign in enumerate([-1, 1, 1, -1])
    }
    column = dict(
        id="1", e_mpa=7000, width_mm=105, depth_mm=105, gauge_distance_mm=1500, upper=["S0", "S1"], lower=["S2", "S3"]
    )
    lab.add("wall", SHEET | dict(columns=[column]), dead("S2 [με]", 1500, digit=1, log=LOG.assign(**strains)))
    assert "S2" in lab.results().message("wall", "dead_channel")


def test_a_dead_gauge_on_a_joint_is_named(lab, rng):
    travel = np.linspace(0, 20, 800)
    log = pd.DataFrame({"Disp [mm]": travel.round(2), LOAD: 10 * np.tanh(travel / 6) + rng.normal(0, 0.01, 800)})
    lab.add("wall", dict(kind="joint", log="log.csv"), dead("Disp [mm]", 100, log=log, stop=200))
    assert "dead_channel.flickers" in cases(lab.results())


def restless(kind, count):
    """What a dead channel reads that is no plain noise, of about one count."""
    noise = np.random.default_rng(0).normal(0, 1, count)
    if kind == "hum":
        return np.sin(0.4 * np.arange(count))
    return np.cumsum(noise) / count**0.5 if kind == "wander" else np.convolve(noise, np.ones(16) / 4, "same")


@pytest.mark.parametrize("kind", ["hum", "wander", "filtered"])
def test_a_dead_channel_need_not_be_plain_noise(kind):
    load, top, left = (LOG[column].to_numpy() for column in (LOAD, TOP, LEFT))
    pulled = np.r_[load[:PULLED], 0.05 * restless(kind, len(LOG) - PULLED)]
    assert [still.start for still in lost_load(Signal(pulled), Signal(top))] == [PULLED]
    wavering = (left[1500] + 0.015 * restless(kind, len(LOG))).round(2)
    still = stopped_gauge(Signal(np.r_[left[:1500], wavering[1500:]]), Signal(load), may_rest=True)
    assert still.start == approx(1500, abs=50)
    assert is_only_noise(Signal(wavering), Signal(load))
    assert not is_only_noise(Signal((left / 40).round(2)), Signal(load))


@pytest.mark.parametrize("drift_kn", [0.3, -0.7])
def test_a_load_zero_that_drifts_is_named_with_its_size(lab, drift_kn):
    log = LOG.assign(**{LOAD: LOG[LOAD] + np.linspace(0, drift_kn, len(LOG))})
    drift = zero_drift(*signals(log, LOAD, TOP))
    assert drift.size == approx(drift_kn * (drift.last - drift.first) / len(LOG), rel=0.15)
    lab.add("wall", SHEET, log)
    assert "zero_drift.load" in cases(lab.results())


@settings(max_examples=10)
@given(ROWS, st.floats(0.15, 0.4), st.sampled_from([0, 0.1]), st.sampled_from([0.6, -0.6]), st.sampled_from([1, -1]))
def test_a_zero_that_steps_or_drifts_late_is_found_with_its_size(rows, start, length, size, sign):
    log = wall_log(np.random.default_rng(1), rows)
    moved = np.interp(np.linspace(0, 1, len(log)), [start, start + length], [0, size])
    drift = zero_drift(Signal(sign * log[LOAD].to_numpy() + moved), *signals(log, TOP))
    assert (drift.shown_by, drift.size) == ("load", approx(size, rel=0.1))


def one_way(unloaded_to):
    """A joint that is pushed to 20 mm, and then unloaded to that share of its load."""
    mm = np.linspace(0, 20, 400)
    back = np.linspace(1, unloaded_to, 100)
    return np.r_[mm, 15 + 5 * back].round(3), np.r_[10 * np.tanh(mm / 6), 10 * back]


def test_a_zero_that_moves_in_a_one_way_test_is_named(lab, rng):
    mm, load = one_way(0)
    logs = {
        "sound": (mm, load),
        "stopped": one_way(0.6),
        "up": (mm, load + np.linspace(0, 1, 500)),
        "down": (mm, load - np.linspace(0, 1, 500)),
        "leap": (mm[:400], load[:400] + (np.arange(400) > 200)),
        "crack": (mm[:400], load[:400] - (np.arange(400) > 200)),
    }
    for name, (x, kn) in logs.items():
        log = pd.DataFrame({"Disp [mm]": x, LOAD: kn + rng.normal(0, 0.005, len(x))})
        lab.add(name, dict(kind="joint", log="log.csv"), log)
    found = lab.results()
    named = {name: case for name in logs for case in cases(found, name) if "zero_drift" in case}
    assert named == {"up": "zero_drift.end", "down": "zero_drift.end", "leap": "zero_drift.leap"}


def test_masonry_that_loses_strength_on_one_side_has_no_drifting_zero():
    angle = np.linspace(0, 40 * np.pi, 4000)
    mm = (3 + angle / 4) * np.sin(angle)
    load = np.tanh(mm / 2) * np.interp(angle, [60, 110], [10, 6]) - np.interp(angle, [60, 110], [0, 1.2])
    assert zero_drift(Signal(load), Signal(mm)) is None


def test_a_drift_shows_in_a_rocking_walls_tips_though_its_waists_wander(rng):
    angle = np.linspace(0, 40 * np.pi, 4000)
    mm = (3 + angle / 4) * np.sin(angle)
    wandering = np.repeat(rng.normal(0, 0.4, 20), 200)
    load = 10 * np.tanh(2 * (mm + wandering))
    assert zero_drift(Signal(load), Signal(mm)) is None
    assert zero_drift(Signal(load + np.linspace(0, 1, 4000)), Signal(mm)).size == approx(0.9, abs=0.1)


def test_a_drift_shows_in_a_pinched_joints_waists_though_one_side_fails():
    angle = np.linspace(0, 40 * np.pi, 4000)
    mm = (3 + angle / 4) * np.sin(angle)
    load = np.sin(angle) ** 5 * np.where(mm > 0, np.interp(angle, [0, 40, 80], [5, 10, 2]), 6)
    assert zero_drift(Signal(load), Signal(mm)) is None
    assert zero_drift(Signal(load + np.linspace(0, 1, 4000)), Signal(mm)).size == approx(0.9, abs=0.1)


def test_a_wall_that_is_stronger_one_way_has_no_drifting_zero():
    log = LOG.assign(**{LOAD: LOG[LOAD].where(LOG[LOAD] > 0, 0.6 * LOG[LOAD])})
    assert zero_drift(*signals(log, LOAD, TOP)) is None


@pytest.mark.parametrize("level", [0, 2])
@pytest.mark.parametrize("more", [2, 7, 40])
def test_the_rig_never_lets_a_test_stop_for_a_pulled_cable(lab, level, more):
    lab.add("W", SHEET, dead(LOAD, PULLED, level, 0.001)[: PULLED + more])
    so_far = at_the_rig(lab).progress
    assert not so_far.may_stop
    assert more < 20 or so_far.verdict == "no_signal"

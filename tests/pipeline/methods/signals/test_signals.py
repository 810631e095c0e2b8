"""A step is removed only on evidence, seams and ceilings are reported, and each repair says what it did."""

import re
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from kabelab.methods.signals.jumps import Verdict, Watch, find_jumps
from kabelab.methods.signals.rollover import find_rollover
from kabelab.methods.signals.signal import Signal
from kabelab.methods.signals.spikes import find_spikes
from support.labs import TestLab
from support.logs import wall_log
from support.sheets import SHEET

VALUES = ["p_peak_kn", "p_y_kn", "k_kn_per_rad", "p_u_kn", "drift_u_rad"]
TIME, LOAD, TOP, SILL = "Time [s]", "Load [kN]", "H1 [mm]", "H2 [mm]"
LOG = wall_log(np.random.default_rng(5), 4000)
TRAVEL = LOG[TOP] - LOG[TOP][0]
PLAIN = dict(
    kind="wall", log="log.csv", loading="fixed_base", length_mm=910, channels=dict(load="P", drift="drift")
)  # fmt: skip


def beyond(mm):
    return int(np.argmax(TRAVEL.abs() > mm))


def unloaded_after(mm):
    start, load = beyond(mm), LOG[LOAD].to_numpy()
    return start + int(np.argmax(load[start:] * load[start] < 0))


def shifted(column, first, by, log=LOG, last=None):
    copy = log.copy()
    copy.loc[first:last, column] += by
    return copy


def loops(steps=12, levels=(2, 3, 5, 8, 13, 20, 32)):
    """A sparse record of a wall whose loops are fat, as an operator logs by hand: drift in mrad, and load."""
    turns = [0, *(sign * level for level in levels for sign in (1, -1, 1, -1)), 0]
    drift = np.concatenate([np.linspace(a, b, steps, endpoint=False) for a, b in pairwise(turns)])
    return drift, 5 * np.tanh(drift / 6) + 0.4 * np.sign(np.gradient(drift)) * (np.arange(len(drift)) > 0)


def plain(drift, load):
    return pd.DataFrame({"P [kN]": load, "drift [mrad]": drift})


def jumps_of(drift, load):
    steps = np.ones(len(drift) - 1, bool)
    return find_jumps(Signal(drift), Signal(load), [], Watch(steps, ~steps))


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    lab = TestLab(tmp_path_factory.mktemp("sound"))
    lab.add("wall", SHEET, LOG)
    return lab.results().row("walls")[VALUES].tolist()


@pytest.fixture
def verdict(lab, sound):
    """Gives a log's warnings, and whether its values are the sound wall's."""

    def of(log, sheet=SHEET):
        lab.add("wall", sheet, log)
        found = lab.results()
        warnings = found.rows("findings").query("severity != 'info'")
        return set(warnings.code + "." + warnings.case), found.row("walls")[VALUES].tolist() == approx(sound, rel=0.02)

    return of


@given(at=st.integers(60, 270), size=st.floats(25, 80), sign=st.sampled_from([-1, 1]))
def test_any_large_reseating_in_a_sparse_record_is_measured(at, size, sign):
    drift, load = loops()
    drift[at:] += sign * size
    (jump,) = jumps_of(drift, load)
    assert (jump.step.last + 1, jump.verdict) == (at, Verdict.RESEATED)
    assert jump.step.size == approx(sign * size, abs=5.5)  # one step of the largest cycle


@given(at=st.integers(30, 1000), count=st.integers(1, 15))
def test_missed_readings_are_never_repaired(at, count):
    drift, load = (np.delete(values, slice(at, at + count)) for values in loops(steps=40))
    assert [jump for jump in jumps_of(drift, load) if jump.verdict is Verdict.RESEATED] == []


def test_an_actuator_that_pauses_and_lurches_is_no_reseating():
    drift, load = loops(steps=40)
    at = 500
    drift[at : at + 6], load[at : at + 6] = drift[at], load[at]
    assert jumps_of(drift, load) == []


def test_a_sharp_peak_at_a_reversal_is_no_spike():
    drift, _ = loops(steps=20)
    load = np.sign(drift) * (np.abs(drift) / 32) ** 6 * 10 + drift / 20
    assert not find_spikes(Signal(load), Signal(drift), 0.02).any()


def finer(values):
    return np.interp(np.arange(0, len(values) - 0.9, 0.25), np.arange(len(values)), values)


def spikes_of(load, drift):
    return np.flatnonzero(find_spikes(Signal(load), Signal(drift), 0.02)).tolist()


def stiff_joint():
    """It carries next to nothing, but for three readings at each turn."""
    drift, _ = loops(steps=15)
    load = drift / 300
    for turn in range(15, len(drift) - 1, 15):
        load[turn - 1 : turn + 2] += np.sign(drift[turn]) * np.array([0.8, 1, 0.75])
    return drift, load


def test_a_stiff_joints_peaks_are_no_spikes_but_a_wild_load_between_them_is():
    drift, load = stiff_joint()
    assert spikes_of(load, drift) == spikes_of(finer(load), finer(drift)) == []
    load[203] += 2
    assert spikes_of(load, drift) == [203]


def test_a_fracture_that_rings_is_no_spike():
    travel = np.linspace(0, 25, 500)
    load = np.where(travel < 15, 10 * np.tanh(travel / 4), 0.5)
    load[300:304] += [-2, 1, -0.5, 0.2]
    assert spikes_of(load, travel) == []


def lurch_at_a_fracture():
    """A single push whose gauge leaps forward as the specimen breaks, and springs back as the load falls."""
    mm = np.r_[np.linspace(0, 6, 70), 7.9, np.linspace(6, 3, 15)]
    return mm, np.r_[np.linspace(0, 7, 70), 7.1, np.linspace(2.5, 0, 15)]


def test_a_lurch_at_a_fracture_is_no_spike():
    mm, load = lurch_at_a_fracture()
    assert not find_spikes(Signal(mm), Signal(load), 0.02).any()


def test_a_gauge_that_is_jolted_far_out_at_a_fracture_is_wild():
    mm, load = lurch_at_a_fracture()
    mm[70] = 20
    assert np.flatnonzero(find_spikes(Signal(mm), Signal(load), 0.02)).tolist() == [70]


def test_a_late_reading_just_before_a_fracture_is_no_spike():
    mm = np.r_[0:30, 30.5:60]
    load = np.where(mm < 31, np.interp(mm, [0, 25, 27, 28, 31], [0, 1, 2, 3, 7.5]), 4.2)
    assert spikes_of(load, mm) == []
    assert spikes_of(load, np.arange(60.0)) == [30]


def test_a_pause_between_a_lurch_and_its_fracture_is_no_reseating():
    mm, load = (np.insert(values, 70, [values[70]] * 40) for values in lurch_at_a_fracture())
    assert not jumps_of(mm, load)


@pytest.mark.parametrize("count", range(2, 41, 3))
def test_a_burst_goes_whole(count):
    rng, at = np.random.default_rng(count), 20 * count
    travel = np.linspace(0, 25, 1000)
    load = 10 * np.tanh(travel / 4)
    load[at : at + count] += rng.choice([-1, 1], count) * rng.uniform(2, 6, count)
    assert spikes_of(load, travel) == list(range(at, at + count))


@pytest.mark.parametrize("burst", [
    [2, 3.1, 2.2, -4.6, 1.3, -6.5, 1.3, 0.6, -0.5, 0.7, 2.1, -2.3],
    [3.8, 3.2, 3.9, 1.2, 1.7, 2.3, 2.9, 3.3, 3.2, 3.2, 3.3, 2.7, 2.1, 3.1, 1.5, 4, 4.8, 1.2],
    5 * np.exp(-np.arange(24) / 7) * np.cos(2.3 * np.arange(24)),
], ids=["with a lull", "all too high", "dying away"])  # fmt: skip
def test_no_part_of_an_uneven_burst_becomes_the_peak(burst):
    travel = np.linspace(0, 25, 1000)
    load = 10 * np.tanh(travel / 4)
    load[700 : 700 + len(burst)] += burst
    assert np.delete(load, spikes_of(load, travel)).max() == approx(10, rel=0.03)


@given(seed=st.integers(0, 1000), held=st.integers(5, 200))
def test_a_pause_at_each_turn_is_no_fault(seed, held):
    rng = np.random.default_rng(seed)
    times = np.where(np.arange(len(loops()[0])) % 12, 1, held)
    drift, load = (np.repeat(each, times) + rng.normal(0, 0.003, times.sum()) for each in loops())
    assert jumps_of(drift, load) == spikes_of(load, drift) == spikes_of(drift, load) == []


@pytest.mark.parametrize("column, lowest, whole", [(LOAD, -6.5536, 13.1072), (LOAD, 0, 65.536), (TOP, -81.92, 163.84)])
def test_a_counter_that_rolls_over_is_named_and_unrolled(verdict, column, lowest, whole):
    log = LOG.assign(**{column: (LOG[column] - lowest) % whole + lowest})
    assert verdict(log) == ({"rollover.removed"}, True)


def test_a_fracture_is_no_rollover():
    assert find_rollover(Signal(np.r_[np.linspace(0, 10, 200), np.zeros(100)])) is None


def test_a_machines_first_row_of_zeros_is_no_spike_and_no_origin(verdict):
    log = shifted(TOP, 0, 500)
    log.loc[0, [LOAD, TOP]] = 0
    assert verdict(log) == (set(), True)


def test_a_repair_lists_every_value_that_it_moved_after_the_bare_frame(lab):
    log = shifted(TOP, beyond(8), 25)
    lab.add("frame", SHEET, LOG.assign(**{LOAD: 0.3 * LOG[LOAD]}))
    lab.add("mended", SHEET | dict(bare_frame="frame"), log)
    lab.add("kept", SHEET | dict(bare_frame="frame", repair=False), log)
    found = lab.results()
    for symbol, column in (("P0", "p0_kn"), ("K", "k_kn_per_rad"), ("Pu", "p_u_kn"), ("μ", "mu")):
        quoted = re.search(rf"{symbol} (\S+) → ([\d.]*\d)", found.message("mended", "jump"))
        expected = [found.row("walls", name)[column] for name in ("kept", "mended")]
        assert [float(each) for each in quoted.groups()] == approx(expected, rel=0.01)


def test_a_gauge_that_is_lifted_and_put_down_is_mended(verdict):
    at = beyond(30) + 25
    log = shifted(TOP, at + 3, -45)
    log.loc[at : at + 2, TOP] += [-70, -12, -61]
    keys, same = verdict(log)
    assert "jump.removed" in keys and same


def test_a_gauge_that_is_reseated_three_times_is_mended(verdict):
    log = LOG
    for mm in (12, 30, 110):
        log = shifted(TOP, beyond(mm), -35, log)
    assert verdict(log) == ({"jump.removed"}, True)


def test_a_step_that_nothing_confirms_is_reported_and_left(lab):
    drift = np.r_[np.linspace(0, 30, 200), np.linspace(45, 70, 200)]
    lab.add("wall", PLAIN, plain(drift, 5 * np.tanh(drift / 4)))
    found = lab.results()
    assert found.row("findings", "wall", code="jump").case == "doubted"
    assert found.rows("envelopes", "wall").drift_rad.max() == approx(0.07)


@pytest.mark.parametrize("mark, count", [(9999, 2), (9999, 8), (-99999, 60), (0, 30)])
def test_a_run_of_marks_is_left_out(verdict, mark, count):
    log = LOG.copy()
    at = beyond(100)
    log.loc[at : at + count - 1, TOP] = mark
    assert verdict(log) == ({"missing_values.marks"}, True)


def in_files(*parts):
    files = {f"{number}.csv": part for number, part in enumerate(parts)}
    return files, SHEET | dict(log=list(files))


def test_files_and_pauses_that_meet_are_sound(verdict):
    at = beyond(20)
    paused = shifted(TIME, unloaded_after(30), 900)
    assert verdict(*in_files(paused[:at], paused[at:])) == (set(), True)


def test_a_gauge_that_is_reseated_in_a_pause_is_mended(verdict):
    at = unloaded_after(12)
    assert verdict(shifted(TOP, at, 5, shifted(TIME, at, 300))) == ({"seam.removed"}, True)


SEAMS = {
    "zeroed under load": ((LOG[: beyond(20)], LOG[beyond(20) :] - LOG.iloc[beyond(20)]), "seam.apart"),
    "load tared again": ((LOG[: unloaded_after(20)], shifted(LOAD, 0, 0.6)[unloaded_after(20) :]), "seam.apart"),
    "file missing": ((LOG[: beyond(12)], LOG[beyond(50) :]), "seam.apart"),
}


@pytest.mark.parametrize("name", SEAMS)
def test_files_that_do_not_meet_are_reported(verdict, name):
    parts, key = SEAMS[name]
    assert key in verdict(*in_files(*parts))[0]


@pytest.mark.parametrize("order", [(0, 2), (1, 0, 2)])
def test_files_that_are_cut_between_cycles_must_all_be_there_in_order(lab, order):
    parts = [plain(*loops(30, levels)) for levels in ((2, 3), (5, 8, 13), (20, 32))]
    files = {f"{number}.csv": parts[number] for number in order}
    lab.add("wall", PLAIN | dict(log=list(files)), files)
    assert "amplitude" in lab.results().rows("findings", "wall", code="seam").case.tolist()


@pytest.mark.parametrize("column, share", [(LOAD, 0.9), (TOP, 0.3)])
def test_a_ceiling_that_flickers_is_reported_and_the_numbers_stand(verdict, rng, column, share):
    moved = LOG[column] - LOG[column][0]
    limit = share * moved.max()
    flicker = rng.integers(-1, 2, len(LOG)) * 0.01
    log = LOG.assign(**{column: (LOG[column][0] + moved.where(moved < limit, limit + flicker)).round(2)})
    assert "clipped.flickers" in verdict(log)[0]


def test_two_readings_a_cycle_are_no_dead_channel(lab, rng):
    drift = np.r_[0, np.repeat([2, 4, 6, 8], 100) * np.tile([1, -1], 200) * rng.uniform(0.2, 1, 400)]
    lab.add("wall", PLAIN, plain(drift, 5 * np.tanh(drift / 4)))
    assert "dead_channel" not in lab.results().codes("wall")


def test_a_level_curve_traced_from_a_figure_is_not_clipped(lab):
    drift = np.linspace(0, 70, 60)
    lab.add("wall", PLAIN, plain(drift, (40 * np.tanh(drift / 14) / 0.4).round() * 0.4))
    assert lab.results().codes("wall") == set()


@pytest.mark.slow
@pytest.mark.usefixtures("blank_figures")
def test_a_repair_states_its_effect_and_draws_both_curves(lab):
    log = shifted(TOP, beyond(8), 25)
    lab.add("mended", SHEET, log)
    lab.add("kept", SHEET | dict(repair=False), log)
    found = lab.results()
    quoted = re.search(r"P0 (\S+) → (\S+) kN", found.message("mended", "jump"))
    expected = [found.row("walls", name).p0_kn for name in ("kept", "mended")]
    assert [float(each) for each in quoted.groups()] == approx(expected, abs=0.005)
    assert abs(expected[0] / expected[1] - 1) > 0.05
    lab.run()
    reach = pd.read_csv(lab.processed / "tests/mended/hysteresis.csv").groupby("series").max().iloc[:, 0]
    assert reach["as logged"] - reach["record"] == approx(25 / SHEET["gauges"]["height_mm"], rel=0.02)


def test_a_spare_displacement_beside_an_unmapped_sill_is_named(lab):
    lab.add("wall", SHEET | dict(channels=dict(load="Load", top="H1")), LOG.rename(columns={SILL: "CH7 [mm]"}))
    assert "CH7" in lab.results().message("wall", "channel_missing")


def test_all_faulty_channels_are_reported_together(lab):
    lab.add("wall", SHEET | dict(channels=dict(load="F", top="D1", bottom="D2")), LOG)
    assert lab.results().rows("findings", "wall", code="channel_missing").channel.tolist() == ["load", "top", "bottom"]

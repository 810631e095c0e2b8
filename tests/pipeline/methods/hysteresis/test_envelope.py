"""A record's cycles and its envelope."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from kabelab import evaluate_wall
from kabelab.example.simulate import AMPLITUDES, Skeleton
from kabelab.methods.hysteresis.loops import take_apart
from kabelab.methods.hysteresis.path import Path
from kabelab.methods.hysteresis.tracing import find_envelope


def path(*corners, steps=60):
    """A record that runs straight between (drift, load) corners."""
    corners = np.array([(0, 0), *corners], float)
    at = np.linspace(0, len(corners) - 1, steps * (len(corners) - 1) + 1)
    return tuple(np.interp(at, np.arange(len(corners)), corners[:, axis]) for axis in (0, 1))


def codes(result):
    return {found.code for found in result.findings if found.severity != "info"}


def test_damping_of_an_ellipse():
    turn = np.linspace(0, 6 * np.pi, 6001)
    cycles = evaluate_wall(0.01 * np.sin(turn), 5 * np.sin(turn) + 0.2 * np.cos(turn)).cycles
    assert cycles.energy_kn_rad.tolist() == approx([np.pi * 0.01 * 0.2] * 3, rel=1e-3)
    assert cycles.h_eq.tolist() == approx([0.02] * 3, rel=0.01)


def test_a_record_of_peaks_alone_still_has_its_cycles():
    peaks = np.repeat(AMPLITUDES, 6) * np.tile([1, -1], 24)
    found = evaluate_wall(np.r_[0, peaks, 0], np.r_[0, np.sign(peaks) * Skeleton()(np.abs(peaks)), 0])
    assert len(found.cycles) == 24 and "coarse" in codes(found)


def test_no_chord_hides_a_loss_of_strength_in_the_last_push():
    cycle = [(0.005, 6), (0.02, 10), (0, -1), (-0.02, -10), (0, 1)]
    found = evaluate_wall(*path(*cycle, (0.022, 9), (0.026, 5), (0.1, 5)))
    assert found.drift_u_rad == approx(0.023, abs=0.0005)


def test_unloading_without_crossing_zero_leaves_no_dip():
    found = evaluate_wall(*path((0.005, 6), (0.02, 9), (0.015, 0), (0.02, 7), (0.024, 9.2), (0.07, 10)))
    assert np.interp(0.021, found.envelopes.drift_rad, found.envelopes.load_kn) > 9
    assert found.cycles.empty


def envelope_of(x, load, least=1e-4):
    return take_apart(x, load, least).envelopes["positive"]


@settings(max_examples=25)
@given(st.integers(0, 10_000))
def test_more_readings_along_any_path_leave_its_envelopes_alone(seed):
    rng = np.random.default_rng(seed)
    growth = np.linspace(0.05, 1, 30)
    corners = np.c_[rng.uniform(-0.05, 0.05, 30) * growth, rng.uniform(0, 10, 30)]
    corners[:, 1] *= np.sign(corners[:, 0])
    few, many = (path(*corners, steps=steps) for steps in (1, 7))
    at = np.linspace(0, 0.05, 500)
    for sign in (1, -1):
        one, other = (find_envelope(Path(*record, sign), 1e-4) for record in (few, many))
        assert np.interp(at, one.x, one.load) == approx(np.interp(at, other.x, other.load), abs=1e-6)


def test_load_shed_while_the_gauge_creeps_on_makes_no_saw_teeth():
    peaks = [(0.5, 3), (1, 4), (2, 4.6), (4, 5)]
    corners = []
    for x, load in peaks:
        corners += [(0.6 * x, 0.95 * load), (x, load), (1.12 * x, 0.5), (-x, -load), (0, 0)]
    envelope = envelope_of(*path(*corners, (5, 5.2), steps=5), least=0.02)
    assert np.diff(envelope.load).min() > -1e-9
    assert [envelope.load_at(x) for x, _ in peaks[1:3]] == approx([4, 4.6], rel=0.01)


def test_load_carried_before_the_gauge_moves_is_kept():
    envelope = envelope_of(*path((0, 1.74), (-0.002, 1), (5, 0.9), (10, 0.2)), least=0.02)
    assert envelope.peak == approx(1.74)


@pytest.mark.parametrize("lowest, drift_u", [(9, 0.06), (6, 0.03)])
def test_a_brief_dip_is_filled_if_a_pause_could_have_made_it(lowest, drift_u):
    found = evaluate_wall(*path((0.005, 6), (0.03, 10), (0.03, lowest), (0.031, 10), (0.06, 9.9)))
    after = found.envelopes.query("drift_rad > 0.029")
    assert found.drift_u_rad == approx(drift_u, rel=0.01)
    assert after.load_kn.min() == approx(9.9 if lowest == 9 else 6.2, rel=0.04)


def test_the_envelope_passes_through_a_weak_amplitudes_peak():
    peaks = [(0.005, 6), (0.01, 10), (0.015, 7), (0.02, 9), (0.03, 9)]
    corners = [corner for x, load in peaks for corner in ((x, load), (0, -1), (-x, -load), (0, 1))]
    envelope = envelope_of(*path(*corners))
    assert [envelope.load_at(x) for x, _ in peaks[:4]] == approx([6, 10, 7, 9], rel=0.03)


@pytest.mark.parametrize("overshoot", [0.999, 1, 1.005])
def test_it_is_no_matter_which_repeat_went_further_by_a_hair(overshoot):
    back = [(0, -1), (-0.005, -5), (0, 1)]
    repeat = [(0.01 * overshoot, 7), (0.01 * overshoot, 9)]
    x, load = path((0.005, 6), *back, (0.005, 5), (0.01, 7), *back, *repeat, *back, (0.01, 7), (0.03, 10))
    assert envelope_of(x, load).load_at(0.0075) == approx(7.5, abs=0.05)


def test_no_bridge_hides_a_failure_just_before_a_turn():
    failing = [(0.005, 6), (0.029, 10), (0.03, 4), (0, -1), (-0.03, -10), (0, 1)]
    found = evaluate_wall(*path(*failing, (0.03, 2), (0.06, 3)))
    assert found.drift_u_rad == approx(0.0293, rel=0.01)

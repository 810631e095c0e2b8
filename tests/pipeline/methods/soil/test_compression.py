"""A cylinder's strength and stiffness from its record."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from kabelab import evaluate_compression
from kabelab.example import simulated_day
from kabelab.example.simulate import Skeleton, cylinder_log

CYLINDER = dict(area_mm2=np.pi * 62.5**2, height_mm=250)


def straight_then_level(toe_mm=0.0):
    """100 MPa to 0.8 MPa on 10,000 mm² and 100 mm, after a toe."""
    return np.interp(mm := np.linspace(0, 5, 1001), [0, toe_mm + 0.04, toe_mm + 0.8], [0, 0.4, 8]), mm


@given(st.floats(0, 1.5), st.sampled_from([1, -1]), st.sampled_from([1, -1]))
def test_neither_a_toe_nor_a_sign_moves_the_constants(toe, load_sign, gauge_sign):
    load, mm = straight_then_level(toe)
    found = evaluate_compression(load_sign * load, gauge_sign * mm, area_mm2=1e4, height_mm=100, area_correction=False)
    assert (found.sigma_u_mpa, found.e50_mpa, found.toe_strain) == approx((0.8, 100, toe / 100), abs=1e-4, rel=1e-3)


def test_the_corrections_can_be_turned_off():
    found = evaluate_compression(*straight_then_level(0.4), area_mm2=1e4, height_mm=100, origin_correction=False)
    assert (found.sigma_u_mpa, found.e50_mpa) == approx((0.8 * (1 - 0.012), 49.5), rel=0.01)


def test_a_hardening_soil_is_read_at_the_strain_limit_from_the_corrected_origin(rng):
    curve = Skeleton(1.0, 0.1, 2.0)
    log = cylinder_log(rng, curve, seating_mm=1.0)
    found = evaluate_compression(log["Load [kN]"], log["Disp [mm]"], **CYLINDER)
    assert (found.sigma_u_mpa, found.strain_at_peak) == approx((curve(0.034), 0.034), rel=0.02)
    assert not found.complete


def test_preload_cycles_and_unloading_are_no_part_of_the_curve():
    load, mm = straight_then_level()
    order = np.r_[0:60, 60:0:-1, 0:1001, 1000:900:-1]
    found = evaluate_compression(load[order], mm[order], area_mm2=1e4, height_mm=100, area_correction=False)
    assert found.e50_mpa == approx(100) and (np.diff(found.strain) > 0).all()


def test_means_are_trimmed_and_scatter_is_not(lab):
    loads = [5, 9, 10, 11, 30]
    specimens = [
        dict(id=n, width_mm=100, depth_mm=100, height_mm=200, mass_g=3000, peak_load_kn=p, failure_angle_deg=60)
        for n, p in enumerate(loads)
    ]
    lab.add("soil", dict(kind="compression", specimens=specimens))
    lab.add("kept", dict(kind="compression", trim=False, specimens=specimens))
    found = lab.results()
    soil = found.row("soils", "soil")
    assert (soil.sigma_u_mpa, soil.phi_deg, soil.c_mpa, soil.density_g_cm3) == approx((1, 30, 0.5 / 3**0.5, 1.5))
    assert soil.sigma_u_cov == approx(np.std(loads, ddof=1) / 13) and found.codes("soil") == {"scatter"}
    assert found.row("soils", "kept").sigma_u_mpa == approx(1.3)


@pytest.mark.parametrize("change, code", [
    (dict(coat="中塗り"), "out_of_range"), (dict(flow_mm=150), "out_of_range"), ({}, None),
])  # fmt: skip
def test_a_soil_is_held_to_its_ranges(lab, rng, change, code):
    lab.add("soil", *simulated_day.cylinders(rng, 0.5, 52, **change))
    assert lab.results().codes("soil") == {code} - {None}


def test_a_fast_or_unfinished_test_is_reported(lab, rng):
    sheet, files = simulated_day.cylinders(rng, 0.7, 52)
    log = pd.DataFrame(cylinder_log(rng, Skeleton(0.7, 0.01, 2.2)))
    lab.add("fast", sheet, files | {"c1.csv": log * [0.2, 1, 1]})
    lab.add("short", sheet, files | {"c1.csv": log[:140]})
    found = lab.results()
    assert (found.codes("fast"), found.codes("short")) == ({"strain_rate"}, {"ended_early"})

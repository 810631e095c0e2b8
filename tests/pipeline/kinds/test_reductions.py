"""Direct shear, gradings, soil logs of every sort, other gauges, bare frames and sets."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from kabelab import fit_coulomb, grading_fractions, rate_replicates
from kabelab.example import simulated_day
from support import SHEET, wall_log


def frames(files):
    return {name: pd.read_csv(io.BytesIO(content)) for name, content in files.items()}


def test_the_regression_agrees_with_scipy():
    sigma, tau = [0.1, 0.2, 0.3, 0.4], [0.25, 0.27, 0.33, 0.35]
    fit, other, t = fit_coulomb(sigma, tau), stats.linregress(sigma, tau), stats.t.ppf(0.975, 2)
    assert (fit.c_mpa, fit.r2, fit.c_low_mpa) == approx(
        (other.intercept, other.rvalue**2, other.intercept - t * other.intercept_stderr)
    )
    assert np.tan(np.radians(fit.phi_high_deg)) == approx(other.slope + t * other.stderr)


def test_direct_shear_and_its_comparison(lab, rng):
    sheet, files = simulated_day.discs(rng, 0.2, 25, compare_with="cylinders")
    lab.add("cores", sheet, files)
    lab.add("early", sheet | dict(displacement_limit_mm=0.4), files)
    drifting = frames(files)["s1.csv"]
    lab.add("drifting", sheet, files | {"s1.csv": drifting.assign(**{"Normal [N]": 200 + 40 * drifting["Disp [mm]"]})})
    lab.add("cylinders", dict(kind="compression", measured=dict(c_mpa=0.4, phi_deg=0)))
    found = lab.results()
    soil, compared = found.row("soils", "cores"), found.row("soil_comparisons", "cores")
    assert (soil.c_mpa, soil.phi_deg, soil.density_g_cm3) == approx((0.2, 25, 1.485), rel=0.06)
    assert compared.delta_c == approx(soil.c_mpa / 0.4 - 1) and np.isnan(compared.delta_phi)
    assert found.row("soils", "early").c_mpa == approx(soil.c_mpa * (1 - 0.5**2.5), rel=0.02)
    assert (found.codes("cores"), found.codes("drifting")) == (set(), {"out_of_range"})


@given(st.lists(st.floats(0, 100), min_size=5, max_size=5))
def test_fractions_add_up(passing):
    row = grading_fractions([0.001, 0.01, 0.1, 1, 10], sorted(passing))
    assert sum(row[f"{name}_pct"] for name in ("clay", "silt", "sand", "gravel")) == approx(100)


def test_gradings_and_blends(lab):
    assert grading_fractions([0.075 / 4, 0.075 * 4, 2], [20, 60, 100]) == approx(
        dict(clay_pct=None, silt_pct=None, sand_pct=60, gravel_pct=0, fines_pct=40, soil_class="sandy")
    )
    lab.add("clay", dict(kind="grading", size_mm=[0.005, 0.075, 2], passing_pct=[40, 90, 100]))
    lab.add("sand", dict(kind="grading", size_mm=[0.075, 2], passing_pct=[0, 100]))
    lab.add("a", dict(kind="grading", blend=dict(b=50, clay=50)))
    lab.add("b", dict(kind="grading", blend=dict(clay=0.5, sand=0.5)))
    lab.add("x", dict(kind="grading", blend=dict(y=1)))
    lab.add("y", dict(kind="grading", blend=dict(x=1)))
    found = lab.results()
    assert found.row("gradings", "a")[["clay_pct", "fines_pct", "soil_class"]].tolist() == [30, 67.5, "cohesive"]
    assert found.codes("x") == found.codes("y") == {"test_missing"}


def test_cylinders_however_they_were_logged(lab, rng):
    sheet, files = simulated_day.cylinders(rng, 0.7, 52)
    logs, specimens = frames(files), sheet["specimens"]

    def add(name, change, contents, **more):
        lab.add(
            name,
            sheet
            | more
            | dict(specimens=[{k: v for k, v in (s | change(n, s)).items() if v} for n, s in enumerate(specimens)]),
            contents,
        )

    lab.add("plain", sheet, files)
    lab.add("negative", sheet, {name: log * [1, -1, -1] for name, log in logs.items()})
    add(
        "stacked",
        lambda n, s: dict(log="all.csv", rows=[2 + 600 * n, 601 + 600 * n]),
        {"all.csv": pd.concat(logs.values())},
    )
    beside = pd.concat([log[: 600 - 20 * n] for n, log in enumerate(logs.values())], axis=1)
    add(
        "beside",
        lambda n, s: dict(log="all.csv", channels=dict(load=3 * n + 2, displacement=3 * n + 3)),
        {"all.csv": beside},
    )
    dials = dict(load=dict(column=1, unit="kN"), displacement=dict(column=2, unit="mm"))
    add(
        "by-hand",
        lambda n, s: dict(log=None, readings=logs[s["log"]].iloc[::14, 1:].to_numpy().tolist()),
        {},
        channels=dials,
    )
    add("same", lambda n, s: dict(log="c1.csv"), files)
    add("dropped", lambda n, s: dict(exclude="dropped on the floor", log="gone.csv") if n == 0 else {}, files)
    found = lab.results()
    for name in ("negative", "stacked", "beside", "by-hand"):
        assert found.row("soils", name).sigma_u_mpa == approx(found.row("soils", "plain").sigma_u_mpa, rel=0.005), name
        assert found.codes(name) == set(), name
    assert "same data" in found.message("same", "sheet_invalid")
    assert (found.row("soils", "dropped")["n"], found.codes("dropped")) == (4, {"few_specimens"})


def test_column_shares_and_deformations(lab, rng):
    sheet, files = simulated_day.frame(rng)
    lab.add("frame", sheet, files)
    lab.add("soft", sheet | dict(columns=[column | dict(e_mpa=5000) for column in sheet["columns"]]), files)
    found = lab.results()
    assert found.rows("column_shares", "frame", stage="1/50").share.tolist() == approx([0.326, 0.354, 0.32], abs=0.005)
    assert found.rows("column_shares", "frame", stage="1/15").share.iloc[-1] == approx(0.05, abs=0.005)
    assert found.rows("column_deformations", "frame", stage="1/20", column="1").measured_mm.sum() == approx(
        2730 * 0.0535, rel=0.01
    )
    assert ("equilibrium" in found.codes("frame"), "equilibrium" in found.codes("soft")) == (False, True)


def test_a_block_walls_gauges(lab, rng):
    lab.add("blocks", *simulated_day.block_wall(rng))
    found = lab.results()
    assert found.row("flexural_shares", stage="-1/50").flexural_share == approx(0.6, rel=0.01)
    bolt, twist = found.row("bolt_tensions", bolt="1", stage="peak"), found.row("twists", stage="peak")
    assert (bolt.retention, twist.twist_rad) == approx((19 / 7, 0.04 * 24 / 600), rel=0.02)


def test_a_bare_frame_is_subtracted(lab, rng):
    lab.add("bare", SHEET, wall_log(rng, peak=1.0, push=-0.1))
    lab.add("short", SHEET, wall_log(rng, peak=1.0, push=0.03))
    for name in ("bare", "short", "gone"):
        lab.add(f"less-{name}", SHEET | dict(bare_frame=name), wall_log(rng))
    found = lab.results()
    assert found.row("walls", "less-bare").p_max_kn == approx(6, rel=0.01) and found.codes("less-bare") == set()
    assert "bare" in found.message("less-bare", "other_side") and not found.message("less-short", "other_side")
    assert "short" in found.message("less-short", "ended_early") and found.rows("walls", "less-gone").empty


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


def test_a_set_is_not_rated_past_an_irregular_or_a_failed_wall(lab):
    sound = dict(kind="wall", loading="tie_rod", length_mm=910, envelope=[[0.005, 6], [0.03, 10], [0.1, 10]])
    slip = sound | dict(envelope=[[0.006, 1], [0.02, 9], [0.03, 10], [0.1, 10]])
    last = dict(a=sound, b=slip, c=slip | dict(accept=dict(yield_irregular="slip is usual")), d=sound | dict(alpha="x"))
    for name, sheet in last.items():
        for number, each in enumerate([sound, sound, sound, sheet]):
            lab.add(f"{name}{number}", each | dict(replicates=name))
    assert lab.results().rows("replicates").multiplier_rated.notna().tolist() == [True, False, True, False]

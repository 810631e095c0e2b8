"""What a wall's gauges give: true drift, columns' shares, bolts' tensions, and the load less a bare frame's."""

from pytest import approx

from kabelab.example import simulated_day
from support.logs import wall_log
from support.sheets import SHEET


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


def test_true_drift_leaves_out_the_rocking(lab, rng):
    log = wall_log(rng)
    lab.add("tie", SHEET, log)
    lab.add("fixed", SHEET | dict(loading="fixed_base"), log)
    found = lab.results()
    tie, fixed = (found.rows("cycles", name).drift_pos_rad.iloc[-1] for name in ("tie", "fixed"))
    assert (tie, fixed) == approx((1 / 50, 1 / 50 + 0.0031), abs=2e-4)  # 0.0035 at the peak; a repeat carries 0.89
    assert found.rows("walls").drift_basis.tolist() == ["apparent", "true"]

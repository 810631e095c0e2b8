"""A wall's or a joint's fitted spring, from its sheet to its scripts."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import tomlkit
from pytest import approx

import kabelab
from kabelab import kinds
from kabelab.disk import slow_work
from kabelab.example import simulate
from kabelab.inputs.records.named_files import Inputs
from kabelab.methods.springs import fit_record
from kabelab.methods.springs.damping import SmallDamping
from kabelab.output.opensees.fitted_spring import OF_A_WALL, hysteretic_files
from kabelab.output.words import Words
from kabelab.steps import whole_run as running
from kabelab.steps.publish.write_pages import Published
from support.labs import TestLab
from support.logs import wall_log
from support.opensees import analysed, pushed, require_opensees, twin_commands
from support.sheets import SHEET

pytestmark = pytest.mark.slow


DRIFT, LOAD = simulate.wall_loops(simulate.Skeleton(), 1500)
JOINT = dict(kind="joint", log="log.csv", fit_spring=True)


def through(*turns, steps=40):
    return np.interp(np.linspace(0, len(turns), steps * len(turns) + 1), range(len(turns) + 1), [0, *turns])


def written(folder, files):
    for name, content in files.items():
        (folder / name).write_bytes(content)


def one_way_joint():
    """It yields at 2 mm, and is unloaded to zero along its first slope at 4, 8 and 16 mm."""
    x = [0, 2, 4, 1.8, 4, 8, 5.4, 8, 16, 12.6, 16, 32]
    load = [0, 20, 22, 0, 22, 26, 0, 26, 34, 0, 34, 36]
    at = np.linspace(0, len(x) - 1, 331)
    return pd.DataFrame({"Load [kN]": np.interp(at, range(12), load), "Disp [mm]": np.interp(at, range(12), x)})


def reduced_in(folder, sheet):
    inputs = Inputs("test.toml", {"log.csv": (folder / "log.csv", "log.csv")})
    return kinds.reduce(kinds.parse_sheet(sheet, "test.toml"), inputs)


def shadow_opensees(monkeypatch, folder, source):
    """The fit's own process imports this in place of OpenSeesPy."""
    (folder / "openseespy").mkdir(parents=True)
    (folder / "openseespy/__init__.py").write_text("")
    (folder / "openseespy/opensees.py").write_text(source)
    monkeypatch.syspath_prepend(folder)
    slow_work._done.cache_clear()


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    require_opensees()
    lab = TestLab(tmp_path_factory.mktemp("springs") / "lab")
    lab.add("wall", SHEET | dict(fit_spring=True), wall_log(np.random.default_rng(7), 1500))
    lab.run()
    return lab


def test_the_written_spring_follows_the_record_as_the_table_says(lab):
    folder = lab.processed / "tests/wall"
    record = pd.read_csv(folder / "record.csv")
    travel = np.r_[0, np.abs(np.diff(record.drift_rad)).cumsum()]
    even = np.linspace(0, travel[-1], 2500)
    drift, load = np.interp(even, travel, record.drift_rad), np.interp(even, travel, record.load_kn)
    along, far = pushed(folder / "hysteretic.py", (1, drift), (1, through(0.5, -0.5, 1, steps=500)))
    row = pd.read_csv(lab.processed / "tables/spring_fits.csv").iloc[0]
    assert row.material == "Parallel" and row.rms_error < 0.06
    assert np.sqrt(np.mean((along - load) ** 2)) / load.max() == approx(row.rms_error, abs=0.005)
    assert np.trapezoid(along, drift) == approx(np.trapezoid(load, drift), rel=0.05)
    assert along.max() == approx(7, rel=0.05) and np.abs(far).max() < 7.05
    assert json.loads((lab.processed / "run.json").read_text())["warning"] == []
    assert (folder / "spring-loops.svg").exists() and (folder / "spring-energy.svg").exists()


def test_a_walls_tcl_files_give_the_commands_of_their_twins(lab, tmp_path):
    folder = lab.processed / "tests/wall"
    assert twin_commands(folder / "hysteretic.py", tmp_path)[-1][:2] == ["Parallel", 1]
    assert [each[1] for each in twin_commands(folder / "springs.py", tmp_path)] == [1, 2]


def test_every_script_names_its_test_and_can_be_pushed_over(lab):
    folder = lab.processed / "tests/wall"
    for name in ("springs.py", "springs.tcl", "hysteretic.py", "hysteretic.tcl"):
        assert '# From the test "wall".' in (folder / name).read_text(encoding="utf-8")
    pushovers = analysed(folder / "springs.py", ("pushover", 1, 0.3), ("pushover", 2, -0.3))
    pushovers += analysed(folder / "hysteretic.py", ("pushover", 1, 0.3), ("pushover", 1, -0.3))
    assert [np.abs(loads).max() for loads in pushovers] == approx([7] * 4, rel=0.15)


def test_a_kicked_wall_comes_to_rest_with_no_damper(lab):
    stiffness = lab.results().row("walls", "wall").eeep_k_kn_per_rad
    swings = [1 / 600, 1 / 120, 1 / 40]
    vibrations = analysed(lab.processed / "tests/wall/hysteretic.py", *(("kick", stiffness, each) for each in swings))
    for swing, drift in zip(swings, vibrations, strict=True):
        assert np.ptp(drift[-500:]) / 2 < 0.25 * swing


def test_small_cycles_damp_as_the_tests_did(lab):
    cycle = lab.results().rows("cycles", "wall").iloc[1]
    drift = through(*[cycle.drift_pos_rad, cycle.drift_neg_rad] * 3, cycle.drift_pos_rad)
    (load,) = pushed(lab.processed / "tests/wall/hysteretic.py", (1, drift))
    drift, load = drift[-81:], load[-81:]
    stored = (load[0] * drift[0] + load[40] * drift[40]) / 2
    assert np.trapezoid(load, drift) / (2 * np.pi * stored) == approx(cycle.h_eq, rel=0.3)


def test_a_spring_that_does_not_come_to_rest_is_not_written(tmp_path, monkeypatch):
    restless = "def __getattr__(name):\n    return lambda *given: 1e9 if name == 'nodeVel' else 0"
    shadow_opensees(monkeypatch, tmp_path, restless)
    one_way_joint().to_csv(tmp_path / "log.csv", index=False)
    joint = reduced_in(tmp_path, JOINT)
    assert joint.result.spring is None and "no_spring.restless" in [found.key for found in joint.findings]


def test_a_fit_is_kept_while_its_record_is_in_use(lab, tmp_path, monkeypatch):
    lab = TestLab(shutil.copytree(lab.root, tmp_path / "lab"))
    (kept,) = lab.store.glob("*.slow")
    monkeypatch.setattr(running, "draw_pages", lambda *given: Published())  # drawing only takes time
    shadow_opensees(monkeypatch, tmp_path, "raise ImportError('no new fit may be needed')")
    sheet = lab.raw / "2026-12-01/wall/test.toml"
    sheet.write_text(tomlkit.dumps(SHEET | dict(fit_spring=True, alpha=0.8, notes="wet")))
    assert lab.run()["warning"] == [] and kept.exists()
    assert kabelab.open_lab(lab.root).preview("wall", alpha=0.7).status == "ok"

    kept.write_bytes(kept.read_bytes()[:500])
    assert kabelab.open_lab(lab.root).preview("wall", alpha=0.7).status == "warning"
    sheet.write_text(tomlkit.dumps(SHEET))
    lab.run()
    assert not kept.exists()


@pytest.mark.parametrize(
    ("source", "code", "reason"),
    [
        ("try: import libblas_of_old\nexcept ImportError: raise RuntimeError('Failed')", "opensees_missing", "libblas"),
        ("import os\nprint('FATAL')\nwipe = lambda: os._exit(0)", "opensees_failed", "exit code 0"),
    ],
)
def test_a_bad_opensees_fails_the_fit_alone(tmp_path, monkeypatch, source, code, reason):
    shadow_opensees(monkeypatch, tmp_path, source)
    one_way_joint().to_csv(tmp_path / "log.csv", index=False)
    joint = reduced_in(tmp_path, JOINT)
    (found,) = [each for each in joint.findings if each.code == code]
    assert reason in found.message() and reason in found.message("ja")
    assert joint.result.values.p_peak_kn == approx(36) and joint.result.spring is None
    with pytest.raises(RuntimeError, match=reason):
        kabelab.fit_spring(DRIFT, LOAD)


def test_a_joint_is_fitted_once_opensees_is_there(tmp_path):
    require_opensees()
    lab = TestLab(tmp_path / "lab")
    folder = lab.add("joint", JOINT, one_way_joint())
    with pytest.MonkeyPatch.context() as patch:
        shadow_opensees(patch, tmp_path, "raise ImportError")
        opened = kabelab.open_lab(lab.root)
    assert opened.table("spring_fits").empty
    opened.refresh()
    assert opened.table("spring_fits").rms_error.item() < 0.03
    assert not lab.processed.exists()

    joint = reduced_in(folder, JOINT)
    assert "spring_untested.other_side" in [found.key for found in joint.findings]
    sheet = kinds.parse_sheet(JOINT, "test.toml")
    written(tmp_path, kinds.kind_named("joint").page(Words("ja"), "joint", sheet, joint.result, joint.exhibits).files())
    assert pushed(tmp_path / "hysteretic.py", (1, through(8)))[0][-1] == approx(26, rel=0.05)


def test_a_single_push_and_a_bare_frame_are_pointed_out(tmp_path):
    require_opensees()
    drift = np.linspace(0, 0.08, 200)
    pd.DataFrame({"Load [kN]": simulate.Skeleton()(drift), "Drift [rad]": drift}).to_csv(
        tmp_path / "log.csv", index=False
    )
    sheet = dict(kind="wall", log="log.csv", loading="fixed_base", length_mm=910, fit_spring=True, bare_frame="F1")
    wall = reduced_in(tmp_path, sheet | dict(channels=dict(drift="Drift")))
    assert {"spring_untested.loops", "with_frame.spring"} <= {found.key for found in wall.findings}
    assert b"bare frame F1" in hysteretic_files(wall.result.spring, OF_A_WALL)["hysteretic.tcl"]

    fit = wall.result.spring
    assert not fit.is_poor
    for wrong in (dict(rms_error=0.061), dict(energy_ratio=1.08), dict(peak_ratio=0.92), dict(peak_ratio=1.04)):
        assert fit_record.judge_fit(replace(fit, row=replace(fit.row, **wrong)))[0].key == "poor_fit.spring"
    assert fit_record.judge_fit(replace(fit, damping=SmallDamping(0.1, 0.05)))[0].key == "poor_fit.damping"


def test_a_wall_without_a_log_gets_no_spring_and_no_warning(tmp_path):
    sheet = dict(kind="wall", loading="tie_rod", length_mm=910, envelope=[[0.005, 6], [0.03, 10], [0.1, 10]])
    findings = reduced_in(tmp_path, sheet | dict(fit_spring=True)).findings
    assert [(found.key, found.severity) for found in findings if found.code == "no_spring"] == [
        ("no_spring.no_log", "info")
    ]

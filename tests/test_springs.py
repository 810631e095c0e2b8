"""Fitted springs, skeletons, and the scripts that define them."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import tomlkit
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import kabelab
from kabelab import kinds
from kabelab.arrays import Points
from kabelab.example import simulate
from kabelab.hysteresis.spring.course import resampled
from kabelab.hysteresis.spring.family import SpringPart
from kabelab.hysteresis.spring.pinching import pinching
from kabelab.hysteresis.spring.self_centring import self_centring
from kabelab.hysteresis.spring.side_by_side import in_a_frame, partly_rocking
from kabelab.kinds.wall.springs import side_factors
from kabelab.lab import run as running
from kabelab.lab.publish import Published
from kabelab.records.inputs import Inputs
from kabelab.report.hysteretic import OF_A_WALL, hysteretic_files
from kabelab.report.opensees_scripts import ScriptMaterial, TimesHeight, material_scripts
from kabelab.report.springs import SideFactors, WallSkeleton, spring_files
from kabelab.report.words import Words
from kabelab.studies import spring_fits
from kabelab.wall.rating import RatingRules
from kabelab.wall.sides import wall_loops, wall_sides
from kabelab_schemas.results.springs import SpringFitRow
from opensees_support import pushed, require_opensees, twin_commands
from support import SHEET, TestLab, wall_log

DRIFT, LOAD = simulate.wall_loops(simulate.Skeleton(), 1500)
COURSE = resampled(DRIFT, LOAD)
PINCHING, ROCKING = pinching(COURSE), self_centring(COURSE)
FAMILIES = [
    PINCHING,
    ROCKING,
    in_a_frame(COURSE, PINCHING.starts[0]),
    partly_rocking(COURSE, PINCHING.starts[0], ROCKING.starts[0]),
]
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
    spring_fits._remembered.cache_clear()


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
    assert row.material == "Pinching4" and row.rms_error < 0.06
    assert np.sqrt(np.mean((along - load) ** 2)) / load.max() == approx(row.rms_error, abs=0.005)
    assert np.trapezoid(along, drift) == approx(np.trapezoid(load, drift), rel=0.05)
    assert along.max() == approx(7, rel=0.05) and np.abs(far).max() < 7.05
    assert json.loads((lab.processed / "run.json").read_text())["warning"] == []
    assert (folder / "spring-loops.svg").exists() and (folder / "spring-energy.svg").exists()


def test_a_walls_tcl_files_give_the_commands_of_their_twins(lab, tmp_path):
    folder = lab.processed / "tests/wall"
    assert [each[:2] for each in twin_commands(folder / "hysteretic.py", tmp_path)] == [["Pinching4", 1]]
    assert [each[1] for each in twin_commands(folder / "springs.py", tmp_path)] == [1, 2]


def test_a_fit_is_kept_while_its_record_is_in_use(lab, tmp_path, monkeypatch):
    lab = TestLab(shutil.copytree(lab.root, tmp_path / "lab"))
    (kept,) = lab.store.glob("?" * 32 + ".json")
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


def test_a_rocking_wall_gets_a_self_centring_spring(tmp_path):
    require_opensees()
    flag = SpringPart("SelfCentering", dict(k1=4000, k2=200, sigAct=16, beta=0.3, epsSlip=1))
    row = SpringFitRow(material=flag.material, rms_error=0, energy_ratio=1, peak_ratio=1)
    fit = spring_fits.SpringFit("", (flag,), row, tested=(0, 0), steepness=1, is_one_way=False, has_loops=True)
    drift = through(0.005, -0.005, 0.015, -0.015, 0.03, -0.03, 0.04, -0.04, 0)
    written(tmp_path, hysteretic_files(fit, OF_A_WALL))
    (load,) = pushed(tmp_path / "hysteretic.py", (1, drift))

    spring = kabelab.fit_spring(drift, load, height_mm=3000)
    assert spring.material == "SelfCentering" and spring.rms_error < 0.02 and spring.findings == []
    written(tmp_path, {"hysteretic.py": spring.python.encode(), "hysteretic.tcl": spring.tcl.encode()})
    ((_, _, k1, k2, lift, beta, _),) = twin_commands(tmp_path / "hysteretic.py", tmp_path)
    assert [k1 * 3000, k2 * 3000, lift, beta] == approx([4000, 200, 16, 0.3], rel=0.05)
    assert len(spring.plot("energy").axes[0].lines) >= 2

    # Two side by side are tag 1, and carry the sum of their loads.
    written(tmp_path, hysteretic_files(replace(fit, parts=(flag, flag)), OF_A_WALL, 2000))
    assert twin_commands(tmp_path / "hysteretic.py", tmp_path)[-1] == ["Parallel", 1, 2, 3]
    assert pushed(tmp_path / "hysteretic.py", (1, drift))[0] == approx(2 * load, abs=1e-3)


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
        assert spring_fits.judge_fit(replace(fit, row=replace(fit.row, **wrong)))[0].key == "poor_fit.spring"


def test_a_wall_without_a_log_gets_no_spring_and_no_warning(tmp_path):
    sheet = dict(kind="wall", loading="tie_rod", length_mm=910, envelope=[[0.005, 6], [0.03, 10], [0.1, 10]])
    findings = reduced_in(tmp_path, sheet | dict(fit_spring=True)).findings
    assert [(found.key, found.severity) for found in findings if found.code == "no_spring"] == [
        ("no_spring.no_log", "info")
    ]


@pytest.mark.parametrize(
    ("given_to_it", "said"),
    [
        (dict(deformation=DRIFT * 2730), 'unit="mm"'),
        (dict(load_kn=-LOAD), "change the sign"),
        (dict(load_kn=0 * LOAD), "does not rise"),
        (dict(unit="mm", height_mm=2730), "for a drift"),
        (dict(height_mm=0), "above 0"),
        (dict(unit="cm"), "rad, mm"),
    ],
)
def test_a_wrong_argument_is_named(given_to_it, said):
    with pytest.raises(ValueError, match=said):
        kabelab.fit_spring(**dict(deformation=DRIFT, load_kn=LOAD) | given_to_it)


def test_a_night_of_noise_adds_no_travel(rng):
    idle = rng.normal(0, 1e-5, 200_000)
    course = resampled(np.r_[idle, DRIFT], np.r_[idle, LOAD])
    assert course.travel[-1] == approx(COURSE.travel[-1], rel=0.02)
    assert course.peak == LOAD.max()


@given(st.sampled_from(FAMILIES), st.lists(st.floats(0, 1), min_size=40, max_size=40))
def test_no_unknowns_give_a_push_stronger_than_the_test(family, shares):
    parts = family.parts(family.unknowns_at(np.array(shares[: len(family.ranges)])))
    x = np.geomspace(1e-6, 10, 300)
    for side in "PN":
        pushes = [part.corners(side) for part in parts]
        assert all((np.diff(corners) > 0).all() for corners, _ in pushes)
        assert sum(np.interp(x, *push) for push in pushes).max() <= COURSE.peak * (1 + 1e-9)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_skeleton_is_no_stronger_than_the_wall_on_its_weak_side(sign, tmp_path):
    load = np.where(LOAD < 0, 0.5, 1) * LOAD
    sides = wall_sides(
        wall_loops(sign * DRIFT, sign * load).envelopes, RatingRules(1 / 15, 1 / 150, 0.2, 1, None), None
    )
    factors = side_factors(sides)
    assert factors == approx(SideFactors(*[1, 0.5][::sign]), rel=0.01)
    envelope = sides.evaluated.envelope
    written(tmp_path, spring_files({"wall": WallSkeleton(Points(envelope.x, envelope.load), factors)}, 2730))
    (spring,) = pushed(tmp_path / "springs.py", (1, sign * through(0.1, -0.1, 0.1, steps=200)))
    assert [(sign * spring).max(), (sign * spring).min()] == approx([7, -3.5], rel=0.01)


def test_a_name_in_a_script_stays_a_comment(tmp_path):
    names = ["coding: utf-7", "壁 A\\", "B\nexit 1", "C\rexit(1)", "{D [exit 1] $x", "E\x1a\x00\u2028F"]
    materials = [ScriptMaterial("Elastic", [TimesHeight(0.5)], [name]) for name in names]
    written(tmp_path, material_scripts("walls", names, materials, 100))
    assert twin_commands(tmp_path / "walls.py", tmp_path) == [["Elastic", tag, 50] for tag in range(1, 7)]
    assert "壁 A" in (tmp_path / "walls.tcl").read_text(encoding="utf-8")

"""Fitted springs, skeletons, and the scripts that define them."""

import json
import shutil
import subprocess
import sys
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
from kabelab.inputs.records.named_files import Inputs
from kabelab.kinds.wall.springs import side_factors
from kabelab.methods.springs import fit_record
from kabelab.methods.springs.commands import ScriptMaterial, TimesHeight
from kabelab.methods.springs.course import resampled
from kabelab.methods.springs.damping import SmallDamping
from kabelab.methods.springs.materials import spring_material
from kabelab.methods.springs.misfit import strongest
from kabelab.methods.springs.parts import SpringPart, part_loads
from kabelab.methods.springs.search import best_parts
from kabelab.methods.wall.rating import RatingRules
from kabelab.methods.wall.sides import wall_loops, wall_sides
from kabelab.output.opensees.fitted_spring import OF_A_WALL, hysteretic_files
from kabelab.output.opensees.scripts import material_scripts
from kabelab.output.opensees.skeleton_springs import SideFactors, WallSkeleton, spring_files
from kabelab.output.words import Words
from kabelab.steps import whole_run as running
from kabelab.steps.publish.write_pages import Published
from opensees_support import analysed, pushed, require_opensees, twin_commands
from support import SHEET, TestLab, wall_log

DRIFT, LOAD = simulate.wall_loops(simulate.Skeleton(), 1500)
COURSE = resampled(DRIFT, LOAD)
EVERY_PART = [
    SpringPart(kind, side, start, top, end, load=2.0)
    for side in (1, -1)
    for kind, start, top, end in [
        ("elastic", 0.0, 0.2, None),
        ("elastic", 0.3, 0.5, None),
        ("friction", 0.0, 0.1, None),
        ("crushing", 0.0, 0.1, None),
        ("crushing", 0.1, 0.3, 0.7),
        ("wedging", 0.2, 0.3, None),
        ("wedging", 0.1, 0.4, 0.45),
        ("wedging", 0.0, 0.2, 0.6),
    ]
]
TURNS = st.lists(st.integers(-100, 100), min_size=1, max_size=5)  # in hundredths
JOINT = dict(kind="joint", log="log.csv", fit_spring=True)


def through(*turns, steps=40):
    return np.interp(np.linspace(0, len(turns), steps * len(turns) + 1), range(len(turns) + 1), [0, *turns])


def in_hundredths(turns):
    """It stops at every corner of EVERY_PART, and on a fine grid between."""
    legs = [np.arange(10 * a, 10 * b, 1 if b > a else -1) for a, b in zip([0, *turns], turns, strict=False)]
    return np.concatenate([*legs, [10 * turns[-1]]]) / 1000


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
    fit_record._remembered.cache_clear()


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


def test_a_buildings_springs_can_be_pushed_over(tmp_path):
    walls = pd.DataFrame([dict(name="A", panel="full", width_mm=1685, height_mm=2500, thickness_mm=70)])
    building = kabelab.building_springs(walls)
    building.save(tmp_path)
    bilinear, whole = analysed(tmp_path / "walls_springs.py", ("pushover", 1, 500), ("pushover", 2, 500))
    assert [bilinear[-1], whole.max()] == approx(building.table.loc[0, ["p_u_kn", "p_max_kn"]].tolist(), rel=0.01)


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


@given(TURNS, TURNS)
def test_no_part_gives_energy_back_or_passes_its_bound_after_any_history(history, loop):
    x = in_hundredths([*history, *loop, history[-1]])
    loads = part_loads(EVERY_PART, x)
    start = len(in_hundredths(history)) - 1
    assert np.trapezoid(loads[start:], x[start:], axis=0).min() > -1e-9
    for side in (1, -1):
        assert (side * loads).sum(axis=1).max() <= strongest(EVERY_PART, side).sum(axis=1).max() + 1e-9


def test_opensees_gives_each_part_its_loads_and_no_energy_back(tmp_path):
    materials = [spring_material([part]) for part in EVERY_PART]
    written(tmp_path, material_scripts("parts", [], materials, 2730))
    x = in_hundredths([5, -5, 25, 15, 40, -40, -20, -55, 50, 0, 90, -90, 30, 0])
    tags = range(1, len(materials) + 1)
    loads = pushed(tmp_path / "parts.py", *((tag, x) for tag in tags))
    # A wedging part closes its gap to within one step.
    assert np.transpose(loads) == approx(part_loads(EVERY_PART, x), abs=0.025)
    for load in loads:
        work = np.r_[0, np.cumsum(np.diff(x) * (load[1:] + load[:-1]) / 2)]
        assert pd.Series(work).groupby(x).diff().min() > -1e-6  # between two passes of one deformation


def test_the_free_vibration_finds_a_spring_that_feeds_itself():
    require_opensees()
    program = """
from kabelab.hysteresis.spring.commands import ScriptMaterial as M
from kabelab.hysteresis.spring.opensees import comes_to_rest
sound = M("Elastic", [1.0])
backwards = M("Parallel", ["-factors", 1.0, -1.0], parts=[sound, M("ElasticPP", [0.5, 0.1])])
print(comes_to_rest(sound, 1.0, 1.0), comes_to_rest(backwards, 1.0, 1.0))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == ["True", "False"]


def test_a_spring_that_does_not_come_to_rest_is_not_written(tmp_path, monkeypatch):
    restless = "def __getattr__(name):\n    return lambda *given: 1e9 if name == 'nodeVel' else 0"
    shadow_opensees(monkeypatch, tmp_path, restless)
    one_way_joint().to_csv(tmp_path / "log.csv", index=False)
    joint = reduced_in(tmp_path, JOINT)
    assert joint.result.spring is None and "no_spring.restless" in [found.key for found in joint.findings]


def test_a_run_leaves_an_edited_script_alone(tmp_path):
    lab = TestLab(tmp_path / "lab")

    def run_with(peak_kn, **options):
        envelope = [[0.005, 6], [0.03, peak_kn], [0.1, 9]]
        lab.add("wall", dict(kind="wall", loading="tie_rod", length_mm=910, envelope=envelope))
        return " ".join(lab.run(**options)["to_do"])

    script, copy = (lab.processed / "tests/wall" / name for name in ("springs.py", "springs.new.py"))
    run_with(10)
    edited = script.read_text().replace("HEIGHT = 1.0", "HEIGHT = 2730")
    script.write_text(edited)
    assert "springs.new.py" in run_with(12)
    assert script.read_text() == edited and "1.200000e+01" in copy.read_text()
    assert "1.200000e+01" in script.with_suffix(".tcl").read_text()

    script.unlink()
    assert "springs" not in " ".join(lab.run()["to_do"])
    assert "1.200000e+01" in script.read_text() and not copy.exists()


def test_saving_a_building_leaves_an_edited_script_alone(tmp_path):
    def saved(thickness_mm):
        wall = dict(name="A", panel="full", width_mm=1685, height_mm=2500, thickness_mm=thickness_mm)
        return [path.name for path in kabelab.building_springs(pd.DataFrame([wall])).save(tmp_path)]

    saved(60)
    script = tmp_path / "walls_springs.py"
    edited = script.read_bytes().replace(b'", 1,', b'", 101,')
    script.write_bytes(edited)
    assert saved(70) == saved(80) == ["walls_springs.xlsx", "walls_springs.new.py", "walls_springs.tcl"]
    assert script.read_bytes() == edited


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


def test_a_rocking_wall_gets_a_spring_that_centres_itself(tmp_path):
    flag = ScriptMaterial("SelfCentering", [4000.0, 200.0, 16.0, 0.3])
    drift = through(0.005, -0.005, 0.015, -0.015, 0.03, -0.03, 0.04, -0.04, 0)
    written(tmp_path, material_scripts("flag", [], [flag]))
    (load,) = pushed(tmp_path / "flag.py", (1, drift))

    spring = kabelab.fit_spring(drift, load, height_mm=3000)
    assert spring.rms_error < 0.02 and spring.findings == []
    assert len(spring.plot("energy").axes[0].lines) >= 2
    (tmp_path / "hysteretic.py").write_text(spring.python.replace("TAG = 1", "TAG = 501"))
    (along,) = pushed(tmp_path / "hysteretic.py", (501, drift))
    assert np.std(along - load) < 0.02 * load.max() and along[-1] == approx(0, abs=0.3)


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


def test_a_one_way_test_gives_a_mirror_image_no_stronger_than_itself():
    joint = one_way_joint()
    parts = best_parts(resampled(joint["Disp [mm]"].to_numpy(), joint["Load [kN]"].to_numpy()))
    x = through(5, -100, 100, steps=400)
    load = part_loads(parts, x).sum(axis=1)
    assert part_loads(parts, -x).sum(axis=1) == approx(-load)
    assert 35 < np.abs(load).max() <= 36 + 1e-9


@pytest.mark.parametrize("sign", [1, -1])
def test_a_skeleton_is_no_stronger_than_the_wall_on_its_weak_side(sign, tmp_path):
    load = np.where(LOAD < 0, 0.5, 1) * LOAD
    sides = wall_sides(
        wall_loops(sign * DRIFT, sign * load).envelopes, RatingRules(1 / 15, 1 / 150, 0.2, 1, None), None
    )
    factors = side_factors(sides)
    assert factors == approx(SideFactors(*[1, 0.5][::sign]), rel=0.01)
    envelope = sides.evaluated.envelope
    written(tmp_path, spring_files("wall", {"wall": WallSkeleton(Points(envelope.x, envelope.load), factors)}, 2730))
    (spring,) = pushed(tmp_path / "springs.py", (1, sign * through(0.1, -0.1, 0.1, steps=200)))
    assert [(sign * spring).max(), (sign * spring).min()] == approx([7, -3.5], rel=0.01)


def test_a_name_in_a_script_stays_a_comment(tmp_path):
    names = ["coding: utf-7", "壁 A\\", "B\nexit 1", "C\rexit(1)", "{D [exit 1] $x", "E\x1a\x00\u2028F"]
    materials = [ScriptMaterial("Elastic", [TimesHeight(0.5)], [name]) for name in names]
    written(tmp_path, material_scripts("walls", names, materials, 100))
    assert twin_commands(tmp_path / "walls.py", tmp_path) == [["Elastic", tag, 50] for tag in range(1, 7)]
    assert "壁 A" in (tmp_path / "walls.tcl").read_text(encoding="utf-8")

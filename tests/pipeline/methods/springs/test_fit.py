"""A spring's parts, and their fit to a record."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import kabelab
from kabelab.example import simulate
from kabelab.methods.springs.commands import ScriptMaterial
from kabelab.methods.springs.course import resampled
from kabelab.methods.springs.materials import spring_material
from kabelab.methods.springs.misfit import strongest
from kabelab.methods.springs.parts import SpringPart, part_loads
from kabelab.methods.springs.search import best_parts
from kabelab.output.opensees.scripts import material_scripts
from support.opensees import pushed, require_opensees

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


@given(TURNS, TURNS)
def test_no_part_gives_energy_back_or_passes_its_bound_after_any_history(history, loop):
    x = in_hundredths([*history, *loop, history[-1]])
    loads = part_loads(EVERY_PART, x)
    start = len(in_hundredths(history)) - 1
    assert np.trapezoid(loads[start:], x[start:], axis=0).min() > -1e-9
    for side in (1, -1):
        assert (side * loads).sum(axis=1).max() <= strongest(EVERY_PART, side).sum(axis=1).max() + 1e-9


@pytest.mark.slow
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


@pytest.mark.slow
def test_the_free_vibration_finds_a_spring_that_feeds_itself():
    require_opensees()
    program = """
from kabelab.methods.springs.commands import ScriptMaterial as M
from kabelab.methods.springs.opensees import comes_to_rest
sound = M("Elastic", [1.0])
backwards = M("Parallel", ["-factors", 1.0, -1.0], parts=[sound, M("ElasticPP", [0.5, 0.1])])
print(comes_to_rest(sound, 1.0, 1.0), comes_to_rest(backwards, 1.0, 1.0))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == ["True", "False"]


@pytest.mark.slow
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

"""Skeleton springs, and the scripts that define them."""

import numpy as np
import pytest
from pytest import approx

from kabelab.arrays import Points
from kabelab.example import simulate
from kabelab.kinds.wall.springs import side_factors
from kabelab.methods.springs.commands import ScriptMaterial, TimesHeight
from kabelab.methods.wall.rating import RatingRules
from kabelab.methods.wall.sides import wall_loops, wall_sides
from kabelab.output.opensees.scripts import material_scripts
from kabelab.output.opensees.skeleton_springs import SideFactors, WallSkeleton, spring_files
from support.labs import TestLab
from support.opensees import pushed, twin_commands

DRIFT, LOAD = simulate.wall_loops(simulate.Skeleton(), 1500)


def through(*turns, steps=40):
    return np.interp(np.linspace(0, len(turns), steps * len(turns) + 1), range(len(turns) + 1), [0, *turns])


def written(folder, files):
    for name, content in files.items():
        (folder / name).write_bytes(content)


@pytest.mark.slow
@pytest.mark.usefixtures("blank_figures")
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


@pytest.mark.slow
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


@pytest.mark.slow
def test_a_name_in_a_script_stays_a_comment(tmp_path):
    names = ["coding: utf-7", "壁 A\\", "B\nexit 1", "C\rexit(1)", "{D [exit 1] $x", "E\x1a\x00\u2028F"]
    materials = [ScriptMaterial("Elastic", [TimesHeight(0.5)], [name]) for name in names]
    written(tmp_path, material_scripts("walls", names, materials, 100))
    assert twin_commands(tmp_path / "walls.py", tmp_path) == [["Elastic", tag, 50] for tag in range(1, 7)]
    assert "壁 A" in (tmp_path / "walls.tcl").read_text(encoding="utf-8")

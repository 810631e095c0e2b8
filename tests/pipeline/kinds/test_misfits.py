"""What no longer fits is said: a set of unlike walls, an envelope off its record, an option with a slipped digit."""

import csv
import io

import numpy as np
import pytest
from test_series import charts_in, joined_lines, sections, typed_wall

from kabelab import open_lab
from kabelab.api.result import exhibits_of
from kabelab.editing.first_drawing import first_drawing
from kabelab.example import simulate
from kabelab.kinds.shared.cyclic.loop_chart import LoopRecord
from kabelab.kinds.shared.cyclic.options import judge_joint_options, judge_wall_options
from kabelab.methods.hysteresis.envelope import from_points
from kabelab.methods.hysteresis.redrawn import judge_redrawn
from kabelab.methods.wall.qa import in_rad
from kabelab.methods.wall.sides import wall_loops
from kabelab.output.csv_files import chart_csv
from kabelab_schemas.sheets.joint import JointSheet
from kabelab_schemas.sheets.wall.sheet import WallSheet
from support import SHEET, wall_log

SKELETON = simulate.Skeleton(7)
LOGGED = wall_loops(*simulate.wall_loops(SKELETON, 3000)).envelopes["positive"]
DRAWN_AT = np.array([0.002, 0.005, 0.01, 0.02, 0.03, 0.05, 0.07, 0.09])


@pytest.mark.parametrize("load_factor, x_factor", [(1.05, 1), (0.95, 1), (1.2, 1), (1, 1.08), (1, 0.92), (1, 2)])
def test_a_redrawn_envelope_does_not_outlive_a_correction(load_factor, x_factor):
    drawn = from_points(DRAWN_AT, SKELETON(DRAWN_AT))
    assert judge_redrawn(drawn, LOGGED, in_rad) == []
    assert judge_redrawn(drawn, from_points(x_factor * LOGGED.x, load_factor * LOGGED.load), in_rad)


@pytest.mark.parametrize("keys", [{}, dict(side="negative"), dict(bare_frame="frame")], ids=str)
def test_the_editors_first_points_move_no_value(lab, rng, keys):
    lab.add("frame", typed_wall(1, loading="tie_rod", end=0.1))
    lab.add("wall", SHEET | keys, wall_log(rng, 1500))
    opened = open_lab(lab.root)
    computed = opened.result("wall")
    drawing = first_drawing(computed, LoopRecord.of(exhibits_of(computed)))
    redrawn = opened.preview("wall", envelope=drawing.typed(computed.side))
    assert len(drawing.points) < 60
    assert "implausible" not in {found.code for found in redrawn.findings}
    for name in ("p_max_kn", "p_y_kn", "k_kn_per_rad", "p_u_kn", "drift_u_rad", "mu", "p_spec_kn", "multiplier"):
        assert getattr(redrawn, name) == pytest.approx(getattr(computed, name), rel=1e-4), name


def test_moving_one_point_a_little_is_no_doubt():
    loads = SKELETON(DRAWN_AT) * np.where(DRAWN_AT == 0.03, 0.93, 1)
    assert judge_redrawn(from_points(DRAWN_AT, loads), LOGGED, in_rad) == []


@pytest.mark.parametrize("keys, doubted", [
    (dict(c0=0.02), ["c0"]), (dict(c0=0.3), ["c0"]), (dict(alpha=0.09), ["alpha"]),
    (dict(drift_limit="1/150", spec_drift="1/15"), ["drift_limit", "spec_drift"]), (dict(drift_limit=0.67), ["drift_limit"]),
    (dict(drift_limit="1/30", spec_drift="1/300", alpha=0.8), []), (dict(drift_limit=1.0, length_mm=None), []),
])  # fmt: skip
def test_an_unusual_rating_option_is_named(keys, doubted):
    sheet = WallSheet.model_validate({key: value for key, value in (typed_wall(5) | keys).items() if value})
    assert [found.about for found in judge_wall_options(sheet)] == doubted


def test_a_joints_limit_in_cm_is_named():
    sheet = JointSheet.model_validate(dict(kind="joint", envelope=[[2, 9], [10, 12]], displacement_limit_mm=3))
    assert [found.about for found in judge_joint_options(sheet)] == ["displacement_limit_mm"]


def test_a_set_is_rated_only_if_its_walls_values_are_of_one_kind(lab):
    lab.add("frame", typed_wall(1))
    last_walls = dict(net=dict(bare_frame="frame"), mixed={}, drifts=dict(bare_frame="frame", loading="tie_rod"))
    for name, last in last_walls.items():
        for number, own in enumerate([dict(bare_frame="frame"), dict(bare_frame="frame"), last]):
            lab.add(f"{name}{number}", typed_wall(8 + number / 4, replicates=name, spec_drift="1/120", **own))
    found = lab.results()
    assert found.rows("replicates").set_index("replicates").p0_kn.dropna().index.tolist() == ["net"]
    assert "only mixed0, mixed1 have a bare_frame" in found.message("mixed2", "replicates")
    assert "only drifts2 are evaluated on true drift" in found.message("drifts0", "replicates")


def figure_of(lab, walls, variable="t_mm"):
    for number, (value, keys) in enumerate(walls):
        lab.add(f"w{number}", typed_wall(4 + number, variables={variable: value}, **keys))
    opened = open_lab(lab.root)
    return charts_in(sections(opened, opened.ids, result="p_max_kn", variable=variable))[-1]


A, B, C = (dict(replicates=name) for name in "ABC")
LONG = dict(length_mm=2000)


@pytest.mark.parametrize("walls, variable, lines", [
    ([(30, A), (30, A), (55, B)], "t_mm", [([30, 55], [4.5, 6])]),
    ([(30, A), (30, C), (55, B)], "t_mm", []),
    ([(30, A), (55, B), (70, C | LONG)], "t_mm", [([30, 55], [4, 5])]),
    ([(2.7, A), (1.35, B | LONG)], "aspect", [([1.35, 2.7], [5, 4])]),
])  # fmt: skip
def test_a_line_joins_only_sets_of_like_walls(lab, walls, variable, lines):
    assert joined_lines(figure_of(lab, walls, variable)) == lines


def test_a_figures_csv_names_each_test_and_marks_the_means(lab):
    text = chart_csv(figure_of(lab, [(30, A), (30, A), (55, B)])).decode("utf-8-sig")
    rows = [(row["series"], row["test_id"]) for row in csv.DictReader(io.StringIO(text))]
    assert rows == [("", "w0"), ("", "w1"), ("", "w2"), ("mean", ""), ("mean", "")]

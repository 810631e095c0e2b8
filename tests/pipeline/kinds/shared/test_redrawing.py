"""An envelope that a person redraws, and the doubt raised when it leaves its record."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kabelab import open_lab
from kabelab.editing.envelope_edits import first_drawing
from kabelab.example import simulate
from kabelab.kinds.shared.cyclic.loop_chart import LoopRecord
from kabelab.kinds.shared.cyclic.redrawing import Drawing
from kabelab.methods.hysteresis.envelope import from_points
from kabelab.methods.hysteresis.redrawn import judge_redrawn
from kabelab.methods.wall.qa import in_rad
from kabelab.methods.wall.sides import wall_loops
from support.logs import wall_log
from support.sheets import SHEET, typed_wall

numbers = st.floats(-1, 1) | st.sampled_from([0.0, 0.01, 0.02, float("nan")])


@given(st.lists(st.tuples(st.sampled_from(["add", "move", "delete"]), st.integers(0, 9), numbers, numbers)))
def test_a_drawing_stays_an_envelope_whatever_is_done_to_it(steps):
    drawing = Drawing(((0.01, 0.5), (0.02, 0.7), (0.05, 0.4)))
    for action, number, x, load in steps:
        number %= len(drawing.points)
        after = dict(add=drawing.adding(x, load), move=drawing.moving(number, x, load), delete=drawing.deleting(number))
        drawing = after[action]
    x, load = np.array(drawing.typed("negative")).T
    assert len(x) >= 2
    assert (np.diff(x, prepend=0) < 0).all()
    assert load.max() <= 0 < -load.min()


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
    drawing = first_drawing(computed, LoopRecord.of(computed.exhibits))
    redrawn = opened.preview("wall", envelope=drawing.typed(computed.side))
    assert len(drawing.points) < 60
    assert "implausible" not in {found.code for found in redrawn.findings}
    for name in ("p_max_kn", "p_y_kn", "k_kn_per_rad", "p_u_kn", "drift_u_rad", "mu", "p_spec_kn", "multiplier"):
        assert getattr(redrawn, name) == pytest.approx(getattr(computed, name), rel=1e-4), name


def test_moving_one_point_a_little_is_no_doubt():
    loads = SKELETON(DRAWN_AT) * np.where(DRAWN_AT == 0.03, 0.93, 1)
    assert judge_redrawn(from_points(DRAWN_AT, loads), LOGGED, in_rad) == []

"""When a running test may stop."""

import numpy as np
import pytest

from kabelab.example import simulate
from kabelab.kinds.shared.cyclic.stopping import progress
from kabelab.methods.wall.rating import RatingRules
from kabelab.methods.wall.sides import wall_loops, wall_sides

LIMIT = 1 / 15


def verdict_at(x, load, count):
    loops = wall_loops(x[:count], load[:count])
    sides = wall_sides(loops.envelopes, RatingRules(LIMIT, 1 / 150, 0.2, 1.0, None), None)
    return progress(sides.evaluated, loops.x, loops.load, LIMIT).verdict


def last_push_starts(x):
    return int(np.flatnonzero(x * x[-1] <= 0)[-1])


@pytest.mark.slow
def test_no_test_may_stop_during_its_cycles():
    x, load = simulate.wall_loops(simulate.Skeleton(residual=0.3), 3000)
    assert {verdict_at(x, load, count) for count in range(40, last_push_starts(x), 7)} == {"go_on"}


@pytest.mark.parametrize("push", [0.1, -0.1])
@pytest.mark.parametrize(("residual", "end"), [(0.3, "fallen"), (0.9, "limit")])
def test_a_test_may_stop_when_its_end_comes_and_not_before(push, residual, end):
    skeleton = simulate.Skeleton(residual=residual)
    x, load = simulate.wall_loops(skeleton, 3000, push=push)
    has_fallen = (np.abs(x) > skeleton.at) & (skeleton(np.abs(x)) <= 0.8 * skeleton.peak)
    due = int(np.argmax(has_fallen | (np.abs(x) >= LIMIT)))
    assert {verdict_at(x, load, count) for count in range(last_push_starts(x), due, 7)} == {"go_on"}
    further = int(np.argmax(np.abs(x) > 1.06 * abs(x[due])))
    assert verdict_at(x, load, further + 1) == end


def test_a_gauge_that_wavers_as_unloading_begins_stops_no_test():
    out = np.linspace(0, 0.0082, 40)
    x = np.r_[out, 0.0080, 0.0086, out[::-1]]
    load = np.r_[12 * np.sqrt(out / 0.0082), 11, 9, 8 * (out[::-1] / 0.0082) ** 3]
    assert {verdict_at(x, load, count) for count in range(40, len(x))} <= {"go_on", "falling"}


def test_a_low_load_on_reloading_is_no_fall():
    first = np.linspace(0, 1 / 50, 50)
    again = np.linspace(0, 1 / 30, 100)
    x = np.r_[first, first[::-1], again]
    load = np.r_[7 * np.sqrt(50 * first), 7 * (50 * first[::-1]) ** 6, 7.5 * (30 * again) ** 2]
    assert {verdict_at(x, load, count) for count in range(100, len(x))} == {"go_on"}

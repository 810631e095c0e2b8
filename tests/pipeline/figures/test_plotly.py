"""Charts for the browser: long records are thinned, and zooming brings the readings back."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from kabelab.figures.charts import Chart, Series
from kabelab.figures.plotly_figure import plotly_figure
from kabelab.figures.plotly_window import GAP, MOST_POINTS, Window, readings_to_draw


def spiral(count):
    turn = np.linspace(0, 120, count)
    return turn * np.sin(turn), turn * np.cos(turn)


def test_a_million_rows_are_thinned_but_keep_a_single_wild_reading():
    x, y = spiral(1_000_000)
    y[654_321] = 500
    drawn = readings_to_draw(x, y, Window())
    assert len(drawn) < 2 * MOST_POINTS
    assert 654_321 in drawn


@given(st.floats(-100, 90), st.floats(-100, 90), st.floats(0.1, 10))
def test_zooming_in_brings_back_every_reading_and_joins_no_two_visits(left, bottom, size):
    x, y = spiral(100_000)
    drawn = readings_to_draw(x, y, Window((left, left + size), (bottom, bottom + size)))
    inside = np.flatnonzero((x >= left) & (x <= left + size) & (y >= bottom) & (y <= bottom + size))
    assert np.isin(inside, drawn).all()
    joined = (drawn[:-1] != GAP) & (drawn[1:] != GAP)
    assert (np.diff(drawn)[joined] == 1).all()


def test_a_window_follows_plotlys_events():
    zoomed = Window().after({"xaxis.range[0]": 1, "xaxis.range[1]": 2, "yaxis.range": [4, 3]})
    assert zoomed == Window((1, 2), (3, 4))
    assert zoomed.after({"xaxis.range[1]": 5}) == Window((1, 5), (3, 4))
    assert zoomed.after({"xaxis.autorange": True, "yaxis.autorange": True}) == Window()


def test_a_drift_is_read_off_as_a_fraction_and_a_label_stays_text():
    series = Series("<b>%{x}", [1 / 150, -1 / 30], [1.0, np.nan])
    (trace,) = plotly_figure(Chart("c", "", "x", "y", [series], "drift"))["data"]
    assert trace["customdata"] == [["1/150"], ["-1/30"]]
    assert trace["y"] == [1.0, None]
    assert trace["name"] == "&lt;b&gt;&#37;{x}"


def test_names_of_points_that_coincide_stand_apart_and_only_those_in_sight_are_placed():
    points = Series("", [1, 1, 1, 9], [1, 1, 1, 9], "points", notes=["a", "b", "c", "far"])
    layout = plotly_figure(Chart("a", "", "", "", [points]), Window((0, 2), (0, 2)))["layout"]
    assert [note["text"] for note in layout["annotations"]] == ["a", "b", "c"]
    assert len({(note["ax"], note["ay"]) for note in layout["annotations"]}) == 3

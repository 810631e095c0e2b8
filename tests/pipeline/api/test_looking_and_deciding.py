"""What the app's charts, decisions and view at the rig rest on, without a browser."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kabelab import open_lab
from kabelab.api.lab import snapshot_of
from kabelab.api.logged_channels import log_owners, marks_in, open_log
from kabelab.api.result import exhibits_of, linked_of, parts_of
from kabelab.api.running_test import GrowingLogs, look_at_rig
from kabelab.example import simulate
from kabelab.figures.charts import Chart, Series
from kabelab.figures.plotly_figure import plotly_figure
from kabelab.figures.plotly_window import GAP, MOST_POINTS, Window, readings_to_draw
from kabelab.inputs.records.named_files import LogCache
from kabelab.kinds.shared.cyclic.loop_chart import LoopRecord, cycle_readings
from kabelab.kinds.shared.cyclic.redrawing import Drawing
from kabelab.kinds.shared.cyclic.stopping import progress
from kabelab.methods.wall.rating import RatingRules
from kabelab.methods.wall.sides import wall_loops, wall_sides
from kabelab.output.blocks import charts_in
from kabelab.output.full_charts import with_every_reading
from kabelab.output.words import Words
from support import SHEET, wall_log

HEADER = 2  # a log's row 0 is on this line
LIMIT = 1 / 15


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


def test_a_pages_chart_gets_its_whole_record_back(lab, rng):
    lab.add("W", SHEET, wall_log(rng, rows=30_000))
    cylinder = dict(id="1", log="log.csv", diameter_mm=125, height_mm=250)
    log = pd.DataFrame(simulate.cylinder_log(rng, simulate.Skeleton(0.6, 0.015), rows=5000))
    lab.add("C", dict(kind="compression", specimens=[cylinder]), log)
    opened = open_lab(lab.root)
    for name in ("W", "C"):
        result = opened.result(name)
        chart = charts_in(parts_of(result, Words()).sections)[0]
        sketch = chart.series[0]
        whole = with_every_reading(chart, exhibits_of(result), Words()).series[0]
        assert len(sketch.x) < len(whole.x) == len(result.record)
        assert max(whole.x) == pytest.approx(max(sketch.x))


def test_a_cycle_that_is_singled_out_is_that_of_the_table(lab, rng):
    lab.add("W", SHEET, wall_log(rng))
    result = open_lab(lab.root).result("W")
    record = LoopRecord.of(exhibits_of(result))
    cycles = cycle_readings(exhibits_of(result))
    table = result.table("cycles")
    assert list(cycles) == list(table.cycle)
    assert [record.load[part].max() for part in cycles.values()] == pytest.approx(list(table.load_pos_kn), rel=0.02)


def faulty_log(rng):
    log = wall_log(rng)
    log.loc[[1500, 2100], "Load [kN]"] = 30.0
    log.loc[1800:, "H1 [mm]"] += 25
    return log


def test_one_repair_is_undone_and_the_other_is_still_made(lab, rng):
    lab.add("W", SHEET, faulty_log(rng))
    opened = open_lab(lab.root)
    repaired = opened.result("W")
    result = opened.preview("W", undo_repairs=["JUMP:h1"])
    assert {"spike.removed", "jump.undone"} <= {found.key for found in result.findings}
    assert result.record.load_kn.max() == repaired.record.load_kn.max()
    assert result.record.top_mm.iloc[-1] - repaired.record.top_mm.iloc[-1] == pytest.approx(25, abs=1)
    made, undone = (next(found for found in each.findings if found.code == "jump") for each in (repaired, result))
    assert made.effects == undone.effects
    assert result.p0_kn == made.effects[0].logged


def test_undoing_a_repair_that_is_not_there_is_reported(lab, rng):
    lab.add("W", SHEET | dict(undo_repairs="jump: H2"), faulty_log(rng))
    results = lab.results()
    assert results.codes("W") == {"spike", "jump", "incomplete"}
    assert "jump: H2" in results.message("W", "incomplete")


def test_a_specimens_repair_is_undone_for_that_specimen_alone(lab, rng):
    logs = {f"{name}.csv": pd.DataFrame(simulate.cylinder_log(rng, simulate.Skeleton(0.6, 0.015))) for name in "12"}
    for log in logs.values():
        log.loc[300, "Load [kN]"] = 20.0
    specimens = [dict(id=name, log=f"{name}.csv", diameter_mm=125, height_mm=250) for name in "12"]
    specimens[1]["undo_repairs"] = ["spike: Load"]
    lab.add("C", dict(kind="compression", specimens=specimens), logs)
    traces = exhibits_of(open_lab(lab.root).result("C")).traces
    assert {trace.specimen: trace.faults[0].finding.case for trace in traces} == {"1": "removed", "2": "undone"}


def test_marks_and_brushes_are_in_the_lines_of_their_own_file(lab, rng):
    log = faulty_log(rng)
    files = {"a.csv": log[:1000], "b.csv": "# second day\n" + log[1000:].to_csv(index=False)}
    lab.add("W", SHEET | dict(log=list(files)), files)
    lab.run()  # so that the marks come out of the store
    opened = open_lab(lab.root)
    result = opened.result("W")
    test = linked_of(result).test
    (owner,) = log_owners(test.sheet)
    first, second = (open_log(snapshot_of(opened), test, test.sheet, owner, name, LogCache()) for name in files)
    traces = exhibits_of(result).traces
    assert marks_in(first, result.findings, traces) == []
    marks = marks_in(second, result.findings, traces)
    assert [(mark.finding.code, mark.lines) for mark in marks] == [("spike", (503, 1103)), ("jump", (803,))]

    span = second.lines_between(1499.5, 1500.5, by_time=True)
    assert span == (503, 503)
    after = opened.preview("W", skip_rows=owner.skipping("b.csv", span))
    assert next(found.row for found in after.findings if found.code == "spike") == 1103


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


def verdict_at(x, load, count):
    loops = wall_loops(x[:count], load[:count])
    sides = wall_sides(loops.envelopes, RatingRules(LIMIT, 1 / 150, 0.2, 1.0, None), None)
    return progress(sides.evaluated, loops.x, loops.load, LIMIT).verdict


@pytest.mark.parametrize("push", [0.1, -0.1])
@pytest.mark.parametrize(("residual", "end"), [(0.3, "fallen"), (0.9, "limit")])
def test_a_test_may_stop_when_its_end_comes_and_not_before(push, residual, end):
    skeleton = simulate.Skeleton(residual=residual)
    x, load = simulate.wall_loops(skeleton, 3000, push=push)
    has_fallen = (np.abs(x) > skeleton.at) & (skeleton(np.abs(x)) <= 0.8 * skeleton.peak)
    due = int(np.argmax(has_fallen | (np.abs(x) >= LIMIT)))
    assert {verdict_at(x, load, count) for count in range(40, due, 7)} == {"go_on"}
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


def at_the_rig(lab):
    opened = open_lab(lab.root)
    test = linked_of(opened.result("W")).test
    return look_at_rig(snapshot_of(opened), test, test.sheet, GrowingLogs())


@pytest.mark.parametrize("rows", [0, 2, 60, 300, 1200, 2700])
def test_a_sound_test_has_no_fault_while_it_runs(lab, rng, rows):
    lab.add("W", SHEET, wall_log(rng)[:rows])
    rig = at_the_rig(lab)
    assert rig.faults == []
    assert rig.progress is None or not rig.progress.may_stop


def test_a_fault_shows_at_the_rig_soon_after_it_happens(lab, rng):
    lab.add("W", SHEET, faulty_log(rng)[:1510])
    assert [(found.code, found.row) for found in at_the_rig(lab).faults] == [("spike", 1500 + HEADER)]


@pytest.mark.parametrize("cut", [1, 4, 12])
def test_a_line_that_is_half_written_is_not_read(lab, rng, cut):
    log = wall_log(rng)[:2800]
    text = log[[*log.columns.drop("Load [kN]"), "Load [kN]"]].to_csv(index=False, lineterminator="\n")
    lab.add("W", SHEET, {"log.csv": text[:-cut]})
    rig = at_the_rig(lab)
    assert rig.record.lines[-1] == 2798 + HEADER
    assert rig.faults == []

"""A page's chart with every reading of its record, and with one cycle singled out."""

import pandas as pd
import pytest

from kabelab import open_lab
from kabelab.example import simulate
from kabelab.kinds.shared.cyclic.loop_chart import LoopRecord, cycle_readings
from kabelab.output.blocks import charts_in
from kabelab.output.full_charts import with_every_reading
from kabelab.output.words import Words
from support.logs import wall_log
from support.sheets import SHEET


def test_a_pages_chart_gets_its_whole_record_back(lab, rng):
    lab.add("W", SHEET, wall_log(rng, rows=30_000))
    cylinder = dict(id="1", log="log.csv", diameter_mm=125, height_mm=250)
    log = pd.DataFrame(simulate.cylinder_log(rng, simulate.Skeleton(0.6, 0.015), rows=5000))
    lab.add("C", dict(kind="compression", specimens=[cylinder]), log)
    opened = open_lab(lab.root)
    for name in ("W", "C"):
        result = opened.result(name)
        chart = charts_in(result.page_parts(Words()).sections)[0]
        sketch = chart.series[0]
        whole = with_every_reading(chart, result.exhibits, Words()).series[0]
        assert len(sketch.x) < len(whole.x) == len(result.record)
        assert max(whole.x) == pytest.approx(max(sketch.x))


def test_a_cycle_that_is_singled_out_is_that_of_the_table(lab, rng):
    lab.add("W", SHEET, wall_log(rng))
    result = open_lab(lab.root).result("W")
    record = LoopRecord.of(result.exhibits)
    cycles = cycle_readings(result.exhibits)
    table = result.table("cycles")
    assert list(cycles) == list(table.cycle)
    assert [record.load[part].max() for part in cycles.values()] == pytest.approx(list(table.load_pos_kn), rel=0.02)

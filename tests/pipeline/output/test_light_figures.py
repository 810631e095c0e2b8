"""A page's figures are small, and still show what matters."""

from xml.etree import ElementTree

import numpy as np
from pytest import approx

from kabelab.figures.charts import Chart, Series
from kabelab.figures.drawing import svg
from kabelab.output.html.light_figures import light_chart, light_svg


def test_a_record_keeps_its_peaks_and_a_result_every_digit():
    x = np.sin(np.arange(8000) / 30) * np.arange(8000) / 3e5
    chart = Chart(
        "c", "", "x = 0.12345", "", [Series("record", x, 700 * x, "trace"), Series("Py", [1 / 3], [2 / 3], "points")]
    )
    record, result = light_chart(chart).series
    assert len(record.x) < 500
    assert (min(record.x), max(record.y)) == approx((x.min(), 700 * x.max()), rel=1e-4)
    assert result == chart.series[1]
    whole = svg(chart)
    light = light_svg(whole)
    assert len(light) < 0.9 * len(whole) and "x = 0.12345" in ElementTree.fromstring(light).itertext()


def test_a_quick_loop_after_a_long_rest_keeps_its_shape():
    turn = np.r_[np.zeros(7900), np.linspace(0, 2 * np.pi, 100)]
    (record,) = light_chart(Chart("c", "", "", "", [Series("", np.cos(turn), np.sin(turn), "trace")])).series
    assert len(record.x) < 200 and abs(np.trapezoid(record.y, record.x)) == approx(np.pi, rel=0.005)

"""A page's figures are small, and still show what matters."""

from xml.etree import ElementTree

import numpy as np
from pytest import approx

from kabelab.figures.charts import Chart, Series
from kabelab.figures.drawing import svg
from kabelab.output.html.light_figures import MOST_POINTS, light_chart, light_svg


def test_a_record_keeps_its_peaks_and_a_result_every_digit():
    x = np.sin(np.arange(8000) / 30) * np.arange(8000) / 3e5
    chart = Chart(
        "c", "", "x = 0.12345", "", [Series("record", x, 700 * x, "trace"), Series("Py", [1 / 3], [2 / 3], "points")]
    )
    record, result = light_chart(chart).series
    assert len(record.x) <= MOST_POINTS
    assert (min(record.x), max(record.y)) == approx((x.min(), 700 * x.max()), rel=1e-4)
    assert result == chart.series[1]
    whole = svg(chart)
    light = light_svg(whole)
    assert len(light) < 0.9 * len(whole) and "x = 0.12345" in ElementTree.fromstring(light).itertext()

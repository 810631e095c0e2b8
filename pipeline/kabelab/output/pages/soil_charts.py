"""The summary's figures of soils over time."""

from collections.abc import Sequence

import numpy as np

from kabelab.figures.charts import Chart, Series, grouped, points_of
from kabelab.output.pages.views import ListedTest
from kabelab.output.words import DEFAULT_SERIES, Words

CONSTANTS = ("sigma_u_mpa", "e50_mpa", "c_mpa", "phi_deg", "density_g_cm3")


def soils_over_time(w: Words, tests: Sequence[ListedTest]) -> list[Chart]:
    """Draw σu, E50, c and φ against the date of the test, by series, coat and method."""

    def label(test: ListedTest) -> str:
        method = w.keyword(test.soil.method) if test.soil else None
        series = None if test.series == DEFAULT_SERIES else test.series
        return " · ".join(filter(None, [series, test.coat, method]))

    groups = grouped([test for test in tests if test.date and test.soil], label)
    charts = []
    for column in ("sigma_u_mpa", "e50_mpa", "c_mpa", "phi_deg"):
        series = []
        for name, own in groups.items():
            points = points_of((np.datetime64(test.date), getattr(test.soil, column)) for test in own)
            series.append(Series(name, *points, "points"))
        if drawn := [each for each in series if len(each.x)]:
            labels = w.label(column), w.label("date"), w.heading(column)
            charts.append(Chart(f"figures/soils-{column}", *labels, drawn, "date", from_zero=True))
    return charts

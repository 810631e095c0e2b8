"""Several soils together: against one number of their mixes, and over time."""

from collections.abc import Sequence

import numpy as np

from kabelab.figures.charts import Chart, Series, grouped, points_of
from kabelab.report.blocks import ROOT, ChartList, FileContents, PageSection, RichText, TableBlock, page_link
from kabelab.report.views import LabView, ListedTest
from kabelab.report.words import Words

CONSTANTS = ("sigma_u_mpa", "e50_mpa", "c_mpa", "phi_deg", "density_g_cm3")


def draw_mix(lab: LabView, ingredient: str, tests: Sequence[ListedTest]) -> FileContents:
    from kabelab.report.html import PageHead, page_files  # a soil's reduction needs this module, but not Jinja

    w = Words(lab.language)
    amounts = {test.id: row.amount for test in tests for row in test.mix if row.ingredient == ingredient}
    ordered = sorted(tests, key=lambda test: amounts[test.id])
    charts = []
    for column in CONSTANTS:
        series = []
        for name, own in grouped(ordered, lambda test: test.series or "").items():
            series.append(
                Series(name, *points_of((amounts[test.id], getattr(test.soil, column)) for test in own), "joined")
            )
        if drawn := [each for each in series if len(each.x)]:
            charts.append(Chart(column.replace("_", "-"), w.label(column), ingredient, w.heading(column), drawn))
    rows: list[list[str | RichText]] = []
    for test in ordered:
        constants = [w.value(column, getattr(test.soil, column)) for column in CONSTANTS]
        rows.append(
            [RichText(test.id, page_link(test.page, ROOT)), test.series or "", f"{amounts[test.id]:g}", *constants]
        )
    table = TableBlock([w.label("test_id"), w.label("series"), ingredient, *map(w.heading, CONSTANTS)], rows)
    head = PageHead(w("mix_study", name=ingredient), lab.name)
    return page_files(w, head, [PageSection("", [ChartList(charts), table])])


def soils_over_time(w: Words, tests: Sequence[ListedTest]) -> list[Chart]:
    def label(test: ListedTest) -> str:
        method = w.keyword(test.soil.method) if test.soil else None
        return " · ".join(filter(None, [test.series, test.coat, method]))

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

"""The page of a grading test."""

from kabelab.figures.charts import Chart, Series
from kabelab.kinds.grading.result import GradingResult
from kabelab.methods.soil.grading import BOUNDS_MM
from kabelab.output.blocks import ChartList, Note, PageParts, PageSection, table_of, values_of
from kabelab.output.exhibits import Exhibits
from kabelab.output.words import Words
from kabelab_schemas.results.soil import GRADING_CURVES, GRADINGS
from kabelab_schemas.sheets.grading import GradingSheet


def grading_chart(w: Words, name: str, curves: list[Series]) -> Chart:
    """Draw grading curves, with lines at the sizes that divide clay, silt, sand and gravel."""
    series = list(curves)
    for fraction, size in zip(("clay_pct", "silt_pct", "sand_pct"), BOUNDS_MM, strict=True):
        label = w.label(fraction)
        series.append(Series(label, [size, size], [0, 100], "trace", notes=["", f"← {label}"], in_legend=False))
    labels = w.heading("size_mm"), w.heading("passing_pct")
    return Chart(name, w.label("grading_curves", "tables"), *labels, series, "log", from_zero=True)


def page(w: Words, test_id: str, sheet: GradingSheet, result: GradingResult, exhibits: Exhibits) -> PageParts:
    """Make the section of a grading's page: fractions, curve and sieves."""
    if result.curve is None:
        return PageParts([])
    chart = grading_chart(w, "grading", [Series(test_id, result.curve.x, result.curve.y, "joined")])
    headline = values_of(w, result.fractions, GRADINGS.names, headline=True)
    sieves = table_of(w, result.sieves, GRADING_CURVES.names)
    return PageParts([PageSection(w("results"), [headline, ChartList([chart]), sieves, Note(w("method_grading"))])])

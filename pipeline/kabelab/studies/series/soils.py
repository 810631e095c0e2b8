"""Soils and gradings side by side, and cores against cylinders."""

import math
import statistics
from collections.abc import Sequence

import numpy as np

from kabelab.arrays import Points
from kabelab.figures.charts import GREY, INK, Chart, Series, colour
from kabelab.kinds.compression.page import PERCENT
from kabelab.kinds.compression.result import CompressionSoil
from kabelab.kinds.direct_shear.disc import HIGHEST_MPA
from kabelab.kinds.direct_shear.result import ShearSoil
from kabelab.kinds.grading.page import grading_chart
from kabelab.output.blocks import ChartList, Note, PageBlock, PageSection, RichText, TableBlock
from kabelab.output.pages.ratios import PAST_LARGEST
from kabelab.output.words import UNKNOWN, Words
from kabelab.studies.series.curves import curves, pens_for, too_many_curves
from kabelab.studies.series.groups import Groups, families
from kabelab.studies.series.points import Point, bars, named_points
from kabelab.studies.series.view import ComparedTest

# What cores and cylinders are compared in, each with the column of the cylinders' CoV.
_PAIRED = {"c_mpa": "c_cov", "phi_deg": "phi_cov", "density_g_cm3": None}


def _stress_strain(test: ComparedTest) -> Points:
    return Points(PERCENT * test.result.curve.x, test.result.curve.y)


def _coulomb(test: ComparedTest) -> Points:
    sigma = np.array([0, HIGHEST_MPA])
    return Points(sigma, test.values.c_mpa + sigma * math.tan(math.radians(test.values.phi_deg)))


def _c_against_phi(w: Words, tests: Sequence[ComparedTest], group_by: str | None) -> Chart:
    series = []
    for at, (label, own) in enumerate(families(w, tests, group_by).items()):
        points = {test.id: (test.values.phi_deg, test.values.c_mpa) for test in own}
        series.append(named_points(label, points, colour(at), at, len(tests)))
    from_zero = all(test.values.c_mpa >= 0 for test in tests)
    return Chart("c-phi", w("series_c_phi"), w.heading("phi_deg"), w.heading("c_mpa"), series, "amount", from_zero)


def soil_blocks(w: Words, tests: Sequence[ComparedTest], groups: Groups, group_by: str | None) -> list[PageBlock]:
    """Draw the soils' stress-strain curves, c against φ, and Coulomb lines."""
    crushed = [test for test in tests if isinstance(test.result, CompressionSoil) and test.result.curve]
    with_line = [test for test in tests if test.values.c_mpa is not None and test.values.phi_deg is not None]
    sheared = [test for test in with_line if isinstance(test.result, ShearSoil)]
    charts = []
    if crushed:
        series = curves(pens_for(crushed, groups), _stress_strain)
        labels = f"{w.label('strain')} [%]", w.heading("stress_mpa")
        charts.append(Chart("stress-strain", w.label("soil_curves", "tables"), *labels, series, from_zero=True))
    if with_line:
        charts.append(_c_against_phi(w, with_line, group_by))
    if sheared:
        series = curves(pens_for(sheared, groups), _coulomb)
        labels = w.heading("sigma_mpa"), w("shear_stress")
        charts.append(Chart("coulomb", w("series_coulomb"), *labels, series, from_zero=True))
    return [ChartList(charts), *too_many_curves(w, max(crushed, sheared, key=len))]


def grading_blocks(w: Words, tests: Sequence[ComparedTest], groups: Groups) -> list[PageBlock]:
    """Draw the grading curves in one chart."""
    series = curves(pens_for(tests, groups), lambda test: test.result.curve)
    return [ChartList([grading_chart(w, "gradings", series)]), *too_many_curves(w, tests)]


def _paired_chart(w: Words, cores: Sequence[ComparedTest], column: str) -> list[Chart]:
    points: dict[str, Point] = {}
    spreads = []
    for test in cores:
        cylinders = test.result.compared
        x = getattr(cylinders, column)
        y = getattr(test.values, column)
        if x is None or y is None:
            continue
        points[test.id] = x, y
        cov_column = _PAIRED[column]
        if cov_column and (scatter := getattr(cylinders, cov_column)):
            spreads.append(((max(x * (1 - scatter), 0), y), (x * (1 + scatter), y)))
    if not points:
        return []
    top = PAST_LARGEST * max(max(point) for point in points.values())
    series = [Series("1 : 1", [0, top], [0, top], "line", GREY), named_points("", points, colour(0), 0, len(points))]
    if spreads:
        series.append(bars(w("series_cylinders_sd"), spreads))
    x_label = f"{w.keyword('compression')}: {w.heading(column)}"
    y_label = f"{w.keyword('direct_shear')}: {w.heading(column)}"
    from_zero = all(min(point) >= 0 for point in points.values())
    return [Chart(f"cores-{column}", w.label(column), x_label, y_label, series, from_zero=from_zero, equal=True)]


def _differences(cores: Sequence[ComparedTest], column: str) -> dict[str, float]:
    values = {test.id: getattr(test.result.comparison, column) for test in cores}
    return {name: value for name, value in values.items() if value is not None}


def _difference_chart(w: Words, cores: Sequence[ComparedTest]) -> list[Chart]:
    of_c = _differences(cores, "delta_c")
    of_phi = _differences(cores, "delta_phi")
    points = {name: (of_phi[name], of_c[name]) for name in of_c if name in of_phi}
    if not points:
        return []
    series = [named_points("", points, colour(0), 0, len(points))]
    if len(points) > 1:
        x, x_sd = statistics.fmean(of_phi.values()), statistics.stdev(of_phi.values())
        y, y_sd = statistics.fmean(of_c.values()), statistics.stdev(of_c.values())
        series.append(Series(w("mean"), [x], [y], "hollow", INK))
        series.append(bars(w("series_mean_sd"), [((x - x_sd, y), (x + x_sd, y)), ((x, y - y_sd), (x, y + y_sd))]))
    return [Chart("cores-differences", w("series_differences"), w.label("delta_phi"), w.label("delta_c"), series)]


def _signed(value: float | None) -> str:
    return UNKNOWN if value is None else f"{value:+.3f}"


def _difference_table(w: Words, cores: Sequence[ComparedTest]) -> TableBlock:
    of_c = _differences(cores, "delta_c")
    of_phi = _differences(cores, "delta_phi")
    rows: list[list[str | RichText]] = []
    for test in cores:
        both = test.values, test.result.compared
        c = [w.value("c_mpa", soil.c_mpa) for soil in both]
        phi = [w.value("phi_deg", soil.phi_deg) for soil in both]
        differences = _signed(of_c.get(test.id)), _signed(of_phi.get(test.id))
        rows.append([test.link, test.result.comparison.compared_with, *c, *phi, *differences])
    columns = [list(of_c.values()), list(of_phi.values())]
    means = [_signed(statistics.fmean(values) if values else None) for values in columns]
    spreads = [f"{statistics.stdev(values):.3f}" if len(values) > 1 else UNKNOWN for values in columns]
    symbols = ["cs [MPa]", "ca [MPa]", "φs [°]", "φa [°]"]
    blank = ["" for _ in range(1 + len(symbols))]
    rows += [[w.label("mean"), *blank, *means], [w.label("sd"), *blank, *spreads]]
    headings = [w.label("test_id"), w.label("compared_with"), *symbols, w.label("delta_c"), w.label("delta_phi")]
    return TableBlock(headings, rows, marked=len(cores))


def cores_section(w: Words, tests: Sequence[ComparedTest]) -> PageSection:
    """Make the section that compares each direct shear test with the compression test that its sheet names."""
    cores = [test for test in tests if isinstance(test.result, ShearSoil) and test.result.comparison]
    if not cores:
        return PageSection("")
    charts = [chart for column in _PAIRED for chart in _paired_chart(w, cores, column)]
    charts += _difference_chart(w, cores)
    blocks: list[PageBlock] = [ChartList(charts), _difference_table(w, cores), Note(w("series_differences_note"))]
    return PageSection(w.label("soil_comparisons", "tables"), blocks)

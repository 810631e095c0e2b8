"""The page of a compression test."""

import numpy as np

from kabelab.figures.charts import INK, Chart, Series, colour
from kabelab.kinds.compression.result import CompressionSoil
from kabelab.kinds.shared.soil.page import coulomb_line, count_columns, specimen_curves
from kabelab.output.blocks import ChartList, Note, PageParts, PageSection, TableBlock, table_of, values_of
from kabelab.output.exhibits import Exhibits
from kabelab.output.pages.soil_charts import CONSTANTS
from kabelab.output.words import Words
from kabelab_schemas.results.soil import CYLINDERS
from kabelab_schemas.sheets.soil import CompressionSheet

PERCENT = 100
SECANT_SHARES = np.array([0, 0.5, 0.75])  # of σu: the E50 line runs on a little past its point
HALF_TURN = np.linspace(0, np.pi, 61)


def _secants(result: CompressionSoil) -> list[Series]:
    series: list[Series] = []
    for at, row in enumerate(result.cylinders):
        if row.e50_mpa and row.sigma_u_mpa and row.strain_at_peak:
            is_first = not series
            stress = SECANT_SHARES * row.sigma_u_mpa
            strain = PERCENT * stress / row.e50_mpa
            series.append(Series("E50", strain, stress, "trace", INK, in_legend=is_first))
            marks_x = [PERCENT * row.strain_at_peak, strain[1]]
            marks_y = [row.sigma_u_mpa, stress[1]]
            series.append(Series("σu, σu / 2", marks_x, marks_y, "hollow", colour(at), in_legend=is_first))
    return series


def _stress_strain(w: Words, sheet: CompressionSheet, result: CompressionSoil, exhibits: Exhibits) -> list[Chart]:
    series = specimen_curves(w, exhibits, {row.specimen_id: row.used for row in result.cylinders}, PERCENT)
    if not series:
        return []
    if result.curve:
        series.append(Series(w("mean"), PERCENT * result.curve.x, result.curve.y, "bold", INK))
    series += _secants(result)
    limit = PERCENT * sheet.strain_limit
    if max(np.max(each.x) for each in series) > limit:
        highest = max(np.max(each.y) for each in series)
        series.append(Series(w.label("strain_limit"), [limit, limit], [0, highest], "trace"))
    x_label = w.label("strain") + " [%]"
    return [Chart("stress-strain", w("stress_strain"), x_label, w.heading("stress_mpa"), series, from_zero=True)]


def _circle(label: str, sigma_u: float, shade: str) -> Series:
    radius = sigma_u / 2
    return Series(label, radius * (1 - np.cos(HALF_TURN)), radius * np.sin(HALF_TURN), "line", shade)


def _mohr(w: Words, result: CompressionSoil) -> list[Chart]:
    sigma_u = result.soil.sigma_u_mpa
    if not sigma_u:
        return []
    series = []
    for at, row in enumerate(result.cylinders):
        if row.used and row.sigma_u_mpa:
            series.append(_circle(row.specimen_id, row.sigma_u_mpa, colour(at)))
    series.append(_circle(w("mean"), sigma_u, INK))
    series += coulomb_line(w, result.soil, sigma_u)
    return [Chart("mohr", w("mohr"), w.heading("sigma_mpa"), w("shear_stress"), series, from_zero=True, equal=True)]


def _dropped(w: Words, result: CompressionSoil) -> TableBlock:
    """List each cylinder that was left out of the means, and why."""
    trimmed = [row for row in result.cylinders if not row.used and not row.exclude]
    weakest = min(trimmed, key=lambda row: row.sigma_u_mpa or 0, default=None)
    rows = []
    for row in result.cylinders:
        if row.used:
            continue
        why = w("dropped_weakest" if row is weakest else "dropped_strongest")
        if row.exclude:
            why = w("dropped_excluded", reason=row.exclude)
        rows.append([row.specimen_id, w.value("sigma_u_mpa", row.sigma_u_mpa), why])
    return TableBlock([w.label("specimen_id"), w.heading("sigma_u_mpa"), w("dropped_why")], rows, w("dropped"))


def page(w: Words, test_id: str, sheet: CompressionSheet, result: CompressionSoil, exhibits: Exhibits) -> PageParts:
    """Make the sections of a compression test's page: constants, curves, Mohr's circles and specimens."""
    soil = result.soil
    headline = values_of(w, soil, CONSTANTS, headline=True)
    scatter = values_of(w, soil, [*count_columns(soil), "sigma_u_cov", "c_cov", "phi_cov"])
    scatter += values_of(w, result, ["fines_pct"])
    charts = _stress_strain(w, sheet, result, exhibits) + _mohr(w, result)
    sections = [PageSection(w("results"), [headline, scatter, ChartList(charts)])]
    if result.cylinders:
        table = table_of(w, result.cylinders, CYLINDERS.names)
        sections.append(PageSection(w.label("specimens"), [table, _dropped(w, result), Note(w("method_compression"))]))
    return PageParts(sections)

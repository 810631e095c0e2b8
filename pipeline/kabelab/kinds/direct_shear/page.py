"""The page of a direct shear test."""

from kabelab.figures.charts import INK, Chart, Series, colour, points_of
from kabelab.kinds.direct_shear.disc import HIGHEST_MPA
from kabelab.kinds.direct_shear.result import ShearSoil
from kabelab.kinds.shared.soil.page import coulomb_line, count_columns, specimen_curves
from kabelab.output.blocks import ChartList, Note, PageParts, PageSection, table_of, values_of
from kabelab.output.exhibits import Exhibits
from kabelab.output.words import Words
from kabelab_schemas.results.soil import COMPARISONS, DISCS
from kabelab_schemas.sheets.soil import ShearSheet

PAST_LAST_DISC = 1.1  # how far a line is drawn
_OF_THE_LINE = ("r2", "sigma_u_mpa", "c_low_mpa", "c_high_mpa", "phi_low_deg", "phi_high_deg")


def _curves(w: Words, result: ShearSoil, exhibits: Exhibits) -> list[Chart]:
    series = specimen_curves(w, exhibits, {row.specimen_id: not row.exclude for row in result.discs})
    if not series:
        return []
    series.append(Series("τmax", *points_of((peak.slip_mm, peak.tau_mpa) for peak in result.peaks), "hollow", INK))
    x_label = w.label("displacement") + " [mm]"
    return [Chart("shear", w("shear_curves"), x_label, w("shear_stress"), series, from_zero=True)]


def _regression(w: Words, result: ShearSoil) -> list[Chart]:
    series = []
    sheared = [row for row in result.discs if row.tau_max_mpa is not None]
    for label, is_excluded in ((w.label("specimens"), False), (w("excluded"), True)):
        if discs := [row for row in sheared if bool(row.exclude) is is_excluded]:
            sigma, tau = points_of((row.sigma_mpa, row.tau_max_mpa) for row in discs)
            names = [row.specimen_id for row in discs]
            series.append(Series(label, sigma, tau, "crosses" if is_excluded else "points", colour(is_excluded), names))
    end = PAST_LAST_DISC * max((row.sigma_mpa or 0 for row in result.discs), default=HIGHEST_MPA)
    series += coulomb_line(w, result.soil, end)
    if result.comparison and result.compared:
        series += coulomb_line(w, result.compared, end, result.comparison.compared_with)
    if not series:
        return []
    labels = w.heading("sigma_mpa"), w.heading("tau_max_mpa")
    return [Chart("regression", w("regression"), *labels, series, from_zero=True)]


def page(w: Words, test_id: str, sheet: ShearSheet, result: ShearSoil, exhibits: Exhibits) -> PageParts:
    """Make the sections of a direct shear test's page: constants, curves, Coulomb line and specimens."""
    soil = result.soil
    headline = values_of(w, soil, ["c_mpa", "phi_deg", "density_g_cm3"], headline=True)
    others = values_of(w, soil, [*count_columns(soil), *_OF_THE_LINE])
    if result.comparison:
        others += values_of(w, result.comparison, COMPARISONS.names)
    charts = _curves(w, result, exhibits) + _regression(w, result)
    sections = [PageSection(w("results"), [headline, others, ChartList(charts)])]
    if result.discs:
        table = table_of(w, result.discs, DISCS.names)
        sections.append(PageSection(w.label("specimens"), [table, Note(w("method_shear"))]))
    return PageParts(sections)

"""The figures of a wall's record."""

import numpy as np

from kabelab.figures.charts import COLOURS, INK, Chart, Series, points_of
from kabelab.hysteresis.envelope import SIGNS
from kabelab.hysteresis.loops import Sides
from kabelab.kinds.cyclic.charts import construction_series, record_series, shown_until
from kabelab.kinds.wall.result import WallResult
from kabelab.kinds.wall.values import rules_of
from kabelab.report.exhibits import Exhibits
from kabelab.report.words import Words
from kabelab_schemas.results.wall import WallSideRow
from kabelab_schemas.sheets.wall import WallSheet
from kabelab_schemas.terms import one_in


def drift_label(w: Words, wall: WallResult) -> str:
    basis = wall.values.drift_basis if wall.values else None
    return (w.keyword(basis) if basis else w.label("drift_rad")) + " [rad]"


def _events(w: Words, sheet: WallSheet, sides: Sides) -> list[Series]:
    """An event that is typed without a sign is on the positive side, if there is one."""
    if not sheet.events:
        return []
    points = sorted(point for name, envelope in sides.envelopes.items() for point in envelope.signed_points(name))
    drifts = [event.drift for event in sheet.events]
    if "positive" not in sides.envelopes:
        drifts = [-abs(drift) for drift in drifts]
    loads = np.interp(drifts, *points_of(points))
    numbers = [str(number) for number in range(1, len(drifts) + 1)]
    return [Series(w.label("events"), drifts, loads, "crosses", INK, numbers)]


def hysteresis(w: Words, sheet: WallSheet, wall: WallResult, sides: Sides, exhibits: Exhibits) -> Chart:
    series = record_series(w, sides, exhibits)
    if wall.subtraction:
        sign = SIGNS[sides.name]
        gross, frame = wall.subtraction.gross, wall.subtraction.frame
        series.append(Series(w("gross"), sign * gross.x, sign * gross.load, "line", COLOURS[2]))
        series.append(Series(w("bare_frame"), sign * frame.x, sign * frame.load, "line", COLOURS[1]))
    series += _events(w, sheet, sides)
    return Chart("hysteresis", w("hysteresis"), drift_label(w, wall), w.heading("load_kn"), series, "drift")


def construction(w: Words, sheet: WallSheet, wall: WallResult, sides: Sides, row: WallSideRow) -> Chart:
    series = construction_series(w, sides.evaluated)
    end = wall.eeep_end_rad or 0.0
    p_yield = row.eeep_p_yield_kn
    corners = [0, min(p_yield / row.eeep_k_kn_per_rad, end), min(end, shown_until(sides.evaluated))]
    series.append(Series("EEEP (ASTM E2126)", corners, [0, p_yield, p_yield], "dotted", COLOURS[2]))
    if row.p_spec_kn is not None:
        spec = rules_of(sheet).spec_drift
        series.append(Series(f"P({one_in(spec)})", [spec], [row.p_spec_kn], "hollow", INK))
    title = f"{w('construction')} ({w.keyword(sides.name)})"
    return Chart("envelope", title, drift_label(w, wall), w.heading("load_kn"), series, "drift", from_zero=True)


def by_cycle(w: Words, wall: WallResult) -> list[Chart]:
    figures = {
        ("stiffness", "secant_kn_per_rad"): points_of((row.cycle, row.secant_kn_per_rad) for row in wall.cycles),
        ("damping", "h_eq"): points_of((row.cycle, row.h_eq) for row in wall.cycles),
    }
    charts = []
    for (name, column), points in figures.items():
        series = [Series(w.label(column), *points, "joined", in_legend=False)]
        charts.append(Chart(name, w(name), w.label("cycle"), w.heading(column), series, "count", from_zero=True))
    return charts

"""The figures of a wall's record."""

import numpy as np

from kabelab.arrays import sketched
from kabelab.figures.charts import COLOURS, INK, Chart, Series
from kabelab.inputs.records.signs import UPLIFTS
from kabelab.kinds.shared.cyclic.charts import construction_series, record_series
from kabelab.kinds.wall.page.estimate_levels import levels_over_record
from kabelab.kinds.wall.result import WallResult
from kabelab.kinds.wall.values import rules_of
from kabelab.methods.hysteresis.bilinear import Eeep
from kabelab.methods.hysteresis.envelope import SIGNS, Envelope
from kabelab.methods.hysteresis.loops import Sides
from kabelab.methods.hysteresis.qa import NEARLY
from kabelab.output.exhibits import SPECIMEN_POINTS, Exhibits
from kabelab.output.words import Words
from kabelab_schemas.results.table import SideName
from kabelab_schemas.results.wall import WallSideRow
from kabelab_schemas.sheets.wall.sheet import WallSheet
from kabelab_schemas.text.terms import one_in


def drift_label(w: Words, wall: WallResult) -> str:
    """Return the label of the drift axis, saying whether the drift is true or apparent."""
    basis = wall.values.drift_basis if wall.values else None
    return (w.keyword(basis) if basis else w.label("drift_rad")) + " [rad]"


def _as_tested(wall: WallResult, sides: Sides) -> dict[SideName, Envelope]:
    """The envelopes, as they were before a bare frame was subtracted."""
    return wall.subtraction.as_tested.envelopes if wall.subtraction else sides.envelopes


def side_of_event(wall: WallResult, drift_rad: float) -> SideName | None:
    """Return the side on which an event happened, or None if the record never reached its drift.

    A drift with a minus is on the negative side. One without is too, if only that side went so far.
    """
    envelopes = _as_tested(wall, wall.sides) if wall.sides else {}
    candidates: list[SideName] = ["negative"] if drift_rad < 0 else ["positive", "negative"]
    for side in candidates:
        if side in envelopes and envelopes[side].end >= NEARLY * abs(drift_rad):
            return side
    return None


def _events(w: Words, sheet: WallSheet, wall: WallResult, sides: Sides) -> list[Series]:
    drifts, loads, numbers = [], [], []
    for number, event in enumerate(sheet.events, 1):
        if side := side_of_event(wall, event.drift):
            envelope = _as_tested(wall, sides)[side]
            drifts.append(SIGNS[side] * abs(event.drift))
            loads.append(SIGNS[side] * float(np.interp(abs(event.drift), envelope.x, envelope.load)))
            numbers.append(str(number))
    return [Series(w.label("events"), drifts, loads, "crosses", INK, numbers)] if numbers else []


def hysteresis(w: Words, sheet: WallSheet, wall: WallResult, sides: Sides, exhibits: Exhibits) -> Chart:
    """Draw the record and its envelopes, with any bare frame, estimated strengths and events."""
    series = record_series(w, sides, exhibits)
    if wall.subtraction:
        sign = SIGNS[sides.name]
        gross, frame = wall.subtraction.gross, wall.subtraction.frame
        series.append(Series(w("gross"), sign * gross.x, sign * gross.load, "line", COLOURS[2]))
        series.append(Series(w("bare_frame"), sign * frame.x, sign * frame.load, "line", COLOURS[1]))
    series += levels_over_record(w, wall)
    series += _events(w, sheet, wall, sides)
    return Chart("hysteresis", w("hysteresis"), drift_label(w, wall), w.heading("load_kn"), series, "drift")


def construction(w: Words, sheet: WallSheet, wall: WallResult, sides: Sides, row: WallSideRow) -> Chart:
    """Draw the evaluated envelope with its elasto-plastic model, the EEEP curve and the load at the specified drift."""
    astm = Eeep(row.eeep_p_yield_kn, row.eeep_k_kn_per_rad, wall.eeep_end_rad or 0.0)
    spec = rules_of(sheet).spec_drift
    series = construction_series(w, sides.evaluated, astm, spec)
    if row.p_spec_kn is not None:
        series.append(Series(f"P({one_in(spec)})", [spec], [row.p_spec_kn], "hollow", INK))
    title = f"{w('construction')} ({w.keyword(sides.name)})"
    return Chart("envelope", title, drift_label(w, wall), w.heading("load_kn"), series, "drift", from_zero=True)


def uplift(w: Words, wall: WallResult, exhibits: Exhibits) -> list[Chart]:
    """Draw each uplift gauge that was read against the drift."""
    record = exhibits.record
    series = []
    for role in UPLIFTS:
        if f"{role}_mm" in record:
            curve = sketched(record["drift_rad"], record[f"{role}_mm"], SPECIMEN_POINTS)
            series.append(Series(w.label(role), curve.x, curve.y))
    return [Chart("uplift", w("uplift_chart"), drift_label(w, wall), w("uplift"), series, "drift")] if series else []

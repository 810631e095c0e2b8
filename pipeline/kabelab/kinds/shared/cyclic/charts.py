"""The lines of a load-deformation figure."""

import numpy as np

from kabelab.figures.charts import COLOURS, INK, LineStyle, Series
from kabelab.methods.hysteresis.bilinear import Eeep
from kabelab.methods.hysteresis.envelope import SIGNS
from kabelab.methods.hysteresis.loops import ModelledSide, Sides
from kabelab.output.exhibits import Exhibits
from kabelab.output.words import Words

PAST_ULTIMATE = 1.25  # of δu: how much of the envelope the construction shows
LINE_ENDS = {"I": 0.85, "II": 0.97, "III": 1.08}  # of Pmax, so that their names stand apart


def record_series(w: Words, sides: Sides, exhibits: Exhibits) -> list[Series]:
    """Draw the record as logged and as used, and both envelopes."""
    series = []
    if logged := exhibits.logged_curve:
        series.append(Series(w("as_logged"), logged.x, logged.y, "trace", COLOURS[4]))
    if used := exhibits.record_curve:
        series.append(Series(w("record"), used.x, used.y, "trace"))
    for name, envelope in sides.envelopes.items():
        label = f"{w('envelope')} ({w.keyword(name)})"
        sign = SIGNS[name]
        style: LineStyle = "bold" if name == sides.name else "dashed"
        series.append(Series(label, sign * envelope.x, sign * envelope.load, style, COLOURS[0]))
    return series


def _shown_until(side: ModelledSide, marked: float) -> float:
    """Return the deformation up to which the construction's figure shows the envelope."""
    x = side.envelope.x
    last = min(int(np.searchsorted(x, max(PAST_ULTIMATE * side.model.x_u, marked))), len(x) - 1)
    return float(x[last])


def construction_series(w: Words, side: ModelledSide, astm: Eeep, marked: float = 0.0) -> list[Series]:
    """Draw the evaluated envelope, its elasto-plastic model with the lines and points that gave it, and its EEEP.

    The envelope goes at least as far as `marked`, where the caller puts a point on it.
    """
    model = side.model
    end = _shown_until(side, marked)
    shown = side.envelope.x <= end
    series = [
        Series(w("envelope"), side.envelope.x[shown], side.envelope.load[shown], "bold", COLOURS[0]),
        Series(w("elasto_plastic"), [0, model.x_v, model.x_u], [0, model.p_u, model.p_u], "line", COLOURS[1]),
    ]
    for line, (name, share) in zip(model.lines, LINE_ENDS.items(), strict=True):
        first = max(-line.intercept / line.slope, 0)
        last = (share * model.p_max - line.intercept) / line.slope
        ends = np.array([first, last])
        loads = line.intercept + line.slope * ends
        series.append(Series(w("lines"), ends, loads, "dotted", INK, ["", name], in_legend=name == "I"))
    x = [model.x_y, model.x_at_p_max, model.x_u]
    load = [model.p_y, model.p_max, model.p_u]
    series.append(Series("Py, Pmax, Pu", x, load, "points", INK, ["Py", "Pmax", "Pu, δu"], in_legend=False))
    corners = [0, min(astm.p_yield / astm.k, astm.end), min(astm.end, end)]
    series.append(Series("EEEP (ASTM E2126)", corners, [0, astm.p_yield, astm.p_yield], "dotted", COLOURS[2]))
    return series

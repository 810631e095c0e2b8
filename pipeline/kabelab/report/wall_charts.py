"""The figures of a wall's record."""

from typing import Any

import numpy as np

from kabelab.arrays import Floats, sketch
from kabelab.figures.charts import COLOURS, INK, Chart, Series, columns, grouped
from kabelab.kinds.reduced import Reduced
from kabelab.report.blocks import View
from kabelab.report.words import Words
from kabelab_schemas.terms import one_in


def wall_row(view: View) -> dict[str, Any]:
    return (view["rows"].get("walls") or [{}])[0]


def drift_label(w: Words, view: View) -> str:
    basis = wall_row(view).get("drift_basis")
    return (w.keyword(basis) if basis else w.label("drift_rad")) + " [rad]"


def evaluated_envelope(view: View) -> tuple[Floats, Floats]:
    """As magnitudes; empty where the wall has none."""
    side = wall_row(view).get("side")
    points = [row for row in view["rows"].get("envelopes", []) if row["side"] == side]
    drift, load = np.array(columns(points, "drift_rad", "load_kn")) * (-1 if side == "negative" else 1)
    return drift, load


def _events(w: Words, view: View, envelopes: dict[str, list[dict[str, Any]]]) -> list[Series]:
    events = view["sheet"]["events"]
    drift, load = np.array(columns([row for side in envelopes.values() for row in side], "drift_rad", "load_kn"))
    at = [event["drift"] * (1 if "positive" in envelopes or event["drift"] < 0 else -1) for event in events]
    on_curve = np.interp(at, np.sort(drift), load[np.argsort(drift)])
    return (
        [Series(w.label("events"), at, on_curve, "crosses", INK, [str(n) for n in range(1, len(at) + 1)])] if at else []
    )


def hysteresis(w: Words, view: View, reduced: Reduced) -> Chart:
    series, envelopes = [], grouped(view["rows"]["envelopes"], "side")
    for logged in reduced.drawings.get("as_logged", []):
        series.append(Series(w("as_logged"), logged["x"], logged["y"], "trace", COLOURS[4]))
    if reduced.record:
        drift, load = reduced.record["drift_rad"], reduced.record["load_kn"]
        kept = sketch(drift, load, points=8000)
        series.append(Series(w("record"), drift[kept], load[kept], "trace"))
    for side, points in envelopes.items():
        evaluated = side == view["rows"]["walls"][0]["side"]
        label = f"{w('envelope')} ({w.keyword(side)})"
        series.append(
            Series(label, *columns(points, "drift_rad", "load_kn"), "bold" if evaluated else "dashed", COLOURS[0])
        )
    sign = -1 if wall_row(view)["side"] == "negative" else 1
    for name, shade in (("gross", COLOURS[2]), ("bare_frame", COLOURS[1])):
        if name in view["detail"]:
            drift, load = sign * np.array(view["detail"][name])
            series.append(Series(w(name), drift, load, "line", shade))
    series += _events(w, view, envelopes)
    return Chart("hysteresis", w("hysteresis"), drift_label(w, view), w.heading("load_kn"), series, "drift")


def bilinear_series(w: Words, wall: dict[str, Any]) -> list[Series]:
    if not all(wall.get(name) for name in ("drift_v_rad", "drift_u_rad", "p_u_kn")):
        return []
    drifts = [0, wall["drift_v_rad"], wall["drift_u_rad"]]
    return [Series(w("elasto_plastic"), drifts, [0, wall["p_u_kn"], wall["p_u_kn"]], "line", COLOURS[1])]


def construction(w: Words, view: View) -> Chart:
    wall, (drift, load) = view["rows"]["walls"][0], evaluated_envelope(view)
    shown = drift <= drift[min(np.searchsorted(drift, 1.25 * wall["drift_u_rad"]), len(drift) - 1)]
    series = [Series(w("envelope"), drift[shown], load[shown], "bold", COLOURS[0]), *bilinear_series(w, wall)]
    for name, (slope, start), reach in zip(
        ("I", "II", "III"), view["detail"]["lines"], (0.85, 0.97, 1.08), strict=True
    ):
        ends = np.array([max(-start / slope, 0), (reach * wall["p_max_kn"] - start) / slope])
        series.append(Series(w("lines"), ends, start + slope * ends, "dotted", INK, ["", name], in_legend=name == "I"))
    p_yield, end = wall["eeep_p_yield_kn"], view["detail"]["eeep_end_rad"]
    eeep = [0, min(p_yield / wall["eeep_k_kn_per_rad"], end), min(end, drift[shown][-1])]
    series.append(Series("EEEP (ASTM E2126)", eeep, [0, p_yield, p_yield], "dotted", COLOURS[2]))
    marks = {
        "Py": ("drift_y_rad", "p_y_kn"),
        "Pmax": ("drift_at_p_max_rad", "p_max_kn"),
        "Pu, δu": ("drift_u_rad", "p_u_kn"),
    }
    x, y = ([wall[mark[axis]] for mark in marks.values()] for axis in (0, 1))
    series.append(Series("Py, Pmax, Pu", x, y, "points", INK, list(marks), in_legend=False))
    if wall.get("p_spec_kn") is not None:
        spec = view["detail"]["spec_drift"]
        series.append(Series(f"P({one_in(spec)})", [spec], [wall["p_spec_kn"]], "hollow", INK))
    title = f"{w('construction')} ({w.keyword(wall['side'])})"
    return Chart("envelope", title, drift_label(w, view), w.heading("load_kn"), series, "drift", from_zero=True)


def by_cycle(w: Words, view: View) -> list[Chart]:
    cycles = view["rows"].get("cycles", [])
    return [
        Chart(
            name,
            w(name),
            w.label("cycle"),
            w.heading(column),
            [Series(w.label(column), *columns(cycles, "cycle", column), "joined", in_legend=False)],
            "count",
            from_zero=True,
        )
        for name, column in (("stiffness", "secant_kn_per_rad"), ("damping", "h_eq"))
        if cycles
    ]

"""Estimates beside experiments."""

from typing import Any

from kabelab.figures.charts import GREY, INK, Chart, Series, colour, columns, grouped
from kabelab.report.blocks import Figures, Grid, Section, Text, View, grid
from kabelab.report.marks import mark_notes, marked
from kabelab.report.wall_charts import drift_label, evaluated_envelope, wall_row
from kabelab.report.words import Words, digits
from kabelab_schemas.tables import Row


def ratio_text(w: Words, row: Row) -> str:
    ratio = w.value("ratio", row["ratio"])
    return w("at_least", value=ratio) if row["lower_bound"] else ratio


def _curves(w: Words, view: View) -> list[Chart]:
    curves = grouped(view["rows"].get("estimate_curves", []), "estimator")
    models = view["detail"].get("models", {})
    series = [
        Series(marked(w, name, models[name]), *columns(points, "drift_rad", "load_kn"), "dashed", colour(at + 1))
        for at, (name, points) in enumerate(curves.items())
    ]
    drift, load = evaluated_envelope(view)
    wall = wall_row(view)
    end = max((points[-1]["drift_rad"] for points in curves.values()), default=0)
    if len(drift):
        series.insert(0, Series(w.label("experiment"), drift, load, "bold", colour(0)))
    elif peak := wall.get("p_peak_kn") or wall.get("p_max_kn"):
        series.insert(0, Series(w("measured_peak"), [0, end], [peak, peak], "line", colour(0)))
    if not curves:
        return []
    return [
        Chart(
            "estimates",
            w("estimate_over_experiment"),
            drift_label(w, view),
            w.heading("load_kn"),
            series,
            "drift",
            from_zero=True,
        )
    ]


def one_to_one(w: Words, ratios: list[Row], name: str, title: str, unit: str, by: str) -> Chart:
    """Experiment against estimate. Below the line, the estimate is on the unsafe side."""
    top = 1.1 * max(max(row["estimate"], row["experiment"]) for row in ratios)
    series = [Series("1 : 1", [0, top], [0, top], "line", GREY)]
    labelled = [row | dict(label=marked(w, row[by], row)) for row in ratios]
    for label, rows in grouped(labelled, "label").items():
        series.append(Series(label, *columns(rows, "estimate", "experiment"), "points"))
    if unsafe := [row for row in ratios if row["is_unsafe"]]:
        series.append(Series(w("unsafe"), *columns(unsafe, "estimate", "experiment"), "rings", "#a01818"))
    if bounds := [row for row in ratios if row["lower_bound"]]:
        series.append(Series(w.label("lower_bound"), *columns(bounds, "estimate", "experiment"), "hollow", INK))
    return Chart(
        name,
        title,
        f"{w.label('estimate')} [{unit}]",
        f"{w.label('experiment')} [{unit}]",
        series,
        from_zero=True,
        equal=True,
    )


def _quantity_cells(w: Words, row: Row, ratio: Row | None) -> list[str | Text]:
    """The quantity, its estimate and band, the experiment, and their ratio."""
    quantity = row["quantity"]
    unit = row["unit"]
    band = experiment = compared = ""
    if row.get("p05") is not None:
        band = " – ".join(w.value(quantity, row[end], unit) for end in ("p05", "p95"))
    if ratio:
        experiment = w.with_unit(quantity, ratio["experiment"], unit)
        compared = ratio_text(w, ratio)
        if ratio["is_unsafe"]:
            compared += f" ▼ {w('unsafe')}"
    return [w.label(quantity, "quantity"), w.with_unit(quantity, row["value"], unit), band, experiment, compared]


def _table(w: Words, name: str, caption: str, rows: list[Row], ratios: list[Row]) -> Grid:
    own_ratios = {ratio["quantity"]: ratio for ratio in ratios if ratio["estimator"] == name}
    cells = [_quantity_cells(w, row, own_ratios.get(row["quantity"])) for row in rows]
    headings = [w.label("quantity"), w.label("estimate"), "5 – 95 %", w.label("experiment"), w.label("ratio")]
    filled = [at for at in range(len(headings)) if any(row[at] for row in cells)]
    return Grid([headings[at] for at in filled], [[row[at] for at in filled] for row in cells], caption)


def estimates(w: Words, view: View) -> list[Section]:
    found, ratios = grouped(view["rows"].get("estimates", []), "estimator"), view["rows"].get("ratios", [])
    charts = _curves(w, view)
    if strengths := [row for row in ratios if row["is_strength"] and row["unit"] == "kN"]:
        charts.append(one_to_one(w, strengths, "ratios", w("experiment_against_estimate"), "kN", "estimator"))
    blocks: list[Any] = [Figures(charts)] if charts else []
    blocks += mark_notes(w, [view["detail"]["models"][name] for name in found])
    for name, rows in found.items():
        model = view["detail"]["models"][name]
        steps = [[symbol, digits(value, 5), unit, equation] for symbol, value, unit, equation in model["steps"]]
        names = ["number", "soil", "thickness_mm", "sigma_u_mpa", "e50_mpa", "c_mpa", "phi_deg"]
        blocks += [
            _table(w, name, marked(w, name, model), rows, ratios),
            grid(w, model.get("layers", []), names, "Layer", caption=w("layers_of", name=name), folded=True),
            Grid(
                [w("symbol"), w.label("value"), w.label("unit"), w("equation")],
                steps,
                w("working", name=name, source=w.keyword(model["type"])),
                folded=True,
            ),
        ]
    return [Section(w.label("estimates", "tables"), blocks)]

"""The pages of soil tests."""

import numpy as np

from kabelab.arrays import sketch
from kabelab.figures.charts import INK, Chart, Series, colour, columns
from kabelab.kinds.reduced import Reduced
from kabelab.report.blocks import Figures, Note, Section, View, grid, values
from kabelab.report.words import Words
from kabelab.soil.grading import BOUNDS_MM
from kabelab_schemas.tables import TABLES, Row

CONSTANTS = ("sigma_u_mpa", "e50_mpa", "c_mpa", "phi_deg", "density_g_cm3")
COUNTS = ("n_sigma_u", "n_e50", "n_phi", "n_density")


def _counts(soil: Row) -> list[str]:
    """The number of specimens, and the number behind each constant that the soil has."""
    return ["n", *(name for name in COUNTS if soil.get(name))]


def specimen_curves(w: Words, reduced: Reduced, specimens: list[Row], x: str, y: str, scale: float = 1) -> list[Series]:
    """A curve for each specimen, dotted where it is in no mean."""
    series = []
    for at, row in enumerate(specimens if reduced.record else []):
        own = reduced.record["specimen_id"] == row["specimen_id"]
        if own.any():
            xs, ys = reduced.record[x][own] * scale, reduced.record[y][own]
            kept, counts = sketch(ys, points=600), row.get("used", not row["exclude"])
            label = row["specimen_id"] if counts else w("not_used", name=row["specimen_id"])
            series.append(Series(label, xs[kept], ys[kept], "line" if counts else "dotted", colour(at)))
    return series


def _stress_strain(w: Words, view: View, reduced: Reduced) -> list[Chart]:
    specimens, limit = view["rows"].get("compression_specimens", []), view["sheet"]["strain_limit"] * 100
    series = specimen_curves(w, reduced, specimens, "strain", "stress_mpa", 100)
    if not series:
        return []
    strain, stress = columns(view["rows"].get("soil_curves", []), "strain", "stress_mpa")
    if strain:
        series.append(Series(w("mean"), np.multiply(strain, 100), stress, "bold", INK))
    for at, row in enumerate(specimens):
        if row.get("e50_mpa"):
            top, first = row["sigma_u_mpa"], not any(each.style == "hollow" for each in series)
            series.append(
                Series(
                    "E50",
                    [0, 50 * top / row["e50_mpa"], 75 * top / row["e50_mpa"]],
                    [0, top / 2, 0.75 * top],
                    "trace",
                    INK,
                    in_legend=first,
                )
            )
            series.append(
                Series(
                    "σu, σu / 2",
                    [row["strain_at_peak"] * 100, 50 * top / row["e50_mpa"]],
                    [top, top / 2],
                    "hollow",
                    colour(at),
                    in_legend=first,
                )
            )
    if max(np.max(each.x) for each in series) > limit:
        series.append(
            Series(w.label("strain_limit"), [limit, limit], [0, max(np.max(each.y) for each in series)], "trace")
        )
    return [
        Chart(
            "stress-strain",
            w("stress_strain"),
            w.label("strain") + " [%]",
            w.heading("stress_mpa"),
            series,
            from_zero=True,
        )
    ]


def coulomb_line(w: Words, soil: Row, end: float, label: str | None = None) -> Series:
    c, phi = soil["c_mpa"], soil["phi_deg"]
    text = f"τ = {w.value('c_mpa', c)} + σ tan {w.with_unit('phi_deg', phi)}"
    return Series(
        f"{label}: {text}" if label else text,
        [0, end],
        [c, c + end * np.tan(np.radians(phi))],
        "dashed" if label else "bold",
        None if label else INK,
    )


def _mohr(w: Words, soil: Row, specimens: list[Row]) -> list[Chart]:
    if not soil.get("sigma_u_mpa"):
        return []
    turn = np.linspace(0, np.pi, 61)

    def circle(label: str, sigma_u: float, shade: str) -> Series:
        return Series(label, sigma_u / 2 * (1 - np.cos(turn)), sigma_u / 2 * np.sin(turn), "line", shade)

    series = [
        circle(row["specimen_id"], row["sigma_u_mpa"], colour(at)) for at, row in enumerate(specimens) if row["used"]
    ]
    series.append(circle(w("mean"), soil["sigma_u_mpa"], INK))
    if soil.get("c_mpa") is not None and soil.get("phi_deg") is not None:
        series.append(coulomb_line(w, soil, soil["sigma_u_mpa"]))
    return [Chart("mohr", w("mohr"), w.heading("sigma_mpa"), w("shear_stress"), series, from_zero=True, equal=True)]


def compression(w: Words, view: View, reduced: Reduced) -> list[Section]:
    soil, specimens = view["rows"]["soils"][0], view["rows"].get("compression_specimens", [])
    charts = _stress_strain(w, view, reduced) + _mohr(w, soil, specimens)
    scatter = values(w, soil, [*_counts(soil), "sigma_u_cov", "c_cov", "phi_cov"])
    table = (
        [grid(w, specimens, TABLES["compression_specimens"].names[1:]), Note(w("method_compression"))]
        if specimens
        else []
    )
    return [
        Section(w("results"), [values(w, soil, CONSTANTS, headline=True), scatter, Figures(charts)]),
        Section(w.label("specimens"), table),
    ]


def _regression(w: Words, view: View, soil: Row, specimens: list[Row]) -> list[Chart]:
    series = []
    for label, excluded in ((w.label("specimens"), False), (w("excluded"), True)):
        if rows := [row for row in specimens if bool(row["exclude"]) is excluded and "tau_max_mpa" in row]:
            sigma, tau = columns(rows, "sigma_mpa", "tau_max_mpa")
            names = [row["specimen_id"] for row in rows]
            series.append(Series(label, sigma, tau, "crosses" if excluded else "points", colour(excluded), names))
    end = 1.1 * max((row.get("sigma_mpa") or 0 for row in specimens), default=0.4)
    for line, name in ((soil, None), (view["detail"].get("compared", {}), view["sheet"]["compare_with"])):
        if line.get("c_mpa") is not None and line.get("phi_deg") is not None:
            series.append(coulomb_line(w, line, end, name))
    return (
        [Chart("regression", w("regression"), w.heading("sigma_mpa"), w.heading("tau_max_mpa"), series, from_zero=True)]
        if series
        else []
    )


def direct_shear(w: Words, view: View, reduced: Reduced) -> list[Section]:
    soil, specimens = view["rows"]["soils"][0], view["rows"].get("shear_specimens", [])
    charts = _regression(w, view, soil, specimens)
    if curves := specimen_curves(w, reduced, specimens, "displacement_mm", "tau_mpa"):
        slip, tau = zip(*view["detail"]["peaks"].values(), strict=True)
        curves.append(Series("τmax", slip, tau, "hollow", INK))
        charts.insert(
            0,
            Chart(
                "shear", w("shear_curves"), w.label("displacement") + " [mm]", w("shear_stress"), curves, from_zero=True
            ),
        )
    others = [
        *_counts(soil),
        "r2",
        "sigma_u_mpa",
        "c_low_mpa",
        "c_high_mpa",
        "phi_low_deg",
        "phi_high_deg",
        "compared_with",
        "delta_c",
        "delta_phi",
    ]
    compared = next(iter(view["rows"].get("soil_comparisons", [])), None)
    table = [grid(w, specimens, TABLES["shear_specimens"].names[1:]), Note(w("method_shear"))] if specimens else []
    headline = values(w, soil, ["c_mpa", "phi_deg", "density_g_cm3"], headline=True)
    return [
        Section(w("results"), [headline, values(w, soil | (compared or {}), others), Figures(charts)]),
        Section(w.label("specimens"), table),
    ]


def grading(w: Words, view: View, reduced: Reduced) -> list[Section]:
    row, points = view["rows"]["gradings"][0], view["rows"]["grading_curves"]
    series = [Series(view["id"], *columns(points, "size_mm", "passing_pct"), "joined")]
    for name, size in zip(("clay_pct", "silt_pct", "sand_pct"), BOUNDS_MM, strict=True):
        series.append(
            Series(w.label(name), [size, size], [0, 100], "trace", notes=["", f"← {w.label(name)}"], in_legend=False)
        )
    chart = Chart(
        "grading",
        w.label("grading_curves", "tables"),
        w.heading("size_mm"),
        w.heading("passing_pct"),
        series,
        "log",
        from_zero=True,
    )
    blocks = [values(w, row, TABLES["gradings"].names[1:], headline=True), Figures([chart])]
    return [Section(w("results"), [*blocks, grid(w, points, ["size_mm", "passing_pct"]), Note(w("method_grading"))])]

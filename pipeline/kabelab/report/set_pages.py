"""Pages of several tests: a replicate set, and a mix study."""

from typing import Any

from kabelab.figures.charts import Chart, Series, columns, grouped
from kabelab.report.blocks import Figures, Findings, Grid, Links, Note, Section, Text, View, page_link, values
from kabelab.report.html import Files, figure_files, page
from kabelab.report.rating_workbook import rating_workbook
from kabelab.report.soil_sections import CONSTANTS
from kabelab.report.test_page import ROOT, overrides
from kabelab.report.wall_charts import drift_label, evaluated_envelope, wall_row
from kabelab.report.wall_sections import criterion_names
from kabelab.report.words import Words
from kabelab_schemas.tables import CRITERIA

_WALL_VALUES = ("side", "p_max_kn", "p_y_kn", "k_kn_per_rad", "p_u_kn", "drift_u_rad", "mu", "p0_kn", "multiplier")


def _criteria(w: Words, row: dict[str, Any], walls: list[View]) -> Grid:
    names = criterion_names(w, walls[0]["sheet"]["c0"], walls[0]["detail"].get("spec_drift"))
    rows = []
    for name, column in CRITERIA.items():
        mean, cov, factor = (row.get(f"{name}_{part}") for part in ("mean_kn", "cov", "factor"))
        reduced = w.value(column, mean * factor if mean is not None and factor is not None else None)
        each = [w.value(column, wall_row(wall).get(column)) for wall in walls]
        rows.append(
            [
                names[name],
                *each,
                w.value(column, mean),
                w.value("cov", cov),
                w.value("factor", factor),
                reduced + f" {w('governing')}" * (name == row.get("governs")),
            ]
        )
    headings = [
        f"{w('criterion')} [kN]",
        *(wall["id"] for wall in walls),
        w.label("mean"),
        w.label("cov"),
        w("variation_factor"),
        w("lower_limit"),
    ]
    return Grid(headings, rows, marked=list(CRITERIA).index(row["governs"]) if row.get("governs") else None)


def _set_sections(w: Words, view: View) -> list[Section]:
    row, walls = view["row"], [wall for wall in view["walls"] if wall_row(wall)]
    findings = [
        found | dict(test=Text(wall["id"], page_link(wall["page"], ROOT)))
        for wall in view["walls"]
        for found in wall["rows"]["findings"]
        if found["severity"] != "info" or found["accepted"] or found["code"] == "replicates"
    ]
    sections = [Section(w("remarks"), [Findings(findings)] if findings else [])]
    if not walls:
        return sections
    sheet = walls[0]["sheet"]
    curves = [Series(wall["id"], *evaluated_envelope(wall)) for wall in walls if wall["rows"].get("envelopes")]
    chart = Chart(
        "envelopes",
        w.label("envelopes", "tables"),
        drift_label(w, walls[0]),
        w.heading("load_kn"),
        curves,
        "drift",
        from_zero=True,
    )
    table = [
        [
            Text(wall["id"], page_link(wall["page"], ROOT)),
            wall["date"] or "",
            *(w.value(n, wall_row(wall).get(n)) for n in _WALL_VALUES),
        ]
        for wall in walls
    ]
    decided = [[wall["id"], key, reason] for wall in walls for key, reason in overrides(w, wall["sheet"])]
    rating = [
        values(w, row, ["multiplier_rated", "multiplier", "p_a_kn", "p0_kn"], headline=True),
        _criteria(w, row, walls),
        values(w, sheet | row, ["n", "k_factor", "alpha", "length_mm", "loading"]),
        Note(w("method_replicates") + " " + w("alpha_note", alpha=sheet["alpha"])),
    ]
    members = [
        Grid([w.label("test_id"), w.label("date"), *map(w.heading, _WALL_VALUES)], table),
        *[Figures([chart])] * bool(curves),
    ]
    members.append(Grid([w.label("test_id"), w("key"), w.label("message")], decided, w("overrides")))
    notes = [Note(text) for text in dict.fromkeys(wall["sheet"]["notes"] for wall in walls) if text]
    return [Section("", notes), *sections, Section(w.label("multiplier"), rating), Section(w("walls_of_set"), members)]


def draw_set(view: View) -> Files:
    w = Words(view["language"])
    files = rating_workbook(w, view["row"]["replicates"], view["walls"], view["row"])
    sections = [Section("", [Links([Text(name, name) for name in files])], on_paper=False), *_set_sections(w, view)]
    head = dict(subtitle=w("set_subtitle"), paper_title=w("report_title"), lab=view["lab"], root=ROOT)
    return files | figure_files(sections) | {"index.html": page(w, view["row"]["replicates"], sections, **head)}


def draw_mix(view: View) -> Files:
    w, name, rows = Words(view["language"]), view["ingredient"], sorted(view["rows"], key=lambda row: row["amount"])
    charts = []
    for column in CONSTANTS:
        points = {label: columns(own, "amount", column) for label, own in grouped(rows, "series").items()}
        if series := [Series(label, *xy, "joined") for label, xy in points.items() if xy[0]]:
            charts.append(Chart(column.replace("_", "-"), w.label(column), name, w.heading(column), series))
    table = [
        [
            Text(row["id"], page_link(row["page"], ROOT)),
            row["series"],
            f"{row['amount']:g}",
            *(w.value(c, row.get(c)) for c in CONSTANTS),
        ]
        for row in rows
    ]
    sections = [
        Section(
            "",
            [Figures(charts), Grid([w.label("test_id"), w.label("series"), name, *map(w.heading, CONSTANTS)], table)],
        )
    ]
    return figure_files(sections) | {
        "index.html": page(w, w("mix_study", name=name), sections, lab=view["lab"], root=ROOT)
    }

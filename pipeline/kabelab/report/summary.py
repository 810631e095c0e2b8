"""The QA summary: first what needs doing, then the latest day, every test, the ratios and the soils."""

from typing import Any

import numpy as np

from kabelab.estimators.quantities import MAIN_STRENGTH
from kabelab.figures.charts import Chart, Series, columns, grouped
from kabelab.report.blocks import Figures, Grid, Links, Note, Section, Text, View, grid, page_link
from kabelab.report.estimate_sections import one_to_one
from kabelab.report.html import Files, figure_files, page
from kabelab.report.marks import MARKS, mark_notes, marks_text
from kabelab.report.test_lists import counts, tests_list, to_do
from kabelab.report.words import UNKNOWN, Words, digits
from kabelab_schemas.tables import TABLES, Row

# These keep the summary short enough to take in at a glance.
MOST_CHARTS = 6
MOST_UNFOLDED = 12  # rows of changed results
MOST_CAUSES = 5  # named for one change


def _strength_charts(w: Words, tests: list[Row]) -> list[Chart]:
    strengths = [row for test in tests for row in test["ratios"] if row["quantity"] == MAIN_STRENGTH]
    most_used = sorted(grouped(strengths, "estimator").items(), key=lambda item: (-len(item[1]), item[0]))[:MOST_CHARTS]
    return [
        one_to_one(w, rows, f"figures/ratios-{at}", f"{name}: {w.label(MAIN_STRENGTH, 'quantity')}", "kN", "series")
        for at, (name, rows) in enumerate(most_used, 1)
    ]


def _ratio_blocks(w: Words, tests: list[Row], means: list[Row]) -> list[Figures | Note | Grid]:
    if not means:
        return []
    rows = []
    for row in means:
        rows.append(row | dict(quantity=w.label(row["quantity"], "quantity"), basis=marks_text(w, row) or None))
    names = [name for name in TABLES["ratio_summary"].names if name not in MARKS]
    ratios = [row for test in tests for row in test["ratios"]]
    return [
        Figures(_strength_charts(w, tests)),
        Note(w("unsafe_note")),
        *mark_notes(w, ratios),
        grid(w, rows, [*names, "basis"], "ratio_summary"),
    ]


def _sets(w: Words, view: View) -> list[Grid]:
    names = ("n", "p0_kn", "governs", "multiplier", "multiplier_rated")
    rows: list[list[str | Text]] = [
        [
            Text(row["replicates"], page_link(view["sets"][row["replicates"]], "")),
            *(w.value(name, row.get(name)) for name in names),
        ]
        for row in view["replicates"]
    ]
    return [Grid([w.label("replicates"), *map(w.heading, names)], rows)] if rows else []


def notices(w: Words, view: View) -> list[Row]:
    """What needs doing and belongs to no one test."""
    found = [("error", "crashed", w("undrawn", page=name, reason=why)) for name, why in view["undrawn"].items()]
    found += [
        ("warning", "held_open", w("held_open", file=file, copy=copy)) for file, copy in view["held_open"].items()
    ]
    for each in view["issued"]:
        if each["moved"] is None:
            found.append(("warning", "issued", w("issued_damaged", folder=each["folder"])))
        elif each["moved"]:
            found.append(
                ("warning", "issued", w("issued_moved", folder=each["folder"], values=moved_text(w, each["moved"])))
            )
    return [dict(severity=severity, code=code, message=message) for severity, code, message in found]


def moved_text(w: Words, values: list[Any]) -> str:
    texts = []
    for name, old, new in values:
        estimator, _, column = name.rpartition("/")
        label = f"{estimator}: {w.label(column, 'quantity')}" if estimator else w.heading(column)
        texts.append(f"{label} {digits(old, 4)} → {UNKNOWN if new is None else digits(new, 4)}")
    return "; ".join(texts)


def _changes(w: Words, view: View) -> list[Grid]:
    pages = {test["id"]: test["page"] for test in view["tests"]} | {
        f"set:{name}": page for name, page in view["sets"].items()
    }
    rows: list[list[str | Text]] = []
    for change in view["changes"]:
        link = page_link(pages[change["id"]], "") if change["id"] in pages else None
        moved = moved_text(w, change["values"])
        if change["count"] > len(change["values"]):
            moved += " …"
        when = change["when"][:16].replace("T", " ")
        cause = w(f"cause_{change['cause']}", names=", ".join(change["causes"][:MOST_CAUSES]))
        rows.append([when, Text(change["id"].removeprefix("set:"), link), moved, cause])
    if not rows:
        return []
    headings = w("change_headings").split("|")
    if len(rows) > MOST_UNFOLDED:
        return [Grid(headings, rows, w("changed_count", count=len(rows)), folded=True)]
    return [Grid(headings, rows)]


def _soils_over_time(w: Words, tests: list[Row]) -> list[Chart]:
    soils = [
        test["values"] | dict(date=np.datetime64(test["date"]), series=test["series"])
        for test in tests
        if test["date"] and "method" in test["values"]
    ]
    by_coat = grouped(
        [
            soil | dict(label=" · ".join(filter(None, [soil["series"], soil.get("coat"), w.keyword(soil["method"])])))
            for soil in soils
        ],
        "label",
    )
    charts = []
    for name in ("sigma_u_mpa", "e50_mpa", "c_mpa", "phi_deg"):
        points = {label: columns(rows, "date", name) for label, rows in by_coat.items()}
        if series := [Series(label, *xy, "points") for label, xy in points.items() if xy[0]]:
            charts.append(
                Chart(
                    f"figures/soils-{name}",
                    w.label(name),
                    w.label("date"),
                    w.heading(name),
                    series,
                    "date",
                    from_zero=True,
                )
            )
    return charts


def _issued(w: Words, view: View) -> list[Grid]:
    rows: list[list[str | Text]] = [
        [
            Text(each["id"].removeprefix("set:"), page_link(each["folder"], "../")),
            each["issued"],
            w("stands" if each["moved"] == [] else "no_longer_stands"),
        ]
        for each in view["issued"]
    ]
    return [Grid([w.label("test_id"), w("issued_on"), w.label("status")], rows)] if rows else []


def draw_summary(view: View) -> Files:
    w, tests, days = Words(view["language"]), view["tests"], view["days"]
    latest = max(days, default=None)
    soil_blocks: list[Any] = [Figures(charts)] if (charts := _soils_over_time(w, tests)) else []
    studies = [Text(w("mix_study", name=name), page_link(folder, "")) for name, folder in view["mixes"].items()]
    if studies:
        soil_blocks.append(Links(studies))
    files = [Text(name, name) for name in ("results.xlsx", "run.json")] + [
        Text(f"{name}.csv", f"tables/{name}.csv") for name in TABLES
    ]
    sections = [
        to_do(w, tests, "", notices(w, view)),
        Section(w("changes"), _changes(w, view)),
        Section(
            w("latest_day", date=latest),
            tests_list(w, [test for test in tests if test["date"] == latest], "") if latest else [],
        ),
        Section(w("all_tests"), tests_list(w, tests[::-1], "", searchable=True) if tests else [Note(w("no_tests"))]),
        Section(w.label("replicates", "tables"), _sets(w, view)),
        Section(w.label("ratio_summary", "tables"), _ratio_blocks(w, tests, view["ratio_summary"])),
        Section(w("soils_over_time"), soil_blocks),
        Section(w("issued_reports"), _issued(w, view)),
        Section(
            w("test_days"),
            [Links([Text(day, page_link(days[day], "")) for day in reversed(days)])] if days else [],
            on_paper=False,
        ),
        Section(w.label("tables", "tables"), [Links(files)], on_paper=False),
    ]
    subtitle = f"{counts(w, [test['status'] for test in tests])} · {w('updated', time=view['finished'][:16].replace('T', ' '))}"
    return figure_files(sections) | {"index.html": page(w, w("summary"), sections, subtitle=subtitle, lab=view["lab"])}

"""The QA summary: first what needs doing, then the tests, then the ratios."""

from collections import Counter
from typing import Any

from kabelab.report.blocks import Figures, Findings, Grid, Links, Note, Section, Text, grid, page_link
from kabelab.report.charts import Chart, grouped
from kabelab.report.estimate_sections import one_to_one, ratio_text
from kabelab.report.html import Files, figure_files, page
from kabelab.report.words import UNKNOWN, Words, digits
from kabelab_schemas.tables import TABLES, Row

View = dict[str, Any]
MOST_CHARTS = 6
STATUSES = ("failed", "warning", "waiting", "ok")
_MAIN = {
    "p_peak_kn": "Ppeak", "p_max_kn": "Pmax", "p0_kn": "P0", "multiplier": "", "sigma_u_mpa": "σu", "c_mpa": "c",
    "phi_deg": "φ", "fines_pct": "",
}  # fmt: skip


def _main_values(w: Words, test: Row) -> str:
    known = {name: test["values"][name] for name in _MAIN if test["values"].get(name) is not None}
    known = {name: value for name, value in known.items() if name != "p_peak_kn" or "p_max_kn" not in known}
    shown = [f"{_MAIN[name] or w.label(name)}\u00a0{w.with_unit(name, value)}" for name, value in known.items()]
    estimated = [f"{row['estimator']}\u00a0{w.with_unit('p_max_kn', row['value'])}" for row in test["estimates"]]
    return ", ".join(shown) or (f"{w.label('estimate')}: {', '.join(estimated)}" if estimated else "")


def tests_grid(w: Words, tests: list[Row], root: str, searchable: bool = False) -> Grid:
    rows: list[list[str | Text]] = [
        [
            Text(test["id"], page_link(test["page"], root)),
            Text("", status=test["status"], order=STATUSES.index(test["status"])),
            test["date"] or "",
            w.keyword(test["kind"] or ""),
            test["series"] or "",
            _main_values(w, test),
            ", ".join(
                f"{row['estimator']}\u00a0{ratio_text(w, row)}" for row in test["ratios"] if row["quantity"] == "p_max"
            ),
        ]
        for test in tests
    ]
    headings = [
        *(w.label(name) for name in ("test_id", "status", "date", "kind", "series")),
        w("main_values"),
        w("strength_ratio"),
    ]
    return Grid(headings, rows, searchable=searchable)


def to_do(w: Words, tests: list[Row], root: str, of_lab: list[Row]) -> Section:
    rows = [
        row
        | dict(
            test=Text(test["id"], page_link(test["page"], root)),
            severity="waiting" if row["code"] == "waiting" else row["severity"],
        )
        for test in reversed(tests)
        for row in test["findings"]
    ]
    for row in rows:
        if row["case"] == "no_sheet":
            row["link"] = Text(
                w("draft"), row["test"].link.replace("tests/", "drafts/", 1).replace("index.html", "test.xlsx")
            )
    rows = sorted([*of_lab, *rows], key=lambda row: ("error", "waiting", "warning").index(row["severity"]))
    return Section(w("to_do"), [Findings(rows) if rows else Note(w("nothing_to_do"))])


def counts(w: Words, statuses: list[str]) -> str:
    counted = Counter(statuses)
    return " · ".join(
        [w("tests_count", count=len(statuses)), *(f"{w.keyword(s)} {counted[s]}" for s in STATUSES if counted[s])]
    )


def _strength_charts(w: Words, tests: list[Row]) -> list[Chart]:
    strengths = [row for test in tests for row in test["ratios"] if row["quantity"] == "p_max"]
    most_used = sorted(grouped(strengths, "estimator").items(), key=lambda item: (-len(item[1]), item[0]))[:MOST_CHARTS]
    return [
        one_to_one(w, rows, f"figures/ratios-{at}", f"{name}: {w.label('p_max', 'quantity')}", "kN", "series")
        for at, (name, rows) in enumerate(most_used, 1)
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
    rows: list[list[str | Text]] = [
        [
            change["when"][:16].replace("T", " "),
            Text(
                change["id"].removeprefix("set:"), page_link(pages[change["id"]], "") if change["id"] in pages else None
            ),
            moved_text(w, change["values"]) + " …" * (change["count"] > len(change["values"])),
            w(f"cause_{change['cause']}", names=", ".join(change["causes"][:5])),
        ]
        for change in view["changes"]
    ]
    caption, many = w("changed_count", count=len(rows)), len(rows) > 12
    return [Grid(w("change_headings").split("|"), rows, caption * many, folded=many)] if rows else []


def draw_summary(view: View) -> Files:
    w, tests = Words(view["language"]), view["tests"]
    ratios = [row | dict(quantity=w.label(row["quantity"], "quantity")) for row in view["ratio_summary"]]
    sections = [
        to_do(w, tests, "", notices(w, view)),
        Section(w("changes"), _changes(w, view)),
        Section(w("all_tests"), [tests_grid(w, tests[::-1], "", searchable=True) if tests else Note(w("no_tests"))]),
        Section(w.label("replicates", "tables"), _sets(w, view)),
        Section(
            w.label("ratio_summary", "tables"),
            [
                Figures(_strength_charts(w, tests)),
                Note(w("unsafe_note")),
                grid(w, ratios, TABLES["ratio_summary"].names),
            ]
            if ratios
            else [],
        ),
    ]
    studies = [Text(name, page_link(folder, "")) for name, folder in view["mixes"].items()]
    sections.append(Section(w("mix_studies"), [Links(studies)] if studies else []))
    subtitle = f"{counts(w, [test['status'] for test in tests])} · {w('updated', time=view['finished'][:16].replace('T', ' '))}"
    return figure_files(sections) | {"index.html": page(w, w("summary"), sections, subtitle=subtitle, lab=view["lab"])}

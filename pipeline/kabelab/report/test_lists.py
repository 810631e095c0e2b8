"""Lists of tests and of their findings, and the page of one test day."""

from collections import Counter

from kabelab.estimators.quantities import MAIN_STRENGTH
from kabelab.report.blocks import Findings, Grid, Note, Section, Text, View, page_link
from kabelab.report.estimate_sections import ratio_text
from kabelab.report.html import Files, page
from kabelab.report.marks import mark_notes, marked
from kabelab.report.test_page import ROOT
from kabelab.report.words import Words
from kabelab_schemas.tables import Row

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


def _strength_ratios(w: Words, test: Row) -> Text:
    rows = [row for row in test["ratios"] if row["quantity"] == MAIN_STRENGTH]
    texts = []
    for row in rows:
        text = f"{row['estimator']}\u00a0{ratio_text(w, row)}"
        if row["is_unsafe"]:
            text += "\u00a0▼"
        texts.append(marked(w, text, row))
    return Text(", ".join(texts), order=rows[0]["ratio"] if rows else None)


def tests_list(w: Words, tests: list[Row], root: str, searchable: bool = False) -> list[Grid | Note]:
    """A table of the tests, and what the marks in it mean."""
    rows: list[list[str | Text]] = [
        [
            Text(test["id"], page_link(test["page"], root)),
            Text("", status=test["status"], order=STATUSES.index(test["status"])),
            test["date"] or "",
            w.keyword(test["kind"] or ""),
            test["series"] or "",
            Text(_main_values(w, test), order=next(filter(None, map(test["values"].get, _MAIN)), None)),
            _strength_ratios(w, test),
        ]
        for test in tests
    ]
    headings = [
        *(w.label(name) for name in ("test_id", "status", "date", "kind", "series")),
        w("main_values"),
        w("strength_ratio"),
    ]
    ratios = [row for test in tests for row in test["ratios"]]
    return [Grid(headings, rows, searchable=searchable), *mark_notes(w, ratios)]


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


def draw_day(view: View) -> Files:
    w, tests = Words(view["language"]), view["tests"]
    sections = [to_do(w, tests, ROOT, []), Section(w.label("tests", "tables"), tests_list(w, tests, ROOT))]
    head = dict(subtitle=counts(w, [test["status"] for test in tests]), lab=view["lab"], root=ROOT)
    return {"index.html": page(w, w("test_day", date=view["date"]), sections, **head)}

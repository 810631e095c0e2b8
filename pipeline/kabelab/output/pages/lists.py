"""Lists of tests and of their findings, and the page of one test day."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, get_args

from kabelab.estimates.ratios import own_ratios
from kabelab.methods.estimators.quantities import MAIN_STRENGTH
from kabelab.output.blocks import (
    ROOT,
    FileContents,
    LinkList,
    PageBlock,
    PageSection,
    RichText,
    TableBlock,
    page_link,
)
from kabelab.output.html.page_files import PageHead, page_files
from kabelab.output.pages.ratios import mark_notes, marked, ratio_text
from kabelab.output.pages.to_do import to_do
from kabelab.output.pages.views import LabView, ListedTest
from kabelab.output.words import DEFAULT_SERIES, Words
from kabelab_schemas.findings import Status

STATUSES: tuple[Status, ...] = get_args(Status)
# A value with no symbol is shown under its label.
_SYMBOLS = {
    "p_peak_kn": "Ppeak",
    "p_max_kn": "Pmax",
    "p0_kn": "P0",
    "p_a_kn": "Pa",
    "sigma_u_mpa": "σu",
    "c_mpa": "c",
    "phi_deg": "φ",
}


def _main_values(w: Words, test: ListedTest) -> list[tuple[str, Any, str]]:
    """Return the name, value and text of each headline result, or of each estimate if there is none."""
    known = dict(test.headline)
    if "p_max_kn" in known:
        known.pop("p_peak_kn", None)
    if known:
        return [(_SYMBOLS.get(name) or w.label(name), value, w.with_unit(name, value)) for name, value in known.items()]
    estimates = []
    for name, value in test.strengths.items():
        shown = w.with_unit("p_max_kn", value)
        if name in test.unvalidated:
            shown = w("marked", text=shown, marks=w.keyword("unvalidated"))
        estimates.append((w.estimator(name), value, shown))
    return estimates


def main_values(w: Words, tests: Sequence[ListedTest]) -> list[RichText]:
    """Make each test's cell of main values. Cells sort by their first name, then its number, so units never mix."""
    texts = []
    firsts = []
    for test in tests:
        values = _main_values(w, test)
        prefix = f"{w.label('estimate')}: " if values and not test.headline else ""
        texts.append(prefix + ", ".join(f"{name}\u00a0{shown}" for name, _, shown in values))
        firsts.append((prefix + values[0][0], values[0][1]) if values else None)
    ranks = {first: rank for rank, first in enumerate(sorted(set(filter(None, firsts))))}
    return [RichText(text, order=ranks[first] if first else None) for text, first in zip(texts, firsts, strict=True)]


def strength_ratio(w: Words, test: ListedTest) -> RichText:
    """Make a test's cell of experiment / estimate, by its own model. ▼ marks an unsafe estimate."""
    own = next((each for each in own_ratios(test.ratios) if each.quantity == MAIN_STRENGTH), None)
    if own is None:
        return RichText("")
    text = f"{w.estimator(own.estimator)}\u00a0{ratio_text(w, own)}"
    if own.is_unsafe:
        text += "\u00a0▼"
    return RichText(marked(w, text, own.marks), order=own.ratio)


def series_name(w: Words, test: ListedTest) -> str:
    """Return the name of a test's series, or "" if it is in none."""
    return "" if test.series in (None, DEFAULT_SERIES) else w.series(test.series or "")


def variables_text(w: Words, test: ListedTest) -> str:
    """Write a test's variables in one line."""
    return " · ".join(w.variable_value(name, value) for name, value in test.variables.items())


def list_of_tests(w: Words, tests: Sequence[ListedTest], root: str, searchable: bool = False) -> list[PageBlock]:
    """Make a table of the tests, with notes on what its marks mean."""
    rows: list[list[str | RichText]] = []
    for test, values in zip(tests, main_values(w, tests), strict=True):
        name = RichText(test.id, page_link(test.page, root))
        badge = RichText("", status=test.status, order=STATUSES.index(test.status))
        series = RichText(series_name(w, test))
        if series.text and test.series_page:
            series = replace(series, link=page_link(test.series_page, root))
        facts: list[str | RichText] = [test.date or "", w.keyword(test.kind or ""), series, variables_text(w, test)]
        rows.append([name, badge, *facts, values, strength_ratio(w, test)])
    labels = [w.label(name) for name in ("test_id", "status", "date", "kind", "series")]
    headings = [*labels, w("variables_column"), w("main_values"), w("strength_ratio")]
    filled = [at for at in range(len(headings)) if any(row[at] not in ("", RichText("")) for row in rows)]
    cells = [[row[at] for at in filled] for row in rows]
    table = TableBlock([headings[at] for at in filled], cells, searchable=searchable)
    return [table, *mark_notes(w, [ratio.marks for test in tests for ratio in own_ratios(test.ratios)])]


def series_links(w: Words, tests: Sequence[ListedTest]) -> PageSection:
    """Make the summary's links to the page of each series."""
    pages = {test.series: test.series_page for test in tests if test.series and test.series_page}
    names = sorted(pages, key=lambda name: (name == DEFAULT_SERIES, name))
    links = [RichText(w.series(name), page_link(pages[name], "")) for name in names]
    return PageSection(w("series_pages"), [LinkList(links)] if links else [], on_paper=False)


def counts(w: Words, tests: Sequence[ListedTest]) -> str:
    """Word the number of tests, in all and by status."""
    counted = Counter(test.status for test in tests)
    by_status = [f"{w.keyword(status)} {counted[status]}" for status in STATUSES if counted[status]]
    return " · ".join([w("tests_count", count=len(tests)), *by_status])


def draw_day(lab: LabView, date: str, tests: Sequence[ListedTest]) -> FileContents:
    """Draw the page of one test day."""
    w = Words(lab.language)
    sections = [to_do(w, tests, ROOT), PageSection(w.label("tests", "tables"), list_of_tests(w, tests, ROOT))]
    return page_files(w, PageHead(w("test_day", date=date), lab.name, counts(w, tests)), sections)

"""The QA summary: first what needs doing, then the latest day, every test, the ratios and the soils."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from kabelab.estimates.calibration import StrengthRatios
from kabelab.estimates.ratios import Ratio, RatioSummary, own_ratios, summarise_ratios
from kabelab.figures.charts import Chart, grouped
from kabelab.methods.estimators.quantities import MAIN_STRENGTH
from kabelab.output.blocks import (
    ChartList,
    FileContents,
    LinkList,
    Note,
    PageBlock,
    PageSection,
    Remark,
    RichText,
    TableBlock,
    page_link,
)
from kabelab.output.html.page_files import PageHead, page_files
from kabelab.output.pages.calibration import own_ratio_notes
from kabelab.output.pages.changed_values import CHANGES_FILE, change_blocks, changes_csv, minute
from kabelab.output.pages.issued_reports import issued_notices, issued_table
from kabelab.output.pages.lists import counts, list_of_tests, series_links
from kabelab.output.pages.ratios import mark_notes, marks_text, one_to_one
from kabelab.output.pages.soil_charts import soils_over_time
from kabelab.output.pages.to_do import to_do
from kabelab.output.pages.views import LabView, ListedSet, ListedTest
from kabelab.output.run_history import SET, Change, IssuedReview
from kabelab.output.words import Words

MOST_CHARTS = 6  # keeps the summary short enough to take in at a glance
MOST_OF_A_DAY = 25  # tests. More are an archive that was brought in, and the list of all tests begins with them


@dataclass(frozen=True, kw_only=True)
class SummaryView:
    """Everything that the summary page shows."""

    lab: LabView
    tests: Sequence[ListedTest]
    sets: Sequence[ListedSet]
    days: Mapping[str, str]  # each one's page
    mixes: Mapping[str, str]
    tables: Sequence[str]
    finished: str
    held_open: Mapping[str, str]
    edited_scripts: Mapping[str, str]  # each one's current copy
    undrawn: Mapping[str, str]
    changes: Sequence[Change]
    issued: Sequence[IssuedReview]


def _strength_charts(w: Words, ratios: Sequence[Ratio]) -> list[Chart]:
    by_estimator = grouped([each for each in ratios if each.quantity == MAIN_STRENGTH], lambda each: each.estimator)
    most_used = sorted(by_estimator, key=lambda name: (-len(by_estimator[name]), name))[:MOST_CHARTS]
    charts = []
    for number, name in enumerate(most_used, 1):
        title = f"{w.estimator(name)}: {w.label(MAIN_STRENGTH, 'quantity')}"
        charts.append(
            one_to_one(w, by_estimator[name], f"figures/ratios-{number}", title, lambda each: w.series(each.series))
        )
    return charts


def _own_ratios(tests: Sequence[ListedTest]) -> list[Ratio]:
    return [ratio for test in tests for ratio in own_ratios(test.ratios)]


def _ratio_table(w: Words, summaries: Sequence[RatioSummary]) -> TableBlock:
    rows = []
    for each in summaries:
        statistics = [str(each.n), w.value("mean", each.mean), w.value("sd", each.sd), w.value("cov", each.cov)]
        quantity = w.label(each.quantity, "quantity")
        rows.append(
            [w.series(each.series), w.estimator(each.estimator), quantity, *statistics, marks_text(w, each.marks)]
        )
    names = ("series", "estimator", "quantity", "n", "mean", "sd", "cov", "basis")
    return TableBlock([w.heading(name, "ratio_summary") for name in names], rows)


def _ratio_blocks(w: Words, tests: Sequence[ListedTest]) -> list[PageBlock]:
    """Show the ratios of the walls' own models, and fold the others away."""
    ratios = [ratio for test in tests for ratio in test.ratios]
    summaries = summarise_ratios(ratios)
    if not summaries:
        return []
    own = _own_ratios(tests)
    chief = {(each.series, each.estimator, each.quantity) for each in own}
    others = [each for each in summaries if (each.series, each.estimator, each.quantity) not in chief]
    return [
        ChartList(_strength_charts(w, own)),
        Note(w("unsafe_note")),
        *own_ratio_notes(w, StrengthRatios({test.id: test.ratios for test in tests}).by_method()),
        *mark_notes(w, [each.marks for each in ratios]),
        _ratio_table(w, [each for each in summaries if (each.series, each.estimator, each.quantity) in chief]),
        replace(_ratio_table(w, others), caption=w("ratios_others", count=len(others)), folded=True),
    ]


def _set_sections(w: Words, sets: Sequence[ListedSet]) -> list[PageSection]:
    sections = []
    for table, own in grouped(sets, lambda each: each.table).items():
        rows: list[list[str | RichText]] = []
        for each in own:
            cells = [w.value(name, value) for name, value in each.headline.items()]
            rows.append([RichText(each.name, page_link(each.page, "")), *cells])
        headings = [w.label("replicates"), *(w.heading(name, table) for name in own[0].headline)]
        sections.append(PageSection(w.label(table, "tables"), [TableBlock(headings, rows)]))
    return sections


def notices(w: Words, view: SummaryView) -> list[Remark]:
    """List the problems that belong to the lab rather than to one test."""
    found = [Remark("error", "crashed", w("undrawn", page=name, reason=why)) for name, why in view.undrawn.items()]
    for file, copy in view.held_open.items():
        found.append(Remark("warning", "held_open", w("held_open", file=file, copy=copy)))
    for file, copy in view.edited_scripts.items():
        found.append(Remark("warning", "edited", w("spring_edited", file=file, copy=copy)))
    return found + issued_notices(w, view.issued)


def changes_section(w: Words, view: SummaryView) -> PageSection:
    """Make the section of results that have changed."""
    pages = {test.id: test.page for test in view.tests}
    pages |= {SET + each.name: each.page for each in view.sets}
    return PageSection(w("changes"), change_blocks(w, view.changes, pages))


def _soil_blocks(w: Words, view: SummaryView) -> list[PageBlock]:
    blocks: list[PageBlock] = []
    if charts := soils_over_time(w, view.tests):
        blocks.append(ChartList(charts))
    if view.mixes:
        titles = {page: w("mix_study", name=w.variable_label(name)) for name, page in view.mixes.items()}
        blocks.append(LinkList([RichText(title, page_link(page, "")) for page, title in titles.items()]))
    return blocks


def whole_lab_sections(w: Words, view: SummaryView) -> list[PageSection]:
    """Make the sections that follow the list of tests: series, sets, ratios, soils, reports, days and tables."""
    days = [RichText(day, page_link(page, "")) for day, page in sorted(view.days.items(), reverse=True)]
    files = [RichText(name, name) for name in ("results.xlsx", "run.json")]
    files += [RichText(f"{name}.csv", f"tables/{name}.csv") for name in view.tables]
    return [
        series_links(w, view.tests),
        *_set_sections(w, view.sets),
        PageSection(w.label("ratio_summary", "tables"), _ratio_blocks(w, view.tests)),
        PageSection(w("soils_over_time"), _soil_blocks(w, view)),
        PageSection(w("issued_reports"), issued_table(w, view.issued)),
        PageSection(w("test_days"), [LinkList(days)] if days else [], on_paper=False),
        PageSection(w.label("tables", "tables"), [LinkList(files)], on_paper=False),
    ]


def summary_charts(w: Words, tests: Sequence[ListedTest]) -> dict[str, list[Chart]]:
    """Return the summary's charts in groups that are redrawn separately, so a new wall redraws no soil chart."""
    groups = {"figures/ratios": _strength_charts(w, _own_ratios(tests)), "figures/soils": soils_over_time(w, tests)}
    return {name: charts for name, charts in groups.items() if charts}


def draw_summary(view: SummaryView) -> FileContents:
    """Draw the summary page and changes.csv. The charts' pictures are drawn separately, only when they change."""
    w = Words(view.lab.language)
    tests = view.tests
    latest = max(view.days, default=None)
    that_day = [test for test in tests if latest and test.date == latest]
    of_latest = list_of_tests(w, that_day, "") if 0 < len(that_day) <= MOST_OF_A_DAY else []
    of_all = list_of_tests(w, tests[::-1], "", searchable=True) if tests else [Note(w("no_tests"))]
    sections = [
        to_do(w, tests, "", notices(w, view)),
        changes_section(w, view),
        PageSection(w("latest_day", date=latest), of_latest),
        PageSection(w("all_tests"), of_all),
        *whole_lab_sections(w, view),
    ]
    subtitle = f"{counts(w, tests)} · {w('updated', time=minute(view.finished))}"
    head = PageHead(w("summary"), view.lab.name, subtitle, root=None)
    return page_files(w, head, sections, with_figures=False) | {CHANGES_FILE: changes_csv(w, view.changes)}

"""Put a comparison's sections together, and draw the page of a series or a mix study."""

from collections.abc import Sequence
from dataclasses import replace

from kabelab.figures.charts import Chart, grouped
from kabelab.output.blocks import ChartList, FileContents, LinkList, Note, PageBlock, PageSection, RichText, charts_in
from kabelab.output.html.page_files import PageHead, page_files
from kabelab.output.pages.calibration import calibration_section
from kabelab.output.pages.soil_charts import CONSTANTS
from kabelab.output.pages.views import LabView
from kabelab.output.words import DEFAULT_SERIES, Words
from kabelab.studies.series.estimates import estimates_section
from kabelab.studies.series.failure_modes import modes_section
from kabelab.studies.series.groups import TOGETHER, colour_groups, like_tests
from kabelab.studies.series.measures import measures_of
from kabelab.studies.series.soils import cores_section, grading_blocks, soil_blocks
from kabelab.studies.series.tables import by_variables, value_tables
from kabelab.studies.series.variable_charts import against_blocks, chart_against, usual_measures
from kabelab.studies.series.view import ComparedTest, SeriesChoices, SeriesView, in_order, varied
from kabelab.studies.series.walls import as_chosen, joint_blocks, wall_blocks

# By the table that holds the tests' values, in the order of the page. Any other kind follows, with no curves.
_TITLES = {"walls": "series_walls", "joints": "series_joints", "soils": "series_soils", "gradings": "series_gradings"}


def by_table(tests: Sequence[ComparedTest]) -> dict[str, list[ComparedTest]]:
    """Group the tests that have measured values by the table that holds those values."""
    tables = grouped([test for test in tests if test.values], lambda test: test.table)
    return {name: tables[name] for name in (*_TITLES, *tables) if name in tables}


def result_labels(w: Words, tests: Sequence[ComparedTest]) -> dict[str, str]:
    """Return the label of every result that can be drawn against a variable, by its key."""
    return {measure.key: measure.label for own in by_table(tests).values() for measure in measures_of(w, own)}


def _with_values(evaluated: Sequence[ComparedTest], choices: SeriesChoices) -> list[ComparedTest]:
    """Apply the choices of side and frame to each test, and drop those that are left with no values."""
    chosen = [as_chosen(test, choices) for test in evaluated]
    return [test for test in chosen if test.values]


def _section(w: Words, table: str, evaluated: Sequence[ComparedTest], choices: SeriesChoices) -> PageSection:
    tests = _with_values(evaluated, choices)
    groups = colour_groups(w, tests, choices.group_by)
    blocks: list[PageBlock] = []
    match table:
        case "walls":
            blocks += wall_blocks(w, evaluated, tests, groups, choices)
        case "joints":
            blocks += joint_blocks(w, evaluated, tests, groups, choices)
        case "soils":
            blocks += soil_blocks(w, tests, groups, choices.group_by)
        case "gradings":
            blocks += grading_blocks(w, tests, groups)
    if tests:
        measures = measures_of(w, tests, choices.per_metre)
        blocks += against_blocks(w, tests, measures, choices)
        blocks += by_variables(w, tests, usual_measures(measures))
        blocks += value_tables(w, tests, like_tests(w, tests, choices.group_by), measures)
        if choices.group_by == TOGETHER and (names := [w.variable_label(name) for name in varied(tests)]):
            blocks.insert(0, Note(w("series_unlike_together", names=w("list_separator").join(names))))
    return PageSection(w(_TITLES[table]) if table in _TITLES else w.label(table, "tables"), blocks)


def _left_out(w: Words, view: SeriesView) -> PageSection:
    blocks: list[PageBlock] = []
    if view.left_out:
        blocks.append(Note(w("series_left_out", most=view.most, count=view.left_out)))
    names = [*view.without_result, *(test.link for test in view.tests if not test.values)]
    if unnamed := view.without_result_count - len(view.without_result):
        names.append(RichText(w("and_more", count=unnamed)))
    if names:
        blocks += [Note(w("series_no_result")), LinkList(names)]
    return PageSection("", blocks)


def series_sections(w: Words, view: SeriesView, choices: SeriesChoices) -> list[PageSection]:
    """Make all the sections of a comparison, in order."""
    return [
        _left_out(w, view),
        *(_section(w, table, tests, choices) for table, tests in by_table(view.tests).items()),
        cores_section(w, view.tests),
        modes_section(w, view.tests),
        estimates_section(w, view.tests, choices),
        calibration_section(w, view.methods),
    ]


def charts_against_variables(w: Words, view: SeriesView, choices: SeriesChoices) -> list[Chart]:
    """Return only the comparison's charts of a result against a variable."""
    blocks: list[PageBlock] = []
    for evaluated in by_table(view.tests).values():
        if tests := _with_values(evaluated, choices):
            blocks += against_blocks(w, tests, measures_of(w, tests, choices.per_metre), choices)
    return charts_in([PageSection("", blocks)])


def series_title(w: Words, name: str) -> str:
    """Return the title of a series' page."""
    return w("series_default_title") if name == DEFAULT_SERIES else w("series_title", name=name)


def _count(w: Words, view: SeriesView) -> str:
    return w("tests_count", count=len(view.tests) + view.left_out + view.without_result_count)


def draw_series(lab: LabView, name: str, view: SeriesView) -> FileContents:
    """Draw a series' page and its figures."""
    w = Words(lab.language)
    sections = series_sections(w, view, SeriesChoices())
    sections.append(PageSection("", [Note(w("series_more_in_app"))], on_paper=False))
    return page_files(w, PageHead(series_title(w, name), lab.name, _count(w, view)), sections)


def draw_mix(lab: LabView, ingredient: str, view: SeriesView) -> FileContents:
    """Draw a mix study's page: soil constants against the amount of one ingredient, across all series."""
    w = Words(lab.language)
    tests = sorted(view.tests, key=lambda test: in_order(test.variables[ingredient]))
    measures = [measure for measure in measures_of(w, tests) if measure.key in CONSTANTS]
    charts = []
    for measure in measures:
        if chart := chart_against(w, tests, measure, ingredient, None):
            charts.append(replace(chart, name=measure.key.replace("_", "-")))
    blocks: list[PageBlock] = [ChartList(charts), Note(w("series_lines_note"))]
    blocks += value_tables(w, tests, like_tests(w, tests, None), measures)
    head = PageHead(w("mix_study", name=w.variable_label(ingredient)), lab.name, _count(w, view))
    return page_files(w, head, [_left_out(w, view), PageSection("", blocks)])

"""The tables of a comparison: each test's values, and each group's means."""

import statistics
from collections.abc import Sequence

from kabelab.arrays import cov
from kabelab.output.blocks import Note, PageBlock, RichText, TableBlock
from kabelab.output.words import UNKNOWN, Words, number_or_word
from kabelab.studies.series.groups import Groups
from kabelab.studies.series.measures import Measure
from kabelab.studies.series.view import ComparedTest, variable_names, varied

Cells = list[str | RichText]
_WORDED_COLUMNS = ("method", "soil_class", "drift_basis", "side", "governs")
NO_BREAK = "\u00a0"
_IN_SIGHT = 8  # columns that a usual screen is sure to show
_LEAST_FOR_A_MEAN = 2


def _about_the_tests(w: Words, tests: Sequence[ComparedTest]) -> list[Cells]:
    rows: list[Cells] = [[w.label("status"), *(RichText("", status=test.status) for test in tests)]]
    if len({test.sheet.series for test in tests}) > 1:
        rows.append([w.label("series"), *(w.series(test.sheet.series) for test in tests)])
    for key in ("replicates", "coat", "length_mm"):
        typed = [test.particulars.get(key) for test in tests]
        if any(typed):
            rows.append([w.heading(key), *(w.value(key, value) for value in typed)])
    for name in variable_names(tests):
        rows.append([w.variable_heading(name), *(number_or_word(test.variables.get(name, UNKNOWN)) for test in tests)])
    for column in _WORDED_COLUMNS:
        words = [getattr(test.values, column, None) for test in tests]
        if any(words):
            rows.append([w.label(column), *(w.value(column, word) for word in words)])
    if any(test.is_lower_bound for test in tests):
        rows.append([w.label("lower_bound"), *(w.value("lower_bound", test.is_lower_bound) for test in tests)])
    return rows


def _each_test(w: Words, tests: Sequence[ComparedTest], measures: Sequence[Measure]) -> TableBlock:
    rows = _about_the_tests(w, tests)
    for measure in measures:
        rows.append([measure.heading, *(measure.text(w, measure.values.get(test.id)) for test in tests)])
    headings = [w.label("test_id"), *(test.id for test in tests)]
    links = [None, *(test.link.link for test in tests)]
    caption = w("series_each_test") if len(tests) <= _IN_SIGHT else w("series_each_test_wide", count=len(tests))
    return TableBlock(headings, rows, caption, heading_links=links, sideways=True)


def _mean_text(w: Words, measure: Measure, group: Sequence[ComparedTest]) -> str:
    values = [measure.values[test.id] for test in group if test.id in measure.values]
    if not values:
        return UNKNOWN
    remarks = []
    if (scatter := cov(values)) is not None:
        remarks.append(f"{scatter:.2f}")
    if len(values) < len(group):
        remarks.append(f"n = {len(values)}")
    mean = measure.text(w, statistics.fmean(values))
    return f"{mean} ({', '.join(remarks)})".replace(" ", NO_BREAK) if remarks else mean


def _means(w: Words, groups: Groups, measures: Sequence[Measure]) -> TableBlock:
    rows = [[w.label("n"), *(str(len(group)) for group in groups.values())]]
    bounds = [sum(test.is_lower_bound for test in group) for group in groups.values()]
    if any(bounds):
        rows.append([w("series_bounds"), *map(str, bounds)])
    for measure in measures:
        rows.append([measure.heading, *(_mean_text(w, measure, group) for group in groups.values())])
    unnamed = w("series_ungrouped" if len(groups) > 1 else "series_together")
    headings = [w("series_group"), *(label or unnamed for label in groups)]
    return TableBlock(headings, rows, w("series_means"), sideways=True)


def _variable_cell(value: float | str | None) -> str | RichText:
    if value is None or isinstance(value, str):
        return value or ""
    return RichText(number_or_word(value), order=value)


def by_variables(w: Words, tests: Sequence[ComparedTest], measures: Sequence[Measure]) -> list[PageBlock]:
    """Make a table with a row for each test, to be filtered and sorted by the variables in which they differ."""
    names = varied(tests)
    if not names:
        return []
    rows = []
    for test in tests:
        values = [(measure, measure.values.get(test.id)) for measure in measures]
        results = [RichText(measure.text(w, value), order=value) for measure, value in values]
        rows.append([test.link, *(_variable_cell(test.variables.get(name)) for name in names), *results])
    headings = [w.label("test_id"), *map(w.variable_heading, names), *(measure.heading for measure in measures)]
    filters = range(1, 1 + len(names))
    return [TableBlock(headings, rows, w("series_by_variables"), searchable=True, filters=tuple(filters))]


def value_tables(
    w: Words, tests: Sequence[ComparedTest], groups: Groups, measures: Sequence[Measure]
) -> list[PageBlock]:
    """Make the table of each test's values, and that of the means if any group has two tests or more."""
    blocks: list[PageBlock] = [_each_test(w, tests, measures)]
    if any(len(group) >= _LEAST_FOR_A_MEAN for group in groups.values()):
        blocks += [_means(w, groups, measures), Note(w("series_means_note"))]
    if any(test.is_lower_bound for test in tests):
        blocks.append(Note(w("series_bounds_note")))
    return blocks

"""From linked tests to what a comparison is told of them."""

from collections import Counter
from collections.abc import Mapping, Sequence

from kabelab.estimates.calibration import StrengthRatios
from kabelab.kinds.linked_test import LinkedTest
from kabelab.output.blocks import ROOT, RichText, page_link
from kabelab.output.words import DEFAULT_SERIES, number_or_word
from kabelab.steps.link.linked_lab import ratios_of
from kabelab.studies.series.view import ComparedTest, SeriesView, Where, has_values, in_order

# Of each kind of test. A series' page is drawn again whenever it gains a test, and the default one may have thousands.
MOST_ON_A_PAGE = 40  # of the tests that name no series
MOST_COMPARED = 120  # of a named series, and in the app


def _compared(linked: LinkedTest, page: str) -> ComparedTest:
    assert linked.test.sheet, "a test with a result has a sheet"
    return ComparedTest(
        id=linked.test.id,
        page=page,
        status=linked.status,
        sheet=linked.test.sheet,
        result=linked.result,
        values=linked.values,
        ratios=tuple(ratios_of(linked)),
        variables=linked.variables,
    )


def series_view(tests: Sequence[LinkedTest], pages: Mapping[str, str], most: int = MOST_ON_A_PAGE) -> SeriesView:
    """Prepare tests, in order of date, for comparing: the last `most` of each kind. `pages` has each one's folder."""
    kept = []
    failed = []
    seen: Counter[str | None] = Counter()
    for linked in reversed(tests):
        if linked.result is None:
            failed.append(linked.test.id)
            continue
        seen[linked.test.kind] += 1
        if seen[linked.test.kind] <= most:
            kept.append(_compared(linked, pages[linked.test.id]))
    return SeriesView(
        tests=kept[::-1],
        most=most,
        left_out=seen.total() - len(kept),
        without_result=[RichText(name, page_link(pages[name], ROOT)) for name in failed[:most]],
        without_result_count=len(failed),
        methods=StrengthRatios({linked.test.id: ratios_of(linked) for linked in tests}).by_method(),
    )


def page_view(name: str, tests: Sequence[LinkedTest], pages: Mapping[str, str]) -> SeriesView:
    """Prepare a series' tests for its page."""
    return series_view(tests, pages, MOST_ON_A_PAGE if name == DEFAULT_SERIES else MOST_COMPARED)


def variable_values(tests: Sequence[LinkedTest]) -> dict[str, list[str]]:
    """List the values of each of these tests' variables, in order and as they are written."""
    values: dict[str, set[float | str]] = {}
    for linked in tests:
        for name, value in linked.variables.items():
            values.setdefault(name, set()).add(value)
    return {name: [number_or_word(value) for value in sorted(own, key=in_order)] for name, own in values.items()}


def matching(tests: Sequence[LinkedTest], where: Where) -> list[LinkedTest]:
    """Keep the tests whose variables have these values."""
    return [each for each in tests if has_values(each.variables, where)]


def by_series(tests: Sequence[LinkedTest]) -> dict[str, list[LinkedTest]]:
    """Group the tests by series. A test whose sheet cannot be read is in none."""
    series: dict[str, list[LinkedTest]] = {}
    for linked in tests:
        if linked.test.sheet:
            series.setdefault(linked.test.sheet.series, []).append(linked)
    return dict(sorted(series.items()))


def by_ingredient(tests: Sequence[LinkedTest]) -> dict[str, list[LinkedTest]]:
    """Group the soils that have a result, by each name that several of them have in their mixes."""
    soils: dict[str, list[LinkedTest]] = {}
    for linked in tests:
        for name in linked.kind.ingredients(linked.result) if linked.kind else ():
            soils.setdefault(name, []).append(linked)
    return {name: own for name, own in sorted(soils.items()) if len(own) > 1}

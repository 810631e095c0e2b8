"""From linked tests to what a comparison is told of them."""

from collections import Counter
from collections.abc import Mapping, Sequence

from kabelab.estimates.calibration import StrengthRatios
from kabelab.kinds.linked_test import LinkedTest
from kabelab.output.blocks import ROOT, RichText, page_link
from kabelab.steps.link.linked_lab import ratios_of
from kabelab.studies.series.view import ComparedTest, SeriesView
from kabelab_schemas.results.soil import MIXES

# Of each kind of test. A series' page is drawn again whenever it gains a test, and the default one may have thousands.
MOST_ON_A_PAGE = 40
MOST_COMPARED = 120  # in the app and from Python, where a person has asked for them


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
        for row in linked.rows_in(MIXES):
            soils.setdefault(row.ingredient, []).append(linked)
    return {name: own for name, own in sorted(soils.items()) if len(own) > 1}

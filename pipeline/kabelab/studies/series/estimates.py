"""Experiment against estimate, for the walls of a comparison."""

from collections.abc import Sequence
from dataclasses import replace

from kabelab.estimates.ratios import Ratio, summarise_ratios
from kabelab.figures.charts import Chart
from kabelab.methods.estimators.quantities import MAIN_STRENGTH
from kabelab.output.blocks import ChartList, Note, PageBlock, PageSection, TableBlock
from kabelab.output.pages.ratios import mark_notes, marks_text, one_to_one, ratio_text
from kabelab.output.words import UNKNOWN, Words
from kabelab.studies.series.variable_charts import file_stem
from kabelab.studies.series.view import ComparedTest, SeriesChoices

MOST_CHARTS = 6  # the table has every ratio
_DRAWN = (MAIN_STRENGTH, "k")
RatiosByTest = dict[str, Ratio]
RatioKey = tuple[str, str]  # the estimator and the quantity


def _gathered(tests: Sequence[ComparedTest]) -> dict[RatioKey, RatiosByTest]:
    gathered: dict[RatioKey, RatiosByTest] = {}
    for test in tests:
        for each in test.ratios:
            gathered.setdefault((each.estimator, each.quantity), {})[test.id] = each
    return gathered


def _title(w: Words, key: RatioKey) -> str:
    estimator, quantity = key
    return f"{w.estimator(estimator)}: {w.label(quantity, 'quantity')}"


def _chart(w: Words, key: RatioKey, ratios: RatiosByTest) -> Chart:
    estimator, quantity = key
    name = f"estimate-{quantity}-{file_stem(estimator)}"
    return one_to_one(w, list(ratios.values()), name, _title(w, key), lambda each: w.series(each.series), list(ratios))


def _statistics(w: Words, ratios: RatiosByTest) -> list[str]:
    """Format the count, mean, SD and CoV of the ratios, over all compared tests whatever their series."""
    for summary in summarise_ratios(replace(each, series="") for each in ratios.values()):
        spread = [w.value("mean", summary.mean), w.value("sd", summary.sd), w.value("cov", summary.cov)]
        return [str(summary.n), *spread, marks_text(w, summary.marks)]
    return ["0", UNKNOWN, UNKNOWN, UNKNOWN, ""]


def _table(w: Words, tests: Sequence[ComparedTest], gathered: dict[RatioKey, RatiosByTest]) -> TableBlock:
    rows = []
    for key, ratios in gathered.items():
        cells = [ratio_text(w, ratios[test.id]) if test.id in ratios else UNKNOWN for test in tests]
        rows.append([_title(w, key), *_statistics(w, ratios), *cells])
    statistics = [w.label(name, "ratio_summary") for name in ("n", "mean", "sd", "cov", "basis")]
    return TableBlock([w.label("ratio"), *statistics, *(test.id for test in tests)], rows, sideways=True)


def estimates_section(w: Words, tests: Sequence[ComparedTest], choices: SeriesChoices) -> PageSection:
    """Make the section that sets experiment against estimate, in charts and a table of ratios."""
    estimated = [test for test in tests if test.ratios]
    if not estimated:
        return PageSection("")
    gathered = _gathered(estimated)
    drawn = [(estimator, quantity) for estimator, quantity in gathered if quantity in _DRAWN]
    drawn.sort(key=lambda key: _DRAWN.index(key[1]))
    blocks: list[PageBlock] = [
        ChartList([_chart(w, key, gathered[key]) for key in drawn[:MOST_CHARTS]]),
        _table(w, estimated, gathered),
        Note(w("unsafe_note")),
        *mark_notes(w, [each.marks for test in estimated for each in test.ratios]),
    ]
    if choices.with_frame or choices.side:
        blocks.append(Note(w("series_ratios_note")))
    return PageSection(w("experiment_against_estimate"), blocks)

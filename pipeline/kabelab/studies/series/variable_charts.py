"""Charts of results against the sheets' variables."""

import re
import statistics
import zlib
from collections.abc import Sequence
from dataclasses import replace

from kabelab.figures.charts import GREY, INK, Chart, Series, colour
from kabelab.output.blocks import ChartList, Note, PageBlock
from kabelab.output.pages.soil_charts import CONSTANTS
from kabelab.output.words import Words, number_or_word
from kabelab.studies.series.groups import lines_against
from kabelab.studies.series.measures import RATIO, Measure
from kabelab.studies.series.points import bars, named_points
from kabelab.studies.series.view import ComparedTest, SeriesChoices, in_order, variable_names

MOST_VARIABLES = 3  # unless one is chosen: each costs several figures
# Drawn unless a result is chosen.
_USUAL = {"p_max_kn", "k_kn_per_rad", "k_kn_per_mm", "multiplier", "h_prime_ratio", "fines_pct", *CONSTANTS}
# These may be too low in a test that was not taken past its peak.
_STRENGTHS = {
    "p_peak_kn",
    "p_max_kn",
    "p_y_kn",
    "p_u_kn",
    "p_ductility_kn",
    "p_two_thirds_kn",
    "p0_kn",
    "p_a_kn",
    "multiplier",
}
_PLAIN_NAME = re.compile(r"[a-z0-9_]{1,40}")


def file_stem(name: str) -> str:
    """Turn a typed name into a file name that any system accepts. An awkward one becomes its checksum."""
    return name if _PLAIN_NAME.fullmatch(name) else f"{zlib.crc32(name.encode(errors='replace')):08x}"


def _mean_line(w: Words, points: Series) -> list[Series]:
    at_each: dict[float, list[float]] = {}
    for x, y in sorted(zip(points.x, points.y, strict=True)):
        at_each.setdefault(x, []).append(y)
    if len(at_each) == 1:
        return []
    means = [statistics.fmean(values) for values in at_each.values()]
    label = w("marked", text=points.label, marks=w("mean")) if points.label else w("mean")
    return [Series(label, list(at_each), means, "line", points.colour, in_legend=False)]


def _mean_and_sd(w: Words, amounts: Sequence[float], values: Sequence[float]) -> list[Series]:
    mean = statistics.fmean(values)
    sd = statistics.stdev(values)
    low, high = min(amounts), max(amounts)
    band = bars(w("series_mean_sd"), [((low, level), (high, level)) for level in (mean - sd, mean + sd)])
    return [Series(w("mean"), [low, high], [mean, mean], "dashed", GREY), band]


def _places_across(tests: Sequence[ComparedTest], variable: str) -> tuple[dict[str, float], list[str]]:
    """Return each test's x, and the axis' words. If any value is a word, each value has a place: 0, 1, 2 and so on."""
    values = {test.id: test.variables[variable] for test in tests}
    if not any(isinstance(value, str) for value in values.values()):
        return {name: float(value) for name, value in values.items()}, []
    distinct = sorted(set(values.values()), key=in_order)
    return {name: distinct.index(value) for name, value in values.items()}, list(map(number_or_word, distinct))


def chart_against(
    w: Words, tests: Sequence[ComparedTest], measure: Measure, variable: str, group_by: str | None
) -> Chart | None:
    """Draw one measure against one variable. Return None if no test has both."""
    having = [test for test in tests if variable in test.variables and test.id in measure.values]
    if not having:
        return None
    across, words = _places_across(having, variable)
    places = {test.id: (across[test.id], measure.values[test.id]) for test in having}
    is_ratio = measure.key.startswith(RATIO)
    series = []
    for at, (label, own) in enumerate(lines_against(w, having, variable, group_by).items()):
        points = named_points(label, {test.id: places[test.id] for test in own}, colour(at), at, len(having))
        series += [points] if is_ratio or words else [points, *_mean_line(w, points)]
    if is_ratio and len(having) > 1:
        series += _mean_and_sd(w, [x for x, _ in places.values()], [y for _, y in places.values()])
    bounds = {test.id: places[test.id] for test in having if test.is_lower_bound}
    if bounds and measure.key in _STRENGTHS:
        series.append(replace(named_points(w.label("lower_bound"), bounds, INK, 0, 0), style="rings", notes=()))
    name = f"{tests[0].table}-{file_stem(measure.key)}-by-{file_stem(variable)}"
    title = w("series_against", result=measure.label, variable=w.variable_label(variable))
    from_zero = all(y >= 0 for _, y in places.values())
    chart = Chart(name, title, w.variable_heading(variable), measure.heading, series, "amount", from_zero)
    if words:
        return replace(chart, x_axis="words", x_words=words)
    is_whole = all(x == round(x) for x, _ in places.values())
    return replace(chart, x_axis="count") if is_whole else chart


def _usual(measures: Sequence[Measure]) -> list[Measure]:
    """Choose the measures that are drawn by default, among them the first estimator's ratio.

    The largest load is added where more tests have it than Pmax, since papers often give only that.
    """
    counts = {measure.key: len(measure.values) for measure in measures}
    wanted = set(_USUAL)
    if counts.get("p_peak_kn", 0) > counts.get("p_max_kn", 0):
        wanted.add("p_peak_kn")
    ratios = [measure for measure in measures if measure.key.startswith(RATIO)]
    return [measure for measure in measures if measure.key in wanted] + ratios[:1]


def _varied(tests: Sequence[ComparedTest]) -> list[str]:
    names = variable_names(tests)
    return [name for name in names if len({test.variables.get(name) for test in tests} - {None}) > 1]


def against_blocks(
    w: Words, tests: Sequence[ComparedTest], measures: Sequence[Measure], choices: SeriesChoices
) -> list[PageBlock]:
    """Draw the chosen results, or else the usual ones, against the variables."""
    variables = [choices.variable] if choices.variable else _varied(tests)
    wanted = [measure for measure in measures if measure.key == choices.result] if choices.result else _usual(measures)
    charts = []
    for variable in variables[:MOST_VARIABLES]:
        for measure in wanted:
            if chart := chart_against(w, tests, measure, variable, choices.group_by):
                charts.append(chart)
    if not charts:
        return [Note(w("series_no_points"))] if choices.result or choices.variable else []
    blocks: list[PageBlock] = [ChartList(charts), Note(w("series_lines_note"))]
    if others := [w.variable_label(name) for name in variables[MOST_VARIABLES:]]:
        blocks.append(Note(w("series_more_variables", names=w("list_separator").join(others))))
    return blocks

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
from kabelab.studies.series.groups import colours_against, lines_against
from kabelab.studies.series.measures import RATIO, Measure
from kabelab.studies.series.points import Point, bars, named_points
from kabelab.studies.series.view import ComparedTest, SeriesChoices, in_order, varied

MOST_VARIABLES = 3  # unless one is chosen: each costs several figures
MOST_WORDS = 16  # on an axis, unless it is chosen: a variable with more names the specimens, and groups nothing
_WORD_WIDTH, _MEAN_BAR = 0.7, 0.2  # of the distance between two words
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


def _mean_label(w: Words, label: str) -> str:
    return w("marked", text=label, marks=w("mean")) if label else w("mean")


def _mean_line(w: Words, points: Sequence[Point], of: Series) -> list[Series]:
    """Join the means of like tests, if they stand at more than one x. `of` is the series that draws their points."""
    at_each: dict[float, list[float]] = {}
    for x, y in sorted(points):
        at_each.setdefault(x, []).append(y)
    if len(at_each) == 1:
        return []
    means = [statistics.fmean(values) for values in at_each.values()]
    return [Series(_mean_label(w, of.label), list(at_each), means, "line", of.colour, in_legend=False)]


def _mean_bars(w: Words, points: Sequence[Point], of: Series) -> list[Series]:
    """Mark the mean of like tests at each word that has several. Words have no order, so no line joins them."""
    strokes = []
    for x in sorted({x for x, _ in points}):
        values = [y for own_x, y in points if own_x == x]
        if len(values) > 1:
            ends = [x - _MEAN_BAR / 2, x + _MEAN_BAR / 2]
            level = [statistics.fmean(values)] * 2
            strokes.append(Series(_mean_label(w, of.label), ends, level, "bold", of.colour, in_legend=False))
    return strokes


def _mean_and_sd(w: Words, amounts: Sequence[float], values: Sequence[float]) -> list[Series]:
    mean = statistics.fmean(values)
    sd = statistics.stdev(values)
    low, high = min(amounts), max(amounts)
    band = bars(w("series_mean_sd"), [((low, level), (high, level)) for level in (mean - sd, mean + sd)])
    return [Series(w("mean"), [low, high], [mean, mean], "dashed", GREY), band]


def _words_across(tests: Sequence[ComparedTest], variable: str) -> list[float | str]:
    """List the values that stand side by side on the axis. There are none if all are numbers."""
    values = {test.variables[variable] for test in tests}
    return sorted(values, key=in_order) if any(isinstance(value, str) for value in values) else []


def _places_across(
    lines: Sequence[Sequence[ComparedTest]], variable: str, words: Sequence[float | str]
) -> dict[str, float]:
    """Return each test's x. Words stand at 0, 1, 2 and so on, and there unlike tests stand a little apart."""
    if not words:
        return {test.id: float(test.variables[variable]) for line in lines for test in line}
    across: dict[str, float] = {}
    for place, word in enumerate(words):
        parts = [[test.id for test in line if test.variables[variable] == word] for line in lines]
        parts = [part for part in parts if part]
        for at, part in enumerate(parts):
            across |= dict.fromkeys(part, place + _WORD_WIDTH * ((at + 0.5) / len(parts) - 0.5))
    return across


def chart_against(
    w: Words, tests: Sequence[ComparedTest], measure: Measure, variable: str, group_by: str | None
) -> Chart | None:
    """Draw one measure against one variable. Return None if no test has both."""
    having = [test for test in tests if variable in test.variables and test.id in measure.values]
    if not having:
        return None
    colours = colours_against(w, having, variable, group_by)
    lines = {label: lines_against(w, own, variable, group_by) for label, own in colours.items()}
    words = _words_across(having, variable)
    across = _places_across([line for own in lines.values() for line in own], variable, words)
    places = {test.id: (across[test.id], measure.values[test.id]) for test in having}
    is_ratio = measure.key.startswith(RATIO)
    means = _mean_bars if words else _mean_line
    series = []
    for at, (label, own) in enumerate(colours.items()):
        points = named_points(label, {test.id: places[test.id] for test in own}, colour(at), at, len(having))
        series.append(points)
        for line in [] if is_ratio else lines[label]:
            series += means(w, [places[test.id] for test in line], points)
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
        return replace(chart, x_axis="words", x_words=list(map(number_or_word, words)))
    is_whole = all(x == round(x) for x, _ in places.values())
    return replace(chart, x_axis="count") if is_whole else chart


def usual_measures(measures: Sequence[Measure]) -> list[Measure]:
    """Choose the measures that are drawn by default, among them the first estimator's ratio.

    The largest load is added where more tests have it than Pmax, since papers often give only that.
    """
    counts = {measure.key: len(measure.values) for measure in measures}
    wanted = set(_USUAL)
    if counts.get("p_peak_kn", 0) > counts.get("p_max_kn", 0):
        wanted.add("p_peak_kn")
    ratios = [measure for measure in measures if measure.key.startswith(RATIO)]
    return [measure for measure in measures if measure.key in wanted] + ratios[:1]


def _usual_variables(tests: Sequence[ComparedTest]) -> list[str]:
    having = {name: [test for test in tests if name in test.variables] for name in varied(tests)}
    return [
        name
        for name, own in having.items()
        if len({test.variables[name] for test in own}) > 1 and len(_words_across(own, name)) <= MOST_WORDS
    ]


def against_blocks(
    w: Words, tests: Sequence[ComparedTest], measures: Sequence[Measure], choices: SeriesChoices
) -> list[PageBlock]:
    """Draw the chosen results, or else the usual ones, against the variables."""
    variables = [choices.variable] if choices.variable else _usual_variables(tests)
    wanted = (
        [measure for measure in measures if measure.key == choices.result]
        if choices.result
        else usual_measures(measures)
    )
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

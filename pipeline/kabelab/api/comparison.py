"""Tests side by side, as `Lab.compare` gives them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, get_args

from kabelab.api.result import named_figure, words_in
from kabelab.figures.notebook import short_repr
from kabelab.figures.sizes import FigureSize
from kabelab.kinds.linked_test import LinkedTest
from kabelab.output.blocks import Note, PageSection, charts_in
from kabelab.output.words import Words, number_or_word
from kabelab.steps.link.series_views import MOST_COMPARED, matching, series_view, variable_values
from kabelab.studies.series.groups import grouping_label, groupings
from kabelab.studies.series.page import charts_against_variables, result_labels, series_sections, series_title
from kabelab.studies.series.view import SeriesChoices, Where, variable_names
from kabelab_schemas.findings import Language
from kabelab_schemas.results.table import SideName

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from kabelab.steps.publish.site import Site

__all__ = ["MOST_COMPARED", "Comparison", "SeriesChoices", "SideBySide"]


def _require(name: str, chosen: str | None, offered: Sequence[str]) -> None:
    if chosen is not None and chosen not in offered:
        raise ValueError(f"{name} cannot be {chosen!r}. These tests offer: {', '.join(offered) or 'none'}")


class Comparison:
    """The figures of several tests together. Tests that have no result are left out."""

    def __init__(self, tests: Sequence[LinkedTest], choices: SeriesChoices, words: Words, where: Where) -> None:
        offered = variable_values(tests)
        for name, value in where.items():
            _require("a name in where", name, list(offered))
            _require(name, number_or_word(value), offered[name])
        tests = matching(tests, where)
        pages = {linked.test.id: "" for linked in tests}
        self._view = series_view(tests, pages, most=len(tests))
        self._choices = choices
        self._words = words
        compared = self._view.tests
        _require("side", choices.side, get_args(SideName))
        _require("group_by", choices.group_by, groupings(compared))
        _require("result", choices.result, list(result_labels(words, compared)))
        _require("variable", choices.variable, variable_names(compared))

    @property
    def ids(self) -> list[str]:
        """The ids of the tests that have measured values."""
        return [test.id for test in self._view.tests if test.values]

    @property
    def figures(self) -> list[str]:
        """The names that `plot` takes."""
        return [chart.name for chart in charts_in(series_sections(self._words, self._view, self._choices))]

    def plot(
        self,
        name: str | None = None,
        *,
        size: FigureSize = "page",
        monochrome: bool = False,
        language: Language | None = None,
    ) -> "Figure":
        """One figure, as `Result.plot` gives a test's.

        Args:
            name: One of `figures`. By default the first, or the first against a variable if one was chosen.
            size: "page", "one_column" (80 mm) or "two_columns" (170 mm).
            monochrome: Whether to tell the lines apart without colour.
            language: "en" or "ja". By default, the lab's.
        """
        w = words_in(language, self._words)
        if name is None and (self._choices.result or self._choices.variable):
            charts = charts_against_variables(w, self._view, self._choices)
        else:
            charts = charts_in(series_sections(w, self._view, self._choices))
        return named_figure("the comparison", charts, name, size, monochrome)

    def __repr__(self) -> str:
        return short_repr("Comparison", {"tests": len(self.ids), "figures": len(self.figures)})


class SideBySide:
    """A series, or some picked tests, as the app compares them. Unlike `Comparison`, it refuses no choice."""

    def __init__(self, w: Words, site: "Site", series: str | None, ids: Sequence[str], where: Where) -> None:
        self._w = w
        if series is not None:
            self.title = series_title(w, series)
            tests = site.by_series.get(series, [])
        else:
            self.title = w("compare_title")
            picked = set(ids)
            tests = [each for each in site.linked.tests if each.test.id in picked]
        self.filters = {name: values for name, values in variable_values(tests).items() if len(values) > 1}
        self.view = series_view(matching(tests, where), site.folders, MOST_COMPARED)

    def grouping_labels(self) -> dict[str, str]:
        return {name: grouping_label(self._w, name) for name in groupings(self.view.tests)}

    def variable_labels(self) -> dict[str, str]:
        return {name: self._w.variable_heading(name) for name in variable_names(self.view.tests)}

    def result_labels(self) -> dict[str, str]:
        return result_labels(self._w, self.view.tests)

    def sections(self, choices: SeriesChoices) -> Sequence[PageSection]:
        if self.filters and not (self.view.tests or self.view.without_result):
            return [PageSection("", [Note(self._w("shell_no_match"))])]
        return series_sections(self._w, self.view, choices)

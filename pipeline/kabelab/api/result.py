"""One test's result, as `Lab.result` and `Lab.preview` give it."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, get_args

import pandas as pd

from kabelab.figures.charts import Chart
from kabelab.figures.notebook import html_view, short_repr
from kabelab.figures.sizes import FigureSize
from kabelab.kinds import kind_named
from kabelab.kinds.linked_test import LinkedTest
from kabelab.output.blocks import PageParts, charts_in
from kabelab.output.exhibits import Exhibits
from kabelab.output.words import Words
from kabelab_schemas.findings import Finding, InputError, Language, Status

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def words_in(language: Language | None, of_lab: Words) -> Words:
    """Return the words of that language, or with none the lab's."""
    if language not in (None, *get_args(Language)):
        raise ValueError(f"language must be one of {', '.join(get_args(Language))}, not {language!r}")
    return Words(language) if language else of_lab


def named_figure(owner: str, charts: Sequence[Chart], name: str | None, size: FigureSize, monochrome: bool) -> "Figure":
    """Draw the chart of that name, or with no name the first."""
    from kabelab.figures.drawing import figure

    by_name = {chart.name: chart for chart in charts}
    wanted = name or next(iter(by_name), "")
    if wanted not in by_name:
        raise ValueError(f"{owner} has no figure {wanted!r}. Its figures are: {', '.join(by_name) or 'none'}")
    return figure(by_name[wanted], size, monochrome)


class Result:
    """One test's result. Its attributes are the columns of its table: `walls`, `joints`, `soils` or `gradings`.

    A test that failed has `id`, `status` and `findings` alone. Asking it for a value raises InputError, which says why.
    `linked`, `exhibits` and `page_parts` serve the rest of kabelab, and may change with any release.
    """

    def __init__(self, linked: LinkedTest, exhibits: Callable[[], Exhibits], words: Words) -> None:
        self.linked = linked
        self._load_exhibits = exhibits
        self._words = words

    @property
    def id(self) -> str:
        return self.linked.test.id

    @property
    def kind(self) -> str | None:
        return self.linked.test.kind

    @property
    def status(self) -> Status:
        return self.linked.status

    @property
    def findings(self) -> list[Finding]:
        return list(self.linked.findings)

    @property
    def values(self) -> Any:
        """Its row, as a frozen dataclass. None for a test with no result, and for a wall that is only estimated."""
        return self.linked.values

    @cached_property
    def exhibits(self) -> Exhibits:
        """What its figures are drawn from. The first use may read the store, or the logs."""
        return self._load_exhibits()

    @cached_property
    def record(self) -> pd.DataFrame:
        """The cleaned readings, as in record.csv. Empty where the test has no log."""
        return pd.DataFrame(dict(self.exhibits.record))

    def page_parts(self, words: Words) -> PageParts:
        """Return the sections of the test's page. There are none where it has no result."""
        linked = self.linked
        if linked.kind is None:
            return PageParts([])
        return linked.kind.page(words, self.id, linked.test.sheet, linked.result, self.exhibits)

    def _require_result(self) -> None:
        if self.linked.kind is None:
            raise InputError(
                *(found for found in self.findings if found.severity == "error" or found.code == "waiting")
            )

    def table(self, name: str) -> pd.DataFrame:
        """Its own rows of one of its kind's tables, such as "cycles" or "estimates"."""
        self._require_result()
        tables = {each.table.name: each for each in self.linked.rows}
        if name not in tables:
            raise ValueError(f"a {self.kind} test has no table {name!r}, but these: {', '.join(tables)}")
        return pd.DataFrame([vars(row) for row in tables[name].rows], columns=tables[name].table.names)

    @property
    def figures(self) -> list[str]:
        """The names that `plot` takes: those of the files of its page, without ".svg"."""
        return [chart.name for chart in charts_in(self.page_parts(self._words).sections)]

    def plot(
        self,
        name: str | None = None,
        *,
        size: FigureSize = "page",
        monochrome: bool = False,
        language: Language | None = None,
    ) -> "Figure":
        """A figure of the test's page. Its `savefig` writes SVG and PDF with real text, and PNG at 600 dpi.

        Args:
            name: One of `figures`. By default, the first.
            size: "page", "one_column" (80 mm) or "two_columns" (170 mm).
            monochrome: Whether to tell the lines apart without colour.
            language: "en" or "ja". By default, the lab's.
        """
        self._require_result()
        charts = charts_in(self.page_parts(words_in(language, self._words)).sections)
        return named_figure(self.id, charts, name, size, monochrome)

    def _columns(self) -> list[str]:
        return kind_named(self.kind).tables[0].names if self.kind else []

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._columns():
            raise AttributeError(f"this result has no {name!r}")
        self._require_result()
        return getattr(self.values, name, None)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._columns()]

    def __repr__(self) -> str:
        kind = self.linked.kind
        headline = {name: getattr(self, name) for name in kind.headline} if kind else {}
        return short_repr("Result", {"id": self.id, "status": self.status} | headline)

    def _repr_html_(self) -> str:
        return html_view(vars(self.values) if self.values else {}, self.findings, self.id)

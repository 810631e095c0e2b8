"""What a page is made of. The templates know these, and nothing of walls or soils."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import quote

from kabelab.figures.charts import Chart
from kabelab.report.words import Words
from kabelab_schemas.tables import Row

View = dict[str, Any]  # what a page shows, as plain data; lab/views.py makes it


@dataclass(frozen=True)
class Text:
    """A cell that is more than its text."""

    text: str
    link: str | None = None
    status: str | None = None
    order: Any = None  # what a table sorts it by


@dataclass(frozen=True)
class Values:
    pairs: list[tuple[str, str | Text]]
    headline: bool = False


@dataclass(frozen=True)
class Grid:
    headings: list[str]
    rows: Sequence[Sequence[str | Text]]
    caption: str = ""
    marked: int | None = None  # the row that governs
    folded: bool = False
    searchable: bool = False


@dataclass(frozen=True)
class Note:
    text: str


@dataclass(frozen=True)
class Figures:
    charts: list[Chart]


@dataclass(frozen=True)
class Links:
    links: list[Text]


@dataclass(frozen=True)
class Findings:
    rows: list[Row]


@dataclass(frozen=True)
class Photos:
    drawings: list[Row]  # photos.js draws them


@dataclass
class Section:
    title: str
    blocks: list[Any] = field(default_factory=list)
    on_paper: bool = True


def page_link(folder: str, root: str) -> str:
    return f"{root}{quote(folder)}/index.html"


def values(w: Words, row: Row, names: Sequence[str], within: str = "", headline: bool = False) -> Values:
    """The named values that are known, with their labels and units."""
    return Values([(w.label(n, within), w.with_unit(n, row[n])) for n in names if row.get(n) is not None], headline)


def grid(w: Words, rows: Sequence[Row], names: Sequence[str], within: str = "", **options: Any) -> Grid:
    """The named columns, less those that are empty throughout."""
    names = [name for name in names if any(row.get(name) is not None for row in rows)]
    cells: list[list[str | Text]] = [[w.value(name, row.get(name)) for name in names] for row in rows]
    return Grid([w.heading(name, within) for name in names], cells, **options)

"""The blocks that a page is made of. The templates know only these, and nothing of walls or soils."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from urllib.parse import quote

from kabelab.figures.charts import Chart
from kabelab.output.exhibits import ShownPhoto
from kabelab.output.words import Words
from kabelab_schemas.findings import Finding
from kabelab_schemas.sheets.key_labels import with_labels

FileContents = dict[str, bytes]  # by name
ROOT = "../../"  # from a test's, a set's or a day's page to the summary


@dataclass(frozen=True)
class RichText:
    """Text with an optional link, status badge or sort order."""

    text: str
    link: str | None = None
    status: str | None = None
    order: float | None = None  # what a table sorts it by


@dataclass(frozen=True)
class ValueList:
    """A list of labels with their values. A headline holds a page's main results."""

    pairs: Sequence[tuple[str, str | RichText]]
    headline: bool = False

    def __add__(self, more: "ValueList") -> "ValueList":
        return ValueList([*self.pairs, *more.pairs], self.headline)


@dataclass(frozen=True)
class TableBlock:
    """A table of cells that are already formatted."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str | RichText]]
    caption: str = ""
    marked: int | None = None  # the row that governs
    folded: bool = False
    searchable: bool = False
    filters: Sequence[int] = ()  # of a searchable table: the columns that get a list of their values to choose from
    heading_links: Sequence[str | None] = ()  # if given, one for each heading
    sideways: bool = False  # the first column names the rows, and stays in sight


@dataclass(frozen=True)
class Note:
    """A paragraph of text."""

    text: str


@dataclass(frozen=True)
class ChartList:
    """Charts that are shown together."""

    charts: Sequence[Chart]


@dataclass(frozen=True)
class LinkList:
    """Links that are shown together."""

    links: Sequence[RichText]


@dataclass(frozen=True)
class Remark:
    """A finding, or a notice about the whole lab, in the page's language."""

    severity: str
    code: str
    message: str
    accepted: str | None = None
    test: RichText | None = None
    link: RichText | None = None


@dataclass(frozen=True)
class RemarkList:
    """Remarks that are shown together. Under a title they can be folded away, all but a line of the first."""

    remarks: Sequence[Remark]
    title: str = ""
    folded: bool = False


@dataclass(frozen=True)
class PhotoList:
    """Photos, each with what was measured drawn over it."""

    photos: Mapping[str, ShownPhoto]  # by the name of its file beside the page


PageBlock = ValueList | TableBlock | Note | ChartList | LinkList | RemarkList | PhotoList


@dataclass(frozen=True)
class PageSection:
    """A title and its blocks. A section with no blocks is not shown."""

    title: str
    blocks: Sequence[PageBlock] = ()
    on_paper: bool = True


@dataclass(frozen=True)
class PageParts:
    """What a kind of test adds to the page that every test, or every set, has."""

    sections: Sequence[PageSection]
    files: Callable[[], FileContents] = dict  # a function, since a notebook or a preview needs none of them
    paper_title: str | None = None  # makes the printed page a report
    subtitle: str = ""
    beside_photos: Sequence[PageBlock] = field(default_factory=tuple)


def page_link(folder: str, root: str) -> str:
    """Return the link to the page in `folder`. `root` leads from the present page to the summary."""
    return f"{root}{quote(folder)}/index.html"


def charts_in(sections: Sequence[PageSection]) -> list[Chart]:
    """List every chart in these sections."""
    blocks = [block for section in sections for block in section.blocks if isinstance(block, ChartList)]
    return [chart for block in blocks for chart in block.charts]


def remark(w: Words, found: Finding, test: RichText | None = None) -> Remark:
    """Word a finding for a page."""
    if w.language == "ja":  # a sheet's keys are English
        found = with_labels(found)
    return Remark(found.severity, found.code, found.message(w.language), found.accepted, test)


def remark_section(title: str, remarks: Sequence[Remark]) -> PageSection:
    """Make a section of remarks."""
    return PageSection(title, [RemarkList(remarks)] if remarks else [])


def file_links(files: FileContents) -> PageSection:
    """Make a section of links to the files beside a page."""
    links = [RichText(name, name) for name in files]
    return PageSection("", [LinkList(links)] if links else [], on_paper=False)


def values_of(w: Words, row: object, names: Sequence[str], within: str = "", headline: bool = False) -> ValueList:
    """List the named attributes of `row` with their labels and units, skipping those that are None."""
    known = {name: value for name in names if (value := getattr(row, name)) is not None}
    return ValueList([(w.label(name, within), w.with_unit(name, value)) for name, value in known.items()], headline)


def _filled(rows: Sequence[object], names: Sequence[str]) -> list[str]:
    return [name for name in names if any(getattr(row, name) is not None for row in rows)]


def table_of(
    w: Words, rows: Sequence[object], names: Sequence[str], within: str = "", caption: str = "", folded: bool = False
) -> TableBlock:
    """Make a table of the rows' named attributes, without the columns that are empty throughout."""
    filled = _filled(rows, names)
    cells = [[w.value(name, getattr(row, name)) for name in filled] for row in rows]
    return TableBlock([w.heading(name, within) for name in filled], cells, caption, folded=folded)


def sideways_table(w: Words, rows: Mapping[str, object], names: Sequence[str], within: str, caption: str) -> TableBlock:
    """Make a folded table with a column for each of `rows`, and a line for each named attribute."""
    cells = []
    for name in _filled(list(rows.values()), names):
        cells.append([w.heading(name, within), *(w.value(name, getattr(row, name)) for row in rows.values())])
    return TableBlock(["", *rows], cells, caption, folded=True)

"""The sections of a page, on a screen. Every text goes through a label or a link, so it stays text."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from urllib.parse import quote, urljoin

from nicegui import ui

from kabelab.api.overview import Overview
from kabelab.figures.charts import Chart
from kabelab.output.blocks import (
    ChartList,
    LinkList,
    Note,
    PageBlock,
    PageSection,
    PhotoList,
    Remark,
    RemarkList,
    RichText,
    TableBlock,
    ValueList,
    page_link,
)
from kabelab.output.words import Words
from kabelab_flows.app.shell.addresses import screen_of_series, screen_of_set, screen_of_test
from kabelab_flows.app.shell.chart_view import HEIGHT_PX, chart_view

MARKS = {"ok": "✓", "warning": "!", "failed": "✕", "error": "✕", "waiting": "…", "info": "i"}
_PROCESSED = "/processed/"


def badge_text(w: Words, status: str) -> str:
    return f"{MARKS[status]} {w.keyword(status)}"


def badge(w: Words, status: str) -> None:
    ui.label(badge_text(w, status)).classes(f"badge {status}")


def heading(text: str) -> None:
    ui.label(text).classes("section-title").props("role=heading aria-level=2")


def title(text: str) -> None:
    ui.label(text).classes("screen-title").props("role=heading aria-level=1")


def _has_content(block: PageBlock) -> bool:
    if isinstance(block, PhotoList):
        return False  # photos have a tab of their own
    return bool(block.rows) if isinstance(block, TableBlock) else True


@dataclass(frozen=True)
class SectionsView:
    """Draws page sections, with their links leading to screens."""

    w: Words
    overview: Overview
    folder: str = ""  # of the page under processed/, from which its links start
    detailed: Callable[[Chart], Chart] = lambda chart: chart

    @cached_property
    def _screens(self) -> dict[str, str]:
        """The screen that stands for the page of each test, set and series."""
        site = self.overview.site
        screens = {page_link(page, _PROCESSED): screen_of_test(name) for name, page in site.folders.items()}
        screens |= {page_link(page, _PROCESSED): screen_of_series(name) for name, page in site.series_folders.items()}
        return screens | {page_link(page, _PROCESSED): screen_of_set(name) for name, page in site.set_folders.items()}

    def _address(self, link: str) -> str:
        address = urljoin(f"{_PROCESSED}{quote(self.folder)}/", link)
        return self._screens.get(address, address)

    def _text(self, cell: str | RichText) -> None:
        if isinstance(cell, str):
            ui.label(cell)
        elif cell.status:
            badge(self.w, cell.status)
        elif cell.link:
            ui.link(cell.text, self._address(cell.link))
        else:
            ui.label(cell.text)

    def _values(self, block: ValueList) -> None:
        with ui.element().classes("headline" if block.headline else "values"):
            for label, value in block.pairs:
                with ui.element():
                    ui.label(label).classes("soft")
                    self._text(value)

    def _cells(self, block: TableBlock) -> None:
        look = "sideways" if block.sideways else "long" if block.searchable else ""
        with ui.element().classes(f"cells w-full {look}"), ui.element("table"):
            with ui.element("tr"):
                for text, link in zip_longest(block.headings, block.heading_links):
                    with ui.element("th"):
                        self._text(RichText(text, link))
            for number, row in enumerate(block.rows):
                with ui.element("tr").classes("marked" if number == block.marked else ""):
                    for cell in row:
                        with ui.element("td"):
                            self._text(cell)

    def _table(self, block: TableBlock) -> None:
        if block.folded:
            folded(block.caption, lambda: self._cells(block))
            return
        if block.caption:
            ui.label(block.caption).classes("caption")
        self._cells(block)

    def remark(self, remark: Remark) -> None:
        with ui.element().classes("remark"):
            badge(self.w, remark.severity)
            if remark.test:
                self._text(remark.test)
            with ui.element().classes("flex-1"):
                ui.label(remark.message)
                if remark.accepted:
                    ui.label(self.w("accepted", reason=remark.accepted)).classes("italic")
            if remark.link:
                self._text(remark.link)

    def remarks(self, block: RemarkList) -> None:
        def draw() -> None:
            with ui.element():
                for remark in block.remarks:
                    self.remark(remark)

        if block.folded:
            folded(block.title, draw)
        else:
            draw()

    def _block(self, block: PageBlock) -> None:
        match block:
            case Note():
                ui.label(block.text).classes("note")
            case ValueList():
                self._values(block)
            case TableBlock():
                self._table(block)
            case LinkList():
                with ui.row():
                    for link in block.links:
                        self._text(link)
            case RemarkList():
                self.remarks(block)
            case ChartList():
                with ui.element().classes("figures w-full"):
                    for chart in block.charts:
                        with ui.element():
                            chart_view(self.detailed(chart), self.w, round(chart.height * HEIGHT_PX))

    def show(self, sections: Sequence[PageSection]) -> None:
        for section in sections:
            blocks = [block for block in section.blocks if _has_content(block)]
            if blocks and section.title:
                heading(section.title)
            for block in blocks:
                self._block(block)


def folded(caption: str, draw: Callable[[], None]) -> ui.expansion:
    """Make a fold whose contents are drawn when it is first opened."""

    def fill() -> None:
        if not body.default_slot.children:
            with body:
                draw()

    with ui.expansion(caption, on_value_change=fill).props("dense switch-toggle-side header-class=caption") as fold:
        body = ui.column().classes("w-full items-stretch gap-2")
    return fold

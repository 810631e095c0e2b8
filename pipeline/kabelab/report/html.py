"""From sections to a page and its figures."""

from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

import kabelab
from kabelab.report.blocks import Figures, Section
from kabelab.report.words import Words

Files = dict[str, bytes]


@cache
def _environment() -> Environment:
    loader = PackageLoader("kabelab.report")
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    return environment


def figure_files(sections: list[Section]) -> Files:
    charts = [
        chart
        for section in sections
        for block in section.blocks
        if isinstance(block, Figures)
        for chart in block.charts
    ]
    if not charts:
        return {}
    from kabelab.report.drawing import data_csv, svg

    return {
        f"{chart.name}.{ending}": make(chart) for chart in charts for ending, make in (("svg", svg), ("csv", data_csv))
    }


def page(w: Words, title: str, sections: list[Section], **head: Any) -> bytes:
    """`head` may give the page's `subtitle`, `status`, `lab`, and the `root` that leads to the summary."""
    context = dict(subtitle="", status=None, lab=None, root=None) | head
    text = (
        _environment()
        .get_template("page.html")
        .render(w=w, title=title, sections=sections, version=kabelab.__version__, **context)
    )
    return text.encode("utf-8", "replace")

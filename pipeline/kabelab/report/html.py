"""From sections to a page and its figures."""

import re
from functools import cache
from html import escape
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
    from kabelab.figures.drawing import svg  # matplotlib and pandas are slow to import
    from kabelab.report.csv_tables import chart_csv

    files = {}
    for chart in charts:
        files[f"{chart.name}.svg"] = svg(chart)
        files[f"{chart.name}.csv"] = chart_csv(chart)
    return files


def page(w: Words, title: str, sections: list[Section], **head: Any) -> bytes:
    """`head` may give the page's `subtitle`, `status`, `lab`, `paper_title`, and the `root` that leads to the summary."""
    context = dict(subtitle="", status=None, paper_title=None, lab=None, root=None) | head
    text = (
        _environment()
        .get_template("page.html")
        .render(w=w, title=title, sections=sections, version=kabelab.__version__, **context)
    )
    return text.encode("utf-8", "replace")


def frozen(w: Words, html: bytes, time: str, inputs: dict[str, str]) -> bytes:
    """A page as an issued report: dated, with the hashes of all its inputs, and with no link back into processed/.

    A user's text is escaped in the page, so these patterns match only our own markup.
    """
    text = re.sub(
        r'<a href="\.\./[^"]*">(.*?)</a>', r"\1", re.sub(r"<nav.*?</nav>", "", html.decode()), flags=re.DOTALL
    )
    hashes = "".join(f"<li>{escape(path)}<br><code>{sha}</code></li>" for path, sha in inputs.items())
    text = text.replace("</header>", f"<p><b>{w('frozen', time=time)}</b></p></header>")
    return text.replace("</main>", f"<section><h2>{w('frozen_inputs')}</h2><ul>{hashes}</ul></section></main>").encode()

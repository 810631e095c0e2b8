"""From sections to a page and its figures."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from html import escape

from jinja2 import Environment, PackageLoader, StrictUndefined

import kabelab
from kabelab.report.blocks import ROOT, FileContents, PageSection, charts_in
from kabelab.report.chart_scripts import FIGURES, LIBRARY, figures_script
from kabelab.report.overlays import overlay_svg, overlay_values
from kabelab.report.words import Words


@dataclass(frozen=True)
class PageHead:
    title: str
    lab: str | None
    subtitle: str = ""
    status: str | None = None
    paper_title: str | None = None
    root: str | None = ROOT  # the way to the summary


@cache
def _environment() -> Environment:
    loader = PackageLoader("kabelab.report")
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.globals |= dict(overlay_svg=overlay_svg, overlay_values=overlay_values)
    environment.globals |= dict(chart_library=LIBRARY, chart_figures=FIGURES)
    return environment


def _figure_files(sections: Sequence[PageSection]) -> FileContents:
    charts = charts_in(sections)
    if not charts:
        return {}
    from kabelab.figures.drawing import svg  # matplotlib and pandas are slow to import
    from kabelab.report.csv_tables import chart_csv

    files = {FIGURES: figures_script(charts)}
    for chart in charts:
        files[f"{chart.name}.svg"] = svg(chart)
        files[f"{chart.name}.csv"] = chart_csv(chart)
    return files


def page_files(w: Words, head: PageHead, sections: Sequence[PageSection]) -> FileContents:
    """index.html and its figures."""
    template = _environment().get_template("page.html")
    has_charts = bool(charts_in(sections))
    text = template.render(w=w, sections=sections, has_charts=has_charts, version=kabelab.__version__, **vars(head))
    return _figure_files(sections) | {"index.html": text.encode("utf-8", "replace")}


def frozen(w: Words, html: bytes, time: str, inputs: Mapping[str, str]) -> bytes:
    """A page as an issued report: dated, with the hashes of all its inputs, and with no link back into processed/.

    A user's text is escaped in the page, so these patterns match only our own markup.
    """
    text = re.sub(r"<nav.*?</nav>", "", html.decode())
    text = re.sub(r'<a href="\.\./[^"]*">(.*?)</a>', r"\1", text, flags=re.DOTALL)
    hashes = "".join(f"<li>{escape(path)}<br><code>{sha}</code></li>" for path, sha in inputs.items())
    text = text.replace("</header>", f"<p><b>{w('frozen', time=time)}</b></p></header>")
    return text.replace("</main>", f"<section><h2>{w('frozen_inputs')}</h2><ul>{hashes}</ul></section></main>").encode()

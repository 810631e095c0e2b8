"""From sections to a page and its figures."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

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
    is_issued: bool = False  # a frozen copy leads nowhere, and offers nothing to edit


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

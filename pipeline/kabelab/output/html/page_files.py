"""Render sections as an HTML page with its figures."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

import kabelab
from kabelab.figures.charts import Chart
from kabelab.output.blocks import ROOT, FileContents, PageSection, charts_in
from kabelab.output.html.chart_scripts import FIGURES, LIBRARY, figures_script
from kabelab.output.html.light_figures import light_chart, light_svg
from kabelab.output.overlays import overlay_key, overlay_svg, overlay_values
from kabelab.output.words import Words


@dataclass(frozen=True)
class PageHead:
    """What stands at the top of a page."""

    title: str
    lab: str | None
    subtitle: str = ""
    status: str | None = None
    paper_title: str | None = None
    root: str | None = ROOT  # the way to the summary
    is_issued: bool = False  # a frozen copy leads nowhere, and offers nothing to edit


@cache
def _environment() -> Environment:
    loader = PackageLoader("kabelab.output.html")
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.globals |= dict(overlay_key=overlay_key, overlay_svg=overlay_svg, overlay_values=overlay_values)
    environment.globals |= dict(chart_library=LIBRARY, chart_figures=FIGURES)
    return environment


def _files_of(light_charts: Sequence[Chart]) -> FileContents:
    from kabelab.figures.drawing import svg  # matplotlib and pandas are slow to import
    from kabelab.output.csv_files import chart_csv

    files = {}
    for chart in light_charts:
        files[f"{chart.name}.svg"] = light_svg(svg(chart))
        files[f"{chart.name}.csv"] = chart_csv(chart)
    return files


def figure_files(charts: Sequence[Chart]) -> FileContents:
    """Return each chart as an SVG picture, and its points as CSV."""
    return _files_of([light_chart(chart) for chart in charts])


def page_files(w: Words, head: PageHead, sections: Sequence[PageSection], with_figures: bool = True) -> FileContents:
    """Render index.html, the script with which its charts zoom, and its figures unless those are drawn elsewhere."""
    charts = [light_chart(chart) for chart in charts_in(sections)]
    figures = _files_of(charts) if charts and with_figures else {}
    script = {FIGURES: figures_script(charts)} if charts else {}
    template = _environment().get_template("page.html")
    text = template.render(w=w, sections=sections, has_charts=bool(charts), version=kabelab.__version__, **vars(head))
    return figures | script | {"index.html": text.encode("utf-8", "replace")}

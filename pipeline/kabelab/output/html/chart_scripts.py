"""What lets a static page's charts zoom and read off. A page loads none of it until a person asks."""

import json
from collections.abc import Sequence
from importlib.metadata import distribution
from pathlib import Path

from kabelab.figures.charts import Chart
from kabelab.output.blocks import FileContents

LIBRARY = "scripts/plotly.min.js"  # one for all the pages of processed/, and one for all of issued/
FIGURES = "charts.js"  # beside each page


def library_files() -> FileContents:
    """Found without importing plotly, which is slow."""
    path = Path(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js")))
    return {LIBRARY: path.read_bytes()}


def figures_script(charts: Sequence[Chart]) -> bytes:
    """A script, since a page that is opened from disk may load no other kind of data."""
    from kabelab.figures.plotly_figure import plotly_figure

    figures = {chart.name: plotly_figure(chart) for chart in charts}
    return f"window.kabelabCharts = {json.dumps(figures, separators=(',', ':'))};".encode()

"""The scripts that let a static page's charts zoom and show values. They load only when a person asks."""

import json
from collections.abc import Sequence
from importlib.metadata import distribution
from pathlib import Path

from kabelab.figures.charts import Chart
from kabelab.output.blocks import FileContents

LIBRARY = "scripts/plotly.min.js"  # one for all the pages of processed/, and one for all of issued/
FIGURES = "charts.js"  # beside each page


def library_files() -> FileContents:
    """Return Plotly's script. It is found without importing plotly, which is slow."""
    path = Path(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js")))
    return {LIBRARY: path.read_bytes()}


def figures_script(charts: Sequence[Chart]) -> bytes:
    """Return a page's charts as a script, since a page that is opened from disk may load no other kind of data."""
    from kabelab.figures.plotly_figure import plotly_figure

    figures = {chart.name: plotly_figure(chart) for chart in charts}
    return f"window.kabelabCharts = {json.dumps(figures, separators=(',', ':'))};".encode()

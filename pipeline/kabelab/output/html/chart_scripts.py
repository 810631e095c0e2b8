"""The scripts that let a static page's charts zoom and show values. They load only when a person asks."""

import base64
import gzip
import json
from collections.abc import Sequence
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

from kabelab.figures.charts import Chart
from kabelab.output.blocks import FileContents

LIBRARY = "scripts/plotly.js"  # one for all the pages of processed/, and one for all of issued/
FIGURES = "charts.js"  # beside each page


def _packed(name: str, text: bytes) -> bytes:
    """Return a script that holds this text, at a third of its size. `templates/charts.js` unpacks it."""
    return b'window.%s = "%s";' % (name.encode(), base64.b64encode(gzip.compress(text, compresslevel=5, mtime=0)))


@cache
def _library() -> bytes:
    """Pack Plotly's script, with its licence left legible. It is found without importing plotly, which is slow."""
    path = Path(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js")))
    script = path.read_bytes()
    licence = script.partition(b"*/")[0] + b"*/\n"
    return licence + _packed("kabelabLibrary", script)


def library_files() -> FileContents:
    """Return the one script that all pages share."""
    return {LIBRARY: _library()}


def figures_script(charts: Sequence[Chart]) -> bytes:
    """Return a page's charts as a script, since a page that is opened from disk may load no other kind of data."""
    from kabelab.figures.plotly_figure import plotly_figure

    figures = {chart.name: plotly_figure(chart) for chart in charts}
    return _packed("kabelabCharts", json.dumps(figures, separators=(",", ":")).encode())

"""Any chart as a file for a paper: its drawing, or its points."""

from typing import Literal, get_args

from kabelab.disk.lab_folder import safe_name
from kabelab.figures.charts import Chart
from kabelab.figures.sizes import FigureFormat, FigureSize
from kabelab.output.csv_files import chart_csv

ChartFormat = FigureFormat | Literal["csv"]
DRAWN_FORMATS: tuple[FigureFormat, ...] = get_args(FigureFormat)
PAPER_SIZES: tuple[FigureSize, ...] = ("one_column", "two_columns")


def chart_file(chart: Chart, ending: ChartFormat, size: FigureSize, monochrome: bool) -> tuple[bytes, str]:
    """Return the file's content and its name."""
    name = f"{safe_name(chart.name.rpartition('/')[2])}.{ending}"
    if ending == "csv":
        return chart_csv(chart), name
    from kabelab.figures.drawing import figure_file  # matplotlib is slow to import

    return figure_file(chart, ending, size, monochrome), name

"""The sizes in which a figure is drawn. Nothing here imports matplotlib."""

from dataclasses import dataclass
from typing import Literal

FigureSize = Literal["page", "one_column", "two_columns"]
FigureFormat = Literal["svg", "pdf", "png"]
MM_PER_INCH = 25.4


@dataclass(frozen=True)
class FigureLayout:
    """A figure's size, lettering and pen. Lengths are in inches, as matplotlib has them."""

    width: float
    plot_height: float
    font_pt: float
    pen: float  # the thickness of lines and the size of markers, beside those of a page
    has_tick_marks: bool = True  # journals ask for them. On a page the grid is enough, and a run draws thousands


# Most journals print a column at 80 to 90 mm and ask for letters of 7 pt or more, so these need no scaling.
LAYOUTS: dict[FigureSize, FigureLayout] = {
    "page": FigureLayout(6.0, 3.3, 9, 1.0, has_tick_marks=False),
    "one_column": FigureLayout(80 / MM_PER_INCH, 2.0, 8, 0.7),
    "two_columns": FigureLayout(170 / MM_PER_INCH, 3.3, 8, 0.85),
}


def layout_of(size: FigureSize | FigureLayout) -> FigureLayout:
    """Return the layout of a named size. Raises ValueError for an unknown name."""
    if isinstance(size, FigureLayout):
        return size
    if size not in LAYOUTS:
        raise ValueError(f"size must be one of {', '.join(LAYOUTS)}, not {size!r}")
    return LAYOUTS[size]

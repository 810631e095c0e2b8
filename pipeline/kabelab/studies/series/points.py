"""Named points and error bars, for the scatter charts of a comparison."""

from collections.abc import Sequence

import numpy as np

from kabelab.figures.charts import INK, MOST_NAMED, Series

Point = tuple[float, float]


def named_points(label: str, points: dict[str, Point], shade: str, variant: int, of_all: int) -> Series:
    """Draw a point for each test, by name. Names are printed only if `of_all`, the figure's total, is small."""
    x = [point[0] for point in points.values()]
    y = [point[1] for point in points.values()]
    notes = list(points) if of_all <= MOST_NAMED else []
    return Series(label, x, y, "points", shade, notes, read_off=(("", list(points)),), variant=variant)


def bars(label: str, ends: Sequence[tuple[Point, Point]]) -> Series:
    """Draw separate strokes, such as error bars, as one entry of the legend."""
    gap = (np.nan, np.nan)
    points = np.array([point for start, end in ends for point in (start, end, gap)])
    return Series(label, points[:, 0], points[:, 1], "trace", INK)

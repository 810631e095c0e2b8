"""A figure as data. The same description gives its SVG and its CSV."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from kabelab.arrays import Floats
from kabelab_schemas.tables import Row

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#7f6000"]
INK, GREY = "#1b1b1b", "#9a9a9a"


@dataclass(frozen=True)
class Series:
    label: str
    x: Sequence[Any] | Floats
    y: Sequence[Any] | Floats
    style: Literal["trace", "line", "bold", "dashed", "dotted", "joined", "points", "hollow", "rings", "crosses"] = (
        "line"
    )
    colour: str | None = None  # default: the next in turn
    notes: Sequence[str] = ()  # a text beside each point
    in_legend: bool = True


@dataclass(frozen=True)
class Chart:
    name: str  # of its files
    title: str
    x_label: str
    y_label: str
    series: list[Series] = field(default_factory=list)
    x_axis: Literal["linear", "log", "drift", "date", "count"] = "linear"
    from_zero: bool = False
    equal: bool = False


def colour(position: int) -> str:
    return COLOURS[position % len(COLOURS)]


def columns(rows: Sequence[Row], x: str, y: str) -> tuple[list[float], list[float]]:
    """Two columns, from the rows that have both."""
    known = [row for row in rows if row.get(x) is not None and row.get(y) is not None]
    return [row[x] for row in known], [row[y] for row in known]


def grouped(rows: Sequence[Row], column: str) -> dict[str, list[Row]]:
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(row[column], []).append(row)
    return groups

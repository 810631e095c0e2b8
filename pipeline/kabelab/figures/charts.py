"""A figure as data. The same description gives its SVG and its CSV."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

from kabelab.arrays import Floats

T = TypeVar("T")
LineStyle = Literal["trace", "line", "bold", "dashed", "dotted", "joined", "points", "hollow", "rings", "crosses"]
# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#7f6000"]
INK, GREY, RED = "#1b1b1b", "#9a9a9a", "#a01818"


@dataclass(frozen=True)
class Series:
    label: str
    x: Sequence[Any] | Floats
    y: Sequence[Any] | Floats
    style: LineStyle = "line"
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


def points_of(pairs: Iterable[tuple[T | None, float | None]]) -> tuple[list[T], list[float]]:
    """The x and the y of the pairs that have both."""
    known = [(x, y) for x, y in pairs if x is not None and y is not None]
    return [x for x, _ in known], [y for _, y in known]


def grouped(items: Iterable[T], key: Callable[[T], str]) -> dict[str, list[T]]:
    groups: dict[str, list[T]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups

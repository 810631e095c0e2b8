"""A figure as data. The same description gives its SVG, its CSV and the chart in the app."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

from numpy.typing import NDArray

from kabelab.arrays import Floats

T = TypeVar("T")
LineStyle = Literal["trace", "line", "bold", "dashed", "dotted", "joined", "points", "hollow", "rings", "crosses"]
# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#7f6000"]
# Strokes and gaps in turn, in widths of the line.
DASHES: list[tuple[float, ...]] = [(), (5, 2), (1.5, 1.5), (7, 2, 1.5, 2), (12, 3), (7, 2, 1.5, 2, 1.5, 2)]
INK, GREY, RED = "#1b1b1b", "#9a9a9a", "#a01818"
# In the order in which they are given a tick, while there is room.
USUAL_DRIFTS = [1, 2, 5, 10, 15, 30, 20, 50, 75, 100, 150, 200, 300, 450, 600, 1000, 2000, 5000, 10_000]
MOST_NAMED = 30  # points of one figure: more names would hide them. The pointer still reads each one off
TICK_GAP = 0.09  # of the axis: the room that a label such as -1/150 needs


@dataclass(frozen=True)
class Series:
    """One line or set of points in a chart."""

    label: str
    x: Sequence[Any] | Floats
    y: Sequence[Any] | Floats
    style: LineStyle = "line"
    colour: str | None = None  # default: the next in turn
    notes: Sequence[str] = ()  # a text beside each point
    in_legend: bool = True
    read_off: tuple[tuple[str, Sequence[Any] | NDArray[Any]], ...] = ()  # more to say of each point: a name and values
    variant: int = 0  # tells apart series of one colour: which of the dashes a line has, or which marker points have


@dataclass(frozen=True)
class Chart:
    """A figure's titles, axes and series, with nothing drawn yet."""

    name: str  # of its files
    title: str
    x_label: str
    y_label: str
    series: list[Series] = field(default_factory=list)
    # An amount is linear, but is not taken down to zero with the other axis.
    x_axis: Literal["linear", "amount", "log", "drift", "date", "count", "words"] = "linear"
    from_zero: bool = False
    equal: bool = False
    height: float = 1  # of its plot, over the usual height
    x_words: Sequence[str] = ()  # on an axis of words, those that stand at 0, 1, 2 and so on

    def word_at(self, x: float) -> str:
        """Return the word that is nearest to this place on an axis of words, or nothing for a gap in a line."""
        return self.x_words[round(x)] if math.isfinite(x) else ""


def colour(position: int) -> str:
    """Return the colour at this place in the palette, which repeats."""
    return COLOURS[position % len(COLOURS)]


def drift_ticks(low: float, high: float, gap: float = TICK_GAP) -> list[float]:
    """Zero and the usual drifts between two ends of an axis, as many as there is room for."""
    ticks = [0.0]
    for drift in (sign / n for n in USUAL_DRIFTS for sign in (1, -1)):
        if low <= drift <= high and all(abs(drift - tick) > gap * (high - low) for tick in ticks):
            ticks.append(drift)
    return sorted(ticks)


def points_of(pairs: Iterable[tuple[T | None, float | None]]) -> tuple[list[T], list[float]]:
    """Return the x and the y of the pairs that have both."""
    known = [(x, y) for x, y in pairs if x is not None and y is not None]
    return [x for x, _ in known], [y for _, y in known]


def grouped(items: Iterable[T], key: Callable[[T], str]) -> dict[str, list[T]]:
    """Group items by a key, keeping their order."""
    groups: dict[str, list[T]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups

"""Sweep a quantity along one input, and find where it reaches a wanted value."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from kabelab.studies.design.designed_wall import DesignedWall, DesignPoint
from kabelab.studies.design.inputs import ModelInput
from kabelab.studies.design.search import Crossing, crossings, with_edges

SCAN_POINTS = 25  # two answers within one step are missed, unless the model changes between them


@dataclass(frozen=True)
class DesignLine:
    """A quantity estimated at each value `x` of one input."""

    varied: ModelInput
    held: Mapping[ModelInput, float]  # a second input, at this line's value of it
    quantity: str
    x: Sequence[float]
    points: Sequence[DesignPoint]

    @property
    def means(self) -> list[float | None]:
        """The quantity at each `x`, with the soils at their means."""
        return [point.value for point in self.points]

    @property
    def p05s(self) -> list[float | None]:
        """The quantity's 5th percentile at each `x`."""
        return [point.band.p05 if point.band else None for point in self.points]


@dataclass(frozen=True)
class Answer:
    """One place where a line reaches the wanted value, with the wall's estimate there."""

    crossing: Crossing
    point: DesignPoint


@dataclass(frozen=True)
class SolvedLine:
    """A line with its answers, for the mean and for the 5th percentile."""

    line: DesignLine
    wanted: float
    at_mean: Sequence[Answer]
    at_p05: Sequence[Answer]


def _even_scan(varied: ModelInput, low: float, high: float) -> list[float]:
    if not varied.is_whole:
        return list(np.linspace(low, high, SCAN_POINTS).tolist())
    whole = np.linspace(np.ceil(low), max(np.floor(high), np.ceil(low)), SCAN_POINTS).round()
    return list(np.unique(whole).tolist())


def line_of(
    wall: DesignedWall, varied: ModelInput, x: Sequence[float], quantity: str, held: Mapping[ModelInput, float]
) -> DesignLine:
    """Estimate the quantity at each of the input's values `x`."""
    points = [wall.point({**held, varied: value}, quantity) for value in x]
    return DesignLine(varied, held, quantity, x, points)


def line_between(
    wall: DesignedWall, varied: ModelInput, span: tuple[float, float], quantity: str, held: Mapping[ModelInput, float]
) -> DesignLine:
    """Estimate the quantity across `span`.

    Points are added on both sides of each change in the model, as where a wall turns squat or leaves its range.
    """

    @cache
    def regime(x: float) -> object:
        point = wall.point({**held, varied: x}, quantity, with_band=False)
        return point.value is None, {found.key for found in point.findings}

    x = with_edges(regime, _even_scan(varied, *span), varied.is_whole)
    return line_of(wall, varied, x, quantity, held)


def solved(wall: DesignedWall, line: DesignLine, wanted: float) -> SolvedLine:
    """Find where the line's mean, and its 5th percentile, reach `wanted`."""
    scanned = dict(zip(line.x, line.points, strict=True))

    @cache
    def point(x: float, with_band: bool) -> DesignPoint:
        return scanned.get(x) or wall.point({**line.held, line.varied: x}, line.quantity, with_band=with_band)

    def p05(x: float) -> float | None:
        band = point(x, True).band
        return band.p05 if band else None

    at_mean = crossings(lambda x: point(x, False).value, line.x, wanted, line.varied.is_whole)
    at_p05 = crossings(p05, line.x, wanted, line.varied.is_whole)
    return SolvedLine(
        line,
        wanted,
        [Answer(each, point(each.x, False)) for each in at_mean],
        [Answer(each, point(each.x, True)) for each in at_p05],
    )

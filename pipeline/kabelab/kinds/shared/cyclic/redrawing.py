"""Edit an envelope point by point. The points always stay in outward order, as a sheet requires."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kabelab.methods.hysteresis.envelope import SIGNS, Envelope, from_points
from kabelab_schemas.results.table import SideName

DIGITS = 6  # more than any value is shown with, and few enough to read in the sheet
LEAST_POINTS = 2  # besides the origin
Point = tuple[float, float]


def _rounded(value: float) -> float:
    return float(f"{value:.{DIGITS}g}")


@dataclass(frozen=True)
class Drawing:
    """An envelope's points as magnitudes, without the origin. An edit that would leave no envelope is ignored."""

    points: tuple[Point, ...]

    @classmethod
    def of(cls, envelope: Envelope) -> "Drawing":
        """Start from a computed envelope's points, rounded."""
        by_x = {_rounded(x): _rounded(load) for x, load in zip(envelope.x[1:], envelope.load[1:], strict=True)}
        return cls(tuple(by_x.items()))

    @classmethod
    def of_typed(cls, typed: Sequence[Point]) -> "Drawing":
        """Start from the sheet's points. They keep all their digits, so that moving one changes no other."""
        envelope = from_points(*np.array(typed).T)
        return cls(tuple(zip(envelope.x[1:].tolist(), envelope.load[1:].tolist(), strict=True)))

    def _if_sound(self, points: list[Point]) -> "Drawing":
        is_sound = len(points) >= LEAST_POINTS and any(load > 0 for _, load in points)
        return Drawing(tuple(sorted(points))) if is_sound else self

    def _with(self, others: list[Point], x: float, load: float) -> "Drawing":
        if not (np.isfinite([x, load]).all() and x > 0):
            return self
        new = (_rounded(x), _rounded(max(load, 0.0)))
        return self._if_sound([*(point for point in others if point[0] != new[0]), new])

    def _others(self, number: int) -> list[Point]:
        return [point for at, point in enumerate(self.points) if at != number]

    def adding(self, x: float, load: float) -> "Drawing":
        """Return the drawing with a point added."""
        return self._with(list(self.points), x, load)

    def moving(self, number: int, x: float, load: float) -> "Drawing":
        """Return the drawing with one point moved."""
        return self._with(self._others(number), x, load)

    def deleting(self, number: int) -> "Drawing":
        """Return the drawing without one point."""
        return self._if_sound(self._others(number))

    def nearest(self, x: float, load: float, x_reach: float, load_reach: float) -> int | None:
        """Return the index of the point nearest to a click, or None if none is within reach."""
        xs, loads = np.array(self.points).T
        distances = np.hypot((xs - x) / x_reach, (loads - load) / load_reach)
        return int(distances.argmin()) if distances.min() <= 1 else None

    def typed(self, side: SideName) -> list[list[float]]:
        """Return the points, signed, for the sheet's `envelope`.

        Adding 0.0 keeps a zero load from being written as -0.
        """
        sign = SIGNS[side]
        return [[sign * x, sign * load + 0.0] for x, load in self.points]

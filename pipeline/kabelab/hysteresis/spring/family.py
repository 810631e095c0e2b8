"""What the search needs to know of a material."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from kabelab.arrays import Floats

Unknowns = dict[str, float]  # what the search varies, by name. Any values within their ranges give a sound spring
Ranges = Mapping[str, tuple[float, float]]


@dataclass(frozen=True)
class SpringPart:
    """One `uniaxialMaterial` of OpenSees. A spring is one of them, or two side by side."""

    material: Literal["Pinching4", "SelfCentering"]
    parameters: dict[str, float]  # under OpenSees' names, and in its order

    @property
    def last_words(self) -> list[str]:
        """What follows the numbers in its command."""
        return ["energy"] if self.material == "Pinching4" else []

    def corners(self, side: str) -> tuple[list[float], list[float]]:
        """The x and the loads of one push to the side "P" or "N", as magnitudes. Beyond the last, it is level."""
        given = self.parameters
        if self.material == "Pinching4":
            x = [abs(given[f"e{side}d{point}"]) for point in (1, 2, 3, 4)]
            load = [abs(given[f"e{side}f{point}"]) for point in (1, 2, 3, 4)]
            return [0, *x], [0, *load]
        lifts_at = given["sigAct"] / given["k1"]
        top = given["sigAct"] + given["k2"] * (given["epsSlip"] - lifts_at)
        return [0, lifts_at, given["epsSlip"]], [0, given["sigAct"], top]


Parts = tuple[SpringPart, ...]


@dataclass(frozen=True)
class Family:
    """Every shape that one kind of spring may take for one record."""

    ranges: Ranges
    starts: Sequence[Unknowns]
    guessed: Collection[str]  # the unknowns whose starts could not be read off the record
    parts: Callable[[Unknowns], Parts]

    @cached_property
    def _limits(self) -> Floats:
        return np.array(list(self.ranges.values())).T

    def unknowns_at(self, place: Floats) -> Unknowns:
        """A place gives each unknown from 0 to 1, within its range."""
        low, high = self._limits
        return dict(zip(self.ranges, (low + place * (high - low)).tolist(), strict=True))

    def place_of(self, unknowns: Unknowns) -> Floats:
        low, high = self._limits
        values = np.array([unknowns[name] for name in self.ranges])
        return np.clip((values - low) / (high - low), 0, 1)


@dataclass(frozen=True)
class Fitted:
    parts: Parts
    load: list[float]  # the spring's, at each point of the course that it was fitted to
